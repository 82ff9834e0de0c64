"""Lower the number of vehicles. The annealing alone seldom does, since a van pays only once it is empty.

A route is dissolved, and its customers go into the others whatever rules that breaks. The usual moves then
mend those routes, at fixed penalties and without any new route. Once they have, the next route is dissolved.
"""

from bsslrp.search.best import note_best, return_to_best
from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.plan import depot_node, next_customer, routes_on, vehicle_of
from bsslrp.search.core.problem import NO_LIMIT, NONE, Problem, day_weight, num_days
from bsslrp.search.core.rng import uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.methods import ROUTING_WHEEL
from bsslrp.search.neighbourhoods.routing.recreate import reinsert
from bsslrp.search.neighbourhoods.routing.reroute import draw_seed, reroute
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_ruin, take_customer
from bsslrp.search.roulette import Roulette, spin
from bsslrp.search.state import State, allowance, keep_or_undo, keep_touched, price_touched


class Fleet(Bundle):
    goal: Ints  # by day: no fewer routes are sought
    # The penalties of the phase, and while it is on those to go back to.
    load_penalty: float = 0.0
    minute_penalty: float = 0.0
    is_wanted: bool = False  # the phase is to begin once there is a plan, or to go on
    is_on: bool = False


def make_fleet(problem: Problem) -> Fleet:
    return Fleet(goal=ints(num_days(problem)))


@kernel_if("is_thesis", False)
def lower_fleet(state: State, ruin: Ruin, roulette: Roulette, fleet: Fleet) -> None:
    """One step of the phase, which begins and ends at the best plan."""
    if not fleet.is_on:
        _switch(state, fleet)
    if fleet.is_wanted and state.plan.num_faulty > 0:
        seed = draw_seed(state, True)
        limit = allowance(state) * day_weight(state.problem, seed)
        method = spin(roulette, state.rng, ROUTING_WHEEL)
        keep_or_undo(state, reroute(state, ruin, method, seed, limit), limit)
    elif not (fleet.is_wanted and _dissolve_a_route(state, ruin, fleet)):
        fleet.is_wanted = False
        _switch(state, fleet)
        return
    state.iterations += 1
    note_best(state)


@kernel
def _switch(state: State, fleet: Fleet) -> None:
    """Turn the phase on, or off."""
    return_to_best(state)
    fleet.is_on, state.most_routes, penalties = not fleet.is_on, state.problem.max_routes, state.penalties
    penalties.load, fleet.load_penalty = fleet.load_penalty, penalties.load
    penalties.minutes, fleet.minute_penalty = fleet.minute_penalty, penalties.minutes


@kernel
def _dissolve_a_route(state: State, ruin: Ruin, fleet: Fleet) -> bool:
    """Take the one with the fewest customers. Return False if no day has too many routes."""
    problem, plan, chosen, least = state.problem, state.plan, NONE, HUGE
    for route in range(plan.num_routes):
        day, size = vehicle_of(problem, plan, route).day, plan.record[route].size + uniform(state.rng)
        if 1 < size < least and routes_on(problem, plan, day) > fleet.goal[day]:
            chosen, least = route, size
    if chosen != NONE:
        begin_ruin(ruin)
        while plan.record[chosen].size > 0:
            take_customer(state, ruin, next_customer(plan, depot_node(problem, chosen)))
        tidy_route(state, chosen)
        state.most_routes = plan.num_used
        reinsert(state, ruin, HUGE)
        price_touched(state, NO_LIMIT)
        keep_touched(state)
    return chosen != NONE
