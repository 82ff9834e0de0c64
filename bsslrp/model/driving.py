"""The checker's walk along one route: first the battery and the load, then the clock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from bsslrp.model.clock import clock_time
from bsslrp.model.instance import TOLERANCE, Day, Instance, Vehicle
from bsslrp.model.plan import Route


@dataclass
class Findings:
    """The broken rules, and remarks on whatever a plan states that has no effect."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Order(NamedTuple):
    """A customer's values on one day. The defaults are those of a stop without an order."""

    demand: float = 0.0
    pickup: float = 0.0
    service_time: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    release: float = 0.0


def orders_on(instance: Instance, day: Day) -> dict[int, Order]:
    """By site."""
    sites = instance.orders(day)[0]
    columns = (instance.site_values(name, day)[sites].tolist() for name in Order._fields)
    return dict(zip(sites.tolist(), map(Order, *columns), strict=True))


@dataclass
class Stop:
    """A stop that names a site. `drive` fills in what happens there."""

    site: int
    label: str  # for messages
    charge: float | None  # as stated, and after `drive` only if it is a part charge
    reloads: bool = False
    order: Order = Order()  # noqa: RUF009 (it is immutable)
    on_board: float = 0.0
    opens: float = 0.0  # its stay begins no sooner
    travel: float = 0.0  # minutes from the stop before
    used: float = 0.0  # range missing from a full battery on arrival
    added: float | None = None
    stay: float = 0.0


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

    def close(self, faults: list[str], rest: float = 0.0) -> None:
        """Report any excess, and start again from `rest`."""
        if self.first_over:
            later = "" if self.latest == self.first_over else f" at {self.latest}"
            faults.append(
                f"{self.route}, {self.first_over}: {self.what} exceeds the {self.limit_name} "
                f"{self.limit:.8g}; it is {self.value:.8g}{later}, over by {self.value - self.limit:.6g}"
            )
        self.value, self.first_over = rest, ""


def drive(
    instance: Instance,
    name: str,
    stops: Sequence[Stop],
    vehicle: Vehicle,
    day: Day,
    orders: Mapping[int, Order],
    found: Findings,
    departure: float | None = None,
) -> Route:
    """Follow one route stop by stop, from this departure or the best. `orders` are those of its day."""
    ids = tuple(instance.ids[stop.site] for stop in stops)
    if len(stops) < 2:
        return Route(ids, 0.0, 0.0, 0.0, (), (), vehicle.id, day.id)

    for stop in stops[1:]:
        stop.order = orders.get(stop.site, stop.order)
        stop.opens = stop.order.earliest
    length = _follow_battery(instance, name, stops, vehicle, day, found)
    reloads = tuple(position for position, stop in enumerate(stops) if stop.reloads)
    for start, end in pairwise([0, *reloads, len(stops)]):
        _follow_trip(name, stops[start:end], vehicle, found.faults)
    if vehicle.max_trips is not None and len(reloads) >= vehicle.max_trips:
        found.faults.append(f"{name}: makes {len(reloads) + 1} trips, but max_trips is {vehicle.max_trips}")

    departure = _departure(instance, name, stops, vehicle, departure, found.faults)
    clock = _Gauge(name, "duration", "max_duration", vehicle.max_duration)
    arrivals, waits = [0.0], [0.0]
    for stop in stops[1:]:
        clock.add(stop.travel, stop.label)
        arrivals.append(clock.value)
        waits.append(max(stop.opens - departure - clock.value, 0.0))
        clock.add(waits[-1] + stop.stay, stop.label)
    minutes = clock.value
    clock.close(found.faults)
    return Route(
        stops=ids,
        load=sum((stop.order.demand for stop in stops), 0.0),
        length=length,
        minutes=minutes,
        arrival_minutes=tuple(arrivals),
        range_left=tuple(
            None if math.isinf(vehicle.range) else max(vehicle.range - stop.used, 0.0) for stop in stops
        ),
        vehicle=vehicle.id,
        day=day.id,
        depot=instance.ids[vehicle.depot],
        departure_minute=departure,
        charge=tuple(stop.charge for stop in stops),
        waiting_minutes=tuple(waits),
        stop_minutes=tuple(stop.stay for stop in stops),
        range_added=tuple(stop.added for stop in stops),
        reloads=reloads,
        on_board=tuple(stop.on_board for stop in stops),
    )


def _follow_trip(name: str, trip: Sequence[Stop], vehicle: Vehicle, faults: list[str]) -> None:
    """Fill in the load on board from a trip's loading on, and when that loading can begin."""
    loading, *stops = trip
    loading.opens = max(stop.order.release for stop in trip) - loading.stay
    deliveries = _Gauge(name, "load", "capacity", vehicle.capacity)
    for stop in stops:
        if stop.order.demand:
            deliveries.add(stop.order.demand, stop.label)
    to_deliver, collected, is_over = deliveries.value, 0.0, bool(deliveries.first_over)
    loading.on_board = to_deliver
    deliveries.close(faults)
    for stop in stops:
        to_deliver, collected = to_deliver - stop.order.demand, collected + stop.order.pickup
        stop.on_board = collected + (to_deliver if to_deliver > TOLERANCE else 0.0)
        if not is_over and stop.on_board > vehicle.capacity + TOLERANCE:
            is_over = True
            faults.append(
                f"{name}, {stop.label}: after the pickup the load is {stop.on_board:.8g}, but the capacity "
                f"is {vehicle.capacity:.8g}; over by {stop.on_board - vehicle.capacity:.6g}"
            )


