"""Searching, saving, resuming, starting and sweeping with reloads and carriers."""

import csv
from dataclasses import replace

import pytest

import bsslrp
from bsslrp.api.operators import UserOperator
from bsslrp.model.checker import check_stops
from bsslrp.storage.known import as_elite
from in_process import invoke
from rule_samples import at
from small_trips import TWO_TRIPS, all_by_carrier, shuttle, shuttle_and_carrier
from support import run_cli


def test_python_values_give_the_same_instance_as_the_file(tmp_path):
    instance = shuttle_and_carrier(max_trips=None, days=[{"id": "d", "latest": {"a": None}}])
    built = bsslrp.build_instance(
        depot=at("depot", 0),
        customers=[
            at("a", 10, demand=8, carrier_cost=float("inf")),
            at("b", 0, 20, demand=6),
            at("far", -90, demand=1, carrier_cost=30),
        ],
        vehicle=instance.vehicle.numbers | {"max_trips": float("inf")},
        days=[{"id": "d", "latest": {"a": float("inf")}}],
    )
    assert (built.vehicles, built.days) == (instance.vehicles, instance.days)
    assert built.carrier_cost.tolist() == instance.carrier_cost.tolist()


def test_a_plan_is_checked_with_its_own_list_of_carriers():
    instance = shuttle_and_carrier()
    plan = bsslrp.check(instance, [{"stops": TWO_TRIPS.stops, "reloads": (2,)}]).plan
    assert bsslrp.check(instance, plan).plan == plan
    assert "neither served" in bsslrp.check(instance, replace(plan, by_carrier=())).faults[0]
    with pytest.raises(bsslrp.InputError, match="route 1: reloads must list positions"):
        bsslrp.check(instance, [{"stops": TWO_TRIPS.stops, "reloads": ["depot"]}])


def test_an_operator_keeps_reloads_and_is_told_of_one_that_has_slipped():
    instance = shuttle()
    elite = as_elite(instance, check_stops(instance, [TWO_TRIPS]).plan, 0, 0)
    keep = UserOperator("keep", lambda plan, rng: plan.routes, instance)
    assert keep(elite, None) == elite.bare_routes(instance)
    slip = UserOperator("slip", lambda plan, rng: [replace(TWO_TRIPS, stops=TWO_TRIPS.stops[1:])], instance)
    with pytest.raises(bsslrp.InputError, match=r"route 1: reloads lists 2, but the stop .* is no depot"):
        slip(elite, None)


def test_two_ranks_share_save_and_resume(tmp_path):
    shuttle_and_carrier().write(tmp_path / "a.json")
    done = run_cli("run", "a.json", "--iterations", 2000, "--seed", 1, "--out", "run", cwd=tmp_path, ranks=2)
    assert done.returncode == 0, done.stderr
    invoke("run", "--resume", "--out", tmp_path / "run", "--iterations", 200)
    run = bsslrp.load_run(tmp_path / "run")
    assert (run.attributes["version"], run.attributes["resumes"]) == (3, 1)
    assert (run.plan.cost.total, run.plan.routes[0].reloads) == (190, (2,))
    assert run.plan.by_carrier == (("far", None),)


def test_a_run_without_routes_is_resumed_and_started_from(tmp_path):
    instance = all_by_carrier()
    assert bsslrp.solve(instance, iterations=300, seed=1, out=tmp_path).routes == ()
    invoke("run", "--resume", "--out", tmp_path, "--iterations", 100)
    assert bsslrp.load_run(tmp_path).plan.cost.total == 12
    assert bsslrp.solve(instance, iterations=1, seed=1, start=tmp_path).cost.total == 12


def test_a_start_with_too_many_trips_is_repaired_and_an_operator_gets_whole_plans():
    seen = []

    def keep(plan, rng):
        seen.append(plan.by_carrier)
        return plan.routes

    instance = shuttle_and_carrier(max_trips=1, reload_time=0)
    plan = bsslrp.solve(instance, iterations=5000, seed=1, start=[TWO_TRIPS], operators=[keep])
    assert (plan.cost.total, len(plan.routes)) == (290, 2)
    assert (("far", None),) in seen


@pytest.mark.parametrize(
    ("vary", "costs"), [("max-trips=1,2,inf", [290, 190, 190]), ("reload-time=15,45", [190, 290])]
)
def test_a_sweep_prices_trips_beside_a_carrier(tmp_path, vary, costs):
    shuttle_and_carrier(max_duration=100).write(tmp_path / "a.json")
    invoke("sweep", tmp_path / "a.json", "--vary", vary, "--iterations", 500, "--out", tmp_path / "out")
    rows = list(csv.DictReader((tmp_path / "out" / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [(float(row["cost"]), float(row["carrier_cost"])) for row in rows] == [
        (cost, 30) for cost in costs
    ]
