"""The baseline's three stages: construct, route without the battery, then route under every rule."""

import math
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bsslrp.model.diagnosis import unreachable
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp_baselines.network import fewest_vehicles, swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError, Incumbent
from bsslrp_baselines.routing.cover import greedy_cover, with_stations
from bsslrp_baselines.routing.model import Graph, Model, Routes, customer_graph, full_graph
from bsslrp_baselines.routing.swaps import SwapPlacer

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
EXTRA_COPIES = 60  # over all stations, while customers are left out


@dataclass(frozen=True)
class BaselineResult:
    """The best plan, or the reason why there is none."""

    plan: Plan | None
    reason: str
    history: list[tuple[float, float]]  # seconds and cost of each new best
    stations: int  # how many the routes could use
    copies: int  # nodes for swaps in the full model; 0 if it was not needed or not reached
    strategy: str  # the first-solution strategy that won


def solve_baseline(
    instance: Instance,
    stations: Collection[int] | None,
    clock: Clock,
    *,
    improve: bool = True,
    report: Callable[[str], None] = lambda line: None,
) -> BaselineResult:
    """Route with the given stations, or those of a greedy cover if None, until the clock ends.

    Without `improve`, stop at the first plan.
    """
    try:
        chosen = greedy_cover(instance, clock) if stations is None else stations
    except GaveUpError as error:
        return BaselineResult(None, f"none found: {error} while choosing stations", [], 0, 0, "")
    stages = _Stages(with_stations(instance, chosen), clock, improve)
    cause = "the time ran out"
    try:
        stages.run(report)
    except GaveUpError as error:
        cause = str(error)
    best, count = stages.best, len(stages.instance.stations)
    reason = "" if best.plan else f"none found with the stations offered ({count}): {cause}"
    return BaselineResult(best.plan, reason, best.history, count, stages.copies, stages.strategy)


class _Stages:
    """Hands the best routes, complete or not, from each stage to the next."""

    def __init__(self, instance: Instance, clock: Clock, improve: bool) -> None:
        self.instance, self.best = instance, Incumbent(instance, clock)
        self.copies, self.strategy = 0, ""
        self._clock = Clock(
            clock.left, lambda: clock.interrupted() or (not improve and self.best.plan is not None)
        )
        self._placer = SwapPlacer(instance, self._clock)
        cap = instance.vehicle.max_count
        self._fleet = instance.num_customers if cap is None else min(cap, instance.num_customers)
        self._routes: Routes = []
        self._score = (instance.num_customers, 0.0)  # customers left out, then cost

    def run(self, report: Callable[[str], None]) -> None:
        instance, clock = self.instance, self._clock
        if self._fleet == 0:
            raise GaveUpError("there are no vehicles")
        if stranded := unreachable(instance):
            raise GaveUpError(
                f"they leave {len(stranded)} of the customers out of reach, such as {stranded[0].id}"
            )
        needs_swaps = math.isfinite(instance.vehicle.range) or not instance.is_metric
        graph = customer_graph(instance, clock)
        start = self._construct(graph)
        if self.best.plan:
            report(f"First plan {self.best.cost:.2f}, by {self.strategy}")
        with suppress(GaveUpError):
            stage = clock.share(NO_BATTERY_SHARE if needs_swaps else 1)
            Model(instance, graph, self._vehicles(start), stage).improve(start, self._offer_orders)
        if needs_swaps:
            self._route_with_battery()

    def _construct(self, graph: Graph) -> Routes:
        """Try the first-solution strategies, judging each with its swaps put in."""
        vehicles = min(self._fleet, 3 + math.ceil(1.2 * fewest_vehicles(self.instance)))
        if graph.minutes is not None or np.isinf(graph.lengths).any():
            vehicles = self._fleet
        trials = self._clock.share(CONSTRUCTION_SHARE)
        start: Routes = []
        for strategy in STRATEGIES:
            with suppress(GaveUpError):
                clock = trials if start else self._clock.share(0.8)
                orders = Model(self.instance, graph, vehicles, clock).construct(strategy)
                if orders and (self._offer_orders(orders) or not start):
                    start, self.strategy = orders, strategy
        self._clock.check()
        return start

    def _route_with_battery(self) -> None:
        visits = Counter(site for route in self._routes for site in route)
        sites = swap_sites(self.instance).tolist()
        # Idle copies slow the search too, but each customer that is still left out may need two.
        spare = 1 + min(2 * self._score[0], EXTRA_COPIES // max(len(sites), 1))
        copies = [site for site in sites for _ in range(visits[site] + spare)]
        graph = full_graph(self.instance, copies, self._clock)
        model = Model(self.instance, graph, self._vehicles(self._routes), self._clock)
        self.copies = len(copies)
        model.improve(self._routes, self._offer_solution)
        self._clock.check()

    def _vehicles(self, routes: Routes) -> int:
        """Idle vehicles slow every move, so there are only a few more than the routes need."""
        left_out = len(set(self.instance.customers).difference(*routes))
        return min(self._fleet, len(routes) + left_out + SPARE_VEHICLES)

    def _offer_orders(self, orders: Routes) -> bool:
        """Put swaps into routes that were made without the battery."""
        left_out = [[customer] for customer in set(self.instance.customers).difference(*orders)]
        trips = [trip for order in orders + left_out for trip in self._placer.split(order)]
        trips = sorted(trips, key=lambda trip: -len(trip.stops))[: self._fleet]
        return self._offer([list(trip.stops) for trip in trips], sum(trip.length for trip in trips))

    def _offer_solution(self, routes: Routes) -> None:
        routes = [route for route in routes if any(site in self.instance.customers for site in route)]
        tour = np.array([0, *(site for route in routes for site in (*route, 0))])
        length = float(self.instance.distances(tour[:-1], tour[1:]).sum())
        if math.isfinite(length):
            self._offer(routes, length)

    def _offer(self, routes: Routes, length: float) -> bool:
        instance, vehicle = self.instance, self.instance.vehicle
        visited = set().union(*routes)
        cost = vehicle.cost_per_distance * length + vehicle.fixed_cost * len(routes)
        cost += instance.station_cost[list(visited)].sum()
        score = (len(set(instance.customers) - visited), float(cost))
        if score >= self._score:
            return False
        self._routes, self._score = routes, score
        if score[0] == 0:
            self.best.offer(routes)
        return True
