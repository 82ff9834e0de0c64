"""Keep the open stations a connected cover, for each vehicle.

A customer is covered when the way in from one station and the way out to another fit in one battery, and
both stations are linked to the vehicle's depot by hops within range. On level, metric data a cover serves
the customers in any order, though perhaps too slowly. Elsewhere it is only a guess, and pricing decides.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.move_log import take_out
from bsslrp.search.core.plan import depot_node, next_customer, vehicle_of
from bsslrp.search.core.problem import (
    DEPOT,
    NONE,
    Problem,
    distance,
    distance_to,
    energy,
    energy_between,
    has_kinds,
    is_optional,
)
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.neighbourhoods.routing.route_edits import drop_idle_reloads
from bsslrp.search.state import State
from bsslrp.search.swaps.chains import FROM_HOME, TO_HOME, find_chain
from bsslrp.search.swaps.network import is_open, open_near, open_station


class Coverage(Bundle):
    # By battery and site: the next hop on a way home over any stations, NONE if there is none.
    towards_depot: Ints
    knows_ways_home: Ints  # by battery
    is_done: Ints  # by battery, for the move in hand
    needy: Ints  # customers that may be uncovered
    options: Ints  # candidates under consideration
    is_barred: Ints  # by site: above 0 if it is not to be opened, for this restart or for the move in hand
    num_needy: int = 0


def make_cover(problem: Problem) -> Coverage:
    size = problem.num_sites
    return Coverage(
        towards_depot=ints(problem.num_batteries * size, NONE),
        knows_ways_home=ints(problem.num_batteries),
        is_done=ints(problem.num_batteries),
        needy=ints(size),
        options=ints(size),
        is_barred=ints(size),
    )


@kernel
def cover_touched(state: State, cover: Coverage) -> bool:
    """Open stations until the customers of the touched routes are covered, and say whether all are."""
    problem, plan, move, is_whole = state.problem, state.plan, state.move, True
    for battery in range(problem.num_batteries):
        cover.is_done[battery] = 0
    for index in range(move.num_touched):
        vehicle = vehicle_of(problem, plan, move.touched[index])
        if not cover.is_done[vehicle.battery]:
            cover.is_done[vehicle.battery] = 1
            _list_needy(state, cover, vehicle.battery)
            is_whole = _repair(state, cover, vehicle) and is_whole
    return is_whole


@kernel_if("has_carriers")
def leave_uncovered(state: State, cover: Coverage) -> None:
    """Leave to their carriers the uncovered customers of the touched routes.

    The swaps stay until the move is kept, since its price goes by the stations that were in use.
    """
    problem, plan, move = state.problem, state.plan, state.move
    for index in range(move.num_touched):
        vehicle = vehicle_of(problem, plan, move.touched[index])
        _list_needy(state, cover, vehicle.battery)
        _drop_covered(state, cover, vehicle)
        for rank in range(cover.num_needy):
            if is_optional(problem, cover.needy[rank]):
                take_out(problem, plan, move, cover.needy[rank])
    for index in range(move.num_touched if problem.has_trips else 0):
        drop_idle_reloads(state, move.touched[index])


@kernel
def _list_needy(state: State, cover: Coverage, battery: int) -> None:
    problem, plan, cover.num_needy = state.problem, state.plan, 0
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        customer = next_customer(plan, depot_node(problem, route))
        while customer != DEPOT and vehicle_of(problem, plan, route).battery == battery:
            cover.needy[cover.num_needy] = customer
            cover.num_needy += 1
            customer = next_customer(plan, customer)


@kernel
def _repair(state: State, cover: Coverage, vehicle: VehicleType) -> bool:
    is_whole = True
    _drop_covered(state, cover, vehicle)
    while cover.num_needy > 0:
        if not cover.knows_ways_home[vehicle.battery]:
            _find_ways_home(state.problem, cover, vehicle)
        station, version = _choose_station(state, cover, vehicle), state.placer.network.version
        if station != NONE:
            _open_and_link(state, cover, vehicle, station)
        if state.placer.network.version == version:
            is_whole = False
            cover.num_needy -= 1
            cover.needy[0] = cover.needy[cover.num_needy]
        else:
            _drop_covered(state, cover, vehicle)
    return is_whole


@inline
def is_cover_needed(problem: Problem) -> bool:
    """Whether no plan can do without one. Where there are kinds, a route may take another in its place."""
    return problem.is_metric and not problem.has_hills and not has_kinds(problem)


@inline
def _is_reversible(problem: Problem) -> bool:
    return problem.is_symmetric and not problem.has_hills


@inline
def _is_hop(problem: Problem, vehicle: VehicleType, one: int, other: int) -> bool:
    if energy_between(problem, vehicle, one, other) > vehicle.range:
        return False
    return _is_reversible(problem) or energy_between(problem, vehicle, other, one) <= vehicle.range


@inline
def _covers(problem: Problem, vehicle: VehicleType, station: int, customer: int) -> bool:
    out, back = _legs_to(problem, vehicle, station, customer)
    return out + back <= vehicle.range


@inline
def _legs_to(problem: Problem, vehicle: VehicleType, site: int, customer: int) -> tuple[float, float]:
    """The energy from a customer to a site, and back."""
    out = distance_to(problem, site, customer)
    back = out if problem.is_symmetric else distance(problem, site, customer)
    return energy(problem, vehicle, customer, site, out), energy(problem, vehicle, site, customer, back)


@inline
def _way_home(problem: Problem, cover: Coverage, vehicle: VehicleType, site: int) -> int:
    return int(cover.towards_depot[vehicle.battery * problem.num_sites + site])


@kernel
def _find_ways_home(problem: Problem, cover: Coverage, vehicle: VehicleType) -> None:
    """Breadth-first search from the depot. The sites that hops reach move to the front of `options`."""
    cover.knows_ways_home[vehicle.battery], sites, count = 1, cover.options, 1
    sites[0] = vehicle.depot
    for site in range(problem.num_sites):
        if problem.can_swap[site] and site != vehicle.depot:
            sites[count] = site
            count += 1
    done, reached = 0, 1
    while done < reached:
        for index in range(reached, count):
            site = sites[index]
            if _is_hop(problem, vehicle, sites[done], site):
                cover.towards_depot[vehicle.battery * problem.num_sites + site] = sites[done]
                sites[index], sites[reached] = sites[reached], site
                reached += 1
        done += 1


@inline
def _is_linked(state: State, vehicle: VehicleType, station: int) -> bool:
    problem, chains, home = state.problem, state.placer.ways.chains, vehicle.depot
    if find_chain(problem, vehicle, chains, home, station, TO_HOME) == NONE:
        return False
    return _is_reversible(problem) or find_chain(problem, vehicle, chains, home, station, FROM_HOME) != NONE


@kernel
def _drop_covered(state: State, cover: Coverage, vehicle: VehicleType) -> None:
    problem, network, kept = state.problem, state.placer.network, 0
    for index in range(cover.num_needy):
        customer = cover.needy[index]
        way_out, way_in = _legs_to(problem, vehicle, vehicle.depot, customer)
        place, end = open_near(network, customer)
        network.work += 2 + end - place
        while place < end and way_in + way_out > vehicle.range:
            site, place = network.sites[place], place + 1
            out, back = _legs_to(problem, vehicle, site, customer)
            is_nearer = (out < way_out or back < way_in) and min(out, back) <= vehicle.range
            if is_nearer and _is_linked(state, vehicle, site):
                way_in, way_out = min(way_in, back), min(way_out, out)
        if way_in + way_out > vehicle.range:
            cover.needy[kept] = customer
            kept += 1
    cover.num_needy = kept


@kernel
def _choose_station(state: State, cover: Coverage, vehicle: VehicleType) -> int:
    """A candidate that covers a random needy customer, put first, and as many others as it can."""
    problem, needy = state.problem, cover.needy
    for index in range(cover.num_needy):
        other = below(state.rng, index + 1)
        needy[index], needy[other] = needy[other], needy[index]
    count = 0
    for site in range(problem.num_customers + 1, problem.num_sites):
        is_usable = _way_home(problem, cover, vehicle, site) != NONE and not cover.is_barred[site]
        if is_usable and _covers(problem, vehicle, site, needy[0]):
            cover.options[count] = site
            count += 1
    state.placer.network.work += problem.num_sites - problem.num_customers + 10 * count
    for index in range(cover.num_needy):
        count = _narrow(state, cover, vehicle, count, needy[index] if index > 0 else NONE)
    best, least = NONE, HUGE
    for index in range(count):
        site = cover.options[index]
        cost = 0.0 if is_open(state.placer.network, site) else problem.station_cost[site] + vehicle.range
        cost *= 1 + 1e-6 * uniform(state.rng)  # chance decides among equals
        if cost < least:
            best, least = site, cost
    return best


@kernel
def _narrow(state: State, cover: Coverage, vehicle: VehicleType, count: int, customer: int) -> int:
    """Keep the options that cover a customer, or with NONE those a hop from the network, if any do."""
    kept = 0
    for index in range(count):
        site = cover.options[index]
        is_near = customer == NONE and _touches_network(state, vehicle, site)
        if is_near or (customer != NONE and _covers(state.problem, vehicle, site, customer)):
            cover.options[index], cover.options[kept] = cover.options[kept], site
            kept += 1
    return kept if kept > 0 else count


@kernel
def _touches_network(state: State, vehicle: VehicleType, site: int) -> bool:
    problem, network = state.problem, state.placer.network
    start, end = open_near(network, site)
    for place in range(start, end):
        other = network.sites[place]
        if _is_hop(problem, vehicle, site, other) and _is_linked(state, vehicle, other):
            return True
    return _is_hop(problem, vehicle, site, vehicle.depot)


@kernel
def _open_and_link(state: State, cover: Coverage, vehicle: VehicleType, site: int) -> None:
    """Open a station, and as many more as link it to the network: a single bridge, where one will do."""
    problem = state.problem
    open_station(state.placer.network, site)
    while not _touches_network(state, vehicle, site):
        bridge, least = _way_home(problem, cover, vehicle, site), HUGE
        state.placer.network.work += problem.num_sites - problem.num_customers
        for other in range(problem.num_customers + 1, problem.candidates_end):
            if _is_hop(problem, vehicle, site, other) and not cover.is_barred[other]:
                cost = problem.station_cost[other] + distance(problem, site, other)
                cost += distance(problem, other, vehicle.depot)
                if cost < least and _touches_network(state, vehicle, other):
                    bridge, least = other, cost
        site = bridge
        open_station(state.placer.network, site)
