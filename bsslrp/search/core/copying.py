"""Copy one plan over another, at the cost of the routes in which they differ."""

from bsslrp.search.compiler.bundle import Ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import LinkedPlan, depot_node
from bsslrp.search.core.problem import NONE, Problem


@kernel
def copy_plan(problem: Problem, source: LinkedPlan, target: LinkedPlan) -> None:
    """The source must serve every customer."""
    for route in range(target.num_routes):
        if route >= source.num_routes or source.stamp[route] != target.stamp[route]:
            _count_uses(problem, target, route, -1)
    for route in range(source.num_routes):
        if route >= target.num_routes or source.stamp[route] != target.stamp[route]:
            _copy_route(problem, source, target, route)
            _count_uses(problem, target, route, 1)
        target.cost[route] = source.cost[route]  # it follows the penalties
    node = source.free_swap_node
    while node != NONE:
        _copy_node(source, target, node)
        node = source.next[node]
    copy_ints(source.in_use, target.in_use, 0, problem.num_vehicles)
    target.next_swap_node, target.free_swap_node = source.next_swap_node, source.free_swap_node
    target.num_routes, target.num_used = source.num_routes, source.num_used
    target.num_faulty, target.num_built = source.num_faulty, source.num_built
    target.routing_cost, target.station_cost = source.routing_cost, source.station_cost
    target.fine = source.fine


@kernel
def _count_uses(problem: Problem, plan: LinkedPlan, route: int, change: int) -> None:
    node = depot_node(problem, route)
    for _ in range(plan.size[route] + plan.swaps[route] if plan.swaps[route] > 0 else 0):
        node = plan.next[node]
        if node >= plan.first_swap_node:
            plan.uses[plan.site[node]] += change


@kernel
def _copy_route(problem: Problem, source: LinkedPlan, target: LinkedPlan, route: int) -> None:
    node = depot_node(problem, route)
    for _ in range(source.size[route] + source.swaps[route] + 1):
        _copy_node(source, target, node)
        node = source.next[node]
    target.vehicle[route], target.stamp[route] = source.vehicle[route], source.stamp[route]
    target.size[route], target.swaps[route] = source.size[route], source.swaps[route]
    target.load[route], target.length[route] = source.load[route], source.length[route]
    target.minutes[route], target.late[route] = source.minutes[route], source.late[route]
    target.detour[route], target.stranded[route] = source.detour[route], source.stranded[route]
    target.faults[route], target.is_stale[route] = source.faults[route], 1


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
