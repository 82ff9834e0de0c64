"""Small instances and plans for the search's tests. Kernels called from Python have NumPy's bounds checks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.parallel.searchers import Inheritance, searcher_of
from bsslrp.parallel.world import World
from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.core.plan import depot_node
from bsslrp.search.engine import Engine
from bsslrp.search.params import Params
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart

TIMED = {"speed": 60, "max_duration": 330, "swap_time": 5}


def make_instance(customers, stations=(), *, demand=1.0, cost=10.0, matrix=None, depot_swaps=True, **vehicle):
    """Customers and stations are points, or just placeholders beside a matrix; the depot is at the origin."""
    n, m = len(customers), len(stations)
    return Instance(
        name="test",
        ids=tuple(map(str, range(1 + n + m))),
        num_customers=n,
        vehicle=Vehicle(**vehicle),
        demand=np.r_[0, np.broadcast_to(demand, n), np.zeros(m)],
        service_time=np.zeros(1 + n + m),
        station_cost=np.r_[np.zeros(1 + n), np.broadcast_to(cost, m)],
        coordinates=None if matrix is not None else np.array([(0, 0), *customers, *stations], dtype=float),
        distance="euclidean" if matrix is None else "matrix",
        distance_matrix=None if matrix is None else np.array(matrix, dtype=float),
        depot_swaps=depot_swaps,
    )


def scattered(seed, asymmetric=False, customers=24, **vehicle):
    """Random points that need swaps. The asymmetric kind also breaks the triangle inequality."""
    rng = np.random.default_rng(seed)
    grid = [(x, y) for x in (-36, -12, 12, 36) for y in (-36, -12, 12, 36)]
    points = np.r_[[(0, 0)], rng.uniform(-45, 45, (customers, 2)), grid + rng.uniform(-3, 3, (16, 2))]
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    return make_instance(
        points[1 : customers + 1],
        points[customers + 1 :],
        demand=rng.integers(1, 9, customers),
        cost=rng.uniform(5, 25, 16),
        matrix=lengths * rng.uniform(0.8, 1.25, lengths.shape) if asymmetric else None,
        **({"capacity": 30, "range": 70, "fixed_cost": 15} | vehicle),
    )


def with_all_rules(instance, seed=0, has_clock=True):
    """A timed `scattered` instance whose first customer becomes a second depot, with every other rule too.

    Chargers fill the battery. Without `has_clock` there are no windows and no chargers.
    """
    rng, size, van = np.random.default_rng(seed), instance.num_sites, instance.vehicle
    customers, is_station = instance.ids[2 : instance.stations.start], instance.station_cost > 0
    opens = rng.uniform(0, 250, size) * ~is_station * (np.arange(size) > 1)
    closes = np.where(is_station, math.inf, np.r_[600, 550, (opens + rng.uniform(80, 300, size))[2:]])
    clock = {"earliest": opens, "latest": closes, "charge_time": rng.choice([0, 0.2, 0.5], size) * is_station}

    def orders(share):
        return {name: float(rng.integers(1, 9)) for name in customers if rng.random() < share}

    return replace(
        instance,
        num_depots=2,
        num_customers=len(customers),
        demand=instance.demand * (np.arange(size) > 1),
        swaps=np.array([True, False]),
        vehicles=(
            replace(van, id="van", range=80, reserve=0.1),
            replace(van, id="truck", depot=1, capacity=50, fixed_cost=30, cost_per_distance=1.3, max_count=2),
            replace(van, id="bike", capacity=12, range=60, speed=45, fixed_cost=2, cost_per_distance=0.5),
        ),
        days=(Day("usual", 3, 1, orders(0.8)), Day("cold", 0.5, 0.9, orders(0.5))),
        swap_time=np.where(is_station & (rng.random(size) < 0.5), rng.choice([2, 12], size), math.nan),
        charging="full",
        budget=instance.station_cost.sum() / 2,
        max_stations=7,
        **(clock if has_clock else {}),
    )


def with_trips(instance, seed=0):
    """Adds to `with_all_rules`. The van's depot has a charger, and the truck's has no station."""
    rng, (van, truck, bike), (usual, cold) = np.random.default_rng(seed), instance.vehicles, instance.days
    is_customer = np.isin(range(instance.num_sites), instance.customers)

    def some(low, high):
        return (
            rng.uniform(low, high, instance.num_sites) * is_customer * (rng.random(instance.num_sites) < 0.5)
        )

    def on_cold_day(low, high):
        return {name: rng.uniform(low, high) for name in cold.demand if rng.random() < 0.3}

    return replace(
        instance,
        pickup=some(1, 10),
        release=some(20, 120),
        charge_time=np.r_[0.3, instance.charge_time[1:]],
        vehicles=(
            replace(van, capacity=14, max_trips=3, reload_time=12, max_duration=500),
            replace(truck, capacity=22, max_trips=None, reload_time=5, earliest=40, latest=520),
            replace(bike, latest=400),
        ),
        days=(usual, replace(cold, pickup=on_cold_day(0, 9), service_time=on_cold_day(0, 20))),
    )


def with_carriers(instance, seed=0):
    """Most orders may go by carrier, at about what a van costs for them."""
    rng, size = np.random.default_rng(seed), instance.num_sites
    is_offered = np.isin(range(size), instance.customers) & (rng.random(size) < 0.7)
    return replace(instance, carrier_cost=np.where(is_offered, rng.uniform(0, 50, size), math.inf))


def with_money(instance, seed=0):
    """Adds hills, wages, fees, upkeep and purchases to `with_all_rules`, and rates its chargers in kW."""
    rng, size = np.random.default_rng(seed), instance.num_sites
    kinds = [
        replace(kind, battery=battery, mass=mass, cost_per_hour=wage, purchase_cost=price)
        for kind, battery, mass, wage, price in zip(
            instance.vehicles, (25, 40, 8), (2500, 5000, 0), (20, 35, 0), (60, 0, 10), strict=True
        )
    ]
    return replace(
        instance,
        vehicles=tuple(kinds),
        elevation=rng.uniform(0, 250, size),
        power=np.where(instance.charge_time > 0, rng.choice([50, 120], size), math.nan),
        charge_time=np.zeros(size),
        stop_cost=rng.choice([0, 3, 12], size) * instance.swaps,
        daily_cost=rng.choice([0, 2], size) * (instance.station_cost > 0),
    )


def engine_with(instance, routes, *, opened=(), seed=0, **params):
    """An engine that has read these routes: plain lists of the search's sites, or a `Itinerary` each."""
    routes = [route if isinstance(route, Itinerary) else Itinerary(route) for route in routes]
    engine = Engine(instance, Params(**params))
    engine.begin(
        Restart(routes=[*routes, Itinerary(opened)], end=1), np.random.default_rng(seed), mends=False
    )
    return engine


