"""Seeded tiny instances that mix all the rules of the model. About one in six has no plan."""

import math
from dataclasses import replace

import numpy as np

from bsslrp.model.instance import Instance, Vehicle

KINDS = ("euclidean", "euclidean-rounded", "haversine", "matrix", "matrix")


def random_instance(seed, customers=6):
    """An instance of `customers` customers and up to four candidates. The seed decides the rest."""
    rng = np.random.default_rng(seed)
    stations = int(rng.choice([0, 2, 3, 3, 4, 4, 4, 4]))
    kind = str(rng.choice(KINDS))
    points = _points(rng, customers, stations)

    def column(at_customers, at_stations):
        return np.concatenate([[0], np.zeros(customers) + at_customers, np.zeros(stations) + at_stations])

    demand = rng.integers(1, 10, customers) * rng.choice([1, 1, 0.1, 0.37]) * (rng.random(customers) > 0.15)
    price = rng.integers(5, 80, stations) * (rng.random(stations) > 0.2)
    instance = Instance(
        name=f"random-{seed}",
        ids=("depot", *(f"c{n + 1}" for n in range(customers)), *(f"s{n + 1}" for n in range(stations))),
        num_customers=customers,
        vehicle=Vehicle(speed=float(rng.choice([30, 47.5, 60]))),
        demand=column(demand, 0),
        service_time=column(rng.integers(0, 20, customers) * rng.choice([0, 1, 0.75]), 0),
        station_cost=column(0, price),
        coordinates=points / 111 + (-73, 7) if kind == "haversine" else points,
        distance=kind,
        distance_matrix=road_matrix(rng, points) if kind == "matrix" else None,
        duration_matrix=road_matrix(rng, points) if rng.random() < 0.25 else None,
        depot_swaps=bool(rng.random() < 0.7),
    )
    return replace(instance, vehicle=_vehicle(rng, instance))


def _points(rng, customers, stations):
    """Sites spread around the depot, or along a corridor, where far customers need chains of swaps."""
    size = 1 + customers + stations
    if rng.random() < 0.5:
        points = rng.uniform(-50, 50, (size, 2))
    else:
        points = rng.uniform((-15, -12), (150, 12), (size, 2))
        points[1 + customers :, 0] = 150 * (np.arange(stations) + rng.uniform(0.8, 1.2)) / (stations + 0.7)
    points[0] = 0
    if stations and rng.random() < 0.25:
        points[-1] = points[customers]
    return points.round(int(rng.choice([0, 3])))


def road_matrix(rng, points):
    """An asymmetric matrix, often far from metric, and often with missing roads."""
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    spread = rng.choice([0.05, 0.3, 0.7])
    matrix = (straight * rng.uniform(1 - spread, 1 + spread, straight.shape)).round(int(rng.choice([0, 2])))
    matrix[rng.random(matrix.shape) < rng.choice([0, 0.1, 0.3])] = math.inf
    np.fill_diagonal(matrix, 0)
    return matrix


def _vehicle(rng, instance):
    """Limits drawn close to what the sites need, so that they bind."""
    sites = np.arange(instance.num_sites)
    distances = instance.distances(sites[:, None], sites)
    swap_sites = [0, *instance.stations]
    round_trips = (distances[swap_sites].min(axis=0) + distances[:, swap_sites].min(axis=1))[1:]
    needed_range = max(_largest(round_trips), _largest(np.sort(distances[0, swap_sites])[:2]), 1)
    day = _largest(instance.minutes(0, sites) + instance.minutes(sites, 0) + instance.service_time)
    total = instance.demand.sum()
    capacity = max(instance.demand.max(), round(total * rng.uniform(0.25, 0.9), 1), 0.1)
    fleet = max(1, math.ceil(total / capacity) + int(rng.integers(0, 2)))
    return Vehicle(
        capacity=float(capacity) if rng.random() < 0.85 else math.inf,
        range=round(needed_range * rng.uniform(0.92, 1.55), 1) if rng.random() < 0.93 else math.inf,
        fixed_cost=float(rng.choice([0, 0, 12.5, 90])),
        cost_per_distance=float(rng.choice([1, 1, 1, 1, 0.4, 0.4, 2.5, 2.5, 0])),
        max_count=fleet if rng.random() < 0.35 else None,
        speed=instance.vehicle.speed,
        max_duration=round(day * rng.uniform(1.0, 1.7) + 10) if rng.random() < 0.45 else math.inf,
        swap_time=float(rng.choice([0, 5, 15])),
    )


def _largest(values):
    return float(values[np.isfinite(values)].max(initial=0))
