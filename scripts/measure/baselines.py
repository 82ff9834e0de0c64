"""Measure the OR-Tools baseline and the exact model on one core, and print Markdown tables.

gap     the baseline on the stations of the search's plan, against that plan (about 2.5 minutes)
bound   the lower bound after 60 s on the P files, against the reference cost (up to 10 minutes)
proofs  the time to prove the three smallest P files optimal (about 2 minutes)
plans   whether the baseline finds a first plan on every case of four suites (about a minute)
"""

import argparse
import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bsslrp.bench.summary import figure, markdown_table
from bsslrp.bench.table import Case, read_cases
from bsslrp.cli.options import parse_overrides
from bsslrp.model.instance import Instance
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.solvers.runner import MethodResult, run_alone, run_search, search_and_prove
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.solve import solve_baseline

GAP_CASES = ("P-n70-k10", "tai100a", "CMT2-r40", "A-n80-k10-r70", "CMT3-r45", "CMT5-r50")
PROOF_CASES = ("P-n16-k8", "P-n19-k2", "P-n21-k2")
SUITES = ("swap", "short-range", "clrp", "green")


@dataclass(frozen=True)
class Bench:
    """The table of cases, and the factor on every time limit."""

    table: Path
    factor: float

    def cases(
        self, patterns: Sequence[str], suites: Sequence[str] = SUITES
    ) -> Iterator[tuple[Case, Instance]]:
        for case in read_cases(self.table, suites, patterns):
            yield case, case.read(self.table, parse_overrides)

    def settings(self, seconds: float) -> Settings:
        return Settings(seed=1, time_limit=seconds * self.factor)

    def exact(self, instance: Instance, seconds: float) -> MethodResult:
        return search_and_prove(instance, self.settings(seconds), None, cores=1, report=lambda line: None)


def gap(bench: Bench) -> str:
    rows, gaps = [], []
    for case, instance in bench.cases(GAP_CASES):
        searched = run_search("avns", World(), instance, bench.settings(10))
        assert searched and searched.plan
        routed = run_alone("ortools-avns-stations", instance, 10 * bench.factor, searched.plan)
        assert routed.plan, routed.reason
        ours, theirs = searched.plan.cost.total, routed.plan.cost.total
        gaps.append(100 * (theirs / ours - 1))
        rows.append([case.name, figure(ours), figure(theirs), figure(gaps[-1])])
    rows.append(["mean", "", "", figure(statistics.mean(gaps))])
    return markdown_table(("Case", "Search", "OR-Tools on its stations", "Gap %"), rows)


def bound(bench: Bench) -> str:
    rows, gaps = [], []
    for case, instance in bench.cases(["P-*"]):
        result = bench.exact(instance, 60)
        assert case.reference and result.lower_bound is not None
        gaps.append(100 * (1 - round(result.lower_bound, 2) / case.reference))
        rows.append([case.name, *map(figure, (case.reference, result.lower_bound, gaps[-1], result.seconds))])
    rows.append(["mean", "", "", figure(statistics.mean(gaps)), ""])
    return markdown_table(("Case", "Reference", "Lower bound", "Below by %", "Seconds"), rows)


def proofs(bench: Bench) -> str:
    rows = []
    for case, instance in bench.cases(PROOF_CASES):
        began = time.process_time()
        result = bench.exact(instance, 600)
        assert result.plan, result.reason
        figures = result.plan.cost.total, result.seconds, time.process_time() - began
        rows.append([case.name, "yes" if result.plan.optimal else "no", *map(figure, figures)])
    return markdown_table(("Case", "Proven", "Cost", "Seconds", "CPU seconds"), rows, text_columns=2)


def plans(bench: Bench) -> str:
    rows = []
    for suite in SUITES:
        found, seconds = [], []
        for case, instance in bench.cases([], [suite]):
            began = time.process_time()
            result = solve_baseline(instance, None, Clock(case.seconds * bench.factor), improve=False)
            found.append(result.plan is not None)
            seconds.append(time.process_time() - began)
        rows.append([suite, str(len(found)), str(sum(found)), figure(max(seconds))])
    return markdown_table(("Suite", "Cases", "With a plan", "Most CPU seconds"), rows)


def main() -> None:
    parts = {part.__name__: part for part in (gap, bound, proofs, plans)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path, help="the benchmark table, suites.csv")
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--time-factor", type=float, default=1, help="multiplies every time limit")
    arguments = parser.parse_args()
    for name in arguments.parts:
        print(parts[name](Bench(arguments.table, arguments.time_factor)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
