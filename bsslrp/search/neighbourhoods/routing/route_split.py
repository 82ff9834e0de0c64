"""Give a route's tail its own vehicle. Greedy insertion seldom starts a route that pays only when full."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import set_vehicle
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.problem import NONE
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, move_tail, shed_overload
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.neighbourhoods.routing.vehicles import spare_vehicle
from bsslrp.search.state import State


@kernel
def split_route(state: State, ruin: Ruin, seed: int) -> None:
    problem, plan = state.problem, state.plan
    usual_strings(state, ruin, seed)
    route = state.move.touched[0]
    vehicle, gap = spare_vehicle(state, route), ruin.gaps[route]
    if vehicle != NONE and plan.record[route].size > 0:
        other = empty_route(problem, plan)
        set_vehicle(problem, plan, state.move, other, vehicle)
        move_tail(state, plan.next[gap], depot_node(problem, other))
        drop_idle_swaps(state, route)
        shed_overload(state, ruin, depot_node(problem, other))
