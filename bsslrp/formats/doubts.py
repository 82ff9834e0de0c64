"""Warnings about an instance that is valid, but probably not what its author meant."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bsslrp.formats.overrides import Overrides, flag
from bsslrp.model.instance import Instance

_IDLE_RANGE = 3  # a range of this many diagonals of the whole area never matters
_DWARFS = 5  # A station that costs this many times all the driving suggests that the horizon was forgotten.
_LONGEST_SAMPLE = 31  # Weights that add up to more days than this already state a period.
_SAMPLE_SITES = 20


def with_doubts(instance: Instance, overrides: Overrides) -> Instance:
    """The instance with a warning among its notes for each doubt."""
    found = list(_degrees(instance))
    if not found and "horizon" not in overrides:
        found += _dear_stations(instance)
    found += _bare_hours(overrides)
    fresh = [note for note in found if note not in instance.notes]
    return replace(instance, notes=(*instance.notes, *fresh)) if fresh else instance


def _bare_hours(overrides: Overrides) -> Iterator[str]:
    for name in ("earliest", "latest"):
        if 0 < (minute := overrides.get(name, 0)) <= 24:
            yield (
                f"warning: {flag(name)} is {minute:g} minutes after midnight. If an hour is meant, write it "
                f"as {int(minute)}:00"
            )


def _degrees(instance: Instance) -> Iterator[str]:
    points = instance.coordinates
    if points is None or instance.geographic or instance.distance == "matrix":
        return
    smaller, larger = sorted(np.abs(points).max(axis=0))
    diagonal = math.hypot(*np.ptp(points, axis=0))
    are_whole = not (points % 1).any()
    if smaller > 90 or larger > 180 or diagonal == 0 or (are_whole and not points.any(axis=1).all()):
        return  # Whole numbers with a site at 0, 0 are flat coordinates, not degrees.
    reach = min(kind.range for kind in instance.vehicles)
    is_huddled = diagonal < min(4, larger / 4)
    is_precise = np.mean(np.abs(points - points.round(3)) > 1e-9) > 0.5 and diagonal < larger / 2
    if is_huddled or (is_precise if math.isinf(reach) else reach > _IDLE_RANGE * diagonal):
        yield (
            f"warning: x and y look like degrees, but are taken as a flat map that is {diagonal:.3g} across. "
            'If they are, call the columns lon and lat, or in a native file set "distance": "haversine"'
        )


def _dear_stations(instance: Instance) -> Iterator[str]:
    costs = instance.station_cost[instance.station_cost > 0]
    period = math.fsum(day.weight for day in instance.calendar)
    if not len(costs) or period > _LONGEST_SAMPLE:
        return
    running = math.fsum(
        day.weight * _running_cost(instance, *instance.orders(day)) for day in instance.calendar
    )
    if 0 < _DWARFS * running < (usual := float(np.median(costs))):
        when = "one day" if period == 1 else f"{period:g} days"
        yield (
            f"warning: a station costs about {usual:,.0f}, but the driving is counted for {when} only, at "
            f"roughly {float(f'{running:.2g}'):,.10g}. The plan will accept long detours to save a station. "
            "Give --horizon DAYS, the days of driving that the stations' costs cover"
        )


def _running_cost(instance: Instance, sites: np.ndarray, demands: np.ndarray) -> float:
    """A rough cost of one day: full vehicles out and back, and a short leg to each customer."""
    if not len(sites):
        return 0.0
    sample = sites[:: math.ceil(len(sites) / _SAMPLE_SITES)]
    legs = np.where(sample[:, None] == sites, np.inf, instance.distances(sample[:, None], sites)).min(axis=1)
    radii = instance.distances(np.array(instance.depots)[:, None], sites).min(axis=0)
    legs, radii = (np.where(np.isfinite(values), values, 0) for values in (legs, radii))
    costs = []
    for kind in instance.vehicles:
        routes = max(1.0, float(demands.sum()) / kind.capacity if kind.capacity else 1)
        length = 2 * max(routes * float(radii.mean()), float(radii.max())) + len(sites) * float(legs.mean())
        costs.append(kind.cost_per_distance * length + kind.fixed_cost * routes)
    return min(costs)
