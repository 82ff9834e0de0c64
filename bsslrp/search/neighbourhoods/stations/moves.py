"""Changes to the set of open stations, priced with every route's order of customers kept."""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.journal import touch
from bsslrp.search.core.plan import copy_ints, depot_node, next_customer
from bsslrp.search.core.problem import DEPOT, HUGE, NONE, Problem, distance, near_station, num_stations
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.methods import MOVE_STATION, OPEN_STATION, REGROUP_STATIONS
from bsslrp.search.neighbourhoods.stations.cover import Cover, repair_cover
from bsslrp.search.state import State, price_touched
from bsslrp.search.swaps.network import Network, close_station, is_open, open_station

_FEW_FREE = 64  # so many free stations simply stay open; more would slow every pricing


class StationSet(Bundle):
    """A copy of the open set, to compare with and to go back to."""

    sites: Ints
    has: Ints  # by site
    count: int = 0


class Stations(Bundle):
    cover: Cover
    before: StationSet  # as it was before the move in hand
    stays_open: Ints  # by site
    opened: Ints  # the stations that the move in hand opened
    num_movable: int  # candidates that do not simply stay open
    num_opened: int = 0


def make_station_set(problem: Problem) -> StationSet:
    return StationSet(sites=ints(problem.num_sites), has=ints(problem.num_sites))


def make_stations(problem: Problem, cover: Cover) -> Stations:
    first = problem.num_customers + 1
    stays_open = ints(problem.num_sites)
    is_free = problem.station_cost[first:] == 0
    stays_open[first:] = is_free & (is_free.sum() <= _FEW_FREE)
    stays_open[DEPOT] = problem.depot_swaps
    return Stations(
        cover=cover,
        before=make_station_set(problem),
        stays_open=stays_open,
        opened=ints(problem.num_sites),
        num_movable=int((stays_open[first:] == 0).sum()) if problem.has_swaps else 0,
    )


@kernel
def remember(network: Network, copy: StationSet) -> None:
    for index in range(copy.count):
        copy.has[copy.sites[index]] = 0
    copy_ints(network.sites, copy.sites, 0, network.count)
    copy.count = network.count
    for index in range(copy.count):
        copy.has[copy.sites[index]] = 1


@kernel
def restore(network: Network, copy: StationSet) -> None:
    for slot in range(network.count - 1, -1, -1):
        if not copy.has[network.sites[slot]]:
            close_station(network, network.sites[slot])
    for index in range(copy.count):
        open_station(network, copy.sites[index])


@kernel
def close_unused(state: State, stations: Stations) -> None:
    network = state.placer.network
    for slot in range(network.count - 1, -1, -1):
        site = network.sites[slot]
        if state.plan.uses[site] == 0 and not stations.stays_open[site]:
            close_station(network, site)


@kernel
def open_used(state: State) -> None:
    for site in range(state.problem.num_customers + 1, state.problem.num_sites):
        if state.plan.uses[site] > 0:
            open_station(state.placer.network, site)


@kernel
def change_stations(state: State, stations: Stations, method: int) -> None:
    """Close one station, open one, move one, or close two or three neighbours for the cover to replace."""
    network = state.placer.network
    site = _built_station(state, stations, NONE)
    if method == OPEN_STATION or site == NONE:
        open_station(network, promising_candidate(state))
        return
    close_station(network, site)
    if method == REGROUP_STATIONS:
        for _ in range(1 + below(state.rng, 2)):
            other = _built_station(state, stations, site)
            if other != NONE:
                close_station(network, other)
    if method == MOVE_STATION or (method == REGROUP_STATIONS and below(state.rng, 2) == 0):
        open_station(network, candidate_near(state, site))


@kernel
def _built_station(state: State, stations: Stations, near: int) -> int:
    """A random station that may be closed, likely a close one unless `near` is NONE."""
    network, chosen, least = state.placer.network, NONE, HUGE
    for slot in range(network.count):
        site = network.sites[slot]
        key = uniform(state.rng)
        if near != NONE:
            key = (0.5 + key) * distance(state.problem, near, site)
        if key < least and not stations.stays_open[site]:
            chosen, least = site, key
    return chosen


