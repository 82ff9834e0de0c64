"""The plan under search: each route is a ring of nodes through its own depot node.

Nodes 1..n are the customers, then comes a depot node per route, then a pool of swap nodes. A stretch runs
from a full battery, at a depot node or a swap node, to the next such node.
"""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import DEPOT, NONE, Problem, distance, is_customer, travel_minutes


class Plan(Bundle):
    # By node.
    site: Ints
    next: Ints  # also links the free swap nodes
    previous: Ints
    route: Ints  # NONE while the node is in no route
    leg: Floats  # distance to the next node
    origin: Ints  # the node that starts this node's stretch
    stretch: Floats  # length of the stretch that starts here
    # By route. These follow every link and unlink.
    size: Ints  # customers
    swaps: Ints
    load: Floats
    length: Floats
    minutes: Floats
    # By route, as last settled.
    cost: Floats  # penalties included, stations not
    detour: Floats  # what its swaps add to its length
    stranded: Floats  # above 0 where the battery runs out
    faults: Ints  # a bit for each broken rule
    # By site.
    uses: Ints  # swaps there
    num_nodes: int
    first_swap_node: int
    next_swap_node: int  # those from here on have never been used
    free_swap_node: int = NONE
    num_routes: int = 0  # later routes are empty, and some earlier ones may be
    num_faulty: int = 0
    num_swaps: int = 0
    routing_cost: float = 0.0
    station_cost: float = 0.0  # of the stations in use


def make_plan(problem: Problem) -> Plan:
    routes = problem.max_routes
    first_swap = problem.num_customers + 1 + routes
    # Twice the swaps of a route per customer, where any two hops in a row exceed the range.
    hops = min(problem.num_sites - problem.num_customers, 2 + int(2 * problem.longest_leg / problem.range))
    nodes = first_swap + 4 * problem.num_customers * hops + 4 * problem.num_sites
    site = ints(nodes)
    site[: problem.num_customers + 1] = np.arange(problem.num_customers + 1)
    return Plan(
        site=site,
        next=ints(nodes),
        previous=ints(nodes),
        route=ints(nodes),
        leg=floats(nodes),
        origin=ints(nodes),
        stretch=floats(nodes),
        size=ints(routes),
        swaps=ints(routes),
        load=floats(routes),
        length=floats(routes),
        minutes=floats(routes),
        cost=floats(routes),
        detour=floats(routes),
        stranded=floats(routes),
        faults=ints(routes),
        uses=ints(problem.num_sites),
        num_nodes=nodes,
        first_swap_node=first_swap,
        next_swap_node=first_swap,
    )


@inline
def total_cost(plan: Plan) -> float:
    return plan.routing_cost + plan.station_cost


@inline
def depot_node(problem: Problem, route: int) -> int:
    return problem.num_customers + 1 + route


@kernel
def clear(problem: Problem, plan: Plan) -> None:
    """Leave no routes, and every customer unserved."""
    for customer in range(problem.num_customers + 1):
        plan.route[customer] = NONE
    for site in range(problem.num_sites):
        plan.uses[site] = 0
    plan.num_routes = plan.num_faulty = plan.num_swaps = 0
    plan.routing_cost = plan.station_cost = 0.0
    plan.next_swap_node, plan.free_swap_node = plan.first_swap_node, NONE


@kernel
def empty_route(problem: Problem, plan: Plan) -> int:
    """A route with no stops, or NONE if the whole fleet is in use."""
    for route in range(plan.num_routes):
        if plan.size[route] + plan.swaps[route] == 0:
            return route
    route = plan.num_routes
    if route == problem.max_routes:
        return NONE
    plan.num_routes += 1
    head = depot_node(problem, route)
    plan.next[head] = plan.previous[head] = plan.origin[head] = head
    plan.route[head] = route
    plan.leg[head] = plan.stretch[head] = 0.0
    plan.size[route] = plan.swaps[route] = plan.faults[route] = 0
    plan.load[route] = plan.length[route] = plan.minutes[route] = 0.0
    plan.cost[route] = plan.detour[route] = plan.stranded[route] = 0.0
    return route


@kernel
def link(problem: Problem, plan: Plan, node: int, after: int) -> None:
    """Put a customer or swap node into a route: after-following becomes after-node-following."""
    route, following, site = plan.route[after], plan.next[after], plan.site[node]
    arrive = distance(problem, plan.site[after], site)
    leave = distance(problem, site, plan.site[following])
    if problem.is_timed:
        plan.minutes[route] += added_minutes(problem, plan, site, after, arrive, leave)
    added = arrive + leave - plan.leg[after]
    plan.next[after] = plan.previous[following] = node
    plan.previous[node], plan.next[node], plan.route[node] = after, following, route
    plan.leg[after], plan.leg[node] = arrive, leave
    plan.length[route] += added
    if is_customer(problem, node):
        plan.size[route] += 1
        plan.load[route] += problem.demand[node]
        plan.origin[node] = plan.origin[after]
        plan.stretch[plan.origin[after]] += added
    else:
        _count_swap(problem, plan, route, site, 1)
        measure_stretch(problem, plan, plan.origin[after])
        measure_stretch(problem, plan, node)


