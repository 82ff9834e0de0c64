"""Test a set of stations by sending a vehicle to each order alone."""

import math
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp_baselines.network import is_available
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.swaps import NEAREST, THOROUGH, SwapPlacer


class Order(NamedTuple):
    customer: int
    day: int
    load: float
    price: float  # of a carrier; inf if a van must serve it


class Trip(NamedTuple):
    stations: frozenset[int]
    cost: float  # of its distance, fees and wages


class SingleTrips:
    """Tests stations with a route to each order alone.

    Unlike the cover, which looks only at distances, such routes keep to hours, loads and one-way roads.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self.orders = [
            Order(customer, day, load, instance.carrier_cost.item(customer))
            for day in range(len(instance.calendar))
            for customer, load in zip(*(values.tolist() for values in instance.orders(day)), strict=True)
        ]
        self._kinds = [n for n, vehicle in enumerate(instance.vehicles) if is_available(instance, vehicle)]
        # Days that differ only in their demands share their placers, which are slow to make.
        self._conditions = [replace(day, id=None, weight=1, demand=None) for day in instance.calendar]
        self._first_alike = [self._conditions.index(day) for day in self._conditions]
        self._on_day = cache(self._instance_on_day)
        self._placer = lru_cache(maxsize=256)(self._make_placer)

    def trip(self, order: Order, stations: Set[int]) -> Trip | None:
        """How some kind of vehicle can serve the order with these stations."""
        return next(self._trips(order, self._kinds, stations, NEAREST), None)

    def serve_all(self, stations: Set[int]) -> bool:
        """Whether these stations do for each order that no carrier takes."""
        return all(self.trip(order, stations) for order in self.orders if math.isinf(order.price))

    def complete(self, stations: Set[int], groups: Sequence[Sequence[int]]) -> list[int]:
        """Add stations until each order can be served by the first group of kinds that could serve it."""
        everywhere = frozenset(self._instance.stations)
        for order in self.orders:
            trips = (
                trip
                for kinds in groups
                for offered, nearest in ((stations, NEAREST), (everywhere, NEAREST), (everywhere, THOROUGH))
                for trip in self._trips(order, kinds, offered, nearest)
            )
            if trip := next(trips, None):
                stations = trip.stations.union(stations)
            elif math.isinf(order.price):  # it can only be reached past other customers, if at all
                return sorted(everywhere)
        return sorted(stations)

    def _trips(self, order: Order, kinds: Iterable[int], stations: Set[int], nearest: int) -> Iterator[Trip]:
        """The trip of each kind that can serve the order, from the nearest depot first."""
        vehicles, offered = self._instance.vehicles, frozenset(stations)
        gaps = self._instance.distances(self._instance.depots, order.customer)
        for kind in sorted(kinds, key=lambda kind: gaps[vehicles[kind].depot]):
            if order.load <= vehicles[kind].capacity + TOLERANCE:
                placer = self._placer(self._first_alike[order.day], kind, offered, nearest)
                if way := placer.place((order.customer,)):
                    yield Trip(offered.intersection(way.stops), way.cost)

    def _make_placer(self, day: int, kind: int, stations: frozenset[int], nearest: int) -> SwapPlacer:
        depots = [depot for depot in self._instance.depots if self._instance.swaps[depot]]
        sites = np.array([*depots, *sorted(stations)], dtype=np.int64)
        return SwapPlacer(self._on_day(day), self._clock, kind, sites=sites, nearest=nearest)

    def _instance_on_day(self, day: int) -> Instance:
        """All customers with the values of one day, but without demands."""
        instance = self._instance.on_day(self._conditions[day])
        return replace(instance, demand=np.zeros(instance.num_sites))
