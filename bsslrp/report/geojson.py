"""`plan.geojson`: the sites as points and the routes as lines, after RFC 7946."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import Decision, decision_of
from bsslrp.report.schedule import Tour, has_clock, tours_of
from bsslrp.report.words import hours_and_minutes
from bsslrp.roads.shapes import RoadMap

Position = list[float]


def plan_geojson(instance: Instance, plan: Plan, roads: RoadMap | None = None) -> str:
    """The file's text, with a line per feature. The instance must be geographic."""
    tours = tours_of(instance, plan)
    features = [_route(instance, tour, roads) for tour in tours]
    features += _sites(instance, tours, decision_of(instance, plan, tours))
    credit = f'"attribution": {json.dumps(roads.credit, ensure_ascii=False)}, ' if roads else ""
    return f'{{"type": "FeatureCollection", {credit}"features": [\n' + ",\n".join(features) + "\n]}\n"


def _route(instance: Instance, tour: Tour, roads: RoadMap | None) -> str:
    assert instance.coordinates is not None
    route = tour.route
    path = roads.line(route.stops) if roads else instance.coordinates[[stop.site for stop in tour.stops]]
    lines = _cut_at_antimeridian([_position(*point) for point in path.tolist()])
    shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
    details: dict[str, Any] = {"stops": route.stops, "load": route.load, "length": route.length}
    details |= {"minutes": route.minutes if tour.is_timed else None, "depot": route.stops[0]}
    times = _times(instance, departure=tour.stops[0].departure, arrival=tour.stops[-1].arrival)
    return _feature(*shape, kind="route", route=tour.number, **details, **_labels(tour), **times)


def _sites(instance: Instance, tours: list[Tour], decision: Decision) -> Iterator[str]:
    """A customer has a point for each day on which it is visited, and a bare one if there is none."""
    assert instance.coordinates is not None
    visits: dict[int, list[dict[str, Any]]] = {}
    for tour in tours:
        for stop in tour.deliveries:
            visit = {"route": tour.number, "stop": stop.number, "demand": stop.demand}
            visits.setdefault(stop.site, []).append(
                visit | _labels(tour) | _times(instance, arrival=stop.arrival)
            )
    uses = {use.id: use for use in decision.stations}
    for site, name in enumerate(instance.ids):
        position, use = _position(*instance.coordinates[site].tolist()), uses.get(name)
        if site in instance.customers:
            for visit in visits.get(site, [{}]):
                yield _feature("Point", position, id=name, kind="customer", **visit)
            continue
        details: dict[str, Any] = {"kind": "depot", "swaps": use.visits if use else 0}
        if site in instance.stations:
            cost = float(instance.station_cost[site])
            details |= {"kind": "station", "built": use is not None, "cost": cost, "existing": cost == 0}
        if instance.charge_time.any():
            details["charger"] = bool(instance.charge_time[site] > 0)
        if instance.days:
            details |= {"days": use.days if use else (), "swaps_a_day": use.visits_a_day if use else 0}
        yield _feature("Point", position, id=name, **details)


def _labels(tour: Tour) -> dict[str, str]:
    labels = {"vehicle": tour.vehicle.id, "day": tour.day.id}
    return {key: label for key, label in labels.items() if label is not None}


def _times(instance: Instance, **minutes: float | None) -> dict[str, str]:
    if not has_clock(instance):
        return {}
    return {key: hours_and_minutes(minute) for key, minute in minutes.items() if minute is not None}


def _position(longitude: float, latitude: float) -> Position:
    return [math.remainder(longitude, 360), latitude]


def _feature(shape: str, coordinates: object, /, **properties: Any) -> str:
    geometry = {"type": shape, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties}, ensure_ascii=False)


def _cut_at_antimeridian(positions: list[Position]) -> list[list[Position]]:
    """Section 3.1.9: a viewer would draw an uncut leg the long way round the Earth."""
    lines = [[positions[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge, width = math.copysign(180, lon), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / width if width else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_lon, next_lat])
    return lines
