"""Small instances and plans for the search's tests. Kernels called from Python have NumPy's bounds checks."""

import math

import numpy as np

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.search.core.plan import depot_node
from bsslrp.search.engine import Engine
from bsslrp.search.params import Params
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart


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


def engine_with(instance, routes, *, opened=(), seed=0, **params):
    engine = Engine(instance, Params(**params))
    engine.begin(Restart(routes=routes, end=1, opened=opened), np.random.default_rng(seed), mends=False)
    return engine


def random_plan(instance, seed, **params):
    """An engine whose plan has the customers in random order, over routes of six."""
    order = np.random.default_rng(seed).permutation(instance.customers)
    return engine_with(instance, np.array_split(order, math.ceil(len(order) / 6)), seed=seed, **params)


def current_routes(engine):
    """The plan under search, read by following its links."""
    plan, routes = engine.search.state.plan, []
    for route in range(plan.num_routes):
        head, stops = depot_node(engine.problem, route), []
        node = plan.next[head]
        while node != head:
            assert plan.previous[plan.next[node]] == node
            stops.append(int(plan.site[node]))
            node = plan.next[node]
        routes.append(stops)
    return [route for route in routes if route]


def length(instance, routes):
    return sum(float(instance.distances([0, *route], [*route, 0]).sum()) for route in routes)


def full_cost(engine):
    """The penalised cost of the plan under search, recomputed from the instance alone."""
    instance, penalties = engine.instance, engine.search.state.penalties
    vehicle, routes = instance.vehicle, current_routes(engine)
    served = sorted(site for route in routes for site in route if site in instance.customers)
    assert served == list(instance.customers)
    cost = length(instance, routes) + vehicle.fixed_cost * len(routes)
    cost += instance.station_cost[list({site for route in routes for site in route})].sum()
    for route in routes:
        cost += penalties.load * max(0, instance.demand[route].sum() - engine.problem.capacity)
        minutes = instance.minutes([0, *route], [*route, 0]).sum()
        minutes += vehicle.swap_time * sum(site not in instance.customers for site in route)
        cost += penalties.minutes * max(0, minutes - engine.problem.max_minutes)
        used = shortfall = 0
        for site, leg in zip([*route, 0], instance.distances([0, *route], [*route, 0]), strict=True):
            used += leg
            if site not in instance.customers:
                shortfall, used = shortfall + max(0, used - engine.problem.range), 0
        cost += penalties.stranded * (1 + shortfall / engine.problem.range) * (shortfall > 0)
    return cost


def search(instance, iterations, *, seed=1, preset="default", **options):
    searcher = Searcher(instance, Settings(seed=seed, iterations=iterations, preset=preset), **options)
    while not searcher.done:
        searcher.step()
    return searcher
