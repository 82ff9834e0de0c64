"""Outings in the whole numbers that CP-SAT takes. Rounding only widens a use, so it hides no overlap."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bsslrp.sizing.uses import POWER, Limit, Outing, Use

TICKS = 600  # in a minute, so that both seconds and hundredths of a minute are whole
STEPS_A_KW = 100
_NOISE = 1e-5  # ticks

Shifts = Mapping[int, int]  # by route, the ticks from its usual departure
Sizes = Counter[Limit]


class Task(NamedTuple):
    limit: Limit
    amount: int
    ticks: int
    start: int  # without a shift, and if the van need not wait
    not_before: int


class GridRoute(NamedTuple):
    """An `Outing` on the grid."""

    number: int  # its `index`
    least: int  # shift
    most: int
    tasks: Sequence[Task]


def on_grid(outing: Outing) -> GridRoute:
    least, most = _up(outing.first - outing.usual), _down(outing.last - outing.usual)
    return GridRoute(
        outing.index, least, most, [_task(use, outing.usual) for use in outing.uses if use.minutes]
    )


def _task(use: Use, departure: float) -> Task:
    starts = departure + use.after, use.not_before
    ticks = max(_up(start + use.minutes) - _down(start) for start in starts)
    amount = round(use.amount * STEPS_A_KW) if use.limit[0] == POWER else 1
    return Task(use.limit, amount, ticks, *map(_down, starts))


def _up(minutes: float) -> int:
    return math.ceil(minutes * TICKS - _NOISE)


def _down(minutes: float) -> int:
    return math.floor(minutes * TICKS + _NOISE)


def sizes_for(day: Sequence[GridRoute], shifts: Shifts) -> Sizes:
    """The most of each limit that is taken up at once."""
    changes = []
    for route in day:
        for task in route.tasks:
            start = max(task.start + shifts[route.number], task.not_before)
            changes += [(start, task.amount, task.limit), (start + task.ticks, -task.amount, task.limit)]
    now, most = Sizes(), Sizes()
    for _, change, limit in sorted(changes):
        now[limit] += change
        most[limit] = max(most[limit], now[limit])
    return most


def total(sizes: Sizes, measure: int) -> int:
    return sum(size for limit, size in sizes.items() if limit[0] == measure)
