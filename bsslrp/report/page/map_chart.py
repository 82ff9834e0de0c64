"""The page's map, as a Plotly figure in its JSON form."""

from collections.abc import Sequence
from typing import Any

from bsslrp.model.instance import Instance
from bsslrp.report import layout
from bsslrp.report.layout import BUILT_COLOUR, INK, UNBUILT_COLOUR, MapLayout, number
from bsslrp.report.page.charts import Spec, chart_of, plain
from bsslrp.report.tables import Station, Stop

MOST_CANDIDATES = 1000
MOST_SITES_IN_A_HOVER = 4
_BACKDROP: Spec = {"showlegend": False, "hoverinfo": "skip"}


def map_chart(
    instance: Instance, shape: MapLayout, routes: Sequence[Sequence[Stop]], stations: Sequence[Station]
) -> Spec:
    """The figure, and each route's points and colour for the script that picks one out."""
    hover = _merge_shared_places(shape, _site_details(instance, routes, stations))
    unbuilt, customers, built, depot = _markers(instance, shape, hover)
    picked = {"name": "picked", "x": [], "y": [], "mode": "lines+markers"} | _BACKDROP
    chart = chart_of([unbuilt, *_route_lines(shape), picked, customers, built, depot], *shape.axes)
    chart["layout"]["yaxis"] |= {"scaleanchor": "x", "scaleratio": shape.stretch}
    chart["layout"]["legend"] = {"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"}
    chart["layout"]["dragmode"] = "pan"
    lines = [shape.points[route].tolist() for route in shape.routes]
    return chart | {"routes": lines, "colours": shape.colours}


def _markers(instance: Instance, shape: MapLayout, hover: Sequence[str]) -> list[Spec]:
    def sites(name: str, members: Sequence[int], **marker: Any) -> Spec:
        x, y = shape.points[list(members)].T.tolist()
        details = {"hovertext": [hover[site] for site in members], "hoverinfo": "text"}
        return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker} | details

    small, large = max(shape.scale, 0.45), max(shape.scale, 0.75)
    unbuilt = sites(
        "candidate, not built",
        shape.unbuilt,
        symbol="triangle-up-open",
        size=12 * small,
        color=UNBUILT_COLOUR,
    )
    if len(shape.unbuilt) > MOST_CANDIDATES:
        unbuilt["visible"] = "legendonly"  # they would bury the customers; the legend brings them back

    colours = [shape.colours[route] for route in shape.customer_routes]
    customers = sites("customer", instance.customers, size=7 * small, color=colours)
    customers["customdata"] = shape.customer_routes

    outline = {"color": INK, "width": 1}
    built = sites(
        "station built", shape.built, symbol="triangle-up", size=17 * large, color=BUILT_COLOUR, line=outline
    )
    if len(shape.built) <= layout.MOST_LABELS:
        built["text"] = [plain(layout.short(instance.ids[site])) for site in shape.built]
        sides = ["top center" if shape.has_room_above(site) else "bottom center" for site in shape.built]
        built |= {"mode": "markers+text", "textposition": sides, "textfont": {"shadow": "auto"}}
    return [unbuilt, customers, built, sites("depot", [0], symbol="square", size=13 * large, color=INK)]


def _route_lines(shape: MapLayout) -> list[Spec]:
    """A trace per colour, not per route, keeps a map of hundreds of routes quick."""
    traces = []
    for colour in dict.fromkeys(shape.colours):
        routes = [route for route, own in zip(shape.routes, shape.colours, strict=True) if own == colour]
        style = {"name": "routes", "mode": "lines", "line": {"color": colour, "width": 2 * shape.scale}}
        for opacity, paths in layout.line_layers(routes, len(shape.routes)):
            points = [point for path in paths for point in (*shape.points[path].tolist(), (None, None))]
            x, y = zip(*points, strict=True)
            traces.append({"x": x, "y": y, "opacity": opacity} | style | _BACKDROP)
    return traces


def _site_details(
    instance: Instance, routes: Sequence[Sequence[Stop]], stations: Sequence[Station]
) -> list[str]:
    """The hover text of every site."""
    swaps = {station.id: station.swaps for station in stations}
    visits = {stop.id: stop for route in routes for stop in route}
    details = []
    for site, name in enumerate(instance.ids):
        if site in instance.customers:
            lines = _visit_details(visits[name])
        else:
            kind = "station built" if name in swaps else "candidate, not built"
            lines = [kind, f"cost {number(instance.station_cost[site])}"] if site else ["depot"]
            if name in swaps:
                lines.append(layout.count(swaps[name], "swap"))
        details.append("<br>".join([f"<b>{plain(name)}</b>", *lines]))
    return details


def _visit_details(stop: Stop) -> list[str]:
    lines = [f"route {stop.route}, stop {stop.stop}", f"demand {number(stop.demand)}"]
    if stop.arrival_minute is not None:
        lines.append(f"arrives at minute {stop.arrival_minute:,.0f}")
    if stop.battery_percent is not None:
        lines.append(f"battery {stop.battery_percent:.0f} %")
    return lines


def _merge_shared_places(shape: MapLayout, details: Sequence[str]) -> list[str]:
    """Only one of the markers in one place can be hovered over, so each speaks for them all."""
    places = [tuple(point) for point in shape.points.tolist()]
    shared: dict[tuple[float, ...], list[str]] = {}
    for place, text in zip(places, details, strict=True):
        shared.setdefault(place, []).append(text)
    for texts in shared.values():
        if hidden := len(texts[MOST_SITES_IN_A_HOVER:]):
            texts[MOST_SITES_IN_A_HOVER:] = [f"and {hidden} more here"]
    return ["<br>".join(shared[place]) for place in places]
