"""`plan.geojson`: the sites as points and the routes as lines, after RFC 7946."""

import json
import math
from itertools import pairwise
from typing import Any

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.tables import route_stops, swap_stations

Position = list[float]


def plan_geojson(instance: Instance, plan: Plan) -> str:
    """The file's text, with a line per feature. The instance must be geographic."""
    assert instance.coordinates is not None
    positions = [[math.remainder(lon, 360), lat] for lon, lat in instance.coordinates.tolist()]
    routes = route_stops(instance, plan)
    visits = {stop.id: stop for route in routes for stop in route if stop.action == "deliver"}
    swaps = {station.id: station.swaps for station in swap_stations(instance, routes)}

    features = []
    for number, route in enumerate(plan.routes, 1):
        lines = _cut_at_antimeridian([positions[instance.index[stop]] for stop in route.stops])
        shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        minutes = route.minutes if instance.has_times else None
        details = {"stops": route.stops, "load": route.load, "length": route.length, "minutes": minutes}
        features.append(_feature(*shape, kind="route", route=number, **details))
    for site, name in enumerate(instance.ids):
        if site in instance.customers:
            stop = visits[name]
            details = {"kind": "customer", "route": stop.route, "stop": stop.stop, "demand": stop.demand}
        elif site == 0:
            details = {"kind": "depot", "swaps": swaps.get(name, 0)}
        else:
            cost = float(instance.station_cost[site])
            details = {"kind": "station", "built": name in swaps, "swaps": swaps.get(name, 0), "cost": cost}
        features.append(_feature("Point", positions[site], id=name, **details))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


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
