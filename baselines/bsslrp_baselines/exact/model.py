"""The mixed-integer model over links, for CP-SAT."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from bsslrp.model.instance import Instance
from bsslrp_baselines.exact.links import Links
from bsslrp_baselines.exact.relaxation import Relaxation
from bsslrp_baselines.exact.sat import Solution, Units, solve_model, weighted_sum
from bsslrp_baselines.exact.stations import StationBound
from bsslrp_baselines.network import Link
from bsslrp_baselines.progress import Clock


class _Choice(NamedTuple):
    origin: int
    target: int
    link: Link
    taken: Any


class LinkModel:
    """A binary per link and per station; load, battery and clock per customer."""

    def __init__(self, instance: Instance, links: Links, cutoff: float, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._model = model = cp_model.CpModel()
        self._arcs: dict[tuple[int, int], Any] = {}
        self._choices: list[_Choice] = []
        for (origin, target), options in links.items():
            clock.check()
            arc = self._arcs[origin, target] = model.new_bool_var("")
            taken = [arc] if len(options) == 1 else [model.new_bool_var("") for _ in options]
            if len(options) > 1:
                model.add_exactly_one(~arc, *taken)
            self._choices += [_Choice(origin, target, *pair) for pair in zip(options, taken, strict=True)]
        self._builds = {
            site: model.new_bool_var("") for site in instance.stations if instance.station_cost[site]
        }
        self._taken: list[_Choice] = []
        self._add_routes()
        self._add_stations()
        vehicle = instance.vehicle
        if math.isfinite(vehicle.capacity):
            self._add_load()
        if math.isfinite(vehicle.range):
            self._add_battery()
        if math.isfinite(vehicle.max_duration):
            self._add_duration()
        self._money = self._add_objective(cutoff)

    def add_cuts(self, relaxation: Relaxation, stations: StationBound) -> None:
        """Give CP-SAT the cuts that proved the lower bound, so that its relaxation starts as strong."""
        for members, vehicles in relaxation.cuts:
            self._clock.check()
            entering = [arc for (i, j), arc in self._arcs.items() if members[j] and not members[i]]
            self._model.add(_total(entering) >= vehicles)
        for cover in stations.covers:
            self._model.add_bool_or([self._builds[site] for site in cover])

    def solve(self, cores: int) -> Solution:
        """Search until the clock ends or the answer is final."""
        answer = solve_model(self._model, self._clock, cores)
        routes = None
        if answer.has_solution:
            self._taken = [choice for choice in self._choices if answer.solver.boolean_value(choice.taken)]
            routes = self._routes()
        return Solution(routes, self._money.original(answer.bound), answer.is_final)

    def forbid_last(self) -> None:
        """Exclude the last solution, which only rounding made feasible."""
        self._model.add_bool_or([~choice.taken for choice in self._taken])

    def _routes(self) -> list[list[int]]:
        following = {choice.origin: choice for choice in self._taken}
        routes = []
        for choice in (choice for choice in self._taken if choice.origin == 0):
            route = list(choice.link.swaps)
            while choice.target:
                choice = following[choice.target]
                route += [choice.origin, *choice.link.swaps]
            routes.append(route)
        return routes

    def _add_routes(self) -> None:
        instance, model = self._instance, self._model
        # The circuit constraint knows only the nodes that its arcs name.
        if any(len({arc[end] for arc in self._arcs}) <= instance.num_customers for end in (0, 1)):
            model.add_bool_or([])
            return
        model.add_multiple_circuit([(*ends, arc) for ends, arc in self._arcs.items()])
        if instance.vehicle.max_count is not None:
            starts = [arc for (origin, _), arc in self._arcs.items() if origin == 0]
            model.add(_total(starts) <= min(instance.vehicle.max_count, instance.num_customers))

    def _add_stations(self) -> None:
        """Tie the links to the stations that they pass.

        A customer has one link in and one out. So in each direction its links through a station sum to at
        most that station's binary.
        """
        through = defaultdict(list)
        for origin, target, link, taken in self._choices:
            for site in self._builds.keys() & link.swaps:
                if origin:
                    through[site, origin, "out"].append(taken)
                if target:
                    through[site, target, "in"].append(taken)
        for (site, *_), links in through.items():
            self._clock.check()
            self._model.add_at_most_one(~self._builds[site], *links)

    def _add_load(self) -> None:
        demand = self._instance.demand
        units = Units(self._instance.vehicle.capacity, whole=bool((demand % 1 == 0).all()))
        load = self._per_customer(units)
        for customer in self._instance.customers:
            self._model.add(load[customer] >= units(demand[customer]))
        for (origin, target), arc in self._arcs.items():
            self._clock.check()
            if origin and target:
                self._model.add(load[target] >= load[origin] + units(demand[target])).only_enforce_if(arc)

    def _add_battery(self) -> None:
        """`used` is the distance since the last full battery, on reaching a customer."""
        units = Units(self._instance.vehicle.usable_range)
        used = self._per_customer(units)
        for origin, target, link, taken in self._choices:
            self._clock.check()
            if origin and target and not link.swaps:
                self._model.add(used[target] >= used[origin] + units(link.length)).only_enforce_if(taken)
        self._bracket(used, units, lambda choice: choice.link.tail, lambda choice: choice.link.head)
        # The total distance must fit into the batteries that are taken. The constraints above imply this, but
        # without it the linear relaxation would have no reason to swap.
        self._model.add(
            weighted_sum(
                (taken, units(link.head) + units(link.tail) - units.limit * (1 + (origin == 0)))
                if link.swaps
                else (taken, units(link.length) - units.limit * (origin == 0))
                for origin, _, link, taken in self._choices
            )
            <= 0
        )

    def _add_duration(self) -> None:
        """`left_at` is the minute at which the vehicle leaves a customer."""
        units, service = Units(self._instance.vehicle.max_duration), self._instance.service_time
        left_at = self._per_customer(units)

        def minutes(choice: _Choice) -> float:
            return float(choice.link.minutes + service[choice.target] * (choice.target != 0))

        for choice in self._choices:
            self._clock.check()
            if choice.origin and choice.target:
                later = left_at[choice.target] >= left_at[choice.origin] + units(minutes(choice))
                self._model.add(later).only_enforce_if(choice.taken)
        self._bracket(left_at, units, minutes, minutes)

    def _per_customer(self, units: Units) -> dict[int, Any]:
        return {site: self._model.new_int_var(0, units.limit, "") for site in self._instance.customers}

    def _bracket(
        self,
        level: dict[int, Any],
        units: Units,
        spent: Callable[[_Choice], float],
        needed: Callable[[_Choice], float],
    ) -> None:
        """Bound a resource at each customer, such as the battery used, by the links that are taken.

        It is at least what the incoming link has spent, and it leaves room for what the outgoing link needs.
        """
        into, out_of = defaultdict(list), defaultdict(list)
        for choice in self._choices:
            into[choice.target].append(choice)
            out_of[choice.origin].append(choice)
        for customer, variable in level.items():
            self._clock.check()
            self._model.add(variable >= weighted_sum((c.taken, units(spent(c))) for c in into[customer]))
            self._model.add(
                variable + weighted_sum((c.taken, units(needed(c))) for c in out_of[customer]) <= units.limit
            )

    def _add_objective(self, cutoff: float) -> Units:
        vehicle = self._instance.vehicle
        terms = [(build, float(self._instance.station_cost[site])) for site, build in self._builds.items()]
        ceiling = sum(price for _, price in terms)
        terms += [
            (taken, vehicle.cost_per_distance * link.length + vehicle.fixed_cost * (origin == 0))
            for origin, _, link, taken in self._choices
        ]
        ceiling += 2 * self._instance.num_customers * max((price for _, price in terms), default=0)
        money = Units.of_money(min(cutoff, ceiling))
        money.minimise(self._model, terms)
        return money


def _total(variables: list[Any]) -> Any:
    return cp_model.LinearExpr.sum(variables)
