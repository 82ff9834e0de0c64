"""The page's map, as Plotly traces in their JSON form. `map.js` puts one day's together at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp.report import colours
from bsslrp.report.colours import INK
from bsslrp.report.decision import DayRow
from bsslrp.report.layout import FAINT, MANY_ROUTES, MapLayout
from bsslrp.report.names import site_name
from bsslrp.report.page.charts import Spec, chart_of, plain
from bsslrp.report.words import Units, count, number, short

MOST_CANDIDATES = 1000
DIGITS = 5  # of a coordinate, after the first of the map's width


def map_chart(instance: Instance, shape: MapLayout, units: Units) -> Spec:
    """The figure with what is the same on every day."""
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
    x, y = _short(shape.points, shape).T.tolist()
    return chart | {
        "x": x,
        "y": y,
        # The page holds a road once, however many routes and days drive it.
        "roads": {f"{a} {b}": _short(leg, shape).ravel().tolist() for (a, b), leg in shape.roads.items()},
        "markers": _markers(instance, shape),
        "details": list(_details(instance, shape, units).items()),
        "lineWidth": 2 * max(shape.scale, 0.5),
    }


def day_on_map(instance: Instance, shape: MapLayout, day: int, row: DayRow) -> Spec:
    """What the map needs of a day beside its routes' stops."""
    lines = shape.days[day]
    visits = Counter(stop.site for timetable in row.timetables for stop in timetable.refills)
    when = " on this day" if instance.days else ""
    return {
        "colours": [line.colour for line in lines],
        "spurs": _backdrop(
            "to the nearest road", shape.spurs(lines), shape, color=INK, width=1, dash="2px,2px"
        ),
        "depotOpacity": FAINT if len(lines) > MANY_ROUTES else 1,
        "refills": {
            site: count(times, "charge" if instance.is_charger[site] else "swap") + when
            for site, times in visits.items()
        },
    }


def _backdrop(name: str, lines: Sequence[Floats], shape: MapLayout, **style: Any) -> list[Spec]:
    """One trace for all the lines, with a gap after each; or none without lines."""
    if not lines:
        return []
    points = [point for line in lines for point in (*_short(line, shape).tolist(), (None, None))]
    x, y = zip(*points, strict=True)
    return [{"name": name, "x": x, "y": y, "mode": "lines", "line": style, "hoverinfo": "skip"}]


def _short(points: Floats, shape: MapLayout) -> Floats:
    """The points with no more digits than a map can show."""
    return points.round(DIGITS - math.floor(math.log10(np.ptp(shape.corners, axis=0).max() or 1)))


def _markers(instance: Instance, shape: MapLayout) -> list[Spec]:
    """A trace for each kind of site. `markers.js` adds the places, the hover texts and a day's customers."""

    def sites(name: str, members: Sequence[int], **marker: Any) -> Spec:
        return {
            "name": name,
            "sites": list(members),
            "mode": "markers",
            "marker": marker,
            "hoverinfo": "text",
        }

    def named(trace: Spec, members: Sequence[int]) -> Spec:
        sides = ["top center" if shape.has_room_above(site) else "bottom center" for site in members]
        texts = [plain(short(site_name(instance, site))) for site in members]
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

    traces = [unbuilt, sites("customer", [], size=7 * small)]
    traces.append(sites("by carrier", [], symbol="x", size=10 * small, color=colours.CARRIER_COLOUR))

    idle = {
        "symbol": "triangle-up-open",
        "size": 12 * small,
        "color": colours.IDLE_COLOUR,
        "line": {"width": 2},
    }
    traces.append(sites("existing, not used", shape.idle, **idle))
    outline = {"color": INK, "width": 1}
    for name, members, colour in (
        ("existing station", shape.existing, colours.EXISTING_COLOUR),
        ("station to build", shape.built, colours.BUILT_COLOUR),
    ):
        trace = sites(name, members, symbol="triangle-up", size=17 * large, color=colour, line=outline)
        traces.append(named(trace, members) if set(members) <= set(shape.labelled) else trace)
    depots = sites("depot", instance.depots, symbol="square", size=13 * large, color=INK)
    return [*traces, named(depots, instance.depots) if instance.num_depots > 1 else depots]


def _details(instance: Instance, shape: MapLayout, units: Units) -> dict[int, list[str]]:
    """What a hover says of each depot and station, on any day."""
    details = {site: ["depot"] for site in instance.depots}
    roles = {"candidate, not used": shape.unbuilt, "existing": shape.existing, "to build": shape.built}
    roles["existing, not used"] = shape.idle
    for role, members in roles.items():
        for site in members:
            kind = "charger" if instance.is_charger[site] else "swap station"
            details[site] = [f"{kind}: {role}", f"cost {units.money(instance.station_cost[site])}"]
    for site, lines in details.items():
        if instance.power[site] > 0:
            lines.append(f"{number(instance.power.item(site))} kW")
        for price, when in (
            (instance.daily_cost, "upkeep {} a day"),
            (instance.stop_cost, "fee {} a refill"),
        ):
            if price[site]:
                lines.append(when.format(units.price(price[site])))
    return details
