"""Seeded tiny instances that mix the rules of version 2 with those of version 1."""

import math
from dataclasses import replace

import numpy as np

from bsslrp.model.instance import Day
from random_instances import random_instance, road_matrix

HOURS = ("windows", "reserve", "swap_times", "chargers")
FLEET = ("kinds", "depots")
DAYS = ("days", "budget", "max_stations", "road_factor")
ALL_RULES = (*HOURS, *FLEET, *DAYS, "truncated")


def rules_instance(seed, rules=ALL_RULES, customers=6, *, share=0.6):
    """An instance in which each of `rules` is used with probability `share`. Chargers always fill up.

    Limits are drawn close to what the sites need, so that they bind. Some instances have no plan.
    """
    assert set(rules) <= set(ALL_RULES)
    rng = np.random.default_rng([seed, 2])
    instance = replace(random_instance(seed, customers), name=f"rules-{seed}")
    for rule, add in _STEPS.items():
        if rng.random() < share and rule in rules:
            instance = add(instance, rng)
    return instance


def each_kind(instance, change):
    return replace(instance, vehicles=tuple(replace(kind, **change(kind)) for kind in instance.vehicles))


def _road_factor(instance, rng):
    if instance.distance == "matrix":
        return instance
    factor = float(rng.choice([1.15, 1.3]))
    longer = each_kind(
        instance, lambda v: {"range": v.range * factor, "max_duration": v.max_duration * factor}
    )
    return replace(longer, road_factor=factor)


def _truncated(instance, rng):
    return replace(instance, distance="euclidean-truncated") if instance.distance == "euclidean" else instance


def _depots(instance, rng):
    """A second depot near one of the customers, which becomes site 1."""
    near = int(rng.choice(instance.customers))
    rows = np.insert(np.arange(instance.num_sites), 1, 0)
    scale = 111 if instance.geographic else 1
    points = instance.coordinates[rows]
    points[1] = instance.coordinates[near] + rng.uniform(-25, 25, 2).round() / scale
    values = {name: getattr(instance, name)[rows] for name in ("demand", "service_time", "station_cost")}
    for name in ("distance_matrix", "duration_matrix"):
        if (matrix := getattr(instance, name)) is not None:
            values[name], fresh = matrix[np.ix_(rows, rows)], road_matrix(rng, points * scale)
            values[name][1], values[name][:, 1] = fresh[1], fresh[:, 1]
    return replace(
        instance,
        ids=("depot", "yard", *instance.ids[1:]),
        num_depots=2,
        coordinates=points,
        swaps=np.array([instance.depot_swaps, rng.random() < 0.7]),
        vehicle=replace(instance.vehicle, depot=int(rng.random() < 0.15)),
        **values,
    )


def _kinds(instance, rng):
    van = replace(instance.vehicle, id="van")
    kinds = [van]
    for name in ("truck", "bike")[: 1 + (rng.random() < 0.15)]:
        kind = replace(
            van,
            id=name,
            depot=instance.num_depots - 1 - van.depot if rng.random() < 0.8 else van.depot,
            capacity=van.capacity * float(rng.choice([0.6, 1, 1.5, 2.5])),
            range=van.range * float(rng.choice([0.6, 0.8, 1, 1.5])),
            fixed_cost=float(rng.choice([0, 20, 60, van.fixed_cost])),
            cost_per_distance=van.cost_per_distance * float(rng.choice([0.7, 1, 1.4])),
            max_count=[None, None, 0, 1, 1, 1, 2, 2][rng.integers(8)],
            speed=van.speed * float(rng.choice([0.8, 1, 1.3])),
            max_duration=van.max_duration * float(rng.choice([0.8, 1, 1.3])),
            swap_time=float(rng.choice([0, 5, 20])),
        )
        kinds.append(kind)
    if rng.random() < 0.3:
        kinds[0] = replace(van, max_count=int(rng.integers(1, 3)))
    return replace(instance, vehicles=tuple(kinds))


