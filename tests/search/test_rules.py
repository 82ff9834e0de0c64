"""Whole searches under the rules of version 2: against enumeration, and on cases made by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Day
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.core.layout import Itinerary
from bsslrp.search.strategy.restarts import Restart
from enumeration import optimal_cost
from random_rules import ALL_RULES, FLEET, HOURS, rules_instance
from search_support import (
    TIMED,
    checked_cost,
    engine_with,
    found_plan,
    make_instance,
    scattered,
    search,
    with_all_rules,
)


@pytest.mark.parametrize("rules", [HOURS, HOURS + FLEET, ALL_RULES], ids=["hours", "fleet", "all"])
def test_the_search_matches_enumeration_on_cost_and_on_infeasibility(rules):
    dearer = []
    for seed in range(40):
        instance = rules_instance(seed, rules, customers=5)
        searcher, optimum = search(instance, 8000), optimal_cost(instance)
        assert (searcher.best is None) == (optimum is None), seed
        if optimum is not None:
            cost = checked_cost(instance, searcher)
            assert cost >= optimum - 1e-6, seed
            dearer += [seed] * (cost != pytest.approx(optimum))
    assert len(dearer) <= 1, dearer  # so short a search may miss one


def test_days_whose_customers_are_listed_one_after_the_other_stay_apart():
    days = Day("monday", 2, demand={"1": 1, "2": 1}), Day("tuesday", 3, demand={"3": 1, "4": 1})
    instance = replace(make_instance([(10, 0), (30, 0), (20, 0), (40, 0)]), days=days)
    assert checked_cost(instance, search(instance, 500)) == pytest.approx(2 * 60 + 3 * 80)


def test_equal_days_are_solved_once():
    one = scattered(1)
    week = replace(one, days=(Day("a", 0.25), Day("idle", 9, demand={}), Day("b", 0.5), Day("c", 0.25)))
    single, searcher = search(one, 2000), search(week, 2000)
    assert checked_cost(week, searcher) == pytest.approx(single.best_cost)
    trips = searcher.best.indexed_routes(week)
    for day in (0, 2, 3):
        assert [list(trip.sites) for trip in trips if trip.day == day] == single.best.routes


def test_a_day_of_weight_0_costs_nothing_but_must_be_served():
    # The cold day's range of 75 needs the station; the usual day drives 80.
    instance = make_instance([(40, 0)], [(35, 0)], range=100)
    instance = replace(instance, days=(Day("usual", 2), Day("cold", 0, 0.75)))
    assert checked_cost(instance, search(instance, 500)) == pytest.approx(2 * 80 + 10)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_missing_road_on_a_day_of_weight_0_causes_no_warning():
    matrix = [[0, np.inf, 2], [5, 0, np.inf], [np.inf, 3, 0]]
    instance = replace(make_instance([None], [None], matrix=matrix), days=(Day("rare", 0),))
    assert checked_cost(instance, search(instance, 100)) == pytest.approx(10)


def two_valleys(**limits):
    """Each customer has a station on its road for 10.1 or 10.2. One for 15 serves both, by a long detour."""
    stations = [(60, 25), (60, -25), (62, 0)]
    instance = make_instance([(60, 25), (60, -25)], stations, cost=[10.1, 10.2, 15], range=100, capacity=1)
    return replace(instance, **limits)


@pytest.mark.parametrize(
    ("limits", "built"),
    [
        ({}, ("3", "4")),
        ({"budget": 20.3}, ("3", "4")),
        ({"budget": 20.29}, ("5",)),
        ({"max_stations": 1}, ("5",)),
        ({"budget": 14.99}, ("3",)),
    ],
)
def test_a_budget_or_a_number_of_stations_is_kept_and_may_be_met_exactly(limits, built):
    instance = two_valleys(**limits)
    plan = found_plan(instance, search(instance, 5000))
    assert tuple(plan.stations) == built
    assert plan.cost.total == pytest.approx(optimal_cost(instance))


@pytest.mark.parametrize("limits", [{"budget": 0.0}, {"budget": 10.0}, {"max_stations": 0}])
def test_where_only_the_budget_is_in_the_way_the_search_names_the_stations_that_came_closest(limits):
    searcher = search(two_valleys(**limits), 5000)
    assert searcher.best is None
    assert len(searcher.over_budget) == 1


@pytest.mark.parametrize("limit", ["budget", "max_stations"])
def test_a_plan_is_found_within_the_leanest_network_that_is_known(limit):
    instance = generate(Recipe(customers=60, seed=1, layout="clustered", battery="tight"))
    dear = replace(instance, station_cost=1000 * instance.station_cost)
    lean = found_plan(dear, search(dear, 5000))
    value = lean.cost.stations / 1e5 if limit == "budget" else len(lean.stations)
    cheap = replace(instance, station_cost=instance.station_cost / 100)
    assert len(search(cheap, 3000).best.stations) > len(lean.stations)
    limited = replace(cheap, **{limit: value})
    assert checked_cost(limited, search(limited, 10_000)) > 0


def test_shrinking_lowers_the_fleet():
    """Six vans can serve six chains of visits that leave no slack. The start has 36."""
    rng = np.random.default_rng(0)
    points = rng.uniform(-30, 30, (6, 6, 2))
    legs = np.linalg.norm(np.diff(points, axis=1), axis=2)
    times = np.r_[0, (50 + np.c_[np.zeros(6), legs.cumsum(axis=1)]).ravel()]
    instance = make_instance(points.reshape(-1, 2), speed=60, fixed_cost=1e4)
    instance = replace(instance, earliest=times, latest=np.r_[math.inf, times[1:] + 0.01])
    engine = engine_with(instance, [])
    alone = [Itinerary([customer]) for customer in instance.customers]
    engine.begin(Restart(routes=alone, end=1, fleet_goal=[6]), rng, mends=False)
    assert len(engine.best(0, 0).routes) == 36
    while engine.is_lowering_fleet and engine.iterations < 5000:
        engine.advance(1)
    assert not engine.is_lowering_fleet
    assert len(checked_plan(instance, engine.best(0, 0).indexed_routes(instance)).routes) == 6


def ruled(**changes):
    return replace(
        with_all_rules(scattered(3, **TIMED)), **{"budget": math.inf, "max_stations": None} | changes
    )


def test_a_feasible_start_is_never_lost():
    instance = ruled()
    good = search(instance, 3000).best
    assert search(instance, 1, start=good.indexed_routes(instance)).best.cost <= good.cost + 1e-9


def test_a_start_with_the_wrong_kinds_and_days_is_repaired():
    instance = ruled()
    start = [
        IndexedRoute([site, 1, 0], vehicle=1, day=1) for site in instance.customers
    ]  # there are two trucks
    assert checked_cost(instance, search(instance, 2000, start=start)) > 0


@pytest.mark.parametrize("change", [{"max_count": 0}, {"cost_per_distance": 0.0}, {"range": math.inf}])
def test_an_odd_kind_of_vehicle_is_priced_as_the_checker_prices_it(change):
    van, truck, bike = ruled().vehicles
    instance = ruled(vehicles=(van, replace(truck, **change), bike))
    kinds = {route.vehicle for route in found_plan(instance, search(instance, 2000)).routes}
    assert "truck" not in kinds or "max_count" not in change
