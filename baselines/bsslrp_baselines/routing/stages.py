"""Routing one day in three stages: construct, route without the battery, then route under every rule."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from bsslrp.model.diagnosis import unreachable
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp_baselines.network import fewest_vehicles, is_timed, swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError, Incumbent
from bsslrp_baselines.routing.fleet import Fleet
from bsslrp_baselines.routing.graph import Graph, customer_graph, full_graph, has_battery
from bsslrp_baselines.routing.model import Model, Routes

STRATEGIES = (
    "PARALLEL_SAVINGS",
    "SAVINGS",
    "PATH_CHEAPEST_ARC",
    "CHRISTOFIDES",
    "PARALLEL_CHEAPEST_INSERTION",
    "LOCAL_CHEAPEST_INSERTION",
)
CONSTRUCTION_SHARE = 0.1
NO_BATTERY_SHARE = 0.25
SPARE_VEHICLES = 1
EXTRA_COPIES = 60  # the most further copies of stations that are added while customers are left out


class Stages:
    """Hands the best routes, complete or not, from each stage to the next."""

    def __init__(self, instance: Instance, clock: Clock, improve: bool) -> None:
        self.instance, self.best = instance, Incumbent(instance, clock)
        self.copies, self.strategy, self.obstacle = 0, "", "the time ran out"
        self._clock = Clock(
            clock.left, lambda: clock.interrupted() or (not improve and self.best.plan is not None)
        )
        self._fleet = Fleet(instance, self._clock)
        self._routes: Routes = []
        self._score = (instance.num_customers, 0.0)  # customers left out, then cost

    def run(self, report: Callable[[str], None] = lambda line: None) -> None:
        """Work until the clock ends. If there is no plan then, `obstacle` says why."""
        try:
            self._run(report)
        except GaveUpError as error:
            self.obstacle = str(error)

    def _run(self, report: Callable[[str], None]) -> None:
        instance, clock = self.instance, self._clock
        if not any(self._fleet.counts):
            raise GaveUpError("there are no vehicles")
        if stranded := unreachable(instance):
            raise GaveUpError(
                f"they leave {len(stranded)} of the customers out of reach, such as {stranded[0].id}"
            )
        needs_swaps = has_battery(instance) or not instance.is_metric
        graph = customer_graph(instance, clock)
        start = self._construct(graph)
        if self.best.plan:
            report(f"First plan {self.best.cost:.2f}, by {self.strategy}")
        with suppress(GaveUpError):
            stage = clock.share(NO_BATTERY_SHARE if needs_swaps else 1)
            Model(instance, graph, self._vehicles(start), stage).improve(start, self._offer_sequences)
        if needs_swaps:
            self._route_with_battery()

    def _construct(self, graph: Graph) -> Routes:
        """Try the first-solution strategies, judging each with its swaps put in."""
        instance, counts = self.instance, self._fleet.counts
        # With time limits or missing roads, each customer might need a vehicle of its own.
        is_limited = is_timed(instance) or np.isinf(graph.lengths).any()
        least = math.ceil(instance.num_customers / len(counts)) if is_limited else 0
        vehicles = [
            min(count, max(least, 3 + math.ceil(1.2 * fewest_vehicles(instance, kind))))
            for kind, count in enumerate(counts)
        ]
        trials = self._clock.share(CONSTRUCTION_SHARE)
        start: Routes = []
        for strategy in STRATEGIES:
            with suppress(GaveUpError):
                # Local search is slow to insert customers that were left out, so construction gets more of
                # the time until it has served everyone.
                clock = trials if self.best.plan else self._clock.share(0.3 if start else 0.8)
                sequences = Model(instance, graph, vehicles, clock).construct(strategy)
                if sequences and (self._offer_sequences(sequences) or not start):
                    start, self.strategy = sequences, strategy
        self._clock.check()
        return start

    def _route_with_battery(self) -> None:
        visits = Counter(site for route in self._routes for site in route.sites)
        sites = swap_sites(self.instance).tolist()
        # Unused copies slow the search, so there is one spare of each station. More are added while customers
        # are left out, since each of those may need two swaps.
        spare = 1 + min(2 * self._score[0], EXTRA_COPIES // max(len(sites), 1))
        copies = [site for site in sites for _ in range(visits[site] + spare)]
        graph = full_graph(self.instance, copies, self._clock)
        model = Model(self.instance, graph, self._vehicles(self._routes), self._clock)
        self.copies = len(copies)
        model.improve(self._routes, self._offer_solution)
        self._clock.check()

    def _vehicles(self, routes: Routes) -> list[int]:
        """Idle vehicles slow every move, so there are only a few more of each kind than the routes need."""
        used, idle = Counter(route.vehicle for route in routes), self._left_out(routes) + SPARE_VEHICLES
        return [min(count, used[kind] + idle) for kind, count in enumerate(self._fleet.counts)]

    def _left_out(self, routes: Routes) -> int:
        return len(set(self.instance.customers).difference(*(route.sites for route in routes)))

    def _offer_sequences(self, sequences: Routes) -> bool:
        return self._offer(*self._fleet.drive(sequences))

    def _offer_solution(self, routes: Routes) -> None:
        routes = [route for route in routes if any(site in self.instance.customers for site in route.sites)]
        lengths = list(map(self._length, routes))
        if math.isfinite(sum(lengths)):
            self._offer(routes, lengths)

    def _length(self, route: IndexedRoute) -> float:
        depot = self.instance.vehicles[route.vehicle].depot
        return float(self.instance.distances((depot, *route.sites), (*route.sites, depot)).sum())

    def _offer(self, routes: Routes, lengths: Sequence[float]) -> bool:
        instance = self.instance
        cost = float(instance.station_cost[list(set().union(*(route.sites for route in routes)))].sum())
        for route, length in zip(routes, lengths, strict=True):
            vehicle = instance.vehicles[route.vehicle]
            cost += vehicle.fixed_cost + vehicle.cost_per_distance * length
        score = (self._left_out(routes), cost)
        if score >= self._score:
            return False
        self._routes, self._score = routes, score
        if score[0] == 0:
            self.best.offer(routes)
        return True
