"""Combining plans: part by part, and by region."""

import numpy as np

from bsslrp.model.checker import checked_plan
from bsslrp.search.core.layout import Layout, Route
from bsslrp.search.strategy.crossover import regional_child
from bsslrp.search.strategy.merging import merged_routes
from search_support import make_instance, scattered, search

EAST, WEST = [(10, 0), (20, 0), (20, 5)], [(-10, 0), (-20, 0), (-20, 5)]


def checked(instance, *plans):
    for plan in plans:
        checked_plan(instance, plan)
    return plans


def merged(instance, plans):
    plans = [[Route(tuple(stops)) for stops in plan] for plan in plans]
    return [route.stops for route in merged_routes(Layout(instance), plans)]


def test_each_side_comes_from_the_plan_that_serves_it_better():
    instance = make_instance(EAST + WEST)
    plans = checked(instance, [[1, 2, 3], [4], [5, 6]], [[2, 1, 3], [4, 5, 6]])
    assert merged(instance, plans) == [(1, 2, 3), (4, 5, 6)]


def test_a_station_is_given_up_by_all_its_routes_together():
    # Either route alone would only drive farther; both together save the station's 100 - 10.
    instance = make_instance([(60, 10), (60, -10)], [(55, 0), (50, 0)], cost=[100, 10], range=70, capacity=1)
    plans = checked(instance, [[3, 1, 3], [3, 2, 3]], [[4, 1, 4], [4, 2, 4]])
    assert merged(instance, plans) == [(4, 1, 4), (4, 2, 4)]
    assert merged(instance, plans[::-1]) == [(4, 1, 4), (4, 2, 4)]


def test_a_merge_keeps_to_the_fleet():
    # Each pair is cheaper on two routes, since the road between them is long; but there are three vans.
    matrix = np.full((5, 5), 50.0)
    matrix[0] = matrix[:, 0] = 1
    instance = make_instance([None] * 4, matrix=matrix, max_count=3)
    plans = checked(instance, [[1], [2], [3, 4]], [[1, 2], [3], [4]])
    assert len(merged(instance, plans)) == 3


def test_a_merge_of_searched_plans_is_feasible_and_no_dearer():
    instance = scattered(1, asymmetric=True, customers=80)
    base = search(instance, 300).best
    plans = sorted(
        (search(instance, 60, seed=s, start=base.trips(instance)).best for s in range(8)),
        key=lambda e: e.cost,
    )
    routes = merged(instance, [plan.routes for plan in plans])
    assert checked_plan(instance, routes).cost.total <= plans[0].cost + 1e-6


def test_a_regional_child_has_whole_routes_of_both_parents():
    instance = scattered(1, customers=80)
    layout = Layout(instance)
    base, donor = (layout.routes(search(instance, 2000, seed=seed).best.trips(instance)) for seed in (1, 2))
    child = regional_child(layout, base, donor, np.random.default_rng(0))
    assert len(child) == len(base)
    assert {(route in base, route in donor) for route in child} >= {(True, False), (False, True)}
    assert all(route in base or route in donor for route in child)
