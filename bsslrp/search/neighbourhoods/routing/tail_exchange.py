"""2-opt* across the gaps that string removal has left, where the freed capacity lets it fit.

Straight: A1 _ A2 and B1 _ B2 become A1 _ B2 and B1 _ A2.
Crossed:  they become A1 _ reversed B1, and reversed A2 _ B2.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.journal import put_in, take_out
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.string_removal import Ruin
from bsslrp.search.state import State


@kernel
def exchange_tails(state: State, ruin: Ruin) -> None:
    """Rejoin the first ruined route with another, if both then stay within the capacity."""
    problem, plan, journal = state.problem, state.plan, state.journal
    if journal.num_touched < 2:
        return
    gap_a, gap_b = ruin.gaps[0], ruin.gaps[1 + below(state.rng, journal.num_touched - 1)]
    route_a, route_b = plan.route[gap_a], plan.route[gap_b]
    front_a, front_b = _load_up_to(state, gap_a), _load_up_to(state, gap_b)
    back_a, back_b = plan.load[route_a] - front_a, plan.load[route_b] - front_b
    fits_straight = max(front_a + back_b, front_b + back_a) <= problem.capacity
    fits_crossed = max(front_a + front_b, back_a + back_b) <= problem.capacity
    if not (fits_straight or fits_crossed):
        return
    is_crossed = fits_crossed and (not fits_straight or below(state.rng, 2) == 0)
    head_a, head_b = depot_node(problem, route_a), depot_node(problem, route_b)
    old_tail, end = plan.next[gap_a], gap_a
    node = gap_b if is_crossed else plan.next[gap_b]
    while node != head_b:
        onward = plan.previous[node] if is_crossed else plan.next[node]
        end, node = _move(state, node, end), onward
    end, node = gap_b, old_tail
    while node != head_a:
        onward = plan.next[node]
        end, node = _move(state, node, head_b if is_crossed else end), onward
    for route in (route_a, route_b):
        while plan.size[route] == 0 and plan.swaps[route] > 0:
            take_out(problem, plan, journal, plan.next[depot_node(problem, route)])


@kernel
def _load_up_to(state: State, node: int) -> float:
    plan, load = state.plan, 0.0
    head = depot_node(state.problem, plan.route[node])
    while node != head:
        load += state.problem.demand[plan.site[node]]
        node = plan.previous[node]
    return load


@kernel
def _move(state: State, node: int, after: int) -> int:
    take_out(state.problem, state.plan, state.journal, node)
    put_in(state.problem, state.plan, state.journal, node, after)
    return node
