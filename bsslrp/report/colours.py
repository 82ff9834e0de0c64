"""The report's colours, and which route gets which."""

import colorsys
from collections import Counter
from collections.abc import Sequence
from itertools import count

import numpy as np
from scipy.spatial import Delaunay

from bsslrp.model.instance import Floats

LINE_COLOURS = (
    *("#1f77b4", "#e8740c", "#2a9d48", "#c2408f", "#12a5b5"),
    *("#8c564b", "#7b5fc9", "#a09a12", "#d1342f", "#4d6273"),
    *("#f28cb1", "#0b5d3b", "#7fb2f0", "#5a1a78", "#7ac943", "#d9a066"),
)
INK = "#1b2430"
BUILT_COLOUR = "#ffd43b"
EXISTING_COLOUR = "#9fe0c0"
IDLE_COLOUR = "#2a9d48"
UNBUILT_COLOUR = "#858f9c"
STREET_COLOUR = "#d5dae0"
CARRIER_COLOUR = "#8f2d56"
COST_COLOURS = {
    "stations": "#e6b000",
    "purchases": "#e8740c",
    "distance": "#1f77b4",
    "vehicles": "#4d6273",
    "wages": "#7fb2f0",
    "fees": "#7b5fc9",
    "upkeep": "#2a9d48",
    "carriers": CARRIER_COLOUR,
}
GOLDEN_TURN = 0.381966

Legs = Sequence[Floats] | Floats  # straight legs fit in one array


def line_colour(place: int) -> str:
    return LINE_COLOURS[place % len(LINE_COLOURS)]


def is_dashed(place: int) -> bool:
    """Whether a curve is dashed, to tell it from an earlier one of its colour."""
    return place // len(LINE_COLOURS) % 2 == 1


def route_colours(routes: Sequence[Legs], stretch: float = 1) -> list[str]:
    """A colour for each route, given as the points of its legs, that none of its neighbours has."""
    if len(routes) <= len(LINE_COLOURS):
        return list(LINE_COLOURS[: len(routes)])
    neighbours = _neighbours(routes, stretch)
    chosen: dict[int, int] = {}
    uses: Counter[int] = Counter()
    for route in sorted(range(len(routes)), key=lambda route: -len(neighbours[route])):
        taken = {chosen[other] for other in neighbours[route] if other in chosen}
        free = [place for place in range(len(LINE_COLOURS)) if place not in taken]
        extra = (place for place in count(len(LINE_COLOURS)) if place not in taken)
        chosen[route] = min(free, key=uses.__getitem__) if free else next(extra)
        uses[chosen[route]] += 1
    return [_colour(chosen[route]) for route in range(len(routes))]


def _neighbours(routes: Sequence[Legs], stretch: float) -> list[set[int]]:
    """Two routes are neighbours where a triangulation of all stops, or of all legs' middles, joins them."""
    neighbours: list[set[int]] = [set() for _ in routes]
    starts, middles = zip(*map(_starts_and_middles, routes), strict=True)
    for samples in ([points[1:] for points in starts], middles):
        owners = np.repeat(np.arange(len(routes)), [len(points) for points in samples])
        points = np.concatenate(samples) * (1, stretch)
        if len(points) > 3:
            # Qhull's option QJ shakes the points a little, so that they may coincide or lie on one line.
            triangles = Delaunay((points - points[0]) / (np.ptp(points) or 1), qhull_options="QJ").simplices
            corners = owners[triangles]
            pairs = np.unique(corners * len(routes) + np.roll(corners, 1, axis=1))
            for pair in pairs.tolist():
                route, other = divmod(pair, len(routes))
                if route != other:
                    neighbours[route].add(other)
                    neighbours[other].add(route)
    return neighbours


def _starts_and_middles(legs: Legs) -> tuple[Floats, Floats]:
    if isinstance(legs, np.ndarray):
        return legs[:, 0], (legs[:, 0] + legs[:, -1]) / 2
    middles = [(leg[len(leg) // 2] + leg[(len(leg) - 1) // 2]) / 2 for leg in legs]
    return np.array([leg[0] for leg in legs]), np.array(middles)


def _colour(place: int) -> str:
    """Routes that are much interwoven need more colours than the palette has."""
    if place < len(LINE_COLOURS):
        return LINE_COLOURS[place]
    parts = colorsys.hls_to_rgb(place * GOLDEN_TURN % 1, (0.28, 0.6)[place % 2], 0.75)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
