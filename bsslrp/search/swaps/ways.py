"""The ways to drive an arc with swaps: to a first station, along a chain, and on from the last one.

Only ways that no other beats on all of distance in, distance out, length and minutes are kept. There are
seldom more than three, and they are cached by arc and by set of open stations.
"""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import DEPOT, HUGE, Problem, distance, travel_minutes
from bsslrp.search.swaps.network import SHORTEST, Network, chains_to, is_one_hop, salts

_MOST_WAYS = 48  # per arc
_CHAIN_ENDS = 8  # a chain starts and ends among this many stations near the arc's ends, or at a direct way


class Ways(Bundle):
    # By way. An arc's ways stand together, shortest first.
    first: Ints  # station
    last: Ints
    aim: Ints  # which chain joins them
    way_in: Floats  # distance to the first
    way_out: Floats  # distance from the last
    length: Floats
    minutes: Floats
    # By bucket of the cache.
    key: Ints
    start: Ints
    end: Ints
    origin_salt: Ints  # by site
    target_salt: Ints
    # By slot, for the arc being worked out.
    to_station: Floats
    from_station: Floats
    firsts: Ints
    lasts: Ints
    num_buckets: int
    room: int
    used: int = 0


def make_ways(problem: Problem, network: Network) -> Ways:
    buckets = 2 ** min(17, (64 * problem.num_customers).bit_length() + 1) if problem.has_swaps else 1
    room = 2 * buckets + 4 * _MOST_WAYS
    return Ways(
        first=ints(room),
        last=ints(room),
        aim=ints(room),
        way_in=floats(room),
        way_out=floats(room),
        length=floats(room),
        minutes=floats(room),
        key=ints(buckets),
        start=ints(buckets),
        end=ints(buckets),
        origin_salt=salts(problem.num_customers + 1, 1),
        target_salt=salts(problem.num_customers + 1, 2),
        to_station=floats(network.width),
        from_station=floats(network.width),
        firsts=ints(network.width),
        lasts=ints(network.width),
        num_buckets=buckets,
        room=room,
    )


@inline
def find_ways(problem: Problem, network: Network, ways: Ways, origin: int, target: int) -> tuple[int, int]:
    """The range of an arc's ways, good until the next call."""
    key = ways.origin_salt[origin] ^ ways.target_salt[target] ^ network.key
    bucket = key & (ways.num_buckets - 1)
    if ways.key[bucket] != key:
        ways.start[bucket] = _work_out(problem, network, ways, origin, target)
        ways.key[bucket], ways.end[bucket] = key, ways.used
    return ways.start[bucket], ways.end[bucket]


@inline
def _takes_as_metric(problem: Problem, network: Network) -> bool:
    """Roads are nearly metric. With many stations open, a rare shortcut is not worth trying every chain."""
    return problem.is_metric or (network.count > _CHAIN_ENDS and not problem.has_minutes_table)


@kernel
def _work_out(problem: Problem, network: Network, ways: Ways, origin: int, target: int) -> int:
    """Append the arc's ways and return where they start."""
    if ways.used + _MOST_WAYS >= ways.room:
        ways.used = 0
        for bucket in range(ways.num_buckets):
            ways.key[bucket] = 0
    start = ways.used
    network.work += 20 + 2 * network.count
    closest, least_in, least_out = 0, HUGE, HUGE
    for slot in range(network.count):
        site = network.sites[slot]
        # A swap at the depot just after leaving it, or just before ending there, is no use.
        is_idle = site == DEPOT and (origin == DEPOT or target == DEPOT)
        way_in = HUGE if is_idle else distance(problem, origin, site)
        way_out = HUGE if is_idle else distance(problem, site, target)
        ways.to_station[slot], ways.from_station[slot] = way_in, way_out
        least_out = min(least_out, way_out)
        if way_in < least_in:
            closest, least_in = slot, way_in
    if max(least_in, least_out) > problem.range:
        return start
    if _takes_as_metric(problem, network) and ways.from_station[closest] == least_out:
        _offer(
            problem, network, ways, start, origin, target, closest, closest, SHORTEST
        )  # it beats all others
        return start
    for slot in range(network.count):
        if max(ways.to_station[slot], ways.from_station[slot]) <= problem.range:
            _offer(problem, network, ways, start, origin, target, slot, slot, SHORTEST)
    _offer_chains(problem, network, ways, start, origin, target)
    return start


