"""Move a whole trip to another van or another time of the day, and then remove strings beside it."""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.move_log import put_in
from bsslrp.search.core.pieces import begin_piece, extend_piece
from bsslrp.search.core.plan import CUSTOMER, next_stop, previous_stop, vehicle_of
from bsslrp.search.core.problem import NONE
from bsslrp.search.core.rng import below
from bsslrp.search.core.trips import cargo_after, loading_of, trip_end
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.insertion import consider_new_route, put_at_best, take_any_place
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_scan, take_customer
from bsslrp.search.neighbourhoods.routing.string_removal import usual_strings
from bsslrp.search.neighbourhoods.routing.trip_places import scan_trips
from bsslrp.search.state import State


@kernel_if("has_trips")
def move_trip(state: State, ruin: Ruin, seed: int) -> None:
    """Most such moves cost nothing, and make room in the vans' days for changes that do pay."""
    route, is_exact = state.plan.route[seed], ruin.is_exact
    if route != NONE:
        _take_trip(state, ruin, seed)
        ruin.is_exact = False
        _find_place(state, ruin, route)
        put_at_best(state, ruin, ruin.customers[0])
        for index in range(1, ruin.count):
            put_in(state.problem, state.plan, state.move, ruin.customers[index], ruin.customers[index - 1])
        ruin.count, ruin.is_exact = 0, is_exact
    usual_strings(state, ruin, seed)


@inline
def _take_trip(state: State, ruin: Ruin, seed: int) -> None:
    """Make it the ruin's piece. With pickups its direction decides what fits, so it may be turned round."""
    problem, plan, route = state.problem, state.plan, state.plan.route[seed]
    loading, end = loading_of(plan, seed), trip_end(plan, seed)
    turns = cargo_after(problem, plan, loading).pickup > 0 and below(state.rng, 2) == 0
    while plan.kind[next_stop(plan, loading)] == CUSTOMER:
        take_customer(state, ruin, previous_stop(plan, end) if turns else next_stop(plan, loading))
    tidy_route(state, route)
    begin_piece(problem, ruin.piece, ruin.customers[0])
    for index in range(1, ruin.count):
        extend_piece(problem, vehicle_of(problem, plan, route), ruin.piece, ruin.customers[index])


@inline
def _find_place(state: State, ruin: Ruin, own: int) -> None:
    """Many places tie, and the first wins. So the scan begins anywhere, and ends at the trip's own route."""
    problem, plan, first = state.problem, state.plan, ruin.piece.first
    begin_scan(ruin, HUGE)
    consider_new_route(state, ruin, first)
    start = below(state.rng, plan.num_routes)
    for step in range(plan.num_routes + 1):
        route = (start + step) % plan.num_routes if step < plan.num_routes else own
        is_due = (route == own) == (step == plan.num_routes) and plan.record[route].size > 0
        if is_due and vehicle_of(problem, plan, route).day == problem.day[first]:
            scan_trips(state, ruin, route)
    if ruin.best_place == NONE and ruin.best_vehicle == NONE:
        take_any_place(state, ruin, first)
