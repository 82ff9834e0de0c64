"""Heights, kWh, wages, fees, upkeep and purchases in the summary, the tables and the assumptions."""

import csv
import json
import math
from dataclasses import replace

import pytest

from bsslrp.model.checker import check_stops
from bsslrp.model.plan import StatedRoute
from bsslrp.report.decision import decision_of
from bsslrp.report.firmness import firmness_of
from bsslrp.report.geojson import plan_geojson
from bsslrp.report.page.assumptions import assumptions
from bsslrp.report.page.charts import parts_chart
from bsslrp.report.results import Variant
from bsslrp.report.schedule import timetables_of
from bsslrp.report.stops_file import write_stops
from bsslrp.report.summary import plan_lines
from bsslrp.sizing.sizes import size_plan
from in_process import invoke
from rule_samples import at, instance_of
from small_hills import PLUG, VAN, hills_instance, hills_plan, write_hills

INSTANCE = hills_instance()
PLAN = hills_plan(INSTANCE)


def test_the_summary_splits_the_total():
    assert plan_lines(INSTANCE, PLAN)[:11] == [
        "Total cost     7151.64 EUR",
        "  investment   3500.00",
        "    stations    500.00  (1 built)",
        "    purchases  3000.00  (1 x van)",
        "  running      3651.64",
        "    distance   1260.00  (1260.00 km driven in 10 days)",
        "    vehicles    250.00  (2 used)",
        "    wages      2031.64  (34.86 hours out in 10 days)",
        "    fees         40.00  (10 refills in 10 days)",
        "    upkeep       70.00  (2 stations)",
        "Stations    swap",
    ]


def test_check_splits_the_total_and_knows_a_charger_by_its_power(tmp_path):
    lines = invoke("check", write_hills(tmp_path) / "instance.json", tmp_path).stdout.splitlines()
    running = "distance 1260.000000 + vehicles 250.000000 + wages 2031.640000 + fees 40.000000"
    running += " + upkeep 70.000000"
    assert lines[:3] == [
        f"Cost 7151.640000 = stations 500.000000 + purchases 3000.000000 + {running}",
        "  Investment 3500.000000 = stations 500.000000 + purchases 3000.000000",
        f"  Running cost 3651.640000 = {running}",
    ]
    assert "  It buys 1 x van." in lines
    assert "  It has 2 stops at chargers, 0 of them for a part charge." in lines


def test_the_days_the_stations_and_the_chart_add_up():
    decision, cost = decision_of(INSTANCE, PLAN, timetables_of(INSTANCE, PLAN)), PLAN.cost
    assert sum(row.day.weight * row.cost for row in decision.days) == pytest.approx(cost.running)
    assert [(use.upkeep, use.fees) for use in decision.stations] == [(20, 40), (50, 0)]
    assert size_plan(INSTANCE, PLAN).table()["kwh_per_day"] == pytest.approx([0.3 * 83.164, 0.4 * 15 / 10])
    assert sum(row.purchases for row in decision.fleet) == cost.purchases
    bars = parts_chart([Variant("a", "a", INSTANCE, PLAN, "")])["data"]
    assert sum(bar["x"][0] for bar in bars) == pytest.approx(cost.total)


def test_a_fee_at_a_reload_is_shown_even_if_the_battery_gains_nothing():
    instance = instance_of(
        depot=at("depot", 0, stop_cost=7), vehicle={"max_trips": 2}, customers=[at("a", 5), at("b", 6)]
    )
    plan = check_stops(instance, [StatedRoute(["depot", "a", "depot", "b", "depot"], reloads=[2])]).plan
    uses = decision_of(instance, plan, timetables_of(instance, plan)).stations
    assert [use.fees for use in uses] == [plan.cost.fees] == [7]


def test_the_tables_show_kwh_beside_range(tmp_path):
    write_stops(tmp_path / "stops.csv", INSTANCE, PLAN)
    rows = list(csv.DictReader((tmp_path / "stops.csv").read_text().splitlines()))
    columns = ("action", "range_left", "kwh_left", "charge", "kwh_added", "elevation", "stop_cost")
    assert [",".join(row[name] for name in columns) for row in rows[:4]] == [
        "start,100,30,,,500,",
        "charge,16.84,5.05,83.16,24.95,1500,4",
        "deliver,80,24,,,1500,",
        "end,36.35,10.91,,,500,",
    ]
    table = PLAN.table(INSTANCE)
    assert table["kwh_left"] == pytest.approx([float(row["kwh_left"]) for row in rows], abs=0.006)
    assert table["kwh_added"] == pytest.approx([float(row["kwh_added"] or 0) for row in rows], abs=0.006)
    assert table["elevation"][:2] == [500, 1500] and "kwh_left" not in PLAN.table()


def test_a_kind_without_a_limit_on_its_range_has_no_kwh():
    instance = hills_instance(vehicles=[VAN, {"id": "hired", "speed": 60}])
    plan = hills_plan(instance)
    assert math.isnan(plan.table(instance)["kwh_left"][-1])
    assert size_plan(instance, plan).sites[1].kwh_per_day is None


def test_the_features_carry_heights_prices_and_kwh():
    features = json.loads(plan_geojson(replace(INSTANCE, geographic=True), PLAN))["features"]
    route, *_, plug, swap = (feature["properties"] for feature in features)
    assert route["kwh"] == pytest.approx(0.3 * (83.164 + 20 + 43.65))
    wanted = {"charger": True, "existing": True, "power": 18, "stop_cost": 4, "daily_cost": 2}
    assert plug.items() >= wanted.items() and plug["elevation"] == 1500
    assert not swap["charger"] and "power" not in swap


def test_a_station_with_only_upkeep_is_a_choice():
    firmness = firmness_of(INSTANCE, PLAN, [(PLAN.cost.total + 1, ["swap"])])
    assert [(other.dropped, other.investment) for other in firmness.near] == [((PLUG,), 500)]


def test_the_assumptions_name_every_key_and_what_is_left_out():
    said = dict(assumptions(INSTANCE))
    expected = {
        "Each van": ("30 kWh per 100 km", "at most 50 kW", "3,600 kg", "4.3 km of range", "recovery is 50%"),
        "Batteries.": ("1 to 1.33 min per km", "18 kW", "recharge time of 90 min"),
        "Hills.": ("500 to 1,500 m", "a pass between two stops", "load on board", "given for hired"),
        "Money.": ("bought once", "waiting", "fee of 4 EUR", "2 to 5 EUR on every day"),
    }
    assert [text for lead, texts in expected.items() for text in texts if text not in said[lead]] == []
    assert said["Each van"].endswith("Wages are 60.00 EUR an hour. Its purchase costs 3,000.00 EUR.")
    assert "Further rules." not in said
    assert "--horizon" in dict(assumptions(hills_instance(days=[], stations=[])))["The period is one day."]
