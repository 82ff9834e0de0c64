"""`report.html`: one file that holds its own data, styles and scripts."""

import base64
import math
from dataclasses import asdict
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from bsslrp.report import layout
from bsslrp.report.page import charts
from bsslrp.report.page.map_chart import map_chart
from bsslrp.report.pictures.routes import thumbnail_png
from bsslrp.report.results import Results, Variant
from bsslrp.report.tables import route_stops, station_choices, swap_stations
from bsslrp.version import __version__


def report_html(results: Results) -> str:
    """The text of the page."""
    instance, plan = results.instance, results.plan
    routes = route_stops(instance, plan)
    stations = swap_stations(instance, routes)
    figures: dict[str, Any] = {}
    if instance.coordinates is not None:
        figures["map"] = map_chart(instance, layout.map_layout(instance, plan), routes, stations)
    if results.costs:
        figures["costs"] = charts.cost_chart(results)
    if results.weights:
        figures["weights"] = charts.weights_chart(results.weights)
    if results.variants:
        figures["parts"] = charts.parts_chart(results.variants)
    vehicle = {
        name: value for name, value in asdict(instance.vehicle).items() if value not in (None, math.inf)
    }
    return (
        _environment()
        .get_template("page.html")
        .render(
            results=results,
            instance=instance,
            plan=plan,
            routes=routes,
            stations=stations,
            choices=station_choices(results.variants),
            vehicle=vehicle,
            figures=figures,
            plotly=get_plotlyjs() if figures else "",
            version=__version__,
        )
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("bsslrp.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": layout.number,
        "counted": layout.count,
        "fixed": lambda value, digits=2: f"{value:,.{digits}f}",
        "thumbnail": _thumbnail,
    }
    return environment


def _thumbnail(variant: Variant) -> str:
    assert variant.plan is not None
    return "data:image/png;base64," + base64.b64encode(thumbnail_png(variant.instance, variant.plan)).decode()
