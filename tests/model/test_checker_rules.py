"""The checker under the rules of version 2: by hand, against the enumeration and against a second checker."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.errors import InputError
from bsslrp.model.checker import (
    IndexedRoute,
    StatedRoute,
    check_stops,
    checked_plan,
    indexed_routes,
    stated_route,
)
from bsslrp.model.instance import Vehicle, require_only
from enumeration import optimal_cost, optimal_trips
from random_rules import rules_instance
from rule_samples import at, instance_of
from support import DATA, needs_data

ROUND = ["depot", "a", "b", "depot"]
BY_PLUG = ["depot", "plug", "far", "plug", "depot"]


def two_windows(depot=None, **vehicle):
    """`a` must be reached by 500, and `b` opens at 600. Driving takes 10 + 10 + 20 minutes."""
    customers = [at("a", 10, latest=500, service_time=5), at("b", 20, earliest=600)]
    return instance_of(depot=at("depot", 0, **depot or {}), customers=customers, vehicle=vehicle)


def with_plug(**changes):
    stations = [at("plug", 60, cost=7, charge_time=0.5, swap_time=2)]
    document = {
        "customers": [at("far", 90)],
        "stations": stations,
        "vehicle": {"range": 100, "swap_time": 15},
    }
    return instance_of(**document | changes)


def faults(instance, *routes):
    return "\n".join(check_stops(instance, routes).faults)


def test_a_van_leaves_as_late_as_helps():
    (route,) = check_stops(two_windows(), [ROUND]).plan.routes
    assert (route.departure_minute, route.minutes) == (490, 130)
    assert (route.arrival_minutes, route.waiting_minutes) == ((0, 10, 25, 130), (0, 0, 85, 0))
    assert not faults(two_windows(max_duration=130), ROUND)
    assert "duration exceeds the max_duration 129" in faults(two_windows(max_duration=129), ROUND)


def test_a_van_that_need_not_wait_leaves_when_the_depot_opens():
    plan = check_stops(
        two_windows({"earliest": 360}), [["depot", "a", "depot"], ["depot", "b", "depot"]]
    ).plan
    assert [(route.departure_minute, route.minutes) for route in plan.routes] == [(360, 25), (580, 40)]


def test_late_arrivals_name_both_times():
    assert "stop 2 (a): the van arrives at minute 505 (8:25)" in faults(two_windows({"earliest": 495}), ROUND)
    assert "closes at minute 619 (10:19); late by 1 " in faults(two_windows({"latest": 619}), ROUND)


def test_a_part_charge_takes_its_own_minutes():
    # 60 used and 20 put in; then 100 used, and 60 put in for the way home.
    (route,) = check_stops(with_plug(), [StatedRoute(BY_PLUG, charge=[None, 20, None, 60, None])]).plan.routes
    assert (route.minutes, route.range_left) == (180 + 2 + 10 + 2 + 30, (100, 40, 30, 0, 0))
    assert check_stops(with_plug(), [BY_PLUG]).plan.routes[0].range_added == (None, 60, None, 60, None)


@pytest.mark.parametrize(
    ("charge", "words"),
    [
        ([None, 19, None, None, None], "stop 4 (plug): the range taken from the battery exceeds the range"),
        ([None, 61, None, None, None], "a charge of 61, but the battery has room for 60"),
        ([None, -1, None, None, None], "below 0"),
        ([20], "charge has 1 entries, but there are 5 stops"),
    ],
)
def test_bad_charges(charge, words):
    assert words in faults(with_plug(), StatedRoute(BY_PLUG, charge=charge))


def test_full_charging_overrules_a_stated_charge_and_says_so():
    verdict = check_stops(with_plug(charging="full"), [StatedRoute(BY_PLUG, charge=[None, 1, None, 1, None])])
    assert (verdict.plan.routes[0].minutes, verdict.plan.routes[0].charge) == (244, (None,) * 5)
    assert "charging is 'full'" in verdict.notes[0]


def test_the_reserve_and_the_cold_shorten_the_range():
    assert not faults(with_plug(vehicle={"range": 100, "reserve": 0.4}), BY_PLUG)
    assert "range less its reserve" in faults(with_plug(vehicle={"range": 100, "reserve": 0.41}), BY_PLUG)
    assert not faults(with_plug(days=[{"id": "cold", "range_factor": 0.6}]), BY_PLUG)
    assert "exceeds the range" in faults(with_plug(days=[{"id": "cold", "range_factor": 0.59}]), BY_PLUG)


def test_limits_on_the_stations():
    assert not faults(with_plug(budget=7, max_stations=1), BY_PLUG)
    assert "cost 7, but the budget is 6" in faults(with_plug(budget=6), BY_PLUG)
    assert "max_stations is 0" in faults(with_plug(max_stations=0), BY_PLUG)
    assert not faults(with_plug(max_stations=0, stations=[at("plug", 60)]), BY_PLUG)


WEEK = instance_of(
    depots=[at("west", 0), at("east", 50, latest=1)],
    vehicles=[
        {"id": "van", "range": 60, "capacity": 5, "fixed_cost": 3, "max_count": 1, "speed": 60},
        {"id": "truck", "depot": "east", "speed": 60},
    ],
    customers=[at("a", 70, demand=9), at("b", 10)],
    days=[{"id": "mon", "weight": 4, "demand": {"a": 5}}, {"id": "tue", "demand": {"b": 1}}],
)
MONDAY = StatedRoute(["west", "east", "a", "east", "west"], "van", "mon")
TUESDAY = StatedRoute(["west", "b", "west"], "van", "tue")


def test_days_are_weighted_and_a_closed_depot_still_swaps():
    plan = check_stops(WEEK, [MONDAY, TUESDAY]).plan
    assert (plan.cost.distance, plan.cost.vehicles, plan.stations) == (4 * 140 + 20, 4 * 3 + 3, ())
    assert indexed_routes(WEEK, plan) == [IndexedRoute([1, 2, 1], 0, 0), IndexedRoute([3], 0, 1)]
    table = plan.table()
    assert table["type"][:3] == ["depot", "depot", "customer"]
    assert (table["day"][-1], table["arrival_minute"][2], table["range_added"][1]) == ("tue", 70, 50)
    assert max(len(repr(item)) for item in (WEEK, plan, plan.routes[0], check_stops(WEEK, []))) < 100


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"vehicle": None}, ["route 2: names no vehicle; give one of van, truck"]),
        ({"day": "sun"}, ["route 2: there is no day 'sun'"]),
        ({"vehicle": "truck"}, ["must start and end at the depot 'east' of vehicle 'truck'"]),
        (
            {"day": "mon"},
            ["b has no order on day 'mon'", "b is not served on day 'tue'", "2 routes of vehicle"],
        ),
    ],
)
def test_a_route_of_the_wrong_kind_or_day(change, words):
    found = check_stops(WEEK, [MONDAY, replace(TUESDAY, **change)]).faults
    assert all(word in fault for word, fault in zip(words, found, strict=True))


def test_what_the_release_offered_for_one_kind():
    instance = replace(with_plug(), vehicle=Vehicle(range=5), depot_swaps=False)
    assert (instance.vehicles, instance.vehicle.range) == ((Vehicle(range=5),), 5)
    assert (instance.depot_swaps, instance.swaps.tolist()) == (False, [False, False, True])
    with pytest.raises(InputError, match="several kinds"):
        _ = WEEK.vehicle


def test_a_method_refuses_rules_by_name():
    require_only(with_plug(), ("swap_times", "chargers"), "it")
    with pytest.raises(InputError, match=r"it does not model time windows .* or days,"):
        require_only(WEEK, ("kinds", "depots"), "it")


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_prices_the_optimum_as_the_enumeration_does(seed):
    instance = rules_instance(seed, customers=4)
    if (trips := optimal_trips(instance)) is None:
        assert optimal_cost(instance) is None
        return
    plan = checked_plan(instance, trips)
    assert plan.cost.total == pytest.approx(optimal_cost(instance))
    assert checked_plan(instance, indexed_routes(instance, plan)) == plan
    running = 0
    for day in {trip.day for trip in trips}:  # each day's routes also stand alone
        routes = [route for route, trip in zip(plan.routes, trips, strict=True) if trip.day == day]
        cost = check_stops(instance.on_day(day, weighted=True), routes).plan.cost
        running += cost.distance + cost.vehicles
    assert running == pytest.approx(plan.cost.distance + plan.cost.vehicles)


def spoilt(instance, trips, rng):
    """The routes with one of them changed a little, so that it may break any rule."""
    number = int(rng.integers(len(trips)))
    sites, kind, day, _ = trips[number]
    sites = list(sites)
    change = rng.integers(5)
    if change == 0:
        sites.reverse()
    elif change == 1:
        sites.insert(rng.integers(len(sites) + 1), int(rng.choice([*instance.depots, *instance.stations])))
    elif change == 2:
        kind = int(rng.integers(len(instance.vehicles)))
    charge = [rng.choice([None, 0.0, 10.0, 25.0]) if change > 2 else None for _ in sites]
    changed = [*trips[:number], IndexedRoute(sites, kind, day, charge), *trips[number + 1 :]]
    return [stated_route(instance, trip) for trip in changed]


@needs_data
def test_an_independent_checker_gives_the_same_verdicts(tmp_path, seeds=range(25)):
    valid = []
    files = tmp_path / "instance.json", tmp_path / "plan.json"
    for seed in seeds:
        rng, instance = np.random.default_rng(seed), rules_instance(seed, customers=4)
        # That checker sees a missing road only in the distance matrix.
        has_gaps = instance.duration_matrix is not None and np.isinf(instance.duration_matrix).any()
        if not has_gaps and (trips := optimal_trips(instance)):
            instance = replace(instance, charging=str(rng.choice(["partial", "partial", "full"])))
            routes = spoilt(instance, trips, rng)
            verdict = check_stops(instance, routes)
            instance.write(files[0])
            files[1].write_text(json.dumps({"cost": vars(verdict.cost), "routes": list(map(vars, routes))}))
            command = [sys.executable, DATA.parent / "tools" / "check_plan.py", *files]
            theirs = subprocess.run(command, capture_output=True, text=True, check=False)
            assert (theirs.returncode, theirs.stderr) == (int(bool(verdict.faults)), ""), (
                seed,
                theirs.stdout,
            )
            valid.append(not verdict.faults)
    assert 2 < sum(valid) < len(valid) - 2
