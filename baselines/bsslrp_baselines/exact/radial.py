"""A bound on the routes that needs one distance per customer and direction, for instances of any size."""

import numpy as np

from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.network import fewest_vehicles
from bsslrp_baselines.progress import Clock


def vehicles_bound(instance: Instance) -> float:
    """The fixed cost of the vehicles that the demand needs."""
    return instance.vehicle.fixed_cost * fewest_vehicles(instance)


def radial_bound(instance: Instance, clock: Clock) -> float:
    """A lower bound on the routes' cost, since each is at least the way to its farthest customer and back.

    The sum of those ways is least if the farthest demand is loaded first, as if demands could be split.
    """
    vehicle, customers = instance.vehicle, list(instance.customers)
    trips = (_from_depot(instance, clock, outward=True) + _from_depot(instance, clock, outward=False))[
        customers
    ]
    if np.isinf(trips).any():
        return np.inf
    order = np.argsort(-trips)
    loaded = np.cumsum(instance.demand[customers][order])
    vehicles = np.maximum(np.ceil(loaded / (vehicle.capacity + TOLERANCE) - 1e-9), 1)
    length = float(trips[order] @ np.diff(vehicles, prepend=0))
    return vehicles_bound(instance) + vehicle.cost_per_distance * length


def _from_depot(instance: Instance, clock: Clock, *, outward: bool) -> Floats:
    """Shortest paths from or to the depot, by Dijkstra's method on one row at a time."""
    sites = np.arange(instance.num_sites)
    if instance.is_metric:
        return instance.distances(0, sites)
    shortest, is_settled = np.where(sites == 0, 0.0, np.inf), np.zeros(len(sites), dtype=bool)
    for _ in sites:
        clock.check()
        site = int(np.argmin(np.where(is_settled, np.inf, shortest)))
        is_settled[site] = True
        legs = instance.distances(site, sites) if outward else instance.distances(sites, site)
        shortest = np.minimum(shortest, shortest[site] + legs)
    return shortest
