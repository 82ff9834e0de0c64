"""An instance as so many routing problems, which meet only at the stations and the vehicles owned."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.checker import carrier_costs, running_costs
from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.search.core.layout import equal_days
from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, join_tour, split_tour
from bsslrp.siting.assets import Assets, Catalogue


@dataclass(frozen=True, eq=False)
class DayPlan:
    """The routes of one day. They keep every rule, given their assets."""

    day: int
    cost: float  # weighted, and without the assets
    tour: NDArray[np.int32]  # as an elite's, for an instance of one day
    assets: Assets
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
        self.loads = [float(instance.orders(days[0])[1].sum()) for days in self.equals]
        self.assets = Catalogue(instance, [len(customers) for customers in self.customers])
        self._kinds = len(instance.vehicles)

    def orders(self, days: Iterable[int]) -> int:
        return sum(len(self.customers[day]) for day in days)

    def plan_of(self, day: int, routes: Sequence[IndexedRoute], cost: float, rank: int) -> DayPlan:
        """The caller vouches that the routes keep the rules."""
        tour = join_tour((route.sites, route.vehicle) for route in routes)
        return DayPlan(day, cost, tour, self.assets.used_by(routes), rank)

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
        purchases = 0.0 if self.assets.owned_kinds else plan.cost.purchases  # of the only day
        totals = [self.weights[day] * costs[calendar[self.equals[day][0]].id] + purchases for day in self.all]
        return [self.plan_of(day, routes[day], totals[day], elite.rank) for day in self.all]

    def joined(self, plans: Sequence[DayPlan], rank: int, restart: int) -> Elite:
        """The whole plan that has one of these on each day."""
        tours = {
            day: np.where(plan.tour <= END_OF_ROUTE, plan.tour - day * self._kinds, plan.tour)
            for plan in plans
            for day in self.equals[plan.day]
        }
        tour = np.concatenate([tours[day] for day in sorted(tours)])
        stations = frozenset(np.unique(tour[tour >= self.instance.stations.start]).tolist()) - {RELOAD}
        cost = self.assets.price(assets_of(plans)) + math.fsum(plan.cost for plan in plans)
        return Elite(cost, tour, stations, rank, restart)


def assets_of(plans: Iterable[DayPlan]) -> Assets:
    return frozenset().union(*(plan.assets for plan in plans))


def routes_in(plan: DayPlan) -> list[IndexedRoute]:
    return [IndexedRoute(sites, kind) for sites, kind in split_tour(plan.tour)]
