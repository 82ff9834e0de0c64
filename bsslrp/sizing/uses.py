"""When a route may leave, and what it then takes up at the sites where it refills."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from bsslrp.model.driving import Order, orders_on
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.plan import Plan, Route
from bsslrp.model.refills import refill_at

MEASURES = BAYS, PACKS, POWER = range(3)  # in the order in which they are made least
MINUTES_A_DAY = 1440

Limit = tuple[int, int]  # a measure and a site


class Use(NamedTuple):
    """So much of a measure, which a route takes up at a site for some minutes."""

    limit: Limit
    amount: float
    minutes: float
    after: float  # the least minutes from the departure to its beginning
    not_before: float  # a minute since midnight, where the van has had to wait on its way

    def begins(self, departure: float) -> float:
        return max(departure + self.after, self.not_before)


@dataclass(frozen=True)
class Outing:
    """A route, and the departures at which it keeps every rule and its cost."""

    index: int  # among the plan's routes
    usual: float  # the checker's departure
    first: float
    last: float
    uses: Sequence[Use]


class _Stop(NamedTuple):
    busy: float  # the minutes to it, without any waiting
    opens: float  # for its customer, or for the goods of its trip
    closes: float


def outings_by_day(instance: Instance, plan: Plan) -> list[list[Outing]]:
    """For each day of the calendar, the routes that refill. The plan has the checker's own departures."""
    kinds = {kind.id: kind for kind in instance.vehicles}
    days = {day.id: (day, orders_on(instance, day)) for day in instance.calendar}
    outings: dict[str | None, list[Outing]] = {day: [] for day in days}
    for index, route in enumerate(plan.routes):
        vehicle, (day, orders) = kinds[route.vehicle], days[route.day]
        stops = _stops(instance, route, orders)
        first, last = _departures(instance, route, vehicle, day, stops)
        if uses := list(_uses(instance, route, vehicle, stops, first)):
            outings[route.day].append(Outing(index, route.departure_minute, first, last, uses))
    return list(outings.values())


def _departures(
    instance: Instance, route: Route, vehicle: Vehicle, day: Day, stops: Sequence[_Stop]
) -> tuple[float, float]:
    """Each minute sooner than the usual departure is a minute more of waiting. Later never adds any."""
    usual, (opens, closes) = route.departure_minute, instance.hours(vehicle)
    is_paid = vehicle.cost_per_hour * day.weight > 0
    spare = 0.0 if is_paid else vehicle.max_duration - route.minutes
    first = max(opens, stops[0].opens, usual - spare)
    # Without a closing time, the van must still be back for its next day.
    back_by = closes if math.isfinite(closes) else opens + MINUTES_A_DAY
    last = min(back_by - stops[-1].busy, *(stop.closes - stop.busy for stop in stops))
    return min(first, usual), max(last, usual)


def _stops(instance: Instance, route: Route, orders: Mapping[int, Order]) -> list[_Stop]:
    own = [orders.get(instance.index[stop], Order()) for stop in route.stops]
    openings = [order.earliest for order in own]
    for start, end in pairwise([0, *route.reloads, len(own)]):
        openings[start] = max(order.release for order in own[start:end]) - route.stop_minutes[start]
    waited = accumulate(route.waiting_minutes[:-1], initial=0.0)
    busy = (arrival - before for arrival, before in zip(route.arrival_minutes, waited, strict=True))
    return list(map(_Stop, busy, openings, (order.latest for order in own)))


def _uses(
    instance: Instance, route: Route, vehicle: Vehicle, stops: Sequence[_Stop], first: float
) -> Iterator[Use]:
    """A van holds its bay for the whole stop. A figure whose inputs are missing gets no use."""
    rates, start = instance.charge_times(vehicle), first
    for at, (busy, opens, _) in enumerate(stops):
        start = max(start, opens - busy)  # the departure that would get here without waiting
        if not (refill := refill_at(instance, route, at)):
            continue
        site, added = instance.index[route.stops[at]], route.range_added[at] or 0.0
        yield Use((BAYS, site), 1, route.stop_minutes[at], busy, start + busy)
        minutes, delay = instance.recharge_time.item(site), 0.0
        if refill == "charge":
            minutes, own = rates.item(site) * added, instance.swap_time.item(site)
            delay = vehicle.swap_time if math.isnan(own) else own
        elif not math.isnan(minutes):
            yield Use((PACKS, site), 1, minutes, busy, start + busy)
        if vehicle.consumption and minutes > 0:
            kw = 60 * added * vehicle.consumption / minutes
            yield Use((POWER, site), kw, minutes, busy + delay, start + busy + delay)
