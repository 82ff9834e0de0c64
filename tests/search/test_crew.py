"""Ranks that anneal one plan together: their log, their clashes and their division of the work."""

import itertools
import mmap
from unittest.mock import Mock

import numpy as np
import pytest

from bsslrp.search.core.edits import link, unlink
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.pricing import measure
from bsslrp.search.crew import host as host_module
from bsslrp.search.crew import log as log_module
from bsslrp.search.crew.crew import Crew
from bsslrp.search.crew.log import SLOTS
from bsslrp.search.crew.member import make_host
from bsslrp.search.engine import Engine
from bsslrp.search.params import PENALTY_PERIOD, Params, Schedule
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart
from bsslrp.search.strategy.team import crew_of, fills_pool, regions
from search_support import (
    TIMED,
    checked_cost,
    current_routes,
    engine_with,
    make_instance,
    random_plan,
    routes_with_vehicles,
    scattered,
    search,
    with_all_rules,
    with_carriers,
    with_trips,
)

INSTANCES = {
    "plain": lambda: scattered(1, customers=100),
    "matrix": lambda: scattered(2, asymmetric=True, customers=100, **TIMED),
    "rules": lambda: with_all_rules(scattered(3, customers=100, **TIMED), has_clock=False),
    "trips": lambda: with_carriers(
        with_trips(with_all_rules(scattered(4, customers=100, **TIMED), has_clock=False))
    ),
}
# Four customers to the east of the depot, and four to the west.
WINGS = [(10 * side * step, step % 2) for side in (1, -1) for step in (1, 2, 3, 4)]


@pytest.fixture(autouse=True)
def nobody_sleeps(monkeypatch):
    """Here one process steps all ranks, so none could wake another."""
    monkeypatch.setattr(host_module, "SLEEPS", False)


def connections(ranks):
    memories = {}

    def connection(rank):
        return lambda size: (memories.setdefault(size, mmap.mmap(-1, size * ranks)), ranks, rank)

    return list(map(connection, range(ranks)))


def join(*engines):
    """Make them a crew in which nobody waits, on the plan of the first."""
    crews = []
    for engine, connect in zip(engines, connections(len(engines)), strict=True):
        host = make_host(connect, engine.state.plan, len(engine.search.stations.bars))
        crews.append(Crew(engine, host, range(len(engines)), in_step=False))
    for engine in engines:
        take_turn(engine)
    return crews


def take_turn(engine):
    """Take up a batch that has no steps left, and only waits for its turn."""
    engine.search.member.is_waiting, engine.search.member.next_turn = True, 0
    engine.search.batch_end = engine.iterations
    engine.advance(1)


def after_offers(instance, base, *plans, temperature=0.0, **params):
    """The crew's routes once each rank has changed `base` to its plan, unaware of the others."""
    engines = [engine_with(instance, base, **params) for _ in plans]
    join(*engines)
    for engine, routes in zip(engines, plans, strict=True):
        rewrite(engine, routes)
        engine.cool_to(temperature)
    for engine in (*engines, engines[0]):
        take_turn(engine)
    assert current_routes(engines[0]) == current_routes(engines[-1])
    return current_routes(engines[0])


def rewrite(engine, routes):
    """As a move would. Each route keeps its place, even if it is left empty."""
    problem, plan = engine.problem, engine.state.plan
    for customer in itertools.chain(*routes):
        unlink(problem, plan, customer)
    for route, stops in enumerate(routes):
        for customer in reversed(stops):
            link(problem, plan, customer, depot_node(problem, route))
        measure(problem, plan, engine.state.penalties, route)


def search_together(instance, ranks, settings, turns):
    """Step the ranks as often as `turns` draws."""
    team = [
        Searcher(instance, settings, rank=rank, ranks=ranks, connect=connect)
        for rank, connect in enumerate(connections(ranks))
    ]
    while not all(searcher.done for searcher in team):
        for searcher in team:
            for _ in range(turns.integers(3)):
                searcher.step()
    return team


