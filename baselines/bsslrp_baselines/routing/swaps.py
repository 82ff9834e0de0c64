"""Put swaps and full charges into a given sequence of customers and reloads."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import RELOAD
from bsslrp_baselines.network import Ints, Link, counts_minutes, has_hours, refill_minutes, swap_sites
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.links import Links
from bsslrp_baselines.routing.trips import Sites, chained, heaviest_load, trips_of

NEAREST = 4  # stations tried near each end of an arc
THOROUGH = 40  # the same, for a customer whom no vehicle could serve otherwise
_MARGIN = TOLERANCE / 2


class Way(NamedTuple):
    """A feasible route, or the start of one."""

    cost: float  # of its distance and fees, and once it is complete of its wages
    length: float
    used: float  # range since the last full battery
    minutes: float  # without waiting
    clock: float  # the time of day, if the vehicle left as early as it may
    last_start: float  # the latest departure that keeps every window so far
    stops: tuple[int, ...]


class SwapPlacer:
    """Finds one kind's cheapest feasible route for a sequence of customers, by extending labels."""

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        kind: int = 0,
        *,
        sites: Ints | None = None,
        nearest: int = NEAREST,
    ) -> None:
        self._instance, self._clock, self._kind = instance, clock, kind
        self._vehicle = instance.vehicles[kind]
        self._links = Links(instance, kind, swap_sites(instance) if sites is None else sites, nearest, clock)
        self._is_timed, self._has_hours = counts_minutes(instance, kind), has_hours(instance)
        self._opens, self._closes = instance.hours(self._vehicle)
        self._depot_refill = refill_minutes(instance, kind).item(self._vehicle.depot)
        self._depot_rate = instance.charge_times(self._vehicle).item(self._vehicle.depot)
        # Local search changes only two routes at a time, so the results for all others are cached.
        self.place = lru_cache(maxsize=20_000)(self._place)

    def split(self, sequence: Sequence[int]) -> list[Way]:
        """Cut a sequence into few feasible routes, leaving out the customers that fit none."""
        ways: list[Way] = []
        rest = tuple(sequence)
        while rest:
            size = next((size for size in range(len(rest), 1, -1) if self.place(rest[:size])), 1)
            if way := self.place(rest[:size]):
                ways.append(way)
            rest = rest[size:]
        return ways

    def _place(self, sequence: Sites) -> Way | None:
        self._clock.check()
        instance, depot = self._instance, self._vehicle.depot
        trips = trips_of(sequence)
        if not 0 < len(trips) <= (self._vehicle.max_trips or math.inf):
            return None
        if max(heaviest_load(instance, trip) for trip in trips) > self._vehicle.capacity + TOLERANCE:
            return None
        targets = [site for trip in trips for site in (*trip, depot)]
        origins = [depot, *targets[:-1]]
        used = self._links.drains(origins, targets)
        if (instance.is_metric and used.sum() <= self._links.reach) or not len(self._links.sites):
            # No swap is needed or possible, and a detour cannot be a shortcut, so only direct links are
            # tried.
            legs = instance.distances(origins, targets), instance.minutes(origins, targets, self._kind), used
            rows = zip(*(column.tolist() for column in legs), strict=True)
            return self._cheapest(trips, ([Link(leg, time, taken, taken, ())] for leg, time, taken in rows))
        return self._cheapest(trips, map(self._links.between, origins, targets))

    def _cheapest(self, trips: Sequence[Sites], choices: Iterable[list[Link]]) -> Way | None:
        releases = (float(self._instance.release[list(trip)].max()) for trip in trips)
        ways = [Way(0.0, 0.0, 0.0, 0.0, max(self._opens, next(releases)), math.inf, ())]
        for target, links in zip((*chained(trips), self._vehicle.depot), choices, strict=True):
            extended, ways = self._extend(ways, links, target), []
            if target == RELOAD:
                extended = self._reload(extended, next(releases))
            for way in sorted(extended):
                if not any(self._is_as_good(kept, way) for kept in reversed(ways)):
                    ways.append(way)
            if not ways:
                return None
        return min(map(self._completed, ways))

    def _completed(self, way: Way) -> Way:
        wages = self._vehicle.cost_per_hour * max(way.minutes, way.clock - way.last_start) / 60
        return way._replace(cost=way.cost + wages, stops=way.stops[:-1])

    def _visit(self, target: int) -> tuple[float, float, float]:
        """When a stop opens and closes, and its minutes of service."""
        instance = self._instance
        if target not in instance.customers:
            return 0.0, self._closes, 0.0
        return (
            instance.earliest.item(target),
            instance.latest.item(target),
            instance.service_time.item(target),
        )

    def _extend(self, ways: list[Way], links: list[Link], target: int) -> Iterator[Way]:
        reach, day = self._links.reach, self._vehicle.max_duration + _MARGIN
        opens, closes, service = self._visit(target)
        for link in links:
            cost = self._links.cost(link)
            for way in ways:
                travel = link.minutes + link.rate * way.used
                if way.used + link.head > reach or way.clock + travel > closes + _MARGIN:
                    continue
                last_start = min(way.last_start, closes - way.minutes - travel)
                minutes, clock = way.minutes + travel + service, max(way.clock + travel, opens) + service
                if max(minutes, clock - last_start) <= day:
                    used = link.tail if link.swaps else way.used + link.tail
                    stops = (*way.stops, *link.swaps, target)
                    yield Way(
                        way.cost + cost, way.length + link.length, used, minutes, clock, last_start, stops
                    )

    def _reload(self, ways: Iterable[Way], release: float) -> Iterator[Way]:
        """Load at the depot, refill meanwhile if it has a station, and wait for the goods."""
        depot = self._vehicle.depot
        for way in ways:
            cost, used, stay = way.cost, way.used, self._vehicle.reload_time
            if self._instance.swaps[depot]:
                stay = max(stay, self._depot_refill + self._depot_rate * used)
                cost, used = cost + self._instance.stop_cost.item(depot), 0.0
            clock = max(way.clock + stay, release)
            yield way._replace(cost=cost, used=used, minutes=way.minutes + stay, clock=clock)

    def _is_as_good(self, cheaper: Way, other: Way) -> bool:
        if cheaper.used > other.used or (self._is_timed and cheaper.minutes > other.minutes):
            return False
        return not self._has_hours or (
            cheaper.clock <= other.clock and cheaper.last_start >= other.last_start
        )
