"""The scales of an instance, from which temperatures, penalties and the plan of restarts follow."""

import math
from functools import cached_property, lru_cache

import numpy as np

from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.core.pricing import driving_cost
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.params import (
    DOMINANCE,
    FAR_BATTERIES,
    LOAD_MARGIN,
    PENALTY_LEGS,
    POOL_SIZE,
    unit_of,
)
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.savings import savings_routes


class Survey:
    """The scales are those of the `known` routes if there are any, and else of the savings routes."""

    def __init__(self, layout: Layout, problem: Problem, known: list[Itinerary] | None = None) -> None:
        self.layout, self.problem, self.known = layout, problem, known
        self._vehicles = list(problem.vehicles)
        self.routes_of = lru_cache(2 * POOL_SIZE)(self._routes_of)

    def _routes_of(self, elite: Elite) -> list[Itinerary]:
        return self.layout.itineraries(elite.bare_routes(self.layout.instance))

    @cached_property
    def savings(self) -> list[Itinerary]:
        return savings_routes(self.layout, self.problem)

    @property
    def routes(self) -> list[Itinerary]:
        return self.known or self.savings

    @cached_property
    def unit(self) -> int:
        return sum(unit_of(len(orders)) for orders in self.layout.orders_on)

    @cached_property
    def typical_leg(self) -> float:
        """The mean distance between consecutive stops: the scale of a move."""
        origins = np.array([site for route in self.routes for site in route.stops[:-1]], dtype=np.int64)
        targets = np.array([site for route in self.routes for site in route.stops[1:]], dtype=np.int64)
        legs, longest = self.layout.distances(origins, targets), self.problem.longest_leg
        legs = legs[np.isfinite(legs) & ~np.isin([origins, targets], self.layout.reloads).any(axis=0)]
        return max(float(legs.mean()) if len(legs) else longest, 1e-4 * longest)

    @cached_property
    def _usual_vehicles(self) -> list[VehicleType]:
        """A dear kind that is on offer only to do without stations would make every penalty rigid."""
        if not (self.problem.has_swaps and self.layout.num_kinds > 1):
            return self._vehicles
        return [self._vehicles[index] for index in sorted({route.vehicle for route in self.routes})]

    @cached_property
    def _penalty_scale(self) -> float:
        """Breaking a rule must not be a cheap way to save a vehicle, a station or a carrier."""
        costs = [vehicle.fixed_cost for vehicle in self._usual_vehicles]
        dearest = float(self.problem.station_cost.max(initial=max(*costs, self.problem.carrier_cost.max())))
        return max(1.0, dearest / (2 * self.problem.longest_leg))

    @cached_property
    def load_penalty(self) -> float:
        loads = np.maximum(self.layout.demand, self.layout.pickup)
        mean_demand = float(loads.sum() or 1) / len(self.layout.orders)
        return PENALTY_LEGS * self.typical_leg / mean_demand * self._penalty_scale

    @cached_property
    def soft_load_penalty(self) -> float:
        """Above what a unit of load costs on a full route to the farthest customer, or those routes merge."""
        vehicle = max(self._usual_vehicles, key=lambda vehicle: vehicle.capacity)
        trips = 2 * self.layout.distances(vehicle.depot, self.layout.orders)
        farthest = driving_cost(vehicle, float(trips.max(where=np.isfinite(trips), initial=0)))
        return max(self.load_penalty, LOAD_MARGIN * (vehicle.fixed_cost + farthest) / vehicle.capacity)

    @cached_property
    def minute_penalty(self) -> float:
        problem = self.problem
        closes = problem.latest[problem.latest < HUGE].max(initial=-HUGE)
        hours = closes - problem.earliest[self.layout.homes].min()
        day = min(hours if hours > 0 else HUGE, *(vehicle.max_minutes for vehicle in self._vehicles))
        return (
            PENALTY_LEGS * problem.longest_leg / max(day if day < HUGE else 1.0, 1e-3) * self._penalty_scale
        )

    @cached_property
    def fewest_routes(self) -> list[int]:
        """By day, as the goal for lowering the fleet. The last route is left to the moves of carriers."""
        return [max(1, vehicle.fewest) for vehicle in self._vehicles[:: self.layout.num_kinds]]

    @cached_property
    def vehicles_dominate(self) -> bool:
        """Whether the number of vehicles matters more than their routes, and hours make it hard to lower."""
        if not self.problem.is_timed:
            return False
        routes = [route for route in self.routes if math.isfinite(self.layout.cost(route))]
        driving = sum(map(self.layout.cost, routes)) / self.problem.cost_unit
        fixed = sum(self._vehicles[route.vehicle].fixed_cost for route in routes)
        return fixed > DOMINANCE * (driving - fixed)

    @cached_property
    def swaps_often(self) -> bool:
        """Whether the average route is several batteries long."""
        batteries = [self.layout.length(route) / self._vehicles[route.vehicle].range for route in self.routes]
        return self.problem.has_swaps and float(np.mean(batteries)) > FAR_BATTERIES

    def routes_by_day(self, routes: list[Itinerary]) -> list[int]:
        days = [route.vehicle // self.layout.num_kinds for route in routes]
        counts: list[int] = np.bincount(days, minlength=len(self.layout.days)).tolist()
        return counts
