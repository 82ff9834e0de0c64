"""The open stations, in all and by zone. A depot counts as an open station if it has one."""

from functools import lru_cache

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Ints, Rows, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.problem import NONE, Problem, distance, distance_to
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.params import ZONE_ROOM
from bsslrp.search.swaps.zones import make_zones


class Zone(Bundle):
    key: int  # names the open stations near it
    listed_key: int  # those that are listed, from `start` to `end` in `Network.sites`
    start: int
    end: int  # NONE if they did not fit


class Nearest(Bundle):
    """The open station nearest to a site. Beyond the range it may be missed."""

    key: int  # one more than the key of the site's zone when this was worked out
    station: int
    way_there: float
    station_back: int  # the nearest in the other direction
    way_back: float


class Network(Bundle):
    sites: Ints  # the open stations by slot, and after `width` the zones' lists
    slot: Ints  # by site, NONE if closed
    salt: Ints  # by site, a random word
    width: int  # the most slots
    zone: Ints  # by site
    zones: Rows[Zone]
    num_zones: int
    is_near: Ints  # [site * words + zone // 64] has the bit zone % 64
    words: int
    nearest: Rows[Nearest]  # by site
    count: int = 0
    key: int = 0  # names the set of open stations: the xor of their salts
    version: int = 1  # rises with every change, as slots move
    work: int = (
        0  # of this batch: a clock that repeats from run to run, and ticks in the time of one distance
    )


def make_network(layout: Layout, problem: Problem) -> Network:
    width = problem.num_sites - problem.num_customers
    zone, is_near = make_zones(layout, problem)
    count = is_near.shape[1]
    bits = np.packbits(np.pad(is_near, ((0, 0), (0, -count % 64))), axis=1, bitorder="little").view("<i8")
    return Network(
        sites=ints(width + count * ZONE_ROOM),
        slot=ints(problem.num_sites, NONE),
        salt=salts(problem.num_sites, 0),
        width=width,
        zone=zone,
        zones=Rows(Zone, count),
        num_zones=count,
        is_near=bits,
        words=bits.shape[1],
        nearest=Rows(Nearest, problem.num_sites),
    )


@lru_cache
def salts(count: int, stream: int) -> Ints:
    """Fixed random words for Zobrist hashing. All searches share them, so none may write to them."""
    return np.random.default_rng(stream).integers(1, 2**62, count)


@inline
def is_open(network: Network, site: int) -> bool:
    return bool(network.slot[site] != NONE)


@kernel
def open_station(network: Network, site: int) -> None:
    if not is_open(network, site):
        network.sites[network.count], network.slot[site] = site, network.count
        network.count += 1
        _note_change(network, site)


@kernel
def close_station(network: Network, site: int) -> None:
    if is_open(network, site):
        network.count -= 1
        slot, last = network.slot[site], network.sites[network.count]
        network.sites[slot], network.slot[last] = last, slot
        network.slot[site] = NONE
        _note_change(network, site)


@inline
def _is_near(network: Network, station: int, zone: int) -> bool:
    return bool((network.is_near[station * network.words + (zone >> 6)] >> (zone & 63)) & 1)


@kernel
def _note_change(network: Network, site: int) -> None:
    network.key ^= network.salt[site]
    network.version += 1
    for zone in range(network.num_zones):
        network.zones[zone].key ^= network.salt[site] * _is_near(network, site, zone)


@inline
def key_near(network: Network, site: int) -> int:
    """Names the open stations that `open_near` lists."""
    return network.zones[network.zone[site]].key


@inline
def open_near(network: Network, site: int) -> tuple[int, int]:
    """A range of `network.sites` that holds every open station within range of a site, either way."""
    if network.num_zones == 1:
        return 0, network.count
    zone = network.zones[network.zone[site]]
    if zone.listed_key != zone.key:
        _list_zone(network, network.zone[site])
    return (0, network.count) if zone.end == NONE else (zone.start, zone.end)


@kernel
def _list_zone(network: Network, index: int) -> None:
    zone = network.zones[index]
    zone.listed_key = zone.key
    zone.start = zone.end = network.width + index * ZONE_ROOM
    network.work += network.count // 2
    for slot in range(network.count):
        if _is_near(network, network.sites[slot], index):
            if zone.end - zone.start == ZONE_ROOM:
                zone.end = NONE
                return
            network.sites[zone.end] = network.sites[slot]
            zone.end += 1


@inline
def nearest_open(problem: Problem, network: Network, site: int) -> Nearest:
    nearest = network.nearest[site]
    if nearest.key != key_near(network, site) + 1:
        _find_nearest(problem, network, site)
    return nearest


@kernel
def _find_nearest(problem: Problem, network: Network, site: int) -> None:
    station, there, station_back, back = NONE, HUGE, NONE, HUGE
    start, end = open_near(network, site)
    network.work += 5 + end - start
    for place in range(start, end):
        other = network.sites[place]
        apart = distance_to(problem, other, site)
        station, there = other if apart < there else station, min(there, apart)
        apart = apart if problem.is_symmetric else distance(problem, other, site)
        station_back, back = other if apart < back else station_back, min(back, apart)
    nearest = network.nearest[site]
    nearest.key, nearest.station, nearest.station_back = key_near(network, site) + 1, station, station_back
    nearest.way_there, nearest.way_back = there, back
