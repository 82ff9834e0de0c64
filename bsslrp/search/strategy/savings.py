"""Clarke and Wright's savings: the routes from which a fresh start begins, before any swaps."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.search.compiler.bundle import Floats, Ints
from bsslrp.search.core.problem import DEPOT, Problem

_ALL_PAIRS = 100  # customers; larger instances join near neighbours only
_NEIGHBOURS = 40


@dataclass
class _Route:
    stops: deque[int]
    load: float
    length: float
    minutes: float


def savings(instance: Instance, problem: Problem) -> tuple[Ints, Ints, Floats]:
    """Pairs i, j with what driving from i to j saves over two routes, best first; ties by i, then j."""
    near = problem.near_customers.reshape(instance.num_sites, -1)[1 : instance.num_customers + 1]
    near = near if instance.num_customers <= _ALL_PAIRS else near[:, :_NEIGHBOURS]
    first, second = np.repeat(instance.customers, near.shape[1]), near.ravel()
    if problem.is_symmetric:
        first, second = np.minimum(first, second), np.maximum(first, second)
    first, second = np.divmod(
        np.unique((first * instance.num_sites + second)[first != second]), instance.num_sites
    )
    with np.errstate(invalid="ignore"):  # missing roads
        saved = (
            instance.distances(first, DEPOT)
            + instance.distances(DEPOT, second)
            - instance.distances(first, second)
        )
    order = np.argsort(-saved, kind="stable")
    order = order[saved[order] + problem.fixed_cost > 0]
    return first[order], second[order], saved[order]


def savings_routes(instance: Instance, problem: Problem) -> list[list[int]]:
    """Join routes end to end in order of savings, within the capacity and the duration."""
    sites = np.arange(instance.num_customers + 1)
    lengths = instance.distances(DEPOT, sites) + instance.distances(sites, DEPOT)
    minutes = instance.minutes(DEPOT, sites) + instance.minutes(sites, DEPOT) + instance.service_time[sites]
    rows = zip(sites.tolist(), instance.demand.tolist(), lengths.tolist(), minutes.tolist(), strict=False)
    route_of = [_Route(deque([site]), *totals) for site, *totals in rows]
    first, second, saved = savings(instance, problem)
    with np.errstate(invalid="ignore"):
        quicker = (
            instance.minutes(first, DEPOT) + instance.minutes(DEPOT, second) - instance.minutes(first, second)
        )
    capacity, max_minutes, can_turn = problem.capacity, problem.max_minutes, problem.is_symmetric
    max_length = np.inf if problem.has_swaps else problem.range
    for i, j, gain, time_gain in zip(
        first.tolist(), second.tolist(), saved.tolist(), quicker.tolist(), strict=True
    ):
        a, b = route_of[i], route_of[j]
        if a is b or a.load + b.load > capacity or a.minutes + b.minutes - time_gain > max_minutes:
            continue
        if a.length + b.length - gain > max_length:
            continue
        if can_turn and a.stops[0] == i:
            a.stops.reverse()
        if can_turn and b.stops[-1] == j:
            b.stops.reverse()
        if a.stops[-1] == i and b.stops[0] == j:
            _join(a, b, gain, time_gain, route_of)
    return [list(route.stops) for site, route in enumerate(route_of) if site and route.stops[0] == site]


def _join(a: _Route, b: _Route, gain: float, time_gain: float, route_of: list[_Route]) -> None:
    """Append b to a. The longer one lives on, so that few customers change hands."""
    if len(a.stops) >= len(b.stops):
        kept, gone = a, b
        a.stops.extend(b.stops)
    else:
        kept, gone = b, a
        b.stops.extendleft(reversed(a.stops))
    kept.load += gone.load
    kept.length += gone.length - gain
    kept.minutes += gone.minutes - time_gain
    for site in gone.stops:
        route_of[site] = kept
