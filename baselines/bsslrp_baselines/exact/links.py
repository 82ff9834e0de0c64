"""List every link that a plan below a given cost could need, so that the model has no station copies."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.exact.relaxation import Relaxation
from bsslrp_baselines.network import Ints, Link, reach, swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_CHAINS = 50_000
MAX_LINKS = 60_000
_TOO_MANY_CHAINS = f"the model would need more than {MAX_CHAINS:,} chains of swaps"

Links = dict[tuple[int, int], list[Link]]


@dataclass(frozen=True)
class Allowance:
    """What a plan may spend above the lower bounds and still cost at most the cutoff."""

    relaxation: Relaxation
    stations: float  # a lower bound on the stations' cost, which every plan pays
    slack: float
    cost_per_distance: float

    def extra(self, origin: int | Ints, target: int | Ints, lengths: Floats) -> Floats:
        """What links of these lengths add to the bound on the routes."""
        detour = lengths - self.relaxation.lengths[origin, target]
        extra: Floats = self.relaxation.surcharge[origin, target] + self.cost_per_distance * detour
        return extra


class _Chain(NamedTuple):
    """Swaps in a row, from the first station to the last."""

    length: float
    minutes: float
    price: float
    paid: frozenset[int]
    swaps: tuple[int, ...]


def all_links(instance: Instance, allowance: Allowance, clock: Clock) -> Links:
    """Links by origin and target, less those that are too dear or that another one dominates."""
    finder = _Finder(instance, allowance, clock)
    surcharge = allowance.relaxation.surcharge
    links: Links = {}
    count = 0
    for origin, target in np.argwhere(np.isfinite(surcharge) & (surcharge <= allowance.slack)).tolist():
        if found := finder.between(origin, target):
            links[origin, target] = found
            count += len(found)
        if count > MAX_LINKS:
            raise GaveUpError(f"the model would need more than {MAX_LINKS:,} links")
    return links


def _hops(instance: Instance, budget: float, clock: Clock) -> dict[int, list[tuple[int, float, float]]]:
    """For each swap site within the budget, the swap sites in range, with their distance and minutes."""
    sites = swap_sites(instance)
    sites = sites[instance.station_cost[sites] <= budget]
    hops, count = {}, 0
    for site in sites.tolist():
        clock.check()
        affordable = instance.station_cost[site] + instance.station_cost[sites] <= budget
        near = sites[affordable & (instance.distances(site, sites) <= reach(instance))]
        columns = near, instance.distances(site, near), instance.minutes(site, near)
        hops[site] = list(zip(*(column.tolist() for column in columns), strict=True))
        count += len(near)
        if count > MAX_CHAINS:
            raise GaveUpError(_TOO_MANY_CHAINS)
    return hops


def _chains(instance: Instance, budget: float, clock: Clock) -> list[_Chain]:
    """Between any two swap sites, the chains that no other beats in length, minutes and paid stations."""
    vehicle, price = instance.vehicle, instance.station_cost.tolist()
    if math.isinf(vehicle.range) and instance.is_metric:
        return []
    hops = _hops(instance, budget, clock)
    is_timed = math.isfinite(vehicle.max_duration)
    fronts: dict[tuple[int, int], list[_Chain]] = defaultdict(list)
    queue: deque[_Chain] = deque()
    kept = 0

    def extend(chain: _Chain, site: int, length: float, travel: float) -> bool:
        if site in chain.swaps or chain.price + price[site] > budget:
            return False
        longer = _Chain(
            chain.length + length,
            chain.minutes + travel + vehicle.swap_time if is_timed else 0.0,
            chain.price + price[site],
            chain.paid | {site} if price[site] else chain.paid,
            (*chain.swaps, site),
        )
        front = fronts[longer.swaps[0], site]
        if longer.minutes > vehicle.max_duration + TOLERANCE or any(
            c.length <= longer.length and c.minutes <= longer.minutes and c.paid <= longer.paid for c in front
        ):
            return False
        front.append(longer)
        queue.append(longer)
        return True

    for site in hops:
        extend(_Chain(0.0, 0.0, 0.0, frozenset(), ()), site, 0.0, 0.0)
    while queue:
        clock.check()
        chain = queue.popleft()
        kept += sum(extend(chain, *hop) for hop in hops[chain.swaps[-1]])
        if kept > MAX_CHAINS:
            raise GaveUpError(_TOO_MANY_CHAINS)
    return [chain for front in fronts.values() for chain in front]


class _Finder:
    """Joins an origin, a chain and a target."""

    def __init__(self, instance: Instance, allowance: Allowance, clock: Clock) -> None:
        self._instance, self._allowance, self._clock = instance, allowance, clock
        self._reach = reach(instance) * (1 + 1e-12)
        self._chains = chains = _chains(instance, allowance.stations + allowance.slack, clock)
        self._first = np.array([chain.swaps[0] for chain in chains], dtype=np.int64)
        self._last = np.array([chain.swaps[-1] for chain in chains], dtype=np.int64)
        self._length = np.array([chain.length for chain in chains])
        self._minutes = np.array([chain.minutes for chain in chains])
        self._extra = np.maximum(np.array([chain.price for chain in chains]) - allowance.stations, 0)

    def between(self, origin: int, target: int) -> list[Link]:
        self._clock.check()
        instance = self._instance
        direct = float(instance.distances(origin, target))
        links = []
        if direct <= self._reach and self._spare(origin, target, np.array(direct)) >= 0:
            links.append(Link(direct, float(instance.minutes(origin, target)), direct, direct, ()))
        return links + self._through_swaps(origin, target)

    def _through_swaps(self, origin: int, target: int) -> list[Link]:
        instance = self._instance
        heads, tails = instance.distances(origin, self._first), instance.distances(self._last, target)
        usable = np.flatnonzero((heads <= self._reach) & (tails <= self._reach))
        lengths = heads + self._length + tails
        usable = usable[self._extra[usable] <= self._spare(origin, target, lengths[usable])]
        minutes = np.zeros_like(lengths)
        if math.isfinite(instance.vehicle.max_duration):
            minutes = (
                instance.minutes(origin, self._first) + self._minutes + instance.minutes(self._last, target)
            )
        # The battery is full on leaving the depot, and may be empty on coming back.
        heads, tails = np.where(origin == 0, 0.0, heads), np.where(target == 0, 0.0, tails)
        candidates = sorted(
            (Link(lengths.item(k), minutes.item(k), heads.item(k), tails.item(k), self._chains[k].swaps), k)
            for k in usable.tolist()
        )
        kept: dict[frozenset[int], list[Link]] = defaultdict(list)
        for link, k in candidates:
            self._clock.check()
            paid = self._chains[k].paid
            rivals = (rival for fewer in _subsets(paid, kept) for rival in kept[fewer])
            if not any(
                r.head <= link.head and r.tail <= link.tail and r.minutes <= link.minutes for r in rivals
            ):
                kept[paid].append(link)
        return [link for links in kept.values() for link in links]

    def _spare(self, origin: int, target: int, lengths: Floats) -> Floats:
        return self._allowance.slack - self._allowance.extra(origin, target, lengths)


def _subsets(paid: frozenset[int], known: dict[frozenset[int], list[Link]]) -> list[frozenset[int]]:
    """The known sets that are subsets of `paid`. Whichever of the two lists is shorter is searched."""
    if 2 ** len(paid) > len(known):
        return [other for other in known if other <= paid]
    subsets: list[frozenset[int]] = [frozenset()]
    for site in paid:
        subsets += [subset | {site} for subset in subsets]
    return [subset for subset in subsets if subset in known]
