"""Each move's priced change equals a full recomputation, on random plans, under old and new rules."""

import numpy as np
import pytest

from bsslrp.search import loop, methods
from bsslrp.search.core.edits import fine_for
from bsslrp.search.core.layout import Layout, count_orders
from bsslrp.search.core.move_log import commit, take_out, undo
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.translation import make_problem
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.routing.reroute import reroute
from bsslrp.search.neighbourhoods.stations.open_set import close_unused, remember, restore
from bsslrp.search.neighbourhoods.stations.repricing import price_change
from bsslrp.search.neighbourhoods.stations.trial import give_up, try_stations
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import neighbourhood, shake
from bsslrp.search.neighbourhoods.thesis.descent import list_route, move_run
from bsslrp.search.neighbourhoods.thesis.exchanges import apply_trade, price_trade
from bsslrp.search.neighbourhoods.thesis.local_search import search_locally
from bsslrp.search.neighbourhoods.thesis.shifts import price_shift
from bsslrp.search.neighbourhoods.thesis.two_opt import apply_two_opt, price_two_opt
from bsslrp.search.params import FEW_CUSTOMERS
from bsslrp.search.state import keep_or_undo, keep_touched
from recomputation import full_cost
from search_support import (
    TIMED,
    current_routes,
    engine_with,
    length,
    make_instance,
    random_plan,
    routes_with_vehicles,
    scattered,
    with_all_rules,
    with_carriers,
    with_money,
    with_trips,
)

PLAIN = ["symmetric", "asymmetric", "symmetric-timed", "asymmetric-timed"]
# Without windows, minutes are a plain sum and take another path through the search.
RULED = ["symmetric-rules", "asymmetric-rules", "symmetric-rules-without-windows", "asymmetric-few"]
RULED += ["symmetric-trips", "asymmetric-trips-carriers", "symmetric-carriers-without-windows"]
RULED += ["asymmetric-trips-money", "symmetric-money-without-windows"]


def sample(name):
    """All but the one with "few" have more orders than `FEW_CUSTOMERS`, up to which special paths apply."""
    is_plain = name in ("symmetric", "asymmetric")
    instance = scattered(3, "asymmetric" in name, 14 if "few" in name else 24, **({} if is_plain else TIMED))
    instance = with_all_rules(instance, has_clock="without" not in name) if name in RULED else instance
    instance = with_trips(instance) if "trips" in name else instance
    instance = with_carriers(instance) if "carriers" in name else instance
    instance = with_money(instance) if "money" in name else instance
    assert (count_orders(instance) <= FEW_CUSTOMERS) == ("few" in name)
    return instance


@pytest.fixture(params=PLAIN)
def instance(request):
    return sample(request.param)


def cases(table):
    """Each method on each sample that it suits."""
    problems = {name: make_problem(Layout(sample(name))) for name in PLAIN + RULED}
    return [
        pytest.param(name, index, id=f"{method.name}-{name}")
        for index, method in enumerate(table)
        for name, problem in problems.items()
        if method.suits(problem)
    ]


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
        undo(engine.problem, state.plan, state.move)
        assert current_routes(engine) == before


@pytest.mark.parametrize(("name", "method"), cases(methods.ROUTING))
def test_a_routing_move_changes_the_cost_by_its_price_or_is_undone(name, method):
    engine, rng = (
        random_plan(sample(name), 4, exact_rate=0.25, exact_trips_rate=0.25, new_route_rate=0.25),
        np.random.default_rng(5),
    )
    state, cost, kept = engine.state, full_cost(engine), 0
    for step in range(15):
        routes, stations = routes_with_vehicles(engine), state.plan.station_cost + state.plan.fine
        rise = reroute(state, engine.search.ruin, method, rng.choice(engine.layout.orders), 1e10)
        if keep_or_undo(state, rise, 1e10 if step % 3 else -HUGE):
            expected = cost + rise + state.plan.station_cost + state.plan.fine - stations
            cost, kept = full_cost(engine), kept + 1
            assert cost == pytest.approx(expected, rel=1e-9, abs=1e-4)
        else:
            assert routes_with_vehicles(engine) == routes
        assert total_cost(state.plan) == pytest.approx(cost, rel=1e-9, abs=1e-4)
    assert kept >= 3


@pytest.mark.parametrize(
    ("rate", "vehicle", "routes"),
    [
        (1.0, {"range": 500}, 2),
        (1.0, {"range": 500, "capacity": 59}, 1),  # the new route would win just by sparing a penalty
        (0.0, {"range": 500}, 1),
        (1.0, {}, 1),
        (1.0, {"range": 500, "max_count": 1}, 1),
    ],
)
def test_a_move_may_begin_a_route_that_no_load_needs_if_the_range_is_limited(rate, vehicle, routes):
    instance = make_instance([(100, height) for height in range(60)], **vehicle)
    engine = engine_with(instance, [list(range(1, 61))], new_route_rate=rate)
    engine.state.penalties.load = 1.0
    reroute(engine.state, engine.search.ruin, 0, 30, 1e10)
    assert engine.state.plan.num_used == routes


