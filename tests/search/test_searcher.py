"""Whole searches: against enumeration, repeated from a seed, and from awkward starts."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import checked_plan
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.core.plan import total_cost
from bsslrp.search.engine import Engine
from bsslrp.search.params import POOL_SIZE, Params, Schedule
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import PRESETS, Settings
from bsslrp.search.strategy.crossover import regional_child
from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, ElitePool
from enumeration import optimal_cost
from random_instances import random_instance
from search_support import checked_cost, make_instance, scattered, search


@pytest.mark.parametrize("seed", [*range(120), 960, 1817])
def test_the_search_matches_enumeration_on_cost_and_on_infeasibility(seed):
    instance = random_instance(seed)
    searcher, optimum = search(instance, 50_000), optimal_cost(instance)
    if optimum is None:
        assert searcher.best is None
    else:
        assert checked_cost(instance, searcher) == pytest.approx(optimum)


@pytest.mark.parametrize("cost_per_distance", [0.0, 1e-4])
def test_short_searches_find_the_optimum_where_driving_is_almost_free(cost_per_distance):
    misses = 0
    for instance in map(random_instance, range(200)):
        instance = replace(instance, vehicle=replace(instance.vehicle, cost_per_distance=cost_per_distance))
        if (optimum := optimal_cost(instance)) is not None:
            misses += search(instance, 10_000).best_cost != pytest.approx(optimum)
    assert misses <= 3  # of some 150: a heuristic misses one in a hundred or so


@pytest.mark.parametrize("preset", PRESETS[1:])
def test_the_thesis_presets_keep_every_rule(preset):
    found = 0
    for instance in map(random_instance, range(60)):
        searcher = search(instance, 50, preset=preset)
        if searcher.best:
            assert checked_cost(instance, searcher) >= optimal_cost(instance) - 1e-6
            found += 1
    assert found >= 30


def test_a_seed_repeats_exactly_and_another_seed_differs():
    instance = scattered(2, customers=60)
    first, again, other = (search(instance, 60_000, seed=seed).take_records().restarts for seed in (5, 5, 6))
    assert first == again != other
    assert sum(row.iterations for row in first) == 60_000
    assert {row.parent_rank for row in first} == {-1, 0}


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("layout", ["uniform", "clustered", "corridor"])
def test_one_iteration_is_enough_for_a_plan_under_a_duration_limit(layout, preset):
    instance = generate(Recipe(customers=60, seed=3, layout=layout, battery="tight", limit="duration"))
    assert checked_cost(instance, search(instance, 1, preset=preset)) > 0


def test_a_fleet_that_must_be_packed_exactly():
    rng = np.random.default_rng(0)
    cuts = np.sort(rng.integers(1, 100, (8, 4)), axis=1)  # eight full vans of five customers each
    demand = np.diff(cuts, prepend=0, append=100).ravel()
    instance = make_instance(rng.uniform(-50, 50, (40, 2)), demand=demand, capacity=100, max_count=8)
    assert len(checked_plan(instance, search(instance, 100_000).best.routes).routes) == 8


@pytest.mark.parametrize("kind", ["euclidean", "euclidean-rounded", "haversine"])
def test_distances_computed_on_demand_agree_with_the_checker(kind):
    rng = np.random.default_rng(1)
    scale = 1 if kind == "haversine" else 100
    points = rng.uniform(-scale, scale, (2100, 2))
    instance = replace(make_instance(points[:300], points[300:], capacity=20, range=160), distance=kind)
    searcher = search(instance, 3000)
    assert checked_cost(instance, searcher) > 0
    assert searcher.best.stations


@pytest.mark.parametrize("preset", PRESETS)
def test_a_feasible_start_is_never_lost(preset):
    instance = scattered(4)
    good = search(instance, 50_000).best
    assert (
        search(instance, 1, preset=preset, start=good.indexed_routes(instance)).best.cost <= good.cost + 1e-9
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_a_broken_start_is_repaired(preset):
    instance = scattered(4)
    start = [[*range(1, 20), 1, 30, 30], [], [0, 31]]  # overloaded, stranded, repeating and incomplete
    assert (
        checked_cost(instance, search(instance, 50, preset=preset, start=list(map(IndexedRoute, start)))) > 0
    )


@pytest.mark.parametrize(("iterations", "ranks"), [(3000, 2), (3000, 16), (30_000, 2)])
def test_restarts_end_together_whether_or_not_a_rank_has_found_a_plan(iterations, ranks):
    """Else ranks in lock-step would wait for a restart that another never makes."""
    possible, impossible = (
        [row.iterations for row in search(instance, iterations, ranks=ranks).take_records().restarts]
        for instance in (scattered(1), scattered(1, max_count=1))
    )
    assert possible == impossible
    assert len(possible) > 2


def test_stopping_early_closes_the_restart():
    searcher = Searcher(scattered(1), Settings(seed=1, iterations=10**12))
    assert searcher.step() is None
    elite = searcher.stop()
    assert searcher.done
    assert searcher.pool.elites == [elite]
    assert searcher.take_records().restarts[-1].best_cost == elite.cost


def elite(cost, order_seed, stations=()):
    order = np.random.default_rng(order_seed).permutation(50) + 1
    return Elite(cost, np.array([*order, END_OF_ROUTE], dtype=np.int32), frozenset(stations), 0, 0)


def test_the_pool_keeps_the_cheapest_plans_and_no_copies():
    pool = ElitePool()
    assert [pool.add(elite(cost, 0)) for cost in (10, 11, 10, 9)] == [True, True, False, True]
    assert [pool.add(elite(cost, 1)) for cost in range(20, 20 + POOL_SIZE)].count(True) == POOL_SIZE - 3
    assert pool.add(elite(8, 2))
    assert [plan.cost for plan in pool.elites] == [8, 9, 10, 11, *range(20, 16 + POOL_SIZE)]


def test_an_elite_travels_without_its_checked_plan():
    instance = scattered(1)
    plan = search(instance, 100).best
    size = len(pickle.dumps(plan))
    assert plan.checked(instance).cost.total == pytest.approx(plan.cost)
    assert len(pickle.dumps(plan)) == size
    assert pickle.loads(pickle.dumps(plan)).routes == plan.routes


@pytest.mark.parametrize("max_trips", [1, 3])
def test_a_regional_child_has_whole_routes_of_both_parents(max_trips):
    instance = scattered(1, customers=80)
    instance = replace(instance, vehicle=replace(instance.vehicle, max_trips=max_trips))
    layout, plans = Layout(instance), (search(instance, 2000, seed=seed).best for seed in (1, 2))
    base, donor = (layout.itineraries(plan.indexed_routes(instance)) for plan in plans)
    child = regional_child(layout, base, donor, np.random.default_rng(0))
    assert len(child) == len(base)
    assert {(route in base, route in donor) for route in child} >= {(True, False), (False, True)}
    assert all(route in base or route in donor for route in child)


def test_a_parent_may_have_left_every_order_to_a_carrier():
    layout, routes, rng = Layout(scattered(1)), [Itinerary((1, 2))], np.random.default_rng(0)
    assert regional_child(layout, routes, [], rng) == regional_child(layout, [], routes, rng) == routes


def test_the_fresh_starts_of_a_pool_differ_in_heat():
    searcher, heats, schedule = Searcher(scattered(1), Settings(seed=1, iterations=10**9)), [], Schedule()
    for seed in range(50):
        heats.append(searcher._next_restart(np.random.default_rng(seed)).hot / schedule.hot)
    assert 1 <= min(heats) < 1.1 and schedule.heat_spread / 2 < max(heats) <= schedule.heat_spread


def test_soft_penalties_do_not_spoil_a_short_anneal_of_many_routes(monkeypatch):
    """At the pace of a small instance they would swing, and each swing would tear routes apart."""
    sites, costs, advance = np.random.default_rng(0).uniform(-100, 100, (2000, 2)), [], Engine.advance

    def watched(engine, *arguments):  # the trajectory would not do, since the clock picks its few rows
        advance(engine, *arguments)
        if 40_000 < engine.iterations < 58_000:
            costs.append(total_cost(engine.state.plan))

    monkeypatch.setattr(Engine, "advance", watched)
    searcher = search(make_instance(sites, capacity=10), 60_000)
    assert np.median(costs) < 1.005 * searcher.best_cost


@pytest.mark.parametrize("has_hired_van", [False, True])
def test_no_restart_is_spent_on_doing_without_an_indispensable_station(has_hired_van):
    instance = make_instance([(80, 0), (82, 0), (0, 30)], [(60, 0)], range=100)
    van = replace(instance.vehicle, id="van")
    hired = replace(van, id="hired", range=np.inf, fixed_cost=1e6)
    instance = replace(instance, vehicles=(van, hired) if has_hired_van else (van,))
    searcher = search(instance, 30_000)
    assert {round(row.best_cost) for row in searcher.take_records().restarts} == {
        round(optimal_cost(instance))
    }
    assert searcher.evidence.settles(instance, searcher.best)


def test_a_barred_station_stays_closed_even_if_the_start_needs_it():
    instance = make_instance([(80, 0)], [(60, 0), (0, 60)], range=100)
    engine, routes = Engine(instance, Params()), [Itinerary([2, 1, 2])]
    assert engine.begin_without([3], routes) == pytest.approx(160 + 10)
    assert engine.begin_without([2], routes) == np.inf


def test_a_long_anneal_that_is_cut_short_has_more_to_show_than_its_start():
    """Its penalties are soft, and with many routes some might always be overloaded."""
    instance = scattered(1, customers=400, range=1000)
    searcher = Searcher(instance, Settings(seed=1, iterations=10**6), changes={"hot": 0.2})
    while searcher.progress < 0.1:
        searcher.step()
    assert searcher.best_cost < 0.99 * searcher.take_records().trajectory[0].best


def test_cheap_overloads_do_not_pile_a_distant_town_into_one_van():
    town = np.random.default_rng(0).uniform(1000, 1010, (300, 2))
    searcher = Searcher(make_instance(town, capacity=5), Settings(seed=1, iterations=200_000))
    while searcher.progress < 0.2:
        searcher.step()
    assert min(row.current for row in searcher.take_records().trajectory) > 0.99 * searcher.best_cost
