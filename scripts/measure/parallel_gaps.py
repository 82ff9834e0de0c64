"""Measure what ranks are worth: their mean gaps, and what a crew's exchange keeps and costs.

Run it once for each number of ranks, as in:
mpirun -n 16 python scripts/measure/parallel_gaps.py benchmarks/suites.csv --iterations 50000
"""

import math
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import click

from bsslrp.bench.summary import markdown_table
from bsslrp.bench.table import read_cases
from bsslrp.cli.options import parse_overrides
from bsslrp.model.instance import Instance
from bsslrp.parallel.ending import conclude
from bsslrp.parallel.launcher import search
from bsslrp.parallel.warmup import warm_up
from bsslrp.parallel.world import World, join
from bsslrp.search.settings import Settings
from bsslrp.storage.checkpoint import Checkpoint

HEADINGS = ["Case", "Gap, %", "CPU seconds", "Exchange, % of those", "Offered", "Kept, %"]


class Measured(NamedTuple):
    cost: float
    cpu: float  # seconds of all ranks
    exchange: float
    offered: float
    kept: float


def measure(world: World, instance: Instance, settings: Settings, share: bool) -> Measured | None:
    """Only rank 0 gets the result."""
    saves: list[Checkpoint] = []
    warm_up(world, instance, settings)
    began = time.process_time()
    outcome = search(world, instance, settings, share=share, save=saves.append)
    cpu = sum(world.allgather(time.process_time() - began))
    if outcome is None:
        return None
    sums = (float(saves[-1].tables.moves[name].sum()) for name in ("seconds", "offered", "kept"))
    return Measured(outcome.require_plan().cost.total, cpu, *sums)


def row(name: str, gaps: list[list[float]], runs: list[Measured]) -> list[str]:
    """`gaps` is by case. The standard error leaves out the differences between cases."""
    error = math.sqrt(statistics.fmean(map(statistics.variance, gaps)) / len(runs))
    mean = Measured(*map(statistics.fmean, zip(*runs, strict=True)))
    return [
        name,
        f"{statistics.fmean(map(statistics.fmean, gaps)):.2f} ± {error:.2f}",
        f"{mean.cpu:.1f}",
        f"{100 * mean.exchange / mean.cpu:.0f}",
        f"{mean.offered:,.0f}",
        f"{100 * mean.kept / mean.offered:.0f}" if mean.offered else "",
    ]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", type=click.Path(exists=True, path_type=Path))
@click.option("--suite", "suites", multiple=True, default=["short-range", "networks"])
@click.option("--case", "names", multiple=True, help="Only the cases of this name, which may have wildcards.")
@click.option("--iterations", type=int, help="Of each rank. Without them, a run has a time limit.")
@click.option("--seconds", type=float, help="That time limit, in place of the case's own.")
@click.option("--seeds", type=click.IntRange(2), default=5)
@click.option("--share/--no-share", default=True)
def main(
    table: Path,
    suites: tuple[str, ...],
    names: tuple[str, ...],
    iterations: int | None,
    seconds: float | None,
    seeds: int,
    share: bool,
) -> None:
    world, rows, gaps, runs = join(), [], [], []
    for case in read_cases(table, suites, names):
        instance, limit = case.read(table, parse_overrides), None if iterations else seconds or case.seconds
        settings = [Settings(seed=seed + 1, iterations=iterations, time_limit=limit) for seed in range(seeds)]
        if own := [run for one in settings if (run := measure(world, instance, one, share))]:
            reference = case.reference or min(run.cost for run in own)
            gaps.append([100 * (run.cost / reference - 1) for run in own])
            runs += own
            rows.append(row(case.name, gaps[-1:], own))
    if rows:
        click.echo(markdown_table(HEADINGS, [*rows, row("All", gaps, runs)]))


if __name__ == "__main__":
    conclude(lambda: main(standalone_mode=False))
