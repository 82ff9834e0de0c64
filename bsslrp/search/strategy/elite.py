"""Elite plans, and the pool that keeps the best of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.search.params import POOL_SIZE

END_OF_ROUTE = -1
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
        if instance.charging == "full" or not instance.is_charger.any():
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
        """Leave the checked plan out of messages: it is far larger than the rest."""
        return Elite, (self.cost, self.tour, self.stations, self.rank, self.restart)


def as_tour(instance: Instance, routes: Iterable[IndexedRoute]) -> NDArray[np.int32]:
    """The inverse of `Elite.bare_routes`."""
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
        """Offer a plan, and say whether it was kept. One that costs the same as another is its copy."""
        if any(math.isclose(elite.cost, other.cost, rel_tol=_SAME_COST) for other in self.elites):
            return False
        self.elites = sorted([*self.elites, elite], key=lambda plan: plan.cost)[:POOL_SIZE]
        return elite in self.elites
