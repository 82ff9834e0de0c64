"""`report.html`: one file that holds its own data, styles and scripts."""

import base64
import math
from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from bsslrp.model.fleet import fleet_size
from bsslrp.report import words
from bsslrp.report.choices import station_choices
from bsslrp.report.costs import INVESTED, RUNNING
from bsslrp.report.decision import carried_orders, decision_of, paid_stations
from bsslrp.report.evaluation_words import evaluation_remarks, headline, remedy
from bsslrp.report.firmness import firmness_of
from bsslrp.report.layout import map_layout
from bsslrp.report.names import host_of, site_name
from bsslrp.report.page import charts
from bsslrp.report.page.assumptions import assumptions
from bsslrp.report.page.days import days_data
from bsslrp.report.page.load_charts import load_charts
from bsslrp.report.page.map_chart import map_chart
from bsslrp.report.page.packing import packed
from bsslrp.report.page.timeline import time_axis
from bsslrp.report.pictures.payback import payback_png
from bsslrp.report.pictures.routes import days_by_weight, thumbnail_png
from bsslrp.report.results import Results, Variant, sweep_remarks
from bsslrp.report.schedule import Timetable, timetables_of
from bsslrp.report.size_words import size_remarks
from bsslrp.report.tiles import Tiles
from bsslrp.report.topics import topics_of
from bsslrp.roads.shapes import RoadMap
from bsslrp.solvers import IN_WORDS
from bsslrp.version import __version__

_SCREEN_DPI = 200


def report_html(
    results: Results,
    roads: RoadMap | None = None,
    tiles: Tiles | None = None,
    timetables: Sequence[Timetable] | None = None,
) -> str:
    """The text of the page. A caller that has the sized plan's timetables already may pass them."""
    results = results.sized()
    instance, plan, sizing, units = results.instance, results.plan, results.sizing, results.units
    assert sizing is not None
    timetables = timetables_of(instance, plan) if timetables is None else timetables
    decision, axis = decision_of(instance, plan, timetables), time_axis(timetables)
    shape = None if instance.coordinates is None else map_layout(instance, plan, roads)
    figures: dict[str, Any] = {"map": map_chart(instance, shape, units)} if shape else {}
    if results.costs:
        figures["costs"] = charts.cost_chart(results)
    if results.weights:
        figures["weights"] = charts.weights_chart(results.weights)
    if results.variants:
        figures["parts"] = charts.parts_chart(results.variants)
    page = _environment(results).get_template("page.html")
    return page.render(
        results=results,
        instance=instance,
        plan=plan,
        decision=decision,
        units=units,
        assumptions=assumptions(instance, plan.cost.total),
        sizes={site.id: site for site in sizing.sites},
        size_remarks=size_remarks(instance, sizing, units),
        load_charts=load_charts(sizing.sites),
        equipment_cost=sizing.equipment_cost,
        firmness=firmness_of(instance, plan, results.station_sets),
        choices=station_choices(results.variants) if results.kind == "sweep" else [],
        remarks=sweep_remarks(results.variants) if results.kind == "sweep" else [],
        methods=IN_WORDS,
        has=topics_of(instance),
        invested_parts=INVESTED,
        running_parts=RUNNING,
        first_day=days_by_weight(instance)[0],
        time_axis=axis,
        schedule=days_data(instance, decision, shape, axis, units),
        roads=roads,
        tiles=(tiles or Tiles()) if instance.geographic else None,
        figures=figures,
        plotly=packed(get_plotlyjs()) if figures else "",
        version=__version__,
    )


def _environment(results: Results) -> Environment:
    environment = Environment(
        loader=PackageLoader("bsslrp.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    instance, units = results.instance, results.units
    environment.filters |= {
        "number": words.number,
        "kwh": words.kwh,
        "counted": words.count,
        "some": words.some,
        "clock": words.clock if topics_of(instance).clock else words.hours_and_minutes,
        "duration": lambda minutes: words.duration(minutes).replace(" ", "\N{NO-BREAK SPACE}"),
        "money": units.money,
        "price": units.price,
        "named": lambda name: site_name(instance, instance.index[name]),
        "host": lambda name: host_of(instance, instance.index[name]),
        "which_days": lambda days: words.which_days(days, len(instance.days)),
        "distance": units.length,
        "fixed": lambda value, digits=2: f"{value:,.{digits}f}",
        "shift": lambda kind: words.hours(kind.earliest, kind.latest),
        "fleet_size": fleet_size,
        "carried_orders": lambda shown: carried_orders(shown.instance, shown.plan),
        "new_stations": lambda variant: len(paid_stations(variant.instance, variant.plan.stations)),
        "thumbnail": _thumbnail,
        "payback_picture": lambda payback: _data_url(payback_png(payback, _SCREEN_DPI)),
        "headline": headline,
        "remarks": evaluation_remarks,
        "remedy": remedy,
    }
    environment.tests["finite"] = math.isfinite
    return environment


def _thumbnail(variant: Variant) -> str:
    assert variant.plan is not None
    return _data_url(thumbnail_png(variant.instance, variant.plan))


def _data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
