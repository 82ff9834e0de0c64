"""Seeded tiny instances that mix trips, returns, shifts and carriers with all earlier rules."""

import math
from dataclasses import replace

import numpy as np

from random_rules import each_kind, rules_instance


def random_trips_instance(seed):
    """An instance of at most five orders a day, whose chargers always fill up. Some have no plan.

    It uses each new rule by chance, and at least one, with values close to those at which the rule binds.
    """
    rng = np.random.default_rng([seed, 3])
    instance = rules_instance(seed, customers=int(rng.choice([3, 4, 4, 5, 5])), share=0.4)
    instance = replace(instance, name=f"trips-{seed}", charging="full")
    # More range makes up for the plans that the new rules take away.
    instance = each_kind(instance, lambda kind: {"range": kind.range * 1.12})
    while instance.version < 3:
        for share, add in _STEPS:
            if rng.random() < share:
                instance = add(instance, rng)
    return instance


def _span(instance):
    """The minutes to the farthest customer."""
    direct = instance.minutes(instance.vehicles[0].depot, instance.customers, 0)
    return float(direct[np.isfinite(direct)].max(initial=30))


def _some_customers(instance, rng, share):
    return np.isin(range(instance.num_sites), instance.customers) & (rng.random(instance.num_sites) < share)


def _heaviest(instance):
    return max(0.1, *(float(instance.orders(day)[1].max(initial=0)) for day in instance.calendar))


def _room(instance):
    """What the first kind of vehicle holds, or a stand-in if that is without limit."""
    return min(instance.vehicles[0].capacity, 5 * _heaviest(instance))


def _reloads(instance, rng):
    """Small vans that are dear or few, and a longer day in which to use them again."""
    heaviest, opens = _heaviest(instance), float(instance.earliest[0])
    stretch = float(rng.choice([1.4, 1.8, 2.5]))

    def change(kind):
        return {
            "max_trips": [1, 2, 2, 2, 3, None, None, None][rng.integers(kind is instance.vehicles[0], 8)],
            "reload_time": float(rng.choice([0, 4, 25, 60])),
            "capacity": min(kind.capacity, round(heaviest * rng.uniform(1, 1.7) + 0.005, 2)),
            "fixed_cost": kind.fixed_cost + float(rng.choice([0, 30, 30, 120])),
            "max_count": kind.max_count if rng.random() < 0.8 else int(rng.integers(1, 3)),
            "max_duration": kind.max_duration * stretch,
        }

    latest = np.maximum(instance.latest, opens + (instance.latest - opens) * stretch).round()
    swaps = instance.swaps & (rng.random(instance.num_sites) < 0.85)
    return replace(each_kind(instance, change), latest=latest, swaps=swaps)


def _pickups(instance, rng):
    amounts = (_room(instance) * rng.uniform(0.3, 1, instance.num_sites)).round(2)
    return replace(instance, pickup=amounts * _some_customers(instance, rng, 0.7))


def _releases(instance, rng):
    """Most goods are ready in time for a van that drives straight there. Others must go early."""
    span, opens, size = _span(instance), float(instance.earliest[0]), instance.num_sites
    is_late = _some_customers(instance, rng, 0.45)
    ready = np.minimum(opens + span * rng.uniform(1, 4, size), instance.latest - 1.5 * span)
    ready = np.minimum(ready, instance.latest[0] - 2.7 * span)
    is_urgent = _some_customers(instance, rng, 0.7) & ~is_late & np.isinf(instance.latest)
    deadline = np.maximum(instance.earliest, (opens + span * rng.uniform(1.4, 2.8, size)).round())
    return replace(
        instance,
        release=np.maximum(ready, 0).round() * is_late,
        latest=np.where(is_urgent, deadline, instance.latest),
    )


def _shifts(instance, rng):
    """An early and a late shift. A lone kind is split in two, or gets one long shift."""
    span, opens, kinds = _span(instance), float(instance.earliest[0]), instance.vehicles
    if len(kinds) == 1 and rng.random() < 0.7:
        kinds = (replace(kinds[0], id="early"), replace(kinds[0], id="late"))
    starts = opens + span * (rng.uniform(0, 0.15) + np.arange(len(kinds)) * rng.uniform(0.5, 2.5))
    lengths = span * rng.choice([2.8, 3.2, 3.6, 4.5, 6], len(kinds)) + (span if len(kinds) == 1 else 0)
    shifts = zip(kinds, starts.round().tolist(), (starts + lengths).round().tolist(), strict=True)
    return replace(instance, vehicles=tuple(replace(kind, earliest=a, latest=b) for kind, a, b in shifts))


def _carriers(instance, rng):
    """Prices around what a van costs for the order alone."""
    van = instance.vehicles[0]
    gaps = instance.distances(van.depot, range(instance.num_sites))
    alone = van.fixed_cost / 2 + 2 * van.cost_per_distance * np.where(np.isfinite(gaps), gaps, 60) + 5
    prices = (alone * rng.choice([0, 0.3, 0.6, 0.6, 1, 1, 2.5, 2.5], instance.num_sites)).round(1)
    is_offered = _some_customers(instance, rng, rng.choice([0.4, 0.7, 1]))
    return replace(instance, carrier_cost=np.where(is_offered, prices, math.inf))


def _own_values(instance, rng):
    """Days that replace some customers' values. An instance without days gets two."""
    span, opens = _span(instance), float(instance.earliest[0])

    def changed(day):
        def drawn(low, high):
            names = (instance.ids[site] for site in instance.orders(day)[0])
            return {name: round(rng.uniform(low, high), 2) for name in names if rng.random() < 0.35}

        earliest = drawn(opens, opens + 3 * span)
        values = {
            "pickup": drawn(0, _room(instance)),
            "service_time": drawn(0, span / 2),
            "release": drawn(0, opens + span),
            "earliest": earliest,
            "latest": {name: first + span * rng.uniform(1, 2) for name, first in earliest.items()},
        }
        return replace(day, **{name: given for name, given in values.items() if given})

    plain = instance.calendar[0]
    days = instance.days or (replace(plain, id="usual", weight=2), replace(plain, id="other"))
    return replace(instance, days=tuple(changed(day) if rng.random() < 0.7 else day for day in days))


# Each with its chance, and in this order, since later steps size their values by what earlier ones made.
_STEPS = (
    (0.75, _reloads),
    (0.45, _pickups),
    (0.45, _releases),
    (0.3, _shifts),
    (0.4, _carriers),
    (0.3, _own_values),
)
