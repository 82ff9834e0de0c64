"""Seeded tiny instances that mix hills, kW, wages, fees, upkeep and purchases with all earlier rules."""

import math
from dataclasses import replace

import numpy as np

from bsslrp.model.instance import Day
from random_rules import each_kind, rules_instance
from random_trips import random_trips_instance


def random_money_instance(seed):
    """An instance of at most five orders a day, whose chargers always fill up. Some have no plan."""
    rng = np.random.default_rng([seed, 4])
    base = random_trips_instance(seed) if seed % 2 else rules_instance(seed, customers=4 + seed % 4 // 2)
    instance = each_kind(base, lambda kind: {"range": kind.range * 1.1, "battery": rng.uniform(20, 60)})
    instance = replace(instance, name=f"money-{seed}", charging="full")
    for add in (_hills, _power, _wages, _fees, _upkeep, _purchases):
        if rng.random() < 0.6:
            instance = add(instance, rng)
    return instance


def _hills(instance, rng):
    """Steep enough for some descents to take nothing."""

    def change(kind):
        return {"mass": float(rng.choice([0, 2000, 3500, 6000])), "recovery": float(rng.choice([0, 0.5, 1]))}

    heights = rng.uniform(-100, rng.choice([400, 1200]), instance.num_sites).round()
    return replace(each_kind(instance, change), elevation=heights)


def _power(instance, rng):
    has_power = instance.swaps & (rng.random(instance.num_sites) < 0.5)
    return replace(
        each_kind(instance, lambda kind: {"max_power": float(rng.choice([50, 100, math.inf]))}),
        power=np.where(has_power, rng.choice([30, 75, 150], instance.num_sites), math.nan),
        charge_time=instance.charge_time * ~has_power,
    )


def _wages(instance, rng):
    return each_kind(instance, lambda kind: {"cost_per_hour": float(rng.choice([0, 10, 40, 150]))})


def _fees(instance, rng):
    return replace(instance, stop_cost=rng.choice([0, 2, 15, 50], instance.num_sites) * instance.swaps)


def _upkeep(instance, rng):
    is_station = np.isin(range(instance.num_sites), instance.stations)
    return replace(instance, daily_cost=rng.choice([0, 1, 12], instance.num_sites) * is_station)


def _purchases(instance, rng):
    """Mostly over several days, and sometimes beside vans for hire."""
    if len(instance.calendar) == 1 and rng.random() < 0.7:
        first, sites = instance.calendar[0], instance.orders(0)
        orders = {instance.ids[site]: float(demand) for site, demand in zip(*sites, strict=True)}
        quiet = Day("quiet", 8, demand={name: load for name, load in orders.items() if rng.random() < 0.5})
        instance = replace(instance, days=(replace(first, id="peak"), quiet))
    period = sum(day.weight for day in instance.calendar) or 1
    owned = each_kind(instance, lambda kind: {"purchase_cost": period * float(rng.choice([0, 5, 30, 100]))})
    if len(owned.vehicles) > 1 or rng.random() < 0.5:
        return owned
    van = replace(owned.vehicle, id="own")
    return replace(
        owned, vehicles=(van, replace(van, id="hired", purchase_cost=0, fixed_cost=van.fixed_cost + 70))
    )
