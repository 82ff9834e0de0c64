"""The plain-Python checker that every plan passes. It shares no code with the search."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bsslrp.errors import BsslrpError
from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import Cost, Plan, Route


@dataclass(frozen=True)
class Verdict:
    """The recomputed cost and every broken rule; `plan` is None unless there is none."""

    cost: Cost
    faults: tuple[str, ...]
    plan: Plan | None


@dataclass
class _Gauge:
    """A running sum under a limit, which remembers the stop where it first went over."""

    route: str
    what: str
    limit_name: str
    limit: float
    value: float = 0.0
    first_over: str = ""
    latest: str = ""

    def add(self, amount: float, stop: str) -> None:
        self.value += amount
        self.latest = stop
        if not self.first_over and self.value > self.limit + TOLERANCE:
            self.first_over = stop

    def close(self, faults: list[str]) -> None:
        """Report any excess, and start again from zero."""
        if self.first_over:
            later = "" if self.latest == self.first_over else f" at {self.latest}"
            faults.append(
                f"{self.route}, {self.first_over}: {self.what} exceeds the {self.limit_name} "
                f"{self.limit:.8g}; it is {self.value:.8g}{later}, over by {self.value - self.limit:.6g}"
            )
        self.value, self.first_over = 0.0, ""


def check_stops(instance: Instance, routes: Iterable[Sequence[str]]) -> Verdict:
    """Check routes given as ids, each from the depot to the depot."""
    faults: list[str] = []
    driven = [_drive(instance, f"route {n}", stops, faults) for n, stops in enumerate(routes, 1)]
    _check_visits(instance, driven, faults)
    vehicle = instance.vehicle
    if vehicle.max_count is not None and len(driven) > vehicle.max_count:
        faults.append(f"{len(driven)} routes, but at most {vehicle.max_count} vehicles")

    visited = {instance.index[stop] for route in driven for stop in route.stops}
    built = sorted(site for site in visited if site > instance.num_customers)
    stations = math.fsum(instance.station_cost[built])
    distance = vehicle.cost_per_distance * math.fsum(route.length for route in driven)
    vehicles = float(vehicle.fixed_cost * len(driven))
    cost = Cost(stations + distance + vehicles, stations, distance, vehicles)
    plan = Plan(
        instance=instance.name,
        cost=cost,
        stations=tuple(instance.ids[site] for site in built),
        routes=tuple(driven),
        skipped=instance.skipped,
    )
    return Verdict(cost, tuple(faults), None if faults else plan)


def checked_plan(instance: Instance, routes: Iterable[Iterable[int]]) -> Plan:
    """The plan for a solver's routes: site indices, without the depot at either end."""
    ids = instance.ids
    verdict = check_stops(instance, ([ids[0], *(ids[site] for site in route), ids[0]] for route in routes))
    if verdict.plan is None:
        raise BsslrpError("internal error: a solver's plan breaks the rules: " + "; ".join(verdict.faults))
    return verdict.plan


def site_routes(instance: Instance, plan: Plan) -> list[list[int]]:
    """The inverse of `checked_plan`."""
    return [[instance.index[stop] for stop in route.stops[1:-1]] for route in plan.routes]


def _drive(instance: Instance, name: str, stops: Sequence[str], faults: list[str]) -> Route:
    """Follow one route stop by stop. Unknown ids are reported and passed over."""
    vehicle = instance.vehicle
    labels, sites = _known_stops(instance, name, stops, faults)
    ids = tuple(instance.ids[site] for site in sites)
    if len(sites) < 2:
        return Route(ids, 0.0, 0.0, 0.0, (), ())

    legs = instance.distances(sites[:-1], sites[1:]).tolist()
    travel = instance.minutes(sites[:-1], sites[1:]).tolist()
    load = _Gauge(name, "load", "capacity", vehicle.capacity)
    clock = _Gauge(name, "duration", "max_duration", vehicle.max_duration)
    used = _Gauge(name, "distance since a full battery", "range", vehicle.range)
    length, arrivals, range_used = 0.0, [0.0], [0.0]
    for position in range(1, len(sites)):
        site, label = sites[position], labels[position]
        if math.isinf(legs[position - 1]):
            faults.append(f"{name}, {label}: there is no road from {ids[position - 1]}")
        else:
            length += legs[position - 1]
            used.add(legs[position - 1], label)
            clock.add(travel[position - 1], label)
        arrivals.append(clock.value)
        range_used.append(used.value)
        if site in instance.customers:
            load.add(float(instance.demand[site]), label)
            clock.add(float(instance.service_time[site]), label)
        elif position < len(sites) - 1:
            if site == 0 and not instance.depot_swaps:
                faults.append(f"{name}, {label}: the depot has no station, so a route cannot pass it")
            used.close(faults)
            clock.add(vehicle.swap_time, label)
    left = tuple(None if math.isinf(vehicle.range) else max(vehicle.range - d, 0.0) for d in range_used)
    route = Route(ids, load.value, length, clock.value, tuple(arrivals), left)
    for gauge in (used, load, clock):
        gauge.close(faults)
    return route


def _known_stops(
    instance: Instance, name: str, stops: Sequence[str], faults: list[str]
) -> tuple[list[str], list[int]]:
    """The label for messages, and the site, of each stop that names a site."""
    depot = instance.ids[0]
    if len(stops) < 2 or stops[0] != depot or stops[-1] != depot:
        faults.append(f"{name}: must start and end at the depot {depot!r}")
    labels, sites = [], []
    for number, stop in enumerate(stops, 1):
        if stop in instance.index:
            labels.append(f"stop {number} ({stop})")
            sites.append(instance.index[stop])
        else:
            is_skipped = any(customer.id == stop for customer in instance.skipped)
            cause = "this customer is skipped as unreachable" if is_skipped else "no such site"
            faults.append(f"{name}, stop {number} ({stop}): {cause}")
    return labels, sites


def _check_visits(instance: Instance, routes: Sequence[Route], faults: list[str]) -> None:
    visits: dict[str, list[int]] = {instance.ids[site]: [] for site in instance.customers}
    for number, route in enumerate(routes, 1):
        for stop in route.stops:
            if stop in visits:
                visits[stop].append(number)
    for customer, numbers in visits.items():
        if not numbers:
            faults.append(f"customer {customer} is not served")
        elif len(numbers) > 1:
            listed = ", ".join(map(str, numbers))
            faults.append(f"customer {customer} is served {len(numbers)} times, by routes {listed}")
