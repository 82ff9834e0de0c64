"""Sweeps under the rules of energy and money."""

import csv
import math
from dataclasses import replace

import pytest

from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.model.plan import IndexedRoute
from bsslrp.parallel.world import World
from bsslrp.report.folders import load_results
from bsslrp.report.page.document import report_html
from bsslrp.report.results import Variant
from bsslrp.report.savings import savings_of
from bsslrp.search.settings import Settings
from bsslrp.sweep.cases import Case, offer
from bsslrp.sweep.files import write_sweep
from bsslrp.sweep.safe import try_sets
from bsslrp.sweep.values import parse_values, varied
from in_process import invoke
from rule_samples import at, instance_of
from small_hills import VAN, hills_instance, hills_plan
from small_plan import small_instance
from small_week import week_instance


def cases_of(base, text):
    return [Case(value, varied(base, value), "solved") for value in parse_values(text)]


def kinds_under(base, text):
    return cases_of(base, text)[0].instance.vehicles


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("range=200", [(200, 60), (200, 80)]),
        ("battery=60", [(200, 60), (150, 60)]),
        ("battery=0.5x", [(50, 15), (25, 10)]),
        ("range=inf", [(math.inf, 30), (math.inf, 20)]),
        ("mass=2x", [(100, 30), (50, 20)]),
    ],
)
def test_range_and_battery_change_together(text, expected):
    assert [(kind.range, kind.battery) for kind in kinds_under(hills_instance(), text)] == expected


@pytest.mark.parametrize("text", ["battery=2x", "battery=60"])
def test_a_kind_without_a_battery_gets_none(text):
    base = hills_instance(vehicles=[VAN, {"id": "diesel", "speed": 60}])
    assert [(kind.range, kind.battery) for kind in kinds_under(base, text)] == [(200, 60), (math.inf, None)]


@pytest.mark.parametrize("name", ["mass", "recovery", "max-power", "cost-per-hour", "purchase-cost"])
def test_every_other_key_changes_alone(name):
    base = hills_instance()
    assert kinds_under(base, f"{name}=0.25")[0] == replace(base.vehicles[0], **{name.replace("-", "_"): 0.25})


@pytest.mark.parametrize(
    ("text", "cause"), [("battery=40", "give --battery"), ("mass=9", "elevation"), ("max-power=9", "a power")]
)
def test_a_key_that_could_change_nothing_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        cases_of(small_instance(), text)


def test_a_lent_plan_is_costed_by_part_under_each_value(tmp_path):
    base = hills_instance()
    cases = cases_of(base, "battery=1x,2x")
    offer(hills_plan(base), cases[0], cases)
    base.write(tmp_path / "instance.json")
    write_sweep(tmp_path, cases, set())
    for row in csv.DictReader((tmp_path / "sweep.csv").read_text(encoding="utf-8-sig").splitlines()):
        parts = [
            float(cell) for name, cell in row.items() if name.endswith("_cost") and name != "running_cost"
        ]
        # At the same consumption the same routes charge for as long, so the wages are the same too.
        assert sum(parts) == pytest.approx(float(row["cost"])) == 7151.64
        assert (float(row["investment"]), float(row["running_cost"])) == pytest.approx((3500, 3651.64))
    page = report_html(load_results(tmp_path))
    assert "at the same consumption" in page and '"Investment">3,500.00 EUR' in page


def test_a_part_charge_in_kw_is_filled_up_where_it_does_not_fit():
    base = instance_of(
        vehicle={"range": 100, "battery": 30}, customers=[at("a", 60)], stations=[at("plug", 50, power=20)]
    )
    cases = cases_of(base, "range=100,80")
    offer(checked_plan(base, [IndexedRoute([2, 1], charge=[20, None])]), cases[0], cases)
    assert [case.plan.routes[0].range_added[1] for case in cases] == [20, 50]