@kernel
def unlink(problem: Problem, plan: Plan, node: int) -> None:
    """The inverse of `link`."""
    route, after, following, site = plan.route[node], plan.previous[node], plan.next[node], plan.site[node]
    arrive, leave = plan.leg[after], plan.leg[node]
    plan.next[after], plan.previous[following], plan.route[node] = following, after, NONE
    plan.leg[after] = distance(problem, plan.site[after], plan.site[following])
    if problem.is_timed:
        plan.minutes[route] -= added_minutes(problem, plan, site, after, arrive, leave)
    saved = arrive + leave - plan.leg[after]
    plan.length[route] -= saved
    if is_customer(problem, node):
        plan.size[route] -= 1
        plan.load[route] -= problem.demand[node]
        plan.stretch[plan.origin[after]] -= saved
    else:
        _count_swap(problem, plan, route, site, -1)
        measure_stretch(problem, plan, plan.origin[after])


@kernel
def added_minutes(problem: Problem, plan: Plan, site: int, after: int, arrive: float, leave: float) -> float:
    """What a stop at `site` right after the node `after` adds, given the lengths of its two legs."""
    before, beyond = plan.site[after], plan.site[plan.next[after]]
    return (
        travel_minutes(problem, before, site, arrive)
        + travel_minutes(problem, site, beyond, leave)
        - (travel_minutes(problem, before, beyond, plan.leg[after]) if before != beyond else 0.0)
        + (float(problem.service[site]) if is_customer(problem, site) else problem.swap_minutes)
    )


@inline
def _count_swap(problem: Problem, plan: Plan, route: int, site: int, change: int) -> None:
    plan.swaps[route] += change
    plan.num_swaps += change
    if plan.uses[site] == 0 or plan.uses[site] + change == 0:
        plan.station_cost += change * problem.station_cost[site]
    plan.uses[site] += change


@kernel
def measure_stretch(problem: Problem, plan: Plan, start: int) -> None:
    length, node = plan.leg[start], plan.next[start]
    plan.origin[start] = start
    while is_customer(problem, node):
        plan.origin[node] = start
        length += plan.leg[node]
        node = plan.next[node]
    plan.stretch[start] = length


@kernel
def add_swap(problem: Problem, plan: Plan, site: int, after: int) -> int:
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
def release_swap(plan: Plan, node: int) -> None:
    """Return an unlinked swap node to the pool."""
    plan.next[node] = plan.free_swap_node
    plan.free_swap_node = node


@kernel
def remove_swaps(problem: Problem, plan: Plan, route: int) -> None:
    node = plan.next[depot_node(problem, route)]
    while plan.swaps[route] > 0:
        following = plan.next[node]
        if not is_customer(problem, node):
            unlink(problem, plan, node)
            release_swap(plan, node)
        node = following


@inline
def next_customer(problem: Problem, plan: Plan, node: int) -> int:
    """The customer that follows a node, passing over swaps; DEPOT at the end of the route."""
    node = plan.next[node]
    while node >= plan.first_swap_node:
        node = plan.next[node]
    return node if node <= problem.num_customers else DEPOT


@kernel
def copy_plan(problem: Problem, source: Plan, target: Plan) -> None:
    _copy_nodes(source, target, 0, depot_node(problem, source.num_routes))
    _copy_nodes(source, target, source.first_swap_node, source.next_swap_node)
    for route in range(source.num_routes):
        target.size[route], target.swaps[route] = source.size[route], source.swaps[route]
        target.load[route], target.length[route] = source.load[route], source.length[route]
        target.minutes[route], target.cost[route] = source.minutes[route], source.cost[route]
        target.detour[route], target.stranded[route] = source.detour[route], source.stranded[route]
        target.faults[route] = source.faults[route]
    copy_ints(source.uses, target.uses, 0, problem.num_sites)
    target.next_swap_node, target.free_swap_node = source.next_swap_node, source.free_swap_node
    target.num_routes, target.num_faulty = source.num_routes, source.num_faulty
    target.num_swaps = source.num_swaps
    target.routing_cost, target.station_cost = source.routing_cost, source.station_cost


@kernel
def _copy_nodes(source: Plan, target: Plan, start: int, end: int) -> None:
    copy_ints(source.site, target.site, start, end)
    copy_ints(source.next, target.next, start, end)
    copy_ints(source.previous, target.previous, start, end)
    copy_ints(source.route, target.route, start, end)
    copy_ints(source.origin, target.origin, start, end)
    for node in range(start, end):
        target.leg[node], target.stretch[node] = source.leg[node], source.stretch[node]


@kernel
def copy_ints(source: Ints, target: Ints, start: int, end: int) -> None:
    for index in range(start, end):
        target[index] = source[index]
