"""`report.html`: one file that holds its own data, styles and scripts."""

import base64
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from bsslrp.model.fleet import fleet_size
from bsslrp.report import words
from bsslrp.report.choices import station_choices
from bsslrp.report.costs import RUNNING
from bsslrp.report.decision import carried_orders, decision_of, paid_stations
from bsslrp.report.firmness import firmness_of
from bsslrp.report.layout import map_layout
from bsslrp.report.page import charts
from bsslrp.report.page.assumptions import assumptions
from bsslrp.report.page.days import days_data
from bsslrp.report.page.map_chart import map_chart
from bsslrp.report.page.packing import packed
from bsslrp.report.page.timeline import time_axis
from bsslrp.report.pictures.routes import days_by_weight, thumbnail_png
from bsslrp.report.results import Results, Variant, sweep_remarks
from bsslrp.report.schedule import Timetable, timetables_of
from bsslrp.report.tiles import Tiles
from bsslrp.report.topics import topics_of
from bsslrp.roads.shapes import RoadMap
from bsslrp.solvers import IN_WORDS
from bsslrp.version import __version__


def report_html(
    results: Results,
    roads: RoadMap | None = None,
    tiles: Tiles | None = None,
    timetables: Sequence[Timetable] | None = None,
) -> str:
    """The text of the page. A caller that has the plan's timetables already may pass them."""
    instance, plan = results.instance, results.plan
    timetables = timetables_of(instance, plan) if timetables is None else timetables
    decision, axis = decision_of(instance, plan, timetables), time_axis(timetables)
    shape = None if instance.coordinates is None else map_layout(instance, plan, roads)
    figures: dict[str, Any] = {"map": map_chart(instance, shape)} if shape else {}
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
        units=words.units_of(instance),
        assumptions=assumptions(instance),
        firmness=firmness_of(instance, plan, results.station_sets),
        choices=station_choices(results.variants) if results.kind == "sweep" else [],
        remarks=sweep_remarks(results.variants) if results.kind == "sweep" else [],
        methods=IN_WORDS,
        has=topics_of(instance),
        running_parts=RUNNING,
        first_day=days_by_weight(instance)[0],
        time_axis=axis,
        schedule=days_data(instance, decision, shape, axis),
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
    units = words.units_of(results.instance)
    environment.filters |= {
        "number": words.number,
        "kwh": words.kwh,
        "counted": words.count,
        "some": words.some,
        "clock": words.clock if topics_of(results.instance).clock else words.hours_and_minutes,
        "duration": lambda minutes: words.duration(minutes).replace(" ", "\N{NO-BREAK SPACE}"),
        "money": units.money,
        "exact": partial(units.money, exact=True),
        "distance": units.length,
        "fixed": lambda value, digits=2: f"{value:,.{digits}f}",
        "shift": lambda kind: words.hours(kind.earliest, kind.latest),
        "fleet_size": fleet_size,
        "carried_orders": lambda shown: carried_orders(shown.instance, shown.plan),
        "new_stations": lambda variant: len(paid_stations(variant.instance, variant.plan.stations)),
        "thumbnail": _thumbnail,
    }
    environment.tests["finite"] = math.isfinite
    return environment


def _thumbnail(variant: Variant) -> str:
    assert variant.plan is not None
    return "data:image/png;base64," + base64.b64encode(thumbnail_png(variant.instance, variant.plan)).decode()
