"""`plan.geojson`: the sites as points and the routes as lines, after RFC 7946."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from bsslrp.model.driving import Order
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import DayRow, Decision, decision_of
from bsslrp.report.schedule import Timetable, timetables_of
from bsslrp.report.topics import topics_of
from bsslrp.report.words import hours_and_minutes
from bsslrp.roads.shapes import RoadMap
from bsslrp.sizing.sizes import SiteSize

Position = list[float]


def plan_geojson(
    instance: Instance, plan: Plan, roads: RoadMap | None = None, sizes: Sequence[SiteSize] = ()
) -> str:
    """The file's text, with a line per feature. The instance must be geographic."""
    timetables = timetables_of(instance, plan)
    features = [_route(instance, timetable, roads) for timetable in timetables]
    features += _sites(instance, decision_of(instance, plan, timetables), {size.id: size for size in sizes})
    credit = f'"attribution": {json.dumps(roads.credit, ensure_ascii=False)}, ' if roads else ""
    return f'{{"type": "FeatureCollection", {credit}"features": [\n' + ",\n".join(features) + "\n]}\n"


def _route(instance: Instance, timetable: Timetable, roads: RoadMap | None) -> str:
    assert instance.coordinates is not None
    route = timetable.route
    path = roads.line(route.stops) if roads else instance.coordinates[[stop.site for stop in timetable.stops]]
    lines = _cut_at_antimeridian([_position(*point) for point in path.tolist()])
    shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
    details: dict[str, Any] = {"stops": route.stops, "load": route.load, "length": route.length}
    details |= {"minutes": route.minutes if timetable.is_timed else None, "depot": route.stops[0]}
    has, vehicle = topics_of(instance), timetable.vehicle
    if has.trips:
        details |= {"trips": len(route.reloads) + 1, "reloads": route.reloads}
    if has.trips or has.pickups:
        details |= {"on_board": route.on_board, "fullest_loads": timetable.fullest_loads}
    if has.kwh:
        details["kwh"] = timetable.kwh_used
    details |= _times(instance, earliest=vehicle.earliest or None, latest=vehicle.latest)
    times = _times(instance, departure=timetable.stops[0].departure, arrival=timetable.stops[-1].arrival)
    return _feature(*shape, kind="route", route=timetable.number, **details, **_labels(timetable), **times)


def _sites(instance: Instance, decision: Decision, sizes: Mapping[str, SiteSize]) -> Iterator[str]:
    """A customer has a point for each day on which it is visited, and a bare one if there is none."""
    assert instance.coordinates is not None
    visits: dict[int, list[dict[str, Any]]] = {}
    for row in decision.days:
        for site, visit in _visits(instance, row):
            visits.setdefault(site, []).append(visit)
    uses = {use.id: use for use in decision.stations}
    has = topics_of(instance)
    for site, name in enumerate(instance.ids):
        position, use = _position(*instance.coordinates[site].tolist()), uses.get(name)
        height = {"elevation": instance.elevation.item(site)} if has.heights else {}
        if site in instance.customers:
            for visit in visits.get(site, [{}]):
                yield _feature("Point", position, id=name, kind="customer", **visit, **height)
            continue
        details: dict[str, Any] = {"kind": "depot", "swaps": use.visits if use else 0}
        if site in instance.stations:
            cost = float(instance.station_cost[site])
            details |= {"kind": "station", "built": use is not None, "cost": cost, "existing": cost == 0}
        if instance.is_charger.any():
            details["charger"] = bool(instance.is_charger[site])
        for key in ("power", "stop_cost", "daily_cost"):
            if (value := getattr(instance, key).item(site)) > 0:
                details[key] = value
        if size := sizes.get(name):
            details |= {"bays": size.bays, "packs": size.packs, "peak_kw": size.peak_kw}
        if has.kwh:
            details["kwh_a_day"] = size.kwh_per_day if size else 0
        if instance.days:
            details |= {"days": use.days if use else (), "swaps_a_day": use.visits_a_day if use else 0}
        yield _feature("Point", position, id=name, **details, **height)


def _visits(instance: Instance, row: DayRow) -> Iterator[tuple[int, dict[str, Any]]]:
    """The site and the properties of each order of a day."""
    has = topics_of(instance)

    def of_order(order: Order, *, by_carrier: bool) -> dict[str, Any]:
        details: dict[str, Any] = {"demand": order.demand}
        details |= {"pickup": order.pickup} if has.pickups else {}
        details |= {"by_carrier": by_carrier} if has.carriers else {}
        return details | _times(instance, release=order.release or None)

    for timetable in row.timetables:
        for stop in timetable.deliveries:
            visit = {"route": timetable.number, "stop": stop.number} | (
                {"trip": stop.trip} if has.trips else {}
            )
            when = _labels(timetable) | _times(instance, arrival=stop.arrival)
            yield stop.site, visit | of_order(stop.order, by_carrier=False) | when
    day = {} if row.day.id is None else {"day": row.day.id}
    for carried in row.carried:
        yield carried.site, of_order(carried.order, by_carrier=True) | {"carrier_cost": carried.cost} | day


def _labels(timetable: Timetable) -> dict[str, str]:
    labels = {"vehicle": timetable.vehicle.id, "day": timetable.day.id}
    return {key: label for key, label in labels.items() if label is not None}


def _times(instance: Instance, **minutes: float | None) -> dict[str, str]:
    if not topics_of(instance).clock:
        return {}
    known = {key: minute for key, minute in minutes.items() if minute is not None and math.isfinite(minute)}
    return {key: hours_and_minutes(minute) for key, minute in known.items()}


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
