"""Make a start feasible at once where the fleet allows it, so that even the shortest run has a plan."""

from bsslrp.search.compiler.bundle import Ints
from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.edits import empty_route, remove_swaps
from bsslrp.search.core.move_log import commit, set_vehicle
from bsslrp.search.core.plan import depot_node
from bsslrp.search.core.pricing import OVERLOADED
from bsslrp.search.core.problem import NO_LIMIT, NONE, has_kinds, num_stations
from bsslrp.search.neighbourhoods.routing.carriers import leave_optional
from bsslrp.search.neighbourhoods.routing.route_edits import move_stop, tidy_route
from bsslrp.search.neighbourhoods.routing.vehicles import choose_vehicle_exactly, spare_vehicle
from bsslrp.search.params import MOST_OPEN
from bsslrp.search.state import State
from bsslrp.search.swaps.network import open_station
from bsslrp.search.swaps.placement import place_swaps


@kernel
def mend(state: State, is_barred: Ints) -> None:
    """Halve the routes that break a rule. If a lone customer still does, open all that is not barred.

    Another kind of vehicle comes next, and a carrier last. A kind that needs no stations would mend every
    route at once, and no single change of stations could win such a route back, however dear it is.
    """
    problem, plan, route = state.problem, state.plan, 0
    while route < plan.num_routes:
        record = plan.record[route]
        vehicle = spare_vehicle(state, route) if record.faults > 0 and record.size > 1 else NONE
        route = route + 1 if vehicle == NONE else min(route, _halve(state, route, vehicle))
    for route in range(plan.num_routes):
        if plan.record[route].faults > OVERLOADED and num_stations(problem) <= MOST_OPEN:
            for site in range(problem.num_customers + 1, problem.candidates_end):
                if not is_barred[site]:
                    open_station(state.placer.network, site)
            _renew(state, route)
        if plan.record[route].faults > 0 and has_kinds(problem):
            choose_vehicle_exactly(state, route)
            _renew(state, route)
        if plan.record[route].faults > 0 and problem.has_carriers:
            remove_swaps(problem, plan, route)
            leave_optional(state, route)
            _renew(state, route)


@kernel
def _halve(state: State, route: int, vehicle: int) -> int:
    """Return the route that gets the second half."""
    problem, plan = state.problem, state.plan
    other = empty_route(problem, plan)
    set_vehicle(problem, plan, state.move, other, vehicle)
    remove_swaps(problem, plan, route)
    while plan.record[other].size + 1 < plan.record[route].size or plan.record[other].size == 0:
        move_stop(state, plan.previous[depot_node(problem, route)], depot_node(problem, other))
    tidy_route(state, route)
    tidy_route(state, other)
    _renew(state, route)
    _renew(state, other)
    return other


@kernel
def _renew(state: State, route: int) -> None:
    commit(state.move)
    place_swaps(state.placer, state.plan, route, NO_LIMIT)
