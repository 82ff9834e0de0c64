"""The customers that a move has taken out of the plan, and how they are to go back in."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.move_log import put_in, take_out
from bsslrp.search.core.plan import (
    CUSTOMER,
    HOME,
    LinkedPlan,
    depot_node,
    next_stop,
    previous_stop,
    spare_capacity,
)
from bsslrp.search.core.problem import NONE, Problem
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.params import EXACT_PLACES
from bsslrp.search.state import State


class Place(Bundle):
    cost: float  # an estimate
    base: float  # the part of it that comes from the load
    after: int  # a node


class Ruin(Bundle):
    customers: Ints
    keys: Floats  # to order them by
    gaps: Ints  # by route: the node after which its last string was taken
    ruined: Ints  # by node: the last `scan` that took a string from the stretch that starts there
    count: int = 0
    # The manner of this move.
    drops_swaps: bool = False  # the swaps within a string go with it
    is_random: bool = False  # it passes over places at random, and ignores the bounds
    is_exact: bool = False  # each insertion is priced with exact swaps
    takes_any_vehicle: bool = False  # even one that is slower or has less range
    keeps_vehicles: bool = False  # no route changes its kind before all customers are back
    blink_rate: float = 0.0  # the chance of passing over a place
    most_routes: int = 0
    # The search for a place for the customer in hand.
    scanned: Ints  # by route + 1: the last `scan` that listed it
    routes: Ints  # those listed
    scan: int = 0
    best_cost: float = HUGE
    best_place: int = NONE
    best_vehicle: int = NONE  # for a new route, if there is no better place
    places: Rows[Place]  # an exact insertion's shortlist, cheapest first
    num_places: int = 0


def make_ruin(problem: Problem, plan: LinkedPlan) -> Ruin:
    return Ruin(
        customers=ints(problem.num_customers),
        keys=floats(problem.num_customers),
        ruined=ints(plan.num_nodes),
        gaps=ints(problem.max_routes),
        scanned=ints(problem.max_routes + 1),
        routes=ints(problem.max_routes + 1),
        places=Rows(Place, EXACT_PLACES),
    )


@kernel
def begin_ruin(problem: Problem, ruin: Ruin) -> None:
    """Take no customer yet, and choose the plainest manner."""
    ruin.count, ruin.most_routes = 0, problem.max_routes
    ruin.drops_swaps = ruin.is_random = ruin.is_exact = ruin.takes_any_vehicle = ruin.keeps_vehicles = False
    ruin.blink_rate = 0.0


@inline
def blinks(state: State, ruin: Ruin) -> bool:
    return ruin.is_random and uniform(state.rng) < ruin.blink_rate


@inline
def take_customer(state: State, ruin: Ruin, customer: int) -> None:
    take_out(state.problem, state.plan, state.move, customer)
    ruin.customers[ruin.count] = customer
    ruin.count += 1


@kernel
def drop_idle_swaps(state: State, route: int) -> None:
    """A route that has lost all of its customers keeps no swaps."""
    plan = state.plan
    while plan.record[route].size == 0 and plan.record[route].swaps > 0:
        take_out(state.problem, plan, state.move, plan.next[depot_node(state.problem, route)])


@kernel
def random_customer(state: State, route: int) -> int:
    node = depot_node(state.problem, route)
    for _ in range(1 + below(state.rng, state.plan.record[route].size)):
        node = next_stop(state.plan, node)
    return node


@kernel
def shed_overload(state: State, ruin: Ruin, node: int) -> None:
    """Take the customers on either side of a node out of its route, until the load fits."""
    problem, plan = state.problem, state.plan
    route = plan.route[node]
    while spare_capacity(problem, plan, route) < 0 and plan.record[route].size > 0:
        behind, ahead = previous_stop(plan, plan.next[node]), next_stop(plan, node)
        if plan.kind[behind] == CUSTOMER and (plan.kind[ahead] != CUSTOMER or below(state.rng, 2) == 0):
            node = plan.previous[behind]
            take_customer(state, ruin, behind)
        else:
            take_customer(state, ruin, ahead)
    drop_idle_swaps(state, route)


@kernel
def move_stop(state: State, node: int, after: int) -> int:
    take_out(state.problem, state.plan, state.move, node)
    put_in(state.problem, state.plan, state.move, node, after)
    return node


@kernel
def move_tail(state: State, node: int, after: int) -> None:
    """Move the stops from `node` to the end of its route behind a node of another route."""
    while state.plan.kind[node] != HOME:
        onward = state.plan.next[node]
        after, node = move_stop(state, node, after), onward
