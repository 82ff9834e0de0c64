"""The checker's walk along one route: first the battery and the load, then the clock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bsslrp.model.clock import clock_time
from bsslrp.model.instance import TOLERANCE, Day, Instance, Vehicle
from bsslrp.model.plan import Route


@dataclass
class Findings:
    """The broken rules, and remarks on whatever a plan states that has no effect."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class Stop:
    """A stop that names a site. `drive` fills in what happens there."""

    site: int
    label: str  # for messages
    charge: float | None  # as stated, and after `drive` only if it is a part charge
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
    orders: Mapping[int, float],
    found: Findings,
) -> Route:
    """Follow one route stop by stop. `orders` has the day's demands by site."""
    ids = tuple(instance.ids[stop.site] for stop in stops)
    if len(stops) < 2:
        return Route(ids, 0.0, 0.0, 0.0, (), (), vehicle.id, day.id)

    length = _follow_battery(instance, name, stops, vehicle, day, found)
    load = _Gauge(name, "load", "capacity", vehicle.capacity)
    for stop in stops[1:]:
        if stop.site in orders:
            load.add(orders[stop.site], stop.label)
    total_load = load.value
    load.close(found.faults)

    departure = _best_departure(instance, name, stops, vehicle, found.faults)
    clock = _Gauge(name, "duration", "max_duration", vehicle.max_duration)
    arrivals, waits = [0.0], [0.0]
    for stop in stops[1:]:
        clock.add(stop.travel, stop.label)
        arrivals.append(clock.value)
        opens = float(instance.earliest[stop.site]) if stop.site in instance.customers else 0.0
        waits.append(max(opens - departure - clock.value, 0.0))
        clock.add(waits[-1] + stop.stay, stop.label)
    minutes = clock.value
    clock.close(found.faults)
    return Route(
        stops=ids,
        load=total_load,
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
    )


def _follow_battery(
    instance: Instance, name: str, stops: Sequence[Stop], vehicle: Vehicle, day: Day, found: Findings
) -> float:
    """Fill in each stop's travel, battery and stay, and return the route's length."""
    sites = [stop.site for stop in stops]
    legs = instance.distances(sites[:-1], sites[1:]).tolist()
    travel = instance.minutes(sites[:-1], sites[1:], vehicle).tolist()
    is_plain = day.range_factor == 1 and all(stop.charge is None for stop in stops)
    what = "distance since a full battery" if is_plain else "the range taken from the battery"
    used = _Gauge(name, what, "range less its reserve," if vehicle.reserve else "range", vehicle.usable_range)
    length = 0.0
    for position, stop in enumerate(stops):
        if position and math.isinf(legs[position - 1]):
            origin = instance.ids[sites[position - 1]]
            found.faults.append(f"{name}, {stop.label}: there is no road from {origin}")
        elif position:
            length += legs[position - 1]
            used.add(legs[position - 1] / day.range_factor, stop.label)
            stop.travel = travel[position - 1]
        stop.used = used.value
        if stop.site not in instance.customers and 0 < position < len(stops) - 1:
            added = _refill(instance, f"{name}, {stop.label}", stop, vehicle, found)
            used.close(found.faults, stop.used - added)
        else:
            if stop.charge:
                found.notes.append(f"{name}, {stop.label}: the charge is ignored, as no van charges here")
            stop.charge, stop.stay = None, float(instance.service_time[stop.site])
    used.close(found.faults)
    return length


def _refill(instance: Instance, place: str, stop: Stop, vehicle: Vehicle, found: Findings) -> float:
    """Swap or charge at a station or depot, and return the range put in."""
    if not instance.swaps[stop.site]:
        found.faults.append(f"{place}: the depot has no station, so a route cannot pass it")
    rate, own_time = float(instance.charge_time[stop.site]), float(instance.swap_time[stop.site])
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


def _best_departure(
    instance: Instance, name: str, stops: Sequence[Stop], vehicle: Vehicle, faults: list[str]
) -> float:
    """Report the stops that even the earliest start reaches too late, and choose when to leave.

    Leaving later takes away waiting, until either none is left or some stop is reached only just in time.
    """
    first = float(instance.earliest[vehicle.depot])
    now, waited, can_delay, is_late = first, 0.0, math.inf, False
    for stop in stops[1:]:
        now += stop.travel
        if stop.added is None:  # a depot's hours do not limit a swap there
            opens, closes = float(instance.earliest[stop.site]), float(instance.latest[stop.site])
            if now > closes + TOLERANCE:
                is_late = True
                faults.append(
                    f"{name}, {stop.label}: the van arrives at {clock_time(now)} at the earliest, but its "
                    f"time window closes at {clock_time(closes)}; late by {now - closes:.6g} minutes"
                )
            can_delay = min(can_delay, waited + closes - now)
            waited += max(opens - now, 0.0)
            now = max(now, opens)
        now += stop.stay
    return first if is_late else first + max(min(waited, can_delay), 0.0)
