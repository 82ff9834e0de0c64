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
    vehicle, depot = instance.vehicle, instance.ids[0]
    if len(stops) < 2 or stops[0] != depot or stops[-1] != depot:
        faults.append(f"{name}: must start and end at the depot {depot!r}")
    places, sites = [], []
    for number, stop in enumerate(stops, 1):
        places.append(f"{name}, stop {number} ({stop})")
        if stop in instance.index:
            sites.append(instance.index[stop])
        else:
            faults.append(f"{places.pop()}: no such site")
    if len(sites) < 2:
        return Route(tuple(instance.ids[site] for site in sites), 0.0, 0.0, 0.0, (), ())

    legs = instance.distances(sites[:-1], sites[1:]).tolist()
    travel = instance.minutes(sites[:-1], sites[1:]).tolist()
    load = length = clock = used = 0.0
    arrivals, range_used = [0.0], [0.0]
    for position in range(1, len(sites)):
        site, place, is_last = sites[position], places[position], position == len(sites) - 1
        if math.isinf(legs[position - 1]):
            faults.append(f"{place}: there is no road from {instance.ids[sites[position - 1]]}")
        else:
            length += legs[position - 1]
            used += legs[position - 1]
            clock += travel[position - 1]
        arrivals.append(clock)
        range_used.append(used)
        is_customer = site in instance.customers
        if (is_last or not is_customer) and used > vehicle.range + TOLERANCE:
            faults.append(
                f"{place}: {_excess('distance since a full battery', used, 'range', vehicle.range)}"
            )
        if is_customer:
            load += float(instance.demand[site])
            clock += float(instance.service_time[site])
        elif not is_last:
            if site == 0 and not instance.depot_swaps:
                faults.append(f"{place}: the depot has no station, so a route cannot pass it")
            used = 0.0
            clock += vehicle.swap_time
    if load > vehicle.capacity + TOLERANCE:
        faults.append(f"{name}: {_excess('load', load, 'capacity', vehicle.capacity)}")
    if clock > vehicle.max_duration + TOLERANCE:
        faults.append(f"{name}: {_excess('duration', clock, 'max_duration', vehicle.max_duration)}")
    left = tuple(None if math.isinf(vehicle.range) else max(vehicle.range - d, 0.0) for d in range_used)
    return Route(tuple(instance.ids[site] for site in sites), load, length, clock, tuple(arrivals), left)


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


def _excess(what: str, value: float, limit_name: str, limit: float) -> str:
    return f"{what} {value:.8g} exceeds the {limit_name} {limit:.8g} by {value - limit:.6g}"
