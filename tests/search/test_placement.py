"""Swaps and charges for a fixed order of customers, against plain computations."""

import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from bsslrp.model.checker import check_stops, checked_plan, stated_route
from bsslrp.search.best import note_best
from bsslrp.search.core.problem import NO_LIMIT
from bsslrp.search.swaps.network import close_station, open_station
from bsslrp.search.swaps.placement import place_swaps, price_route
from recomputation import drive
from search_support import engine_with, length, make_instance, scattered, search, with_all_rules


def errand(seed, charging):
    """Three customers with windows that suit the order 1, 2, 3, and three free stations of unequal speed."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(-40, 40, (6, 2))
    vehicle = {"range": rng.uniform(70, 110), "speed": 60, "swap_time": 4, "depot_swaps": False}
    instance = make_instance(points[:3], points[3:], cost=0, **vehicle)
    direct = np.cumsum(instance.distances([0, 1, 2, 3], [1, 2, 3, 0]))
    closes = direct[:3] * rng.uniform(1.1, 1.9, 3) + 20
    return replace(
        instance,
        vehicle=replace(
            instance.vehicle, max_duration=rng.choice([math.inf, direct[3] * rng.uniform(1.4, 2)])
        ),
        earliest=np.r_[0, np.maximum(0, closes - rng.uniform(10, 120, 3)), 0, 0, 0],
        latest=np.r_[math.inf, closes, [math.inf] * 3],
        swap_time=np.r_[[math.nan] * 4, rng.choice([math.nan, 0, 15], 3)],
        charge_time=np.r_[0, 0, 0, 0, rng.choice([0, 0.2, 0.5, 1], 3)],
        charging=charging,
    )


def placed(instance):
    """The search's trip for the order 1, 2, 3, where lateness is dear; None if it breaks a rule."""
    engine = engine_with(instance, [[1, 2, 3]])
    state = engine.search.state
    state.penalties.minutes, state.penalties.stranded = 1e6, 1e12
    place_swaps(state.placer, state.plan, 0, NO_LIMIT)
    note_best(state)
    best = engine.best(0, 0)
    return best and best.indexed_routes(instance)[0]


def shortest_by_brute_force(instance):
    """With up to three stations on each arc."""
    chains = [chain for size in range(4) for chain in permutations(instance.stations, size)]
    sites = range(instance.num_sites)
    legs = [instance.distances(site, sites).tolist() for site in sites]

    def lasts(route):
        used = 0.0
        for origin, site in pairwise([0, *route]):
            used += legs[origin][site]
            if used > instance.vehicle.range:
                return False
            used *= site in instance.customers
        return True

    routes = [[]]
    for stop in (1, 2, 3, 0):
        longer = ([*route, *chain, stop] for route in routes for chain in chains)
        routes = [route for route in longer if lasts(route) and is_punctual(instance, legs, route)]
    routes.sort(key=lambda route: sum(legs[a][b] for a, b in pairwise([0, *route])))
    valid = (route[:-1] for route in routes if drive(instance, instance.vehicle, 0, route[:-1]) == (0, 0))
    return next((length(instance, [route]) for route in valid), None)


def is_punctual(instance, legs, route):
    """A quick test that spares most routes the full one: the driving alone must meet the last window."""
    driven = sum(legs[origin][site] for origin, site in pairwise([0, *route]))
    return driven <= min(instance.latest[route[-1]], instance.vehicle.max_duration)


def test_placement_with_windows_and_full_charges_is_exact():
    with_stops = 0
    for seed in range(40):
        instance = errand(seed, "full")
        trip, shortest = placed(instance), shortest_by_brute_force(instance)
        assert (trip is None) == (shortest is None), seed
        if trip:
            assert checked_plan(instance, [trip]).cost.total == pytest.approx(shortest), seed
            with_stops += len(trip.sites) > 3
    assert with_stops >= 10


