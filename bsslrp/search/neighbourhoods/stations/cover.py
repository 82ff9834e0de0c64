"""Keep the open stations a connected cover.

A customer is covered when the way in from one station and the way out to another fit in one battery, and
both stations are linked to the depot by hops within range. On metric data a cover serves every order of
the customers. Elsewhere it is a good guess, and pricing has the last word.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import DEPOT, HUGE, NONE, Problem, distance
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.state import State
from bsslrp.search.swaps.network import is_open, open_station


class Cover(Bundle):
    towards_depot: Ints  # by site: the next hop on a way home over any candidates, NONE if there is none
    linked: Ints  # the depot, and the open stations that are linked to it
    needy: Ints  # customers that may be uncovered
    options: Ints  # candidates under consideration
    is_barred: Ints  # by site: above 0 if it is not to be opened, for this restart or for the move in hand
    num_linked: int = 0
    num_needy: int = 0
    knows_ways_home: bool = False


def make_cover(problem: Problem) -> Cover:
    size = problem.num_sites
    return Cover(
        towards_depot=ints(size, NONE),
        linked=ints(size),
        needy=ints(size),
        options=ints(size),
        is_barred=ints(size),
    )


@inline
def _is_hop(problem: Problem, one: int, other: int) -> bool:
    if distance(problem, one, other) > problem.range:
        return False
    return problem.is_symmetric or distance(problem, other, one) <= problem.range


@inline
def _covers(problem: Problem, station: int, customer: int) -> bool:
    out = distance(problem, customer, station)
    return out + (out if problem.is_symmetric else distance(problem, station, customer)) <= problem.range


@kernel
def _spread(problem: Problem, sites: Ints, count: int, parents: Ints) -> int:
    """Breadth-first search from sites[0]. Move the sites that hops reach to the front, and count them."""
    done, reached = 0, 1
    while done < reached:
        for index in range(reached, count):
            site = sites[index]
            if _is_hop(problem, sites[done], site):
                parents[site] = sites[done]
                sites[index], sites[reached] = sites[reached], site
                reached += 1
        done += 1
    return reached


@kernel
def _find_ways_home(problem: Problem, cover: Cover) -> None:
    cover.knows_ways_home = True
    cover.options[0] = DEPOT
    for index in range(1, problem.num_sites - problem.num_customers):
        cover.options[index] = problem.num_customers + index
    _spread(problem, cover.options, problem.num_sites - problem.num_customers, cover.towards_depot)


@kernel
def repair_cover(state: State, cover: Cover) -> bool:
    """Open stations until the needy customers are covered, and say whether all of them are."""
    if not cover.knows_ways_home:
        _find_ways_home(state.problem, cover)
    is_whole = True
    _drop_covered(state, cover)
    while cover.num_needy > 0:
        station = _choose_station(state, cover)
        if station == NONE:
            is_whole = False
            cover.num_needy -= 1
            cover.needy[0] = cover.needy[cover.num_needy]
        else:
            _open_and_link(state, cover, station)
            _drop_covered(state, cover)
    return is_whole


@kernel
def _drop_covered(state: State, cover: Cover) -> None:
    problem, network = state.problem, state.placer.network
    cover.linked[0], count = DEPOT, 1
    for slot in range(network.count):
        if network.sites[slot] != DEPOT:
            cover.linked[count] = network.sites[slot]
            count += 1
    cover.num_linked = _spread(problem, cover.linked, count, cover.options)
    network.work += count * (count // 4 + cover.num_needy // 2)
    kept = 0
    for index in range(cover.num_needy):
        customer, way_in, way_out = cover.needy[index], HUGE, HUGE
        for link in range(cover.num_linked):
            way_out = min(way_out, distance(problem, customer, cover.linked[link]))
            way_in = (
                way_out
                if problem.is_symmetric
                else min(way_in, distance(problem, cover.linked[link], customer))
            )
            if way_in + way_out <= problem.range:
                break
        else:
            cover.needy[kept] = customer
            kept += 1
    cover.num_needy = kept


@kernel
def _choose_station(state: State, cover: Cover) -> int:
    """A candidate that covers one outlying needy customer, put first, and as many others as it can."""
    problem, needy = state.problem, cover.needy
    anchor, farthest = needy[below(state.rng, cover.num_needy)], 0.0
    for index in range(cover.num_needy):
        other = below(state.rng, index + 1)
        needy[index], needy[other] = needy[other], needy[index]
    for index in range(cover.num_needy):
        apart = distance(problem, anchor, needy[index])
        if apart > farthest:
            farthest, needy[0], needy[index] = apart, needy[index], needy[0]
    count = 0
    for site in range(problem.num_customers + 1, problem.num_sites):
        if (
            _covers(problem, site, needy[0])
            and cover.towards_depot[site] != NONE
            and not cover.is_barred[site]
        ):
            cover.options[count] = site
            count += 1
    state.placer.network.work += problem.num_sites - problem.num_customers + 10 * count
    for index in range(cover.num_needy):
        count = _narrow(problem, cover, count, needy[index] if index > 0 else NONE)
    best, least = NONE, HUGE
    for index in range(count):
        site = cover.options[index]
        cost = 0.0 if is_open(state.placer.network, site) else problem.station_cost[site] + problem.range
        cost *= 1 + 0.5 * uniform(state.rng)
        if cost < least:
            best, least = site, cost
    return best


@kernel
def _narrow(problem: Problem, cover: Cover, count: int, customer: int) -> int:
    """Keep the options that cover a customer, or with NONE those a hop from the network, if any do."""
    kept = 0
    for index in range(count):
        site = cover.options[index]
        if _touches_network(problem, cover, site) if customer == NONE else _covers(problem, site, customer):
            cover.options[index], cover.options[kept] = cover.options[kept], site
            kept += 1
    return kept if kept > 0 else count


@kernel
def _touches_network(problem: Problem, cover: Cover, site: int) -> bool:
    for link in range(cover.num_linked):  # noqa: SIM110 (no generators in compiled code)
        if _is_hop(problem, site, cover.linked[link]):
            return True
    return False


@kernel
def _open_and_link(state: State, cover: Cover, site: int) -> None:
    """Open a station, and as many more as link it to the network: a single bridge, where one will do."""
    problem = state.problem
    open_station(state.placer.network, site)
    while not _touches_network(problem, cover, site):
        bridge, least = cover.towards_depot[site], HUGE
        for other in range(problem.num_customers + 1, problem.num_sites):
            if _is_hop(problem, site, other) and not cover.is_barred[other]:
                cost = (
                    problem.station_cost[other]
                    + distance(problem, site, other)
                    + distance(problem, other, DEPOT)
                )
                cost *= 1 + 0.3 * uniform(state.rng)
                if cost < least and _touches_network(problem, cover, other):
                    bridge, least = other, cost
        site = bridge
        open_station(state.placer.network, site)
