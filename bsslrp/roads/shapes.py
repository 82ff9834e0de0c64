"""The shape of each leg of a plan along the roads, and the streets around them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.formats.matrices.straight import kilometres_per_unit
from bsslrp.model.instance import Floats, Instance
from bsslrp.model.plan import Plan
from bsslrp.roads.bindings import Bindings
from bsslrp.roads.engine import Display, Engine, OsrmError, Point, anchors_of, not_osrm, points_of
from bsslrp.roads.measure import open_engine
from bsslrp.roads.sites import OUTSIDE
from bsslrp.roads.source import CREDIT, CREDIT_URL, Source
from bsslrp.roads.streets import main_streets
from bsslrp.roads.thinning import thinned

Leg = tuple[str, str]  # the ids of its origin and its target

MOST_POINTS = 120_000
_STOPS_A_REQUEST = 22  # with the anchors, within the 25 that hosted servers allow
_MARGIN = 0.6  # of the sites' larger extent, since a window is seldom as square as they lie
_TOLERANCE = 0.02  # the share by which the drawn roads may differ from the plan's distances unremarked


@dataclass(frozen=True)
class RoadMap:
    """What a report draws. Every line is an array with a row of longitude and latitude per point."""

    places: dict[str, Point]
    legs: dict[Leg, Floats]
    streets: list[Floats] = field(default_factory=list)
    warnings: tuple[str, ...] = ()
    credit: str = CREDIT
    credit_url: str = CREDIT_URL

    def leg(self, origin: str, target: str) -> Floats:
        """The way along the roads, or the straight line where there is none."""
        shape = self.legs.get((origin, target))
        return np.array([self.places[origin], self.places[target]]) if shape is None else shape

    def line(self, stops: Sequence[str]) -> Floats:
        """A whole route. It passes each stop on the road, so it is as long as OSRM's distances."""
        return _without_repeats(np.concatenate([self.leg(*leg) for leg in pairwise(stops)]))

    def simplified(self) -> "RoadMap":
        """The same with few enough points for a page."""
        return replace(
            self, legs=dict(zip(self.legs, thinned(list(self.legs.values()), MOST_POINTS), strict=True))
        )


def road_map(instance: Instance, plans: Iterable[Plan], source: Source, display: Display) -> RoadMap:
    """Ask OSRM for every leg of these plans."""
    points = points_of(instance)
    places, anchors = dict(zip(instance.ids, points, strict=True)), anchors_of(points)
    engine = open_engine(source, display)
    routes = list(dict.fromkeys(route.stops for plan in plans for route in plan.routes))
    found: dict[Leg, tuple[Floats, float] | None] = {}
    for number, stops in enumerate(routes, 1):
        for start in range(0, len(stops) - 1, _STOPS_A_REQUEST - 1):
            part = stops[start : start + _STOPS_A_REQUEST]
            if any(leg not in found for leg in pairwise(part)):
                shapes = _shapes(engine, [places[stop] for stop in part], anchors)
                found.update(zip(pairwise(part), shapes, strict=True))
        display.progress("Asking OSRM for the shapes of the routes", number / len(routes))
    legs = {leg: shape[0] for leg, shape in found.items() if shape}
    streets = []
    if isinstance(engine, Bindings):
        display.progress("Reading the streets", None)
        drawn = np.concatenate([np.array(points), *legs.values()])
        margin = _MARGIN * max(np.ptp(drawn, axis=0).max(), 0.01)
        box = np.array([drawn.min(axis=0) - margin, drawn.max(axis=0) + margin]).round(2)
        streets = main_streets(Path(source.name), box, engine.folder)
    return RoadMap(places, legs, streets, tuple(_warnings(instance, found)))


def _shapes(engine: Engine, stops: list[Point], anchors: list[Point]) -> list[tuple[Floats, float] | None]:
    """The line and the metres of each leg between these stops; None where there is no road."""
    # The way from the anchors is asked for only so that the stops land where they did in the table.
    for lead in [anchors, anchors[:1]] + [[]] * (len(stops) == 2):
        try:
            return _legs(engine.route([*lead, *stops]), len(lead), len(stops), engine.name)
        except OsrmError as error:
            if error.code not in ("NoRoute", "NoSegment", "TooBig") or (error.code == "TooBig" and not lead):
                raise
    if len(stops) == 2:
        return [None]
    middle = len(stops) // 2
    return _shapes(engine, stops[: middle + 1], anchors) + _shapes(engine, stops[middle:], anchors)


def _legs(answer: Any, skipped: int, stops: int, source: str) -> list[tuple[Floats, float] | None]:
    try:
        legs = list(answer["routes"][0]["legs"])[skipped:]
        snaps = [point["distance"] if "distance" in point else 0 for point in answer["waypoints"]]  # noqa: SIM401
        is_outside = [snap > OUTSIDE for snap in snaps[skipped:]]
        shapes: list[tuple[Floats, float] | None] = []
        for at, leg in zip(range(stops - 1), legs, strict=True):
            points = [list(point) for step in leg["steps"] for point in step["geometry"]["coordinates"]]
            line = _without_repeats(np.array(points, dtype=np.float64).reshape(len(points), 2))
            if not (np.abs(line) <= 180).all():
                raise ValueError
            shapes.append(None if is_outside[at] or is_outside[at + 1] else (line, float(leg["distance"])))
    except (LookupError, TypeError, ValueError) as error:
        raise not_osrm(source, "it has no route with a shape for each leg") from error
    return shapes


def _without_repeats(line: Floats) -> Floats:
    """A line keeps two points even if it has no length, as GeoJSON demands."""
    result: Floats = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    return result if len(result) > 1 else line[[0, 0]]


def _warnings(instance: Instance, found: dict[Leg, tuple[Floats, float] | None]) -> Iterator[str]:
    if missing := [leg for leg, shape in found.items() if shape is None]:
        yield (
            f"the map has no road for {len(missing):,} of the legs, such as {' to '.join(missing[0])}; "
            "they are drawn straight"
        )
    metres = {leg: shape[1] for leg, shape in found.items() if shape}
    planned = sum(float(instance.distances(*(instance.index[stop] for stop in leg))) for leg in metres)
    drawn = sum(metres.values()) / 1000 / kilometres_per_unit(instance)
    if planned and abs(drawn - planned) > _TOLERANCE * planned + 0.05:
        basis = "other distances" if instance.distance == "matrix" else "straight lines"
        yield (
            f"the roads are {abs(drawn / planned - 1):.0%} {'longer' if drawn > planned else 'shorter'} "
            f"than the plan says, since it was made on {basis}. Its ranges and times may not hold on them; "
            "give --osm or --osrm to run, to plan on these roads"
        )
