"""An instance as so many routing problems, which meet only at the stations."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.checker import carrier_costs, running_costs
from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.search.compiler.bundle import Ints
from bsslrp.search.core.layout import equal_days
from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, join_tour, split_tour

Stations = frozenset[int]  # the sites of candidates that cost money; the others are always on offer


@dataclass(frozen=True, eq=False)
class DayPlan:
    """The routes of one day. They keep every rule, given their stations."""

    day: int
    cost: float  # weighted, and without the stations
    tour: NDArray[np.int32]  # as an elite's, for an instance of one day
    stations: Stations
    rank: int = 0  # who found it
    job: int = -1


class Days:
    """Days with the same orders and the same range count as one, with the sum of their weights."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.equals = equal_days(instance)
        self.all = range(len(self.equals))
        self.customers = [instance.orders(days[0])[0] for days in self.equals]
        self.weights = [math.fsum(instance.calendar[day].weight for day in days) for days in self.equals]
        self.candidates: Stations = frozenset(instance.station_cost.nonzero()[0].tolist())
        self._kinds = len(instance.vehicles)

    def orders(self, days: Iterable[int]) -> int:
        return sum(len(self.customers[day]) for day in days)

    def stations_in(self, routes: Iterable[IndexedRoute]) -> Stations:
        return self.candidates.intersection(site for route in routes for site in route.sites)

    def price(self, stations: Stations) -> float:
        return math.fsum(self.instance.station_cost[list(stations)])

    def excess(self, stations: Stations) -> tuple[int, float]:
        """By how many stations, and by how much money, a set exceeds the instance's limits."""
        most, over = self.instance.max_stations, self.price(stations) - self.instance.budget
        return 0 if most is None else max(0, len(stations) - most), over if over > TOLERANCE else 0.0

    def part(
        self, days: Sequence[int], built: Stations, for_sale: Stations, scale: float
    ) -> tuple[Instance, Ints]:
        """Some days as an instance of their own, and its sites in the whole. Their weights are scaled.

        Built stations are free there. The limits hold only where the whole choice is open.
        """
        whole = self.instance
        is_kept = whole.station_cost == 0
        is_kept[whole.customers.start : whole.customers.stop] = False
        is_kept[np.concatenate([self.customers[day] for day in days])] = True
        is_kept[list(built | for_sale)] = True
        sites = np.flatnonzero(is_kept)
        prices = np.where(np.isin(sites, list(for_sale)), whole.station_cost[sites], 0.0)
        calendar = tuple(
            replace(whole.calendar[self.equals[day][0]], weight=scale * self.weights[day]) for day in days
        )
        limits = {} if for_sale and not built else {"budget": math.inf, "max_stations": None}
        return whole.only(sites, days=calendar, station_cost=prices, **limits), sites

    def plan_of(self, day: int, routes: Sequence[IndexedRoute], cost: float, rank: int) -> DayPlan:
        """The caller vouches that the routes keep the rules."""
        tour = join_tour((route.sites, route.vehicle) for route in routes)
        return DayPlan(day, cost, tour, self.candidates.intersection(tour.tolist()), rank)

    def by_day(self, routes: Collection[IndexedRoute]) -> list[list[IndexedRoute]]:
        """The instance's routes for each day. Of equal days, the first that has any counts."""
        found: dict[int, list[IndexedRoute]] = {}
        for route in routes:
            found.setdefault(route.day, []).append(route)
        return [next((found[day] for day in days if day in found), []) for days in self.equals]

    def split(self, elite: Elite) -> list[DayPlan]:
        plan, by_kind = elite.checked(self.instance), defaultdict(list)
        for route in plan.routes:
            by_kind[route.day, route.vehicle].append(route)
        costs: dict[str | None, float] = defaultdict(float)
        for (name, _), group in by_kind.items():
            costs[name] += sum(running_costs(self.instance, group))
        for order in plan.by_carrier:
            costs[order.day] += carrier_costs(self.instance, [order])
        routes, calendar = self.by_day(elite.bare_routes(self.instance)), self.instance.calendar
        return [
            self.plan_of(day, routes[day], self.weights[day] * costs[calendar[equals[0]].id], elite.rank)
            for day, equals in enumerate(self.equals)
        ]

    def joined(self, plans: Sequence[DayPlan], rank: int, restart: int) -> Elite:
        """The whole plan that has one of these on each day."""
        tours = {
            day: np.where(plan.tour <= END_OF_ROUTE, plan.tour - day * self._kinds, plan.tour)
            for plan in plans
            for day in self.equals[plan.day]
        }
        tour = np.concatenate([tours[day] for day in sorted(tours)])
        stations = frozenset(np.unique(tour[tour >= self.instance.stations.start]).tolist()) - {RELOAD}
        cost = self.price(stations) + math.fsum(plan.cost for plan in plans)
        return Elite(cost, tour, stations, rank, restart)


def routes_in(plan: DayPlan) -> list[IndexedRoute]:
    return [IndexedRoute(sites, kind) for sites, kind in split_tour(plan.tour)]
