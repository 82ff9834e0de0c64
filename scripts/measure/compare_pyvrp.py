"""Routing without batteries beside PyVRP: one core and each case's seconds, with both plans checked.

python scripts/measure/compare_pyvrp.py benchmarks/suites.csv                       needs the extra `bench`
python scripts/measure/compare_pyvrp.py benchmarks/suites-rules.csv --suite windows --suite fleets --jobs 2
"""

import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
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
from bsslrp.errors import InputError, NoPlanError
from bsslrp.model.checker import IndexedRoute, check_stops, stated_route
from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD
from bsslrp.parallel.ending import conclude

# PyVRP works in integers. These are its names for the same distances; `exact` keeps three decimals.
ROUNDING = {"euclidean-rounded": "round", "euclidean-truncated": "dimacs", "euclidean": "exact"}


def pyvrp_cost(path: Path, instance: Instance, seconds: float, seed: int) -> float:
    """The cost, by our checker, of the plan that PyVRP finds with its defaults. NaN if it finds none."""
    data = pyvrp.read(path, round_func=ROUNDING[instance.distance])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    if not best.is_feasible():
        return math.nan
    # PyVRP names a type by its vehicles' numbers from 0. bsslrp names a kind by its first one, from 1.
    kinds = {vehicle.id: kind for kind, vehicle in enumerate(instance.vehicles)}
    routes = []
    for route in best.routes():
        first = data.vehicle_type(route.vehicle_type()).name.partition(",")[0]
        sites = [instance.num_depots + stop.idx if stop.is_client() else RELOAD for stop in route][1:-1]
        routes.append(
            stated_route(instance, IndexedRoute(sites, kinds[f"v{int(first) + 1}"] if len(kinds) > 1 else 0))
        )
    verdict = check_stops(instance, routes)
    if verdict.faults:  # its integers can hide a slight excess, which is not held against it
        note(f"{path.name}: PyVRP's plan is counted, though {'; '.join(verdict.faults)}")
    return verdict.cost.total


def our_cost(instance: Instance, seconds: float, seed: int) -> float:
    try:
        return bsslrp.solve(instance, time_limit=seconds, seed=seed).cost.total
    except NoPlanError:
        return math.nan


def mean_costs(table: Path, seeds: int, time_factor: float, case: Case) -> tuple[float, float]:
    """Ours and PyVRP's over the seeds. The two take turns, so that they meet the same load."""
    instance, seconds = case.read(table, parse_overrides), case.seconds * time_factor
    if instance.stations or instance.distance not in ROUNDING or case.reference is None:
        raise InputError(f"{table}: case {case.label}: needs coordinates, --range inf and a reference cost")
    ours, theirs = [], []
    for seed in range(1, seeds + 1):
        ours.append(our_cost(instance, seconds, seed))
        theirs.append(pyvrp_cost(table.parent / case.path, instance, seconds, seed))
        note(f"{case.name}, seed {seed}: bsslrp {ours[-1]:.1f}, PyVRP {theirs[-1]:.1f}")
    return fmean(ours), fmean(theirs)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", type=click.Path(path_type=Path))
@click.option(
    "--suite",
    "suites",
    multiple=True,
    default=["cvrp"],
    help="Or windows, depots, fleets, trips, carriers. May repeat.",
)
@click.option("--case", "patterns", multiple=True, help="Only this case; * matches any.")
@click.option("--seeds", type=click.IntRange(min=1), default=1)
@click.option("--time-factor", type=click.FloatRange(0, min_open=True), default=1.0)
@click.option(
    "--jobs", type=click.IntRange(min=1), default=1, help="Cases at a time; each needs a free core."
)
def main(
    table: Path, suites: tuple[str, ...], patterns: tuple[str, ...], seeds: int, time_factor: float, jobs: int
) -> None:
    cases = read_cases(table, suites, patterns)
    with ProcessPoolExecutor(jobs) as pool:
        costs = dict(zip(cases, pool.map(partial(mean_costs, table, seeds, time_factor), cases), strict=True))
    rows = []
    for suite in dict.fromkeys(case.suite for case in cases):
        gaps = []
        for case in (case for case in cases if case.suite == suite):
            assert case.reference is not None
            gaps.append([100 * (cost / case.reference - 1) for cost in costs[case]])
            cells = [figure(cost, ".1f") for cost in (case.reference, *costs[case])]
            rows.append([case.name, f"{case.seconds * time_factor:g}", *cells, *map(figure, gaps[-1])])
        means = (figure(fmean(column)) for column in zip(*gaps, strict=True))
        rows.append([f"mean of {suite}", "", "", "", "", *means])
    rival = f"PyVRP {version('pyvrp')}"
    header = ("case", "seconds", "best known", "bsslrp", rival, "bsslrp gap %", "PyVRP gap %")
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    conclude(main)
