"""Warnings about an instance that is valid, but probably not what its author meant."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bsslrp.formats.faults import listed
from bsslrp.formats.overrides import Overrides, flag
from bsslrp.formats.tables.conversions import LIGHTEST_VEHICLE
from bsslrp.model.instance import Instance

_IDLE_RANGE = 3  # a range of this many diagonals of the whole area never matters
_DWARFS = 5  # A station that costs this many times all the driving suggests that the horizon was forgotten.
_LONGEST_SAMPLE = 31  # Weights that add up to more days than this already state a period.
_SAMPLE_SITES = 20
_USUAL_SPEED = 40


def with_doubts(instance: Instance, overrides: Overrides) -> Instance:
    """The instance with a warning among its notes for each doubt."""
    found = list(_degrees(instance))
    if not found and "horizon" not in overrides:
        found += _dear_investments(instance)
    found += _bare_hours(overrides)
    found += _idle_energy(instance, overrides)
    fresh = [note for note in found if note not in instance.notes]
    return replace(instance, notes=(*instance.notes, *fresh)) if fresh else instance


def _bare_hours(overrides: Overrides) -> Iterator[str]:
    for name in ("earliest", "latest"):
        if 0 < (minute := overrides.get(name, 0)) <= 24:
            yield (
                f"warning: {flag(name)} is {minute:g} minutes after midnight. If an hour is meant, write it "
                f"as {int(minute)}:00"
            )


def _idle_energy(instance: Instance, overrides: Overrides) -> Iterator[str]:
    """Keys that do nothing without another."""
    electric = [kind for kind in instance.vehicles if math.isfinite(kind.range)]
    weightless = [kind.id for kind in electric if not kind.mass]
    if instance.has_heights and weightless:
        who = "no vehicle has a" if len(weightless) == len(electric) else f"{listed(weightless)} have no"
        yield (
            f"warning: the sites have elevations, but {who} mass, so hills cost them nothing. Give --mass KG "
            "and --battery KWH, or those columns in the vehicle table"
        )
    elif not instance.has_heights and len(weightless) < len(electric):
        yield (
            "warning: the mass has no effect, since the sites have no elevations. Give a column elevation, "
            "or --elevation FILE"
        )
    if 0 < overrides.get("mass", 0) < LIGHTEST_VEHICLE:
        yield f"warning: --mass is {overrides['mass']:g} kilograms. If tonnes are meant, multiply it by 1000"
    if len(chargers := np.flatnonzero(instance.is_charger & ~np.isnan(instance.recharge_time))):
        names = listed(instance.ids[site] for site in chargers)
        yield f"warning: a charger holds no packs, so the recharge_time has no effect at {names}"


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


def _dear_investments(instance: Instance) -> Iterator[str]:
    what, costs = "station", instance.station_cost[instance.station_cost > 0]
    if not len(costs):
        what, costs = "vehicle", np.array([kind.purchase_cost for kind in instance.vehicles])
    period = instance.period
    if not costs.any() or period > _LONGEST_SAMPLE:
        return
    running = math.fsum(
        day.weight * _running_cost(instance, *instance.orders(day)) for day in instance.calendar
    )
    if 0 < _DWARFS * running < (usual := float(np.median(costs))):
        when = "one day" if period == 1 else f"{period:g} days"
        yield (
            f"warning: a {what} costs about {usual:,.0f}, but the driving is counted for {when} only, at "
            f"roughly {float(f'{running:.2g}'):,.10g}. The plan will accept long detours to save a {what}. "
            f"Give --horizon DAYS, the days of driving that the {what}s' costs cover"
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
        wage = kind.cost_per_hour / (kind.speed or _USUAL_SPEED)  # for each unit of distance
        costs.append((kind.cost_per_distance + wage) * length + kind.fixed_cost * routes)
    return min(costs)
