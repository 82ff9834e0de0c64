"""The ways to drive an arc with swaps: to a first station, along a chain, and on from the last one.

Only ways that no other beats on all of energy in, energy out, length and minutes are kept. There are
seldom more than three. They are cached by arc and by the open stations near its ends.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, Rows
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import (
    NONE,
    Problem,
    are_detours_slower,
    charge_rate,
    distance,
    distance_to,
    energy,
    is_customer,
    is_nearest_best,
    stop_minutes,
    toll,
    travel_minutes,
)
from bsslrp.search.core.segment import leg_of
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.params import CACHED_ARCS, FEW_OPEN, MOST_CACHE_BITS, MOST_WAYS
from bsslrp.search.swaps.chains import (
    DIRECT,
    FROM_HOME,
    TO_HOME,
    Chains,
    find_chain,
    hop_minutes,
    make_chains,
    num_aims,
)
from bsslrp.search.swaps.frontier import Frontier, Way, is_beaten, keep_offer
from bsslrp.search.swaps.network import Network, key_near, nearest_open, open_near, salts


class Bucket(Bundle):
    key: int
    whole_key: int  # the network's, if a chain was looked up and so any station could matter; else 0
    start: int
    end: int
    shortest: float
    # The least of the ways that only charge, and of the others.
    charging_minutes: float
    rate: float
    swapping_minutes: float


class End(Bundle):
    """A station within range of one end of the arc that is being worked out."""

    site: int
    near: float  # the distance between it and that end
    far: float  # and the other end


class Ways(Bundle):
    network: Network
    chains: Chains
    frontier: Frontier
    buckets: Rows[Bucket]
    num_buckets: int
    origin_salt: Ints  # by site
    target_salt: Ints
    battery_salt: Ints
    firsts: Rows[End]
    lasts: Rows[End]
    origin: int = NONE  # the arc that is being worked out
    target: int = NONE
    whole_key: int = 0


def make_ways(problem: Problem, network: Network) -> Ways:
    arcs = CACHED_ARCS * min(problem.num_customers, problem.num_places) * problem.num_batteries
    buckets = 2 ** min(MOST_CACHE_BITS, arcs.bit_length() + 1) if problem.has_swaps else 1
    room = 2 * buckets + 4 * MOST_WAYS
    # Days share their ways. A reload does not share those of its depot, where the battery is full.
    row = problem.place.copy()
    row[[vehicle.reload for vehicle in problem.vehicles if problem.can_reload]] += problem.num_places
    return Ways(
        network=network,
        chains=make_chains(network),
        frontier=Frontier(ways=Rows(Way, room + 1), room=room),
        buckets=Rows(Bucket, buckets + 1),  # the last one is scratch
        num_buckets=buckets,
        origin_salt=salts(2 * problem.num_places, 1)[row],
        target_salt=salts(2 * problem.num_places, 2)[row],
        battery_salt=salts(2 * problem.num_batteries, 3),
        firsts=Rows(End, network.width + 1),
        lasts=Rows(End, network.width + 1),
    )


@inline
def short_ways(
    problem: Problem, vehicle: VehicleType, ways: Ways, origin: int, target: int, most: tuple[float, float]
) -> Bucket:
    """As `find_ways`, where minutes play no part. `most` limits a useful way's length and energy in.

    Each end's nearest station mostly settles the matter, which is quicker than a look into the cache.
    """
    first, last = nearest_open(problem, ways.network, origin), nearest_open(problem, ways.network, target)
    bucket, row = ways.buckets[ways.num_buckets], ways.frontier.room
    bucket.start, bucket.end, bucket.shortest = row, row, HUGE
    if first.way_there + last.way_back > most[0]:
        return bucket
    if not problem.has_hills and (first.way_there > most[1] or last.way_back > vehicle.range):
        return bucket
    is_inner = is_customer(problem, origin) and is_customer(problem, target)
    if not (is_inner and first.station == last.station_back and is_nearest_best(problem)):
        return find_ways(problem, vehicle, ways, origin, target)
    way = ways.frontier.ways[row]
    way.first, way.last, way.aim = first.station, first.station, DIRECT
    way.energy_in, way.energy_out = first.way_there, last.way_back
    bucket.end = row + 1
    bucket.shortest = way.length = first.way_there + last.way_back
    return bucket


@inline
def find_ways(problem: Problem, vehicle: VehicleType, ways: Ways, origin: int, target: int) -> Bucket:
    """An arc's ways, good until the next call."""
    network = ways.network
    key = ways.origin_salt[origin] ^ ways.target_salt[target]
    key ^= ways.battery_salt[2 * vehicle.battery + (network.count > FEW_OPEN)]
    key ^= key_near(network, origin) + key_near(network, target)
    bucket = ways.buckets[key & (ways.num_buckets - 1)]
    if bucket.key != key or (bucket.whole_key != 0 and bucket.whole_key != network.key):
        _fill(problem, vehicle, ways, bucket, origin, target)
        bucket.key = key
    return bucket