@pytest.mark.parametrize("kind", INSTANCES)
def test_all_ranks_come_to_the_same_plan_at_its_true_cost(kind):
    instance, rng = INSTANCES[kind](), np.random.default_rng(0)
    engines = [random_plan(instance, seed) for seed in range(3)]
    crews = join(*engines)
    for _ in range(20):
        for engine in rng.choice(engines, 10):
            engine.cool_to(1.0)
            engine.advance(rng.integers(1, 8))
        for engine in (*engines, *engines):
            take_turn(engine)
        assert all(routes_with_vehicles(engine) == routes_with_vehicles(engines[0]) for engine in engines)
        for engine in engines:
            plan, swaps = engine.state.plan, np.zeros(engine.problem.num_sites, int)
            for stops, _ in routes_with_vehicles(engine):
                np.add.at(swaps, stops, engine.problem.can_swap[stops])
            assert np.array_equal(plan.uses, swaps)
            assert all(engine.state.placer.network.slot[swaps > 0] >= 0)
            assert plan.station_cost == pytest.approx(engine.problem.station_cost[swaps > 0].sum())
            assert engine.current_cost == pytest.approx(engines[0].current_cost)
    for engine in engines:  # each has noted plans that it knows only from the log
        best = engine.best(0, 0)
        assert best.checked(instance).cost.total == pytest.approx(best.cost)
    assert all(0 < crew.member.kept <= crew.member.offered for crew in crews)


def test_changes_to_two_routes_both_stand():
    base, east, west = [[3, 1, 4, 2], [7, 5, 8, 6]], [1, 2, 3, 4], [5, 6, 7, 8]
    assert after_offers(make_instance(WINGS), base, [east, base[1]], [base[0], west]) == [east, west]


def test_changes_in_two_places_of_one_route_add_up():
    base, ours, theirs = [[3, 1, 2, 4, 7, 5, 6, 8]], [[1, 2, 3, 4, 7, 5, 6, 8]], [[3, 1, 2, 4, 7, 8, 6, 5]]
    assert after_offers(make_instance(WINGS), base, ours, theirs) == [[1, 2, 3, 4, 7, 8, 6, 5]]


def test_a_part_that_clashes_is_left_out_and_the_other_is_kept():
    base, ours, theirs = (
        [[3, 1, 4, 2], [7, 5, 8, 6]],
        [[4, 1, 3, 2], [7, 5, 8, 6]],
        [[1, 2, 3, 4], [5, 6, 7, 8]],
    )
    assert after_offers(make_instance(WINGS), base, ours, theirs) == [[4, 1, 3, 2], [5, 6, 7, 8]]


def test_changes_that_together_would_close_a_ring_are_refused():
    base, ours = [[1, 2, 3, 4, 5, 6, 7, 8]], [[1, 6, 7, 4, 5, 2, 3, 8]]
    theirs = [[1, 2, 5, 6, 3, 4, 7, 8]]  # 5-2 and 2-5 would meet
    assert after_offers(make_instance(WINGS), base, ours, theirs, temperature=1e6) == ours


def test_two_ranks_cannot_both_fill_the_last_place_in_a_van():
    west = [[5, 6, 7], [8]]
    base, ours, theirs = [[1, 2], [3], [4], *west], [[3, 1, 2], [], [4], *west], [[1, 2, 4], [3], [], *west]
    assert after_offers(make_instance(WINGS, capacity=3), base, ours, theirs) == [[3, 1, 2], [4], *west]


@pytest.mark.parametrize(("capacity", "routes"), [(4, 2), (3, 3)])
def test_a_van_that_the_loads_need_is_kept_however_cheap_overloads_are(capacity, routes):
    instance, base = make_instance(WINGS, capacity=capacity, fixed_cost=100), [[1, 2], [3, 4], [5, 6], [7, 8]]
    engines = [engine_with(instance, base, penalty_step=0.0) for _ in range(3)]
    for engine in engines:
        engine.state.penalties.load = engine.state.penalties.least_load = 1e-3
    *merging, searched = engines
    join(*merging)
    rewrite(merging[0], [[1, 2, 3, 4], [], *base[2:]])
    rewrite(merging[1], [*base[:2], [5, 6, 7, 8], []])
    for engine in merging:
        take_turn(engine)
    for _ in range(10):
        searched.advance(100)
    assert len(current_routes(merging[1])) == len(current_routes(searched)) == routes


