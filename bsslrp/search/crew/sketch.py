"""A plan as one array, so that two plans can be compared entry by entry.

By node, a sketch holds each customer's follower, and each route's first customer and vehicle. Then, by site,
it holds whether a station is in use. The swaps are left out, since they follow from the rest. A customer's
entry also tells whether a reload comes before its follower, and an absent customer follows itself.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import entry, inline
from bsslrp.search.core.plan import CUSTOMER, RELOAD, LinkedPlan, depot_node, next_customer, next_stop
from bsslrp.search.core.problem import DEPOT, NONE, Problem


class Sketch(Bundle):
    entries: Ints


def make_sketch(problem: Problem, plan: LinkedPlan) -> Sketch:
    return Sketch(entries=ints(plan.first_swap_node + problem.num_sites))


@entry
def write_sketch(problem: Problem, plan: LinkedPlan, sketch: Sketch) -> None:
    for node in range(1, plan.first_swap_node):
        sketch.entries[node] = entry_of(problem, plan, node)
    for site in range(problem.num_sites):
        sketch.entries[plan.first_swap_node + site] = plan.uses[site] > 0


@inline
def entry_of(problem: Problem, plan: LinkedPlan, node: int) -> int:
    """DEPOT at the end of a route, and for a route that is empty."""
    if plan.kind[node] == CUSTOMER:
        if problem.has_carriers and plan.route[node] == NONE:
            return node
        reloads = problem.has_trips and plan.kind[next_stop(plan, node)] == RELOAD
        return next_customer(plan, node) + (problem.num_customers + 1) * reloads
    route = node - depot_node(problem, 0)
    if route >= plan.num_routes or plan.record[route].size == 0:
        return DEPOT
    return int(next_customer(plan, node) + (problem.num_customers + 1) * plan.record[route].vehicle)


@inline
def follower_in(problem: Problem, value: int) -> int:
    return value % (problem.num_customers + 1) if problem.has_classes else value


@inline
def vehicle_in(problem: Problem, value: int) -> int:
    return value // (problem.num_customers + 1)


@inline
def has_reload(problem: Problem, value: int) -> bool:
    """For a customer's entry."""
    return value > problem.num_customers
