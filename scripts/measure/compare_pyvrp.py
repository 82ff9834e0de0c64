"""Plain routing beside PyVRP: one core and each case's seconds, in turn, with both plans checked.

python scripts/measure/compare_pyvrp.py ../shared/data/suites.csv      needs the extra `bench`
"""

from importlib.metadata import version
from pathlib import Path
from statistics import fmean

import click
import pyvrp
from pyvrp.stop import MaxRuntime

import bsslrp
from bsslrp.bench.summary import figure, markdown_table
from bsslrp.bench.table import Case, read_cases
from bsslrp.cli.console import note
from bsslrp.cli.options import parse_overrides
from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.parallel.ending import conclude


def pyvrp_cost(path: Path, instance: Instance, seconds: float, seed: int) -> float:
    """The cost, by our checker, of the plan that PyVRP finds with its defaults."""
    data = pyvrp.read(path, round_func="round")
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]
    return checked_plan(instance, routes).cost.total


def mean_costs(table: Path, case: Case, seeds: int, time_factor: float) -> tuple[float, float]:
    """Ours and PyVRP's, over the seeds."""
    instance, seconds = case.read(table, parse_overrides), case.seconds * time_factor
    if instance.stations or instance.distance != "euclidean-rounded":
        raise InputError(f"{table}: case {case.label}: PyVRP needs the flags --round --range inf")
    ours, theirs = [], []
    for seed in range(1, seeds + 1):
        ours.append(bsslrp.solve(instance, time_limit=seconds, seed=seed).cost.total)
        theirs.append(pyvrp_cost(table.parent / case.path, instance, seconds, seed))
        note(f"{case.name}, seed {seed}: bsslrp {ours[-1]:.0f}, PyVRP {theirs[-1]:.0f}")
    return fmean(ours), fmean(theirs)


@click.command(help=__doc__)
@click.argument("table", type=click.Path(path_type=Path))
@click.option("--suite", default="cvrp", show_default=True)
@click.option("--case", "patterns", multiple=True, help="Only this case; * matches any.")
@click.option("--seeds", type=click.IntRange(min=1), default=1, show_default=True)
@click.option("--time-factor", type=click.FloatRange(0, min_open=True), default=1.0, show_default=True)
def main(table: Path, suite: str, patterns: tuple[str, ...], seeds: int, time_factor: float) -> None:
    rows, gaps = [], []
    for case in read_cases(table, [suite], patterns):
        if case.reference is None:
            raise InputError(f"{table}: case {case.label} has no reference cost")
        costs = mean_costs(table, case, seeds, time_factor)
        gaps.append([100 * (cost / case.reference - 1) for cost in costs])
        cells = [figure(cost, ".0f") for cost in (case.reference, *costs)]
        rows.append([case.name, f"{case.seconds * time_factor:g}", *cells, *map(figure, gaps[-1])])
    rows.append(["mean", "", "", "", "", *(figure(fmean(column)) for column in zip(*gaps, strict=True))])
    rival = f"PyVRP {version('pyvrp')}"
    header = ("case", "seconds", "best known", "bsslrp", rival, "bsslrp gap %", "PyVRP gap %")
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    conclude(main)
