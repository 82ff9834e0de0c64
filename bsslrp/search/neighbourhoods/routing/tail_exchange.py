"""2-opt* across the gaps that string removal has left: A1 _ A2 and B1 _ B2 become A1 _ B2 and B1 _ A2."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import HOME, spare_capacity
from bsslrp.search.core.problem import has_kinds
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, move_tail
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.state import State


@kernel
def exchange_tails(state: State, ruin: Ruin, seed: int) -> None:
    """Rejoin the first ruined route with another, if both loads then fit, or other kinds may take them."""
    problem, plan, move = state.problem, state.plan, state.move
    usual_strings(state, ruin, seed)
    if move.num_touched < 2:
        return
    route_a, route_b = move.touched[0], move.touched[1 + below(state.rng, move.num_touched - 1)]
    gap_a, gap_b = ruin.gaps[route_a], ruin.gaps[route_b]
    shift = _load_after(state, gap_b) - _load_after(state, gap_a)
    fits = -spare_capacity(problem, plan, route_b) <= shift <= spare_capacity(problem, plan, route_a)
    if fits or has_kinds(problem):
        tail_a = plan.next[gap_a]
        move_tail(state, plan.next[gap_b], gap_a)
        move_tail(state, tail_a, gap_b)
        drop_idle_swaps(state, route_a)
        drop_idle_swaps(state, route_b)


@kernel
def _load_after(state: State, node: int) -> float:
    plan, load, node = state.plan, 0.0, state.plan.next[node]
    while plan.kind[node] != HOME:
        load, node = load + state.problem.demand[plan.site[node]], plan.next[node]
    return load
