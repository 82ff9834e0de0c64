"""Clarke and Wright's savings: the routes from which a fresh start begins, before any swaps or reloads."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cache

import numpy as np

from bsslrp.search.compiler.bundle import Floats, Ints
from bsslrp.search.core.cargo import Cargo, cargo_of, stack
from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.core.pricing import lateness
from bsslrp.search.core.problem import Problem, distance
from bsslrp.search.core.segment import NO_LEG, Leg, Segment, gate, join, leg_of, ready, visit
from bsslrp.search.core.vehicle_type import SLACK, VehicleType
from bsslrp.search.params import NEAR_CUSTOMERS, SAVINGS_NEIGHBOURS

_UNABLE = 1e30  # what a vehicle seems to cost for a customer that it cannot serve


@dataclass
class _Run:
    stops: deque[int]
    segment: Segment  # of its stops alone
    cargo: Cargo


def savings_routes(layout: Layout, problem: Problem) -> list[Itinerary]:
    """Give each customer to the vehicle that suits it best, and build each vehicle's routes apart."""
    routes = []
    for day, orders in enumerate(layout.orders_on):
        customers, first = np.array(orders), day * layout.num_kinds
        kinds = range(first, first + layout.num_kinds)
        costs = [_share_of_cost(layout, problem, vehicle, customers) for vehicle in kinds]
        chosen = first + np.argmin(costs, axis=0)
        for vehicle in np.unique(chosen).tolist():
            runs = _join_runs(layout, problem, vehicle, customers[chosen == vehicle])
            routes += [Itinerary(tuple(run.stops), vehicle) for run in runs]
    return routes


def _share_of_cost(layout: Layout, problem: Problem, index: int, customers: Ints) -> Floats:
    """For each customer, a round trip's cost per unit of a full load."""
    vehicle, instance, kind = problem.vehicles[index], layout.instance, index % layout.num_kinds
    home, places = layout.place[vehicle.depot], layout.place[customers]
    trip = np.minimum(instance.distances(home, places) + instance.distances(places, home), _UNABLE)
    minutes = instance.minutes(home, places, kind), instance.minutes(places, home, kind)
    arrival = np.maximum(problem.earliest[vehicle.depot], layout.release[customers]) + minutes[0]
    is_able = (np.maximum(layout.demand, layout.pickup)[customers] <= vehicle.capacity) & (vehicle.most > 0)
    back = np.maximum(arrival, problem.earliest[customers]) + minutes[1]
    is_able &= back <= problem.latest[vehicle.depot] + SLACK
    is_able &= (arrival <= problem.latest[customers] + SLACK) & (sum(minutes) <= vehicle.max_minutes)
    used = _round_trips(layout, index, home, places)
    if problem.num_near_stations:
        nearest = layout.place[problem.near_stations[customers * problem.num_near_stations]]
        used = np.minimum(used, _round_trips(layout, index, nearest, places))
    is_able &= used <= vehicle.range * vehicle.drain
    load = max(min(vehicle.capacity, layout.demand[customers].sum()), SLACK)
    costs: Floats = (vehicle.fixed_cost + vehicle.cost_per_distance * trip) / load + _UNABLE * ~is_able
    return costs


def _round_trips(layout: Layout, index: int, origins: Ints, places: Ints) -> Floats:
    """The range that a vehicle uses from some places to others and back."""
    instance, (day, kind) = layout.instance, divmod(index, layout.num_kinds)
    terms = instance.vehicles[kind], instance.calendar[layout.days[day][0]]
    return instance.range_used(origins, places, *terms) + instance.range_used(places, origins, *terms)


