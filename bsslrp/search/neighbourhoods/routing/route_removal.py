"""Dissolve a whole route, so that its neighbours or a larger vehicle can take over its customers."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import depot_node, next_stop
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, take_customer
from bsslrp.search.neighbourhoods.routing.string_removal import remove_strings
from bsslrp.search.state import State


@kernel
def remove_route(state: State, ruin: Ruin, seed: int) -> None:
    plan, route = state.plan, state.plan.route[seed]
    if plan.record[route].size <= 2 * state.params.long_string:
        take_route(state, ruin, route)
        if below(state.rng, 2) == 0:
            ruin.most_routes = plan.num_used
    remove_strings(state, ruin, seed, 1 + below(state.rng, 2), state.params.string)


@kernel
def take_route(state: State, ruin: Ruin, route: int) -> None:
    while state.plan.record[route].size > 0:
        take_customer(state, ruin, next_stop(state.plan, depot_node(state.problem, route)))
    drop_idle_swaps(state, route)
