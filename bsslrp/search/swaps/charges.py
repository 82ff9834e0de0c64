"""How much a finished route takes at each charger: what its label took, less what it never needs."""

import math
from itertools import pairwise

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.core.label import Label, close_charge, depart, drive, refill
from bsslrp.search.core.segment import Leg, Segment, pause
from bsslrp.search.core.vehicle_type import HUGE, SLACK


def with_charges(instance: Instance, route: IndexedRoute) -> IndexedRoute:
    """A route of an instance with partial charging, with the range that it takes at each charger."""
    if not instance.charge_time[list(route.sites)].any():
        return route
    vehicle, factor = instance.vehicles[route.vehicle], instance.calendar[route.day].range_factor
    sites = [vehicle.depot, *route.sites, vehicle.depot]
    legs = instance.distances(sites[:-1], sites[1:]).tolist()
    amounts = _amounts_taken(instance, route, sites, legs)
    _trim(amounts, [site in instance.customers for site in sites], legs, vehicle.usable_range * factor)
    return route._replace(
        charge=[amounts[at] / factor if at in amounts else None for at in range(1, len(legs))]
    )


def _amounts_taken(
    instance: Instance, route: IndexedRoute, sites: list[int], legs: list[float]
) -> dict[int, float]:
    """The distance put in at each charger, by position, as the search's label decides it."""
    vehicle, factor = instance.vehicles[route.vehicle], instance.calendar[route.day].range_factor
    reach, label = (vehicle.usable_range + SLACK) * factor, Label.uncompiled()
    minutes = instance.minutes(sites[:-1], sites[1:], vehicle).tolist()
    amounts: dict[int, float] = {}
    depart(label, pause(0.0)._replace(earliest=instance.earliest.item(vehicle.depot)))
    charger, lacking = 0, 0.0  # the latest station, and what the battery would lack with nothing from it
    for at, site in enumerate(sites[1:], 1):
        leg = Leg(legs[at - 1], legs[at - 1], minutes[at - 1])
        drive(label, leg, _stop(instance, site, vehicle.swap_time), reach, True)
        lacking += leg.energy
        if site in instance.customers:
            continue
        rate = instance.charge_time.item(site) / factor if at < len(legs) else 0.0
        close_charge(label, rate)
        if charger:
            amounts[charger] = max(0.0, lacking - label.used)
        refill(label, rate, True)
        charger, lacking = at if rate else 0, label.used
    return amounts


def _stop(instance: Instance, site: int, swap_time: float) -> Segment:
    if site not in instance.customers:
        own_time = instance.swap_time.item(site)
        return pause(swap_time if math.isnan(own_time) else own_time)
    opens, closes = instance.earliest.item(site), min(instance.latest.item(site), HUGE)
    return pause(instance.service_time.item(site))._replace(earliest=opens, latest=closes)


def _trim(amounts: dict[int, float], is_customer: list[bool], legs: list[float], reach: float) -> None:
    """From the last charger back, give up the range that is never used. That cannot make a vehicle later."""
    lacking = [0.0]  # on arrival
    for at, leg in enumerate(legs):
        keeps = is_customer[at] or at in amounts
        lacking.append(leg + (lacking[at] - amounts.get(at, 0.0) if keeps else 0.0))
    spare = math.inf
    for later, at in pairwise(range(len(legs), -1, -1)):
        spare = min(spare, reach - lacking[later])
        if at in amounts:
            saved = max(0.0, min(amounts[at], spare))
            amounts[at], spare = amounts[at] - saved, spare - saved
        elif not is_customer[at]:
            spare = math.inf
