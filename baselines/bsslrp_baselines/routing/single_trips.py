"""Test a set of stations by sending a vehicle to each order alone."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from bsslrp.model.instance import TOLERANCE, Day, Instance
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.swaps import NEAREST, THOROUGH, SwapPlacer, Way

Order = tuple[int, float, float]  # the customer, its demand and the day's range factor


class SingleTrips:
    """Tests stations with a route to each order alone.

    Unlike the cover, which looks only at distances, such routes keep to hours, loads and one-way roads.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._orders: list[Order] = [
            (customer, load, day.range_factor)
            for day in instance.calendar
            for customer, load in zip(*(values.tolist() for values in instance.orders(day)), strict=True)
        ]
        self._in_weather = cache(self._instance_in_weather)
        self._placer = lru_cache(maxsize=256)(self._make_placer)

    def serve_all(self, stations: Set[int]) -> bool:
        """Whether some kind of vehicle can serve each order with these stations."""
        kinds = [kind for kind, vehicle in enumerate(self._instance.vehicles) if vehicle.max_count != 0]
        return all(any(self._ways(order, kinds, stations, NEAREST)) for order in self._orders)

    def complete(self, stations: Set[int], groups: Sequence[Sequence[int]]) -> list[int]:
        """Add stations until each order can be served by the first group of kinds that could serve it."""
        everywhere = frozenset(self._instance.stations)
        for order in self._orders:
            ways = (
                way
                for kinds in groups
                for offered, nearest in ((stations, NEAREST), (everywhere, NEAREST), (everywhere, THOROUGH))
                for way in self._ways(order, kinds, offered, nearest)
            )
            if (way := next(ways, None)) is None:  # it can only be reached past other customers, if at all
                return sorted(everywhere)
            stations = everywhere.intersection(way.stops).union(stations)
        return sorted(stations)

    def _ways(self, order: Order, kinds: Sequence[int], stations: Set[int], nearest: int) -> Iterator[Way]:
        """The trip of each kind that can serve the order, from the nearest depot first."""
        (customer, load, factor), vehicles = order, self._instance.vehicles
        gaps = self._instance.distances(self._instance.depots, customer)
        for kind in sorted(kinds, key=lambda kind: gaps[vehicles[kind].depot]):
            fits = load <= vehicles[kind].capacity + TOLERANCE
            if fits and (way := self._placer(factor, kind, frozenset(stations), nearest).place((customer,))):
                yield way

    def _make_placer(self, factor: float, kind: int, stations: frozenset[int], nearest: int) -> SwapPlacer:
        depots = [depot for depot in self._instance.depots if self._instance.swaps[depot]]
        sites = np.array([*depots, *sorted(stations)], dtype=np.int64)
        return SwapPlacer(self._in_weather(factor), self._clock, kind, sites=sites, nearest=nearest)

    def _instance_in_weather(self, factor: float) -> Instance:
        """All customers under one range factor, without demands, since those change from day to day."""
        instance = self._instance.on_day(Day(range_factor=factor))
        return replace(instance, demand=np.zeros(instance.num_sites))
