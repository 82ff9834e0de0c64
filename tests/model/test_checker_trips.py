"""The checker under trips, returns, shifts and carriers: by hand, and against a second checker."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.model.checker import check_stops, checked_plan, indexed_routes, stated_route
from bsslrp.model.plan import RELOAD, CarriedOrder, StatedRoute
from enumeration import optimal_trips
from random_trips import random_trips_instance
from small_trips import TWO_TRIPS, all_by_carrier, shuttle, shuttle_and_carrier
from support import DATA, needs_data

ONE_TRIP = StatedRoute(["depot", "a", "b", "depot"])


def faults(instance, *routes, by_carrier=None):
    return "\n".join(check_stops(instance, routes, by_carrier).faults)


def driven(instance, route=TWO_TRIPS):
    return check_stops(instance, [route]).plan.routes[0]


def test_the_capacity_holds_on_each_trip_and_the_fixed_cost_once():
    plan = check_stops(shuttle(), [TWO_TRIPS]).plan
    (route,) = plan.routes
    assert (plan.cost.total, route.load, route.minutes, route.on_board) == (160, 14, 75, (8, 0, 6, 0, 0))
    assert plan.table()["trip"] == [1, 1, 2, 2, 2]
    assert indexed_routes(shuttle(), plan)[0].sites == [1, RELOAD, 2]


@pytest.mark.parametrize(
    ("instance", "reloads", "words"),
    [
        (shuttle(), [], "stop 4 (b): load exceeds the capacity 10"),  # passing the depot is only a swap
        (shuttle(max_trips=1), [2], "makes 2 trips, but max_trips is 1"),
        (shuttle(max_duration=74), [2], "duration exceeds the max_duration 74"),
        (shuttle(), [1, 2], "stop 2 (a): it can reload only at 'depot'"),
        (shuttle(), [2, 2], "reloads lists 2 more than once"),
        (shuttle(), [2, 4], "reloads lists 4, which is no position between"),
        (shuttle(range=59, depot={"swaps": False}), [2], "exceeds the range 59"),
        (shuttle(b={"pickup": 11}), [2], "stop 4 (b): after the pickup the load is 11"),
        (shuttle(b={"release": 100, "latest": 119}), [2], "stop 4 (b): the van arrives at minute 120"),
        (shuttle(a={"latest": 10}, b={"release": 100}, max_duration=139), [2], "max_duration 139"),
        (shuttle(earliest=400, latest=474), [2], "its shift ends at minute 474"),
        (shuttle(earliest=400, depot={"latest": 474}), [2], "its time window closes at minute 474"),
    ],
)
def test_each_broken_rule_is_the_only_fault(instance, reloads, words):
    (fault,) = check_stops(instance, [replace(TWO_TRIPS, reloads=reloads)]).faults
    assert words in fault


@pytest.mark.parametrize(("swap_time", "swaps", "minutes"), [(5, True, 15), (25, True, 25), (25, False, 15)])
def test_a_reload_and_its_refill_run_at_once(swap_time, swaps, minutes):
    route = driven(shuttle(range=60, swap_time=swap_time, depot={"swaps": swaps}))
    assert (route.stop_minutes[2], route.range_left[-1]) == (minutes, 20 if swaps else 0)


def test_a_pickup_must_fit_beside_what_is_still_to_deliver():
    instance = shuttle({"demand": 2, "pickup": 5})
    assert "stop 2 (a): after the pickup the load is 11" in faults(instance, ONE_TRIP)
    assert driven(instance, StatedRoute(["depot", "b", "a", "depot"])).on_board == (8, 2, 5, 5)
    assert driven(instance).on_board == (2, 5, 6, 0, 0)  # the reload takes the pickup off


def test_a_trip_leaves_once_its_goods_are_ready():
    late_start = driven(shuttle(b={"release": 100}))
    assert (late_start.departure_minute, late_start.minutes) == (65, 75)
    waiting = driven(shuttle(a={"latest": 10}, b={"release": 100}))
    assert (waiting.waiting_minutes[2], waiting.minutes) == (65, 140)
    assert driven(shuttle(a={"release": 100}, earliest=30)).departure_minute == 100


def test_a_day_has_values_of_its_own():
    busy = {"id": "busy", "service_time": {"a": 9}, "earliest": {"a": 50}, "pickup": {"b": 3}}
    instance = shuttle(
        days=[{"id": "usual"}, busy, {"id": "late", "release": {"a": 70}, "latest": {"b": 124}}]
    )
    routes = [replace(TWO_TRIPS, day=day.id) for day in instance.days]
    (fault,) = check_stops(instance, routes).faults
    assert fault.startswith("route 3, stop 4 (b): the van arrives at minute 125")
    usual, busy = check_stops(replace(instance, days=instance.days[:2]), routes[:2]).plan.routes
    assert (usual.departure_minute, usual.minutes, usual.on_board[-1]) == (0, 75, 0)
    assert (busy.departure_minute, busy.minutes, busy.on_board[-1]) == (40, 84, 3)


def test_a_carrier_is_paid_day_by_day():
    instance = shuttle_and_carrier(days=[{"id": "mon", "weight": 4}, {"id": "sun", "demand": {"far": 1}}])
    plan = check_stops(instance, [replace(TWO_TRIPS, day="mon")]).plan
    assert (plan.cost.carriers, plan.cost.total) == (5 * 30, 4 * 160 + 5 * 30)
    assert plan.by_carrier == (("far", "mon"), ("far", "sun"))
    assert check_stops(all_by_carrier(), []).plan.cost.total == 12


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ([], "customer far is neither served nor in by_carrier"),
        (["far", "far"], "by_carrier, far: it is listed twice"),
        (["far", "a"], "by_carrier, a: a route serves it too"),
        (["far", "b"], "by_carrier, b: it has no carrier_cost"),
        (["far", "depot"], "by_carrier, depot: there is no such order"),
    ],
)
def test_a_stated_list_of_carriers_must_be_right(listed, words):
    instance = shuttle_and_carrier(a={"carrier_cost": 500})
    (fault,) = check_stops(instance, [TWO_TRIPS], map(CarriedOrder, listed)).faults
    assert fault.startswith(words)


def spoilt(instance, plan, rng):
    """A plan's routes and carriers' orders with one small change, which may break any rule."""
    routes, carried = indexed_routes(instance, plan), list(plan.by_carrier)
    change = rng.integers(7)
    if change == 0:
        carried = carried[1:]
    elif change == 1 and routes:
        carried += [CarriedOrder(plan.routes[0].stops[1], plan.routes[0].day)]
    elif routes:
        sites, kind = list(routes[0].sites), routes[0].vehicle
        if change == 2:
            sites.reverse()
        elif change == 3:
            sites.insert(rng.integers(len(sites) + 1), RELOAD)
        elif change == 4:
            sites = [instance.vehicles[kind].depot if site == RELOAD else site for site in sites]
        elif change == 5 and len(routes) > 1:
            sites += [RELOAD, *routes.pop().sites]
        else:
            kind = int(rng.integers(len(instance.vehicles)))
        routes[0] = routes[0]._replace(sites=sites, vehicle=kind, charge=None)
    return [stated_route(instance, route) for route in routes], carried


@needs_data
def test_an_independent_checker_gives_the_same_verdicts(tmp_path, seeds=range(25)):
    valid = []
    files = tmp_path / "instance.json", tmp_path / "plan.json"
    for seed in seeds:
        instance = random_trips_instance(seed)
        # That checker sees a missing road only in the distance matrix.
        has_gaps = instance.duration_matrix is not None and np.isinf(instance.duration_matrix).any()
        if has_gaps or (best := optimal_trips(instance)) is None:
            continue
        routes, carried = spoilt(instance, checked_plan(instance, best), np.random.default_rng(seed))
        document = {
            "cost": vars(check_stops(instance, routes, carried).cost),
            "routes": list(map(vars, routes)),
            "by_carrier": [order._asdict() for order in carried],
        }
        instance.write(files[0])
        files[1].write_text(json.dumps(document))
        ours = check_plan_file(instance, files[1]).faults
        command = [sys.executable, DATA.parent / "tools" / "check_plan.py", *files]
        theirs = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (theirs.returncode, theirs.stderr) == (int(bool(ours)), ""), (seed, ours, theirs.stdout)
        valid.append(not ours)
    assert 2 < sum(valid) < len(valid) - 2
