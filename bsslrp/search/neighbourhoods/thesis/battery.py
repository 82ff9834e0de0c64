"""Battery repair, which inserts swaps where the battery runs out, and the removal of needless swaps.

As in the thesis, there is one kind of vehicle, and a leg's energy is its length.
"""

from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.edits import add_swap
from bsslrp.search.core.move_log import take_out
from bsslrp.search.core.plan import CUSTOMER, SWAP, depot_node, total_cost
from bsslrp.search.core.pricing import measure
from bsslrp.search.core.problem import DEPOT, NONE, distance, near_station, num_stations
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.thesis.descent import Descent, keep_if_better, list_route
from bsslrp.search.params import MANY_CANDIDATES, MOST_HOPS
from bsslrp.search.state import State


@kernel_if("is_thesis")
def repair_battery(state: State, route: int) -> None:
    """Insert swaps until every stretch is within range, or no station helps."""
    problem, plan = state.problem, state.plan
    head = start = depot_node(problem, route)
    for _ in range(MOST_HOPS * plan.record[route].size):
        while plan.stretch[start] <= problem.vehicles[0].range:
            start = plan.next[start]
            while plan.kind[start] == CUSTOMER:
                start = plan.next[start]
            if start == head:
                break
        if plan.stretch[start] <= problem.vehicles[0].range or not _insert_swap(state, start):
            break
    measure(problem, plan, state.penalties, route)


@kernel
def _insert_swap(state: State, start: int) -> bool:
    """Between the last swap and the first stop out of reach, try the nearest station at each position.

    Take the cheapest, preferring those that make the rest of the stretch feasible, and then those that at
    least bring that stop within reach.
    """
    problem, plan = state.problem, state.plan
    node, to_failure = start, plan.leg[start]
    while to_failure <= problem.vehicles[0].range and plan.kind[plan.next[node]] == CUSTOMER:
        node = plan.next[node]
        to_failure += plan.leg[node]
    failure, node, used = plan.next[node], start, 0.0
    best_site, best_after, best = NONE, NONE, (3, HUGE)
    while True:
        site = _nearest_station(state, node, used)
        if site != NONE:
            way_out = distance(problem, site, plan.site[plan.next[node]])
            cost = distance(problem, plan.site[node], site) + way_out - plan.leg[node]
            cost += problem.station_cost[site] if plan.uses[site] == 0 else 0.0
            cost -= 1e-6 * (used + plan.leg[node] - way_out)  # among equals, the one that gets farthest
            slack = problem.vehicles[0].range - way_out + used + plan.leg[node]
            merit = (int(plan.stretch[start] > slack) + int(to_failure > slack), cost)
            if merit < best:
                best_site, best_after, best = site, node, merit
        used, node = used + plan.leg[node], plan.next[node]
        if node == failure:
            return best_site != NONE and add_swap(problem, plan, best_site, best_after) != best_after


@kernel
def _nearest_station(state: State, node: int, used: float) -> int:
    """The station least far off the leg from `node`, of those in reach that leave more battery after it."""
    problem, plan = state.problem, state.plan
    nearest, least = DEPOT, _way_through(state, node, used, DEPOT) if problem.can_swap[DEPOT] else HUGE
    if num_stations(problem) > MANY_CANDIDATES:  # look at them all only if none near the leg's ends helps
        for rank in range(problem.num_near_stations):
            for end in (node, plan.next[node]):
                site = near_station(problem, plan.site[end], rank)
                if _way_through(state, node, used, site) < least:
                    nearest, least = site, _way_through(state, node, used, site)
    if num_stations(problem) <= MANY_CANDIDATES or least == HUGE:
        for site in range(problem.num_customers + 1, problem.num_sites):
            length = _way_through(state, node, used, site)
            if length < least:
                nearest, least = site, length
    return nearest if least < HUGE else NONE


@kernel
def _way_through(state: State, node: int, used: float, site: int) -> float:
    """The length of the leg from `node` by way of a station, or HUGE if that is no help."""
    problem, plan = state.problem, state.plan
    origin, target = plan.site[node], plan.site[plan.next[node]]
    way_in, way_out = distance(problem, origin, site), distance(problem, site, target)
    helps = site != origin and site != target and way_out < used + plan.leg[node]
    return way_in + way_out if helps and used + way_in <= problem.vehicles[0].range else HUGE


@kernel
def remove_needless_swap(state: State, descent: Descent, route: int) -> bool:
    plan, cost = state.plan, total_cost(state.plan)
    for position in range(1, list_route(state, descent, route) + 1):
        if plan.kind[descent.nodes[position]] == SWAP:
            take_out(state.problem, plan, state.move, descent.nodes[position])
            # A swap that costs nothing goes too, if the route can do without it.
            if keep_if_better(state, descent, cost * (1 + 2e-12) + 1.5e-7):
                return True
    return False
