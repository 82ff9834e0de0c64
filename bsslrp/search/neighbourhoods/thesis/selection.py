"""The thesis's five rules for drawing a route and three for drawing a run of its stops."""

import math

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import LinkedPlan
from bsslrp.search.core.problem import DEPOT, NONE, Problem, distance
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.thesis.descent import Descent, list_route
from bsslrp.search.state import State

ROUTE_RULES = (
    "route-random",
    "route-length",
    "route-length-per-demand",
    "route-swaps-per-customer",
    "route-swap-detour",
)
RUN_RULES = ("run-random", "run-near-centroid", "run-long-ties")
ROUTE_RANDOM, ROUTE_LENGTH, ROUTE_LENGTH_PER_DEMAND, ROUTE_SWAPS, ROUTE_DETOUR = range(len(ROUTE_RULES))
RUN_RANDOM, RUN_NEAR_CENTROID, RUN_LONG_TIES = range(len(RUN_RULES))

_TINY = 1e-9  # a weight that counts only when all others are 0


class Centroids(Bundle):
    """By route. Where distances come from a matrix, the middle stop stands in for the centroid."""

    x: Floats
    y: Floats
    z: Floats
    middle: Ints


def make_centroids(problem: Problem) -> Centroids:
    size = problem.max_routes
    return Centroids(x=floats(size), y=floats(size), z=floats(size), middle=ints(size))


@kernel
def locate_routes(state: State, descent: Descent, centroids: Centroids) -> None:
    problem = state.problem
    for route in range(state.plan.num_routes):
        count, x, y, z = list_route(state, descent, route), 0.0, 0.0, 0.0
        for position in range(1, count + 1):
            site = state.plan.site[descent.nodes[position]]
            x, y, z = x + problem.x[site] / count, y + problem.y[site] / count, z + problem.z[site] / count
        centroids.x[route], centroids.y[route], centroids.z[route] = x, y, z
        centroids.middle[route] = state.plan.site[descent.nodes[(count + 1) // 2]]


@kernel
def _to_centroid(problem: Problem, centroids: Centroids, site: int, route: int) -> float:
    if not problem.has_points:
        return distance(problem, site, centroids.middle[route])
    return _to_point(centroids, route, problem.x[site], problem.y[site], problem.z[site])


@inline
def _to_point(centroids: Centroids, route: int, x: float, y: float, z: float) -> float:
    dx, dy, dz = centroids.x[route] - x, centroids.y[route] - y, centroids.z[route] - z
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@kernel
def route_weight(plan: LinkedPlan, route: int, method: int) -> float:
    if method == ROUTE_LENGTH:
        return float(plan.record[route].run.distance)
    if method == ROUTE_LENGTH_PER_DEMAND:
        return float(plan.record[route].run.distance / max(plan.record[route].run.load, _TINY))
    if method == ROUTE_SWAPS:
        return float(plan.record[route].swaps / plan.record[route].size)
    return float(plan.record[route].detour) if method == ROUTE_DETOUR else 1.0


@kernel
def draw_first_route(state: State, method: int) -> int:
    chosen, total = NONE, 0.0
    for route in range(state.plan.num_routes):
        if state.plan.record[route].size > 0:
            weight = route_weight(state.plan, route, method) + _TINY
            total += weight
            if uniform(state.rng) * total < weight:
                chosen = route
    return chosen


@kernel
def draw_next_route(state: State, centroids: Centroids, previous: int) -> int:
    """An untouched route within d_max of the previous one; else the nearest; NONE if there is no other."""
    problem, plan = state.problem, state.plan
    total = count = 0.0
    for route in range(plan.num_routes):
        if plan.record[route].size > 0:
            total, count = total + _to_centroid(problem, centroids, DEPOT, route), count + 1
    d_max = state.params.route_radius * total / count
    chosen, least, within = NONE, HUGE, 0
    for route in range(plan.num_routes):
        if plan.record[route].size == 0 or state.move.is_touched[route]:
            continue
        if problem.has_points:
            apart = _to_point(
                centroids, route, centroids.x[previous], centroids.y[previous], centroids.z[previous]
            )
        else:
            apart = _to_centroid(problem, centroids, centroids.middle[previous], route)
        within += apart <= d_max
        if below(state.rng, within) == 0 if apart <= d_max else within == 0 and apart < least:
            chosen, least = route, apart
    return chosen


@kernel
def draw_run(
    state: State, descent: Descent, centroids: Centroids, route: int, target: int, longest: int, method: int
) -> tuple[int, int]:
    """The first and last node of a run of at most `longest` stops that is to go to the route `target`."""
    plan, count = state.plan, list_route(state, descent, route)
    size = 1 + below(state.rng, min(longest, count))
    chosen, total = 1, 0.0
    for start in range(1, count - size + 2):
        weight = 1.0
        if method == RUN_NEAR_CENTROID:
            apart = _TINY
            for position in range(start, start + size):
                apart += _to_centroid(state.problem, centroids, plan.site[descent.nodes[position]], target)
            weight = 1 / apart
        elif method == RUN_LONG_TIES:
            weight = plan.leg[descent.nodes[start - 1]] + plan.leg[descent.nodes[start + size - 1]] + _TINY
        total += weight
        if uniform(state.rng) * total < weight:
            chosen = start
    return descent.nodes[chosen], descent.nodes[chosen + size - 1]
