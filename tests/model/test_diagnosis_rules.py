"""The diagnosis under the rules of version 2, and the enumeration that it is held against."""

import csv
import itertools
import math
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.model.checker import check_stops, checked_plan
from bsslrp.model.diagnosis import investment, roads, unreachable, without_unreachable
from enumeration import optimal_cost, optimal_trips
from random_rules import ALL_RULES, FLEET, HOURS, rules_instance
from rule_samples import at, complaint, instance_of
from support import DATA, needs_data


def each_kind(instance, **changes):
    return replace(instance, vehicles=tuple(replace(kind, **changes) for kind in instance.vehicles))


@needs_data
def test_the_enumeration_and_the_diagnosis_meet_the_proven_cases(monkeypatch):
    monkeypatch.chdir(DATA / "rules")
    rows = list(csv.DictReader((DATA / "rules" / "expected.csv").read_text().splitlines()))
    assert len(rows) > 20
    for row in rows:
        instance = read_instance(row["file"], **parse_overrides(shlex.split(row["flags"])))
        message = complaint(instance)
        assert bool(message) == (row["exit"] == "3"), row
        assert row["message_names"] in message
        if instance.charging == "full" or "chargers" not in instance.rules:
            assert optimal_cost(instance) == (pytest.approx(float(row["cost"])) if row["cost"] else None), row


