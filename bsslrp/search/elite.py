"""Elite plans, and a pool that keeps them good and different."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

END_OF_ROUTE = -1
POOL_SIZE = 12


@dataclass(frozen=True, eq=False)
class Elite:
    """A feasible plan in the compact form in which ranks exchange it."""

    cost: float
    tour: NDArray[np.int32]  # each route's site indices, swaps included, then END_OF_ROUTE
    stations: frozenset[int]
    rank: int  # who found it
    restart: int

    @property
    def routes(self) -> list[list[int]]:
        """Site indices per route, without the depot at either end."""
        stops = self.tour.tolist()
        ends = [-1, *np.flatnonzero(self.tour == END_OF_ROUTE).tolist()]
        return [stops[start + 1 : end] for start, end in pairwise(ends)]


def as_tour(routes: Iterable[Sequence[int]]) -> NDArray[np.int32]:
    """The inverse of `Elite.routes`."""
    return np.array([site for route in routes for site in (*route, END_OF_ROUTE)], dtype=np.int32)


class ElitePool:
    """At most `POOL_SIZE` plans, cheapest first. The same additions in the same order give the same pool."""

    def __init__(self) -> None:
        self.elites: list[Elite] = []

    def add(self, elite: Elite) -> bool:
        """Offer a plan, and say whether it was kept."""
        if any(abs(other.cost - elite.cost) <= 1e-9 * elite.cost for other in self.elites):
            return False
        self.elites = sorted([*self.elites, elite], key=lambda other: other.cost)[:POOL_SIZE]
        return elite in self.elites
