"""The best chains of hops between open stations, found by Dijkstra's algorithm only as far as asked.

A tree holds the chains from all stations to one root, or with FROM_HOME those from the root to them.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, Rows, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.pricing import distance_within, wages
from bsslrp.search.core.problem import (
    NONE,
    Problem,
    charge_rate,
    distance,
    energy,
    stop_minutes,
    toll,
    travel_minutes,
)
from bsslrp.search.core.segment import leg_of
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.params import HOME_TREES, OTHER_TREES
from bsslrp.search.swaps.network import Network, is_open, open_near

# A chain's aim is SHORTEST, QUICKEST or CHEAPEST with the wages, plus FROM_HOME or TO_HOME if its root is an
# end of the route and not a swap. DIRECT is no chain: one station, or two with one hop between.
SHORTEST, QUICKEST, CHEAPEST, FROM_HOME, TO_HOME, DIRECT = 0, 1, 2, 4, 8, 12


class Tree(Bundle):
    code: int  # what it was grown for
    version: int  # of the network
    stamp: int
    num_waiting: int


class Link(Bundle):
    """A station's place in a tree."""

    stamp: int  # the tree's once it is reached, and one more once its chain is final
    onward: int  # the next site towards the root
    length: float  # with the toll at the end of each hop
    minutes: float  # driving, and the stop at the end of each hop
    waiting: int  # not about this station: an entry in the list of the slots that are reached but not final


class Chains(Bundle):
    network: Network
    trees: Rows[Tree]
    links: Rows[Link]  # [tree * network.count + slot]
    stations: Ints  # as `list_chain` leaves them
    last_stamp: int = 0


def make_chains(network: Network) -> Chains:
    trees = HOME_TREES + OTHER_TREES
    return Chains(
        network=network,
        trees=Rows(Tree, trees),
        links=Rows(Link, trees * network.width),
        stations=ints(network.width + 1),
    )


@inline
def hop_minutes(problem: Problem, vehicle: VehicleType, origin: int, station: int, length: float) -> float:
    """The drive to a station, and the stop that makes up for it."""
    leg = leg_of(problem, vehicle, origin, station, length)
    stop = stop_minutes(problem, vehicle, station) + charge_rate(problem, vehicle, station) * leg.energy
    return leg.minutes + stop


@inline
def num_aims(problem: Problem, vehicle: VehicleType) -> int:
    """Of SHORTEST, QUICKEST and CHEAPEST, those that may differ and matter."""
    return 1 + problem.is_timed + vehicle.has_wages


@inline
def _measure(vehicle: VehicleType, aim: int, length: float, minutes: float) -> float:
    if aim & QUICKEST:
        return minutes
    return length + distance_within(vehicle, wages(vehicle, minutes)) if aim & CHEAPEST else length


@kernel
def find_chain(
    problem: Problem, vehicle: VehicleType, chains: Chains, root: int, station: int, aim: int
) -> int:
    """The station's row of `links`, good until the next call; or NONE if no chain joins it to the root."""
    network = chains.network
    code = (vehicle.battery * problem.num_sites + root) * DIRECT + aim
    is_home = aim >= FROM_HOME
    index = (7 * vehicle.battery + aim) % HOME_TREES if is_home else HOME_TREES + code % OTHER_TREES
    tree, offset = chains.trees[index], index * network.count
    if tree.code != code or tree.version != network.version:
        chains.last_stamp += 2
        tree.code, tree.version, tree.stamp, tree.num_waiting = code, network.version, chains.last_stamp, 0
        if is_open(network, root):
            link = chains.links[offset + network.slot[root]]
            link.stamp, link.onward, link.length, link.minutes = tree.stamp + 1, root, 0.0, 0.0
        _reach_from(problem, vehicle, chains, index, root, (0.0, 0.0), aim)
    row = offset + network.slot[station]
    while chains.links[row].stamp != tree.stamp + 1:
        if tree.num_waiting == 0:
            return NONE
        slot = _take_nearest(vehicle, chains, tree, offset, aim)
        link = chains.links[offset + slot]
        link.stamp += 1
        _reach_from(problem, vehicle, chains, index, network.sites[slot], (link.length, link.minutes), aim)
    return int(row)


@inline
def _take_nearest(vehicle: VehicleType, chains: Chains, tree: Tree, offset: int, aim: int) -> int:
    nearest, least = 0, HUGE
    for place in range(tree.num_waiting):
        link = chains.links[offset + chains.links[offset + place].waiting]
        measure = _measure(vehicle, aim, link.length, link.minutes)
        if measure < least:
            nearest, least = place, measure
    slot = chains.links[offset + nearest].waiting
    tree.num_waiting -= 1
    chains.links[offset + nearest].waiting = chains.links[offset + tree.num_waiting].waiting
    return slot


@kernel
def _reach_from(
    problem: Problem,
    vehicle: VehicleType,
    chains: Chains,
    index: int,
    site: int,
    so_far: tuple[float, float],
    aim: int,
) -> None:
    network, tree = chains.network, chains.trees[index]
    offset, (start, end) = index * network.count, open_near(network, site)
    network.work += 10 + 2 * (end - start) + tree.num_waiting
    for place in range(start, end):
        other = network.sites[place]
        link = chains.links[offset + network.slot[other]]
        origin, target = (site, other) if aim & FROM_HOME else (other, site)
        hop = HUGE if link.stamp == tree.stamp + 1 else distance(problem, origin, target)
        if energy(problem, vehicle, origin, target, hop) > vehicle.range:
            continue
        length, minutes = so_far[0] + hop, so_far[1]
        if aim & TO_HOME and target == vehicle.depot:
            minutes += travel_minutes(problem, vehicle, origin, target, hop)
        else:
            minutes += hop_minutes(problem, vehicle, origin, target, hop)
            length += toll(problem, vehicle, target)
        if link.stamp != tree.stamp:
            chains.links[offset + tree.num_waiting].waiting = network.slot[other]
            tree.num_waiting += 1
        elif _measure(vehicle, aim, link.length - length, link.minutes - minutes) <= 1e-9:
            continue  # the margin keeps a station that merely lies on the way out of the chain
        link.stamp, link.onward, link.length, link.minutes = tree.stamp, site, length, minutes


@kernel
def list_chain(
    problem: Problem, vehicle: VehicleType, chains: Chains, first: int, last: int, aim: int
) -> int:
    """Put a chain's stations in `chains.stations`, in the order of driving, and count them."""
    stations = chains.stations
    if aim == DIRECT:
        stations[0], stations[1] = first, last
        return 1 + (first != last)
    root, site, count = (first, last, 0) if aim & FROM_HOME else (last, first, 0)
    while site != root:
        stations[count] = site
        count += 1
        site = chains.links[find_chain(problem, vehicle, chains, root, site, aim)].onward
    if aim < FROM_HOME:
        stations[count] = root
        count += 1
    for place in range(count // 2 if aim & FROM_HOME else 0):
        stations[place], stations[count - 1 - place] = stations[count - 1 - place], stations[place]
    return count
