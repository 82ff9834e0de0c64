"""The page's map, as Plotly traces in their JSON form. `map.js` puts one day's together at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp.report import colours
from bsslrp.report.colours import INK
from bsslrp.report.decision import DayRow, Decision
from bsslrp.report.layout import FAINT, MANY_ROUTES, Line, MapLayout
from bsslrp.report.page.assumptions import opening_hours
from bsslrp.report.page.charts import Spec, chart_of, plain
from bsslrp.report.schedule import Stop, Tour, has_clock
from bsslrp.report.words import clock, count, duration, number, short, units_of

MOST_CANDIDATES = 1000
MOST_SITES_IN_A_HOVER = 4
DIGITS = 5  # of a coordinate, after the first of the map's width


def map_chart(instance: Instance, shape: MapLayout, decision: Decision) -> Spec:
    """The figure with what lies underneath on every day, and each day's routes and markers."""
    streets = _backdrop("main streets", shape.streets, shape, color=colours.STREET_COLOUR, width=1.2)
    chart = chart_of(streets, *shape.axes)
    corners = shape.corners
    margin = 0.06 * np.ptp(corners, axis=0).max() or 0.01
    for name, (low, high) in zip(("xaxis", "yaxis"), corners.T.tolist(), strict=True):
        chart["layout"][name] |= {"range": [low - margin, high + margin], "showgrid": not shape.streets}
        if instance.geographic:
            chart["layout"][name] |= {"title": None, "ticksuffix": "°"}
    chart["layout"]["yaxis"] |= {"scaleanchor": "x", "scaleratio": shape.stretch}
    chart["layout"]["margin"]["t"] = 56  # the buttons get a line of their own above the legend
    chart["layout"]["legend"] = {"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"}
    chart["layout"]["dragmode"] = "pan"
    legs = _leg_table(shape)
    places = {ends: place for place, ends in enumerate(legs)}
    days = [
        {
            "routes": [
                {"legs": [places[ends] for ends in pairwise(line.sites)], "colour": line.colour}
                for line in lines
            ],
            "spurs": _backdrop(
                "to the nearest road", shape.spurs(lines), shape, color=INK, width=1, dash="2px,2px"
            ),
            "depotOpacity": FAINT if len(lines) > MANY_ROUTES else 1,
            "markers": _markers(instance, shape, lines, _hover_texts(instance, shape, row)),
        }
        for lines, row in zip(shape.days, decision.days, strict=True)
    ]
    return chart | {"legs": list(legs.values()), "days": days, "lineWidth": 2 * max(shape.scale, 0.5)}


def _backdrop(name: str, lines: Sequence[Floats], shape: MapLayout, **style: Any) -> list[Spec]:
    """One trace for all the lines, with a gap after each; or none without lines."""
    if not lines:
        return []
    points = [point for line in lines for point in (*_short(line, shape).tolist(), (None, None))]
    x, y = zip(*points, strict=True)
    return [{"name": name, "x": x, "y": y, "mode": "lines", "line": style, "hoverinfo": "skip"}]


def _leg_table(shape: MapLayout) -> dict[tuple[int, int], list[float]]:
    """Each leg's x and y in turn. The page holds a leg once, however many routes and days drive it."""
    lines = (line for lines in shape.days for line in lines)
    legs = {ends: leg for line in lines for ends, leg in zip(pairwise(line.sites), line.legs, strict=True)}
    return {ends: _short(leg, shape).ravel().tolist() for ends, leg in legs.items()}


def _short(points: Floats, shape: MapLayout) -> Floats:
    """The points with no more digits than a map can show."""
    return points.round(DIGITS - math.floor(math.log10(np.ptp(shape.corners, axis=0).max() or 1)))


