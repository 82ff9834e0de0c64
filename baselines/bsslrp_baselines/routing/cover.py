"""Choose stations before routing, as a planner would: a greedy connected cover."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

import numpy as np

from bsslrp.model.diagnosis.hills import slope_of
from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.network import Bools, is_available, linked, table
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.carriers import worth_building
from bsslrp_baselines.routing.single_trips import SingleTrips


def affordable_cover(instance: Instance, clock: Clock) -> list[int]:
    """The greedy cover, or a leaner set if that breaks the budget or `max_stations`."""
    cover = greedy_cover(instance, clock)
    if not (cause := excess(instance, cover)):
        return cover
    counted = replace(
        instance, station_cost=np.sign(instance.station_cost), daily_cost=0 * instance.daily_cost
    )
    by_number = greedy_cover(counted, clock)
    trips = SingleTrips(instance, clock)
    for start in (cover, by_number, instance.stations):
        stations = set(start)
        for site in sorted(start, key=lambda site: -instance.station_cost[site]):
            if instance.station_cost[site] and trips.serve_all(stations - {site}):
                stations.remove(site)
            if not excess(instance, stations):
                return sorted(stations)
    raise GaveUpError(f"those of the greedy cover {cause}")


def excess(instance: Instance, stations: Collection[int]) -> str:
    """How these stations together break the limits on the investment. Empty if they do not."""
    prices = instance.station_cost[list(stations)]
    if (cost := math.fsum(prices)) > instance.budget + TOLERANCE:
        return f"cost {cost:.10g}, which is above the budget of {instance.budget:.10g}"
    if instance.max_stations is not None and (count := np.count_nonzero(prices)) > instance.max_stations:
        return f"are {count} to build, but max_stations is {instance.max_stations}"
    return ""


def greedy_cover(instance: Instance, clock: Clock) -> list[int]:
    """Stations with which a vehicle could serve any one order, unless its carrier is cheaper.

    A station counts with its upkeep. Those that cost nothing at all are always among them.
    """
    groups = _kinds_to_rely_on(instance)
    if not groups:
        return []
    depots = sorted({instance.vehicles[kind].depot for kind in groups[0]})
    sites = np.array([*depots, *(site for site in np.flatnonzero(instance.swaps) if site not in depots)])
    sources = np.arange(len(sites)) < len(depots)
    vehicle = max((instance.vehicles[kind] for kind in groups[0]), key=lambda kind: kind.usable_range)
    coldest = np.full(instance.num_sites, np.inf)
    for day in instance.calendar:
        np.minimum.at(coldest, instance.orders(day)[0], day.range_factor)
    customers = np.flatnonzero(np.isfinite(coldest))
    reach = np.minimum(vehicle.usable_range * coldest[customers] + TOLERANCE, 1e300)
    legs: Callable[..., Floats] = partial(slope_of(instance, vehicle, coldest.min()).legs, instance)
    trips = table(lambda site, customer: legs(site, customer) + legs(customer, site), sites, customers, clock)
    hops = table(legs, sites, sites, clock) <= reach.min(initial=1e300)
    # Among equally good sites, take the one that is nearest to the customers as a whole.
    remoteness = np.argsort(np.argsort(trips.sum(axis=1))) / len(sites)
    price = instance.station_price[sites] * (1 + 1e-9 * remoteness)
    built = _connected_cover(trips <= reach, hops & hops.T, price, sources, clock)
    stations = {site for site in sites[built].tolist() if site in instance.stations}
    singles = SingleTrips(instance, clock)
    cover = singles.complete(stations, groups)
    return worth_building(instance, cover, singles) if "site.carrier_cost" in instance.rules else cover


def _kinds_to_rely_on(instance: Instance) -> list[list[int]]:
    """Groups of kinds, in the order in which the cover tries them for a customer.

    The kinds without a limit on their number come first. Of the others, all may be needed, so the cover is
    made for the shortest range that will do.
    """
    groups: dict[float, list[int]] = {}
    for kind, vehicle in enumerate(instance.vehicles):
        if is_available(instance, vehicle):
            groups.setdefault(-1 if vehicle.max_count is None else vehicle.usable_range, []).append(kind)
    return [groups[key] for key in sorted(groups)]


def _connected_cover(covers: Bools, hops: Bools, price: Floats, sources: Bools, clock: Clock) -> Bools:
    """Add the sites that cover most for their price, and then drop those that have become needless."""
    built, added = price == 0, []
    while True:
        clock.check()
        connected = linked(hops, built, sources)
        gain = covers[:, ~covers[connected].any(axis=0)].sum(axis=1)
        path = _best_extension(hops, connected, gain / np.maximum(price, 1e-300), built)
        if not path:
            break
        built[path] = True
        added += path
    covered = covers[connected].any(axis=0)
    for site in sorted(added, key=lambda site: -price[site]):
        built[site] = False
        built[site] = (covered != covers[linked(hops, built, sources)].any(axis=0)).any()
    result: Bools = built
    return result


def with_stations(instance: Instance, stations: Collection[int]) -> Instance:
    """The instance with only these candidates."""
    return instance.without(set(instance.stations).difference(stations))


def _best_extension(hops: Bools, connected: Bools, merit: Floats, built: Bools) -> list[int]:
    """The best of the useful sites that are fewest hops away, and the unbuilt sites that lead to it."""
    layers, seen = [connected], connected
    while not (merit[layers[-1]] > 0).any():
        layers.append(hops[layers[-1]].any(axis=0) & ~seen)
        seen = seen | layers[-1]
        if not layers[-1].any():
            return []
    path = [int(np.argmax(merit * layers[-1]))]
    for layer in reversed(layers[1:-1]):
        before = np.flatnonzero(layer & hops[path[-1]])
        path.append(int(before[np.argmax(built[before])]))
    return [site for site in path if not built[site]]