@kernel
def _fill(
    problem: Problem, vehicle: VehicleType, ways: Ways, bucket: Bucket, origin: int, target: int
) -> None:
    frontier = ways.frontier
    if frontier.end + MOST_WAYS >= frontier.room:
        frontier.end = 0
        for index in range(ways.num_buckets):
            ways.buckets[index].key = 0
    frontier.start, ways.origin, ways.target, ways.whole_key = frontier.end, origin, target, 0
    frontier.rates = vehicle.rates
    _work_out(problem, vehicle, ways)
    bucket.start, bucket.end, bucket.whole_key = frontier.start, frontier.end, ways.whole_key
    bucket.shortest = frontier.ways[frontier.start].length if frontier.start < frontier.end else HUGE
    bucket.charging_minutes = bucket.rate = bucket.swapping_minutes = HUGE
    for row in range(frontier.start, frontier.end if problem.is_timed else 0):
        way = frontier.ways[row]
        if way.rate > 0:
            bucket.charging_minutes = min(bucket.charging_minutes, way.least_minutes)
            bucket.rate = min(bucket.rate, way.rate)
        else:
            bucket.swapping_minutes = min(bucket.swapping_minutes, way.least_minutes)


@inline
def _is_direct_best(problem: Problem, network: Network) -> bool:
    """Whether a hop is taken to beat any chain. With many stations open, exceptions are too rare."""
    return (problem.is_metric and problem.are_stations_alike) or network.count > FEW_OPEN


@kernel
def _work_out(problem: Problem, vehicle: VehicleType, ways: Ways) -> None:
    num_firsts = _list_ends(problem, vehicle, ways, ways.firsts, False)
    num_lasts = _list_ends(problem, vehicle, ways, ways.lasts, True)
    if num_firsts == 0 or num_lasts == 0:
        return
    is_home = ways.origin == vehicle.depot or ways.target == vehicle.depot
    # A station that is the nearest to both ends leaves no use for a chain, nor mostly for another station.
    has_nearest = ways.firsts[0].site == ways.lasts[0].site and is_nearest_best(problem)
    has_nearest = has_nearest and _is_direct_best(problem, ways.network)
    is_best = has_nearest and problem.are_stations_alike and not problem.has_minutes_table
    for index in range(1 if is_best else num_firsts):
        end = ways.firsts[index]
        if energy(problem, vehicle, end.site, ways.target, end.far) <= vehicle.range:
            _draft(problem, vehicle, ways, end.site, end.site, end.near, end.far)
            keep_offer(problem, ways.frontier)
    if has_nearest:
        return
    if is_home and (not problem.is_timed or ways.network.count > FEW_OPEN):
        _offer_home_chains(problem, vehicle, ways, num_lasts if ways.origin == vehicle.depot else num_firsts)
    else:
        _offer_chains(
            problem, vehicle, ways, _narrow(ways.firsts, num_firsts), _narrow(ways.lasts, num_lasts)
        )


@kernel
def _list_ends(problem: Problem, vehicle: VehicleType, ways: Ways, ends: Rows[End], at_target: bool) -> int:
    """List the stations within range of one end of the arc, nearest first, and count them."""
    network, origin, target, count = ways.network, ways.origin, ways.target, 0
    start, stop = open_near(network, target if at_target else origin)
    network.work += 10 + 3 * (stop - start)
    # A swap at the depot just after leaving it, or just before ending or reloading there, is no use.
    is_at_depot = is_customer(problem, origin) != is_customer(problem, target)
    idle = problem.place[vehicle.depot] if is_at_depot else NONE
    for place in range(start, stop):
        site = network.sites[place]
        near = distance(problem, site, target) if at_target else distance_to(problem, site, origin)
        one, other = (site, target) if at_target else (origin, site)
        if energy(problem, vehicle, one, other, near) > vehicle.range or problem.place[site] == idle:
            continue
        rank = count
        while rank > 0 and ends[rank - 1].near > near:
            ends[rank] = ends[rank - 1]
            rank -= 1
        ends[rank].site, ends[rank].near = site, near
        ends[rank].far = distance_to(problem, site, origin) if at_target else distance(problem, site, target)
        count += 1
    return count


@kernel
def _narrow(ends: Rows[End], count: int) -> int:
    kept, least_far = 0, HUGE
    for rank in range(count):
        if rank < FEW_OPEN or ends[rank].far < least_far:
            least_far = min(least_far, ends[rank].far)
            ends[kept] = ends[rank]
            kept += 1
    return kept


