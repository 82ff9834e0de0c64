"""The scale of the bars that show each vehicle's day: when it drives, waits, serves, loads and refills."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.report.schedule import Stop, Timetable

WIDTH = 1000  # of a bar, in the units of its drawing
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

    @property
    def width(self) -> int:
        return WIDTH

    def place(self, minute: float) -> int:
        """Where a minute lies in a bar, or the end that is nearest to it."""
        return round(WIDTH * min(max((minute - self.start) / (self.steps * self.step), 0), 1))

    def spans(self, stop: Stop) -> tuple[int, int, int]:
        """Where in a bar the vehicle arrives, and the widths of its waiting and of its stay."""
        if stop.arrival is None or stop.departure is None:
            return 0, 0, 0
        scale = WIDTH / (self.steps * self.step)
        waits = max(round(stop.wait * scale), 1) if stop.wait >= 0.5 else 0
        stays = round((stop.departure - stop.arrival - stop.wait) * scale)
        return self.place(stop.arrival), waits, stays


def time_axis(timetables: Sequence[Timetable]) -> TimeAxis | None:
    """An axis with round ticks that holds every route. None if times are not known."""
    minutes = [
        stop.arrival for timetable in timetables for stop in timetable.stops if stop.arrival is not None
    ]
    if not minutes:
        return None
    least = (max(minutes) - min(minutes)) / (MOST_TICKS - 1)
    step = next((step for step in STEPS if step >= least), STEPS[-1] * math.ceil(least / STEPS[-1]))
    start = step * math.floor(min(minutes) / step)
    return TimeAxis(start, step, max(math.ceil((max(minutes) - start) / step), 1))
