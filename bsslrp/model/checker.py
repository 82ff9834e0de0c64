"""The plain-Python checker that every plan passes. It shares no code with the search."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bsslrp.errors import BsslrpError
from bsslrp.model.driving import Findings, Order, Stop, drive, orders_on
from bsslrp.model.instance import TOLERANCE, Day, Instance, Vehicle
from bsslrp.model.plan import (
    RELOAD,
    CarriedOrder,
    Cost,
    FullCost,
    IndexedRoute,
    Plan,
    Route,
    StatedRoute,
    places_of,
)

__all__ = [
    "IndexedRoute",
    "StatedRoute",
    "Verdict",
    "carrier_costs",
    "check_stops",
    "checked_plan",
    "indexed_routes",
    "running_costs",
    "site_routes",
    "stated_route",
]


@dataclass(frozen=True, repr=False)
class Verdict:
    """The recomputed cost and every broken rule. `plan` is None if any rule is broken."""

    cost: Cost
    faults: tuple[str, ...]
    plan: Plan | None
    notes: tuple[str, ...] = ()  # remarks on what the plan states but has no effect

    def __repr__(self) -> str:
        outcome = f"faults={len(self.faults)}, first: {self.faults[0]}" if self.faults else "valid"
        return f"<Verdict: cost={self.cost.total:.10g}, {outcome}>"


class RouteCosts(NamedTuple):
    """The parts of a `Cost` that routes run up."""

    distance: float
    vehicles: float
    wages: float
    fees: float


@dataclass(frozen=True)
class _Driven:
    """A route with its number in the plan, and the indices of its kind and its day where it names them."""

    number: int
    route: Route
    kind: int | None
    day: int | None


def check_stops(
    instance: Instance,
    routes: Iterable[Sequence[str] | StatedRoute | Route],
    by_carrier: Iterable[CarriedOrder] | None = None,
) -> Verdict:
    """Check routes, each from its depot to its depot. A plain list of ids names no kind, day or charge.

    Without `by_carrier`, a carrier takes every order that has its price and that no route serves.
    """
    found = Findings()
    orders = [orders_on(instance, day) for day in instance.calendar]
    driven = [
        _follow(
            instance,
            number,
            route if isinstance(route, StatedRoute | Route) else StatedRoute(route),
            orders,
            found,
        )
        for number, route in enumerate(routes, 1)
    ]
    unserved = _check_visits(instance, driven, orders, found.faults)
    carried = _check_carriers(instance, unserved, orders, by_carrier, found)
    (distance, vehicles, wages, fees), purchases = _check_fleet(instance, driven, found.faults)
    visited = {instance.index[stop] for item in driven for stop in item.route.stops}
    built = sorted(site for site in visited if site in instance.stations)
    stations = _check_investment(instance, built, found.faults)
    weights = {day.id: day.weight for day in instance.calendar}
    carriers = math.fsum(carrier_costs(instance, [order], weights[order.day]) for order in carried)
    later = carriers, wages, fees, math.fsum(instance.upkeep[built]), purchases
    parts = stations + distance + vehicles + math.fsum(later), stations, distance, vehicles
    cost = FullCost(*parts, *later) if instance.version >= 3 else Cost(*parts)
    plan = Plan(
        instance=instance.name,
        cost=cost,
        stations=tuple(instance.ids[site] for site in built),
        routes=tuple(item.route for item in driven),
        by_carrier=tuple(carried),
        skipped=instance.skipped,
        version=instance.version,
    )
    return Verdict(cost, tuple(found.faults), None if found.faults else plan, tuple(found.notes))


def checked_plan(instance: Instance, routes: Iterable[IndexedRoute | Iterable[int]]) -> Plan:
    """The plan for a solver's routes. A plain list of site indices is of the first kind and day."""
    indexed = (route if isinstance(route, IndexedRoute) else IndexedRoute(list(route)) for route in routes)
    verdict = check_stops(instance, (stated_route(instance, route) for route in indexed))
    if verdict.plan is None:
        raise BsslrpError("internal error: a solver's plan breaks the rules: " + "; ".join(verdict.faults))
    return verdict.plan


def stated_route(instance: Instance, route: IndexedRoute) -> StatedRoute:
    """A solver's route in ids, as `check_stops` takes it."""
    vehicle = instance.vehicles[route.vehicle]
    stops = [instance.ids[site] for site in places_of(instance, route)]
    reloads = [position for position, site in enumerate(route.sites, 1) if site == RELOAD]
    charge = None
    if route.charge is not None:
        amounts = (None if amount is None or math.isnan(amount) else float(amount) for amount in route.charge)
        charge = [None, *amounts, None]
    return StatedRoute(stops, vehicle.id, instance.calendar[route.day].id, charge, reloads=reloads)


def indexed_routes(instance: Instance, plan: Plan) -> list[IndexedRoute]:
    """The inverse of `checked_plan`."""
    return [
        IndexedRoute(
            sites,
            _choose(instance.vehicles, route.vehicle) or 0,
            _choose(instance.calendar, route.day) or 0,
            list(route.charge[1:-1]) if any(amount is not None for amount in route.charge) else None,
        )
        for route, sites in zip(plan.routes, site_routes(instance, plan), strict=True)
    ]