def _follow_battery(
    instance: Instance, name: str, stops: Sequence[Stop], vehicle: Vehicle, day: Day, found: Findings
) -> float:
    """Fill in each stop's travel, battery and stay, and return the route's length."""
    sites = [stop.site for stop in stops]
    legs = instance.distances(sites[:-1], sites[1:]).tolist()
    travel = instance.minutes(sites[:-1], sites[1:], vehicle).tolist()
    taken = instance.range_used(sites[:-1], sites[1:], vehicle, day).tolist()
    is_plain = taken == legs and all(stop.charge is None for stop in stops)
    what = "distance since a full battery" if is_plain else "the range taken from the battery"
    used = _Gauge(name, what, "range less its reserve," if vehicle.reserve else "range", vehicle.usable_range)
    length = 0.0
    for position, stop in enumerate(stops):
        if position and math.isinf(legs[position - 1]):
            origin = instance.ids[sites[position - 1]]
            found.faults.append(f"{name}, {stop.label}: there is no road from {origin}")
        elif position:
            length += legs[position - 1]
            used.add(taken[position - 1], stop.label)
            stop.travel = travel[position - 1]
        stop.used = used.value
        is_refill = instance.swaps[stop.site] if stop.reloads else stop.site not in instance.customers
        if is_refill and 0 < position < len(stops) - 1:
            added = _refill(instance, f"{name}, {stop.label}", stop, vehicle, found)
            used.close(found.faults, stop.used - added)
        else:
            if stop.charge:
                found.notes.append(f"{name}, {stop.label}: the charge is ignored, as no van charges here")
            stop.charge, stop.stay = None, stop.order.service_time
        if stop.reloads:
            stop.stay = max(stop.stay, vehicle.reload_time)
    used.close(found.faults)
    return length


def _refill(instance: Instance, place: str, stop: Stop, vehicle: Vehicle, found: Findings) -> float:
    """Swap or charge at a station or depot, and return the range put in."""
    if not instance.swaps[stop.site]:
        found.faults.append(f"{place}: the depot has no station, so a route cannot pass it")
    rate, own_time = instance.charge_times(vehicle).item(stop.site), instance.swap_time.item(stop.site)
    if stop.charge is not None and (not rate or instance.charging == "full"):
        if abs(stop.charge - stop.used) > TOLERANCE:
            cause = "charging is 'full'" if rate else "this is a swap"
            found.notes.append(f"{place}: {cause}, so the battery is filled whatever the charge says")
        stop.charge = None
    added = stop.used if stop.charge is None else stop.charge
    if added > stop.used + TOLERANCE:
        found.faults.append(f"{place}: a charge of {added:.8g}, but the battery has room for {stop.used:.8g}")
        added = stop.used
    elif added < -TOLERANCE:
        found.faults.append(f"{place}: a charge of {added:.8g}, which is below 0")
        added = 0.0
    stop.added = added
    stop.stay = float(vehicle.swap_time if math.isnan(own_time) else own_time) + rate * added
    return added


def _departure(
    instance: Instance,
    name: str,
    stops: Sequence[Stop],
    vehicle: Vehicle,
    stated: float | None,
    faults: list[str],
) -> float:
    """Report the stops that even the earliest start reaches too late, and choose when to leave unless stated.

    Leaving later takes away waiting, until either none is left or some stop is reached only just in time.
    """
    first = max(instance.hours(vehicle)[0], stops[0].opens)
    if stated is not None and stated < first - TOLERANCE:
        faults.append(f"{name}: it leaves at {clock_time(stated)}, but cannot before {clock_time(first)}")
    first = first if stated is None else stated
    back_by = min(instance.latest.item(stops[-1].site), vehicle.latest)
    now, waited, can_delay, is_late = first, 0.0, math.inf, False
    for stop in stops[1:]:
        now += stop.travel
        is_home = stop is stops[-1] and stop.site not in instance.customers
        closes = back_by if is_home else stop.order.latest  # a depot's hours do not limit a swap there
        if now > closes + TOLERANCE:
            is_late = True
            limit = "shift ends" if is_home and closes == vehicle.latest else "time window closes"
            faults.append(
                f"{name}, {stop.label}: the van arrives at {clock_time(now)} at the earliest, but its "
                f"{limit} at {clock_time(closes)}; late by {now - closes:.6g} minutes"
            )
        can_delay = min(can_delay, waited + closes - now)
        waited += max(stop.opens - now, 0.0)
        now = max(now, stop.opens) + stop.stay
    return first if is_late or stated is not None else first + max(min(waited, can_delay), 0.0)
