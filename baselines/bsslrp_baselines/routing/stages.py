"""Routing one day in three stages: construct, route without the battery, then route under every rule."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bsslrp.model.checker import running_costs
from bsslrp.model.diagnosis import unreachable
from bsslrp.model.driving import Findings, Stop, drive, orders_on
from bsslrp.model.instance import Day, Instance
from bsslrp.model.plan import RELOAD, IndexedRoute, places_of
from bsslrp_baselines.network import fewest_vehicles, is_timed, swap_sites
from bsslrp_baselines.prices import folded
from bsslrp_baselines.progress import Clock, GaveUpError, Incumbent
from bsslrp_baselines.routing.fleet import Fleet
from bsslrp_baselines.routing.graph import Graph, customer_graph, full_graph, has_battery, with_reloads
from bsslrp_baselines.routing.model import Model, Routes
from bsslrp_baselines.routing.trips import carriers_price, chained, trips_of, without_swaps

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
TRIP_SHARE = 0.5  # of max_duration, for a constructed trip of a kind that reloads
SPARE_VEHICLES = 1
SPARE_RELOADS = 2  # of each kind
EXTRA_COPIES = 60  # the most further copies of stations that are added while customers are left out


class Stages:
    """Hands the best routes, complete or not, from each stage to the next."""

    def __init__(self, instance: Instance, clock: Clock, improve: bool) -> None:
        self.instance, self.best = folded(instance), Incumbent(instance, clock)
        self.copies, self.strategy, self.obstacle = 0, "", "the time ran out"
        self._clock = Clock(
            clock.left, lambda: clock.interrupted() or (not improve and self.best.plan is not None)
        )
        self._fleet = Fleet(self.instance, self._clock)
        self._orders = orders_on(instance, Day())
        self._cost = lru_cache(maxsize=20_000)(self._find_cost)
        self._routes: Routes = []
        self._score = (instance.num_customers, 0.0)  # customers left out, then cost

    def run(self, report: Callable[[str], None] = lambda line: None) -> None:
        """Work until the clock ends. If there is no plan then, `obstacle` says why."""
        try:
            self._run(report)
        except GaveUpError as error:
            self.obstacle = str(error)
        self._offer([], [])  # This is a plan where every order has a carrier.

    def _run(self, report: Callable[[str], None]) -> None:
        instance, clock = self.instance, self._clock
        if not any(self._fleet.counts):
            raise GaveUpError("there are no vehicles")
        self._write_off_unreachable()
        needs_swaps = has_battery(instance) or not instance.is_metric
        graph = customer_graph(instance, clock)
        start = self._construct(graph)
        if self.best.plan:
            report(f"First plan {self.best.cost:.2f}, by {self.strategy}")
        if self._fleet.reloading:  # The library has constructed single trips, which the fleet joins.
            joined, _ = self._fleet.drive(start)
            start = [route._replace(sites=without_swaps(instance, route.sites)) for route in joined]
        with suppress(GaveUpError):
            stage = clock.share(NO_BATTERY_SHARE if needs_swaps else 1)
            self._model(graph, start, stage).improve(start, self._offer_sequences)
        if needs_swaps:
            self._route_with_battery()

    def _write_off_unreachable(self) -> None:
        """Give up if a van must serve a customer whom none can reach.

        The carrier of such a customer is paid in any plan. At a price of 0 the library does not plan for it.
        """
        instance, prices = self.instance, self.instance.carrier_cost.copy()
        by_van = replace(instance, carrier_cost=np.full(instance.num_sites, np.inf))
        sites = [instance.index[customer.id] for customer in unreachable(by_van)]
        if stranded := [instance.ids[site] for site in sites if math.isinf(prices[site])]:
            raise GaveUpError(
                f"they leave {len(stranded)} of the customers out of reach, such as {stranded[0]}"
            )
        if sites:
            prices[sites] = 0
            self.instance = replace(instance, carrier_cost=prices)

    def _construct(self, graph: Graph) -> Routes:
        """Try the first-solution strategies, judging each with its swaps put in and its trips joined."""
        instance, most = _for_construction(self.instance), self.instance.num_customers
        kinds = zip(self._fleet.counts, instance.vehicles, strict=True)
        counts = [min(count * (vehicle.max_trips or most), most) for count, vehicle in kinds]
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
        model = self._model(graph, self._routes, self._clock)
        self.copies = len(copies)
        model.improve(self._routes, self._offer_solution)
        self._clock.check()

    def _model(self, graph: Graph, routes: Routes, clock: Clock) -> Model:
        """Idle vehicles and reloads slow every move, so there are only a few more than the routes need."""
        fleet, left_out = self._fleet, self._fleet.left_out(routes)
        used = Counter(route.vehicle for route in routes)
        counts = [min(most, used[kind] + left_out + SPARE_VEHICLES) for kind, most in enumerate(fleet.counts)]
        reloads = [route.vehicle for route in routes for site in route.sites if site == RELOAD]
        reloads += fleet.reloading * (left_out + SPARE_RELOADS)
        return Model(self.instance, with_reloads(self.instance, graph, reloads), counts, clock)

    def _offer_sequences(self, sequences: Routes) -> bool:
        return self._offer(*self._fleet.drive(sequences))

    def _offer_solution(self, routes: Routes) -> None:
        routes = [route._replace(sites=chained(trips_of(route.sites))) for route in routes]
        costs = list(map(self._cost, routes))
        if math.isfinite(sum(costs)):
            self._offer(routes, costs)

    def _find_cost(self, route: IndexedRoute) -> float:
        """What a route of the library truly costs; inf if it breaks a rule, as by taking a missing road."""
        instance, found, sites = self.instance, Findings(), (None, *route.sites, None)
        places = zip(places_of(instance, route), sites, strict=True)
        stops = [Stop(place, "", None, reloads=site == RELOAD) for place, site in places]
        driven = drive(instance, "", stops, instance.vehicles[route.vehicle], Day(), self._orders, found)
        return math.inf if found.faults else sum(running_costs(instance, [driven]))

    def _offer(self, driven: Routes, costs: Sequence[float]) -> bool:
        """Keep the routes if they are the best so far, less any whose orders are no dearer by carrier."""
        instance, routes, cost = self.instance, [], 0.0
        for route, running in zip(driven, costs, strict=True):
            if running < carriers_price(instance, route.sites):
                routes.append(route)
                cost += running
        visited = np.zeros(instance.num_sites, dtype=np.bool_)
        visited[[site for route in routes for site in route.sites if site != RELOAD]] = True
        carried = ~visited & np.isfinite(instance.carrier_cost)
        cost += float(instance.station_cost[visited].sum() + instance.carrier_cost[carried].sum())
        score = (self._fleet.left_out(routes), cost)
        if score >= self._score:
            return False
        self._routes, self._score = routes, score
        if score[0] == 0:
            self.best.offer(routes)
        return True


def _for_construction(instance: Instance) -> Instance:
    """The first-solution strategies hardly use optional nodes, so they make single trips and pay no carrier.

    A trip that waits from morning to evening could join no other, so a kind that reloads gets a shorter day.
    """
    vehicles = tuple(
        kind if kind.max_trips == 1 else replace(kind, max_duration=TRIP_SHARE * kind.max_duration)
        for kind in instance.vehicles
    )
    return replace(instance, vehicles=vehicles, carrier_cost=np.where(instance.carrier_cost > 0, np.inf, 0))
