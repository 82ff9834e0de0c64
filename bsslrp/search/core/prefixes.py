"""Each route's segments from the depot to a node and from there back, which time an insertion at once.

They are kept only where there is a clock. They pass over swaps, so they give a lower bound.
"""

from bsslrp.search.compiler.bundle import Bundle, Rows
from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.plan import LinkedPlan, depot_node, direct_leg, next_stop, previous_stop, vehicle_of
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.segment import Leg, Segment, join, leg_of, ready, visit


class Prefix(Bundle):
    """There is one for each customer and each depot node."""

    front: Segment  # from the depot up to it
    back: Segment  # from it back to the depot
    leg: Leg  # to the next stop
    following: int  # that stop


Prefixes = Rows[Prefix]  # by node. After the depot nodes comes a row for each route, whose front is all of it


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
    for _ in range(plan.record[route].size + 1):
        prefix, following = prefixes[node], next_stop(plan, node)
        leg = leg_of(problem, vehicle, plan.site[node], plan.site[following], direct_leg(problem, plan, node))
        prefix.front, prefix.leg, prefix.following = front, leg, following
        node, front = following, join(front, leg, visit(problem, plan.site[following]))
    for _ in range(plan.record[route].size + 1):
        prefixes[node].back = back
        node = previous_stop(plan, node)
        back = join(visit(problem, plan.site[node]), prefixes[node].leg, back)
    prefixes[plan.first_swap_node + route].front, plan.record[route].is_stale = front, False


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
    problem: Problem, plan: LinkedPlan, prefixes: Prefixes, customer: int, route: int, late: float
) -> tuple[int, int]:
    """The first node after which a customer could be less than `late`, and how many such follow in a row."""
    stop = visit(problem, customer)
    node, count, left = depot_node(problem, route), 0, plan.record[route].size + 1
    while left > 0 and prefixes[prefixes[node].following].back.latest < ready(stop) - late:
        node, left = prefixes[node].following, left - 1
    first = node
    while count < left and ready(prefixes[node].front) <= stop.latest + late:
        node, count = prefixes[node].following, count + 1
    return first, count
