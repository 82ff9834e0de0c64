"""Start a new route with a random kind of vehicle, so that small ones can take over a large one's work."""

from bsslrp.search.compiler.jit import kernel_if
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import set_vehicle
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.problem import NONE, first_vehicle
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, move_stop, shed_overload
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.neighbourhoods.routing.vehicles import random_spare_vehicle
from bsslrp.search.state import State


@kernel_if("has_classes")
def split_route(state: State, ruin: Ruin, seed: int) -> None:
    """The new route gets the first ruined route's tail, or else the first customer to go back in."""
    problem, plan = state.problem, state.plan
    usual_strings(state, ruin, seed)
    vehicle, route = random_spare_vehicle(state, first_vehicle(problem, seed)), state.move.touched[0]
    gap = ruin.gaps[route]
    if (
        vehicle == NONE
        or plan.record[route].size == 0
        or plan.num_used >= ruin.most_routes
        or below(state.rng, 2) == 0
    ):
        ruin.fresh_vehicle = vehicle
        return
    other = empty_route(problem, plan)
    set_vehicle(problem, plan, state.move, other, vehicle)
    end = depot_node(problem, other)
    while plan.next[gap] != depot_node(problem, route):
        end = move_stop(state, plan.next[gap], end)
    drop_idle_swaps(state, route)
    shed_overload(state, ruin, depot_node(problem, other))
