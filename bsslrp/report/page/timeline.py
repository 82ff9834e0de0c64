"""The bars that show each van's day: when it drives, waits, serves and refills."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.report.schedule import Tour

WIDTH = 1000  # of a bar, in the units of its drawing
NARROWEST = 3  # a stop that takes no time is still to be seen
MOST_TICKS = 6
STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)  # minutes between two ticks


class TimeAxis(NamedTuple):
    """The minutes that all bars share."""

    start: float
    step: float
    steps: int

    @property
    def ticks(self) -> list[float]:
        return [self.start + place * self.step for place in range(self.steps + 1)]

    def paths(self, tour: Tour) -> dict[str, str]:
        """An SVG path for each activity of a route, in the order of drawing."""
        leaves, returns = tour.stops[0].departure, tour.stops[-1].arrival
        if leaves is None or returns is None:
            return {}
        paths = {"drive": self._box(leaves, returns), "wait": "", "deliver": "", "swap": "", "charge": ""}
        for stop in tour.stops[1:-1]:
            assert stop.arrival is not None and stop.departure is not None
            if stop.wait >= 0.5:
                paths["wait"] += self._box(stop.arrival, stop.arrival + stop.wait)
            paths[stop.action] += self._box(stop.arrival + stop.wait, stop.departure)
        return {activity: path for activity, path in paths.items() if path}

    def _box(self, begin: float, end: float) -> str:
        scale = WIDTH / (self.steps * self.step)
        width = max((end - begin) * scale, NARROWEST)
        return f"M{(begin - self.start) * scale:.1f} 0h{width:.1f}v1h-{width:.1f}z"


def time_axis(tours: Sequence[Tour]) -> TimeAxis | None:
    """An axis with round ticks that holds every route. None if times are not known."""
    minutes = [stop.arrival for tour in tours for stop in tour.stops if stop.arrival is not None]
    if not minutes:
        return None
    least = (max(minutes) - min(minutes)) / (MOST_TICKS - 1)
    step = next((step for step in STEPS if step >= least), STEPS[-1] * math.ceil(least / STEPS[-1]))
    start = step * math.floor(min(minutes) / step)
    return TimeAxis(start, step, max(math.ceil((max(minutes) - start) / step), 1))
