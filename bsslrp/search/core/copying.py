"""Copy one plan over another, at the cost of the routes in which they differ."""

from bsslrp.search.compiler.bundle import Ints, copy_values
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import SWAP, LinkedPlan, depot_node, num_stops, set_record
from bsslrp.search.core.problem import NONE, Problem


@kernel
def copy_plan(problem: Problem, source: LinkedPlan, target: LinkedPlan) -> None:
    for route in range(target.num_routes):
        if route >= source.num_routes or source.record[route].stamp != target.record[route].stamp:
            _count_uses(problem, target, route, -1)
            if problem.has_trips or problem.has_carriers:
                _free_stops(problem, target, route)
    for route in range(source.num_routes):
        if route >= target.num_routes or source.record[route].stamp != target.record[route].stamp:
            _copy_route(problem, source, target, route)
            _count_uses(problem, target, route, 1)
        target.record[route].cost = source.record[route].cost  # it changes with the penalties
    node = source.free_swap_node
    while node != NONE:
        _copy_node(source, target, node)
        node = source.next[node]
    copy_ints(source.in_use, target.in_use, 0, problem.num_vehicles)
    last_stamp = max(source.last_stamp, target.last_stamp)  # no stamp may be given twice
    copy_values(source, target)
    target.last_stamp = last_stamp


@kernel
def _count_uses(problem: Problem, plan: LinkedPlan, route: int, change: int) -> None:
    """It goes back from stretch to stretch, and so passes over the customers."""
    node, swaps = depot_node(problem, route), plan.record[route].swaps
    while swaps > 0:
        node = plan.origin[plan.previous[node]]
        if plan.kind[node] == SWAP:
            plan.uses[plan.site[node]] += change
            swaps -= 1


@kernel
def _free_stops(problem: Problem, plan: LinkedPlan, route: int) -> None:
    """The source may have some of these customers and reloads in no route."""
    node = depot_node(problem, route)
    for _ in range(num_stops(plan, route)):
        node = plan.next[node]
        plan.route[node] = NONE


@kernel
def _copy_route(problem: Problem, source: LinkedPlan, target: LinkedPlan, route: int) -> None:
    node = depot_node(problem, route)
    for _ in range(num_stops(source, route) + 1):
        _copy_node(source, target, node)
        node = source.next[node]
    set_record(target, route, source.record[route])


@inline
def _copy_node(source: LinkedPlan, target: LinkedPlan, node: int) -> None:
    target.site[node], target.route[node] = source.site[node], source.route[node]
    target.next[node], target.previous[node] = source.next[node], source.previous[node]
    target.origin[node] = source.origin[node]
    target.leg[node], target.stretch[node] = source.leg[node], source.stretch[node]


@kernel
def copy_ints(source: Ints, target: Ints, start: int, end: int) -> None:
    for index in range(start, end):
        target[index] = source[index]