@kernel
def candidate_near(state: State, site: int) -> int:
    """Mostly one of the nearest candidates, else the nearest of a sample whose size sets the scale."""
    problem, rng = state.problem, state.rng
    if uniform(rng) < 0.7:
        rank = int(uniform(rng) ** 2 * problem.num_near_stations)
        if site > problem.num_customers:  # it is its own nearest
            rank = min(rank + 1, problem.num_near_stations - 1)
        return near_station(problem, site, rank)
    chosen, least = problem.num_customers + 1, HUGE
    for _ in range(int((1 + num_stations(problem) / 12) ** uniform(rng))):
        other = problem.num_customers + 1 + below(rng, num_stations(problem))
        if distance(problem, site, other) < least:
            chosen, least = other, distance(problem, site, other)
    return chosen


@kernel
def promising_candidate(state: State) -> int:
    """A candidate near a customer whose route breaks a rule or makes a long detour."""
    problem, plan, chosen, most = state.problem, state.plan, 1, -1.0
    for _ in range(1 + below(state.rng, 4)):
        customer = 1 + below(state.rng, problem.num_customers)
        need = HUGE if plan.faults[plan.route[customer]] > 1 else plan.detour[plan.route[customer]]
        if need > most:
            chosen, most = customer, need
    return candidate_near(state, chosen)


@kernel
def price_change(state: State, stations: Stations, limit: float, repairs: bool) -> float:
    """Touch the routes that the change since `stations.before` bears on, and return its cost or HUGE."""
    network, before, cover = state.placer.network, stations.before, stations.cover
    change = 0.0
    _touch_routes_of_closed(state, cover)
    if repairs and cover.num_needy > 0:
        for index in range(before.count):
            cover.is_barred[before.sites[index]] += not is_open(network, before.sites[index])
        is_covered = repair_cover(state, cover)
        for index in range(before.count):
            cover.is_barred[before.sites[index]] = 0
        if not is_covered and state.problem.is_metric:
            return HUGE
    for index in range(before.count):
        if not is_open(network, before.sites[index]) and state.plan.uses[before.sites[index]] > 0:
            change -= state.problem.station_cost[before.sites[index]]
    stations.num_opened = 0
    for slot in range(network.count):
        site = network.sites[slot]
        if not before.has[site]:
            if cover.is_barred[site]:
                return HUGE
            change += state.problem.station_cost[site]
            stations.opened[stations.num_opened] = site
            stations.num_opened += 1
            _touch_routes_that_pass(state, site)
    if state.journal.num_touched == 0:
        return HUGE
    return change + price_touched(state, limit - change)


@kernel
def _touch_routes_of_closed(state: State, cover: Cover) -> None:
    """Only their customers can have lost their cover."""
    problem, plan = state.problem, state.plan
    for node in range(plan.first_swap_node, plan.next_swap_node):
        if plan.route[node] != NONE and not is_open(state.placer.network, plan.site[node]):
            touch(state.journal, plan, plan.route[node])
    cover.num_needy = 0
    for index in range(state.journal.num_touched):
        customer = next_customer(problem, plan, depot_node(problem, state.journal.touched[index]))
        while customer != DEPOT:
            cover.needy[cover.num_needy] = customer
            cover.num_needy += 1
            customer = next_customer(problem, plan, customer)


@kernel
def _touch_routes_that_pass(state: State, site: int) -> None:
    """A route can only gain from a station that lies less far off it than its present detours."""
    problem, plan = state.problem, state.plan
    state.placer.network.work += 2 * problem.num_customers
    takes_all = not problem.is_metric and uniform(state.rng) < 0.2  # shortcuts escape that rule
    for route in range(plan.num_routes):
        if plan.size[route] == 0 or state.journal.is_touched[route]:
            continue
        could_gain = plan.detour[route] > 0 or not problem.is_metric
        is_in_need = takes_all or plan.faults[route] > 1
        if is_in_need or (could_gain and _least_detour(state, route, site) < plan.detour[route]):
            touch(state.journal, plan, route)


@inline
def _least_detour(state: State, route: int, site: int) -> float:
    problem, plan = state.problem, state.plan
    node, origin, least = depot_node(problem, route), DEPOT, HUGE
    for _ in range(plan.size[route] + 1):
        target = next_customer(problem, plan, node)
        direct = (
            plan.leg[node] if plan.next[node] < plan.first_swap_node else distance(problem, origin, target)
        )
        least = min(least, distance(problem, origin, site) + distance(problem, site, target) - direct)
        node = origin = target
    return least