def savings(
    layout: Layout, problem: Problem, vehicle: VehicleType, customers: Ints
) -> tuple[Ints, Ints, Floats]:
    """Pairs i, j with what driving from i to j saves over two routes, best first; ties by i, then j."""
    size, near = layout.num_sites, problem.near_customers.reshape(layout.num_sites, -1)[customers]
    near = near if len(customers) <= NEAR_CUSTOMERS or problem.has_clock else near[:, :SAVINGS_NEIGHBOURS]
    first, second = np.repeat(customers, near.shape[1]), near.ravel()
    is_pair = (first != second) & np.isin(second, customers)
    if _can_turn(problem):
        first, second = np.minimum(first, second), np.maximum(first, second)
    first, second = np.divmod(np.unique((first * size + second)[is_pair]), size)
    with np.errstate(invalid="ignore"):  # missing roads
        saved = layout.distances(first, vehicle.depot) + layout.distances(vehicle.depot, second)
        saved -= layout.distances(first, second)
    order = np.argsort(-saved, kind="stable")
    order = order[vehicle.cost_per_distance * saved[order] + vehicle.fixed_cost > 0]
    return first[order], second[order], saved[order]


def _can_turn(problem: Problem) -> bool:
    return problem.is_symmetric and not problem.has_clock


def _join_runs(layout: Layout, problem: Problem, index: int, customers: Ints) -> list[_Run]:
    """Join runs end to end in order of savings, while the route breaks no rule that swaps cannot mend."""
    vehicle, can_turn = problem.vehicles[index], _can_turn(problem)
    run_of = {site: _lone_run(problem, site) for site in customers.tolist()}
    home, capacity, is_timed = _visit(problem, vehicle.depot), vehicle.capacity, problem.is_timed
    most_energy = math.inf if problem.has_swaps else vehicle.range

    def leg(origin: int, target: int) -> Leg:
        length = distance(problem, origin, target)
        return Leg._make(map(float, leg_of(problem, vehicle, origin, target, length)))

    home_leg = cache(leg)  # each is asked for again and again

    first, second, _ = savings(layout, problem, vehicle, customers)
    ends = layout.place[first], layout.place[second], index % layout.num_kinds
    drives = layout.instance.minutes(*ends) if is_timed else np.zeros(len(first))
    for i, j, minutes in zip(first.tolist(), second.tolist(), drives.tolist(), strict=True):
        a, b = run_of[i], run_of[j]
        if a is b or a.segment.load + b.segment.load > capacity:
            continue
        if can_turn and a.stops[0] == i:
            a.stops.reverse()
        if can_turn and b.stops[-1] == j:
            b.stops.reverse()
        if a.stops[-1] != i or b.stops[0] != j:
            continue
        if ready(a.segment) + minutes > b.segment.latest + SLACK:  # most pairs fail so, and joins are slow
            continue
        joined, cargo = join(a.segment, leg(i, j), b.segment), stack(a.cargo, b.cargo)
        if cargo.peak > capacity:
            continue
        if is_timed or most_energy < math.inf:
            start = join(home, NO_LEG, gate(cargo.release)) if cargo.release else home
            route = join(start, home_leg(vehicle.depot, a.stops[0]), joined)
            route = join(route, home_leg(b.stops[-1], vehicle.depot), home)
            if lateness(vehicle, route) > 0 or route.energy > most_energy:
                continue
        merged = _merge(a, b, run_of)
        merged.segment, merged.cargo = joined, cargo
    return [run for site, run in run_of.items() if run.stops[0] == site]


def _visit(problem: Problem, site: int) -> Segment:
    """Python's own floats are several times quicker to join than NumPy's."""
    return Segment._make(map(float, visit(problem, site)))


def _lone_run(problem: Problem, site: int) -> _Run:
    return _Run(deque([site]), _visit(problem, site), Cargo._make(map(float, cargo_of(problem, site))))


def _merge(a: _Run, b: _Run, run_of: dict[int, _Run]) -> _Run:
    """Append b to a. The longer one lives on, so that few customers change hands."""
    if len(a.stops) >= len(b.stops):
        kept, gone = a, b
        a.stops.extend(b.stops)
    else:
        kept, gone = b, a
        b.stops.extendleft(reversed(a.stops))
    for site in gone.stops:
        run_of[site] = kept
    return kept
