"""A plan's routes stop by stop: when the vehicle arrives, what it does there, and how full its battery is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from bsslrp.model.driving import Order, orders_on
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.plan import CarriedOrder, Plan, Route
from bsslrp.model.refills import refill_at

_NO_ORDER = Order()


class Stop(NamedTuple):
    """One stop. A value is None where the instance has no times, or no limit on the range."""

    number: int  # from 1
    site: int
    id: str
    action: str  # start, deliver, swap, charge, reload or end
    refill: str | None  # swap or charge, which may also happen during a reload
    trip: int  # from 1; a reload begins the next one
    order: Order
    load: float  # on board when leaving
    distance: float  # since the start of the route
    arrival: float | None  # minutes since midnight; without any time of day, the day begins at 0
    wait: float
    departure: float | None
    range_left: float | None  # this and `battery_percent` are on arrival
    battery_percent: float | None
    range_added: float | None
    fee: float  # for the swap or charge


class Carried(NamedTuple):
    """An order that a carrier takes, and what that costs on one such day."""

    site: int
    id: str
    order: Order
    cost: float


@dataclass(frozen=True)
class Timetable:
    """A route with its kind of vehicle, its day and its stops."""

    number: int  # in the plan, from 1
    route: Route
    vehicle: Vehicle
    day: Day
    stops: Sequence[Stop]

    @property
    def deliveries(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.action == "deliver"]

    @property
    def refills(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.refill]

    @property
    def trips(self) -> list[list[Stop]]:
        """The stops of each trip, from its loading on."""
        return [list(stops) for _, stops in groupby(self.stops, lambda stop: stop.trip)]

    @property
    def fullest_loads(self) -> list[float]:
        """The most that is on board on each trip, which is what the capacity limits."""
        return [max(stop.load for stop in trip) for trip in self.trips]

    @property
    def pickup(self) -> float:
        return sum(stop.order.pickup for stop in self.stops)

    @property
    def is_timed(self) -> bool:
        return self.stops[0].arrival is not None

    @property
    def waiting(self) -> float:
        return sum(stop.wait for stop in self.stops)

    @property
    def kwh_used(self) -> float | None:
        if (left := self.stops[-1].range_left) is None:
            return None
        return self.kwh(self.vehicle.range - left + sum(stop.range_added or 0 for stop in self.stops))

    def kwh(self, amount: float | None) -> float | None:
        """An amount of range as energy, if the vehicle has a battery."""
        consumption = self.vehicle.consumption
        return None if amount is None or consumption is None else amount * consumption

    @property
    def lowest_battery(self) -> float | None:
        """In per cent of a full one."""
        return min((s.battery_percent for s in self.stops if s.battery_percent is not None), default=None)


def routes_by_day(instance: Instance, plan: Plan) -> list[list[int]]:
    """For each day of the calendar, the numbers of its routes."""
    return _by_day(instance, plan.routes)


def timetables_of(instance: Instance, plan: Plan) -> list[Timetable]:
    """The plan's routes, day by day."""
    kinds, timetables = {kind.id: kind for kind in instance.vehicles}, []
    for day, numbers in zip(instance.calendar, routes_by_day(instance, plan), strict=True):
        orders = orders_on(instance, day)
        for number in numbers:
            route = plan.routes[number - 1]
            vehicle = kinds.get(route.vehicle, instance.vehicles[0])
            timetables.append(
                Timetable(number, route, vehicle, day, _stops(instance, route, vehicle, orders))
            )
    return timetables


def carried_by_day(instance: Instance, plan: Plan) -> list[list[Carried]]:
    """For each day of the calendar, the orders that a carrier takes."""
    days = []
    for day, numbers in zip(instance.calendar, _by_day(instance, plan.by_carrier), strict=True):
        orders = orders_on(instance, day) if numbers else {}
        sites = [instance.index[plan.by_carrier[number - 1].id] for number in numbers]
        days.append(
            [Carried(at, instance.ids[at], orders[at], instance.carrier_cost.item(at)) for at in sites]
        )
    return days


def _by_day(instance: Instance, items: Sequence[Route | CarriedOrder]) -> list[list[int]]:
    days: list[list[int]] = [[] for _ in instance.calendar]
    places = {day.id: place for place, day in enumerate(instance.calendar)}
    for number, item in enumerate(items, 1):
        days[places.get(item.day, 0)].append(number)  # the only day need not be named
    return days


def _stops(instance: Instance, route: Route, vehicle: Vehicle, orders: Mapping[int, Order]) -> list[Stop]:
    sites = [instance.index[stop] for stop in route.stops]
    driven = [0.0, *instance.distances(sites[:-1], sites[1:]).cumsum().tolist()]
    is_timed = instance.duration_matrix is not None or vehicle.speed is not None
    at_depot = {0: "start", len(sites) - 1: "end"} | dict.fromkeys(route.reloads, "reload")
    stops = []
    for at, site in enumerate(sites):
        refill = refill_at(instance, route, at)
        arrival, wait = route.departure_minute + route.arrival_minutes[at], route.waiting_minutes[at]
        left = route.range_left[at]
        stops.append(
            Stop(
                number=at + 1,
                site=site,
                id=route.stops[at],
                action=at_depot.get(at, refill or "deliver"),
                refill=refill,
                trip=route.trip_at(at),
                order=orders.get(site, _NO_ORDER),
                load=route.on_board[at],
                distance=driven[at],
                arrival=arrival if is_timed else None,
                wait=wait,
                departure=arrival + wait + route.stop_minutes[at] if is_timed else None,
                range_left=left,
                battery_percent=100 * left / vehicle.range if left is not None and vehicle.range else None,
                range_added=route.range_added[at] if refill else None,
                fee=instance.stop_cost.item(site) if refill else 0.0,
            )
        )
    return stops