def test_insertion_finds_the_only_route_with_room_however_far_it_is():
    town = np.random.default_rng(0).normal((100, 0), 2, (31, 2))
    instance = make_instance([*town, (-100, 0)], capacity=2, max_count=16)
    full = [[first, first + 1] for first in range(1, 31, 2)]
    engine = engine_with(instance, [*full, [31, 32]])
    state = engine.search.state
    state.penalties.load = 1e6
    take_out(engine.problem, state.plan, state.move, 31)
    commit(state.move)  # routes that the move has touched are always looked at
    insert(state, engine.search.ruin, 31, HUGE)
    assert sorted(map(sorted, current_routes(engine))) == [*full, [31, 32]]


@pytest.mark.parametrize(("name", "method"), cases(methods.STATIONS))
def test_a_station_move_changes_the_cost_by_its_price(name, method):
    engine, made = random_plan(sample(name), 1), 0
    state, stations = engine.search.state, engine.search.stations
    network, plan = state.placer.network, state.plan
    for _ in range(12):
        close_unused(state, stations)
        cost, routes = full_cost(engine), routes_with_vehicles(engine)
        remember(network, stations.before)
        methods.change_stations(method, state, stations)
        price = price_change(state, stations, HUGE / 4, True)
        if price > HUGE / 4:
            undo(engine.problem, plan, state.move)
            restore(network, stations.before)
            assert set(network.sites[: network.count]) == set(np.flatnonzero(stations.before.has))
            assert routes_with_vehicles(engine) == routes
            continue
        keep_touched(state)
        # The price counts every open station; the plan pays only for those that it uses.
        unused = [site for site in network.sites[: network.count] if not plan.uses[site]]
        saved, unbuilt = engine.problem.station_cost[unused], engine.problem.building_cost[unused]
        cost_of_all, count = plan.building_cost + unbuilt.sum(), plan.num_built + np.count_nonzero(unbuilt)
        unpaid = saved.sum() + fine_for(engine.problem, cost_of_all, count) - plan.fine
        assert full_cost(engine) + unpaid == pytest.approx(cost + price, rel=1e-9, abs=1e-4)
        made += 1
        if made == 3:
            break
    assert made == 3


@pytest.mark.parametrize("slide_rate", [0.0, 1.0])
def test_a_trial_slides_its_new_station_and_giving_up_undoes_that_too(slide_rate):
    """The cover replaces the built station by the cheapest other, though one nearer to the road is better."""
    instance = make_instance([(80, 0)], [(50, 0), (50, 2), (50, 30)], cost=[10, 20, 15], range=90)
    engine = engine_with(instance, [[2, 1, 2]], slide_rate=slide_rate)
    state, stations, network = engine.state, engine.search.stations, engine.state.placer.network
    stations.bars[:], cost = 1000.0, full_cost(engine)
    rise = try_stations(engine.search, methods.NAMES.index("close-station"), 0.0, 1000)
    assert set(network.sites[: network.count]) - {0} == {3 if slide_rate else 4}
    assert rise == pytest.approx(full_cost(engine) - cost) and rise > 0
    give_up(state, stations)
    assert set(network.sites[: network.count]) - {0} == {2} and full_cost(engine) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "is_thesis"),
    [*((name, False) for name in PLAIN[2:] + RULED), *((name, True) for name in PLAIN[2:])],
)
def test_the_compiled_loop_does_what_the_python_does_within_bounds(name, is_thesis):
    compiled, plain = (random_plan(sample(name), 8, is_thesis=is_thesis, patience=2) for _ in range(2))
    for engine, advance in (
        (compiled, loop.advance.compiled(compiled.variant)),
        (plain, loop.advance.py_func),
    ):
        engine.search.state.temperature = 0.0 if is_thesis else 5.0
        advance(engine.search, 60 if is_thesis else 150, 150)
        assert total_cost(engine.search.state.plan) == pytest.approx(full_cost(engine))
    assert routes_with_vehicles(compiled) == routes_with_vehicles(plain)


@pytest.mark.parametrize("name", RULED)
def test_the_books_stay_right_through_a_long_compiled_run(name):
    engine = random_plan(sample(name), 9, patience=5)
    for _ in range(25):
        engine.cool_to(1.0)
        engine.advance(100)
        assert total_cost(engine.search.state.plan) == pytest.approx(full_cost(engine))


def test_shaking_and_local_search_keep_the_books_and_never_climb(instance):
    engine = random_plan(instance, 6, is_thesis=True)
    state, shaker = engine.search.state, engine.search.shaker
    for k in range(1, 9):
        shaker.k, shaker.run_method = k, k % 3
        before = current_routes(engine)
        shake(state, shaker, k % 5)
        changed = sum(route not in current_routes(engine) for route in before)
        assert 1 <= changed <= neighbourhood(state.params, k)[0]  # the repair may put a lone swap back
        for _ in range(5):
            cost = full_cost(engine)
            assert total_cost(state.plan) == pytest.approx(cost)
            search_locally(state, shaker.descent)
            assert full_cost(engine) <= cost * (1 + 1e-9)
