"""The smallest changes to a plan. Each keeps the running totals of its route right."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.plan import LinkedPlan, depot_node, mark_changed, vehicle_of
from bsslrp.search.core.problem import NONE, Problem, distance, is_customer, stop_minutes, travel_minutes


@kernel
def clear(problem: Problem, plan: LinkedPlan) -> None:
    """Leave no routes, and every customer unserved."""
    for customer in range(problem.num_customers + 1):
        plan.route[customer] = NONE
    for site in range(problem.num_sites):
        plan.uses[site] = 0
    for vehicle in range(problem.num_vehicles):
        plan.in_use[vehicle] = 0
    plan.num_routes = plan.num_used = plan.num_faulty = plan.num_built = 0
    plan.routing_cost = plan.station_cost = plan.fine = 0.0
    plan.next_swap_node, plan.free_swap_node = plan.first_swap_node, NONE


@kernel
def empty_route(problem: Problem, plan: LinkedPlan) -> int:
    """A route with no stops, or NONE if the whole fleet is in use."""
    for route in range(plan.num_routes):
        if plan.size[route] + plan.swaps[route] == 0:
            return route
    return add_route(problem, plan) if plan.num_routes < problem.max_routes else NONE


@kernel
def add_route(problem: Problem, plan: LinkedPlan) -> int:
    route = plan.num_routes
    plan.num_routes += 1
    head = depot_node(problem, route)
    plan.next[head] = plan.previous[head] = plan.origin[head] = head
    plan.route[head], plan.site[head] = route, problem.vehicles[0].depot
    plan.leg[head] = plan.stretch[head] = 0.0
    plan.vehicle[route] = plan.size[route] = plan.swaps[route] = plan.faults[route] = 0
    plan.load[route] = plan.length[route] = plan.minutes[route] = 0.0
    plan.cost[route] = plan.detour[route] = plan.late[route] = plan.stranded[route] = 0.0
    plan.is_stale[route] = 1
    mark_changed(plan, route)
    return route


@kernel
def link(problem: Problem, plan: LinkedPlan, node: int, after: int) -> None:
    """Put a customer or swap node into a route: after-following becomes after-node-following."""
    route, following, site = plan.route[after], plan.next[after], plan.site[node]
    arrive = distance(problem, plan.site[after], site)
    leave = distance(problem, site, plan.site[following])
    if problem.has_clock:
        plan.is_stale[route] = 1
    elif problem.is_timed:
        plan.minutes[route] += added_minutes(problem, plan, site, after, arrive, leave)
    added = arrive + leave - plan.leg[after]
    plan.next[after] = plan.previous[following] = node
    plan.previous[node], plan.next[node], plan.route[node] = after, following, route
    plan.leg[after], plan.leg[node] = arrive, leave
    plan.length[route] += added
    if is_customer(problem, node):
        _count_customer(plan, route, 1)
        plan.load[route] += problem.demand[node]
        plan.origin[node] = plan.origin[after]
        plan.stretch[plan.origin[after]] += added
    else:
        _count_swap(problem, plan, route, site, 1)
        measure_stretch(problem, plan, plan.origin[after])
        measure_stretch(problem, plan, node)


@kernel
def unlink(problem: Problem, plan: LinkedPlan, node: int) -> None:
    """The inverse of `link`."""
    route, after, following, site = plan.route[node], plan.previous[node], plan.next[node], plan.site[node]
    arrive, leave = plan.leg[after], plan.leg[node]
    plan.next[after], plan.previous[following], plan.route[node] = following, after, NONE
    plan.leg[after] = distance(problem, plan.site[after], plan.site[following])
    if problem.has_clock:
        plan.is_stale[route] = 1
    elif problem.is_timed:
        plan.minutes[route] -= added_minutes(problem, plan, site, after, arrive, leave)
    saved = arrive + leave - plan.leg[after]
    plan.length[route] -= saved
    if is_customer(problem, node):
        _count_customer(plan, route, -1)
        plan.load[route] -= problem.demand[node]
        plan.stretch[plan.origin[after]] -= saved
    else:
        _count_swap(problem, plan, route, site, -1)
        measure_stretch(problem, plan, plan.origin[after])


@kernel
def added_minutes(
    problem: Problem, plan: LinkedPlan, site: int, after: int, arrive: float, leave: float
) -> float:
    """What a stop at `site` right after the node `after` adds, given the lengths of its two legs."""
    before, beyond = plan.site[after], plan.site[plan.next[after]]
    vehicle = vehicle_of(problem, plan, plan.route[after])
    return (
        travel_minutes(problem, vehicle, before, site, arrive)
        + travel_minutes(problem, vehicle, site, beyond, leave)
        - travel_minutes(problem, vehicle, before, beyond, plan.leg[after])
        + (
            float(problem.service[site])
            if is_customer(problem, site)
            else stop_minutes(problem, vehicle, site)
        )
    )


@inline
def _count_customer(plan: LinkedPlan, route: int, change: int) -> None:
    if plan.size[route] == 0 or plan.size[route] + change == 0:
        plan.in_use[plan.vehicle[route]] += change
        plan.num_used += change
    plan.size[route] += change


@inline
def _count_swap(problem: Problem, plan: LinkedPlan, route: int, site: int, change: int) -> None:
    plan.swaps[route] += change
    if plan.uses[site] == 0 or plan.uses[site] + change == 0:
        plan.station_cost += change * problem.station_cost[site]
        if problem.has_budget and problem.station_cost[site] > 0:
            plan.num_built += change
            plan.fine = fine_for(problem, plan.station_cost, plan.num_built)
    plan.uses[site] += change


@kernel
def fine_for(problem: Problem, cost: float, count: int) -> float:
    """For a set of stations. It rises with the overspending, so that the search can find its way down."""
    over = 1 + count * (cost - problem.budget) / cost if cost > problem.budget and count > 0 else 0.0
    return problem.fine * (over + max(0, count - problem.max_built))


@kernel
def measure_stretch(problem: Problem, plan: LinkedPlan, start: int) -> None:
    length, node = plan.leg[start], plan.next[start]
    plan.origin[start] = start
    while is_customer(problem, node):
        plan.origin[node] = start
        length += plan.leg[node]
        node = plan.next[node]
    plan.stretch[start] = length


@kernel
def add_swap(problem: Problem, plan: LinkedPlan, site: int, after: int) -> int:
    """Link a new swap node and return it. With the pool used up, return `after`: the route is stranded."""
    node = plan.free_swap_node
    if node != NONE:
        plan.free_swap_node = plan.next[node]
    elif plan.next_swap_node < plan.num_nodes:
        node = plan.next_swap_node
        plan.next_swap_node += 1
    else:
        return after
    plan.site[node] = site
    link(problem, plan, node, after)
    return node


@inline
def release_swap(plan: LinkedPlan, node: int) -> None:
    """Return an unlinked swap node to the pool."""
    plan.next[node] = plan.free_swap_node
    plan.free_swap_node = node


@kernel
def remove_swaps(problem: Problem, plan: LinkedPlan, route: int) -> None:
    node = plan.next[depot_node(problem, route)]
    while plan.swaps[route] > 0:
        following = plan.next[node]
        if not is_customer(problem, node):
            unlink(problem, plan, node)
            release_swap(plan, node)
        node = following


@kernel_if("has_classes")
def assign(problem: Problem, plan: LinkedPlan, route: int, index: int) -> None:
    """Have another vehicle drive a route, from its own depot."""
    vehicle, head = problem.vehicles[index], depot_node(problem, route)
    if plan.size[route] > 0:
        plan.in_use[plan.vehicle[route]] -= 1
        plan.in_use[index] += 1
    plan.vehicle[route], plan.is_stale[route] = index, 1
    if plan.site[head] != vehicle.depot:
        plan.site[head] = vehicle.depot
        for node in (head, plan.previous[head]):
            leg = distance(problem, plan.site[node], plan.site[plan.next[node]])
            plan.length[route] += leg - plan.leg[node]
            plan.stretch[plan.origin[node]] += leg - plan.leg[node]
            plan.leg[node] = leg
    if problem.is_timed and not problem.has_clock:
        plan.minutes[route] = route_minutes(problem, plan, route)


@kernel
def route_minutes(problem: Problem, plan: LinkedPlan, route: int) -> float:
    vehicle, node, minutes = vehicle_of(problem, plan, route), depot_node(problem, route), 0.0
    for _ in range(plan.size[route] + plan.swaps[route] + 1):
        site = plan.site[node]
        minutes += travel_minutes(problem, vehicle, site, plan.site[plan.next[node]], plan.leg[node])
        minutes += (
            stop_minutes(problem, vehicle, site) if node >= plan.first_swap_node else problem.service[site]
        )
        node = plan.next[node]
    return minutes