def test_the_steps_of_all_ranks_on_a_penalty_add_up():
    instance, falls = make_instance(WINGS), []
    for size in (1, 4):
        engines = [Engine(instance, Params()) for _ in range(size)]
        for engine in engines:
            restart = Restart(routes=engine.survey.savings, end=1, is_strict=False)
            engine.begin(restart, np.random.default_rng(0), True)
        join(*engines)
        before = engines[0].state.penalties.load
        for engine in engines:
            engine.advance(PENALTY_PERIOD // 2)
        take_turn(engines[0])
        falls.append(np.log(before / engines[0].state.penalties.load))
    assert falls[1] == pytest.approx(4 * falls[0])
    assert falls[0] > 0


@pytest.mark.parametrize("overruns", ["slots", "ring"])
def test_a_rank_that_has_missed_entries_gets_the_whole_plan_and_sets_nobody_back(overruns):
    instance = scattered(1, customers=100)
    # A trial could offer the whole plan unasked.
    busy, suspended = (random_plan(instance, seed, trial_stages=0) for seed in (1, 2))
    log = join(busy, suspended)[0].member.log
    suspended.advance(20)
    busy.cool_to(100)
    while log.position < 2 * SLOTS if overruns == "slots" else log.intact_from[0] == 0:
        busy.advance(100)
    take_turn(busy)
    routes = routes_with_vehicles(busy)
    take_turn(suspended)
    assert suspended.search.member.is_lost
    take_turn(busy)
    take_turn(suspended)
    assert not suspended.search.member.is_lost
    assert routes_with_vehicles(suspended) == routes_with_vehicles(busy) == routes


def test_a_rank_that_was_held_up_takes_the_temperature_of_the_others():
    cold, late = (random_plan(scattered(1), seed) for seed in (1, 2))
    crews = join(cold, late)
    cold.cool_to(0.1)
    late.cool_to(5)
    for engine in (cold, late):
        take_turn(engine)
    assert late.state.temperature == cold.state.temperature == 0.1 * cold.survey.typical_leg
    late.cool_to(4)
    crews[1].prepare(0.5)
    assert late.state.temperature == cold.state.temperature


def test_a_rank_that_dies_while_it_writes_leaves_nothing_in_the_way(monkeypatch):
    instance = scattered(1, customers=100)
    engines = [random_plan(instance, seed) for seed in range(3)]
    dead, *others = join(*engines)
    log, slots = dead.member.log, dead.member.log.slots.copy()
    log.entry[:50] = [50, *[10**15] * 49]  # whoever read this would crash
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(log_module, "load", Mock(side_effect=KeyboardInterrupt))  # as it looks for a slot
        log_module.append(log)
    assert 10**15 in log.rings and np.array_equal(log.slots, slots)
    for engine in engines[1:] * 20:
        engine.advance(10)
    for engine in engines[1:] * 2:
        take_turn(engine)
    assert routes_with_vehicles(engines[1]) == routes_with_vehicles(engines[2])
    assert all(crew.member.kept > 10 for crew in others)


@pytest.mark.parametrize("kind", INSTANCES)
def test_a_crew_in_step_repeats_whoever_is_slow_and_beats_its_ranks_alone(kind):
    instance, settings = INSTANCES[kind](), Settings(seed=1, iterations=2000)
    first, again = (search_together(instance, 4, settings, np.random.default_rng(turns)) for turns in (1, 2))
    assert all(searcher.take_records().moves[-1].kept > 0 for searcher in first)
    assert [searcher.iterations for searcher in first] == [2000] * 4
    costs = [checked_cost(instance, searcher) for searcher in first]
    assert costs == [checked_cost(instance, searcher) for searcher in again]
    assert min(costs) < np.mean([search(instance, 2000, rank=rank).best_cost for rank in range(4)])


@pytest.mark.parametrize("kind", INSTANCES)
def test_a_crew_also_beats_its_ranks_alone_on_average_over_other_seeds(kind):
    instance, together, alone = INSTANCES[kind](), [], []
    for seed in range(2, 22):  # single runs differ by more than a crew gains
        team = search_together(instance, 4, Settings(seed=seed, iterations=2000), np.random.default_rng(0))
        together.append(min(checked_cost(instance, searcher) for searcher in team))
        alone += [search(instance, 2000, seed=seed, rank=rank).best_cost for rank in range(4)]
    assert np.mean(together) < np.mean(alone)


@pytest.mark.parametrize("kind", INSTANCES)
def test_under_a_time_limit_nobody_waits(kind):
    instance, settings = INSTANCES[kind](), Settings(seed=1, iterations=2000, time_limit=3600)
    for searcher in search_together(instance, 4, settings, np.random.default_rng(0)):
        assert checked_cost(instance, searcher) > 0
    for rank in (0, 1):  # their mates never take a step
        searcher = Searcher(instance, settings, rank=rank, ranks=4, connect=connections(4)[rank])
        while not searcher.done:
            searcher.step()
            assert not searcher._engine.is_waiting
        assert searcher.take_records().moves[-1].kept > 0


@pytest.mark.parametrize("customers", [1, 5])
def test_a_crew_may_have_more_ranks_than_customers(customers):
    instance = scattered(1, customers=customers)
    team = search_together(instance, 8, Settings(seed=1, iterations=30 * customers), np.random.default_rng(0))
    assert all(searcher.take_records().moves for searcher in team)
    best = min(checked_cost(instance, searcher) for searcher in team)
    assert best <= search(instance, 30 * customers).best_cost + 1e-6


def test_the_ranks_of_a_host_go_by_the_speed_that_the_first_has_measured():
    engine = random_plan(scattered(1), 1)
    hosts = [make_host(connect, engine.state.plan, 0) for connect in connections(2)]
    assert [hosts[1].agree_on(500, engine.variant), hosts[0].agree_on(90_000, engine.variant)] == [500, 500]


@pytest.mark.parametrize(("speed", "has_crew"), [(20_000, False), (1000, True)])
def test_the_measured_speed_chooses_between_a_pool_and_a_crew(speed, has_crew, monkeypatch):
    instance, settings = scattered(1, customers=100), Settings(seed=1, time_limit=10)
    searcher = Searcher(instance, settings, ranks=2, connect=connections(2)[0])
    monkeypatch.setattr("time.monotonic", lambda: 1 + searcher.iterations / speed)
    while searcher.restart == 0 or searcher.between_restarts:
        searcher.step()
    assert bool(searcher.take_records().moves) == has_crew


@pytest.mark.parametrize(
    ("iterations", "ranks", "sizes"),
    [
        (iterations, ranks, sizes)
        for iterations, row in {
            100: [{1}, {2}, {7}, {16}, {32}, {31, 32}],
            20_000: [{1}, {2}, {7}, {8}, {6, 7}, {6, 7}],  # six ranks have the budget that a crew aims at
            10**7: [{1}] * 6,
        }.items()
        for ranks, sizes in zip([1, 2, 7, 16, 64, 1000], row, strict=True)
    ],
)
def test_all_ranks_agree_on_the_crews(iterations, ranks, sizes):
    survey = Engine(scattered(1, customers=200), Params()).survey
    crews = [crew_of(survey, iterations, rank, ranks) for rank in range(ranks)]
    assert all(crews[mate] == crew for crew in crews for mate in crew)
    assert all(rank in crew for rank, crew in enumerate(crews))
    assert set(map(len, crews)) == sizes
    assert fills_pool(survey, iterations, ranks, Schedule().least_budget) == (iterations == 10**7)


def test_regions_are_equal_and_compact():
    layout = Layout(make_instance(WINGS))
    parts = regions(layout, np.arange(1, 9), 4)
    assert sorted(sorted(part.tolist()) for part in parts) == [[1, 2], [3, 4], [5, 6], [7, 8]]
