"""Where sites and routes lie on a map, the same on the page and in the pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp.model.plan import Plan
from bsslrp.report.colours import Legs, route_colours
from bsslrp.report.schedule import carried_by_day, routes_by_day
from bsslrp.roads.shapes import RoadMap

MOST_LABELS = 25
MANY_ROUTES = 30
FAINT = 0.2
OFF_ROAD = 0.001  # degrees of latitude, about 110 m

Routes = dict[int, list[int]]  # the sites of each route, by its number
Roads = dict[tuple[int, int], Floats]  # the points from one site to another


class Line(NamedTuple):
    """One route as it is drawn."""

    number: int  # in the plan, from 1
    sites: list[int]  # from the depot to the depot
    legs: Legs  # the points from each stop to the next
    colour: str

    @property
    def path(self) -> Floats:
        return _joined(self.legs)


class DayLines:
    """The routes of each day of the calendar. A day is laid out on demand, as a picture shows only a few."""

    def __init__(self, days: list[Routes], points: Floats, roads: Roads, stretch: float) -> None:
        self.routes, self._points, self._roads, self._stretch = days, points, roads, stretch

    def __getitem__(self, day: int) -> list[Line]:
        routes = self.routes[day]
        legs = [self._legs(sites) for sites in routes.values()]
        colours = route_colours(legs, self._stretch)
        return [Line(*parts) for parts in zip(routes, routes.values(), legs, colours, strict=True)]

    def _legs(self, sites: list[int]) -> Legs:
        if self._roads:
            return [self._roads[ends] for ends in pairwise(sites)]
        return self._points.take(list(pairwise(sites)), axis=0)


@dataclass(frozen=True)
class MapLayout:
    """Sites are indices into `points`."""

    points: Floats
    stretch: float  # the length on paper of a unit of y, in units of x
    axes: tuple[str, str]
    days: DayLines
    roads: Roads  # empty if legs are drawn straight
    streets: list[Floats]
    credit: str  # for the roads, if any are drawn
    built: list[int]
    existing: list[int]  # the stations that cost nothing and are used
    idle: list[int]  # those that cost nothing and are not
    unbuilt: list[int]
    carried: list[list[int]]  # for each day, the customers that a carrier serves
    scale: float  # of markers and lines: 1 on a sparse map, less on a crowded one

    @property
    def labelled(self) -> list[int]:
        """The stations whose names are written on the map."""
        fitting = (sites for sites in (self.built + self.existing, self.built) if len(sites) <= MOST_LABELS)
        return next(fitting, [])

    @cached_property
    def corners(self) -> Floats:
        """The lowest and the highest point of the box around all sites and routes."""
        points = np.concatenate([self.points, *self.roads.values()])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def spurs(self, lines: Sequence[Line]) -> list[Floats]:
        """The gaps between the roads and the stops that lie far from them, which would look unserved."""
        if not self.roads:
            return []
        ends = {site: leg[-1] for line in lines for site, leg in zip(line.sites[1:], line.legs, strict=True)}
        gaps = (np.array([end, self.points[site]]) for site, end in ends.items())
        return [gap for gap in gaps if math.hypot(*(gap[1] - gap[0]) / (self.stretch, 1)) > OFF_ROAD]

    def has_room_above(self, site: int) -> bool:
        """Whether a site's legs mostly leave downwards, so that its label is better above it than below."""
        return bool(self._pull[site] <= 0)

    @cached_property
    def _pull(self) -> Floats:
        """For each site, the sum of the sines of the directions in which its legs leave."""
        starts, ends = np.array(_all_legs(self.days.routes), dtype=int).reshape(-1, 2).T
        east, north = (self.points[ends] - self.points[starts]).T
        rises, pull = np.sin(np.arctan2(north, east)), np.zeros(len(self.points))
        np.add.at(pull, starts, rises)
        np.subtract.at(pull, ends, rises)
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

    days = [
        {number: [instance.index[stop] for stop in plan.routes[number - 1].stops] for number in numbers}
        for numbers in routes_by_day(instance, plan)
    ]
    ids, ways = instance.ids, {}
    if roads:
        ways = {(a, b): _near(home, roads.leg(ids[a], ids[b])) for a, b in dict.fromkeys(_all_legs(days))}
    used = [instance.index[station] for station in plan.stations]
    unused = sorted(set(instance.stations) - set(used))
    most_stops = max(sum(len(sites) - 2 for sites in routes.values()) for routes in days)
    return MapLayout(
        points=points,
        stretch=stretch,
        axes=axes,
        days=DayLines(days, points, ways, stretch),
        roads=ways,
        streets=[_near(home, street) for street in roads.streets] if roads else [],
        credit=roads.credit if roads else "",
        built=[site for site in used if instance.station_cost[site] > 0],
        existing=[site for site in used if instance.station_cost[site] == 0],
        idle=[site for site in unused if instance.station_cost[site] == 0],
        unbuilt=[site for site in unused if instance.station_cost[site] > 0],
        carried=[[order.site for order in day] for day in carried_by_day(instance, plan)],
        scale=min(1, max(0.3, (100 / max(most_stops, 1)) ** 0.3)),
    )


def _all_legs(days: Sequence[Routes]) -> list[tuple[int, int]]:
    return [ends for routes in days for sites in routes.values() for ends in pairwise(sites)]


def _joined(legs: Legs) -> Floats:
    return np.concatenate([legs[0], *(leg[1:] for leg in legs[1:])])


def line_layers(lines: Sequence[Line]) -> list[tuple[float, Line, Floats]]:
    """Pieces of routes with their opacity. A large fleet's legs at the depot are faint, to show the rest."""
    if len(lines) <= MANY_ROUTES:
        return [(1, line, line.path) for line in lines]
    pieces: list[tuple[float, Line, Floats]] = []
    for line in lines:
        for leaves, returns in pairwise(at for at, site in enumerate(line.sites) if site == line.sites[0]):
            pieces += [(FAINT, line, line.legs[leaves]), (FAINT, line, line.legs[returns - 1])]
            if len(inner := line.legs[leaves + 1 : returns - 1]):
                pieces.append((1, line, _joined(inner)))
    return pieces


def _near(longitude: float, positions: Floats) -> Floats:
    """The positions within half a turn of a longitude, so that they stay together over the antimeridian."""
    moved = np.array(positions, dtype=float)
    moved[:, 0] -= 360 * np.round((moved[:, 0] - longitude) / 360)
    return moved
