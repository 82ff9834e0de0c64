"""Where sites and routes lie on a map, the same on the page and in the pictures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp.model.plan import Plan
from bsslrp.report.colours import route_colours
from bsslrp.report.schedule import routes_by_day
from bsslrp.roads.shapes import RoadMap

MOST_LABELS = 25
MANY_ROUTES = 30
FAINT = 0.2
OFF_ROAD = 0.001  # degrees of latitude, about 110 m


class Line(NamedTuple):
    """One route as it is drawn."""

    number: int  # in the plan, from 1
    sites: list[int]  # from the depot to the depot
    legs: list[Floats]  # the points from each stop to the next
    colour: str

    @property
    def path(self) -> Floats:
        return _joined(self.legs)


@dataclass(frozen=True)
class MapLayout:
    """Sites are indices into `points`."""

    points: Floats
    stretch: float  # the length on paper of a unit of y, in units of x
    axes: tuple[str, str]
    days: list[list[Line]]  # the routes of each day of the instance's calendar
    streets: list[Floats]
    credit: str  # for the roads, if any are drawn
    built: list[int]
    existing: list[int]  # the stations that cost nothing and are used
    unbuilt: list[int]
    scale: float  # of markers and lines: 1 on a sparse map, less on a crowded one

    @property
    def labelled(self) -> list[int]:
        """The stations whose names are written on the map."""
        fitting = (sites for sites in (self.built + self.existing, self.built) if len(sites) <= MOST_LABELS)
        return next(fitting, [])

    @cached_property
    def corners(self) -> Floats:
        """The lowest and the highest point of the box around all sites and routes."""
        points = np.concatenate([self.points, *(line.path for lines in self.days for line in lines)])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def spurs(self, lines: Sequence[Line]) -> list[Floats]:
        """The gaps between the roads and the stops that lie far from them, which would look unserved."""
        ends = {site: leg[-1] for line in lines for site, leg in zip(line.sites[1:], line.legs, strict=True)}
        gaps = (np.array([end, self.points[site]]) for site, end in ends.items())
        return [gap for gap in gaps if math.hypot(*(gap[1] - gap[0]) / (self.stretch, 1)) > OFF_ROAD]

    def has_room_above(self, site: int) -> bool:
        """Whether a site's legs mostly leave downwards, so that its label is better above it than below."""
        return self._pull.get(site, 0) <= 0

    @cached_property
    def _pull(self) -> dict[int, float]:
        """For each site, the sum of the sines of the directions in which its legs leave."""
        pull: dict[int, float] = defaultdict(float)
        for start, end in (leg for lines in self.days for line in lines for leg in pairwise(line.sites)):
            east, north = self.points[end] - self.points[start]
            rise = math.sin(math.atan2(north, east))
            pull[start] += rise
            pull[end] -= rise
        return pull


def map_layout(instance: Instance, plan: Plan, roads: RoadMap | None = None) -> MapLayout:
    """Lay out the plan of an instance that has coordinates."""
    assert instance.coordinates is not None
    points, stretch, axes = instance.coordinates, 1.0, ("x", "y")
    home = float(points[0, 0])
    if instance.geographic:
        points = _near(home, points)
        middle = (points[:, 1].min() + points[:, 1].max()) / 2
        # A degree east shrinks with the latitude.
        stretch, axes = 1 / max(math.cos(math.radians(middle)), 0.01), ("longitude", "latitude")
    roads = roads.simplified() if roads else None

    days = []
    for numbers in routes_by_day(instance, plan):
        routes = [[instance.index[stop] for stop in plan.routes[number - 1].stops] for number in numbers]
        legs = [_legs(points, sites, instance.ids, roads) for sites in routes]
        colours = route_colours([[leg * (1, stretch) for leg in own] for own in legs])
        days.append([Line(*parts) for parts in zip(numbers, routes, legs, colours, strict=True)])
    used = [instance.index[station] for station in plan.stations]
    most_stops = max(sum(len(line.sites) - 2 for line in lines) for lines in days)
    return MapLayout(
        points=points,
        stretch=stretch,
        axes=axes,
        days=days,
        streets=[_near(home, street) for street in roads.streets] if roads else [],
        credit=roads.credit if roads else "",
        built=[site for site in used if instance.station_cost[site] > 0],
        existing=[site for site in used if instance.station_cost[site] == 0],
        unbuilt=sorted(set(instance.stations) - set(used)),
        scale=min(1, max(0.3, (100 / max(most_stops, 1)) ** 0.3)),
    )


def _legs(points: Floats, sites: list[int], ids: Sequence[str], roads: RoadMap | None) -> list[Floats]:
    if roads is None:
        return [points[[start, end]] for start, end in pairwise(sites)]
    return [_near(points[0, 0], roads.leg(ids[start], ids[end])) for start, end in pairwise(sites)]


def _joined(legs: Sequence[Floats]) -> Floats:
    return np.concatenate([legs[0], *(leg[1:] for leg in legs[1:])])


def line_layers(lines: Sequence[Line]) -> list[tuple[float, Line, Floats]]:
    """Pieces of routes, each with its opacity. A large fleet's legs at the depot would hide the rest."""
    if len(lines) <= MANY_ROUTES:
        return [(1, line, line.path) for line in lines]
    pieces: list[tuple[float, Line, Floats]] = []
    for line in lines:
        pieces += [(FAINT, line, line.legs[0]), (FAINT, line, line.legs[-1])]
        if inner := line.legs[1:-1]:
            pieces.append((1, line, _joined(inner)))
    return pieces


def _near(longitude: float, positions: Floats) -> Floats:
    """The positions within half a turn of a longitude, so that they stay together over the antimeridian."""
    moved = np.array(positions, dtype=float)
    moved[:, 0] -= 360 * np.round((moved[:, 0] - longitude) / 360)
    return moved
