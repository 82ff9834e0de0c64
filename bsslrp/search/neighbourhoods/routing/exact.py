"""Price a customer's most promising places with exact swaps.

This is slower than an estimate. It is needed where a swap or a charge decides whether a vehicle is in time.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.pieces import RELOAD_AFTER, RELOAD_BEFORE
from bsslrp.search.core.plan import vehicle_of
from bsslrp.search.core.pricing import load_penalty
from bsslrp.search.core.problem import EPSILON, NO_LIMIT, NONE
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.state import State, load_of
from bsslrp.search.swaps.placement import price_route, price_stops
from bsslrp.search.swaps.placer import take_up_alone, take_up_with


@kernel
def reprice(state: State, route: int) -> None:
    """A touched route is seldom dearer than before the move, and a limit makes pricing quick."""
    vehicle, record = vehicle_of(state.problem, state.plan, route), state.plan.record[route]
    limit = record.cost + load_penalty(vehicle, state.penalties, load_of(state, route))
    state.costs[route] = price_route(state.placer, state.plan, route, limit + EPSILON)
    if state.costs[route] == HUGE:
        state.costs[route] = price_route(state.placer, state.plan, route, NO_LIMIT)


@kernel
def price_alone(state: State, customer: int, vehicle: VehicleType, limit: float) -> float:
    take_up_alone(state.placer, vehicle, customer)
    return price_stops(state.placer, vehicle, limit)


@kernel
def price_shortlist(state: State, ruin: Ruin, customer: int, bar: float) -> float:
    """Set `best_place` if a place adds less than `bar`, and return its route's new cost."""
    plan, best_cost = state.plan, HUGE
    for rank in range(ruin.num_places):
        place = ruin.places[rank]
        if place.cost >= bar:
            break
        route = plan.route[place.after]
        vehicle, load = vehicle_of(state.problem, plan, route), load_of(state, route)
        reload = vehicle.reload if place.shape == RELOAD_AFTER else NONE
        extra = (vehicle.reload, customer) if place.shape == RELOAD_BEFORE else (customer, reload)
        take_up_with(state.placer, plan, route, place.after, extra)
        # The place's base stands in for the overload, since another vehicle may take that.
        overload = load_penalty(vehicle, state.penalties, state.placer.load)
        before = state.costs[route] if state.move.is_touched[route] else plan.record[route].cost
        before += overload - load_penalty(vehicle, state.penalties, load) - place.base
        cost = price_stops(state.placer, vehicle, before + bar)
        state.placer.network.work += 20 + 3 * plan.record[route].size
        if cost < min(before + bar, HUGE):
            bar, best_cost, ruin.best_place, ruin.best_shape = cost - before, cost, place.after, place.shape
    ruin.best_cost = bar
    return best_cost
