"""Race this search against another checkout or other settings, or race each of its parts against its absence.

A round runs every case with a new seed, on one rank, for the case's seconds of CPU time. A result is a mean
difference in cost, in points (per cent), with its 99 % confidence interval. Above 0, a challenger is dearer.

Checkouts and settings are paired with this search by case and seed. Each stops when its interval lies clear
of 0, or within the resolution of it. Stopping there overstates a difference, so confirm it on other seeds
with a resolution of 0, which never stops early. Parts are raced in groups: each run lacks a random third of
them, and a regression tells their effects apart. So every run counts for every part.

A setting may name any field or constant of params.py. Most constants have the search compiled anew.
"""

import math
import os
import sys
import tempfile
import time
import warnings
from ast import literal_eval
from collections import ChainMap
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from itertools import compress, count, takewhile
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any

import click
import numpy as np

# bsslrp is imported only within functions, so that each worker can first choose its checkout.
_ROOT = Path(__file__).resolve().parents[2]
_Z = 2.58  # 99 %, because a race looks at its result after every round
_LEAST_ROUNDS = 5
_MOST_POINTS = 3.0  # of one pair; one vehicle more or less would otherwise drown all other pairs

# No kernel reads these constants, so they can change from run to run as fields do.
_UNCOMPILED = {
    "ADAPTING_EFFORT",
    "FEW_FREE",
    "MELTING_EFFORT",
    "MOST_NEAR",
    "PLANE_TABLE_SITES",
    "POLISH_SHARE",
    "PROBE_SHARE",
    "SAVINGS_NEIGHBOURS",
}

# What switches each part off, and the suites in which it acts.
_ALL = ("stations", "routing", "kinds", "chargers", "days", "pool")
_SHORT = _ALL[:4]  # their runs are one long anneal
_STATIONS = ("stations", "chargers", "days", "pool")
PARTS: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "tail-exchange": ({"without": ("tail-exchange",)}, _ALL),
    **{name: ({"without": (name,)}, _STATIONS) for name in ("open-station", "move-station")},
    "split strings": ({"split_rate": 0.0}, _ALL),
    "dropped swaps": ({"drop_stops_rate": 0.0}, _STATIONS),
    "trials": ({"trial_stages": 0}, _STATIONS),
    "slides": ({"slide_rate": 0.0}, _STATIONS),
    "changes of kind": (
        {"without": ("change-vehicle", "equip-route"), "any_vehicle_rate": 0.0},
        ("kinds", "days"),
    ),
    "exact insertion": ({"exact_rate": 0.0}, ("chargers", "days")),
    "lowering the fleet": ({"fleet_share": 0.0}, ("chargers",)),
    "pool": ({"least_budget": math.inf}, ("pool",)),
    "crossover": ({"crossover_rate": 0.0}, ("pool",)),
    "rival restarts": ({"rival_period": 10**9}, ("pool",)),
    "soft restarts": ({"strict_rate": 1.0}, ("pool",)),
    "cooler short anneals": ({"MELTING_EFFORT": 1}, (*_SHORT, "days")),
    "quicker penalties": ({"ADAPTING_EFFORT": 1}, (*_SHORT, "pool")),
    "cool children": ({"POLISH_SHARE": 0.0}, _SHORT),
    "adaptive weights": ({"reaction": 0.0}, _ALL),
}
Key = tuple[str, str]  # a case's suite and name
Build = tuple[Path, tuple[tuple[str, Any], ...]]  # a checkout, and the constants that are changed in it


@dataclass
class Entrant:
    name: str
    checkout: Path = _ROOT
    changes: dict[str, Any] = field(default_factory=dict)  # to the default preset, by name in params.py
    points: dict[Key, list[float]] = field(default_factory=dict)

    @property
    def build(self) -> Build:
        return self.checkout, tuple(item for item in self.changes.items() if item[0] not in self.fields)

    @property
    def fields(self) -> dict[str, Any]:
        return {name: value for name, value in self.changes.items() if name.islower() or name in _UNCOMPILED}

    def result(self, suite: str = "") -> tuple[float, float]:
        """The mean, and half its interval. Differences between cases are no noise, so they are left out."""
        cases = [points for key, points in self.points.items() if suite in ("", key[0])]
        pairs = sum(map(len, cases))
        squares = sum((point - fmean(points)) ** 2 for points in cases for point in points)
        variance = squares / (pairs - len(cases)) if pairs > len(cases) else math.inf
        return fmean(map(fmean, cases)), _Z * math.sqrt(variance / pairs)

    def is_decided(self, resolution: float) -> bool:
        mean, half = self.result()
        return resolution > 0 and (abs(mean) > half or abs(mean) + half < resolution)

    def row(self, suite: str = "") -> list[str]:
        pairs = sum(len(points) for key, points in self.points.items() if suite in ("", key[0]))
        return [self.name, suite or "all", str(pairs), "{:+.2f} ± {:.2f}".format(*self.result(suite))]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", type=click.Path(exists=True, path_type=Path), default=_ROOT / "benchmarks/race.csv")
