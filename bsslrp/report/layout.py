"""Where sites and routes lie on a map and in which colours, the same on the page and in the pictures."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp.model.plan import Plan

LINE_COLOURS = (
    *("#1f77b4", "#e8740c", "#2a9d48", "#c2408f", "#12a5b5"),
    *("#8c564b", "#7b5fc9", "#a09a12", "#d1342f", "#4d6273"),
)
INK = "#1b2430"
BUILT_COLOUR = "#ffd43b"
UNBUILT_COLOUR = "#858f9c"
COST_COLOURS = {"stations": "#e6b000", "distance": "#1f77b4", "vehicles": "#4d6273"}
MOST_LABELS = 25
MANY_ROUTES = 30


@dataclass(frozen=True)
class MapLayout:
    """Sites are indices into `points`."""

    points: Floats
    stretch: float  # the length on paper of a unit of y, in units of x
    axes: tuple[str, str]
    routes: list[list[int]]  # from the depot to the depot
    colours: list[str]  # by route
    customer_routes: list[int]  # each customer's index into `routes`
    built: list[int]
    unbuilt: list[int]
    scale: float  # of markers and lines: 1 on a sparse map, less on a crowded one

    def has_room_above(self, site: int) -> bool:
        """Whether a site's legs mostly leave downwards, so that its label is better above it than below."""
        legs = [leg for route in self.routes for leg in pairwise(route) if site in leg]
        east, north = (self.points[[a + b - site for a, b in legs]] - self.points[site]).T
        return bool(np.sin(np.arctan2(north, east)).sum() <= 0)


def map_layout(instance: Instance, plan: Plan) -> MapLayout:
    """Lay out the plan of an instance that has coordinates."""
    assert instance.coordinates is not None
    points, stretch, axes = instance.coordinates.copy(), 1.0, ("x", "y")
    if instance.geographic:
        # Keep sites together across the antimeridian. A degree east shrinks with the latitude.
        points[:, 0] -= 360 * np.round((points[:, 0] - points[0, 0]) / 360)
        middle = (points[:, 1].min() + points[:, 1].max()) / 2
        stretch, axes = 1 / max(math.cos(math.radians(middle)), 0.01), ("longitude", "latitude")
    routes = [[instance.index[stop] for stop in route.stops] for route in plan.routes]
    built = [instance.index[station] for station in plan.stations]
    route_of = {site: index for index, route in enumerate(routes) for site in route}
    return MapLayout(
        points=points,
        stretch=stretch,
        axes=axes,
        routes=routes,
        colours=_route_colours(points, routes),
        customer_routes=[route_of[site] for site in instance.customers],
        built=built,
        unbuilt=sorted(set(instance.stations) - set(built)),
        scale=min(1, max(0.3, (100 / instance.num_customers) ** 0.3)),
    )


def line_colour(place: int) -> str:
    return LINE_COLOURS[place % len(LINE_COLOURS)]


def is_dashed(place: int) -> bool:
    """Whether a curve is dashed, to tell it from an earlier one of its colour."""
    return place // len(LINE_COLOURS) % 2 == 1


def line_layers(routes: list[list[int]], fleet: int) -> list[tuple[float, list[list[int]]]]:
    """Paths by opacity. Where a large fleet's legs meet at the depot, they would hide the rest."""
    if fleet <= MANY_ROUTES:
        return [(1, routes)]
    depot_legs = [[route[1], 0, route[-2]] for route in routes]
    return [(0.2, depot_legs), (1, [route[1:-1] for route in routes])]


def number(value: float | None) -> str:
    """A quantity for a reader: two decimals at most, unless it is tiny."""
    if value is None:
        return ""
    return f"{value:.2g}" if 1e-9 < value < 0.1 else f"{value:,.2f}".rstrip("0").rstrip(".")


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def short(name: str, most: int = 28) -> str:
    """A name on one line, short enough to be a label."""
    line = "".join(letter if letter.isprintable() else " " for letter in name)
    return line if len(line) <= most else line[: most - 1] + "…"


def _route_colours(points: Floats, routes: list[list[int]]) -> list[str]:
    """Deal the colours by bearing from the depot, so that neighbouring routes differ."""
    offsets = np.array([points[route].mean(axis=0) - points[0] for route in routes])
    order = np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))
    return [line_colour(place) for place in np.argsort(order)]
