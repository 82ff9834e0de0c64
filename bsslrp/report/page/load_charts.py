"""Each site's load through its worst day, as paths in the frame of `loads.html`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.sizing.sizes import SiteSize

MOST_CHARTS = 12
_LEFT, _WIDTH = 50, 260
_AREA, _BARS = (90, 80), (128, 26)  # the foot and the height of each
_MOST_STEPS = 4  # between the ticks


class LoadChart(NamedTuple):
    site: SiteSize
    unit: str
    peak: float
    area: str
    bars: str
    ticks: list[tuple[float, int]]  # their places and minutes


def load_charts(sites: Sequence[SiteSize]) -> list[LoadChart]:
    timed = (site for site in sites if site.loads)
    largest = sorted(timed, key=lambda site: (-(site.bays or 0), -(site.packs or 0), -(site.peak_kw or 0)))
    return list(map(_chart, largest[:MOST_CHARTS]))


def _chart(site: SiteSize) -> LoadChart:
    minutes, vans, packs, kw = zip(*site.loads, strict=True)
    unit, values = ("kW", kw) if site.peak_kw else ("packs", packs) if site.packs else ("at once", vans)
    start: int = 60 * math.floor(minutes[0] / 60)
    step = 60 * max(math.ceil((minutes[-1] - start) / 60 / _MOST_STEPS), 1)
    ticks = range(start, max(math.ceil(minutes[-1]), start + 1) + step, step)

    def place(minute: float) -> float:
        return round(_LEFT + _WIDTH * (minute - start) / (ticks[-1] - start), 1)

    def path(heights: Sequence[float], foot: int, height: int) -> str:
        scale = height / (max(heights) or 1)
        corners = (
            f"H{place(at)}V{foot - scale * value:.1f}" for at, value in zip(minutes, heights, strict=True)
        )
        return f"M{_LEFT} {foot}{''.join(corners)}z"

    marks = [(place(tick), tick) for tick in ticks]
    return LoadChart(site, unit, round(max(values), 1), path(values, *_AREA), path(vans, *_BARS), marks)
