"""2-opt* across the gaps that string removal has left: A1 _ A2 and B1 _ B2 become A1 _ B2 and B1 _ A2."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import stack
from bsslrp.search.core.plan import HOME, vehicle_of
from bsslrp.search.core.problem import has_kinds
from bsslrp.search.core.rng import below
from bsslrp.search.core.trips import cargo_after, cargo_up_to
from bsslrp.search.neighbourhoods.routing.route_edits import move_tail, tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.state import State, spare_capacity


@kernel
def exchange_tails(state: State, ruin: Ruin, seed: int) -> None:
    """Rejoin the first ruined route with another, if both loads then fit, or other kinds may take them."""
    problem, plan, move = state.problem, state.plan, state.move
    usual_strings(state, ruin, seed)
    if move.num_touched < 2:
        return
    route_a, route_b = move.touched[0], move.touched[1 + below(state.rng, move.num_touched - 1)]
    gap_a, gap_b = ruin.gaps[route_a], ruin.gaps[route_b]
    if has_kinds(problem) or _loads_fit(state, gap_a, gap_b):
        tail_a = plan.next[gap_a]
        move_tail(state, plan.next[gap_b], gap_a)
        move_tail(state, tail_a, gap_b)
        tidy_route(state, route_a)
        tidy_route(state, route_b)


@inline
def _loads_fit(state: State, gap_a: int, gap_b: int) -> bool:
    if state.problem.has_trips:
        return _can_take_tail(state, gap_a, gap_b) and _can_take_tail(state, gap_b, gap_a)
    moved, route = _load_after(state, gap_b) - _load_after(state, gap_a), state.plan.route
    return -spare_capacity(state, route[gap_b]) <= moved <= spare_capacity(state, route[gap_a])


@kernel_if("has_trips")
def _can_take_tail(state: State, gap: int, other: int) -> bool:
    """Whether the trip fits, with what follows the `other` gap in place of what follows this one."""
    problem, plan = state.problem, state.plan
    cargo = stack(cargo_up_to(problem, plan, gap), cargo_after(problem, plan, other))
    return cargo.peak <= vehicle_of(problem, plan, plan.route[gap]).capacity


@kernel
def _load_after(state: State, node: int) -> float:
    plan, load, node = state.plan, 0.0, state.plan.next[node]
    while plan.kind[node] != HOME:
        load, node = load + state.problem.demand[plan.site[node]], plan.next[node]
    return load
