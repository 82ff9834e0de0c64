"""Choose stations before routing, as a planner would: a greedy connected cover."""

from collections.abc import Collection

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp_baselines.network import Bools, linked, reach, table
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.swaps import SwapPlacer


def greedy_cover(instance: Instance, clock: Clock) -> list[int]:
    """Stations with which a vehicle could serve any one customer. Free stations are always among them."""
    sites = np.array([0, *instance.stations])
    price = instance.station_cost[sites]
    trips = table(
        lambda site, customer: instance.distances(site, customer) + instance.distances(customer, site),
        sites,
        instance.customers,
        clock,
    )
    covers = trips <= reach(instance)
    hops = table(instance.distances, sites, sites, clock) <= reach(instance)
    hops &= hops.T
    # Among equally good sites, take the one that is nearest to the customers as a whole.
    price = price * (1 + 1e-9 * np.argsort(np.argsort(trips.sum(axis=1))) / len(sites))

    built, added = price == 0, []
    while True:
        clock.check()
        connected = linked(hops, built)
        gain = covers[:, ~covers[connected].any(axis=0)].sum(axis=1)
        path = _best_extension(hops, connected, gain / np.maximum(price, 1e-300), built)
        if not path:
            break
        built[path] = True
        added += path

    covered = covers[connected].any(axis=0)
    for site in sorted(added, key=lambda site: -price[site]):
        built[site] = False
        built[site] = (covered != covers[linked(hops, built)].any(axis=0)).any()
    return _completed(instance, sites[built][1:].tolist(), clock)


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


def _completed(instance: Instance, stations: list[int], clock: Clock) -> list[int]:
    """Add stations for customers that a duration limit or one-way roads put beyond the cover."""
    anywhere = SwapPlacer(instance, clock)
    placer = SwapPlacer(with_stations(instance, stations), clock)
    for customer in instance.customers:
        if placer.place((customer,)) is None:
            trip = anywhere.place((customer,))
            if trip is None:  # it can only be reached past other customers, if at all
                return list(instance.stations)
            stations = sorted({*stations, *(site for site in trip.stops if site in instance.stations)})
            placer = SwapPlacer(with_stations(instance, stations), clock)
    return stations
