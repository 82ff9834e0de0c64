"""The plan under search: each route is a ring of nodes through its own depot node.

Nodes 1..n are the customers, then comes a depot node per route, then a pool of reloads and one of swaps. A
*stretch* runs from a node that is no customer to the next such node. A customer in no route is *absent*,
which in a finished plan means that it goes by carrier.
"""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.label import Label
from bsslrp.search.core.problem import DEPOT, NONE, Problem, distance
from bsslrp.search.core.segment import Segment
from bsslrp.search.core.vehicle_type import VehicleType

# The kinds of stop. A charge counts as a swap, and so does one at a depot that is no reload.
# The two that a move may add or drop come first, so `kind <= RELOAD` tells them from the others.
SWAP, RELOAD, CUSTOMER, HOME = range(4)


class RouteRecord(Bundle):
    """All that is known of a route beside its nodes. It is only ever copied, saved and cleared as a whole."""

    # These follow every edit.
    vehicle: int
    size: int  # customers
    reloads: int
    swaps: int
    run: Segment  # after an edit, only its sums hold until it is measured again
    is_stale: bool  # its prefixes are out of date
    # These are as last measured.
    cost: float  # penalties included, stations not
    detour: float  # what its swaps add to its distance
    delay: float  # and to its busy minutes, where those are paid
    tolls: float  # of its swaps
    shortfall: float  # the energy that its stretches need beyond the range
    faults: int  # a bit for each broken rule
    stamp: int  # two plans with the same stamp have the same route


class LinkedPlan(Bundle):
    # By node.
    kind: Ints
    site: Ints
    next: Ints  # also links the free swap nodes
    previous: Ints
    route: Ints  # NONE while the node is in no route
    leg: Floats  # the distance to the next node
    origin: Ints  # the node that starts this node's stretch
    stretch: Floats  # the energy of the stretch that starts here
    record: Rows[RouteRecord]  # by route; the one after the last route stays blank
    uses: Ints  # by site: the swaps there
    in_use: Ints  # by vehicle type: its routes that have customers
    label: Label  # scratch, for driving a route
    num_nodes: int
    first_reload_node: int
    first_swap_node: int
    next_swap_node: int  # those from here on have never been used
    free_swap_node: int = NONE
    num_routes: int = 0  # later routes are empty, and some earlier ones may be
    num_used: int = 0  # routes that have customers
    num_faulty: int = 0
    num_built: int = 0  # stations in use that cost money to build
    last_stamp: int = 0
    routing_cost: float = 0.0
    station_cost: float = 0.0  # of the stations in use
    building_cost: float = 0.0  # of those, if there is a budget
    carriage: float = 0.0  # what carriers ask for the absent customers
    fine: float = 0.0  # for stations beyond the budget


def make_plan(problem: Problem) -> LinkedPlan:
    customers, first_reload = problem.num_customers, problem.num_customers + 1 + problem.max_routes
    reloads = 2 * customers * problem.can_reload
    first_swap = first_reload + reloads
    # The pool holds twice the swaps of a route per customer, where any two hops in a row exceed the range.
    relief = float(np.ptp(problem.height))
    batteries = max((problem.longest_leg + one.climb * relief) / one.range for one in problem.vehicles)
    hops = min(problem.num_sites - customers, 2 + int(2 * batteries))
    swaps = (4 * customers + reloads) * hops + 4 * problem.num_sites
    nodes, sizes = first_swap + swaps, [1, customers, problem.max_routes, reloads]
    return LinkedPlan(
        kind=_padded(np.repeat([HOME, CUSTOMER, HOME, RELOAD], sizes), nodes),  # SWAP is 0
        site=_padded(np.arange(customers + 1), nodes),
        next=ints(nodes),
        previous=ints(nodes),
        route=_padded(ints(first_swap, NONE), nodes),
        leg=floats(nodes),
        origin=ints(nodes),
        stretch=floats(nodes),
        record=Rows(RouteRecord, problem.max_routes + 1),
        uses=ints(problem.num_sites),
        in_use=ints(problem.num_vehicles),
        label=Label(),
        num_nodes=nodes,
        first_reload_node=first_reload,
        first_swap_node=first_swap,
        next_swap_node=first_swap,
    )


def _padded(head: Ints, size: int) -> Ints:
    """Zeros take no memory until they are written, and most of the pool of swaps never is."""
    values = ints(size)
    values[: len(head)] = head
    return values


@inline
def total_cost(plan: LinkedPlan) -> float:
    return plan.routing_cost + plan.station_cost + plan.carriage + plan.fine


@inline
def depot_node(problem: Problem, route: int) -> int:
    return problem.num_customers + 1 + route


@inline
def vehicle_of(problem: Problem, plan: LinkedPlan, route: int) -> VehicleType:
    return problem.vehicles[plan.record[route].vehicle if problem.has_classes else 0]


@inline
def num_stops(plan: LinkedPlan, route: int) -> int:
    """Its customers, reloads and swaps."""
    return plan.record[route].size + plan.record[route].reloads + plan.record[route].swaps


@inline
def num_arcs(plan: LinkedPlan, route: int) -> int:
    """Its drives from stop to stop, passing over swaps."""
    return plan.record[route].size + plan.record[route].reloads + 1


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
    plan.record[route].stamp = plan.last_stamp


@inline
def set_record(plan: LinkedPlan, route: int, record: RouteRecord) -> None:
    plan.record[route] = record
    plan.record[route].is_stale = True


@inline
def next_stop(plan: LinkedPlan, node: int) -> int:
    """The node that follows, passing over swaps."""
    node = plan.next[node]
    while plan.kind[node] == SWAP:
        node = plan.next[node]
    return int(node)


@inline
def previous_stop(plan: LinkedPlan, node: int) -> int:
    node = plan.previous[node]
    while plan.kind[node] == SWAP:
        node = plan.previous[node]
    return int(node)


@inline
def next_customer(plan: LinkedPlan, node: int) -> int:
    """DEPOT at the end of the route."""
    node = plan.next[node]
    while plan.kind[node] <= RELOAD:
        node = plan.next[node]
    return int(node) if plan.kind[node] == CUSTOMER else DEPOT


@inline
def direct_leg(problem: Problem, plan: LinkedPlan, node: int) -> float:
    """The distance to the next stop, without the swaps between."""
    if plan.kind[plan.next[node]] != SWAP:
        return float(plan.leg[node])
    return distance(problem, plan.site[node], plan.site[next_stop(plan, node)])
