"""Trips, pickups, shifts, releases and carriers in the summary, the tables and the pictures."""

import csv
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import bsslrp
from bsslrp.model.checker import checked_plan
from bsslrp.model.plan import RELOAD
from bsslrp.report.decision import decision_of
from bsslrp.report.geojson import plan_geojson
from bsslrp.report.page.assumptions import assumptions
from bsslrp.report.page.charts import parts_chart
from bsslrp.report.page.document import report_html
from bsslrp.report.results import Results, Variant
from bsslrp.report.savings import savings_of
from bsslrp.report.schedule import timetables_of
from bsslrp.report.stops_file import write_stops
from bsslrp.report.summary import plan_lines
from bsslrp.report.writer import write_report
from enumeration import optimal_trips
from random_trips import random_trips_instance
from rule_samples import at, instance_of
from small_shifts import REMOTE, shifts_instance, shifts_plan


def stops_of(folder, instance, plan):
    write_stops(folder / "stops.csv", instance, plan)
    return list(csv.DictReader((folder / "stops.csv").read_text().splitlines()))


def test_the_summary_counts_trips_and_carriers():
    instance = shifts_instance()
    assert plan_lines(instance, shifts_plan(instance)) == [
        "Total cost  1060.00 EUR",
        "  stations     0.00  (0 built)",
        "  distance   480.00  (480.00 driven in 4 days)",
        "  vehicles   400.00  (1 used)",
        "  carriers   180.00  (4 orders in 4 days)",
        "Stations    none",
        "Vehicles    1",
        "Trips       3 on 2 routes, and at most 2 on one",
        f"By carrier  {REMOTE}",
        "Days        Mon x 3 (1 route), Sat x 1 (1 route)",
    ]


def test_stops_show_trips_loads_waiting_and_each_days_own_hours(tmp_path):
    instance = shifts_instance()
    rows = stops_of(tmp_path, instance, shifts_plan(instance))
    columns = "day id action trip demand pickup load wait_minutes departure earliest latest release charge"
    assert [",".join(row[name] for name in columns.split()) for row in rows] == [
        "Mon,depot,start,1,0,0,8,0,08:00,08:00,,,",
        "Mon,bar,deliver,1,8,9,9,0,08:40,,08:30,,",
        "Mon,depot,reload,2,0,0,7,30,10:00,,,,60",
        "Mon,mill,deliver,2,7,0,0,0,10:40,,,10:00,",
        "Mon,depot,end,2,0,0,0,0,,,11:40,,",
        f"Mon,'{REMOTE},carrier,,2,0,,,,,,,",
        "Sat,depot,start,1,0,0,4,0,10:00,08:00,,,",
        "Sat,bar,deliver,1,4,9,9,0,10:40,10:30,12:00,,",
        "Sat,depot,end,1,0,0,9,0,,,11:40,,",
        f"Sat,'{REMOTE},carrier,,1,0,,,,,,,",
    ]


@pytest.mark.parametrize(("swaps", "reach", "refills"), [(True, 50, 1), (False, 50, 0), (True, None, 0)])
def test_a_reload_is_a_swap_only_if_it_refills(swaps, reach, refills):
    instance = instance_of(
        depot=at("depot", 0, swaps=swaps),
        customers=[at("a", 10, demand=4), at("b", -10, demand=5)],
        vehicle={"capacity": 5, "range": reach, "max_trips": 2},
    )
    plan = checked_plan(instance, [[1, RELOAD, 2]])
    decision = decision_of(instance, plan, timetables_of(instance, plan))
    assert sum(use.visits for use in decision.stations) == decision.days[0].refills == refills
    assert (decision.fleet[0].most_trips, decision.fleet[0].fullest_load) == (2, 5)