def _reserve(instance, rng):
    def change(kind):
        reserve = float(rng.choice([0.05, 0.1, 0.25]))
        return {"reserve": reserve, "range": kind.range * (1 + reserve * rng.uniform(0.5, 1.5))}

    return each_kind(instance, change)


def _some_refill_sites(instance, rng):
    return instance.swaps & (rng.random(instance.num_sites) < 0.6)


def _swap_times(instance, rng):
    minutes = rng.choice([0, 3, 10, 30], instance.num_sites)
    return replace(instance, swap_time=np.where(_some_refill_sites(instance, rng), minutes, math.nan))


def _chargers(instance, rng):
    rates = rng.choice([0.1, 0.3, 0.8], instance.num_sites) * _some_refill_sites(instance, rng)
    longer = each_kind(instance, lambda kind: {"max_duration": kind.max_duration * 1.15})
    return replace(longer, charge_time=rates, charging="full")


def _windows(instance, rng):
    """Windows of all widths, most of which a van could meet by driving straight there."""
    sites = np.arange(instance.num_sites)
    direct = instance.minutes(instance.vehicles[0].depot, sites, 0)
    span = max(float(direct[np.isfinite(direct)].max()), 30.0)
    direct = np.where(np.isfinite(direct), direct, span)
    start = float(rng.choice([0, 360]))
    closes = start + direct * rng.uniform(1, 1.5, len(sites)) + span * rng.uniform(0, 3, len(sites))
    opens = np.maximum(closes - span * rng.choice([0, 0.1, 0.5, 1.5], len(sites)), 0)
    is_customer = np.isin(sites, instance.customers)
    earliest = np.where(is_customer & (rng.random(len(sites)) < 0.75), opens.round(), 0)
    latest = np.where(is_customer & (rng.random(len(sites)) < 0.75), closes.round(), math.inf)
    for depot in instance.depots:
        earliest[depot] = start + depot * rng.choice([0, 30])
        if rng.random() < 0.5:
            latest[depot] = round(earliest[depot] + span * rng.uniform(3.8, 6))
    return replace(instance, earliest=earliest, latest=latest)


def _days(instance, rng):
    heaviest = max(float(instance.demand.max()), 0.1)
    days = []
    for number in range(int(rng.choice([1, 2, 2, 2, 3]))):
        demand = None
        if rng.random() < 0.75:
            visited = [site for site in instance.customers if rng.random() < 0.65]
            visited = visited or ([] if number else [instance.customers[0]])
            demand = {instance.ids[site]: round(heaviest * rng.random(), 2) for site in visited}
        weight, factor = rng.choice([0, 0.2, 0.2, 1, 1, 1, 3, 3, 25]), rng.choice([1, 1, 1, 0.9, 0.75, 1.1])
        days.append(Day(f"day{number + 1}", float(weight), float(factor), demand))
    coldest = min(day.range_factor for day in days)
    warmer = each_kind(instance, lambda kind: {"range": kind.range / coldest ** rng.uniform(0.4, 1)})
    return replace(warmer, days=tuple(days))


def _budget(instance, rng):
    """Often exactly the price of some set of stations."""
    chosen = instance.station_cost[rng.random(instance.num_sites) < 0.7]
    return replace(instance, budget=float(chosen.sum() + rng.choice([0, 0, 7])))


def _max_stations(instance, rng):
    return replace(instance, max_stations=int(rng.choice([0, 1, 1, 2, 2, 2, 3, 3])))


# In this order, since later steps size their limits by what earlier ones made.
_STEPS = {
    "road_factor": _road_factor,
    "truncated": _truncated,
    "depots": _depots,
    "kinds": _kinds,
    "reserve": _reserve,
    "swap_times": _swap_times,
    "chargers": _chargers,
    "windows": _windows,
    "days": _days,
    "budget": _budget,
    "max_stations": _max_stations,
}
