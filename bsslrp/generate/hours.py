"""Opening hours, windows, release times and shifts for a random instance.

Each leaves every customer a time at which a van could serve it alone, which takes its `round_trips` minutes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsslrp.generate.network import SERVICE_MINUTES
from bsslrp.generate.recipe import Recipe
from bsslrp.generate.rules import share_of, stream
from bsslrp.model.instance import Instance

OPENING_MINUTE = 360
SHORTEST_DAY = 720  # minutes for which the depots are open


def with_hours(instance: Instance, recipe: Recipe, round_trips: Sequence[float]) -> Instance:
    """The depots' hours, and any windows and release times."""
    earliest, latest = np.zeros(instance.num_sites), np.full(instance.num_sites, np.inf)
    earliest[instance.depots], latest[instance.depots] = OPENING_MINUTE, _closing(round_trips)
    instance = replace(instance, earliest=earliest, latest=latest)
    if recipe.windows:
        instance = _with_windows(instance, recipe, round_trips)
    return _with_releases(instance, recipe, round_trips)


def with_shifts(instance: Instance, round_trips: Sequence[float]) -> Instance:
    """Every kind has an early and a late shift. They overlap by the longest round trip, so each fits one."""
    closing, overlap = _closing(round_trips), math.ceil(max(round_trips) / 2)
    middle = (OPENING_MINUTE + closing) // 2
    shifts = {"early": (OPENING_MINUTE, middle + overlap), "late": (middle - overlap, closing)}
    kinds = (
        replace(kind, id=f"{kind.id or 'van'}-{name}", earliest=begins, latest=ends)
        for kind in instance.vehicles
        for name, (begins, ends) in shifts.items()
    )
    return replace(instance, vehicles=tuple(kinds))


def _with_windows(instance: Instance, recipe: Recipe, round_trips: Sequence[float]) -> Instance:
    """Each window lies around a minute at which a van that serves only this customer could be there."""
    rng, length, closing = stream(recipe, "windows"), recipe.windows or 0, _closing(round_trips)
    earliest, latest = instance.earliest.copy(), instance.latest.copy()
    for customer, minutes in zip(instance.customers, round_trips, strict=True):
        arrival = rng.uniform(OPENING_MINUTE, closing - minutes) + _one_way(minutes)
        earliest[customer] = max(math.floor(arrival - (length - 1) / 2), OPENING_MINUTE)
        latest[customer] = earliest[customer] + length
    return replace(instance, earliest=earliest, latest=latest)


def _with_releases(instance: Instance, recipe: Recipe, round_trips: Sequence[float]) -> Instance:
    """The goods are ready by the last minute at which a van could leave with them alone."""
    rng, closing, release = stream(recipe, "releases"), _closing(round_trips), np.zeros(instance.num_sites)
    for customer in share_of(instance.customers, recipe.releases, rng):
        minutes = round_trips[customer - instance.num_depots]
        last = min(closing - minutes, instance.latest[customer] - _one_way(minutes))
        release[customer] = math.floor(rng.uniform(OPENING_MINUTE, last))
    return replace(instance, release=release)


def _closing(round_trips: Sequence[float]) -> int:
    return OPENING_MINUTE + max(SHORTEST_DAY, 30 * math.ceil(1.2 * max(round_trips) / 30))


def _one_way(round_trip: float) -> float:
    return (round_trip - SERVICE_MINUTES) / 2
