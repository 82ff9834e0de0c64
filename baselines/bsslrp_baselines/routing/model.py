"""The instance as a model of the routing library, which takes integers and visits a node at most once."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.network import Ints, shortest_links, table
from bsslrp_baselines.progress import Clock, GaveUpError

Routes = list[list[int]]

MAX_NODES = 8_000  # the library is handed full matrices
_TYPICAL_ARC = 10**5
_UNSERVED = 10**10
_NO_ROAD = 10**14
_SETUP_PER_MATRIX = 3  # the library's set-up cannot be stopped, and takes about this many matrix copies
_PENALTY_WEIGHT = 0.4  # four times the library's default, as each copy of an arc is penalised on its own
# These are slow, and mostly trade one copy of a station for another.
_UNHELPFUL_OPERATORS = (
    "use_global_cheapest_insertion_path_lns",
    "use_local_cheapest_insertion_path_lns",
    "use_relocate_path_global_cheapest_insertion_insert_unperformed",
    "use_swap_active_chain",
    "use_relocate_expensive_chain",
    "use_lin_kernighan",
)


@dataclass(frozen=True)
class Graph:
    """The nodes of a model: depot, customers, then any copies of swap sites."""

    sites: Ints
    lengths: Floats
    minutes: Floats | None  # travel, and the stop at the origin; None without a duration limit
    has_battery: bool


def customer_graph(instance: Instance, clock: Clock) -> Graph:
    """Depot and customers alone, for routing without the battery."""
    sites = _nodes(instance, [])
    lengths = table(instance.distances, sites, sites, clock)
    if not instance.is_metric:
        with suppress(GaveUpError):  # given the time, ways through stations stand in for missing roads
            lengths = shortest_links(instance, clock.share(0.05))
    minutes = _minutes(instance, sites, clock)
    if minutes is not None:
        minutes = np.where(np.isinf(minutes), instance.service_time[sites, None], minutes)
    return Graph(sites, lengths, minutes, has_battery=False)


def full_graph(instance: Instance, copies: Sequence[int], clock: Clock) -> Graph:
    """With an optional node for each entry of `copies`, under every rule."""
    sites = _nodes(instance, copies)
    lengths = table(instance.distances, sites, sites, clock)
    return Graph(sites, lengths, _minutes(instance, sites, clock), math.isfinite(instance.vehicle.range))


def _nodes(instance: Instance, copies: Sequence[int]) -> Ints:
    sites = np.array([0, *instance.customers, *copies])
    if len(sites) > MAX_NODES:
        raise GaveUpError(f"the routing model would have {len(sites)} nodes, and takes at most {MAX_NODES}")
    return sites


def _minutes(instance: Instance, sites: Ints, clock: Clock) -> Floats | None:
    if math.isinf(instance.vehicle.max_duration):
        return None
    stop = instance.service_time[sites]
    stop[instance.num_customers + 1 :] = instance.vehicle.swap_time
    return table(instance.minutes, sites, sites, clock) + stop[:, None]


class Model:
    """One model for one solve. Until all customers are served, each may be left out at a penalty."""

    def __init__(self, instance: Instance, graph: Graph, vehicles: int, clock: Clock) -> None:
        self._sites, self._clock = graph.sites.tolist(), clock
        self._first_copy = instance.num_customers + 1
        self._manager = pywrapcp.RoutingIndexManager(len(graph.sites), vehicles, 0)
        self._routing = pywrapcp.RoutingModel(self._manager)
        self._add_costs(instance, graph)
        vehicle = instance.vehicle
        if math.isfinite(vehicle.capacity):
            demand, capacity = _in_units(instance.demand[graph.sites], vehicle.capacity)
            loads = self._routing.RegisterUnaryTransitVector(demand.tolist())
            self._routing.AddDimension(loads, 0, capacity, True, "load")
        if graph.minutes is not None:
            minutes, day = _in_units(graph.minutes, vehicle.max_duration)
            self._routing.AddDimension(self._register(minutes), 0, day, True, "minutes")
        if graph.has_battery:
            self._add_battery(graph, vehicle.range)
        self._make_optional(range(self._first_copy, len(graph.sites)), 0)

    def construct(self, strategy: str) -> Routes | None:
        """The routes of one of the library's first-solution strategies."""
        self._make_optional(range(1, self._first_copy), _UNSERVED)
        parameters = self._parameters()
        parameters.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, strategy)
        parameters.solution_limit = 1
        solution = self._routing.SolveWithParameters(parameters)
        return self._routes(solution.Value) if solution else None

    def improve(self, start: Routes, visit: Callable[[Routes], object]) -> None:
        """Guided local search until the clock ends. `visit` sees every solution on the way."""
        if set(range(1, self._first_copy)).difference(*start):
            self._make_optional(range(1, self._first_copy), _UNSERVED)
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

    def _make_optional(self, nodes: range, penalty: int) -> None:
        for node in nodes:
            self._routing.AddDisjunction([self._manager.NodeToIndex(node)], penalty)

    def _add_costs(self, instance: Instance, graph: Graph) -> None:
        vehicle, roads = instance.vehicle, np.isfinite(graph.lengths)
        costs = np.where(roads, graph.lengths, 0) * vehicle.cost_per_distance
        # A median, as some users mark a closed road by a huge distance.
        typical = (
            np.median(np.compress(costs[:50].ravel() > 0, costs[:50])) if costs[:50].any() else costs.max()
        )
        scale = _TYPICAL_ARC / (max(typical, vehicle.fixed_cost / 1000) or 1)
        arcs = np.where(roads, np.minimum(np.rint(costs * scale), _NO_ROAD), _NO_ROAD).astype(np.int64)
        self._routing.SetArcCostEvaluatorOfAllVehicles(self._register(arcs))
        self._routing.SetFixedCostOfAllVehicles(round(vehicle.fixed_cost * scale))

    def _add_battery(self, graph: Graph, limit: float) -> None:
        """Count the distance since a full battery.

        Slack brings the count to exactly the range at a swap, and leaving takes the range off again. That
        is a plain time window to the library, whose move filters cannot see side constraints on slacks.
        """
        used, full = _in_units(graph.lengths, limit)
        used[self._first_copy :] -= full
        self._routing.AddDimension(self._register(used), full, full, True, "battery")
        battery = self._routing.GetDimensionOrDie("battery")
        for node in range(self._first_copy, len(graph.sites)):
            battery.CumulVar(self._manager.NodeToIndex(node)).SetValue(full)

    def _register(self, matrix: Ints) -> int:
        began, rows = time.monotonic(), []
        for row in matrix:
            self._clock.check()
            rows.append(row.tolist())
        self._clock.check(_SETUP_PER_MATRIX * (time.monotonic() - began))
        return int(self._routing.RegisterTransitMatrix(rows))

    def _parameters(self) -> Any:
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.time_limit.FromMilliseconds(self._clock.milliseconds())
        return parameters

    def _indices(self, routes: Routes) -> Routes:
        """Give each visit of a site a node of its own."""
        unused = defaultdict(list)
        for node, site in enumerate(self._sites[1:], 1):
            unused[site].append(self._manager.NodeToIndex(node))
        return [[unused[site].pop() for site in route] for route in routes]

    def _routes(self, value: Callable[[Any], int]) -> Routes:
        routing, routes = self._routing, []
        size = routing.Size()
        for vehicle in range(routing.vehicles()):
            route, index = [], value(routing.NextVar(routing.Start(vehicle)))
            while index < size:
                route.append(self._sites[self._manager.IndexToNode(index)])
                index = value(routing.NextVar(index))
            if route:
                routes.append(route)
        return routes


def _in_units(uses: Floats, limit: float) -> tuple[Ints, int]:
    """Uses rounded up and their limit down, finely enough that a limit met exactly still holds."""
    scale = 2.0 ** min(30, math.floor(math.log2(1e15 / max(limit, 1))))
    allowed = math.floor((limit + 0.9 * TOLERANCE) * scale)
    return np.minimum(np.ceil(uses * scale), allowed + 1).astype(np.int64), allowed
