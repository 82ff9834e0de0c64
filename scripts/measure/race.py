"""Race this search against another checkout, against other settings, or against itself less a part.

A round runs every case once with a new seed, on one rank, for the case's seconds of CPU time. A result is the
mean of the paired differences in cost, in points (per cent), with its 99 % confidence interval. Above 0, the
challenger is dearer. A challenger stops when its interval lies clear of 0, or within the resolution of it.
"""

import math
import os
import sys
import time
import warnings
from ast import literal_eval
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any

import click

# bsslrp is imported only within functions, so that each worker can first choose its checkout.
_ROOT = Path(__file__).resolve().parents[2]
_Z = 2.58  # 99 %, because a race looks at its result after every round
_LEAST_ROUNDS = 5
_MOST_POINTS = 3.0  # of one pair; one vehicle more or less would otherwise drown all other pairs

# What switches each part off, and the suites in which it acts.
_ONE_ANNEAL = ("stations", "routing", "kinds")
PARTS: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "station-moves": ({"station_share": 0.0}, ("stations",)),
    "trials": ({"trial_stages": 0}, ("stations",)),
    **{
        name: ({"without": (name,)}, ("stations",))
        for name in ("close-station", "open-station", "move-station")
    },
    **{
        name: ({"without": (name,)}, _ONE_ANNEAL)
        for name in ("short-strings", "tail-exchange", "split-route")
    },
    "split-strings": ({"split_rate": 0.0}, _ONE_ANNEAL),
    "dropped-swaps": ({"drop_swaps_rate": 0.0}, ("stations",)),
    "stretch-price": ({"stretch_weight": 0.0}, ("stations",)),
    "change-vehicle": ({"without": ("change-vehicle",), "any_vehicle_rate": 0.0}, ("kinds",)),
    "exact-insertion": ({"exact_rate": 0.0}, ("chargers",)),
    "fewer-vehicles": ({"fleet_share": 0.0}, ("chargers",)),
    "pool": ({"least_budget": math.inf}, ("pool",)),
    "crossover": ({"crossover_rate": 0.0}, ("pool",)),
    "soft-penalties": ({"strict_rate": 1.0}, ("pool",)),
    "adaptive-weights": ({"reaction": 0.0}, _ONE_ANNEAL),
}


@dataclass
class Entrant:
    name: str
    checkout: Path = _ROOT
    changes: dict[str, Any] = field(default_factory=dict)  # to the default preset, by field of params.py
    suites: tuple[str, ...] = ()
    points: dict[tuple[str, str], list[float]] = field(default_factory=dict)  # by suite and case

    def result(self, suite: str = "") -> tuple[float, float]:
        """The mean, and half its interval. Differences between cases are no noise, so they are left out."""
        cases = [points for key, points in self.points.items() if suite in ("", key[0])]
        pairs = sum(map(len, cases))
        squares = sum((point - fmean(points)) ** 2 for points in cases for point in points)
        variance = squares / (pairs - len(cases)) if pairs > len(cases) else math.inf
        return fmean(map(fmean, cases)), _Z * math.sqrt(variance / pairs)

    def is_decided(self, resolution: float) -> bool:
        mean, half = self.result()
        return abs(mean) > half or abs(mean) + half < resolution

    def row(self, suite: str = "") -> list[str]:
        pairs = sum(len(points) for key, points in self.points.items() if suite in ("", key[0]))
        where = suite or ", ".join(self.suites) or "all"
        return [self.name, where, str(pairs), "{:+.2f} ± {:.2f}".format(*self.result(suite))]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", type=click.Path(exists=True, path_type=Path), default=_ROOT / "benchmarks/race.csv")
