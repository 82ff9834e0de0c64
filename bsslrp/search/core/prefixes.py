"""Each route's segments from the depot to a node and from there back, which time an insertion at once.

They are kept only where there is a clock. They pass over swaps, so they give a lower bound.
"""

from bsslrp.search.compiler.bundle import Bundle, Rows
from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.cargo import NO_CARGO, Cargo, cargo_of, stack, with_trip
from bsslrp.search.core.plan import (
    CUSTOMER,
    RELOAD,
    LinkedPlan,
    depot_node,
    direct_leg,
    next_stop,
    num_arcs,
    previous_stop,
    vehicle_of,
)
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.segment import NO_LEG, Leg, Segment, gate, join, leg_of, ready, visit, with_load


class Prefix(Bundle):
    """There is one for each node but the swaps."""

    front: Segment  # from the depot up to it
    back: Segment  # from it back to the depot
    leg: Leg  # to the next stop
    following: int  # that stop
    # These are kept only where there are trips.
    behind: Cargo  # of its trip, up to and with it
    ahead: Cargo  # of the rest of its trip


Prefixes = Rows[Prefix]  # by node. After them comes a row for each route, whose front is all of it


def make_prefixes(problem: Problem, plan: LinkedPlan) -> Prefixes:
    return Rows(Prefix, plan.first_swap_node + problem.max_routes)


@inline
def direct_run(problem: Problem, plan: LinkedPlan, prefixes: Prefixes, route: int) -> Segment:
    """The whole route without its swaps. This also brings its prefixes up to date."""
    if plan.record[route].is_stale:
        _refresh(problem, plan, prefixes, route)
    return prefixes[plan.first_swap_node + route].front


@kernel_if("has_clock")
def _refresh(problem: Problem, plan: LinkedPlan, prefixes: Prefixes, route: int) -> None:
    vehicle, node = vehicle_of(problem, plan, route), depot_node(problem, route)
    front = back = visit(problem, vehicle.depot)
    load = _list_cargo(problem, plan, prefixes, route) if problem.has_trips else 0.0
    if problem.has_trips:
        front = join(front, NO_LEG, gate(prefixes[node].ahead.release))
    for _ in range(num_arcs(plan, route)):
        prefix, following = prefixes[node], next_stop(plan, node)
        leg = leg_of(problem, vehicle, plan.site[node], plan.site[following], direct_leg(problem, plan, node))
        prefix.front, prefix.leg, prefix.following = front, leg, following
        node, front = following, join(front, leg, _stop(problem, plan, prefixes, following))
    for _ in range(num_arcs(plan, route)):
        prefixes[node].back = back
        node = previous_stop(plan, node)
        back = join(_stop(problem, plan, prefixes, node), prefixes[node].leg, back)
    prefixes[plan.first_swap_node + route].front = with_load(front, load) if problem.has_trips else front
    plan.record[route].is_stale = False


@inline
def _stop(problem: Problem, plan: LinkedPlan, prefixes: Prefixes, node: int) -> Segment:
    stop = visit(problem, plan.site[node])
    if problem.has_trips and plan.kind[node] == RELOAD:
        return join(stop, NO_LEG, gate(prefixes[node].ahead.release))
    return stop


@kernel_if("has_trips")
def _list_cargo(problem: Problem, plan: LinkedPlan, prefixes: Prefixes, route: int) -> float:
    """Fill in `behind` and `ahead`, and return the route's load."""
    vehicle, node = vehicle_of(problem, plan, route), depot_node(problem, route)
    behind, ahead, load = NO_CARGO, NO_CARGO, 0.0
    for _ in range(num_arcs(plan, route)):
        behind = stack(behind, cargo_of(problem, node)) if plan.kind[node] == CUSTOMER else NO_CARGO
        prefixes[node].behind, node = behind, next_stop(plan, node)
    for _ in range(num_arcs(plan, route)):
        node = previous_stop(plan, node)
        prefixes[node].ahead = ahead
        if plan.kind[node] == CUSTOMER:
            ahead = stack(cargo_of(problem, node), ahead)
        else:
            load, ahead = with_trip(vehicle, load, ahead.peak), NO_CARGO
    return load


@inline
def run_with(
    problem: Problem, plan: LinkedPlan, prefixes: Prefixes, customer: int, place: tuple[int, float, float]
) -> Segment:
    """A route with one more customer. The place is as for `added_by`, but passes over swaps."""
    after, arrive, leave = place
    vehicle, prefix = vehicle_of(problem, plan, plan.route[after]), prefixes[after]
    there = leg_of(problem, vehicle, plan.site[after], customer, arrive)
    onward = leg_of(problem, vehicle, customer, plan.site[prefix.following], leave)
    front = join(prefix.front, there, visit(problem, customer))
    return join(front, onward, prefixes[prefix.following].back)


@inline
def open_places(
    problem: Problem, plan: LinkedPlan, prefixes: Prefixes, stop: Segment, route: int, late: float
) -> tuple[int, int]:
    """The first node after which a stop could be less than `late`, and how many such follow in a row."""
    node, count, left = depot_node(problem, route), 0, num_arcs(plan, route)
    while left > 0 and prefixes[prefixes[node].following].back.latest < ready(stop) - late:
        node, left = prefixes[node].following, left - 1
    first = node
    while count < left and ready(prefixes[node].front) <= stop.latest + late:
        node, count = prefixes[node].following, count + 1
    return first, count
