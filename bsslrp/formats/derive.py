"""From a draft to an instance: apply the overrides, then derive what the format leaves open."""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import listed
from bsslrp.formats.limits import MAX_MATRIX_SITES
from bsslrp.formats.overrides import Overrides, flag
from bsslrp.model.geometry import longest_distance
from bsslrp.model.instance import Instance, Vehicle

_RANGE_FACTOR = 1.2
_TABLE_DEFAULTS = {"swap_time": 15.0, "max_duration": 480.0, "speed": 40.0}


def finish(draft: Draft, overrides: Overrides, source: object) -> Instance:
    """The instance that a draft describes under checked overrides. The draft is used up."""
    try:
        _override_geometry(draft, overrides)
        vehicle = _vehicle(draft, overrides)
        _settle_stations(draft, overrides, vehicle.range)
        return draft.freeze(vehicle)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def _override_geometry(draft: Draft, overrides: Overrides) -> None:
    if "depot" in overrides:
        if draft.distance_matrix is not None or draft.duration_matrix is not None:
            raise InputError("--depot cannot move the depot, since a matrix gives the roads to and from it")
        draft.depot.point = overrides["depot"]
    if overrides.get("round"):
        if draft.distance == "haversine":
            raise InputError("--round is for x and y, not for latitude and longitude")
        if draft.distance == "matrix":
            draft.notes.append("--round has no effect: the distance matrix is used as given")
        else:
            draft.distance = "euclidean-rounded"


def _vehicle(draft: Draft, overrides: Overrides) -> Vehicle:
    names = [item.name for item in fields(Vehicle)]
    values = draft.vehicle | {name: overrides[name] for name in names if name in overrides}
    if (count := overrides.get("max_vehicles")) is not None:
        values["max_count"] = None if math.isinf(count) else int(count)
    if draft.duration_matrix is not None and values.setdefault("speed", None) is not None:
        draft.notes.append("the speed has no effect: the duration matrix gives the minutes")
    if draft.derives_range and "range" not in values:
        values["range"] = _derive_range(draft)
    if draft.is_table and (missing := [name for name in ("capacity", "range") if name not in values]):
        raise InputError(
            f"a site table does not give the vehicle's {' and '.join(missing)}: "
            f"add {' '.join(f'{flag(name)} N' for name in missing)}, or the same in bsslrp.toml"
        )
    vehicle = Vehicle(**(_TABLE_DEFAULTS | values if draft.is_table else values))
    if defaulted := [f"{name} {_spelt(getattr(vehicle, name))}" for name in names if name not in values]:
        draft.notes.append(f"defaults: {', '.join(defaulted)}")
    return vehicle


def _spelt(value: Any) -> str:
    return "none" if value is None or math.isinf(value) else f"{value:g}"


def _derive_range(draft: Draft) -> float:
    unrounded = replace(draft, distance=draft.distance.removesuffix("-rounded")).freeze(Vehicle())
    longest = longest_distance(unrounded, np.arange(len(draft.customers) + 1))
    reach = math.ceil(_RANGE_FACTOR * longest)
    draft.notes.append(
        f"derived: range {reach} = ceil({_RANGE_FACTOR} x {longest:.6g}, "
        "the longest distance among depot and customers)"
    )
    return float(reach)


def _settle_stations(draft: Draft, overrides: Overrides, reach: float) -> None:
    cost = overrides.get("station_cost")
    if draft.derives_stations and math.isinf(reach):
        draft.depot_swaps = False
        draft.notes.append("derived: plain routing, with no candidates and no swap at the depot")
    elif draft.derives_stations:
        if cost is None:
            cost = float(math.ceil(reach / 2))
            draft.notes.append(f"derived: station cost {cost:.0f} = ceil(range / 2)")
        _add_stations_at_customers(draft)
    elif overrides.get("stations_at_customers"):
        if cost is None:
            raise InputError("--stations-at-customers needs --station-cost, the cost of building one")
        _add_stations_at_customers(draft)
    elif draft.is_table and not draft.stations:
        draft.notes.append(
            "warning: no row is a station, so vans can swap only at the depot. To consider a station at "
            "each customer, add --stations-at-customers with --station-cost"
        )
    if cost is not None:
        for station in draft.stations:
            station.cost = cost


def _add_stations_at_customers(draft: Draft) -> None:
    sites = draft.sites
    added = [Site(f"s{customer.id}", customer.point) for customer in draft.customers]
    if taken := sorted({site.id for site in sites} & {site.id for site in added}):
        raise InputError(f"--stations-at-customers needs the ids {listed(taken)}, which are in use")
    rows = np.r_[: len(sites), 1 : len(added) + 1]
    for name in ("distance_matrix", "duration_matrix"):
        if (matrix := getattr(draft, name)) is not None:
            if len(rows) > MAX_MATRIX_SITES:
                raise InputError(
                    f"the candidates take the matrix past the limit of {MAX_MATRIX_SITES:,} sites"
                )
            setattr(draft, name, np.where(rows[:, None] == rows, 0.0, matrix[np.ix_(rows, rows)]))
    draft.stations += added
    draft.notes.append(f"derived: a candidate station s<id> at each of the {len(added)} customers")