def test_the_safe_set_pays_for_vehicles_and_for_upkeep_even_where_it_is_idle():
    base = instance_of(
        vehicle={"range": 100, "purchase_cost": 1000},
        customers=[at("a", 60)],
        stations=[at("rented", 50, daily_cost=30)],
    )
    cases = cases_of(base, "range=90,100,200")
    offer(checked_plan(base, [[2, 1]]), cases[0], cases)
    offer(checked_plan(cases[2].instance, [[1]]), cases[2], cases)
    assert [case.plan.cost.total for case in cases] == [1150, 1150, 1120]
    trials = try_sets(World(), cases, Settings(iterations=1, seed=1))
    assert [(trial.stations, trial.cost) for trial in trials] == [({"rented"}, 1150)] * 3


def test_a_station_that_saves_a_vehicle_lowers_the_investment():
    base = instance_of(
        depot=at("depot", 0, swaps=False),
        vehicle={"range": 100, "purchase_cost": 1000},
        customers=[at("a", 40), at("b", -40)],
        stations=[at("s", 0, cost=300, daily_cost=5)],
    )
    cases = cases_of(base, "max-stations=0,1")
    variants = [
        Variant(case.value.label, "", case.instance, checked_plan(case.instance, routes), "", status="solved")
        for case, routes in zip(cases, ([[1], [2]], [[1, 3, 2]]), strict=True)
    ]
    (step,) = savings_of(variants).steps
    assert (step.investment, step.running_saving, step.saving) == (-700, -5, 695)
    assert step.change == "adds s; 1,000.00 less for vehicles"


def test_a_charger_wins_at_a_low_wage_and_a_swap_station_at_a_high_one(tmp_path):
    """The way is 120, and at 50 the van puts 50 back in: in no time by a swap, or in 50 minutes at 18 kW."""
    stations = [at("plug", 50, cost=10, power=18), at("swap", 50, cost=40, stop_cost=5)]
    vehicle = {"range": 100, "battery": 30}
    base = instance_of(vehicle=vehicle, customers=[at("a", 60)], stations=stations, charging="full")
    base.write(tmp_path / "wages.json")
    words = ("--vary", "cost-per-hour=0,6,60", "--iterations", 200, "--seed", 1, "--out", tmp_path / "out")
    invoke("sweep", tmp_path / "wages.json", *words)
    results = load_results(tmp_path / "out")
    assert [variant.plan.cost.total for variant in results.variants] == pytest.approx([130, 147, 285])
    (vote,) = results.tested_sets
    assert (vote.stations, [row.cost for row in vote.outcomes]) == ("plug", pytest.approx([130, 147, 300]))


def test_the_cold_the_demand_and_one_kinds_number_can_vary():
    def under(text, base=None):
        return cases_of(base or week_instance(), text)[0].instance

    assert [day.range_factor for day in under("range-factor=80%").days] == [0.8, 0.8]
    assert under("range-factor=0.5x", under("range-factor=0.8")).days[0].range_factor == 0.4
    assert under("range-factor=0.8", small_instance()).calendar[0].range_factor == 0.8
    grown = under("demand=1.5x")
    assert [grown.orders(day)[1].tolist() for day in grown.days] == [[6, 9, 45], [13.5]]
    assert [kind.max_count for kind in under("max-vehicles:truck=3").vehicles] == [None, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("demand=2", "as a multiple"),
        ("range-factor=0", "must be above 0"),
        ("max-vehicles:truk=1", "there is no kind 'truk'; did you mean"),
        ("budget:truck=1", "takes no kind"),
    ],
)
def test_what_those_cannot_mean_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        cases_of(week_instance(), text)


def test_overwriting_removes_the_values_that_are_dropped_but_no_file_of_the_user(tmp_path):
    van, truck = week_instance().vehicles
    week_instance(vehicles=(replace(van, id="../a=b"), truck)).write(tmp_path / "week.json")
    out = tmp_path / "out"
    words = ("sweep", tmp_path / "week.json", "--iterations", 200, "--out", out, "--overwrite", "--vary")
    invoke(*words, "max-vehicles:../a=b=1,2,3")
    assert [variant.value for variant in load_results(out).variants] == ["1", "2", "3"]
    (kept := out / "max-vehicles-..-a-b-3" / "mine.txt").write_text("mine")
    invoke(*words, "demand=1x")
    assert {path.name for path in out.iterdir() if path.is_dir()} == {"demand-1x", kept.parent.name}
    assert list(kept.parent.iterdir()) == [kept]