@click.option("--against", multiple=True, type=click.Path(exists=True, path_type=Path), help="A checkout.")
@click.option("--set", "settings", multiple=True, help="Fields of params.py, as in 'hot=1 without=[\"x\"]'.")
@click.option("--part", "parts", multiple=True, type=click.Choice(["all", *PARTS]), help="Do without it.")
@click.option("--suite", "suites", multiple=True, help="Only the cases of this suite.")
@click.option("--minutes", default=10.0, help="No round begins after so many.")
@click.option("--resolution", default=0.1, help="A smaller difference, in points, is of no interest.")
@click.option("--first-seed", default=1)
@click.option("--cores", default=os.cpu_count() or 1)
def main(
    table: Path,
    against: tuple[Path, ...],
    settings: tuple[str, ...],
    parts: tuple[str, ...],
    suites: tuple[str, ...],
    minutes: float,
    resolution: float,
    first_seed: int,
    cores: int,
) -> None:
    from bsslrp.bench.summary import markdown_table
    from bsslrp.bench.table import read_cases

    cases = read_cases(table, suites)
    challengers = [Entrant(checkout.resolve().name, checkout.resolve()) for checkout in against]
    challengers += [Entrant(text, changes=_changes(text)) for text in settings]
    challengers += [Entrant(name, _ROOT, *PARTS[name]) for name in (PARTS if "all" in parts else parts)]
    challengers = [one for one in challengers if any(_meets(one, case.suite) for case in cases)]
    if not challengers:
        raise click.UsageError("give --against, --set or --part, and a suite in which that acts")
    track = Track(table.resolve(), cores)
    racing, deadline, rounds = challengers, time.monotonic() + 60 * minutes, 0
    while racing and (rounds == 0 or time.monotonic() < deadline):
        track.run_round(racing, [(case.suite, case.name) for case in cases], first_seed + rounds)
        rounds += 1
        racing = [one for one in racing if rounds < _LEAST_ROUNDS or not one.is_decided(resolution)]
        click.echo(f"Round {rounds}: " + "; ".join(f"{one.name} {one.row()[-1]}" for one in racing), err=True)
    rows = [one.row() for one in challengers]
    if len(challengers) == 1:
        rows += map(challengers[0].row, dict.fromkeys(suite for suite, _ in challengers[0].points))
    click.echo(markdown_table(["Challenger", "Suites", "Pairs", "Points dearer"], rows))


def _changes(text: str) -> dict[str, Any]:
    try:
        return {name: literal_eval(value) for name, value in (word.split("=") for word in text.split())}
    except (ValueError, SyntaxError):
        raise click.BadParameter(f"expected NAME=VALUE, not {text!r}", param_hint="--set") from None


def _meets(entrant: Entrant, suite: str) -> bool:
    return not entrant.suites or suite in entrant.suites


class Track:
    """Worker processes for each checkout, of which only so many search at a time."""

    def __init__(self, table: Path, cores: int) -> None:
        self._table, self._cores = table, cores
        self._workers: dict[Path, ProcessPoolExecutor] = {}

    def run_round(self, challengers: list[Entrant], cases: list[tuple[str, str]], seed: int) -> None:
        """All challengers are compared with the same runs of this checkout."""
        holder = Entrant("")
        for checkout in {_ROOT, *(one.checkout for one in challengers)} - self._workers.keys():
            pool = ProcessPoolExecutor(self._cores, get_context("spawn"), _enter, (checkout,))
            self._workers[checkout] = pool
        heats = {case: [one for one in challengers if _meets(one, case[0])] for case in cases}
        runs = [(one, case) for case, heat in heats.items() if heat for one in (holder, *heat)]

        def run(one: Entrant, case: tuple[str, str]) -> float:
            return self._workers[one.checkout].submit(_cost, self._table, case, seed, one.changes).result()

        with ThreadPoolExecutor(self._cores) as threads:
            costs = list(threads.map(run, *zip(*runs, strict=True)))
        for (one, case), cost in zip(runs, costs, strict=True):
            if one is holder:
                to_beat = cost
            else:
                one.points.setdefault(case, []).append(points_dearer(cost, to_beat))


def points_dearer(cost: float, to_beat: float) -> float:
    """A run without a plan has an infinite cost, and loses by the most that a pair can."""
    if cost == to_beat:
        return 0.0
    ratio = max(cost, 1e-9) / max(to_beat, 1e-9)
    return max(-_MOST_POINTS, min(_MOST_POINTS, 100 * math.log(ratio) if ratio else -math.inf))


def _enter(checkout: Path) -> None:
    """The search reads the monotonic clock. In CPU time, other work on the machine takes nothing from it."""
    sys.path.insert(0, str(checkout))
    time.monotonic = time.process_time
    warnings.simplefilter("ignore")


@cache
def _instance(table: Path, suite: str, name: str) -> Any:
    from bsslrp.bench.table import read_cases
    from bsslrp.cli.options import parse_overrides

    (case,) = read_cases(table, [suite], [name])
    return case.read(table, parse_overrides), case.seconds


def _cost(table: Path, case: tuple[str, str], seed: int, changes: dict[str, Any]) -> float:
    """`solve` checks its plan, and every version has it."""
    from unittest.mock import patch

    import bsslrp
    from bsslrp.search import params

    instance, seconds = _instance(table, *case)
    with patch.dict(params.PRESET_CHANGES["default"] if changes else {}, changes):
        try:
            return bsslrp.solve(instance, time_limit=seconds, seed=seed).cost.total
        except bsslrp.NoneFoundError:
            return math.inf


if __name__ == "__main__":
    main()