@click.option("--against", multiple=True, type=click.Path(exists=True, path_type=Path), help="A checkout.")
@click.option("--set", "settings", multiple=True, help="As in 'hot=1 without=[\"x\"] POOL_SIZE=6'.")
@click.option("--parts", is_flag=True, help="Race the parts instead.")
@click.option("--suite", "suites", multiple=True, help="Only the cases of this suite.")
@click.option("--minutes", default=10.0, help="No round begins after so many.")
@click.option("--resolution", default=0.1, help="A smaller difference, in points, is of no interest.")
@click.option("--first-seed", default=1)
@click.option("--cores", default=os.cpu_count() or 1)
def main(
    table: Path,
    against: tuple[Path, ...],
    settings: tuple[str, ...],
    parts: bool,
    suites: tuple[str, ...],
    minutes: float,
    resolution: float,
    first_seed: int,
    cores: int,
) -> None:
    from bsslrp.bench.summary import markdown_table
    from bsslrp.bench.table import read_cases

    cases = [(case.suite, case.name) for case in read_cases(table, suites)]
    challengers = [Entrant(checkout.resolve().name, checkout.resolve()) for checkout in against]
    challengers += [Entrant(text, changes=_changes(text)) for text in settings]
    if parts == bool(challengers):
        raise click.UsageError("give either --parts, or at least one --against or --set")
    seeds = _seeds(first_seed, minutes)
    with closing(Track(table.resolve(), cores)) as track:
        rows = (
            race_parts(track, cases, seeds) if parts else race(track, cases, seeds, challengers, resolution)
        )
    names = ["Without", "Suites", "Runs"] if parts else ["Challenger", "Suite", "Pairs"]
    click.echo(markdown_table([*names, "Points dearer"], rows))


def _seeds(first: int, minutes: float) -> Iterator[int]:
    """The clock starts after the first round, which may have to compile the search."""
    yield first
    deadline = time.monotonic() + 60 * minutes
    yield from takewhile(lambda _: time.monotonic() < deadline, count(first + 1))


def _changes(text: str) -> dict[str, Any]:
    from bsslrp.search import params

    try:
        changes = {name: literal_eval(value) for name, value in (word.split("=") for word in text.split())}
    except (ValueError, SyntaxError):
        raise click.BadParameter(f"expected NAME=VALUE, not {text!r}", param_hint="--set") from None
    known = {*vars(params.Params()), *vars(params.Schedule()), *filter(str.isupper, vars(params))}
    if unknown := changes.keys() - known:
        raise click.BadParameter(f"params.py has no {', '.join(sorted(unknown))}", param_hint="--set")
    return changes


class Track:
    """Worker processes for each build, of which only so many search at a time."""

    def __init__(self, table: Path, cores: int) -> None:
        self._table, self._cores = table, cores
        self._workers: dict[Build, ProcessPoolExecutor] = {}
        self._caches = tempfile.TemporaryDirectory()

    def costs(self, runs: list[tuple[Entrant, Key]], seed: int) -> list[float]:
        for build in {one.build for one, _ in runs} - self._workers.keys():
            arguments = build, f"{self._caches.name}/{len(self._workers)}"
            self._workers[build] = ProcessPoolExecutor(self._cores, get_context("spawn"), _enter, arguments)

        def run(one: Entrant, case: Key) -> float:
            return self._workers[one.build].submit(_cost, self._table, case, seed, one.fields).result()

        with ThreadPoolExecutor(self._cores) as threads:
            return list(threads.map(run, *zip(*runs, strict=True)))

    def close(self) -> None:
        for workers in self._workers.values():
            workers.shutdown()
        self._caches.cleanup()


