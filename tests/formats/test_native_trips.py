"""Native files of version 3, and what `check` says of them."""

import json

import pytest

import bsslrp
from bsslrp.errors import InputError
from bsslrp.formats.native import instance_from_json, instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file, plan_from_json
from bsslrp.model.checker import check_stops, checked_plan
from enumeration import optimal_trips
from in_process import invoke
from random_trips import random_trips_instance
from samples import assert_same
from small_trips import TWO_TRIPS, all_by_carrier, shuttle, shuttle_and_carrier

ROUTE = {"stops": TWO_TRIPS.stops, "reloads": [2]}


def plan_file(folder, **keys):
    (folder / "plan.json").write_text(json.dumps({"routes": [ROUTE], "by_carrier": [{"id": "far"}]} | keys))
    return folder / "plan.json"


def checked(folder, instance, routes):
    """What the command prints for a valid plan."""
    instance.write(folder / "a.json")
    check_stops(instance, routes).plan.write(folder / "plan.json")
    return invoke("check", folder / "a.json", folder / "plan.json").stdout


@pytest.mark.parametrize("seed", range(12))
def test_instances_and_plans_come_back_as_they_were_written(seed):
    instance = random_trips_instance(seed)
    assert_same(instance_from_json(instance_to_json(instance), "text"), instance)
    if (routes := optimal_trips(instance)) is not None:
        plan = checked_plan(instance, routes)
        assert plan_from_json(instance, plan.to_json(), "plan") == plan


def test_a_file_must_list_what_it_leaves_to_a_carrier(tmp_path):
    instance = shuttle_and_carrier()
    verdict = check_plan_file(instance, plan_file(tmp_path, by_carrier=[{"id": "far", "dya": "x"}]))
    assert verdict.plan.cost.total == 190
    assert verdict.notes == ("in by_carrier, the key 'dya' is ignored; did you mean 'day'?",)
    (fault,) = check_plan_file(instance, plan_file(tmp_path, by_carrier=None)).faults
    assert "far is neither served nor in by_carrier" in fault
    assert bsslrp.check(instance, [ROUTE]).plan == verdict.plan  # routes alone cannot say


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"by_carrier": ["far"]}, "by_carrier, entry 1: expected an object"),
        ({"by_carrier": {"id": "far"}}, "by_carrier: expected a list"),
        ({"by_carrier": [{"day": "mon"}]}, "by_carrier, entry 1, id: expected an id"),
        ({"routes": [ROUTE | {"reloads": 2}]}, "route 1, reloads: expected a list of positions"),
        ({"routes": [ROUTE | {"reloads": [1.5]}]}, "route 1, reloads, entry 1: 1.5 is not a whole number"),
        ({"routes": [ROUTE | {"reloads": ["depot"]}]}, "route 1, reloads, entry 1: "),
    ],
)
def test_bad_plan_files(tmp_path, keys, words):
    with pytest.raises(InputError, match=f"plan.json, {words}|plan.json: {words}"):
        check_plan_file(shuttle_and_carrier(), plan_file(tmp_path, **keys))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max_trips": 0}, "max_trips: must be above 0"),
        ({"max_trips": 1.5}, "max_trips: 1.5 is not a whole number"),
        ({"earliest": 1320, "latest": 360}, "vehicle: latest 360 is before earliest 1320; for a time after"),
        ({"a": {"release": "11:00"}}, r"\(a\), release: expected minutes since midnight"),
        ({"a": {"release": 5}, "speed": None}, "release needs a speed"),
        ({"days": [{"id": "d", "pickup": {"a": -1}}]}, "pickup of 'a': -1 is negative"),
        ({"days": [{"id": "d", "demand": {"a": 1}, "pickup": {"b": 1}}]}, "'b', which has no order that day"),
        ({"a": {"earliest": 9}, "days": [{"id": "d", "latest": {"a": 5}}]}, "its earliest on day 'd'"),
    ],
)
def test_bad_instances(keys, words):
    with pytest.raises(InputError, match=words):
        shuttle(**keys)


def test_a_days_values_keep_the_case_of_their_ids_and_may_lift_a_window():
    instance = shuttle({"id": "Mill", "latest": 5}, days=[{"id": "d", "Latest": {"Mill": None}}])
    assert instance.site_values("latest")[1] == float("inf")


def test_a_reload_time_without_reloads_is_a_warning():
    assert shuttle(max_trips=1).warnings == ("warning: reload_time has no effect while max_trips is 1",)
    assert shuttle(max_trips=None).warnings == ()


def test_check_shows_trips_loads_and_carriers(tmp_path):
    output = checked(tmp_path, shuttle_and_carrier(b={"pickup": 9}, earliest=360), [TWO_TRIPS])
    for words in (
        "vehicles 100.000000 + carriers 30.000000",
        "Route 1 makes 2 trips, with at most 8, then 9 on board; the capacity is 10.",
        "A carrier takes 1 order: far.",
        "the first van leaves at minute 360",
    ):
        assert words in output


def test_a_plan_may_have_no_route(tmp_path):
    output = checked(tmp_path, all_by_carrier(), [])
    assert "The plan is valid: 0 routes" in output
    assert "A carrier takes 2 orders: a, b." in output
    with_hours = shuttle({"carrier_cost": 5, "latest": 1}, {"carrier_cost": 7}, range=50, reserve=0.1)
    assert "Cost 12.000000" in checked(tmp_path, with_hours, [])


def test_skipping_a_customer_keeps_the_others_values_and_a_carriers_order(tmp_path):
    day = {"id": "d", "pickup": {"a": 11, "b": 2}, "release": {"a": 5, "b": 7}}
    shuttle_and_carrier(range=50, days=[day]).write(tmp_path / "a.json")
    instance = bsslrp.read(tmp_path / "a.json", skip_unreachable=True)
    assert [customer.id for customer in instance.skipped] == ["a"]
    assert instance.days[0].order_values == {"pickup": {"b": 2}, "release": {"b": 7}}
    check_stops(instance, [["depot", "b", "depot"]]).plan.write(tmp_path / "plan.json")
    assert bsslrp.check(bsslrp.read(tmp_path / "a.json"), tmp_path / "plan.json").plan.cost.total == 170