def _markers(
    instance: Instance, shape: MapLayout, lines: Sequence[Line], hover: dict[int, str]
) -> list[Spec]:
    def sites(name: str, members: Sequence[int], **marker: Any) -> Spec:
        x, y = _short(shape.points[list(members)], shape).T.tolist()
        trace = {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker}
        return trace | {"hovertext": [hover[site] for site in members], "hoverinfo": "text"}

    def named(trace: Spec, members: Sequence[int]) -> Spec:
        sides = ["top center" if shape.has_room_above(site) else "bottom center" for site in members]
        texts = [plain(short(instance.ids[site])) for site in members]
        return trace | {
            "mode": "markers+text",
            "text": texts,
            "textposition": sides,
            "textfont": {"shadow": "auto"},
        }

    small, large = max(shape.scale, 0.45), max(shape.scale, 0.75)
    unbuilt = sites(
        "candidate, not used",
        shape.unbuilt,
        symbol="triangle-up-open",
        size=12 * small,
        color=colours.UNBUILT_COLOUR,
    )
    if len(shape.unbuilt) > MOST_CANDIDATES:
        unbuilt["visible"] = "legendonly"  # they would bury the customers; the legend brings them back

    route_of = {s: place for place, line in enumerate(lines) for s in line.sites if s in instance.customers}
    shades = [lines[place].colour for place in route_of.values()]
    customers = sites("customer", list(route_of), size=7 * small, color=shades)
    traces = [unbuilt, customers | {"customdata": list(route_of.values())}]

    outline = {"color": INK, "width": 1}
    for name, members, colour in (
        ("existing station", shape.existing, colours.EXISTING_COLOUR),
        ("station to build", shape.built, colours.BUILT_COLOUR),
    ):
        trace = sites(name, members, symbol="triangle-up", size=17 * large, color=colour, line=outline)
        traces.append(named(trace, members) if set(members) <= set(shape.labelled) else trace)
    depots = sites("depot", instance.depots, symbol="square", size=13 * large, color=INK)
    return [*traces, named(depots, instance.depots) if instance.num_depots > 1 else depots]


def _hover_texts(instance: Instance, shape: MapLayout, row: DayRow) -> dict[int, str]:
    """The hover text of every site that is on the map on this day."""
    details = {site: ["depot"] for site in instance.depots}
    for tour in row.tours:
        details |= {stop.site: _visit_details(instance, tour, stop) for stop in tour.deliveries}
    units = units_of(instance)
    roles = {"candidate, not used": shape.unbuilt, "existing": shape.existing, "to build": shape.built}
    for role, members in roles.items():
        for site in members:
            kind = "charger" if instance.charge_time[site] else "swap station"
            details[site] = [f"{kind}: {role}", f"cost {units.money(instance.station_cost[site])}"]
    for site, visits in Counter(stop.site for tour in row.tours for stop in tour.refills).items():
        refills = count(visits, "charge" if instance.charge_time[site] else "swap")
        details[site].append(refills + (" on this day" if instance.days else ""))
    texts = {
        site: "<br>".join([f"<b>{plain(instance.ids[site])}</b>", *map(plain, lines)])
        for site, lines in details.items()
    }
    return _merge_shared_places(shape, texts)


def _visit_details(instance: Instance, tour: Tour, stop: Stop) -> list[str]:
    vehicle = f" ({tour.vehicle.id})" if len(instance.vehicles) > 1 else ""
    lines = [f"route {tour.number}{vehicle}, stop {stop.number}", f"demand {number(stop.demand)}"]
    if stop.arrival is not None:
        lines.append(
            f"arrives at {clock(stop.arrival)}"
            if has_clock(instance)
            else f"arrives after {duration(stop.arrival)}"
        )
    if hours := opening_hours(instance, stop.site):
        lines.append(f"open {hours}")
    if stop.battery_percent is not None:
        lines.append(f"battery {stop.battery_percent:.0f} %")
    return lines


def _merge_shared_places(shape: MapLayout, details: dict[int, str]) -> dict[int, str]:
    """Only one of the markers in one place can be hovered over, so each speaks for them all."""
    places = dict(zip(details, map(tuple, shape.points[list(details)].tolist()), strict=True))
    shared: dict[tuple[float, ...], list[str]] = {}
    for site, text in details.items():
        shared.setdefault(places[site], []).append(text)
    for texts in shared.values():
        if hidden := len(texts[MOST_SITES_IN_A_HOVER:]):
            texts[MOST_SITES_IN_A_HOVER:] = [f"and {hidden} more here"]
    return {site: "<br>".join(shared[place]) for site, place in places.items()}
