"""The report of the best plan of random tiny instances, under every mix of rules."""

import csv
from dataclasses import replace

import pytest

from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Day
from bsslrp.report.page.document import report_html
from bsslrp.report.pictures.routes import routes_png
from bsslrp.report.results import Results
from bsslrp.report.stops_file import write_stops
from bsslrp.report.summary import plan_lines
from enumeration import optimal_trips
from random_rules import rules_instance
from small_week import week_instance, week_plan


def test_the_stops_add_up_to_the_cost_that_the_page_shows(tmp_path):
    solved = [(i, trips) for i in map(rules_instance, range(12)) if (trips := optimal_trips(i)) is not None]
    assert len(solved) > 5
    for instance, trips in solved:
        plan = checked_plan(instance, trips)
        write_stops(tmp_path / "stops.csv", instance, plan)
        weights = {day.id: day.weight for day in instance.calendar}
        kinds = {kind.id: kind for kind in instance.vehicles}
        total = plan.cost.stations
        for row in csv.DictReader((tmp_path / "stops.csv").read_text().splitlines()):
            if row["action"] == "end":
                kind = kinds[row.get("vehicle") or None]
                total += weights[row.get("day")] * (
                    kind.fixed_cost + kind.cost_per_distance * float(row["distance"])
                )
        assert total == pytest.approx(plan.cost.total, rel=1e-3)
        assert f"{plan.cost.total:,.2f}" in report_html(Results(kind="plan", instance=instance, plan=plan))


def test_a_day_without_orders_is_shown_as_such():
    instance = week_instance()
    instance = replace(instance, days=(*instance.days, Day("Sun", 99, demand={})))
    page = report_html(Results(kind="plan", instance=instance, plan=week_plan()))
    assert "There are no orders on this day." in page
    assert plan_lines(instance, week_plan())[-1].endswith("Sun x 99 (0 routes)")
    assert routes_png(instance, week_plan(), dpi=30).startswith(b"\x89PNG")


def test_dollar_signs_in_a_name_are_no_formula():
    instance = replace(week_instance(), name="fleet_$5_vs_$10")
    assert routes_png(instance, week_plan(), dpi=40).startswith(b"\x89PNG")