def assert_no_charge_can_be_less(instance, trips):
    checked_plan(instance, trips)
    for index, trip in enumerate(trips):
        for position, amount in enumerate(trip.charge or ()):
            if amount and amount > 1e-3:
                less = trip._replace(
                    charge=[*trip.charge[:position], amount - 1e-3, *trip.charge[position + 1 :]]
                )
                changed = [*trips[:index], less, *trips[index + 1 :]]
                assert check_stops(instance, [stated_route(instance, one) for one in changed]).plan is None


def test_part_charges_are_valid_no_larger_than_needed_and_no_worse_than_full_ones():
    gains = 0
    for seed in range(80):
        instance = errand(seed, "partial")
        trip, full = placed(instance), placed(replace(instance, charging="full"))
        assert trip or not full, seed
        if trip:
            assert_no_charge_can_be_less(instance, [trip])
            saved = length(instance, [full.sites]) - length(instance, [trip.sites]) if full else math.inf
            assert saved >= -1e-9, seed
            gains += saved > 1e-9
    assert gains >= 5


@pytest.mark.parametrize("asymmetric", [False, True])
def test_part_charges_allow_for_the_reserve_and_the_cold(asymmetric):
    instance = with_all_rules(scattered(3, asymmetric, speed=60, max_duration=330, swap_time=5))
    rates = np.where(instance.station_cost > 0, instance.charge_time + 0.1, 0)
    instance = replace(instance, charging="partial", charge_time=rates, budget=math.inf, max_stations=None)
    trips = search(instance, 2000).best.indexed_routes(instance)
    assert {trip.day for trip in trips if trip.charge and any(trip.charge)} == {0, 1}
    assert_no_charge_can_be_less(instance, trips)


def shortest_over_all_stations(instance, stops, stations):
    """Dijkstra's algorithm on every pair of a position in the route and a station with a full battery."""
    sites, reach, count = [0, *stops, 0], instance.vehicle.range, len(stations)
    along = np.r_[0, np.cumsum(instance.distances(sites[:-1], sites[1:]))]
    near = instance.distances(np.array(sites)[:, None], stations)
    arcs = len(sites) - 1
    graph = np.full((arcs * count + 2, arcs * count + 2), np.inf)  # the start and the end come last
    graph[-2, -1] = along[-1]
    for arc in range(arcs):
        rows = slice(arc * count, (arc + 1) * count)
        graph[-2, rows], graph[rows, -1] = along[arc] + near[arc], near[arc + 1] + along[-1] - along[arc + 1]
        graph[rows, rows] = instance.distances(np.array(stations)[:, None], stations)
        for later in range(arc + 1, arcs):
            between = near[arc + 1][:, None] + along[later] - along[arc + 1] + near[later]
            graph[rows, later * count : (later + 1) * count] = between
    return dijkstra(np.where(graph <= reach, graph, 0), indices=len(graph) - 2)[-1]


@pytest.mark.parametrize("as_matrix", [False, True])
def test_zones_and_cached_chains_follow_the_open_stations(as_matrix):
    rng = np.random.default_rng(1)
    grid = [(x, y) for x in range(-125, 126, 25) for y in range(-125, 126, 25)]
    points = np.r_[[(0, 0)], rng.uniform(-120, 120, (9, 2)), grid + rng.uniform(-6, 6, (len(grid), 2))]
    matrix = np.linalg.norm(points[:, None] - points, axis=2) if as_matrix else None
    instance = make_instance(points[1:10], points[10:], matrix=matrix, range=55, depot_swaps=False)
    routes = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    engine = engine_with(instance, routes, opened=rng.choice(instance.stations, 60).tolist())
    state, network = engine.search.state, engine.search.state.placer.network
    assert network.num_zones > 1
    for _ in range(8):
        stations = network.sites[: network.count].tolist()
        for route, stops in enumerate(routes):
            price = price_route(state.placer, state.plan, route, 1e4)
            assert min(price, 1e4) == pytest.approx(
                min(shortest_over_all_stations(instance, stops, stations), 1e4)
            )
        for site in rng.choice(stations, 3).tolist():
            close_station(network, site)
        for site in rng.choice(instance.stations, 5).tolist():
            open_station(network, site)
