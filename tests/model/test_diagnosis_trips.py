"""The diagnosis under trips, pickups, shifts, releases, carriers and a day's own values."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.formats import read_instance
from bsslrp.model.checker import check_stops, checked_plan
from bsslrp.model.diagnosis import investment, roads, unreachable, without_unreachable
from enumeration import optimal_trips
from random_trips import random_trips_instance
from rule_samples import at, complaint, instance_of
from support import DATA, needs_data


@needs_data
@pytest.mark.parametrize("topics", [["trips"], ["energy", "money"]])
def test_exactly_the_worked_cases_without_a_plan_are_refused(topics):
    table = (DATA / "working" / "expected.csv").read_text().splitlines()
    rows = [row for row in csv.DictReader(table) if row["topic"] in topics]
    assert len(rows) > 10
    for row in rows:
        message = complaint(read_instance(DATA / "working" / row["file"]))
        assert bool(message) == (row["exit"] == "3"), row
        assert not message or f"customer {row['message_names']}: " in message


def tightened(instance, plan):
    """The instance with the limits on each kind and on the stations just wide enough for the plan."""
    kinds = []
    for kind in instance.vehicles:
        limits = {"max_count": 0}
        if routes := [route for route in plan.routes if route.vehicle == kind.id]:
            limits = {
                "max_count": max(sum(route.day == day.id for route in routes) for day in instance.calendar),
                "max_trips": max(len(route.reloads) + 1 for route in routes),
                "capacity": max(max(route.on_board) for route in routes),
            }
        if routes and instance.has_times:
            limits["max_duration"] = max(route.minutes for route in routes)
            limits["earliest"] = min(route.departure_minute for route in routes)
            limits["latest"] = max(route.departure_minute + route.minutes for route in routes)
        kinds.append(replace(kind, **limits))
    new = np.count_nonzero([instance.station_cost[instance.index[name]] for name in plan.stations])
    return replace(instance, vehicles=tuple(kinds), budget=plan.cost.stations, max_stations=new)


def test_nothing_with_a_plan_is_refused_even_if_it_only_just_fits(monkeypatch, seeds=range(60)):
    solved = []
    for instance in map(random_trips_instance, seeds):
        if (routes := optimal_trips(instance)) is not None:
            plan = checked_plan(instance, routes)
            solved += [instance, tightened(instance, plan)]
            assert check_stops(solved[-1], plan.routes).faults == (), instance.name
    assert len(solved) > len(seeds)
    assert not any(map(complaint, solved))
    monkeypatch.setattr(roads, "MAX_CLOSURE_SITES", 0)  # as if the instances were large
    monkeypatch.setattr(investment, "MAX_ENUMERATED", -1)
    assert not any(map(complaint, solved))


@pytest.mark.parametrize("load", ["demand", "pickup"])
def test_each_trip_adds_to_what_a_fleet_carries(load):
    def with_trips(trips, *others):
        van = {"id": "van", "capacity": 10, "max_count": 1, "max_trips": trips}
        customers = [at(name, 10, **{"demand": 0, load: 5}) for name in "abcdef"]
        return instance_of(customers=customers, vehicles=[van, *others])

    assert f"the total {load} 30 at a capacity of 10 on each of 2 trips needs" in complaint(with_trips(2))
    assert (complaint(with_trips(3)), complaint(with_trips(None))) == ("", "")
    bike = {"id": "bike", "capacity": 5, "max_count": 1}
    assert f"total {load} is 30, but all the vehicles together carry 25" in complaint(with_trips(2, bike))
    assert not complaint(with_trips(2, bike | {"max_trips": 2}))


def test_a_pickup_takes_the_room_that_the_demand_leaves():
    def sending_back(pickup):
        customers = [at("bar", 10, demand=10, pickup=pickup)]
        return instance_of(customers=customers, vehicle={"capacity": 10, "max_count": 1})

    assert not complaint(sending_back(10))
    assert "bar: its pickup 11 exceeds the capacity 10" in complaint(sending_back(11))
    assert "--capacity 11" in complaint(sending_back(11))


@pytest.mark.parametrize(
    ("customer", "vehicle", "words"),
    [
        ({"release": 300, "latest": 329}, {}, "(5:30), as its goods are not ready until minute 300"),
        ({"latest": 329}, {"earliest": 300}, "(5:30), as the shift begins at minute 300"),
        ({"release": 300}, {"latest": 359}, "(release), but its shift ends at minute 359"),
    ],
)
def test_a_late_start_is_named(customer, vehicle, words):
    def later_by(minutes):
        ends = [
            {key: value + minutes * (key == "latest") for key, value in given.items()}
            for given in (customer, vehicle)
        ]
        return instance_of(customers=[at("a", 30, **ends[0])], vehicle=ends[1])

    assert words in complaint(later_by(0))
    assert not complaint(later_by(1))


def test_a_short_shift_needs_more_vans():
    customers = [at(name, 1, service_time=40) for name in "abc"]
    van = {"earliest": 100, "latest": 200, "max_count": 1}
    assert "in a shift of 100 minutes need at least 2" in complaint(
        instance_of(customers=customers, vehicle=van)
    )


@pytest.mark.parametrize(
    ("key", "fits", "fails"),
    [("latest", 30, 29), ("earliest", 170, 171), ("release", 140, 141), ("service_time", 140, 141)],
)
def test_each_day_is_judged_by_its_own_times(key, fits, fails):
    def having(own, on_saturday):
        days = [{"id": "friday", key: {"a": fits}}, {"id": "saturday", key: {"a": on_saturday}}]
        return instance_of(depot=at("depot", 0, latest=200), customers=[at("a", 30, **{key: own})], days=days)

    assert "customer a: on day 'saturday', " in complaint(having(fits, fails))
    assert not complaint(having(fails, fits))


def test_what_no_van_can_serve_is_left_to_its_carrier():
    offered = [at("heavy", 5, demand=99, carrier_cost=1), at("far", 500, carrier_cost=1)]
    instance = instance_of(customers=[at("near", 5), *offered], vehicle={"capacity": 10, "range": 100})
    assert (complaint(instance), unreachable(instance)) == ("", [])
    assert not complaint(instance_of(customers=offered, vehicle={"max_count": 0}))

    mixed = instance_of(customers=[at("lost", 60), *offered], vehicle={"capacity": 10, "range": 100})
    assert "--capacity" not in complaint(mixed)
    assert "every customer is 120 (--range)" in complaint(mixed)
    assert without_unreachable(mixed).ids == ("depot", "heavy", "far")


@pytest.mark.parametrize("rows", [1, 5])
@pytest.mark.parametrize("others", [[], [at("near", 5)]])
def test_an_order_with_a_carrier_forces_no_station(rows, others):
    stations = [at(f"s{x}-{y}", x, y, cost=10) for x in (80, 160, 240) for y in range(rows)]

    def offered(**price):
        customers = [at("far", 280, **price), *others]
        return instance_of(customers=customers, stations=stations, vehicle={"range": 100})

    for limit in ({"budget": 29}, {"max_stations": 2}):
        assert complaint(replace(offered(), **limit))
        assert not complaint(replace(offered(carrier_cost=500), **limit))
