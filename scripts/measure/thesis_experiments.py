"""Repeat the thesis's experiments under this project's rules, and print the results as Markdown.

Its AVNS and its VNS run for the same number of iterations, on its 40 location-routing files and on two
instances like its numerical example. An iteration of the default preset is much less work than one of
theirs, so it gets the seconds that the AVNS took on the same instance and seed instead.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import click
import numpy as np
from scipy.stats import wilcoxon

from bsslrp.api import read, solve
from bsslrp.bench.summary import markdown_table
from bsslrp.bench.table import Case, read_cases
from bsslrp.cli.options import parse_overrides
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.pictures.routes import routes_png
from bsslrp.report.writer import write_png

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ("uniform-50-loose-s9", "uniform-75-loose-s10")
AVNS, VNS, DEFAULT = PRESETS = ("thesis-avns", "thesis-vns", "default")
TIE_PERCENT = 1e-4


class Trial(NamedTuple):
    plan: Plan
    seconds: float


Trials = dict[str, list[Trial]]  # one instance's runs by preset, in the order of the seeds


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", metavar="SUITES.csv", type=click.Path(exists=True, path_type=Path))
@click.option("--files", default=40, type=click.IntRange(min=1), help="How many of the suite clrp to use.")
@click.option("--seeds", default=10, type=click.IntRange(min=1), help="Runs on each file.")
@click.option("--runs", default=15, type=click.IntRange(min=2), help="Runs on each example.")
@click.option("--iterations", default=400, help="Of each run of the thesis's presets.")
@click.option("--processes", default=2, help="Runs at the same time, each on one core.")
@click.option("--out", default="runs/thesis", type=click.Path(path_type=Path), help="For maps and runs.csv.")
def main(table: Path, files: int, seeds: int, runs: int, iterations: int, processes: int, out: Path) -> None:
    cases = read_cases(table, ["clrp"])[:files]
    instances = [case.read(table, parse_overrides) for case in cases]
    examples = [read(ROOT / "instances" / f"{name}.json") for name in EXAMPLES]
    out.mkdir(parents=True, exist_ok=True)
    warm_up(examples[0])  # so that the processes find the kernels compiled
    with ProcessPoolExecutor(processes, initializer=partial(warm_up, examples[0])) as pool:
        results = [run_seeds(pool, instance, seeds, iterations) for instance in instances]
        example_results = [run_seeds(pool, instance, runs, iterations) for instance in examples]

    write_runs(out / "runs.csv", [*results, *example_results])
    for instance, trials in zip(examples, example_results, strict=True):
        best = min((trial.plan for trial in trials[AVNS]), key=lambda plan: plan.cost.total)
        write_png(out / f"thesis-{instance.num_customers}.png", routes_png(instance, best, dpi=110))
    for title, text in (
        (f"Means over {len(cases)} files and {seeds} seeds, {iterations} iterations", means(cases, results)),
        ("Paired by file, on each file's mean cost", pairs(results)),
        ("Mean cost by file", by_file(cases, results)),
        (f"The numerical example, {runs} runs each", example_table(example_results)),
    ):
        click.echo(f"### {title}\n\n{text}\n")
    click.echo(f"Every run, and the maps of the AVNS's best plans, are in {out}", err=True)


def warm_up(instance: Instance) -> None:
    """Keep compiling and loading out of the measured seconds."""
    for preset in PRESETS:
        solve(instance, iterations=1, seed=0, preset=preset)


def run_seeds(pool: ProcessPoolExecutor, instance: Instance, seeds: int, iterations: int) -> Trials:
    click.echo(instance.name, err=True)
    by_seed = list(pool.map(partial(run_presets, instance, iterations), range(1, seeds + 1)))
    return {preset: [trials[preset] for trials in by_seed] for preset in PRESETS}


def run_presets(instance: Instance, iterations: int, seed: int) -> dict[str, Trial]:
    trials: dict[str, Trial] = {}
    for preset in PRESETS:
        seconds, count = (trials[AVNS].seconds, None) if preset == DEFAULT else (None, iterations)
        began = time.perf_counter()
        plan = solve(instance, seconds, count, seed, preset=preset)
        trials[preset] = Trial(plan, time.perf_counter() - began)
    return trials


def mean_cost(trials: Sequence[Trial]) -> float:
    return fmean(trial.plan.cost.total for trial in trials)


def means(cases: Sequence[Case], results: Sequence[Trials]) -> str:
    rows = []
    for preset in PRESETS:
        trials = [trial for result in results for trial in result[preset]]
        gaps = [
            100 * (mean_cost(result[preset]) / case.reference - 1)
            for case, result in zip(cases, results, strict=True)
            if case.reference
        ]
        figures = np.mean([(t.seconds, len(t.plan.stations), len(t.plan.routes)) for t in trials], axis=0)
        rows.append([preset, *(f"{value:.2f}" for value in (mean_cost(trials), fmean(gaps), *figures))])
    return markdown_table(["Preset", "Cost", "Gap to reference, %", "Seconds", "Stations", "Vehicles"], rows)


def pairs(results: Sequence[Trials]) -> str:
    """Seeds of one file are not independent evidence about other files, so a file counts once."""
    rows = []
    for first, second in ((AVNS, VNS), (DEFAULT, AVNS)):
        change = np.array([100 * (mean_cost(each[first]) / mean_cost(each[second]) - 1) for each in results])
        change[np.abs(change) < TIE_PERCENT] = 0
        counts = [str(np.count_nonzero(np.sign(change) == sign)) for sign in (-1, 0, 1)]
        chance = wilcoxon(change[change != 0]).pvalue if change.any() else 1.0
        rows.append([f"{first} against {second}", *counts, f"{change.mean():+.2f}", f"{chance:.2g}"])
    return markdown_table(["Pair", "Wins", "Ties", "Losses", "Cost, %", "Wilcoxon p, two-sided"], rows)


def by_file(cases: Sequence[Case], results: Sequence[Trials]) -> str:
    rows = [
        [case.name, f"{case.reference or 0:.2f}", *(f"{mean_cost(result[name]):.2f}" for name in PRESETS)]
        for case, result in zip(cases, results, strict=True)
    ]
    return markdown_table(["File", "Reference", *PRESETS], rows)


def example_table(results: Sequence[Trials]) -> str:
    rows = []
    for result, preset in product(results, PRESETS):
        plans = sorted((trial.plan for trial in result[preset]), key=lambda plan: plan.cost.total)
        costs, best = [plan.cost.total for plan in plans], plans[0]
        figures = (costs[0], fmean(costs), costs[-1], stdev(costs), fmean(t.seconds for t in result[preset]))
        counts = (len(best.stations), len(best.routes))
        rows.append([best.instance, preset, *(f"{value:.2f}" for value in figures), *map(str, counts)])
    header = ["Instance", "Preset", "Best", "Mean", "Worst", "Deviation", "Seconds"]
    return markdown_table([*header, "Stations of the best", "Vehicles of the best"], rows, text_columns=2)


def write_runs(path: Path, results: Sequence[Trials]) -> None:
    rows = [
        (plan.instance, preset, seed, plan.cost.total, seconds, len(plan.stations), len(plan.routes))
        for result, preset in product(results, PRESETS)
        for seed, (plan, seconds) in enumerate(result[preset], 1)
    ]
    write_csv(path, ("instance", "preset", "seed", "cost", "seconds", "stations", "vehicles"), rows)


if __name__ == "__main__":
    main()
