"""One solve of the routing library: a first solution, or guided local search from given routes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp_baselines.network import has_hours, is_timed
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.builder import Builder
from bsslrp_baselines.routing.costs import add_costs
from bsslrp_baselines.routing.graph import Graph, has_battery
from bsslrp_baselines.routing.limits import add_battery, add_loads, add_trips
from bsslrp_baselines.routing.minutes import add_minutes, charges
from bsslrp_baselines.routing.wages import add_idle_wages

Routes = list[IndexedRoute]

_UNSERVED = 10**10
_DEAREST_CARRIER = _UNSERVED // 10  # so that the orders without a carrier come first
_PENALTY_WEIGHT = 0.4  # four times the library's default, as each copy of an arc is penalised on its own
# These moves are slow, and mostly just exchange one copy of a station for another.
_UNHELPFUL_OPERATORS = (
    "use_global_cheapest_insertion_path_lns",
    "use_local_cheapest_insertion_path_lns",
    "use_relocate_path_global_cheapest_insertion_insert_unperformed",
    "use_swap_active_chain",
    "use_relocate_expensive_chain",
    "use_lin_kernighan",
)


class Model:
    """One model of the routing library. `counts` has the number of vehicles of each kind.

    A customer may be left out at its carrier's price. So may the others, at a penalty, until all are served.
    """

    def __init__(self, instance: Instance, graph: Graph, counts: Sequence[int], clock: Clock) -> None:
        self._graph, self._customers, self._clock = graph, instance.customers, clock
        self._sites = [
            RELOAD if node in graph.reloads else site for node, site in enumerate(graph.sites.tolist())
        ]
        self._kinds = [kind for kind, count in enumerate(counts) for _ in range(count)]
        depots = [instance.vehicles[kind].depot for kind in self._kinds]
        self._manager = pywrapcp.RoutingIndexManager(len(graph.sites), len(depots), depots, depots)
        self._routing = pywrapcp.RoutingModel(self._manager)
        builder = Builder(instance, graph, self._kinds, self._manager, self._routing, clock)
        scale = add_costs(builder)
        _add_rules(builder, scale)
        self._required = []
        for customer in self._customers:
            if math.isinf(price := instance.carrier_cost[customer]):
                self._required.append(customer)
            else:
                self._make_optional([customer], round(min(price * scale, _DEAREST_CARRIER)))
        self._make_optional(range(self._customers.stop, len(graph.sites)), 0)
        # The library would take a depot without vehicles for a customer.
        for depot in set(instance.depots).difference(depots):
            self._make_optional([depot], 0)
            self._routing.ActiveVar(self._manager.NodeToIndex(depot)).SetValue(0)

    def construct(self, strategy: str) -> Routes | None:
        """The routes of one of the library's first-solution strategies."""
        self._make_optional(self._required, _UNSERVED)
        parameters = self._parameters()
        parameters.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, strategy)
        parameters.solution_limit = 1
        solution = self._routing.SolveWithParameters(parameters)
        return self._routes(solution.Value) if solution else None

    def improve(self, start: Routes, visit: Callable[[Routes], object]) -> None:
        """Guided local search until the clock ends. `visit` sees every solution on the way."""
        if set(self._required).difference(*(route.sites for route in start)):
            self._make_optional(self._required, _UNSERVED)
        routing, parameters = self._routing, self._parameters()
        parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        parameters.guided_local_search_lambda_coefficient = _PENALTY_WEIGHT
        for operator in _UNHELPFUL_OPERATORS:
            setattr(parameters.local_search_operators, operator, pywrapcp.BOOL_FALSE)
        failures: list[BaseException] = []

        def at_solution() -> None:
            try:
                self._clock.check()
                visit(self._routes(lambda variable: variable.Value()))
            except BaseException as error:  # nothing may be raised through the library's C++ frames
                failures.append(error)
                routing.CancelSearch()

        routing.AddAtSolutionCallback(at_solution)
        routing.CloseModelWithParameters(parameters)
        assignment = routing.ReadAssignmentFromRoutes(self._indices(start), True)
        if assignment is None:
            raise GaveUpError("the library did not take the starting routes")
        parameters.time_limit.FromMilliseconds(self._clock.milliseconds())
        routing.SolveFromAssignmentWithParameters(assignment, parameters)
        if failures and not isinstance(failures[0], GaveUpError):
            raise failures[0]

    def _make_optional(self, nodes: Iterable[int], penalty: int) -> None:
        for node in nodes:
            self._routing.AddDisjunction([self._manager.NodeToIndex(node)], penalty)

    def _parameters(self) -> Any:
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.time_limit.FromMilliseconds(self._clock.milliseconds())
        return parameters

    def _indices(self, routes: Routes) -> list[list[int]]:
        """Give each route a vehicle of its kind, and each visit of a site a node of its own."""
        unused, waiting = defaultdict(list), defaultdict(list)
        for node in range(self._customers.start, len(self._sites)):
            unused[self._sites[node], self._graph.reloads.get(node)].append(self._manager.NodeToIndex(node))
        for route in routes:
            stops = ((site, route.vehicle if site == RELOAD else None) for site in route.sites)
            waiting[route.vehicle].append([unused[stop].pop() for stop in stops])
        return [waiting[kind].pop(0) if waiting[kind] else [] for kind in self._kinds]

    def _routes(self, value: Callable[[Any], int]) -> Routes:
        routing, routes = self._routing, []
        size = routing.Size()
        for vehicle, kind in enumerate(self._kinds):
            sites, index = [], value(routing.NextVar(routing.Start(vehicle)))
            while index < size:
                sites.append(self._sites[self._manager.IndexToNode(index)])
                index = value(routing.NextVar(index))
            if sites:
                routes.append(IndexedRoute(sites, kind))
        return routes


def _add_rules(model: Builder, scale: float) -> None:
    if any(math.isfinite(vehicle.capacity) for vehicle in model.vehicles):
        add_loads(model)
    if model.graph.reloads:
        add_trips(model)
    has_wages = any(vehicle.cost_per_hour for vehicle in model.vehicles)
    pays_idle_time = has_wages and (has_hours(model.instance) or charges(model))
    if is_timed(model.instance) or pays_idle_time:
        charging = add_minutes(model)
        if pays_idle_time:
            add_idle_wages(model, scale, charging)
    if has_battery(model.instance) and not model.graph.is_relaxed:
        add_battery(model)
