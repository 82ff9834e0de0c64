"""The compiled search behind a Python face, in the instance's own units."""

import math
import sys
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.search import loop, tours
from bsslrp.search.compiler.bundle import Ints, ints
from bsslrp.search.compiler.jit import Variant, link
from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.core.plan import LinkedPlan, depot_node, num_stops, total_cost
from bsslrp.search.core.pricing import STRANDED
from bsslrp.search.core.problem import NONE
from bsslrp.search.core.rng import STATES
from bsslrp.search.core.translation import (
    has_carriers,
    has_classes,
    has_clock,
    has_fees,
    has_hills,
    has_trips,
    has_wages,
    make_problem,
)
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.host import set_once
from bsslrp.search.crew.turns import leave_turns
from bsslrp.search.methods import NAMES, methods_for
from bsslrp.search.params import FLEET_PENALTY, STEPS, THESIS_STEPS, USUAL_ROUTE, Params
from bsslrp.search.penalties import pace, reset_penalties
from bsslrp.search.strategy.elite import Elite, as_tour, join_tour, split_tour
from bsslrp.search.strategy.restarts import Restart
from bsslrp.search.strategy.survey import Survey
from bsslrp.search.swaps.charges import least_minutes, with_charges
from bsslrp.search.workspace import make_search

# An instance gets a search that is compiled without the costly rules that it lacks.
_FULL_RULES = has_trips, has_carriers, has_hills, has_wages, has_fees
_SIMPLE: Variant = tuple((rule.__name__, False) for rule in _FULL_RULES)
PLAIN: Variant = (*_SIMPLE, ("has_classes", False), ("has_clock", False), ("is_thesis", False))
THESIS: Variant = (*_SIMPLE, ("has_classes", False), ("has_clock", False), ("is_thesis", True))
GENERAL: Variant = (*_SIMPLE, ("is_thesis", False))
FULL: Variant = (("is_thesis", False),)

link(loop.advance, tours.read_tour, tours.write_tour, leave_turns, set_once)


def variant_for(layout: Layout, is_thesis: bool) -> Variant:
    if is_thesis:
        return THESIS
    if any(rule(layout) for rule in _FULL_RULES):
        return FULL
    return GENERAL if has_classes(layout) or has_clock(layout) else PLAIN


def compile_variant(variant: Variant) -> None:
    """Compile the search, or load it from the cache."""
    loop.advance.compiled(variant)


