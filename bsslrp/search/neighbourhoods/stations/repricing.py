"""Price a change of the open stations with every route's order of customers kept, on all days."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import fine_for
from bsslrp.search.core.move_log import touch
from bsslrp.search.core.plan import depot_node, direct_leg, next_stop, num_arcs, vehicle_of
from bsslrp.search.core.pricing import OVERLOADED, swap_burden
from bsslrp.search.core.problem import EPSILON, NONE, distance, distance_to, has_kinds
from bsslrp.search.core.rng import uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.vehicles import choose_vehicle_exactly
from bsslrp.search.neighbourhoods.stations.cover import cover_touched, is_cover_needed
from bsslrp.search.neighbourhoods.stations.open_set import Stations
from bsslrp.search.params import REFIT_RATE
from bsslrp.search.state import State, price_touched
from bsslrp.search.swaps.network import is_open


@kernel
def price_change(state: State, stations: Stations, limit: float, repairs: bool) -> float:
    """Touch the routes that the change since `stations.before` bears on, and return its cost or HUGE."""
    problem = state.problem
    touch_routes_of_closed(state)
    if repairs and not _repair(state, stations) and is_cover_needed(problem):
        return HUGE
    change = _change_in_stations(state, stations)
    if change < HUGE:
        _touch_routes_by_opened(state, stations)
    if state.move.num_touched == 0 or change >= HUGE:
        return HUGE
    if has_kinds(problem) and (not repairs or uniform(state.rng) < REFIT_RATE):
        for index in range(state.move.num_touched):
            choose_vehicle_exactly(state, state.move.touched[index])
    return change + price_touched(state, limit - change)


@kernel
def _touch_routes_by_opened(state: State, stations: Stations) -> None:
    network = state.placer.network
    for slot in range(network.count):
        if not stations.before.has[network.sites[slot]]:
            _touch_routes_that_pass(state, network.sites[slot])


@kernel
def touch_routes_of_closed(state: State) -> None:
    plan = state.plan
    state.placer.network.work += plan.next_swap_node - plan.first_swap_node
    for node in range(plan.first_swap_node, plan.next_swap_node):
        if plan.route[node] != NONE and not is_open(state.placer.network, plan.site[node]):
            touch(state.move, plan, plan.route[node])


@kernel
def _repair(state: State, stations: Stations) -> bool:
    """Cover the touched routes' customers again, with any candidates but those just closed."""
    before, is_barred = stations.before, stations.cover.is_barred
    for index in range(before.count):
        is_barred[before.sites[index]] += not is_open(state.placer.network, before.sites[index])
    is_covered = cover_touched(state, stations.cover)
    for index in range(before.count):
        is_barred[before.sites[index]] = 0
    return is_covered


@kernel
def _change_in_stations(state: State, stations: Stations) -> float:
    """What the stations cost more, if all the new ones are used; HUGE if one of those is barred."""
    problem, plan, network, before = state.problem, state.plan, state.placer.network, stations.before
    change, spent, count = 0.0, plan.building_cost, plan.num_built
    for index in range(before.count):
        site = before.sites[index]
        if not is_open(network, site) and plan.uses[site] > 0:
            change -= problem.station_cost[site]
            spent, count = spent - problem.building_cost[site], count - (problem.building_cost[site] > 0)
    for slot in range(network.count):
        site = network.sites[slot]
        if not before.has[site]:
            if stations.cover.is_barred[site]:
                return HUGE
            change += problem.station_cost[site]
            spent, count = spent + problem.building_cost[site], count + (problem.building_cost[site] > 0)
    if problem.has_budget:
        change += fine_for(problem, spent, count) - plan.fine
    return change


@kernel
def _touch_routes_that_pass(state: State, site: int) -> None:
    """A route can only gain from a station that lies no farther off it than its present swaps are worth."""
    problem, plan = state.problem, state.plan
    state.placer.network.work += 2 * problem.num_customers
    for route in range(plan.num_routes):
        if plan.record[route].size == 0 or state.move.is_touched[route]:
            continue
        could_gain = plan.record[route].swaps > 0 or not problem.is_metric
        bar = swap_burden(vehicle_of(problem, plan, route), plan.record[route])
        bar += 0.0 if problem.are_stations_alike else EPSILON
        if plan.record[route].faults > OVERLOADED or (could_gain and _least_detour(state, route, site) < bar):
            touch(state.move, plan, route)


@inline
def _least_detour(state: State, route: int, site: int) -> float:
    problem, plan, node = state.problem, state.plan, depot_node(state.problem, route)
    least, way_in = HUGE, distance(problem, plan.site[node], site)
    for _ in range(num_arcs(plan, route)):
        following = next_stop(plan, node)
        way_out = distance(problem, site, plan.site[following])
        least = min(least, way_in + way_out - direct_leg(problem, plan, node))
        node = following
        way_in = way_out if problem.is_symmetric else distance_to(problem, site, plan.site[node])
    return least
