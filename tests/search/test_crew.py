"""Ranks that anneal one plan together: their patches, their rounds and their division of the work."""

import numpy as np
import pytest

from bsslrp.search.core.layout import Layout
from bsslrp.search.crew.roles import difference
from bsslrp.search.engine import Engine
from bsslrp.search.params import Params, Schedule
from bsslrp.search.penalties import haste
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart
from bsslrp.search.strategy.team import crew_of, regions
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


def changes_between(instance, old, new):
    return difference(engine_with(instance, old).sketch(), engine_with(instance, new).sketch())


def search_together(instance, ranks, settings, turns=None):
    """Step each rank that is not waiting, and carry its letters. `turns` draws how often."""
    team = [Searcher(instance, settings, rank=rank, ranks=ranks) for rank in range(ranks)]
    while not all(searcher.done for searcher in team):
        for rank, searcher in enumerate(team):
            for _ in range(turns.integers(4) if turns else 1):
                if not searcher.role.waiting:
                    searcher.step()
            while searcher.role.outbox:
                receivers, letter = searcher.role.outbox.pop(0)
                for receiver in receivers:
                    team[receiver].role.receive(rank, letter)
    return team


@pytest.mark.parametrize("kind", INSTANCES)
def test_any_plan_can_be_adopted(kind):
    instance = INSTANCES[kind]()
    engine, other = random_plan(instance, 1), random_plan(instance, 2)
    for _ in range(5):
        engine.advance(37)
        other.advance(100)
        engine.graft(difference(engine.sketch(), other.sketch()), is_forced=True)
        ours, theirs = (
            [
                ([site for site in stops if not one.problem.can_swap[site]], van)
                for stops, van in routes_with_vehicles(one)
            ]
            for one in (engine, other)
        )
        assert ours == theirs


def test_changes_in_two_places_of_one_route_add_up():
    instance, base = make_instance(WINGS), [[3, 1, 2, 4, 7, 5, 6, 8]]
    engine = engine_with(instance, [[1, 2, 3, 4, 7, 5, 6, 8]])
    engine.graft(changes_between(instance, base, [[3, 1, 2, 4, 7, 8, 6, 5]]))
    assert current_routes(engine) == [[1, 2, 3, 4, 7, 8, 6, 5]]


def test_a_part_that_clashes_is_left_out_and_the_other_is_kept():
    instance, base = make_instance(WINGS), [[3, 1, 4, 2], [7, 5, 8, 6]]
    engine = engine_with(instance, [[4, 1, 3, 2], [7, 5, 8, 6]])
    engine.graft(changes_between(instance, base, [[1, 2, 3, 4], [5, 6, 7, 8]]))
    assert current_routes(engine) == [[4, 1, 3, 2], [5, 6, 7, 8]]


def test_changes_that_together_would_close_a_ring_are_refused():
    instance, base, ours = make_instance(WINGS), [[1, 2, 3, 4, 5, 6, 7, 8]], [[1, 6, 7, 4, 5, 2, 3, 8]]
    engine = engine_with(instance, ours)
    engine.cool_to(1e6)
    engine.graft(changes_between(instance, base, [[1, 2, 5, 6, 3, 4, 7, 8]]))  # 5-2 and 2-5 would meet
    assert current_routes(engine) == ours


def test_two_ranks_cannot_both_fill_the_last_place_in_a_van():
    instance, base = make_instance(WINGS, capacity=3), [[1, 2], [3], [4], [5, 6, 7], [8]]
    engine = engine_with(instance, base)
    old = engine.sketch()
    for offer in ([[3, 1, 2], [], [4]], [[1, 2, 4], [3], []]):
        new = old.copy()
        for route, stops in enumerate(offer):
            for node, follower in zip([9 + route, *stops], [*stops, 0], strict=True):
                new[node] = follower
        engine.graft(difference(old, new))
    assert current_routes(engine) == [[3, 1, 2], [4], [5, 6, 7], [8]]


@pytest.mark.parametrize(("capacity", "routes"), [(8, 1), (7, 2)])
def test_a_van_that_the_loads_need_is_kept_however_cheap_overloads_are(capacity, routes):
    instance, base = make_instance(WINGS, capacity=capacity, fixed_cost=100), [[1, 2, 3, 4], [5, 6, 7, 8]]
    merged, searched = (engine_with(instance, base, penalty_step=0.0) for _ in range(2))
    merged.search.state.penalties.load = searched.search.state.penalties.load = 1e-3
    merged.graft(changes_between(instance, base, [[1, 2, 3, 4, 5, 6, 7, 8]]))
    for _ in range(10):
        searched.advance(100)
    assert len(current_routes(merged)) == len(current_routes(searched)) == routes


def test_penalties_adapt_faster_in_a_larger_crew():
    instance, falls = make_instance(WINGS), []
    for size in (1, 16):
        engine = Engine(instance, Params())
        engine.hasten_penalties(haste(effort=1000, ranks=size))
        restart = Restart(routes=engine.survey.savings, end=1, is_strict=False)
        engine.begin(restart, np.random.default_rng(0), True)
        before = engine.conditions.load_penalty
        engine.advance(1)
        falls.append(np.log(before / engine.conditions.load_penalty))
    assert falls[1] == pytest.approx(8 * falls[0])
    assert falls[0] > 0


@pytest.mark.parametrize("kind", INSTANCES)
def test_a_crew_in_step_repeats_whoever_is_slow_and_beats_its_ranks_alone(kind):
    instance, settings = INSTANCES[kind](), Settings(seed=1, iterations=2000)
    first, again = (search_together(instance, 4, settings, np.random.default_rng(turns)) for turns in (1, 2))
    assert first[0].role.crew.ranks == range(4)
    assert [searcher.iterations for searcher in first] == [2000] * 4
    costs = [checked_cost(instance, searcher) for searcher in first]
    assert costs == [checked_cost(instance, searcher) for searcher in again]
    assert min(costs) < np.mean([search(instance, 2000, rank=rank).best_cost for rank in range(4)])


@pytest.mark.parametrize("kind", INSTANCES)
def test_under_a_time_limit_nobody_waits(kind):
    instance, settings = INSTANCES[kind](), Settings(seed=1, iterations=2000, time_limit=3600)
    for searcher in search_together(instance, 4, settings, np.random.default_rng(0)):
        assert checked_cost(instance, searcher) > 0
    for rank in (0, 1):  # a leader and a helper whose mates are silent
        searcher = Searcher(instance, settings, rank=rank, ranks=4)
        while not searcher.done:
            searcher.step()
            assert not searcher.role.waiting
        assert len(searcher.role.outbox) == rank


@pytest.mark.parametrize("ranks", [1, 2, 7, 16, 64, 1000])
@pytest.mark.parametrize("iterations", [100, 20_000, 10**7])
def test_all_ranks_agree_on_the_crews(ranks, iterations):
    survey = Engine(scattered(1, customers=200), Params()).survey
    crews = [crew_of(rank, ranks, iterations, survey, Schedule().least_budget) for rank in range(ranks)]
    assert all(crews[mate] == crew for crew in crews for mate in crew.ranks)
    assert all(rank in crew.ranks for rank, crew in enumerate(crews))
    assert {crew.num_crews for crew in crews} == {len(set(crews))}
    assert max(len(crew.ranks) for crew in crews) <= (1 if iterations == 10**7 else 8)


def test_regions_are_equal_and_compact():
    layout = Layout(make_instance(WINGS))
    parts = regions(layout, np.arange(1, 9), 4)
    assert sorted(sorted(part.tolist()) for part in parts) == [[1, 2], [3, 4], [5, 6], [7, 8]]
