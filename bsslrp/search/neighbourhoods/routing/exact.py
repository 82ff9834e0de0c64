"""Price a customer's most promising places with exact swaps.

This is slower than an estimate. It is needed where a swap or a charge decides whether a vehicle is in time.
"""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import vehicle_of
from bsslrp.search.core.pricing import standing_cost
from bsslrp.search.core.problem import EPSILON, HUGE
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.state import State
from bsslrp.search.swaps.placement import price_route, price_stops
from bsslrp.search.swaps.placer import take_up, take_up_alone


@kernel
def reprice(state: State, ruin: Ruin, route: int) -> None:
    """A touched route is seldom dearer than before the move, and a limit makes pricing quick."""
    problem, plan = state.problem, state.plan
    for limit in (plan.cost[route] - vehicle_of(problem, plan, route).fixed_cost + EPSILON, HUGE / 2):
        ruin.prices[route] = price_route(problem, plan, state.placer, state.penalties, route, limit)
        if ruin.prices[route] < HUGE:
            return


@inline
def price_now(state: State, ruin: Ruin, route: int) -> float:
    if state.move.is_touched[route]:
        return float(ruin.prices[route])
    return float(state.plan.cost[route] - standing_cost(state.problem, state.plan, state.penalties, route))


@kernel
def price_alone(state: State, customer: int, index: int, limit: float) -> float:
    vehicle = state.problem.vehicles[index]
    take_up_alone(state.problem, vehicle, state.placer, customer)
    return price_stops(state.problem, vehicle, state.placer, state.penalties, limit)


@kernel
def price_shortlist(state: State, ruin: Ruin, customer: int, bar: float) -> float:
    """Set `best_place` if a place costs less than `bar`, and return its route's new price."""
    problem, plan, best_price = state.problem, state.plan, HUGE
    for rank in range(ruin.num_places):
        place = ruin.places[rank]
        if place.cost >= bar:
            break
        route = plan.route[place.after]
        before = price_now(state, ruin, route)
        take_up(problem, plan, state.placer, route, customer, place.after)
        limit = before + bar - place.base
        price = price_stops(problem, vehicle_of(problem, plan, route), state.placer, state.penalties, limit)
        state.placer.network.work += 20 + 3 * plan.size[route]
        if price < min(limit, HUGE):
            bar, best_price, ruin.best_place = price - before + place.base, price, place.after
    return best_price