@inline
def _draft(
    problem: Problem, vehicle: VehicleType, ways: Ways, first: int, last: int, way_in: float, way_out: float
) -> Way:
    """Make the offer a way through two stations, as yet without what lies between them."""
    offer, out = ways.frontier.ways[ways.frontier.room], leg_of(problem, vehicle, last, ways.target, way_out)
    offer.first, offer.last, offer.aim = first, last, DIRECT
    offer.length, offer.minutes, offer.least_minutes = way_in + way_out, out.minutes, out.minutes
    offer.rate = min(charge_rate(problem, vehicle, first), charge_rate(problem, vehicle, last))
    if problem.has_fees and first != ways.origin:
        offer.length += toll(problem, vehicle, first)
    if problem.is_timed and first != ways.origin:
        _add_hop_minutes(problem, vehicle, offer, (ways.origin, first, way_in))
    # The battery is full at the depot. At the end of the day it is only of interest if it takes time to fill.
    offer.energy_in = energy(problem, vehicle, ways.origin, first, way_in) * (ways.origin != vehicle.depot)
    offer.energy_out = out.energy * (ways.target != vehicle.depot or problem.has_clock)
    return offer


@inline
def _add_hop_minutes(problem: Problem, vehicle: VehicleType, offer: Way, hop: tuple[int, int, float]) -> None:
    offer.minutes += hop_minutes(problem, vehicle, *hop)
    offer.least_minutes += travel_minutes(problem, vehicle, *hop) + stop_minutes(problem, vehicle, hop[1])


@kernel
def _offer_chains(
    problem: Problem, vehicle: VehicleType, ways: Ways, num_firsts: int, num_lasts: int
) -> None:
    ways.network.work += 6 * num_firsts * num_lasts
    for last_rank in range(num_lasts):
        last = ways.lasts[last_rank]
        for first_rank in range(num_firsts):
            first = ways.firsts[first_rank]
            if first.site == last.site:
                continue
            if _is_direct_best(problem, ways.network):
                offer = _draft(problem, vehicle, ways, first.site, last.site, first.near, last.near)
                hop = distance(problem, first.site, last.site)
                offer.length += hop + toll(problem, vehicle, last.site)
                if problem.is_timed:
                    _add_hop_minutes(problem, vehicle, offer, (first.site, last.site, hop))
                if energy(problem, vehicle, first.site, last.site, hop) <= vehicle.range:
                    keep_offer(problem, ways.frontier)
                    continue
                if is_beaten(problem, ways.frontier):
                    continue
            for aim in range(num_aims(problem, vehicle)):
                _draft(problem, vehicle, ways, first.site, last.site, first.near, last.near)
                _offer_with_chain(problem, vehicle, ways, last.site, first.site, aim)


@kernel
def _offer_home_chains(problem: Problem, vehicle: VehicleType, ways: Ways, count: int) -> None:
    """One tree that is rooted at the depot serves all routes, however many stations lie around the depot."""
    home, leaves = vehicle.depot, ways.origin == vehicle.depot
    for rank in range(count):
        end = ways.lasts[rank] if leaves else ways.firsts[rank]
        for aim in range(num_aims(problem, vehicle)):
            if leaves:
                _draft(problem, vehicle, ways, home, end.site, 0.0, end.near)
            else:
                _draft(problem, vehicle, ways, end.site, home, end.near, 0.0)
            _offer_with_chain(
                problem, vehicle, ways, home, end.site, aim + (FROM_HOME if leaves else TO_HOME)
            )


@inline
def _least_chain_minutes(problem: Problem, vehicle: VehicleType, offer: Way) -> float:
    """Those of the direct road between its ends, and of the stop at its last station."""
    ends = offer.first, offer.last, distance(problem, offer.first, offer.last)
    stop = 0.0 if offer.aim & TO_HOME else stop_minutes(problem, vehicle, offer.last)
    return are_detours_slower(problem) * travel_minutes(problem, vehicle, *ends) + stop


@kernel
def _offer_with_chain(
    problem: Problem, vehicle: VehicleType, ways: Ways, root: int, station: int, aim: int
) -> None:
    ways.whole_key = ways.network.key
    ways.network.work += 10
    row = find_chain(problem, vehicle, ways.chains, root, station, aim)
    if row != NONE:
        offer = ways.frontier.ways[ways.frontier.room]
        offer.length += ways.chains.links[row].length
        offer.minutes += ways.chains.links[row].minutes
        offer.aim = aim
        offer.least_minutes += _least_chain_minutes(problem, vehicle, offer)
        offer.rate *= ways.chains.links[row].onward == root
        keep_offer(problem, ways.frontier)