def site_routes(instance: Instance, plan: Plan) -> list[list[int]]:
    """Each route's site indices, without the depot at either end, and with RELOAD for a reload."""
    return [
        [
            RELOAD if at in route.reloads else instance.index[stop]
            for at, stop in enumerate(route.stops[1:-1], 1)
        ]
        for route in plan.routes
    ]


def running_costs(instance: Instance, routes: Sequence[Route], weight: float = 1.0) -> RouteCosts:
    """What checked routes of one kind of vehicle cost, times a day's weight."""
    vehicle = instance.vehicles[_choose(instance.vehicles, routes[0].vehicle) or 0]
    distance = weight * vehicle.cost_per_distance * math.fsum(route.length for route in routes)
    vehicles = weight * vehicle.fixed_cost * len(routes)
    wages = weight * vehicle.cost_per_hour * math.fsum(route.minutes for route in routes) / 60
    fees = weight * math.fsum(
        instance.stop_cost.item(instance.index[route.stops[at]])
        for route in routes
        for at, added in enumerate(route.range_added)
        if added is not None
    )
    return RouteCosts(distance, vehicles, wages, fees)


def carrier_costs(instance: Instance, orders: Iterable[CarriedOrder], weight: float = 1.0) -> float:
    """What a carrier is paid for checked orders, times a day's weight."""
    return weight * math.fsum(instance.carrier_cost.item(instance.index[order.id]) for order in orders)


def _choose(options: Sequence[Vehicle] | Sequence[Day], name: str | None) -> int | None:
    """The index of the kind or the day that a route names. It need not name the only one."""
    names = [option.id for option in options]
    return 0 if len(names) == 1 else names.index(name) if name in names else None


def _follow(
    instance: Instance,
    number: int,
    stated: StatedRoute | Route,
    orders: Sequence[Mapping[int, Order]],
    found: Findings,
) -> _Driven:
    if isinstance(stated, StatedRoute) and stated.number is not None:
        number = stated.number
    name = f"route {number}"
    kind = _named(name, "vehicle", instance.vehicles, stated.vehicle, found)
    day = _named(name, "day", instance.calendar, stated.day, found)
    vehicle = instance.vehicles[kind or 0]
    depot, ids = instance.ids[vehicle.depot], stated.stops
    if kind is not None and (len(ids) < 2 or ids[0] != depot or ids[-1] != depot):
        whose = f" of {vehicle.label}" if instance.num_depots > 1 and vehicle.id is not None else ""
        found.faults.append(f"{name}: must start and end at the depot {depot!r}{whose}")
    stops = _known_stops(instance, name, stated, _reloads(name, stated, depot, found.faults), found.faults)
    # The limits of a route whose kind or day is unknown cannot be judged, so only its length is kept.
    judged = Findings() if kind is None or day is None else found
    departure = stated.departure if isinstance(stated, StatedRoute) else None
    when = instance.calendar[day or 0]
    route = drive(instance, name, stops, vehicle, when, orders[day or 0], judged, departure)
    return _Driven(number, route, kind, day)


def _named(
    route: str, what: str, options: Sequence[Vehicle] | Sequence[Day], name: str | None, found: Findings
) -> int | None:
    chosen = _choose(options, name)
    if chosen is None:
        cause = f"names no {what}" if name is None else f"there is no {what} {name!r}"
        found.faults.append(f"{route}: {cause}; give one of {', '.join(str(item.id) for item in options)}")
    elif name not in (None, options[chosen].id):
        found.notes.append(f"{route}: its {what} {name!r} is taken for the only one that the instance has")
    return chosen


def _reloads(name: str, stated: StatedRoute | Route, depot: str, faults: list[str]) -> set[int]:
    """The positions at which a route says that it reloads, and can."""
    positions: set[int] = set()
    for at in stated.reloads:
        if not 0 < at < len(stated.stops) - 1:
            faults.append(f"{name}: reloads lists {at}, which is no position between its first and last stop")
        elif stated.stops[at] != depot:
            faults.append(f"{name}, stop {at + 1} ({stated.stops[at]}): it can reload only at {depot!r}")
        elif at in positions:
            faults.append(f"{name}: reloads lists {at} more than once")
        else:
            positions.add(at)
    return positions


def _known_stops(
    instance: Instance, name: str, stated: StatedRoute | Route, reloads: set[int], faults: list[str]
) -> list[Stop]:
    """The stops that name a site. The others are reported and passed over."""
    charges: Sequence[float | None] = [None] * len(stated.stops)
    if stated.charge is not None and len(stated.charge) == len(charges):
        charges = stated.charge
    elif stated.charge is not None and len(stated.charge):
        faults.append(f"{name}: charge has {len(stated.charge)} entries, but there are {len(charges)} stops")
    stops = []
    for number, (stop, charge) in enumerate(zip(stated.stops, charges, strict=True), 1):
        if stop in instance.index:
            amount = None if charge is None or math.isnan(charge) else float(charge)
            stops.append(Stop(instance.index[stop], f"stop {number} ({stop})", amount, number - 1 in reloads))
        else:
            is_skipped = any(customer.id == stop for customer in instance.skipped)
            cause = "this customer is skipped as unreachable" if is_skipped else "no such site"
            faults.append(f"{name}, stop {number} ({stop}): {cause}")
    return stops


