"""The diagnosis among hills and at chargers in kW."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from bsslrp.model.checker import IndexedRoute, check_stops, checked_plan
from bsslrp.model.diagnosis import investment, roads, unreachable
from enumeration import optimal_cost
from random_money import random_money_instance
from random_rules import FLEET, each_kind, rules_instance
from random_terrain import with_energy
from rule_samples import at, complaint, instance_of

# 100 m lift 1 kWh, which is 4 of the range. So they take 5.28 uphill, and give back 2 downhill.
VAN = {"range": 100, "battery": 25, "mass": 36000 / 9.81}


def unlimited(seed):
    """An instance of one or two customers, in which only the battery limits a route."""
    rng = np.random.default_rng([seed, 4])
    instance = rules_instance(seed, ("reserve", "swap_times", "depots", "days"), customers=1 + seed % 2)
    instance = replace(instance, days=instance.days[:1], charging=str(rng.choice(["full", "partial"])))
    loose = {"capacity": math.inf, "max_count": None, "max_duration": math.inf}
    return with_energy(each_kind(instance, lambda kind: loose), rng), rng


def charged(instance, sites):
    """The route, taking at each charger only what it needs to get on; None if the battery runs out."""
    van = instance.vehicle
    path = [van.depot, *sites, van.depot]
    used = np.r_[0, instance.range_used(path[:-1], path[1:], van, instance.calendar[0]).cumsum()]
    refills = [0, *(at for at, site in enumerate(sites, 1) if instance.swaps[site]), len(path) - 1]
    if math.isinf(used[-1]) or np.diff(used[refills]).max() > van.usable_range:
        return None
    charge, bought = [None] * len(path), 0.0
    for stop, following in pairwise(refills[1:]):
        if instance.is_charger[path[stop]] and instance.charging == "partial":
            charge[stop] = max(used[following] - van.usable_range - bought, 0.0)
        bought = used[stop] if charge[stop] is None else bought + charge[stop]
    return IndexedRoute(sites, charge=charge[1:-1])


def quickest_plan(instance, rng):
    """The best of some random routes through all customers."""
    hubs, plans = np.flatnonzero(instance.swaps), []
    for _ in range(60):
        sites = [*instance.orders(0)[0], *rng.choice(hubs, rng.integers(4) * bool(len(hubs)))]
        if route := charged(instance, rng.permutation(sites).tolist()):
            plans.append(checked_plan(instance, [route]))
    return min(plans, key=lambda plan: plan.routes[0].minutes, default=None)


def tightened(instance, plan):
    """The instance with the range, the times and the stations just enough for a plan of one route."""
    van, (route,) = instance.vehicle, plan.routes
    latest = np.full(instance.num_sites, math.inf)
    for stop, minutes, added in zip(route.stops, route.arrival_minutes, route.range_added, strict=True):
        latest[instance.index[stop]] = minutes if added is None else math.inf
    if math.isfinite(van.range):
        share = max(van.range - min(route.range_left), 1) / van.usable_range
        van = replace(van, range=van.range * share, battery=van.battery * share)
    van = replace(van, max_duration=route.minutes, max_count=1)
    new = np.count_nonzero([instance.station_cost[instance.index[name]] for name in plan.stations])
    return replace(instance, vehicle=van, latest=latest, budget=plan.cost.stations, max_stations=new)


def test_a_plan_that_only_just_fits_is_never_ruled_out(monkeypatch, seeds=range(120)):
    tight = []
    for instance, rng in map(unlimited, seeds):
        if plan := quickest_plan(instance, rng):
            tight.append(tightened(instance, plan))
            assert check_stops(tight[-1], plan.routes).faults == (), instance.name
    assert len(tight) > len(seeds) / 2
    assert [instance.name for instance in tight if complaint(instance)] == []
    monkeypatch.setattr(roads, "MAX_CLOSURE_SITES", 0)  # as if the instances were large
    monkeypatch.setattr(investment, "MAX_ENUMERATED", -1)
    assert [instance.name for instance in tight if complaint(instance)] == []


def test_whatever_is_refused_has_no_plan(seeds=range(60)):
    refused = [instance for instance in map(random_money_instance, seeds) if complaint(instance)]
    assert len(refused) > len(seeds) / 10
    assert [instance.name for instance in refused if optimal_cost(instance) is not None] == []


def test_the_advised_range_is_the_least_that_will_do(seeds=range(25)):
    def with_range(instance, reach):
        return each_kind(instance, lambda kind: {"range": reach, "battery": reach * kind.consumption})

    loose = {"range": 20.0, "max_duration": math.inf, "max_count": None, "capacity": math.inf}
    advised = 0
    for seed in seeds:
        instance = rules_instance(seed, ("reserve", *FLEET, "days"), customers=4)
        instance = with_energy(each_kind(instance, lambda kind: loose), np.random.default_rng(seed))
        if advice := re.search(r"least range that reaches .* is ([\d.]+) ", complaint(instance)):
            assert not complaint(with_range(instance, float(advice[1]))), seed
            assert not instance.is_metric or complaint(with_range(instance, float(advice[1]) - 0.02)), seed
            advised += 1
    assert advised > 10


def peak(height, *stations, x=30, **more):
    sites = {"depot": at("depot", 0, elevation=0), "customers": [at("peak", x, elevation=height)]}
    return instance_of(**sites, stations=list(stations), vehicle=VAN, **more)


def test_a_climb_is_named_with_the_battery_that_would_do():
    """1,000 m take 30 + 52.8 up and 30 - 20 down. 1,500 m take 30 + 79.2 up, and nothing down."""
    assert not complaint(peak(1000))
    message = complaint(peak(1500))
    assert "at least 109.2 with its hills, of which 100 m uphill count as 5.28, but the range" in message
    assert "(--range 109.2 --battery 27.3)" in message
    assert "The climb is the cause" in unreachable(peak(1500))[0].reason
    assert "The climb is the cause" not in complaint(peak(1500, x=60))


def test_the_cold_shortens_the_distance_but_leaves_the_climb():
    """At a factor of 0.9 the 60 take 66.7, beside 52.8 - 20 for the height. At 0.89 they take 67.4."""
    assert not complaint(peak(1000, days=[{"id": "cold", "range_factor": 0.9}]))
    assert complaint(peak(1000, days=[{"id": "cold", "range_factor": 0.89}]))


def test_a_station_beyond_the_range_is_reached_downhill():
    """The way down to the lake takes 110 - 20, and each half of the way back 55 + 26.4."""
    stations = [at("lake", 110, elevation=-1000, cost=1), at("half", 55, elevation=-500, cost=1)]
    assert not complaint(peak(-1000, *stations, x=110))
    assert "peak: " in complaint(peak(-1000, stations[0], x=110))


def test_a_part_charge_may_be_least_on_the_way_home():
    """Out takes 50 - 20, and home 40 and then 10 + 52.8. The other way round, the steep descent is wasted."""

    def lasting(minutes):
        return instance_of(
            depot=at("depot", 0, elevation=1000),
            customers=[at("valley", 50, elevation=0)],
            stations=[at("plug", 10, elevation=0, charge_time=1)],
            vehicle=VAN | {"max_duration": minutes},
        )

    assert not complaint(lasting(100 + 32.8))
    assert "at least 132.8 minutes" in complaint(lasting(132))


@pytest.mark.parametrize("rows", [1, 8])
def test_a_climb_forces_a_station_that_the_budget_lacks(rows):
    stations = [at(f"s{y}", 20, y, elevation=900, cost=10 + y) for y in range(rows)]
    assert not complaint(peak(1500, *stations, budget=10))
    assert "is s0, which costs 10 (--budget 10)" in complaint(peak(1500, *stations, budget=9))


@pytest.mark.parametrize(
    ("power", "max_power", "words"),
    [(60, None, None), (60, 30, "max_power is the cause"), (30, 60, "so few kW (power) is the cause")],
)
def test_slow_charging_is_named(power, max_power, words):
    """The first 60 take 15 kWh, which are 15 minutes at 60 kW."""
    instance = instance_of(
        customers=[at("far", 90, latest=105)],
        stations=[at("plug", 60, power=power)],
        vehicle={"range": 100, "battery": 25, "max_power": max_power},
        charging="full",
    )
    message = complaint(instance)
    assert (words in message and "arrival is minute 120 " in message) if words else not message
