"""A change of the routes: ruin, recreate, and price with exact swaps."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.pricing import LATE, OVERLOADED
from bsslrp.search.core.problem import EPSILON, Problem, has_kinds, has_reloads, is_small_and_odd
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.methods import ruin_routes
from bsslrp.search.neighbourhoods.routing.carriers import offer_nearby
from bsslrp.search.neighbourhoods.routing.recreate import reinsert
from bsslrp.search.neighbourhoods.routing.route_edits import random_customer
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_ruin
from bsslrp.search.params import RANDOM_MOVES
from bsslrp.search.state import State, leaves_enough_routes, price_touched


@kernel
def reroute(state: State, ruin: Ruin, method: int, seed: int, limit: float) -> float:
    """Rebuild the routes around the customer `seed`. Return the rise in cost, or HUGE if above `limit`."""
    _choose_manner(state, ruin)
    ruin_routes(method, state, ruin, seed)
    if state.problem.has_carriers:
        offer_nearby(state, ruin, seed)
    is_worth_pricing = (
        reinsert(state, ruin, HUGE if ruin.is_random else limit)
        and (ruin.is_random or not _is_as_before(state))
        and leaves_enough_routes(state)
    )
    return price_touched(state, limit) if is_worth_pricing else HUGE


@inline
def draw_seed(state: State, is_mending: bool) -> int:
    """A customer for a move. To mend a plan, half of the moves go to the routes that break a rule."""
    plan, rng = state.plan, state.rng
    if not is_mending or plan.num_faulty == 0 or below(rng, 2) == 0:
        return draw_customer(state.region, rng)
    route = below(rng, plan.num_routes)
    while plan.record[route].faults == 0:
        route = (route + 1) % plan.num_routes
    return random_customer(state, route)


@inline
def _choose_manner(state: State, ruin: Ruin) -> None:
    problem, params, rng = state.problem, state.params, state.rng
    begin_ruin(ruin)
    # Greedy insertion cannot see that a station or another customer makes a detour short, or a missing
    # road passable. So a few moves skip places at random, and are priced however poor they seem.
    ruin.is_random = uniform(rng) < min(0.5, RANDOM_MOVES / problem.num_near_customers**2)
    ruin.blink_rate = 0.5 * uniform(rng) if ruin.is_random else 0.0
    if _estimates_fail(problem):
        is_slow = has_reloads(problem) and not is_small_and_odd(problem)
        ruin.is_exact = uniform(rng) < (params.exact_trips_rate if is_slow else params.exact_rate)
    elif problem.has_range and state.plan.num_faulty == 0:
        # Estimates never ask for a route that only the battery needs. In a plan with faults, a new route
        # would win by sparing their penalties, and its vehicle would be hard to do without again.
        ruin.opens_route = uniform(rng) < params.new_route_rate
    if problem.has_swaps or has_reloads(problem):
        ruin.drops_stops = uniform(rng) < params.drop_stops_rate
    if has_kinds(problem):
        ruin.takes_any_vehicle = uniform(rng) < params.any_vehicle_rate


@inline
def _estimates_fail(problem: Problem) -> bool:
    """They leave out the battery. That may decide whether a van is in time, or cheaper than a carrier."""
    if problem.has_carriers and problem.has_range:
        return True
    return problem.has_swaps and (problem.has_clock or is_small_and_odd(problem))


@inline
def _is_as_before(state: State) -> bool:
    """Reinsertion often rebuilds the very same routes, which need no pricing."""
    plan, move = state.plan, state.move
    by_order = LATE | OVERLOADED * state.problem.has_trips  # the faults that the same sums can hide
    for index in range(move.num_touched):
        now, before = plan.record[move.touched[index]], move.before[move.touched[index]]
        change = abs(now.run.distance - before.run.distance) + abs(now.run.load - before.run.load)
        if change > EPSILON or now.vehicle != before.vehicle or before.faults & by_order:
            return False
        if state.problem.has_wages and before.run.duration > before.run.busy + EPSILON:
            return False  # another order of the same trips may wait less
    return abs(move.carriage) <= EPSILON
