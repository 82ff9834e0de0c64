"""Put swaps into a given order of customers."""

import math
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp_baselines.network import Link, reach, swap_sites, table
from bsslrp_baselines.progress import Clock

NEAREST = 4  # stations tried near each end of an arc, and as many again along it


class Trip(NamedTuple):
    """A feasible route, or the start of one."""

    length: float
    used: float  # distance since the last full battery
    minutes: float
    stops: tuple[int, ...]


class SwapPlacer:
    """Finds the shortest feasible route for an order of customers, by labels over each arc's links."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._sites = swap_sites(instance)
        self._reach = reach(instance)
        self._timed = math.isfinite(instance.vehicle.max_duration)
        # Local search changes two routes at a time, so nearly every question has been asked before.
        self.place = lru_cache(maxsize=20_000)(self._place)
        self._links = lru_cache(maxsize=100_000)(self._find_links)
        self._chain = cache(self._find_chain)
        self._parents = cache(lambda first: dijkstra(self._hops, indices=first, return_predecessors=True)[1])

    def split(self, order: Sequence[int]) -> list[Trip]:
        """Cut an order into few feasible routes, leaving out the customers that fit none."""
        trips: list[Trip] = []
        rest = tuple(order)
        while rest:
            size = next((size for size in range(len(rest), 1, -1) if self.place(rest[:size])), 1)
            if trip := self.place(rest[:size]):
                trips.append(trip)
            rest = rest[size:]
        return trips

    def _place(self, order: tuple[int, ...]) -> Trip | None:
        self._clock.check()
        if self._instance.is_metric and (trip := self._without_swaps(order)):
            return trip
        day = self._instance.vehicle.max_duration + TOLERANCE / 2
        trips = [Trip(0.0, 0.0, 0.0, ())]
        for origin, target in pairwise((0, *order, 0)):
            service = float(self._instance.service_time[target])
            extended = [
                Trip(
                    trip.length + link.length,
                    link.tail if link.swaps else trip.used + link.tail,
                    trip.minutes + link.minutes + service,
                    (*trip.stops, *link.swaps, target),
                )
                for link in self._links(origin, target)
                for trip in trips
                if trip.used + link.head <= self._reach and trip.minutes + link.minutes + service <= day
            ]
            trips = []
            for trip in sorted(extended):
                if not any(t.used <= trip.used and self._as_quick(t, trip) for t in reversed(trips)):
                    trips.append(trip)
        return trips[0]._replace(stops=trips[0].stops[:-1]) if trips else None

    def _without_swaps(self, order: tuple[int, ...]) -> Trip | None:
        instance, arcs = self._instance, ((0, *order), (*order, 0))
        length = float(instance.distances(*arcs).sum())
        minutes = float(instance.minutes(*arcs).sum() + instance.service_time[list(order)].sum())
        fits = length <= instance.vehicle.range and minutes <= instance.vehicle.max_duration
        return Trip(length, length, minutes, order) if fits else None

    def _as_quick(self, one: Trip | Link, other: Trip | Link) -> bool:
        return not self._timed or one.minutes <= other.minutes

    def _find_links(self, origin: int, target: int) -> list[Link]:
        """The direct link, and the undominated ones through stations nearby."""
        instance, sites = self._instance, self._sites
        heads, tails = instance.distances(origin, sites), instance.distances(sites, target)
        along = np.argsort(heads + tails)[:NEAREST].tolist()
        firsts = {*along, *np.argsort(heads)[:NEAREST].tolist()}
        lasts = {*along, *np.argsort(tails)[:NEAREST].tolist()}
        to_first, from_last = instance.minutes(origin, sites), instance.minutes(sites, target)
        starts = [(a, heads.item(a), to_first.item(a)) for a in firsts if heads[a] <= self._reach]
        ends = [(b, tails.item(b), from_last.item(b)) for b in lasts if tails[b] <= self._reach]
        candidates = [
            Link(head + chain.length + tail, before + chain.minutes + after, head, tail, chain.swaps)
            for first, head, before in starts
            for last, tail, after in ends
            if (chain := self._chain(first, last))
            and not (origin == chain.swaps[0] == 0 or target == chain.swaps[-1] == 0)
        ]
        links: list[Link] = []
        for link in sorted(candidates):
            if not any(
                k.head <= link.head and k.tail <= link.tail and self._as_quick(k, link) for k in links
            ):
                links.append(link)
        direct = float(instance.distances(origin, target))
        return [Link(direct, float(instance.minutes(origin, target)), direct, direct, ()), *links]

    def _find_chain(self, first: int, last: int) -> Link | None:
        """Swaps from one station to another, by their positions among the swap sites."""
        instance, path = self._instance, [last]
        if first != last and instance.distances(self._sites[first], self._sites[last]) <= self._reach:
            path.append(first)
        while path[-1] != first:
            self._clock.check()
            path.append(int(self._parents(first)[path[-1]]))
            if path[-1] < 0:
                return None
        swaps = self._sites[path[::-1]]
        length = instance.distances(swaps[:-1], swaps[1:]).sum()
        minutes = instance.minutes(swaps[:-1], swaps[1:]).sum() + len(swaps) * instance.vehicle.swap_time
        return Link(float(length), float(minutes), 0.0, 0.0, tuple(swaps.tolist()))

    @cached_property
    def _hops(self) -> Any:
        lengths = table(self._instance.distances, self._sites, self._sites, self._clock)
        lengths[lengths > self._reach] = np.inf
        return csgraph_from_dense(lengths, null_value=np.inf)