@kernel
def _offer_chains(
    problem: Problem, network: Network, ways: Ways, start: int, origin: int, target: int
) -> None:
    num_firsts = _chain_ends(problem, network, ways.to_station, ways.from_station, ways.firsts)
    num_lasts = _chain_ends(problem, network, ways.from_station, ways.to_station, ways.lasts)
    network.work += 4 * (network.count + num_firsts * num_lasts)
    for last_index in range(num_lasts):
        last = ways.lasts[last_index]
        for first_index in range(num_firsts):
            first = ways.firsts[first_index]
            way_in, way_out = ways.to_station[first], ways.from_station[last]
            if first == last:
                continue
            if _takes_as_metric(problem, network):
                least = way_in + distance(problem, network.sites[first], network.sites[last]) + way_out
                if _is_beaten(
                    ways,
                    start,
                    way_in,
                    way_out,
                    least,
                    least * problem.minutes_per_distance + problem.swap_minutes,
                ):
                    continue
            for aim in range(2 if problem.is_timed else 1):
                _offer(problem, network, ways, start, origin, target, first, last, aim)


@kernel
def _chain_ends(problem: Problem, network: Network, near: Floats, far: Floats, ends: Ints) -> int:
    """List the slots within range of one end of the arc at which a chain may begin, and count them."""
    count = 0
    for slot in range(network.count):
        if near[slot] <= problem.range:
            place = count
            while place > 0 and near[ends[place - 1]] > near[slot]:
                ends[place] = ends[place - 1]
                place -= 1
            ends[place] = slot
            count += 1
    kept, least_far = 0, HUGE
    for place in range(count):
        if place < _CHAIN_ENDS or far[ends[place]] < least_far:
            least_far = min(least_far, far[ends[place]])
            ends[kept] = ends[place]
            kept += 1
    return kept


@inline
def _is_beaten(ways: Ways, start: int, way_in: float, way_out: float, length: float, minutes: float) -> bool:
    for way in range(start, ways.used):
        if ways.length[way] > length:
            break
        if ways.way_in[way] <= way_in and ways.way_out[way] <= way_out and ways.minutes[way] <= minutes:
            return True
    return False


@kernel
def _offer(
    problem: Problem,
    network: Network,
    ways: Ways,
    start: int,
    origin: int,
    target: int,
    first: int,
    last: int,
    aim: int,
) -> None:
    """Keep the way through these slots unless it is beaten, and drop those that it beats."""
    way_in, way_out = ways.to_station[first], ways.from_station[last]
    length = way_in + way_out
    minutes = travel_minutes(problem, origin, network.sites[first], way_in) + problem.swap_minutes
    minutes += travel_minutes(problem, network.sites[last], target, way_out)
    if first != last and is_one_hop(problem, network, first, last):
        hop = distance(problem, network.sites[first], network.sites[last])
        length += hop
        minutes += hop * problem.minutes_per_distance + problem.swap_minutes
    elif first != last:
        # All routes share the stations near the depot, so few trees are needed if they are rooted there.
        if origin == DEPOT and problem.is_symmetric and not problem.has_minutes_table:
            chain = chains_to(problem, network, first, aim) + last
        else:
            chain = chains_to(problem, network, last, aim) + first
        if network.length[chain] >= HUGE:
            return
        length += network.length[chain]
        minutes += network.minutes[chain]
    if origin == DEPOT:  # the battery is full here, and need not last beyond the way home
        way_in = 0.0
    if target == DEPOT:
        way_out = 0.0
    if _is_beaten(ways, start, way_in, way_out, length, minutes):
        return
    end = start
    for way in range(start, ways.used):
        is_no_better = way_in <= ways.way_in[way] and way_out <= ways.way_out[way]
        if not (is_no_better and length <= ways.length[way] and minutes <= ways.minutes[way]):
            _move(ways, way, end)
            end += 1
    ways.used = min(end + 1, start + _MOST_WAYS)
    while end > start and ways.length[end - 1] > length:
        _move(ways, end - 1, end)
        end -= 1
    ways.first[end], ways.last[end], ways.aim[end] = network.sites[first], network.sites[last], aim
    ways.way_in[end], ways.way_out[end], ways.length[end], ways.minutes[end] = (
        way_in,
        way_out,
        length,
        minutes,
    )


@inline
def _move(ways: Ways, source: int, target: int) -> None:
    ways.first[target], ways.last[target] = ways.first[source], ways.last[source]
    ways.way_in[target], ways.way_out[target] = ways.way_in[source], ways.way_out[source]
    ways.length[target], ways.minutes[target] = ways.length[source], ways.minutes[source]
    ways.aim[target] = ways.aim[source]
