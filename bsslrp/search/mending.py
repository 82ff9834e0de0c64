"""Make a start feasible at once where the fleet allows it, so that even the shortest run has a plan."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import depot_node, empty_route, link, remove_swaps, unlink
from bsslrp.search.core.pricing import OVERLOADED
from bsslrp.search.core.problem import HUGE, NONE, num_stations
from bsslrp.search.state import State
from bsslrp.search.swaps.network import open_station
from bsslrp.search.swaps.placement import place_swaps

_MOST_OPEN = 300  # more would make pricing too slow


@kernel
def mend(state: State) -> None:
    """Halve the routes that break a rule. If a lone customer still does, offer it every candidate."""
    problem, plan, route = state.problem, state.plan, 0
    while route < plan.num_routes:
        other = empty_route(problem, plan) if plan.faults[route] > 0 and plan.size[route] > 1 else NONE
        if other == NONE:
            route += 1
        else:
            _halve(state, route, other)
            route = min(route, other)
    for route in range(plan.num_routes):
        if plan.faults[route] > OVERLOADED and num_stations(problem) <= _MOST_OPEN:
            for site in range(problem.num_customers + 1, problem.num_sites):
                open_station(state.placer.network, site)
            place_swaps(problem, plan, state.placer, state.penalties, route, HUGE / 2)


@kernel
def _halve(state: State, route: int, other: int) -> None:
    problem, plan = state.problem, state.plan
    remove_swaps(problem, plan, route)
    while plan.size[other] + 1 < plan.size[route] or plan.size[other] == 0:
        customer = plan.previous[depot_node(problem, route)]
        unlink(problem, plan, customer)
        link(problem, plan, customer, depot_node(problem, other))
    for half in (route, other):
        place_swaps(problem, plan, state.placer, state.penalties, half, HUGE / 2)
