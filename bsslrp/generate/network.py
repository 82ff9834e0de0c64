"""The candidate stations, which grow until a van can serve any one customer."""

import math

import numpy as np

from bsslrp.generate.recipe import Point
from bsslrp.model.instance import Floats

SPEED = 60.0  # so that a unit of distance takes a minute
SERVICE_MINUTES = 10.0
SWAP_MINUTES = 15.0


class Network:
    """The depots (first) and the stations, with the fewest minutes from a depot to a full battery at each."""

    def __init__(self, points: Floats, depots: int, full_range: float) -> None:
        self.points, self.range = points, full_range
        self.minutes = np.full(len(points), np.inf)
        for depot in range(depots):
            self._link(depot, 0.0)

    def round_trip(self, customer: Floats) -> float:
        """Minutes to serve this customer alone, out and back the same way; inf if it is out of reach."""
        gaps = self._gaps(customer)
        one_way = np.where(gaps <= self.range / 2, self.minutes + gaps, np.inf)
        return 2 * float(one_way.min()) + SERVICE_MINUTES

    def extend_to(self, customer: Floats) -> None:
        """Add stations towards the customer until it is within reach."""
        while math.isinf(self.round_trip(customer)):
            gaps = np.where(np.isfinite(self.minutes), self._gaps(customer), np.inf)
            last = int(gaps.argmin())
            step = min(0.9 * self.range, gaps[last] - 0.3 * self.range)
            site = off_site(self.points[last] + (customer - self.points[last]) * step / gaps[last])
            minutes = self.minutes[last] + math.dist(site, self.points[last]) + SWAP_MINUTES
            self.points = np.vstack([self.points, site])
            self.minutes = np.append(self.minutes, np.inf)
            self._link(len(self.points) - 1, minutes)

    def _link(self, start: int, minutes: float) -> None:
        """Dijkstra's search from a newly reached site, without a matrix: there may be thousands of sites."""
        self.minutes[start] = minutes
        waiting = np.arange(len(self.points)) == start
        while waiting.any():
            site = int(np.where(waiting, self.minutes, np.inf).argmin())
            waiting[site] = False
            gaps = self._gaps(self.points[site])
            arrival = self.minutes[site] + gaps + SWAP_MINUTES
            sooner = (gaps <= self.range) & (arrival < self.minutes)
            self.minutes[sooner] = arrival[sooner]
            waiting |= sooner

    def _gaps(self, point: Floats) -> Floats:
        gaps: Floats = np.hypot(*(self.points - point).T)
        return gaps


def off_site(point: Point | Floats) -> Point:
    """Customers lie on multiples of 0.1 and stations between those, so the two never share a site."""
    x, y = (round(math.floor(value * 10) / 10 + 0.05, 2) for value in point)
    return x, y
