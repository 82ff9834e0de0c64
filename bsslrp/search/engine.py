"""The compiled search behind a Python face, in the instance's own units."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.search import loop
from bsslrp.search.core.bundle import ints
from bsslrp.search.core.problem import HUGE, make_problem
from bsslrp.search.core.rng import STATES
from bsslrp.search.elite import END_OF_ROUTE, Elite, as_tour
from bsslrp.search.params import Params
from bsslrp.search.savings import savings_routes
from bsslrp.search.tours import Tour, read_tour, write_tour


class Engine:
    """One plan under search at a time, and the best that it has been since `begin`."""

    def __init__(self, instance: Instance, params: Params) -> None:
        self.instance = instance
        self.problem = make_problem(instance)
        self.search = loop.make_search(self.problem, params)
        self._tour = Tour(sites=ints(self.search.best.num_nodes), size=0)

    @cached_property
    def savings(self) -> list[list[int]]:
        return savings_routes(self.instance, self.problem)

    @cached_property
    def typical_leg(self) -> float:
        """The mean distance between consecutive customers at the start: the scale of a move's cost."""
        tour = as_tour(self.savings)
        is_pair = (tour[:-1] != END_OF_ROUTE) & (tour[1:] != END_OF_ROUTE)
        legs = self.instance.distances(tour[:-1][is_pair], tour[1:][is_pair])
        legs = legs[np.isfinite(legs)]
        return max(
            float(legs.mean()) if len(legs) else self.problem.longest_leg, 1e-4 * self.problem.longest_leg
        )

    def begin(
        self, routes: Iterable[Sequence[int]], stations: Iterable[int], rng: np.random.Generator
    ) -> None:
        """Start from routes that may miss or repeat customers and break any rule, with these stations open."""
        state, problem = self.search.state, self.problem
        state.rng.state = int(rng.integers(*STATES))
        state.penalties.load = 10 * self.typical_leg * problem.num_customers / (problem.demand.sum() or 1)
        state.penalties.minutes = 10 * problem.longest_leg / max(problem.max_minutes, 1e-3) + 1e-3
        if state.params.is_thesis:  # it never gives up feasibility for cost
            state.penalties.load *= 1e3
            state.penalties.minutes *= 1e3
        tour = as_tour([*routes, list(stations)]).astype(np.int64)
        read_tour(self.search, Tour(sites=tour, size=len(tour)))

    def advance(self, steps: int, temperature: float) -> None:
        """Search on at a temperature given in typical legs."""
        self.search.state.temperature = temperature * self.typical_leg
        loop.advance(self.search, steps)

    @property
    def iterations(self) -> int:
        return self.search.iterations

    @property
    def current_cost(self) -> float:
        """Penalties included."""
        plan = self.search.state.plan
        return (plan.routing_cost + plan.station_cost) * self.problem.cost_unit

    @property
    def best_cost(self) -> float:
        cost, best = self.search.best_cost, self.search.best
        if cost >= HUGE:
            return math.inf
        if self.instance.vehicle.cost_per_distance == 0:  # the search's token price for distance is no cost
            cost -= float(best.length[: best.num_routes].sum())
        return round(cost * self.problem.cost_unit, 9)

    def best(self, rank: int, restart: int) -> Elite | None:
        if math.isinf(self.best_cost):
            return None
        write_tour(self.problem, self.search.best, self._tour)
        tour = self._tour.sites[: self._tour.size].astype(np.int32)
        stations = frozenset(tour[tour > self.instance.num_customers].tolist())
        return Elite(self.best_cost, tour, stations, rank, restart)
