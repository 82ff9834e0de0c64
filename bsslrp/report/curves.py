"""Cost and weights over time, shaped for drawing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bsslrp.model.instance import Floats
from bsslrp.storage.tables import WEIGHTS_KEYS, Table

MOST_LEGEND_ENTRIES = 16
WEIGHT_SAMPLES = 100


class Curve(NamedTuple):
    """A named quantity over time."""

    name: str
    seconds: Floats
    values: Floats


class TakeUp(NamedTuple):
    """A restart that began from an elite plan which another rank had found."""

    seconds: float
    cost: float
    rank: int
    parent_rank: int


def best_so_far(name: str, seconds: Floats, costs: Floats) -> Curve:
    """The moments at which the cost fell, and the last moment. Empty if no cost is finite."""
    order = np.argsort(seconds, kind="stable")
    seconds, best = seconds[order], np.fmin.accumulate(costs[order])
    seconds, best = seconds[np.isfinite(best)], best[np.isfinite(best)]
    keep = np.diff(best, prepend=np.inf) < 0
    keep[-1:] = True
    return Curve(name, seconds[keep], best[keep])


def rank_curves(trajectory: Table) -> list[Curve]:
    """Each rank's best cost so far."""
    rows = {rank: trajectory["rank"] == rank for rank in np.unique(trajectory["rank"])}
    curves = [
        best_so_far(f"rank {rank}", trajectory["seconds"][own], trajectory["best"][own])
        for rank, own in rows.items()
    ]
    return [curve for curve in curves if len(curve.values)]


def take_ups(trajectory: Table, restarts: Table) -> list[TakeUp]:
    """When each restart from another rank's elite was first recorded, and the cost that it began at."""
    began: dict[tuple[int, int], float] = {}
    for rank, restart, seconds in zip(*_lists(trajectory, "rank", "restart", "seconds"), strict=True):
        began[rank, restart] = min(seconds, began.get((rank, restart), seconds))
    rows = zip(*_lists(restarts, "rank", "restart", "parent_rank", "start_cost"), strict=True)
    return [
        TakeUp(began[rank, restart], cost, rank, parent)
        for rank, restart, parent, cost in rows
        if parent not in (-1, rank) and (rank, restart) in began
    ]


def weight_curves(weights: Table) -> list[Curve]:
    """Each method's weight, as a mean over the ranks. Ranks record at different moments, so interpolate."""
    seconds, ranks, curves = weights["seconds"], weights["rank"], []
    for name in [name for name in weights if name not in WEIGHTS_KEYS]:
        known = np.flatnonzero(np.isfinite(weights[name]))  # a run resumed under another preset has gaps
        known = known[np.argsort(seconds[known])]
        if len(known):
            times = np.linspace(seconds[known[0]], seconds[known[-1]], WEIGHT_SAMPLES)
            by_rank = (known[ranks[known] == rank] for rank in np.unique(ranks[known]))
            values = [np.interp(times, seconds[rows], weights[name][rows]) for rows in by_rank]
            curves.append(Curve(name, times, np.mean(values, axis=0)))
    return curves


def cost_window(curves: Sequence[Curve], floor: float | None = None) -> tuple[float, float]:
    """The costs worth showing. The first plans are so dear that they would flatten the rest."""
    early = 0.02 * max(curve.seconds[-1] for curve in curves)
    low = min(curve.values[-1] for curve in curves)
    high = max(curve.values[max(np.searchsorted(curve.seconds, early, "right") - 1, 0)] for curve in curves)
    high = max(high, 1.02 * low)
    low = low if floor is None else min(low, floor)
    margin = 0.06 * (high - low) or 1.0
    return float(low - margin), float(high + margin)


def _lists(table: Table, *names: str) -> list[list[Any]]:
    return [table[name].tolist() for name in names]
