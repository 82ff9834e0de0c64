"""2-opt* across the gaps that string removal has left, where the freed capacity lets it fit.

Straight: A1 _ A2 and B1 _ B2 become A1 _ B2 and B1 _ A2.
Crossed:  they become A1 _ reversed B1, and reversed A2 _ B2.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import depot_node, vehicle_of
from bsslrp.search.core.problem import HUGE, has_kinds
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, drop_idle_swaps, move_stop
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.state import State


@kernel
def exchange_tails(state: State, ruin: Ruin, seed: int) -> None:
    """Rejoin the first ruined route with another, if both then stay within the capacity."""
    problem, plan, move = state.problem, state.plan, state.move
    usual_strings(state, ruin, seed)
    if move.num_touched < 2:
        return
    route_a, route_b = move.touched[0], move.touched[1 + below(state.rng, move.num_touched - 1)]
    gap_a, gap_b = ruin.gaps[route_a], ruin.gaps[route_b]
    front_a, front_b = _load_up_to(state, gap_a), _load_up_to(state, gap_b)
    back_a, back_b = plan.record[route_a].run.load - front_a, plan.record[route_b].run.load - front_b
    room_a, room_b = vehicle_of(problem, plan, route_a).capacity, vehicle_of(problem, plan, route_b).capacity
    if has_kinds(problem) and not ruin.keeps_vehicles:  # other vehicles may take the new routes
        room_a = room_b = HUGE
    fits_straight = front_a + back_b <= room_a and front_b + back_a <= room_b
    fits_crossed = front_a + front_b <= room_a and back_a + back_b <= room_b
    if problem.has_clock and below(state.rng, 8) > 0:  # few windows allow a run to be driven backwards
        fits_crossed = False
    if fits_straight or fits_crossed:
        _rejoin(state, gap_a, gap_b, fits_crossed and (not fits_straight or below(state.rng, 2) == 0))


@kernel
def _rejoin(state: State, gap_a: int, gap_b: int, is_crossed: bool) -> None:
    plan = state.plan
    route_a, route_b = plan.route[gap_a], plan.route[gap_b]
    head_a, head_b = depot_node(state.problem, route_a), depot_node(state.problem, route_b)
    old_tail, end = plan.next[gap_a], gap_a
    node = gap_b if is_crossed else plan.next[gap_b]
    while node != head_b:
        onward = plan.previous[node] if is_crossed else plan.next[node]
        end, node = move_stop(state, node, end), onward
    end, node = gap_b, old_tail
    while node != head_a:
        onward = plan.next[node]
        end, node = move_stop(state, node, head_b if is_crossed else end), onward
    drop_idle_swaps(state, route_a)
    drop_idle_swaps(state, route_b)


@kernel
def _load_up_to(state: State, node: int) -> float:
    plan, load = state.plan, 0.0
    head = depot_node(state.problem, plan.route[node])
    while node != head:
        load += state.problem.demand[plan.site[node]]
        node = plan.previous[node]
    return load
