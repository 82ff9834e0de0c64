"""How much a finished route takes at each charger: what its label took, less what it never needs."""

import math
from itertools import pairwise

from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute, places_of
from bsslrp.search.core.label import Label, close_charge, depart, drive, refill_meanwhile
from bsslrp.search.core.segment import NO_LEG, Leg, Segment, gate, join, pause
from bsslrp.search.core.vehicle_type import HUGE, SLACK, reload_minutes, swap_minutes


def with_charges(instance: Instance, route: IndexedRoute) -> IndexedRoute:
    """A route of an instance with partial charging, with the range that it takes at each charger."""
    sites = places_of(instance, route)
    vehicle, day = instance.vehicles[route.vehicle], instance.calendar[route.day]
    if not instance.charge_times(vehicle)[sites[1:-1]].any():
        return route
    factor = day.range_factor
    legs = (factor * instance.range_used(sites[:-1], sites[1:], vehicle, day)).tolist()
    amounts = _amounts_taken(instance, route, sites, legs)
    _trim(amounts, instance.swaps[sites].tolist(), legs, vehicle.usable_range * factor)
    return route._replace(
        charge=[amounts[at] / factor if at in amounts else None for at in range(1, len(legs))]
    )


def least_minutes(instance: Instance, route: IndexedRoute) -> float:
    """The duration of a route that has its charges, at the best departure."""
    sites, vehicle = places_of(instance, route), instance.vehicles[route.vehicle]
    minutes, rates = instance.minutes(sites[:-1], sites[1:], vehicle).tolist(), instance.charge_times(vehicle)
    releases, charges = _releases(instance, route), route.charge or ()
    run = gate(max(instance.hours(vehicle)[0], releases[0]))
    for at, stop in enumerate(_stops(instance, route), 1):
        if at <= len(charges) and (amount := charges[at - 1]):
            charging = swap_minutes(instance, vehicle, sites[at]) + rates.item(sites[at]) * amount
            stop = pause(max(stop.busy, charging))
        run = join(join(run, Leg(0.0, 0.0, minutes[at - 1]), stop), NO_LEG, gate(releases.get(at, -HUGE)))
    return run.duration


def _amounts_taken(
    instance: Instance, route: IndexedRoute, sites: list[int], legs: list[float]
) -> dict[int, float]:
    """What the search's label puts in at each charger, by position. That and `legs` are energy."""
    vehicle, factor = instance.vehicles[route.vehicle], instance.calendar[route.day].range_factor
    reach, label = (vehicle.usable_range + SLACK) * factor, Label.uncompiled()
    minutes = instance.minutes(sites[:-1], sites[1:], vehicle).tolist()
    amounts: dict[int, float] = {}
    releases, rates = _releases(instance, route), instance.charge_times(vehicle)
    depart(label, gate(max(instance.hours(vehicle)[0], releases[0])))
    charger, lacking = 0, 0.0  # the latest station, and what the battery would lack with nothing from it
    for at, (site, stop) in enumerate(zip(sites[1:], _stops(instance, route), strict=True), 1):
        drive(label, Leg(0.0, legs[at - 1], minutes[at - 1]), stop, reach, True)
        lacking += legs[at - 1]
        if instance.swaps[site] or at == len(legs):
            rate = rates.item(site) / factor if at < len(legs) else 0.0
            close_charge(label, rate)
            if charger:
                amounts[charger] = max(0.0, lacking - label.used)
            charger, lacking = at if rate else 0, label.used
            refill_meanwhile(label, rate, stop.busy - swap_minutes(instance, vehicle, site), True)
        if at in releases:
            drive(label, NO_LEG, gate(releases[at]), reach, True)
    return amounts


def _releases(instance: Instance, route: IndexedRoute) -> dict[int, float]:
    """Of each trip, by the position at which it begins."""
    release, start, found = instance.site_values("release", route.day), 0, {0: 0.0}
    for at, site in enumerate(route.sites, 1):
        start = at if site == RELOAD else start
        found[start] = 0.0 if site == RELOAD else max(found[start], release.item(site))
    return found


def _stops(instance: Instance, route: IndexedRoute) -> list[Segment]:
    """After the first. Those that refill have only their fixed minutes."""
    vehicle = instance.vehicles[route.vehicle]
    service, opens, closes = (
        instance.site_values(name, route.day) for name in ("service_time", "earliest", "latest")
    )

    def stop(site: int) -> Segment:
        if site == RELOAD:
            return pause(reload_minutes(instance, vehicle))
        if site not in instance.customers:
            return pause(swap_minutes(instance, vehicle, site))
        return pause(service.item(site))._replace(
            earliest=opens.item(site), latest=min(closes.item(site), HUGE)
        )

    return [*map(stop, route.sites), pause(0.0)]


def _trim(amounts: dict[int, float], refills: list[bool], legs: list[float], reach: float) -> None:
    """From the last charger back, give up the range that is never used. That cannot make a vehicle later."""
    lacking = [0.0]  # on arrival
    for at, leg in enumerate(legs):
        keeps = not refills[at] or at in amounts
        lacking.append(leg + (lacking[at] - amounts.get(at, 0.0) if keeps else 0.0))
    spare = math.inf
    for later, at in pairwise(range(len(legs), -1, -1)):
        spare = min(spare, reach - lacking[later])
        if at in amounts:
            saved = max(0.0, min(amounts[at], spare))
            amounts[at], spare = amounts[at] - saved, spare - saved
        elif refills[at]:
            spare = math.inf
