"""The thesis's worked example, its weight update, and the odds of its selection rules."""

from collections import Counter

import numpy as np
import pytest

from bsslrp.model.checker import checked_plan
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.rng import Rng
from bsslrp.search.core.translation import make_problem
from bsslrp.search.neighbourhoods.thesis import selection
from bsslrp.search.neighbourhoods.thesis.selection import draw_first_route, draw_run, locate_routes
from bsslrp.search.params import ACCEPTED, BETTER, NEW_BEST, REJECTED
from bsslrp.search.roulette import adapt, make_roulette, reward, spin
from bsslrp.search.strategy.savings import savings, savings_routes
from search_support import engine_with, length, make_instance, scattered, search

DRAWS = 4000


def shares(draw, outcomes):
    counts = Counter(draw() for _ in range(DRAWS))
    return [counts[outcome] / DRAWS for outcome in outcomes]


def in_proportion_to(weights):
    return pytest.approx(np.divide(weights, sum(weights)), abs=0.03)


def test_the_savings_example():
    rows = "0 12 6 4 3 7", "12 0 6 5 9 7", "6 6 0 3 2 3", "4 5 3 0 5 5", "3 9 2 5 0 5", "7 7 3 5 5 0"
    matrix = [row.split() for row in rows]
    instance = make_instance([None] * 5, demand=[24, 25, 26, 28, 29], matrix=matrix, capacity=55)
    layout = Layout(instance)
    problem = make_problem(layout)
    pairs = savings(layout, problem, problem.vehicles[0], np.array(instance.customers))
    listed = ", ".join(f"{i}-{j} {saved:g}" for i, j, saved in zip(*pairs, strict=True))
    assert listed == "1-2 12, 1-5 12, 1-3 11, 2-5 10, 2-3 7, 2-4 7, 1-4 6, 3-5 6, 4-5 5, 3-4 2"
    routes = [list(route.stops) for route in savings_routes(layout, problem)]
    assert routes == [[1, 2], [3, 5], [4]]
    assert length(instance, routes) == 46


def test_the_weight_update_by_hand():
    roulette = make_roulette([0, 1, 2, 3], reaction=0.3, least_weight=0.0)
    for method, score in [
        (0, NEW_BEST),
        (0, BETTER),
        (0, REJECTED),
        (1, ACCEPTED),
        (1, REJECTED),
        (2, REJECTED),
    ]:
        reward(roulette, method, score)
    adapt(roulette)
    # 0.7 + 0.3 x 12 / 3;  0.7 + 0.3 x 1 / 2;  0.7 + 0;  unused, so unchanged.
    assert roulette.weight[:4] == pytest.approx([1.9, 0.85, 0.7, 1.0])
    reward(roulette, 0, BETTER)
    adapt(roulette)
    assert roulette.weight[:2] == pytest.approx([0.7 * 1.9 + 0.3 * 3, 0.85])


def test_the_roulette_follows_the_weights_above_a_floor():
    roulette, rng = make_roulette([0, 1, 2, 3], reaction=0.3, least_weight=0.1), Rng()
    roulette.weight[:4] = 5, 3, 1.5, 0.001
    assert shares(lambda: spin(roulette, rng, (0, 4)), range(4)) == in_proportion_to([5, 3, 1.5, 0.5])


@pytest.mark.parametrize(
    ("method", "weights"),
    [
        (selection.ROUTE_RANDOM, [1, 1, 1]),
        (selection.ROUTE_LENGTH, [20, 40, 120]),
        (selection.ROUTE_LENGTH_PER_DEMAND, [20 / 1, 40 / 2, 120 / 12]),
        (selection.ROUTE_SWAPS, [0, 0, 1]),
        (selection.ROUTE_DETOUR, [0, 0, 1]),
    ],
)
def test_the_route_rules(method, weights):
    # The third route drives 40 + 30 + 50, by way of the station.
    instance = make_instance([(10, 0), (0, 20), (-40, 0)], [(-40, 30)], demand=[1, 2, 12], range=75)
    state = engine_with(instance, [[1], [2], [3]], is_thesis=True).search.state
    assert shares(lambda: draw_first_route(state, method), range(3)) == in_proportion_to(weights)


@pytest.mark.parametrize(
    ("method", "weights"),
    [
        (selection.RUN_RANDOM, [1, 1, 1]),
        (selection.RUN_NEAR_CENTROID, [1 / 60, 1 / 50, 1 / 10]),
        (selection.RUN_LONG_TIES, [10 + 10, 10 + 40, 40 + 60]),
    ],
)
def test_the_run_rules(method, weights):
    instance = make_instance([(10, 0), (20, 0), (60, 0), (70, 0)])
    engine = engine_with(instance, [[1, 2, 3], [4]], is_thesis=True)
    parts = engine.search.state, engine.search.shaker.descent, engine.search.shaker.centroids
    locate_routes(*parts)
    assert shares(lambda: draw_run(*parts, 0, 1, 1, method)[0], [1, 2, 3]) == in_proportion_to(weights)


@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize(("preset", "adapts"), [("thesis-avns", True), ("thesis-vns", False)])
def test_a_thesis_preset_is_one_improving_run(preset, adapts, asymmetric):
    instance = scattered(1, asymmetric)
    searcher = search(instance, 400, preset=preset)
    records = searcher.take_records()
    (restart,) = records.restarts
    assert restart.iterations == 400
    assert checked_plan(instance, searcher.best.routes).cost.total == pytest.approx(restart.best_cost)
    assert records.trajectory[-1].current == pytest.approx(restart.best_cost)
    assert restart.best_cost < restart.start_cost
    weights = records.weights[-1].weights
    assert len(weights) == 8
    assert (set(weights.values()) != {1.0}) == adapts