@pytest.mark.parametrize("as_if_large", [False, True])
def test_whatever_is_refused_has_no_plan(as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(roads, "MAX_CLOSURE_SITES", 0)
        monkeypatch.setattr(investment, "MAX_ENUMERATED", -1)
    refused = 0
    for seed in range(150):
        instance = rules_instance(seed, customers=3)
        if complaint(instance) or complaint(replace(instance, charging="partial")):
            assert optimal_cost(instance) is None, seed
            refused += 1
    assert refused > 25


def with_least_charges(instance, trip):
    """The trip, taking at each charger only what gets it to the next refill or home."""
    vehicle, factor = instance.vehicles[trip.vehicle], instance.calendar[trip.day].range_factor
    path = [vehicle.depot, *trip.sites, vehicle.depot]
    driven = np.r_[0, instance.distances(path[:-1], path[1:]).cumsum()] / factor
    refills = [*(stop for stop in range(1, len(path) - 1) if instance.swaps[path[stop]]), len(path) - 1]
    charge, bought = [None] * len(path), 0.0
    for stop, following in itertools.pairwise(refills):
        if instance.charge_time[path[stop]]:
            charge[stop] = max(driven[following] - vehicle.usable_range - bought, 0.0)
        bought = driven[stop] if charge[stop] is None else bought + charge[stop]
    return trip._replace(charge=charge[1:-1])


def tightened(instance, plan):
    """The instance with each window, duration, count and limit on stations just wide enough for the plan."""
    latest = np.where(np.isin(range(instance.num_sites), instance.stations), np.inf, instance.earliest)
    for route in plan.routes:
        for stop, minutes, added in zip(route.stops, route.arrival_minutes, route.range_added, strict=True):
            if added is None:
                site = instance.index[stop]
                latest[site] = max(latest[site], route.departure_minute + minutes)
    kinds = []
    for kind in instance.vehicles:
        routes = [route for route in plan.routes if route.vehicle == kind.id]
        count = max(sum(route.day == day.id for route in routes) for day in instance.calendar)
        longest = max((route.minutes for route in routes), default=0)
        kinds.append(replace(kind, max_count=count, max_duration=longest))
    new = np.count_nonzero([instance.station_cost[instance.index[name]] for name in plan.stations])
    return replace(
        instance, latest=latest, vehicles=tuple(kinds), budget=plan.cost.stations, max_stations=new
    )


@pytest.mark.parametrize("as_if_large", [False, True])
def test_a_plan_that_only_just_fits_is_never_ruled_out(as_if_large, monkeypatch, seeds=range(80)):
    if as_if_large:
        monkeypatch.setattr(roads, "MAX_CLOSURE_SITES", 0)
        monkeypatch.setattr(investment, "MAX_ENUMERATED", -1)
    tried = 0
    for seed in seeds:
        instance = rules_instance(seed, ALL_RULES, customers=1 + seed % 3)
        if trips := optimal_trips(instance):
            if seed % 4:
                instance = replace(instance, charging="partial")
                trips = [with_least_charges(instance, trip) for trip in trips]
            plan = checked_plan(instance, trips)
            tight = tightened(instance, plan)
            assert (check_stops(tight, plan.routes).faults, complaint(tight)) == ((), ""), seed
            tried += 1
    assert tried > 30


def test_on_metric_data_exactly_the_unservable_are_skipped():
    skipped = 0
    for seed in range(300):
        instance = each_kind(rules_instance(seed, HOURS + FLEET, customers=3), max_count=None)
        if instance.is_metric:
            alone = {c: instance.without(set(instance.customers) - {c}) for c in instance.customers}
            expected = [instance.ids[c] for c in alone if optimal_cost(alone[c]) is None]
            assert [customer.id for customer in unreachable(instance)] == expected, seed
            skipped += len(expected)
    assert skipped > 10


@pytest.mark.parametrize(("charging", "arrival"), [("full", 90 + 2 + 30), ("partial", 90 + 2 + 10)])
def test_the_earliest_arrival_counts_the_charge_that_is_needed(charging, arrival):
    """With part charges, 20 are enough to get to the customer and back to the charger."""

    def closing_at(latest):
        stations = [at("plug", 60, charge_time=0.5, swap_time=2)]
        customers = [at("far", 90, latest=latest)]
        return instance_of(customers=customers, stations=stations, vehicle={"range": 100}, charging=charging)

    assert not complaint(closing_at(arrival))
    found = re.search(r"far: its time window .* arrival is minute (\S+)", complaint(closing_at(arrival - 1)))
    assert float(found[1]) == arrival


def test_a_swap_station_elsewhere_does_not_hide_a_slow_charger():
    """The trip is 180 long, so 80 must be bought at half a minute each; 20 of them before the customer."""
    stations = [at("plug", 60, charge_time=0.5), at("swap", -70)]

    def limited(latest, max_duration):
        vehicle = {"range": 100, "max_duration": max_duration}
        return instance_of(customers=[at("far", 90, latest=latest)], stations=stations, vehicle=vehicle)

    assert not complaint(limited(100, 220))
    assert "arrival is minute 100 " in complaint(limited(99, 220))
    assert "at least 220 minutes" in complaint(limited(100, 219))


def test_the_depot_closes_before_a_van_is_back():
    instance = instance_of(depot=at("depot", 0, latest=620), customers=[at("a", 30, earliest=600)])
    assert "back at minute 630 (10:30) at the earliest, but the depot 'depot' closes" in complaint(instance)


def test_each_kind_has_its_own_reason():
    instance = instance_of(
        customers=[at("bulk", 45, demand=25), at("near", 5)],
        vehicles=[
            {"id": "small", "capacity": 10},
            {"id": "large", "range": 60},
            {"id": "sold", "max_count": 0},
        ],
    )
    message = complaint(instance)
    assert re.search(
        r"bulk: no kind .* small: its demand 25 .*; large: .* 90, .*; sold: its max_count", message
    )
    assert "every customer is 90 (--range)" in message


def test_a_cold_day_rules_a_customer_out_on_all_days():
    days = [{"id": "mild"}, {"id": "cold", "range_factor": 0.8, "demand": {"far": 1}}]
    instance = instance_of(customers=[at("far", 45), at("near", 5)], days=days, vehicle={"range": 100})
    assert "far: on day 'cold', " in complaint(instance)
    assert "range_factor of 0.8 allows 80" in complaint(instance)
    assert "every customer is 112.5 (--range)" in complaint(instance)
    rest = without_unreachable(instance)
    assert (rest.ids, rest.days[1].demand, complaint(rest)) == (("depot", "near"), {}, "")


def test_the_advised_range_is_enough():
    advised = 0
    for seed in range(40):
        instance = rules_instance(seed, ("reserve", *FLEET, "days"), customers=4)
        instance = each_kind(instance, range=20.0, max_duration=math.inf, max_count=None, capacity=math.inf)
        if advice := re.search(r"is (\S+) \(--range", complaint(instance)):
            assert not complaint(each_kind(instance, range=float(advice[1]))), seed
            advised += 1
    assert advised > 10


@pytest.mark.parametrize(
    ("customer", "truck", "words"),
    [
        (
            {"demand": 12},
            {"capacity": 40},
            "only truck can serve 4 of the customers; of those, the total demand 48",
        ),
        ({"demand": 5}, {"capacity": 9}, "the total demand is 20, but all the vehicles together carry 19"),
        ({"earliest": 60, "latest": 60, "service_time": 5}, {}, "the time windows of 4 customers clash"),
    ],
)
def test_fleets_that_are_too_small(customer, truck, words):
    van = {"id": "van", "capacity": 10, "max_count": 1, "speed": 60}
    instance = instance_of(
        customers=[at(name, 10, **customer) for name in "abcd"],
        vehicles=[van, van | {"id": "truck", "capacity": 30} | truck],
    )
    assert words in complaint(instance)
    assert not complaint(each_kind(instance, max_count=2))


@pytest.mark.parametrize("rows", [1, 5])
def test_a_limit_on_the_stations_that_cannot_be_met(rows):
    """The far customer needs a station at each of 80, 160 and 240. The first row of them is the cheapest."""
    stations = [at(f"s{x}-{y}", x, y, cost=10 + y) for x in (80, 160, 240) for y in range(rows)]
    instance = instance_of(customers=[at("far", 280)], stations=stations, vehicle={"range": 100})
    assert not complaint(replace(instance, budget=30, max_stations=3))
    for limit, flag in (({"budget": 29}, "--budget 30"), ({"max_stations": 2}, "--max-stations 3")):
        message = complaint(replace(instance, **limit))
        assert next(iter(limit)) in message.splitlines()[1]
        assert f"is s80-0, s160-0, s240-0, which costs 30 ({flag})" in message
    assert unreachable(replace(instance, budget=0)) == []
