"""The customers that a move has taken out of the plan, and how they are to go back in."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.move_log import take_out
from bsslrp.search.core.pieces import NO_RELOAD, Piece
from bsslrp.search.core.plan import CUSTOMER, LinkedPlan, next_stop, previous_stop, vehicle_of
from bsslrp.search.core.problem import NONE, Problem
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.trips import cargo_after, loading_of, trip_end
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.params import EXACT_PLACES
from bsslrp.search.state import State


class Place(Bundle):
    cost: float  # an estimate
    base: float  # the part of it that comes from the load
    after: int  # a node
    shape: int


class Ruin(Bundle):
    customers: Ints
    keys: Floats  # to order them by
    is_at_loss: Ints  # by customer: its latest insertion cost more than its carrier asks
    gaps: Ints  # by route: the node after which its last string was taken
    ruined: Ints  # by node: the last `scan` that took this customer, or a string from this stretch
    count: int = 0
    # The manner of this move.
    drops_stops: bool = False  # the swaps and reloads within a string go with it
    may_fall: bool = False  # the cost so far is no bound, because later steps may lower it
    boldness: float = 1.0  # an order is inserted at up to so many times what its carrier asks
    is_random: bool = False  # it passes over places at random, and ignores the bounds
    is_exact: bool = False  # each insertion is priced with exact swaps
    opens_route: bool = False  # the next customer gets a new route, if a vehicle is spare
    takes_any_vehicle: bool = False  # even one that is slower or has less range
    keeps_vehicles: bool = False  # no route changes its kind before all customers are back
    blink_rate: float = 0.0  # the chance of passing over a place
    # The search for a place for the customer in hand.
    piece: Piece  # that customer, where there are trips
    time_cost: float = 0.0  # of the route under scan, as it stands
    scanned: Ints  # by route + 1: the last `scan` that looked at it
    scan: int = 0
    best_cost: float = HUGE
    best_place: int = NONE
    best_shape: int = NO_RELOAD
    best_vehicle: int = NONE  # for a new route, if there is no better place
    places: Rows[Place]  # an exact insertion's shortlist, cheapest first
    num_places: int = 0


def make_ruin(problem: Problem, plan: LinkedPlan) -> Ruin:
    return Ruin(
        customers=ints(problem.num_customers),
        keys=floats(problem.num_customers),
        is_at_loss=ints(problem.num_customers + 1),
        piece=Piece(),
        ruined=ints(plan.num_nodes),
        gaps=ints(problem.max_routes),
        scanned=ints(problem.max_routes + 1),
        places=Rows(Place, EXACT_PLACES),
    )


@kernel
def begin_ruin(ruin: Ruin) -> None:
    """Take no customer yet, and choose the plainest manner."""
    ruin.count = 0
    ruin.drops_stops = ruin.is_random = ruin.is_exact = ruin.takes_any_vehicle = ruin.keeps_vehicles = False
    ruin.opens_route, ruin.may_fall, ruin.boldness, ruin.blink_rate = False, False, 1.0, 0.0


@inline
def begin_scan(ruin: Ruin, bar: float) -> None:
    """Look for a place that costs less than `bar`."""
    ruin.best_cost, ruin.best_place, ruin.best_vehicle = bar, NONE, NONE
    ruin.best_shape, ruin.num_places = NO_RELOAD, 0


@inline
def blinks(state: State, ruin: Ruin) -> bool:
    return ruin.is_random and uniform(state.rng) < ruin.blink_rate


@inline
def note_place(ruin: Ruin, cost: float, base: float, after: int, shape: int) -> None:
    """Take a place that costs less than `best_cost` as the best; or, if the move is exact, shortlist it."""
    if not ruin.is_exact:
        ruin.best_cost, ruin.best_place, ruin.best_shape = cost, after, shape
        return
    ruin.num_places = min(ruin.num_places + 1, EXACT_PLACES)
    places, rank = ruin.places, ruin.num_places - 1
    while rank > 0 and places[rank - 1].cost > cost:
        places[rank] = places[rank - 1]
        rank -= 1
    places[rank].cost, places[rank].base, places[rank].after, places[rank].shape = cost, base, after, shape
    if ruin.num_places == EXACT_PLACES:
        ruin.best_cost = places[EXACT_PLACES - 1].cost


@inline
def take_customer(state: State, ruin: Ruin, customer: int) -> None:
    take_out(state.problem, state.plan, state.move, customer)
    ruin.customers[ruin.count] = customer
    ruin.count += 1


@kernel
def shed_overload(state: State, ruin: Ruin, node: int) -> None:
    """Take out the customers on either side of a node until its trip fits, and then mend the others."""
    plan, route, first = state.plan, state.plan.route[node], loading_of(state.plan, node)
    _shed_around(state, ruin, node)
    node = trip_end(plan, first)
    while node != first:
        _shed_around(state, ruin, node)
        node = trip_end(plan, node)
    tidy_route(state, route)


@kernel
def _shed_around(state: State, ruin: Ruin, node: int) -> None:
    problem, plan, loading = state.problem, state.plan, loading_of(state.plan, node)
    record, capacity = plan.record[plan.route[node]], vehicle_of(problem, plan, plan.route[node]).capacity
    while plan.kind[next_stop(plan, loading)] == CUSTOMER:
        if (cargo_after(problem, plan, loading).peak if problem.has_trips else record.run.load) <= capacity:
            return
        behind, ahead = previous_stop(plan, plan.next[node]), next_stop(plan, node)
        if plan.kind[behind] == CUSTOMER and (plan.kind[ahead] != CUSTOMER or below(state.rng, 2) == 0):
            node = plan.previous[behind]
            take_customer(state, ruin, behind)
        else:
            take_customer(state, ruin, ahead)
