"""Start a new route with a random kind of vehicle, so that small vans can take over a large one's work."""

from bsslrp.search.compiler.jit import kernel_if
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import change_van
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.problem import NONE, first_van
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, move_stop, shed_overload
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.neighbourhoods.routing.vehicles import random_spare_van
from bsslrp.search.state import State


@kernel_if("has_classes")
def split_route(state: State, ruin: Ruin, seed: int) -> None:
    """The new route gets the first ruined route's tail, or else the first customer to go back in."""
    problem, plan = state.problem, state.plan
    usual_strings(state, ruin, seed)
    van, route = random_spare_van(state, first_van(problem, seed)), state.journal.touched[0]
    gap = ruin.gaps[route]
    if van == NONE or plan.size[route] == 0 or plan.num_used >= ruin.most_routes or below(state.rng, 2) == 0:
        ruin.fresh_van = van
        return
    other = empty_route(problem, plan)
    change_van(problem, plan, state.journal, other, van)
    end = depot_node(problem, other)
    while plan.next[gap] != depot_node(problem, route):
        end = move_stop(state, plan.next[gap], end)
    drop_idle_swaps(state, route)
    shed_overload(state, ruin, depot_node(problem, other))