class Engine:
    """One plan under search at a time, and the best that it has been since `begin`."""

    def __init__(
        self,
        instance: Instance,
        params: Params,
        without: Collection[str] = (),
        *,
        known: Sequence[IndexedRoute] = (),
        variant: Variant | None = None,
    ) -> None:
        """`known` routes spare it the savings. A part of an instance takes the `variant` of the whole."""
        self.instance = instance
        self.is_thesis = params.is_thesis
        self.layout = Layout(instance)
        self.problem = make_problem(self.layout)
        self.survey = Survey(self.layout, self.problem, self.layout.itineraries(known))
        self.variant = variant or variant_for(self.layout, self.is_thesis)
        self._methods = [m for m in methods_for(self.problem, self.is_thesis) if NAMES[m] not in without]
        self.search = make_search(self.layout, self.problem, params, self._methods)
        self.state = self.search.state
        self._tour = tours.Tour(sites=ints(self.state.best.num_nodes), size=0)
        self._has_tokens = any(vehicle.token for vehicle in self.problem.vehicles)
        pays_for_charging = self.problem.has_wages and bool(self.problem.charge_rate.any())
        self._trims_wages = pays_for_charging and self.problem.is_partial
        self.focus_on(np.asarray(self.layout.orders))
        self.hasten_penalties(1.0)
        compile_variant(self.variant)

    @cached_property
    def _steps(self) -> float:
        """Between readings of the clock. A step takes time in proportion to its routes' lengths."""
        route_size = len(self.layout.orders) / len(self.survey.routes)
        return (THESIS_STEPS if self.is_thesis else STEPS) * min(1.0, USUAL_ROUTE / route_size)

    def begin(self, restart: Restart, rng: np.random.Generator, mends: bool) -> None:
        """Set up a restart's first plan. With `mends`, split its routes until they keep the rules."""
        search = self.search
        search.state.rng.state = int(rng.integers(*STATES))
        self.set_penalties(restart.is_strict)
        self._aim_for(restart.fleet_goal)
        search.station_credit = 0.0
        self._bar(restart.barred)
        sites = join_tour(restart.routes).astype(np.int64)
        sites = sites[~np.isin(sites, restart.barred)]
        tours.read_tour.compiled(self.variant)(search, tours.Tour(sites=sites, size=len(sites)), mends)

    def _aim_for(self, fleet_goal: Sequence[int]) -> None:
        fleet = self.search.fleet
        fleet.is_wanted, fleet.goal[: len(fleet_goal)] = len(fleet_goal) > 0, fleet_goal
        fleet.load_penalty = FLEET_PENALTY * self.survey.load_penalty
        fleet.minute_penalty = FLEET_PENALTY * self.survey.minute_penalty

    def build_by_insertion(self, rng: np.random.Generator) -> None:
        """Find first routes for the survey, several times quicker than the savings do."""
        any_order = [
            Itinerary(orders, day * self.layout.num_kinds) for day, orders in enumerate(self.layout.orders_on)
        ]
        self.survey = Survey(self.layout, self.problem, any_order)  # its scales are too coarse to anneal by
        self.begin(Restart(routes=[], end=1.0), rng, mends=True)
        self.survey = Survey(self.layout, self.problem, self._routes_of(self.state.plan))

    def begin_without(self, stations: Sequence[int], routes: Sequence[Itinerary]) -> float:
        """Begin from these routes, mended to do without some stations. Return their cost, or infinity."""
        restart = Restart(routes=routes, end=1.0, is_strict=False, barred=stations)
        self.begin(restart, np.random.default_rng(0), mends=True)
        records = islice(self.state.plan.record, self.state.plan.num_routes)
        return math.inf if any(record.faults & STRANDED for record in records) else self.current_cost

    def _bar(self, stations: Sequence[int]) -> None:
        is_barred = self.search.stations.cover.is_barred
        is_barred[:] = 0
        is_barred[list(stations)] = 1

    def focus_on(self, orders: Ints) -> None:
        """Search around these from now on."""
        region = self.state.region
        region.customers[: len(orders)], region.size = orders, len(orders)

    def hasten_penalties(self, factor: float) -> None:
        self.state.penalties.pace = pace(factor, self.problem.num_customers)

    def set_penalties(self, is_strict: bool) -> None:
        reset_penalties(self.state.penalties, self.survey, is_strict)

    def turn_strict(self) -> None:
        """Go on from the best plan if the present one has faults, since a sudden mending would spoil it."""
        self.set_penalties(is_strict=True)
        if self.state.plan.num_faulty:
            self.state.last_improvement = -sys.maxsize // 2

    def cool_to(self, temperature: float) -> None:
        """In typical legs."""
        self.state.temperature = temperature * self.survey.typical_leg

    def advance(self, iterations: float, last: float = math.inf) -> None:
        """Search briefly, for about so many iterations at most, and never past iteration `last`."""
        steps = max(1, int(min(iterations, self._steps)))
        loop.advance.compiled(self.variant)(self.search, steps, int(min(last, sys.maxsize)))

    @property
    def is_waiting(self) -> bool:
        """For its turn in a crew. The next `advance` goes on with the same batch."""
        return self.search.member.is_waiting

    @property
    def is_lowering_fleet(self) -> bool:
        return self.search.fleet.is_wanted

    def stop_lowering_fleet(self) -> None:
        self.search.fleet.is_wanted = False

    @property
    def iterations(self) -> int:
        return self.state.iterations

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
        """Penalties included. While the fleet is being lowered, that of the best plan."""
        cost = self.state.best_cost if self.search.fleet.is_on else total_cost(self.state.plan)
        return cost * self.problem.cost_unit

    @property
    def best_cost(self) -> float:
        cost, best = self.state.best_cost, self.state.best
        if cost >= HUGE or best.fine > 0:
            return math.inf
        if self._has_tokens or self._trims_wages:
            return math.fsum(self.best_day_costs()) + best.station_cost * self.problem.cost_unit
        return max(0.0, cost * self.problem.cost_unit)

    def best_day_costs(self) -> list[float]:
        """What the best plan's routes and carriers cost on each day of the search, weights included."""
        layout, best, days = self.layout, self.state.best, range(len(self.layout.days))
        absent = np.flatnonzero(best.route[1 : layout.orders.stop] == NONE) + 1
        costs = [math.fsum(layout.carrier_cost[absent[layout.day[absent] == day]]) for day in days]
        for route, record in enumerate(islice(best.record, best.num_routes)):
            vehicle = self.problem.vehicles[record.vehicle]
            cost = record.cost - vehicle.token * record.run.distance
            # A label may take more at a charger than it needs, but only on reaching a second one.
            if self._trims_wages and record.swaps + record.reloads * vehicle.refills > 1:
                cost -= vehicle.wage * (record.run.duration - self._paid_minutes(route))
            costs[vehicle.day] += max(0.0, cost) * self.problem.cost_unit
        return costs

    def _paid_minutes(self, route: int) -> float:
        """Of a route of the best plan, once its charges are trimmed."""
        best, stops, node = self.state.best, [], depot_node(self.problem, route)
        for _ in range(num_stops(best, route)):
            node = best.next[node]
            stops.append(int(best.site[node]))
        indexed = self.layout.indexed_routes([Itinerary(stops, best.record[route].vehicle)])[0]
        return least_minutes(self.instance, with_charges(self.instance, indexed))

    @property
    def over_budget(self) -> tuple[float, frozenset[int]] | None:
        """The fine and the stations of the best plan, if these are all that is wrong with it."""
        best = self.state.best
        return (best.fine, self._stations()) if self.has_best and best.fine > 0 else None

    def best(self, rank: int, restart: int) -> Elite | None:
        if math.isinf(self.best_cost):
            return None
        is_renumbered = self.problem.has_classes or len(self.instance.calendar) > 1
        tour = as_tour(self.instance, self.best_routes()) if is_renumbered else self._tour_of(self.state.best)
        return Elite(self.best_cost, tour, self._stations(), rank, restart)

    @property
    def has_best(self) -> bool:
        """Whether some plan has kept all rules but the budget. It may have no routes, given carriers."""
        return self.state.best_cost < HUGE

    def best_routes(self) -> list[IndexedRoute]:
        if not self.has_best:
            return []
        return self.layout.indexed_routes(self._routes_of(self.state.best))

    def _routes_of(self, plan: LinkedPlan) -> list[Itinerary]:
        return list(map(Itinerary._make, split_tour(self._tour_of(plan))))

    def _tour_of(self, plan: LinkedPlan) -> NDArray[np.int32]:
        tours.write_tour.compiled(self.variant)(self.problem, plan, self._tour)
        return self._tour.sites[: self._tour.size].astype(np.int32)

    def _stations(self) -> frozenset[int]:
        candidates = slice(self.layout.candidates.start, self.layout.candidates.stop)
        return frozenset(self.layout.place[candidates][self.state.best.uses[candidates] > 0].tolist())
