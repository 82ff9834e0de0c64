"""How the search numbers an instance, and the way from its itineraries to the instance's routes and back.

An *order* is a customer on a day. The search's sites are the first depot (0), the orders (1..n) day by
day, the candidate stations, and then any further depots. Each stands at a *place*, which is a site of the
instance, so a matrix is stored once however many days there are. A *vehicle* is a kind of vehicle on a day.
Days with the same orders and the same range are one routing problem, which is solved once for all of them.

Two more sorts of site stand at the depots, and come last. A shift is a depot with hours of its own, and each
kind reloads at a site whose service is the reload.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bsslrp.model.instance import Instance
from bsslrp.model.parts import DAY_KEYS, ORDER_KEYS
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.search.compiler.bundle import Floats, Ints


class Itinerary(NamedTuple):
    """The search's sites on one route, without the depot at either end."""

    stops: Sequence[int]
    vehicle: int = 0


class Layout:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.num_kinds = len(instance.vehicles)
        self.days = equal_days(instance)  # for each day of the search, the instance's days
        places = [instance.orders(days[0])[0] for days in self.days]
        ends = np.cumsum([1, *map(len, places)]).tolist()
        self.orders = range(1, ends[-1])
        self.orders_on = [range(ends[day], ends[day + 1]) for day in range(len(places))]
        self.candidates = range(ends[-1], ends[-1] + len(instance.stations))
        self.depots = [0, *range(self.candidates.stop, self.candidates.stop + instance.num_depots - 1)]
        parts: list[Sequence[int] | Ints] = [[0], *places, instance.stations, instance.depots[1:]]
        parts += self._number_shifts_and_reloads(sum(map(len, parts)))
        self.place: Ints = np.concatenate([np.asarray(part, dtype=np.int64) for part in parts])
        self.num_sites = len(self.place)
        self._place_or_reload = self.place.copy()
        self._place_or_reload[self.reloads] = RELOAD
        self.day: Ints = np.zeros(self.num_sites, dtype=np.int64)
        self.day[1 : ends[-1]] = np.repeat(np.arange(len(places)), np.diff(ends))
        self.weights = np.array([sum(instance.calendar[day].weight for day in days) for days in self.days])
        self.station_cost = instance.station_price[self.place]
        self.relief = float(np.ptp(instance.elevation)) if instance.has_heights else 0.0  # in metres
        self._site = np.full((len(places), instance.num_sites), -1)  # by day and place
        for day, orders in enumerate(self.orders_on):
            sites = np.array([*self.depots, *orders, *self.candidates])
            self._site[day, self.place[sites]] = sites

    def _number_shifts_and_reloads(self, first: int) -> list[list[int]]:
        """Set `homes` and `reloads`, which are by kind, and return the places of the new sites."""
        instance, kinds = self.instance, self.instance.vehicles
        own_hours = [(depot, instance.earliest[depot], instance.latest[depot]) for depot in instance.depots]
        sites = dict(zip(own_hours, self.depots, strict=True))
        homes = [(kind.depot, *instance.hours(kind)) for kind in kinds]
        shifts = [home for home in dict.fromkeys(homes) if home not in sites]
        sites |= {shift: first + index for index, shift in enumerate(shifts)}
        self.homes = [sites[home] for home in homes]
        reloading = [kind.depot for kind in kinds] if any(kind.max_trips != 1 for kind in kinds) else []
        self.reloads = range(first + len(shifts), first + len(shifts) + len(reloading))
        return [[depot for depot, _, _ in shifts], reloading]

    def values(self, name: str) -> Floats:
        """A key of the sites, by the search's site. An order has the value of its day."""
        values = self.instance.site_values(name, self.days[0][0])[self.place]
        for days, orders in zip(self.days[1:], self.orders_on[1:], strict=True):
            values[orders] = self.instance.site_values(name, days[0])[self.place[orders]]
        return values

    @cached_property
    def demand(self) -> Floats:
        return self.values("demand")

    @cached_property
    def pickup(self) -> Floats:
        return self.values("pickup")

    @cached_property
    def release(self) -> Floats:
        return self.values("release")

    @cached_property
    def hours(self) -> tuple[Floats, Floats]:
        """Each site's earliest and latest minute. A depot's hours do not limit a reload."""
        earliest, latest = self.values("earliest"), self.values("latest")
        for home, kind in zip(self.homes, self.instance.vehicles, strict=True):
            earliest[home], latest[home] = self.instance.hours(kind)
        earliest[self.reloads], latest[self.reloads] = 0.0, math.inf
        return earliest, latest

    @cached_property
    def carrier_cost(self) -> Floats:
        """Weights included. It is infinite where no carrier is on offer."""
        costs = self.values("carrier_cost")
        is_offered = np.isfinite(costs)
        costs[is_offered] *= self.weights[self.day[is_offered]]
        return costs

    @cached_property
    def purchase(self) -> Floats:
        """By day and kind, a route's share of its vehicle's price. That is exact only for a single day."""
        shares = self.weights if self.weights.any() else np.ones(len(self.days))
        return np.outer(shares / shares.sum(), [kind.purchase_cost for kind in self.instance.vehicles])

    @cached_property
    def charge_times(self) -> Floats:
        """By kind and place."""
        return np.array([self.instance.charge_times(kind) for kind in self.instance.vehicles])

    @cached_property
    def driving_prices(self) -> list[float]:
        """By kind, about what a unit of distance costs with the wage for driving it."""
        instance, prices = self.instance, []
        for kind in instance.vehicles:
            lengths = instance.distances(kind.depot, instance.visited)
            is_road = np.isfinite(lengths)
            hours = instance.minutes(kind.depot, instance.visited[is_road], kind).sum() / 60
            prices.append(kind.cost_per_distance + kind.cost_per_hour * hours / (lengths[is_road].sum() or 1))
        return prices

    def distances(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Between the search's sites, which broadcast."""
        return self.instance.distances(self.place[np.asarray(origins)], self.place[np.asarray(targets)])

    def home(self, vehicle: int) -> int:
        return self.homes[vehicle % self.num_kinds]

    def length(self, route: Itinerary) -> float:
        home = self.home(route.vehicle)
        return float(self.distances([home, *route.stops], [*route.stops, home]).sum())

    def cost(self, route: Itinerary) -> float:
        """Its vehicle and its distance in the instance's money, for choices that an estimate will do for."""
        day, kind = divmod(route.vehicle, self.num_kinds)
        vehicle, length = self.instance.vehicles[kind], self.length(route)
        if math.isinf(length):  # a missing road, even if driving is free
            return length
        daily = vehicle.fixed_cost + self.driving_prices[kind] * length
        return float(self.weights[day] * daily + self.purchase[day, kind])

    def itineraries(self, routes: Sequence[IndexedRoute]) -> list[Itinerary]:
        """Stops that are no order of their day are left out. Of equal days, the best planned one counts."""
        found: list[Itinerary] = []
        for day, equals in enumerate(self.days):
            options = [
                [self._itinerary(route, day) for route in routes if route.day == one] for one in equals
            ]
            found += options[0] if len(options) == 1 else min(options, key=partial(self._merit, day))
        return found

    def _itinerary(self, route: IndexedRoute, day: int) -> Itinerary:
        places = np.asarray(route.sites, dtype=np.int64)
        sites = np.full(len(places), self.reloads[route.vehicle] if self.reloads else -1)
        sites[places != RELOAD] = self._site[day, places[places != RELOAD]]
        return Itinerary(tuple(sites[sites >= 0].tolist()), day * self.num_kinds + route.vehicle)

    def _merit(self, day: int, routes: list[Itinerary]) -> tuple[int, float]:
        left = self.carrier_cost[list(set(self.orders_on[day]).difference(*(stops for stops, _ in routes)))]
        return int(np.isinf(left).sum()), sum(map(self.cost, routes)) + left.sum(where=np.isfinite(left))

    def indexed_routes(self, itineraries: Iterable[Itinerary]) -> list[IndexedRoute]:
        """The instance's routes, in the order of their days, without charges."""
        routes = [
            IndexedRoute(self._place_or_reload[np.asarray(stops)].tolist(), vehicle % self.num_kinds, day)
            for stops, vehicle in itineraries
            for day in self.days[vehicle // self.num_kinds]
        ]
        return sorted(routes, key=lambda route: route.day)


def equal_days(instance: Instance) -> list[list[int]]:
    """The days that have orders, grouped by all that they state except their weight."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for index, day in enumerate(instance.calendar):
        if len(sites := instance.orders(index)[0]):
            numbers = [getattr(day, name) for name in DAY_KEYS if name != "weight"]
            values = [instance.site_values(name, day)[sites].tobytes() for name in ORDER_KEYS]
            groups.setdefault((sites.tobytes(), *numbers, *values), []).append(index)
    return list(groups.values())


def count_orders(instance: Instance) -> int:
    """Those that the search has to route: equal days count once."""
    return sum(len(instance.orders(days[0])[0]) for days in equal_days(instance))