def test_geojson_has_trips_and_the_orders_by_carrier():
    instance = shifts_instance()
    sites = np.arange(instance.num_sites)
    degrees = {"coordinates": instance.coordinates / 100, "geographic": True, "distance": "matrix"}
    instance = replace(instance, **degrees, distance_matrix=instance.distances(sites[:, None], sites))
    found = [
        row["properties"] for row in json.loads(plan_geojson(instance, shifts_plan(instance)))["features"]
    ]
    route = {"trips": 2, "reloads": [2], "fullest_loads": [9, 7], "earliest": "08:00", "latest": "11:40"}
    assert route.items() <= found[0].items()
    (mill,) = (row for row in found if row.get("id") == "mill")
    assert (mill["trip"], mill["release"], mill["by_carrier"]) == (2, "10:00", False)
    carried = [(row["id"], row["day"], row["carrier_cost"]) for row in found if row.get("by_carrier")]
    assert carried == [(REMOTE, "Mon", 45), (REMOTE, "Sat", 45)]


def test_the_assumptions_name_every_rule():
    text = " ".join(" ".join(pair) for pair in assumptions(shifts_instance()))
    for words in (
        "up to 3 trips a day, each with that load, and a reload takes 20 min",
        "works 08:00\N{EN DASH}11:40",
        "hold for 1 customer, and differ from day to day",
        "collect from 1 customer",
        "until the goods are ready",
        "the orders of 1 customer, at 45 EUR each",
    ):
        assert words in text
    assert "Further rules" not in text


def test_a_plan_without_a_route_gets_every_file(tmp_path):
    instance = instance_of(customers=[at(REMOTE, 10, demand=2, carrier_cost=45)], vehicle={"max_trips": 2})
    plan = checked_plan(instance, [])
    assert len(write_report(Results(kind="plan", instance=instance, plan=plan), tmp_path)) == 8
    assert plan_lines(instance, plan)[-2:] == ["Vehicles    0", f"By carrier  {REMOTE}"]
    header, row = openpyxl.load_workbook(tmp_path / "stops.xlsx")["stops"].values
    assert {name: cell for name, cell in zip(header, row, strict=True) if cell is not None} == {
        **{"id": REMOTE, "action": "carrier", "demand": 2, "x": 10, "y": 0, "carrier_cost": 45}
    }
    assert "by carrier" in bsslrp.plot(instance, plan, Figure().subplots()).get_legend_handles_labels()[1]


def test_a_sweep_counts_carriers_in_the_running_cost():
    instance = instance_of(
        customers=[at("far", 90, carrier_cost=500)], stations=[at("s", 60, cost=20)], vehicle={"range": 100}
    )
    variants = [
        Variant(f"max-stations={most}", "", limited, checked_plan(limited, routes), "", status="solved")
        for most, routes in enumerate([[], [[2, 1, 2]]])
        for limited in [replace(instance, max_stations=most)]
    ]
    savings = savings_of(variants)
    (step,) = savings.steps
    assert (step.running_saving, step.change) == (320, "adds s; 1 fewer order by carrier")
    assert [
        sum(parts) for parts in zip(*(bar["x"] for bar in parts_chart(variants)["data"]), strict=True)
    ] == [500, 200]
    shown = {"instance": instance, "plan": variants[0].plan, "variants": variants, "savings": savings}
    assert '"Running cost">500.00<' in report_html(Results(kind="sweep", **shown))


def test_the_stops_and_the_days_add_up_to_the_cost_of_random_plans(tmp_path):
    solved = [
        (i, routes) for i in map(random_trips_instance, range(15)) if (routes := optimal_trips(i)) is not None
    ]
    assert len(solved) > 5
    for instance, routes in solved:
        plan = checked_plan(instance, routes)
        days = decision_of(instance, plan, timetables_of(instance, plan)).days
        running = sum(row.day.weight * row.cost for row in days)
        assert running == pytest.approx(plan.cost.total - plan.cost.stations)
        actions = [row["action"] for row in stops_of(tmp_path, instance, plan)]
        assert actions.count("reload") == sum(route.sites.count(RELOAD) for route in routes)
        orders = sum(len(instance.orders(day)[0]) for day in instance.calendar)
        assert actions.count("deliver") + actions.count("carrier") == orders
