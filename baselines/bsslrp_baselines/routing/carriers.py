"""Weigh the stations of a cover against the carriers' prices."""

import math
from collections.abc import Collection, Mapping

from bsslrp.model.instance import Instance
from bsslrp_baselines.routing.single_trips import Order, SingleTrips, Trip


def worth_building(instance: Instance, cover: Collection[int], singles: SingleTrips) -> list[int]:
    """Drop stations, dearest first, that cost more than leaving to a carrier the orders that need them."""
    stations = set(cover)
    trips = {order: trip for order in singles.orders if (trip := singles.trip(order, stations))}
    if any(math.isinf(order.price) and order not in trips for order in singles.orders):
        return sorted(stations)  # An order without a trip of its own may need any of them.
    for site in sorted(cover, key=lambda site: -instance.station_price[site]):
        if not instance.station_price[site]:
            break
        fewer = stations - {site}
        tried = {
            order: singles.trip(order, fewer) if site in trip.stations else trip
            for order, trip in trips.items()
        }
        remaining = {order: trip for order, trip in tried.items() if trip}
        lost = {order: trip for order, trip in trips.items() if order not in remaining}
        # The other stations on the way to the same orders are saved too.
        saved = _investment(instance, trips) - _investment(instance, remaining)
        if lost and _worth(instance, lost, remaining) < saved:
            stations, trips = fewer, remaining
    return sorted(stations)


def _investment(instance: Instance, trips: Mapping[Order, Trip]) -> float:
    visited = {site for trip in trips.values() for site in trip.stations}
    return math.fsum(instance.station_price[list(visited)])


def _worth(instance: Instance, lost: Mapping[Order, Trip], remaining: Mapping[Order, Trip]) -> float:
    """What vans might save on the lost orders: each day their prices, less driving that much farther out."""
    if any(math.isinf(order.price) for order in lost):
        return math.inf
    worth = 0.0
    for day in sorted({order.day for order in lost}):
        prices = sum(order.price for order in lost if order.day == day)
        farther = max(_dearest(lost, day) - _dearest(remaining, day), 0)
        worth += instance.calendar[day].weight * max(prices - farther, 0)
    return worth


def _dearest(trips: Mapping[Order, Trip], day: int) -> float:
    return max((trip.cost for order, trip in trips.items() if order.day == day), default=0.0)
