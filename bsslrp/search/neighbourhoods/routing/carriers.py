"""Take orders back from the carrier, and leave others to it.

One order seldom pays for the way to its district, though several together may. So a *bold* move first
inserts orders at a loss, and then takes out those that still do not pay.
"""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.move_log import put_in, take_out
from bsslrp.search.core.plan import CUSTOMER, depot_node, next_customer, next_stop, vehicle_of
from bsslrp.search.core.prefixes import direct_run
from bsslrp.search.core.pricing import route_cost
from bsslrp.search.core.problem import DEPOT, NO_LIMIT, NONE, is_optional, near_customer
from bsslrp.search.core.rng import between, uniform
from bsslrp.search.core.trips import loading_of
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, take_customer
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.params import ABSENT_ORDERS
from bsslrp.search.state import State
from bsslrp.search.swaps.placement import price_route


@kernel_if("has_carriers")
def offer_nearby(state: State, ruin: Ruin, seed: int) -> None:
    """Every move on the routes also tries a few of the carrier's orders."""
    _add_absent(state, ruin, seed, between(state.rng, ABSENT_ORDERS))


@kernel_if("has_carriers")
def take_orders(state: State, ruin: Ruin, seed: int) -> None:
    """A bold move with anything from a few of the carrier's orders to a whole route's worth."""
    usual_strings(state, ruin, seed)
    _add_absent(state, ruin, seed, int(state.problem.num_near_customers ** uniform(state.rng)))
    ruin.boldness = (1.0 + ruin.count) ** uniform(state.rng)
    ruin.may_fall = True


@kernel_if("has_carriers")
def leave_trip(state: State, ruin: Ruin, seed: int) -> None:
    """Take out all of a trip's orders that have a carrier. Only a whole trip saves its van or its way."""
    problem, plan, route = state.problem, state.plan, state.plan.route[seed]
    if route == NONE:
        usual_strings(state, ruin, seed)
        return
    node = next_stop(plan, loading_of(plan, seed))
    while plan.kind[node] == CUSTOMER:
        customer, node = node, next_stop(plan, node)
        if is_optional(problem, customer):
            take_customer(state, ruin, customer)
    tidy_route(state, route)


@kernel_if("has_carriers")
def _add_absent(state: State, ruin: Ruin, seed: int, count: int) -> None:
    """Add up to so many of the absent orders nearest to `seed` to the ruin's."""
    problem, plan = state.problem, state.plan
    ruin.scan += 1
    for index in range(ruin.count):
        ruin.ruined[ruin.customers[index]] = ruin.scan
    for rank in range(-1, problem.num_near_customers):
        customer = seed if rank < 0 else near_customer(problem, seed, rank)
        if count > 0 and plan.route[customer] == NONE and ruin.ruined[customer] != ruin.scan:
            ruin.ruined[customer], ruin.customers[ruin.count] = ruin.scan, customer
            ruin.count, count = ruin.count + 1, count - 1


@kernel_if("has_carriers")
def drop_if_dear(state: State, ruin: Ruin, customer: int) -> None:
    """Leave an order to its carrier, if that asks for less than its route then saves."""
    problem, plan = state.problem, state.plan
    route, after = plan.route[customer], plan.previous[customer]
    before = _cost_of(state, ruin, route)
    take_out(problem, plan, state.move, customer)
    if before - _cost_of(state, ruin, route) > problem.carrier_cost[customer]:
        tidy_route(state, route)
    else:
        put_in(problem, plan, state.move, customer, after)


@inline
def _cost_of(state: State, ruin: Ruin, route: int) -> float:
    problem, plan = state.problem, state.plan
    if ruin.is_exact or plan.record[route].size == 0:
        return price_route(state.placer, plan, route, NO_LIMIT)
    run = direct_run(problem, plan, state.prefixes, route) if problem.has_clock else plan.record[route].run
    return route_cost(vehicle_of(problem, plan, route), state.penalties, run)


@kernel_if("has_carriers")
def leave_optional(state: State, route: int) -> None:
    """Leave to the carrier all of a route's orders that it would take."""
    problem, plan = state.problem, state.plan
    following = next_customer(plan, depot_node(problem, route))
    while following != DEPOT:
        customer, following = following, next_customer(plan, following)
        if is_optional(problem, customer):
            take_out(problem, plan, state.move, customer)
    tidy_route(state, route)
