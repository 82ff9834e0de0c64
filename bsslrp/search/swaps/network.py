"""The open stations, and the best chains of hops between them."""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import HUGE, NONE, Problem, distance, travel_minutes

SHORTEST, QUICKEST = 0, 1
_TREES = 128  # chain trees kept at once


class Network(Bundle):
    """The depot counts as an open station if it has one."""

    sites: Ints  # by slot
    slot: Ints  # by site, NONE if closed
    salt: Ints  # by site, a random word
    width: int  # the most slots
    # A tree holds the best chains from every slot to one last station, at [tree * width + slot].
    tree_key: Ints  # by tree: what it was grown for
    onward: Ints  # the next slot on the chain
    length: Floats
    minutes: Floats  # driving, and the swaps after the first
    is_final: Ints  # by slot, while a tree grows
    count: int = 0
    key: int = 0  # names the set of open stations: the xor of their salts
    version: int = 1  # rises with every change, as slots move
    work: int = 0  # spent on stations in this batch, in about the time of one distance; a clock that repeats


def make_network(problem: Problem) -> Network:
    width = problem.num_sites - problem.num_customers
    return Network(
        sites=ints(width),
        slot=ints(problem.num_sites, NONE),
        salt=salts(problem.num_sites, 0),
        width=width,
        tree_key=ints(_TREES),
        onward=ints(_TREES * width),
        length=floats(_TREES * width),
        minutes=floats(_TREES * width),
        is_final=ints(width),
    )


def salts(count: int, stream: int) -> Ints:
    """Fixed random words for Zobrist hashing."""
    return np.random.default_rng(stream).integers(1, 2**62, count)


@inline
def is_open(network: Network, site: int) -> bool:
    return bool(network.slot[site] != NONE)


@kernel
def open_station(network: Network, site: int) -> None:
    if not is_open(network, site):
        network.sites[network.count], network.slot[site] = site, network.count
        network.count += 1
        network.key ^= network.salt[site]
        network.version += 1


@kernel
def close_station(network: Network, site: int) -> None:
    if is_open(network, site):
        network.count -= 1
        slot, last = network.slot[site], network.sites[network.count]
        network.sites[slot], network.slot[last] = last, slot
        network.slot[site] = NONE
        network.key ^= network.salt[site]
        network.version += 1


@inline
def is_one_hop(problem: Problem, network: Network, first: int, last: int) -> bool:
    """Whether the best chain between two slots is plainly the direct hop."""
    return problem.is_metric and distance(problem, network.sites[first], network.sites[last]) <= problem.range


@kernel
def chains_to(problem: Problem, network: Network, last: int, aim: int) -> int:
    """The offset of the tree of SHORTEST or QUICKEST chains that end at the slot `last`."""
    tree = (2 * last + aim) % _TREES
    key = (network.version * network.width + last) * 2 + aim
    if network.tree_key[tree] != key:
        network.tree_key[tree] = key
        _grow_tree(problem, network, tree * network.width, last, aim)
    return tree * network.width


@kernel
def _grow_tree(problem: Problem, network: Network, offset: int, last: int, aim: int) -> None:
    """Dijkstra's algorithm, backwards, over the hops that are within range."""
    network.work += network.count**2
    measure = network.minutes if aim == QUICKEST else network.length
    for slot in range(network.count):
        network.length[offset + slot] = network.minutes[offset + slot] = HUGE
        network.is_final[slot] = 0
    network.length[offset + last] = network.minutes[offset + last] = 0.0
    reached = last
    while reached != NONE:
        network.is_final[reached] = 1
        target, nearest, least = network.sites[reached], NONE, HUGE
        for slot in range(network.count):
            if network.is_final[slot]:
                continue
            hop = distance(problem, network.sites[slot], target)
            if hop <= problem.range:
                length = network.length[offset + reached] + hop
                minutes = network.minutes[offset + reached] + problem.swap_minutes
                minutes += travel_minutes(problem, network.sites[slot], target, hop)
                # The margin keeps a station that merely lies on the way out of the chain.
                if (minutes if aim == QUICKEST else length) < measure[offset + slot] - 1e-9:
                    network.length[offset + slot], network.minutes[offset + slot] = length, minutes
                    network.onward[offset + slot] = reached
            if measure[offset + slot] < least:
                nearest, least = slot, measure[offset + slot]
        reached = nearest
