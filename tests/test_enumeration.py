"""The enumeration judges the solvers, so it is itself held against proven costs and the checker."""

import csv
from dataclasses import replace

import pytest

import bsslrp
from bsslrp.model.checker import checked_plan
from bsslrp.model.plan import RELOAD
from enumeration import optimal_cost, optimal_trips
from random_trips import random_trips_instance
from rule_samples import at, instance_of
from support import DATA, needs_data


@needs_data
def test_it_gives_the_proven_costs_of_trips():
    with (DATA / "working" / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["topic"] == "trips"]
    found = {row["file"]: optimal_cost(bsslrp.read(DATA / "working" / row["file"])) for row in rows}
    proven = {row["file"]: pytest.approx(float(row["cost"])) if row["cost"] else None for row in rows}
    assert found == proven != {}


def test_its_plans_pass_the_checker_and_use_the_rules():
    plans = []
    for instance in map(random_trips_instance, range(40)):
        if (routes := optimal_trips(instance)) is not None:
            plans.append(checked_plan(instance, routes))
            assert plans[-1].cost.total == pytest.approx(optimal_cost(instance))
    assert sum(any(route.reloads for route in plan.routes) for plan in plans) >= 8
    assert sum(bool(plan.by_carrier and plan.routes) for plan in plans) >= 5


def test_a_trip_without_customers_may_lead_to_a_station():
    """The only road to the station begins at the depot, which a van can pass only by reloading."""
    instance = instance_of(
        depot=at("depot", 0, swaps=False),
        customers=[at("east", 40), at("west", -40)],
        stations=[at("yard", 0, 5)],
        vehicle={"range": 100, "fixed_cost": 50, "max_trips": 3},
        distance="matrix",
        distance_matrix=[[0, 40, 40, 5], [40, 0, 80, None], [40, 80, 0, None], [5, None, None, 0]],
    )
    assert optimal_trips(instance)[0].sites[1:4] == (RELOAD, 3, RELOAD)
    assert optimal_cost(instance) == 220
    assert optimal_cost(replace(instance, vehicle=replace(instance.vehicle, max_trips=2))) == 260