def random_plan(instance, seed, **params):
    """An engine whose plan has each day's customers in random order, over routes of six with random vans.

    Cheap carriers have some of the orders, and the routes reload if any kind does.
    """
    rng, layout = np.random.default_rng(seed), Layout(instance)
    orders = [rng.permutation(orders) for orders in layout.orders_on]
    routes = [
        Itinerary(stops.tolist(), day * layout.num_kinds + int(rng.integers(layout.num_kinds)))
        for day, order in enumerate(orders)
        for stops in np.array_split(order, math.ceil(len(order) / 6))
    ]
    for stops, _ in routes:
        stops[1:] = [site for site in stops[1:] if layout.carrier_cost[site] > 15]
    for stops, vehicle in routes if layout.reloads else ():
        stops.insert(int(rng.integers(len(stops))), layout.reloads[vehicle % layout.num_kinds])
    return engine_with(instance, routes, seed=seed, **params)


def routes_with_vehicles(engine):
    """The plan under search, read by following its links."""
    plan, routes = engine.search.state.plan, []
    for route in range(plan.num_routes):
        head, stops = depot_node(engine.problem, route), []
        node = plan.next[head]
        while node != head:
            assert plan.previous[plan.next[node]] == node
            stops.append(int(plan.site[node]))
            node = plan.next[node]
        routes.append(Itinerary(stops, int(plan.record[route].vehicle)))
    return [route for route in routes if route.stops]


def current_routes(engine):
    return [route.stops for route in routes_with_vehicles(engine)]


def length(instance, routes):
    return sum(float(instance.distances([0, *route], [*route, 0]).sum()) for route in routes)


def search(instance, iterations, *, seed=1, preset="default", params=None, start=None, **options):
    """One rank's search as a run makes it. Further `options` are for the `Searcher` of a single day."""
    settings = Settings(seed=seed, iterations=iterations, preset=preset, params=params or {})
    if options:
        searcher = Searcher(instance, settings, start=start, **options)
    else:
        searcher = searcher_of(World(), instance, settings, True, start, {}, Inheritance())
    while not searcher.done:
        searcher.step()
    return searcher


def found_plan(instance, searcher):
    """A search's best plan, once the checker has accepted it at the cost that the search claims."""
    plan = checked_plan(instance, searcher.best.indexed_routes(instance))
    assert searcher.best.cost == pytest.approx(plan.cost.total, rel=1e-9, abs=1e-6)
    return plan


def checked_cost(instance, searcher):
    return found_plan(instance, searcher).cost.total