def _on(day: Day) -> str:
    return "" if day.id is None else f" on day {day.id!r}"


def _check_visits(
    instance: Instance, driven: Sequence[_Driven], orders: Sequence[Mapping[int, Order]], faults: list[str]
) -> list[tuple[int, int]]:
    """Return the orders that a carrier could take and no route serves, as a day and a site each."""
    unserved = []
    visits: dict[int | None, dict[int, list[int]]] = {}  # route numbers, by day and customer
    for item in driven:
        for site in (instance.index[stop] for stop in item.route.stops):
            if site in instance.customers:
                visits.setdefault(item.day, {}).setdefault(site, []).append(item.number)
    for index, day in enumerate(instance.calendar):
        today = visits.get(index, {})
        for site in sorted(today.keys() | orders[index].keys()):
            customer, numbers = f"customer {instance.ids[site]}", today.get(site, [])
            listed = ", ".join(map(str, numbers))
            if site not in orders[index]:
                faults.append(f"{customer} has no order{_on(day)}, but is visited by route {listed}")
            elif len(numbers) > 1:
                faults.append(f"{customer} is served {len(numbers)} times{_on(day)}, by routes {listed}")
            elif not numbers and site not in visits.get(None, {}):
                if math.isinf(instance.carrier_cost[site]):
                    faults.append(f"{customer} is not served{_on(day)}")
                else:
                    unserved.append((index, site))
    return unserved


def _check_carriers(
    instance: Instance,
    unserved: Sequence[tuple[int, int]],
    orders: Sequence[Mapping[int, Order]],
    stated: Iterable[CarriedOrder] | None,
    found: Findings,
) -> list[CarriedOrder]:
    """Hold what a plan says of carriers against the orders that its routes leave, and return those."""
    is_listed = dict.fromkeys(unserved, stated is None)
    for order in stated or ():
        name, site = f"by_carrier, {order.id}", instance.index.get(order.id, -1)
        if (day := _named(name, "day", instance.calendar, order.day, found)) is None:
            continue
        on_day = _on(instance.calendar[day])
        if site not in orders[day]:
            found.faults.append(f"{name}: there is no such order{on_day}")
        elif math.isinf(instance.carrier_cost[site]):
            found.faults.append(f"{name}: it has no carrier_cost, so a van must serve it")
        elif is_listed.get((day, site), True):
            cause = "it is listed twice" if (day, site) in is_listed else "a route serves it too"
            found.faults.append(f"{name}: {cause}{on_day}")
        else:
            is_listed[day, site] = True
    found.faults += [
        f"customer {instance.ids[site]} is neither served nor in by_carrier{_on(instance.calendar[day])}"
        for (day, site), listed in is_listed.items()
        if not listed
    ]
    return [CarriedOrder(instance.ids[site], instance.calendar[day].id) for day, site in unserved]


def _check_fleet(
    instance: Instance, driven: Sequence[_Driven], faults: list[str]
) -> tuple[RouteCosts, float]:
    """Count each kind's routes on each day. Return what the routes cost, and the vehicles that are owned."""
    groups: dict[tuple[int, int], list[_Driven]] = {}
    for item in driven:
        groups.setdefault((item.day or 0, item.kind or 0), []).append(item)
    costs, purchases = [RouteCosts(0.0, 0.0, 0.0, 0.0)], [0.0] * len(instance.vehicles)
    for (day_index, kind), items in sorted(groups.items()):
        day, vehicle = instance.calendar[day_index], instance.vehicles[kind]
        count = sum(item.kind is not None and item.day is not None for item in items)
        if vehicle.max_count is not None and count > vehicle.max_count:
            of_kind = "" if vehicle.id is None else f" of {vehicle.label}"
            faults.append(f"{count} routes{of_kind}{_on(day)}, but at most {vehicle.max_count} vehicles")
        costs.append(running_costs(instance, [item.route for item in items], day.weight))
        purchases[kind] = max(purchases[kind], vehicle.purchase_cost * len(items))
    return RouteCosts(*map(math.fsum, zip(*costs, strict=True))), math.fsum(purchases)


def _check_investment(instance: Instance, built: Sequence[int], faults: list[str]) -> float:
    """Hold the stations against the budget and their limit, and return their cost."""
    prices = [float(instance.station_cost[site]) for site in built]
    cost, new = math.fsum(prices), sum(price > 0 for price in prices)
    if cost > instance.budget + TOLERANCE:
        faults.append(f"the stations cost {cost:.10g}, but the budget is {instance.budget:.10g}")
    if instance.max_stations is not None and new > instance.max_stations:
        faults.append(f"the plan builds {new} of the stations, but max_stations is {instance.max_stations}")
    return cost
