"""A plan's routes stop by stop: when the vehicle arrives, what it does there, and how full its battery is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.plan import Plan, Route


class Stop(NamedTuple):
    """One stop. A value is None where the instance has no times, or no limit on the range."""

    number: int  # from 1
    site: int
    id: str
    action: str  # start, deliver, swap, charge or end
    demand: float
    load: float  # on board when leaving
    distance: float  # since the start of the route
    arrival: float | None  # minutes since midnight; without opening hours every vehicle leaves at 0
    wait: float
    departure: float | None
    range_left: float | None  # this and `battery_percent` are on arrival
    battery_percent: float | None
    range_added: float | None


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
        return [stop for stop in self.stops if stop.action in ("swap", "charge")]

    @property
    def is_timed(self) -> bool:
        return self.stops[0].arrival is not None

    @property
    def waiting(self) -> float:
        return sum(stop.wait for stop in self.stops)

    @property
    def lowest_battery(self) -> float | None:
        """In per cent of a full one."""
        return min((s.battery_percent for s in self.stops if s.battery_percent is not None), default=None)


def has_clock(instance: Instance) -> bool:
    """Whether minutes are times of day. Without opening hours, nothing ties a route to the clock."""
    return "windows" in instance.rules


def routes_by_day(instance: Instance, plan: Plan) -> list[list[int]]:
    """For each day of the calendar, the numbers of its routes."""
    days: list[list[int]] = [[] for _ in instance.calendar]
    places = {day.id: place for place, day in enumerate(instance.calendar)}
    for number, route in enumerate(plan.routes, 1):
        days[places.get(route.day, 0)].append(number)  # a route need not name the only day
    return days


def timetables_of(instance: Instance, plan: Plan) -> list[Timetable]:
    """The plan's routes, day by day."""
    kinds, timetables = {kind.id: kind for kind in instance.vehicles}, []
    for day, numbers in zip(instance.calendar, routes_by_day(instance, plan), strict=True):
        sites, demands = instance.orders(day)
        orders = dict(zip(sites.tolist(), demands.tolist(), strict=True))
        for number in numbers:
            route = plan.routes[number - 1]
            vehicle = kinds.get(route.vehicle, instance.vehicles[0])
            timetables.append(
                Timetable(number, route, vehicle, day, _stops(instance, route, vehicle, orders))
            )
    return timetables


def _stops(instance: Instance, route: Route, vehicle: Vehicle, orders: Mapping[int, float]) -> list[Stop]:
    sites = [instance.index[stop] for stop in route.stops]
    driven = [0.0, *instance.distances(sites[:-1], sites[1:]).cumsum().tolist()]
    is_timed = instance.duration_matrix is not None or vehicle.speed is not None
    ends = {0: "start", len(sites) - 1: "end"}
    load, stops = route.load, []
    for at, site in enumerate(sites):
        refill = "charge" if instance.charge_time[site] > 0 else "swap"
        load = max(load - orders.get(site, 0.0), 0.0)
        arrival, wait = route.departure_minute + route.arrival_minutes[at], route.waiting_minutes[at]
        left = route.range_left[at]
        stops.append(
            Stop(
                number=at + 1,
                site=site,
                id=route.stops[at],
                action=ends.get(at, "deliver" if site in orders else refill),
                demand=orders.get(site, 0.0),
                load=load,
                distance=driven[at],
                arrival=arrival if is_timed else None,
                wait=wait,
                departure=arrival + wait + route.stop_minutes[at] if is_timed else None,
                range_left=left,
                battery_percent=100 * left / vehicle.range if left is not None and vehicle.range else None,
                range_added=route.range_added[at],
            )
        )
    return stops
