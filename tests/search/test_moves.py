"""Each move's priced change equals a full recomputation, on random plans, symmetric and asymmetric."""

import numpy as np
import pytest

from bsslrp.search import methods
from bsslrp.search.core.journal import forget, take_out, undo
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.problem import HUGE
from bsslrp.search.neighbourhoods.routing.insertion import insert, reinsert
from bsslrp.search.neighbourhoods.routing.string_removal import remove_strings
from bsslrp.search.neighbourhoods.routing.tail_exchange import exchange_tails
from bsslrp.search.neighbourhoods.stations.moves import (
    change_stations,
    close_unused,
    price_change,
    remember,
    restore,
)
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import neighbourhood, shake
from bsslrp.search.neighbourhoods.thesis.descent import list_route, move_run
from bsslrp.search.neighbourhoods.thesis.exchanges import apply_trade, price_trade
from bsslrp.search.neighbourhoods.thesis.local_search import search_locally
from bsslrp.search.neighbourhoods.thesis.shifts import price_shift
from bsslrp.search.neighbourhoods.thesis.two_opt import apply_two_opt, price_two_opt
from bsslrp.search.state import keep_touched, price_touched
from search_support import (
    current_routes,
    engine_with,
    full_cost,
    length,
    make_instance,
    random_plan,
    scattered,
)

TIMED = {"speed": 60, "max_duration": 330, "swap_time": 5}


@pytest.fixture(params=["symmetric", "asymmetric", "symmetric-timed", "asymmetric-timed"])
def instance(request):
    return scattered(3, "asymmetric" in request.param, **(TIMED if "timed" in request.param else {}))


def stops_of(engine, route):
    descent = engine.search.shaker.descent
    return descent.nodes[: list_route(engine.search.state, descent, route) + 1].tolist()


def draw_two_opt(engine, rng):
    state, descent = engine.search.state, engine.search.shaker.descent
    start, end = sorted(rng.choice(range(1, len(stops_of(engine, rng.integers(4)))), 2, replace=False))
    return price_two_opt(state, descent, start, end), lambda: apply_two_opt(state, descent, start, end)


def draw_shift(engine, rng):
    """Or-opt where the two routes are one, else 1-0 or relocate."""
    state, nodes = engine.search.state, stops_of(engine, rng.integers(4))
    start = rng.integers(1, len(nodes))
    run = nodes[start : start + rng.integers(1, 4)]
    after = rng.choice(
        [node for node in stops_of(engine, rng.integers(4)) if node not in (*run, nodes[start - 1])]
    )
    move = state, run[0], run[-1], after, bool(rng.integers(2))
    return price_shift(*move), lambda: move_run(*move)


def draw_trade(engine, rng):
    """2-2 or exchange."""
    size, ends = rng.integers(1, 3), []
    for route in rng.choice(4, 2, replace=False):
        nodes = stops_of(engine, route)
        start = rng.integers(1, len(nodes) - size + 1)
        ends += [nodes[start], nodes[start + size - 1]]
    return price_trade(engine.search.state, *ends), lambda: apply_trade(engine.search.state, *ends)


@pytest.mark.parametrize("draw", [draw_two_opt, draw_shift, draw_trade])
def test_a_thesis_move_changes_the_length_by_its_price_and_can_be_undone(instance, draw):
    engine, rng = random_plan(instance, 1), np.random.default_rng(2)
    state, before = engine.search.state, current_routes(engine)
    for _ in range(150):
        price, apply = draw(engine, rng)
        assert current_routes(engine) == before
        apply()
        after = current_routes(engine)
        assert length(instance, after) - length(instance, before) == pytest.approx(price, abs=1e-8)
        undo(engine.problem, state.plan, state.journal)
        assert current_routes(engine) == before


@pytest.mark.parametrize("exchanges_tails", [False, True])
def test_string_removal_changes_the_cost_by_its_price(instance, exchanges_tails):
    engine, rng = random_plan(instance, 4), np.random.default_rng(5)
    state, ruin = engine.search.state, engine.search.ruin
    ruin.blink_rate, ruin.stretch_weight = 0.2, 1.0
    for step in range(80):
        routes, cost, stations = current_routes(engine), full_cost(engine), state.plan.station_cost
        remove_strings(state, ruin, rng.integers(1, 25), rng.integers(1, 4), 6, step % 3 == 0)
        if exchanges_tails:
            exchange_tails(state, ruin)
        assert reinsert(state, ruin, HUGE)
        price = price_touched(state, HUGE / 2)
        if step % 2:
            undo(engine.problem, state.plan, state.journal)
            assert current_routes(engine) == routes
        else:
            keep_touched(state)
            assert full_cost(engine) - cost == pytest.approx(
                price + state.plan.station_cost - stations, abs=1e-4
            )
        assert total_cost(state.plan) == pytest.approx(full_cost(engine))


def test_insertion_finds_the_only_route_with_room_however_far_it_is():
    town = np.random.default_rng(0).normal((100, 0), 2, (31, 2))
    instance = make_instance([*town, (-100, 0)], capacity=2, max_count=16)
    full = [[first, first + 1] for first in range(1, 31, 2)]
    engine = engine_with(instance, [*full, [31, 32]])
    state = engine.search.state
    state.penalties.load = 1e6
    take_out(engine.problem, state.plan, state.journal, 31)
    forget(state.journal)  # routes that the move has touched are always looked at
    insert(state, engine.search.ruin, 31)
    assert sorted(map(sorted, current_routes(engine))) == [*full, [31, 32]]


@pytest.mark.parametrize("method", range(*methods.STATION_WHEEL), ids=methods.NAMES.__getitem__)
def test_a_station_move_changes_the_cost_by_its_price(instance, method):
    made = 0
    for seed in range(15):
        engine = random_plan(instance, seed)
        state, stations = engine.search.state, engine.search.stations
        network = state.placer.network
        close_unused(state, stations)
        cost = full_cost(engine)
        remember(network, stations.before)
        change_stations(state, stations, method)
        price = price_change(state, stations, HUGE / 4, True)
        if price > HUGE / 4:
            forget(state.journal)
            restore(network, stations.before)
            assert set(network.sites[: network.count]) == set(np.flatnonzero(stations.before.has))
            continue
        keep_touched(state)
        # The price counts every open station; the plan pays only for those that it uses.
        unused = sum(
            instance.station_cost[s] for s in network.sites[: network.count] if not state.plan.uses[s]
        )
        assert full_cost(engine) + unused - cost == pytest.approx(price, abs=1e-4)
        made += 1
    assert made >= 5


def test_shaking_and_local_search_keep_the_books_and_never_climb(instance):
    engine = random_plan(instance, 6, is_thesis=True)
    state, shaker = engine.search.state, engine.search.shaker
    for k in range(1, 9):
        shaker.k, shaker.run_method = k, methods.RUN_WHEEL[0] + k % 3
        before = current_routes(engine)
        shake(state, shaker, methods.ROUTE_WHEEL[0] + k % 5)
        changed = sum(route not in current_routes(engine) for route in before)
        assert 1 <= changed <= neighbourhood(k)[0]  # the repair may put a lone swap back
        for _ in range(5):
            cost = full_cost(engine)
            assert total_cost(state.plan) == pytest.approx(cost)
            search_locally(state, shaker.descent)
            assert full_cost(engine) <= cost * (1 + 1e-9)
