"""The compiled search behind a Python face, in the instance's own units."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.search import loop
from bsslrp.search.compiler.bundle import ints
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.problem import HUGE, make_problem
from bsslrp.search.core.rng import STATES
from bsslrp.search.methods import DEFAULT_METHODS, NAMES, THESIS_METHODS
from bsslrp.search.params import Params
from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, as_tour
from bsslrp.search.strategy.restarts import Restart
from bsslrp.search.strategy.savings import savings_routes
from bsslrp.search.tours import Tour, read_tour, write_tour

_STEPS, _THESIS_STEPS = 100, 4
_USUAL_ROUTE = 100  # customers
_STRICT = 1000  # times the usual penalty


class Engine:
    """One plan under search at a time, and the best that it has been since `begin`."""

    def __init__(self, instance: Instance, params: Params) -> None:
        self.instance = instance
        self.is_thesis = params.is_thesis
        self.problem = make_problem(instance)
        self.search = loop.make_search(self.problem, params)
        self._methods = THESIS_METHODS if self.is_thesis else DEFAULT_METHODS
        self._tour = Tour(sites=ints(self.search.best.num_nodes), size=0)

    @cached_property
    def savings(self) -> list[list[int]]:
        return savings_routes(self.instance, self.problem)

    @cached_property
    def typical_leg(self) -> float:
        """The mean distance between consecutive customers of the savings routes: the scale of a move."""
        tour, longest = as_tour(self.savings), self.problem.longest_leg
        is_pair = (tour[:-1] != END_OF_ROUTE) & (tour[1:] != END_OF_ROUTE)
        legs = self.instance.distances(tour[:-1][is_pair], tour[1:][is_pair])
        legs = legs[np.isfinite(legs)]
        return max(float(legs.mean()) if len(legs) else longest, 1e-4 * longest)

    @cached_property
    def _penalty_scale(self) -> float:
        """Above 1 where a vehicle or a station costs more than any round trip, lest faults be a bargain."""
        problem = self.problem
        dearest = max(problem.fixed_cost, float(problem.station_cost.max()))
        return max(1.0, dearest / (2 * problem.longest_leg))

    @cached_property
    def _steps(self) -> float:
        """Between readings of the clock. A step takes time in proportion to its routes' lengths."""
        route_size = self.instance.num_customers / len(self.savings)
        return (_THESIS_STEPS if self.is_thesis else _STEPS) * min(1.0, _USUAL_ROUTE / route_size)

    def begin(self, restart: Restart, rng: np.random.Generator, mends: bool) -> None:
        """Set up a restart's first plan. With `mends`, split its routes until they keep the rules."""
        search, problem = self.search, self.problem
        search.state.rng.state = int(rng.integers(*STATES))
        penalties = search.state.penalties
        penalties.load = 10 * self.typical_leg * problem.num_customers / (problem.demand.sum() or 1)
        penalties.load *= self._penalty_scale * (_STRICT if restart.is_strict else 1)
        penalties.least_load = penalties.load if restart.is_strict else 1e-6 * penalties.load
        penalties.minutes = 10 * problem.longest_leg / max(self.instance.vehicle.max_duration, 1e-3)
        penalties.minutes *= self._penalty_scale * (_STRICT if self.is_thesis else 1)
        region = restart.region or self.instance.customers
        search.region[: len(region)], search.region_size = region, len(region)
        is_barred = search.stations.cover.is_barred
        is_barred[:] = 0
        is_barred[list(restart.barred)] = 1
        sites = as_tour([*restart.routes, restart.opened]).astype(np.int64)
        sites = sites[~np.isin(sites, restart.barred)]
        read_tour(search, Tour(sites=sites, size=len(sites)), mends)

    def advance(self, temperature: float, most: float) -> None:
        """Search briefly, for at most `most` iterations, at a temperature given in typical legs."""
        self.search.state.temperature = temperature * self.typical_leg
        loop.advance(self.search, max(1, int(min(most, self._steps))))

    @property
    def iterations(self) -> int:
        return self.search.iterations

    @property
    def weights(self) -> dict[str, float]:
        return {NAMES[method]: float(self.search.roulette.weight[method]) for method in self._methods}

    def take_weights(self, weights: Mapping[str, float]) -> None:
        """Go on from an earlier run's weights, as far as they name this preset's methods."""
        for method in self._methods:
            weight = weights.get(NAMES[method], 1.0)
            self.search.roulette.weight[method] = weight if 0 < weight < math.inf else 1.0

    @property
    def current_cost(self) -> float:
        """Penalties included."""
        return total_cost(self.search.state.plan) * self.problem.cost_unit

    @property
    def best_cost(self) -> float:
        cost, best = self.search.best_cost, self.search.best
        if cost >= HUGE:
            return math.inf
        if self.instance.vehicle.cost_per_distance == 0:  # the search's token price for distance is no cost
            cost -= float(best.length[: best.num_routes].sum())
        return max(0.0, cost * self.problem.cost_unit)

    def best(self, rank: int, restart: int) -> Elite | None:
        if math.isinf(self.best_cost):
            return None
        write_tour(self.problem, self.search.best, self._tour)
        tour = self._tour.sites[: self._tour.size].astype(np.int32)
        stations = frozenset(tour[tour > self.instance.num_customers].tolist())
        is_partial = self.search.region_size < self.instance.num_customers
        return Elite(self.best_cost, tour, stations, rank, restart, is_partial)
