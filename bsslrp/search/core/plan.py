"""The plan under search: each route is a ring of nodes through its own depot node.

Nodes 1..n are the customers, then comes a depot node per route, then a pool of swap nodes. A stretch runs
from a full battery, at a depot node or a swap node, to the next such node.
"""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.problem import DEPOT, NONE, Problem, VehicleType, distance


class LinkedPlan(Bundle):
    # By node.
    site: Ints
    next: Ints  # also links the free swap nodes
    previous: Ints
    route: Ints  # NONE while the node is in no route
    leg: Floats  # distance to the next node
    origin: Ints  # the node that starts this node's stretch
    stretch: Floats  # length of the stretch that starts here
    # By route. These follow every link and unlink.
    vehicle: Ints
    size: Ints  # customers
    swaps: Ints
    load: Floats
    length: Floats
    minutes: Floats  # only where they are a plain sum
    is_stale: Ints  # its spans are out of date
    # By route, as last settled.
    cost: Floats  # penalties included, stations not
    detour: Floats  # what its swaps add to its length
    late: Floats  # minutes past windows and past the longest day
    stranded: Floats  # above 0 where the battery runs out
    faults: Ints  # a bit for each broken rule
    stamp: Ints  # two plans with the same stamp have the same route
    uses: Ints  # by site: the swaps there
    in_use: Ints  # by vehicle: its routes that have customers
    num_nodes: int
    first_swap_node: int
    next_swap_node: int  # those from here on have never been used
    free_swap_node: int = NONE
    num_routes: int = 0  # later routes are empty, and some earlier ones may be
    num_used: int = 0  # routes that have customers
    num_faulty: int = 0
    num_built: int = 0  # stations in use that are not free
    last_stamp: int = 0
    routing_cost: float = 0.0
    station_cost: float = 0.0  # of the stations in use
    fine: float = 0.0  # for stations beyond the budget


def make_plan(problem: Problem) -> LinkedPlan:
    routes = problem.max_routes
    first_swap = problem.num_customers + 1 + routes
    # Twice the swaps of a route per customer, where any two hops in a row exceed the range.
    shortest = min(problem.vehicles[index].range for index in range(problem.num_vehicles))
    hops = min(problem.num_sites - problem.num_customers, 2 + int(2 * problem.longest_leg / shortest))
    nodes = first_swap + 4 * problem.num_customers * hops + 4 * problem.num_sites
    site = ints(nodes)
    site[: problem.num_customers + 1] = np.arange(problem.num_customers + 1)
    return LinkedPlan(
        site=site,
        next=ints(nodes),
        previous=ints(nodes),
        route=ints(nodes),
        leg=floats(nodes),
        origin=ints(nodes),
        stretch=floats(nodes),
        vehicle=ints(routes),
        size=ints(routes),
        swaps=ints(routes),
        load=floats(routes),
        length=floats(routes),
        minutes=floats(routes),
        is_stale=ints(routes),
        cost=floats(routes),
        late=floats(routes),
        detour=floats(routes),
        stranded=floats(routes),
        faults=ints(routes),
        stamp=ints(routes),
        uses=ints(problem.num_sites),
        in_use=ints(problem.num_vehicles),
        num_nodes=nodes,
        first_swap_node=first_swap,
        next_swap_node=first_swap,
    )


@inline
def total_cost(plan: LinkedPlan) -> float:
    return plan.routing_cost + plan.station_cost + plan.fine


@inline
def depot_node(problem: Problem, route: int) -> int:
    return problem.num_customers + 1 + route


@inline
def vehicle_of(problem: Problem, plan: LinkedPlan, route: int) -> VehicleType:
    return problem.vehicles[plan.vehicle[route] if problem.has_classes else 0]


@inline
def is_spare(problem: Problem, plan: LinkedPlan, vehicle: int) -> bool:
    return bool(plan.in_use[vehicle] < problem.vehicles[vehicle].most)


@inline
def routes_on(problem: Problem, plan: LinkedPlan, day: int) -> int:
    count = 0
    for vehicle in range(day * problem.num_kinds, (day + 1) * problem.num_kinds):
        count += plan.in_use[vehicle]
    return count


@inline
def mark_changed(plan: LinkedPlan, route: int) -> None:
    plan.last_stamp += 1
    plan.stamp[route] = plan.last_stamp


@inline
def next_stop(plan: LinkedPlan, node: int) -> int:
    """The customer or depot node that follows a node, passing over swaps."""
    node = plan.next[node]
    while node >= plan.first_swap_node:
        node = plan.next[node]
    return int(node)


@inline
def previous_stop(plan: LinkedPlan, node: int) -> int:
    node = plan.previous[node]
    while node >= plan.first_swap_node:
        node = plan.previous[node]
    return int(node)


@inline
def next_customer(problem: Problem, plan: LinkedPlan, node: int) -> int:
    """The customer that follows a node, passing over swaps; DEPOT at the end of the route."""
    node = next_stop(plan, node)
    return node if node <= problem.num_customers else DEPOT


@inline
def direct_leg(problem: Problem, plan: LinkedPlan, node: int) -> float:
    """The distance to the next stop, without the swaps between."""
    if plan.next[node] < plan.first_swap_node:
        return float(plan.leg[node])
    return distance(problem, plan.site[node], plan.site[next_stop(plan, node)])
