"""Elite plans, and a pool that keeps them good and different."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan

END_OF_ROUTE = -1
POOL_SIZE = 12
_MOST_PER_SET = 4  # plans with the same stations, while rivals want their place
_CLOSE_RIVAL = 1.015  # times the best cost
_ALIKE = 0.9  # share of arcs in common
_SAME_COST = 1e-9


@dataclass(frozen=True, eq=False)
class Elite:
    """A feasible plan in the compact form in which ranks exchange it."""

    cost: float
    tour: NDArray[np.int32]  # each route's sites, swaps included, then END_OF_ROUTE - (day * kinds + kind)
    stations: frozenset[int]
    rank: int  # who found it
    restart: int

    @property
    def routes(self) -> list[list[int]]:
        """Site indices per route, without the depot at either end."""
        return [sites for sites, _ in split_tour(self.tour)]

    def bare_routes(self, instance: Instance) -> list[IndexedRoute]:
        """Without their charges."""
        kinds = len(instance.vehicles)
        return [
            IndexedRoute(sites, number % kinds, number // kinds) for sites, number in split_tour(self.tour)
        ]

    def indexed_routes(self, instance: Instance) -> list[IndexedRoute]:
        if instance.charging == "full" or "chargers" not in instance.rules:
            return self.bare_routes(instance)
        from bsslrp.search.swaps.charges import with_charges  # it loads Numba

        return [with_charges(instance, route) for route in self.bare_routes(instance)]

    def checked(self, instance: Instance) -> Plan:
        """The checker's plan. A year takes it seconds, so it is kept."""
        if "_plan" not in vars(self):
            vars(self)["_plan"] = checked_plan(instance, self.indexed_routes(instance))
        plan: Plan = vars(self)["_plan"]
        return plan

    def __reduce__(self) -> tuple[type["Elite"], tuple[object, ...]]:
        """Leave what is derived out of messages: it is far larger than the rest."""
        return Elite, (self.cost, self.tour, self.stations, self.rank, self.restart)

    @cached_property
    def arcs(self) -> NDArray[np.int64]:
        """A number for each pair of consecutive stops, whichever comes first."""
        stops = np.maximum(self.tour, 0).astype(np.int64)
        before = np.roll(stops, 1)
        return np.unique(np.minimum(stops, before) << 32 | np.maximum(stops, before))


def as_tour(instance: Instance, routes: Iterable[IndexedRoute]) -> NDArray[np.int32]:
    """The inverse of `Elite.routes`."""
    kinds = len(instance.vehicles)
    return join_tour((route.sites, route.day * kinds + route.vehicle) for route in routes)


def join_tour(routes: Iterable[tuple[Sequence[int], int]]) -> NDArray[np.int32]:
    """The inverse of `split_tour`."""
    return np.array([site for sites, number in routes for site in (*sites, END_OF_ROUTE - number)], np.int32)


def split_tour(tour: NDArray[np.int32]) -> list[tuple[list[int], int]]:
    """Each route's sites, and the number of its day and kind."""
    stops, ends = tour.tolist(), [-1, *np.flatnonzero(tour < 0).tolist()]
    return [(stops[start + 1 : end], END_OF_ROUTE - stops[end]) for start, end in pairwise(ends)]


class ElitePool:
    """At most `POOL_SIZE` plans, cheapest first. The same additions in the same order give the same pool."""

    def __init__(self) -> None:
        self.elites: list[Elite] = []

    def add(self, elite: Elite) -> bool:
        """Offer a plan, and say whether it was kept. Of plans that are alike only the cheapest stays."""
        if elite in self.elites or _surplus(_by_cost([*self.elites, elite])) is elite:
            return False
        twins = [other for other in self.elites if _are_alike(elite, other)]
        if any(other.cost <= elite.cost * (1 + _SAME_COST) for other in twins):
            return False
        plans = _by_cost([*(other for other in self.elites if other not in twins), elite])
        surplus = _surplus(plans)
        self.elites = [plan for plan in plans if plan is not surplus]
        return elite is not surplus


def _by_cost(plans: list[Elite]) -> list[Elite]:
    return sorted(plans, key=lambda plan: plan.cost)


def _surplus(plans: list[Elite]) -> Elite | None:
    """The plan to drop if there is one too many: the dearest of a crowded set, to spare a close rival."""
    if len(plans) <= POOL_SIZE:
        return None
    if plans[-1].cost > _CLOSE_RIVAL * plans[0].cost:
        return plans[-1]
    per_set = Counter(plan.stations for plan in plans)
    return next((plan for plan in reversed(plans) if per_set[plan.stations] > _MOST_PER_SET), plans[-1])


def _are_alike(one: Elite, other: Elite) -> bool:
    if len(one.stations ^ other.stations) > 2:  # more than one station moved
        return False
    if abs(one.cost - other.cost) <= _SAME_COST * one.cost:
        return True
    shared = len(np.intersect1d(one.arcs, other.arcs, assume_unique=True))
    return shared >= _ALIKE * len(one.arcs)