def race(
    track: Track, cases: list[Key], seeds: Iterator[int], challengers: list[Entrant], resolution: float
) -> list[list[str]]:
    """All challengers are compared with the same runs of this checkout."""
    racing = challengers
    for rounds, seed in enumerate(seeds, 1):
        costs = iter(track.costs([(one, case) for case in cases for one in (Entrant(""), *racing)], seed))
        for case in cases:
            to_beat = next(costs)
            for one in racing:
                one.points.setdefault(case, []).append(points_dearer(next(costs), to_beat))
        click.echo(f"Round {rounds}: " + "; ".join(f"{one.name} {one.row()[-1]}" for one in racing), err=True)
        if not (
            racing := [one for one in racing if rounds < _LEAST_ROUNDS or not one.is_decided(resolution)]
        ):
            break
    suites = dict.fromkeys(suite for suite, _ in cases)
    return [one.row(suite) for one in challengers for suite in ("", *suites)]


def race_parts(track: Track, cases: list[Key], seeds: Iterator[int]) -> list[list[str]]:
    acts = np.array([[suite in suites for _, suites in PARTS.values()] for suite, _ in cases])
    absent, costs = [], []
    for seed in seeds:
        absent.append(acts & (np.random.default_rng(seed).random(acts.shape) < 1 / 3))
        costs.append(track.costs(list(zip(map(_without, absent[-1]), cases, strict=True)), seed))
    # Both sides are centred by case, so that only the differences within a case count.
    points = np.vectorize(points_dearer)(costs, np.median(costs, axis=0))
    y, x = (points - points.mean(axis=0)).ravel(), (absent - np.mean(absent, axis=0)).reshape(-1, len(PARTS))
    inverse = np.linalg.pinv(x.T @ x)
    effects = inverse @ x.T @ y
    # Cases differ in their noise, so the errors are White's, which allow for that.
    errors = np.sqrt(np.abs(np.diag(inverse @ (x.T * (y - x @ effects) ** 2) @ x @ inverse)))
    rows = zip(PARTS.items(), len(costs) * acts.sum(axis=0), effects, errors, strict=True)
    return [
        [name, "all" if suites == _ALL else ", ".join(suites), str(runs), f"{mean:+.2f} ± {_Z * error:.2f}"]
        for (name, (_, suites)), runs, mean, error in rows
        if runs
    ]


def _without(is_absent: Iterable[bool]) -> Entrant:
    parts = [changes for changes, _ in compress(PARTS.values(), is_absent)]
    methods = tuple(name for changes in parts for name in changes.get("without", ()))
    return Entrant("", changes={**ChainMap(*parts), "without": methods})


def points_dearer(cost: float, to_beat: float) -> float:
    """A run without a plan has an infinite cost, and loses by the most that a pair can."""
    if cost == to_beat:
        return 0.0
    ratio = max(cost, 1e-9) / max(to_beat, 1e-9)
    return max(-_MOST_POINTS, min(_MOST_POINTS, 100 * math.log(ratio) if ratio else -math.inf))


def _enter(build: Build, own_cache: str) -> None:
    """The search reads the monotonic clock. In CPU time, other work on the machine takes nothing from it."""
    checkout, constants = build
    sys.path.insert(0, str(checkout))
    time.monotonic = time.process_time
    warnings.simplefilter("ignore")
    if constants:  # kernels hold their values, so those need a cache of their own
        from bsslrp.search import params

        vars(params).update(constants)
        os.environ["NUMBA_CACHE_DIR"] = own_cache


@cache
def _instance(table: Path, suite: str, name: str) -> Any:
    from bsslrp.bench.table import read_cases
    from bsslrp.cli.options import parse_overrides

    (case,) = read_cases(table, [suite], [name])
    return case.read(table, parse_overrides), case.seconds


def _cost(table: Path, case: Key, seed: int, changes: dict[str, Any]) -> float:
    """`solve` checks its plan, and every version has it."""
    import bsslrp

    instance, seconds = _instance(table, *case)
    with _changed(changes):
        try:
            return bsslrp.solve(instance, time_limit=seconds, seed=seed).cost.total
        except bsslrp.NoneFoundError:
            return math.inf


def _changed(changes: dict[str, Any]) -> ExitStack:
    """A constant must change in every module that has imported it."""
    from unittest.mock import patch

    patches = ExitStack()
    if changes:
        import_module("bsslrp.parallel.launcher")  # and with it the search, which may not be loaded yet
        from bsslrp.search import params

        fields = {name: value for name, value in changes.items() if name.islower()}
        patches.enter_context(patch.dict(params.PRESET_CHANGES["default"], fields))
        for module in [module for name, module in sys.modules.items() if name.startswith("bsslrp.")]:
            for name in _UNCOMPILED & changes.keys() & vars(module).keys():
                patches.enter_context(patch.object(module, name, changes[name]))
    return patches


if __name__ == "__main__":
    main()
