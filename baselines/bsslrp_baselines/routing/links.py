"""The ways from one stop to the next for one kind of vehicle: direct, or through stations nearby."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp_baselines.network import (
    Ints,
    Link,
    counts_minutes,
    drains,
    has_chargers,
    has_hours,
    refill_minutes,
    table,
)
from bsslrp_baselines.progress import Clock


class Links:
    """Finds links among `sites`. It tries the `nearest` ones at each end of an arc, and as many along it."""

    def __init__(self, instance: Instance, kind: int, sites: Ints, nearest: int, clock: Clock) -> None:
        self._instance, self._kind, self.sites = instance, kind, sites
        self._nearest, self._clock = nearest, clock
        self._vehicle, self.drains = instance.vehicles[kind], drains(instance, kind)
        self.reach = min(self._vehicle.usable_range + TOLERANCE, 1e300)
        self._is_timed = counts_minutes(instance, kind)
        self._stay = refill_minutes(instance, kind)[sites]
        self._rate = instance.charge_times(self._vehicle)[sites]
        # The quickest chain of stations is worth a second search where stops differ or windows are tight.
        is_hurried = has_hours(instance) or (
            self._is_timed and (has_chargers(instance) or "swap_times" in instance.rules)
        )
        self._measures = ("length", "minutes") if is_hurried else ("length",)
        self.between = lru_cache(maxsize=100_000)(self._find_links)
        self._chains = cache(self._find_chains)
        self._hops = cache(self._find_hops)
        self._parents = cache(self._find_parents)

    def cost(self, link: Link) -> float:
        """Of its distance and its fees. Wages follow from the whole route."""
        return self._vehicle.cost_per_distance * link.length + link.fees

    def _find_links(self, origin: int, target: int) -> list[Link]:
        """The direct link, and the undominated ones through stations."""
        instance, sites, kind = self._instance, self.sites, self._kind
        there, onward = instance.distances(origin, sites), instance.distances(sites, target)
        heads, tails = self.drains(origin, sites), self.drains(sites, target)
        along = np.argsort(there + onward)[: self._nearest].tolist()
        firsts = {*along, *np.argsort(heads)[: self._nearest].tolist()}
        lasts = {*along, *np.argsort(tails)[: self._nearest].tolist()}
        to_first, from_last = instance.minutes(origin, sites, kind), instance.minutes(sites, target, kind)
        starts = [(a, heads.item(a), to_first.item(a)) for a in firsts if heads[a] <= self.reach]
        ends = [(b, tails.item(b), from_last.item(b)) for b in lasts if tails[b] <= self.reach]
        candidates = [
            Link(
                there.item(first) + chain.length + onward.item(last),
                before + chain.rate * head + chain.minutes + after,
                head,
                tail,
                chain.swaps,
                chain.rate,
                chain.fees,
            )
            for first, head, before in starts
            for last, tail, after in ends
            for chain in self._chains(first, last)
            if origin != chain.swaps[0] and target != chain.swaps[-1]
        ]
        links: list[Link] = []
        for link in sorted(candidates, key=lambda link: (self.cost(link), link)):
            if not any(self._is_as_good(kept, link) for kept in links):
                links.append(link)
        length, used = float(instance.distances(origin, target)), float(self.drains(origin, target))
        return [Link(length, float(instance.minutes(origin, target, kind)), used, used, ()), *links]

    def _is_as_good(self, cheaper: Link, other: Link) -> bool:
        is_as_quick = not self._is_timed or (cheaper.minutes <= other.minutes and cheaper.rate <= other.rate)
        return is_as_quick and cheaper.head <= other.head and cheaper.tail <= other.tail

    def _find_chains(self, first: int, last: int) -> set[Link]:
        """The ways from one station to another through further swaps. Both are positions in `sites`."""
        paths = {self._path(first, last, measure) for measure in self._measures}
        return {self._chain(list(path)) for path in paths if path}

    def _path(self, first: int, last: int, measure: str) -> tuple[int, ...]:
        path = [last]
        if first != last and self.drains(self.sites[first], self.sites[last]) <= self.reach:
            path.append(first)
        while path[-1] != first:
            self._clock.check()
            path.append(int(self._parents(first, measure)[path[-1]]))
            if path[-1] < 0:
                return ()
        return tuple(reversed(path))

    def _chain(self, path: list[int]) -> Link:
        swaps = self.sites[path]
        length = float(self._instance.distances(swaps[:-1], swaps[1:]).sum())
        minutes = self._instance.minutes(swaps[:-1], swaps[1:], self._kind).sum()
        minutes += self._stay[path].sum() + self.drains(swaps[:-1], swaps[1:]) @ self._rate[path[1:]]
        fees = float(self._instance.stop_cost[swaps].sum())
        return Link(length, float(minutes), 0, 0, tuple(swaps.tolist()), self._rate.item(path[0]), fees)

    def _find_parents(self, first: int, measure: str) -> Any:
        return dijkstra(self._hops(measure), indices=first, return_predecessors=True)[1]

    def _find_hops(self, measure: str) -> Any:
        sites = self.sites
        weights = used = table(self._instance.distances, sites, sites, self._clock)
        if self._instance.has_heights:
            used = table(self.drains, sites, sites, self._clock)
        if measure == "minutes":
            weights = self._instance.minutes(sites[:, None], sites, self._kind) + self._stay
            weights += np.minimum(used, self.reach) * self._rate
        return csgraph_from_dense(np.where(used <= self.reach, weights, np.inf), null_value=np.inf)
