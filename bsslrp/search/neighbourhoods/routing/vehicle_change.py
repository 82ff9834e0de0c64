"""Give a route another kind of vehicle, from that kind's depot, and take out what no longer fits."""

from bsslrp.search.compiler.jit import kernel_if
from bsslrp.search.core.move_log import set_vehicle, take_out
from bsslrp.search.core.plan import SWAP, depot_node, is_spare, next_stop, previous_stop
from bsslrp.search.core.problem import NONE, distance
from bsslrp.search.core.rng import below
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.route_edits import move_stop, tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, shed_overload
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.neighbourhoods.routing.vehicles import other_kind
from bsslrp.search.state import State


@kernel_if("has_classes")
def change_vehicle(state: State, ruin: Ruin, seed: int) -> None:
    """If no vehicle of the new kind is spare, the route trades with one that has it.

    A route that reloads is left alone. Each of its trips would shed customers, which all but never pays.
    """
    problem, plan = state.problem, state.plan
    usual_strings(state, ruin, seed)
    if state.move.num_touched == 0:  # a carrier has all the orders nearby
        return
    route = state.move.touched[0]
    own, vehicle = plan.record[route].vehicle, other_kind(state, route)
    if plan.record[route].reloads > 0:
        return
    ruin.keeps_vehicles = True
    if plan.record[route].size == 0:
        return
    if is_spare(problem, plan, vehicle):
        _give(state, ruin, ruin.gaps[route], vehicle)
    elif plan.in_use[vehicle] > 0:
        other = _route_with(state, vehicle)
        if plan.record[other].reloads == 0:
            _give(state, ruin, ruin.gaps[route], vehicle)
            _give(state, ruin, depot_node(problem, other), own)


@kernel_if("has_classes")
def _route_with(state: State, vehicle: int) -> int:
    """A route of this vehicle, more likely a touched one."""
    plan, chosen, seen = state.plan, NONE, 0
    for route in range(plan.num_routes):
        if plan.record[route].vehicle == vehicle and plan.record[route].size > 0:
            odds = 1 + plan.in_use[vehicle] * state.move.is_touched[route]
            seen += odds
            if below(state.rng, seen) < odds:
                chosen = route
    return chosen


@kernel_if("has_classes")
def _give(state: State, ruin: Ruin, gap: int, vehicle: int) -> None:
    problem, plan = state.problem, state.plan
    route = plan.route[gap]
    head, record = depot_node(problem, route), plan.record[route]
    changes_depot = problem.place[problem.vehicles[vehicle].depot] != problem.place[plan.site[head]]
    set_vehicle(problem, plan, state.move, route, vehicle)
    tidy_route(state, route)
    shed_overload(state, ruin, gap if plan.route[gap] == route else head)
    can_turn = changes_depot and record.size > 1 and record.reloads == 0
    if can_turn and (not problem.has_clock or below(state.rng, 2) == 0):
        _turn_ring(state, route)


@kernel_if("has_classes")
def _turn_ring(state: State, route: int) -> None:
    """Reopen the ring of a route's customers where its new depot fits best."""
    problem, plan, head = state.problem, state.plan, depot_node(state.problem, route)
    node, before, start, least = next_stop(plan, head), previous_stop(plan, head), NONE, HUGE
    while node != head:
        added = distance(problem, before, plan.site[head]) + distance(problem, plan.site[head], node)
        if added - distance(problem, before, node) < least:
            start, least = node, added - distance(problem, before, node)
        before, node = node, next_stop(plan, node)
    while plan.next[head] != start:
        if plan.kind[plan.next[head]] != SWAP:
            move_stop(state, plan.next[head], plan.previous[head])
        else:
            take_out(problem, plan, state.move, plan.next[head])
