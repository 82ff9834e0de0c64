"""A site's vans, packs and kW through one day."""

from collections.abc import Iterable
from typing import NamedTuple

from bsslrp.model.instance import TOLERANCE
from bsslrp.sizing.uses import MEASURES, Use


class Load(NamedTuple):
    """What holds from this minute until that of the next."""

    minute: float
    vans: int
    packs: int
    kw: float


def loads_of(uses: Iterable[tuple[float, Use]]) -> list[Load]:
    """Each use comes with its route's departure. What ends as another begins does not overlap it."""
    changes = []
    for departure, use in uses:
        begins, measure = use.begins(departure), use.limit[0]
        changes += [(begins, measure, use.amount), (begins + use.minutes, measure, -use.amount)]
    loads: list[Load] = []
    now = [0.0 for _ in MEASURES]
    for minute, measure, change in sorted(changes):
        now[measure] += change
        if loads and minute - loads[-1].minute <= TOLERANCE:
            minute = loads.pop().minute
        loads.append(Load(minute, round(now[0]), round(now[1]), abs(round(now[2], 6))))
    return loads
