"""Swap placement, exact and the thesis's greedy repair, on cases small enough to do by hand."""

import math

import numpy as np
import pytest

from search_support import current_routes, engine_with, make_instance


def placed(instance, routes, **params):
    engine = engine_with(instance, routes, opened=instance.stations, **params)
    return current_routes(engine), engine.best_cost


@pytest.mark.parametrize("is_thesis", [False, True])
def test_legs_exactly_as_long_as_the_range_make_a_chain(is_thesis):
    # Hops of 100 to 100 and 200, then 50 out and 50 back: 500 driven, and two stations paid once each.
    instance = make_instance([(250, 0)], [(100, 0), (200, 0)], range=100)
    assert placed(instance, [[1]], is_thesis=is_thesis) == ([[2, 3, 1, 3, 2]], 520)


@pytest.mark.parametrize("is_thesis", [False, True])
def test_a_station_shared_by_two_routes_is_paid_once(is_thesis):
    # Each route drives 60 + 30 + 30 + 60.
    instance = make_instance([(60, 30), (60, -30)], [(60, 0)], range=70, capacity=1)
    assert placed(instance, [[1], [2]], is_thesis=is_thesis) == ([[3, 1, 3], [3, 2, 3]], 370)


def test_the_depot_is_a_station_only_if_it_has_one():
    points = [(45, 0), (-45, 0)], [(0, 8)]
    assert placed(make_instance(*points, range=100), [[1, 2]]) == ([[1, 0, 2]], 180)
    routes, cost = placed(make_instance(*points, range=100, depot_swaps=False), [[1, 2]])
    assert (routes, cost) == ([[1, 3, 2]], pytest.approx(90 + 2 * math.hypot(45, 8) + 10))


def test_a_duration_limit_prefers_fewer_swaps_to_a_shorter_way():
    # On the line, two swaps drive 180 and take 180 + 60 minutes. One at (90, 5) drives 185.1 in 215.1.
    points = [(90, 0)], [(60, 0), (90, 5)]
    vehicle = {"range": 96, "speed": 60, "swap_time": 30, "cost": 0}
    assert placed(make_instance(*points, **vehicle), [[1]]) == ([[2, 1, 2]], 180)
    routes, cost = placed(make_instance(*points, max_duration=220, **vehicle), [[1]])
    assert sorted(routes[0]) == [1, 3]
    assert cost == pytest.approx(95 + math.hypot(90, 5))


def test_a_station_bridges_a_missing_road_even_with_no_limit_on_range():
    matrix = [[0, np.inf, 2], [5, 0, np.inf], [np.inf, 3, 0]]
    assert placed(make_instance([None], [None], matrix=matrix), [[1]]) == ([[2, 1]], 2 + 3 + 5 + 10)


def test_a_customer_out_of_reach_leaves_no_feasible_plan():
    assert placed(make_instance([(151, 0)], [(100, 0)], range=100), [[1]])[1] == math.inf
