"""From a draft to an instance: apply the overrides, then derive what the format leaves open."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft, Site, period_of
from bsslrp.formats.faults import listed, shown
from bsslrp.formats.heights import settle_heights
from bsslrp.formats.limits import MAX_MATRIX_SITES
from bsslrp.formats.overrides import Overrides, flag
from bsslrp.formats.tables.night import window_of
from bsslrp.model.geometry import longest_distance
from bsslrp.model.instance import Instance
from bsslrp.model.parts import VEHICLE_KEYS

KILOMETRES = {"km": 1.0, "mi": 1.609344}

_RANGE_FACTOR = 1.2
_TABLE_DEFAULTS = {
    name: key.table_default for name, key in VEHICLE_KEYS.items() if key.table_default is not None
}
ROUNDINGS = {"round": "euclidean-rounded", "truncate": "euclidean-truncated", "ceil": "euclidean-ceiling"}


def finish(draft: Draft, overrides: Overrides, source: object) -> Instance:
    """The instance that a draft describes under checked overrides. The draft is used up."""
    try:
        _move_depot(draft, overrides)
        _override_depots(draft, overrides)
        _override_distances(draft, overrides)
        _override_limits(draft, overrides)
        settle_heights(draft, overrides)
        _settle_vehicles(draft, overrides)
        _settle_stations(draft, overrides)
        instance = draft.freeze()
        return instance.with_horizon(overrides["horizon"]) if "horizon" in overrides else instance
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def apply_distance_unit(draft: Draft, overrides: Overrides, source: object) -> None:
    """Measure in the unit of `--distance-unit`. Ranges, speeds and prices keep their numbers."""
    if (unit := overrides.get("distance_unit")) is None:
        return
    own = draft.distance_unit
    if own is None and draft.geographic:
        own = "km" if draft.earth_radius > 5000 else "mi"
    if own not in (None, unit):
        if own not in KILOMETRES or not (draft.geographic or draft.distance == "matrix"):
            raise InputError(f"{source}: x and y are in {own}, so --distance-unit {unit} cannot apply")
        factor = KILOMETRES[own] / KILOMETRES[unit]
        draft.earth_radius *= factor
        if draft.distance_matrix is not None:
            draft.distance_matrix = draft.distance_matrix * factor
        if not draft.is_table and any("range" in kind for kind in draft.vehicles):
            draft.notes.append(
                f"warning: the file's ranges, speeds and prices are taken in {unit}, not {own}"
            )
    draft.distance_unit = unit


def _move_depot(draft: Draft, overrides: Overrides) -> None:
    if "depot" not in overrides:
        return
    if len(draft.depots) > 1:
        raise InputError(f"--depot cannot tell which of the {len(draft.depots)} depots to move")
    has_matrix = draft.distance_matrix is not None or draft.duration_matrix is not None
    if has_matrix and draft.depots[0].point != overrides["depot"]:
        raise InputError("--depot cannot move the depot, since a matrix gives the roads to and from it")
    if draft.depots[0].point != overrides["depot"]:
        draft.depots[0].values.pop("elevation", None)
    draft.depots[0].point = overrides["depot"]


def _override_depots(draft: Draft, overrides: Overrides) -> None:
    for depot in draft.depots:
        if "depot_swaps" in overrides:
            depot.swaps = overrides["depot_swaps"] == "yes"
        if "depot_hours" in overrides:
            depot["earliest"], depot["latest"] = window_of(overrides["depot_hours"])
        if not depot.swaps and "depot_swaps" in overrides:
            depot.values = depot.keeping("customer").values  # what has nothing to do with a refill
    if "depot_recharge_time" in overrides:
        if not (swapping := [depot for depot in draft.depots if depot.swaps]):
            raise InputError("--depot-recharge-time has no effect, since vans cannot swap at any depot")
        for depot in swapping:
            depot["recharge_time"] = overrides["depot_recharge_time"]


def _override_distances(draft: Draft, overrides: Overrides) -> None:
    roundings = [name for name in ROUNDINGS if overrides.get(name)]
    if len(roundings) > 1:
        raise InputError(f"give only one of {' and '.join(map(flag, roundings))}")
    for name in roundings:
        if draft.distance == "haversine":
            raise InputError(f"{flag(name)} is for x and y, not for latitude and longitude")
        if draft.distance == "matrix":
            draft.notes.append(f"{flag(name)} has no effect: the distance matrix is used as given")
        else:
            draft.distance = ROUNDINGS[name]
    if "earth_radius" in overrides:
        if not draft.geographic:
            raise InputError("--earth-radius is for latitude and longitude, not for x and y")
        draft.earth_radius = overrides["earth_radius"]
    draft.road_factor = overrides.get("road_factor", draft.road_factor)
    if draft.distance == "matrix" and draft.road_factor != 1:
        raise InputError(
            "road_factor (--road-factor) stretches straight lines, so it cannot go with a distance matrix"
        )
    if draft.road_factor < 1:
        draft.notes.append(f"warning: a road_factor of {draft.road_factor:g} makes roads shorter than lines")


def _override_limits(draft: Draft, overrides: Overrides) -> None:
    for name in ("charging", "budget", "currency"):
        setattr(draft, name, overrides.get(name, getattr(draft, name)))
    if "max_stations" in overrides:
        most = overrides["max_stations"]
        draft.max_stations = None if math.isinf(most) else int(most)


def _settle_vehicles(draft: Draft, overrides: Overrides) -> None:
    """Apply each vehicle flag to every kind, and fill in what is still open."""
    flagged = {
        name: key.stored(overrides[key.option])
        for name, key in VEHICLE_KEYS.items()
        if key.option in overrides
    }
    if len(draft.vehicles) > 1 or draft.is_table:
        beaten = [
            name
            for name in flagged
            if any(kind.get(name, flagged[name]) != flagged[name] for kind in draft.vehicles)
        ]
        if beaten:
            draft.notes.append(
                f"warning: flags or bsslrp.toml replace every vehicle's own {', '.join(beaten)}"
            )
    kinds = [kind | flagged for kind in draft.vehicles]
    if draft.duration_matrix is not None:
        if any(kind.get("speed") is not None for kind in kinds):
            draft.notes.append("the speed has no effect: the duration matrix gives the minutes")
        kinds = [{"speed": None} | kind for kind in kinds]
    if draft.derives_range and any("range" not in kind for kind in kinds):
        derived = {"range": _derive_range(draft)}
        kinds = [derived | kind for kind in kinds]
    defaults = _TABLE_DEFAULTS if draft.is_table else {}
    defaulted: dict[str, list[Any]] = {}
    for kind in kinds:
        if draft.is_table:
            _require_limits(kind)
        _require_battery(kind, draft)
        values = {name: defaults.get(name, key.default) for name, key in VEHICLE_KEYS.items() if key.is_basic}
        spelt = ", ".join(f"{name} {_spelt(value)}" for name, value in values.items() if name not in kind)
        defaulted.setdefault(spelt, []).append(kind.get("id"))
    for spelt, ids in defaulted.items():
        if spelt:
            draft.notes.append(f"defaults{f' for {listed(ids)}' if len(defaulted) > 1 else ''}: {spelt}")
    draft.vehicles = [defaults | kind for kind in kinds]
    if any(kind.get("reload_time") for kind in kinds) and all(
        kind.get("max_trips", 1) == 1 for kind in kinds
    ):
        draft.notes.append("warning: reload_time has no effect while max_trips is 1")


def _require_limits(kind: dict[str, Any]) -> None:
    if missing := [name for name, key in VEHICLE_KEYS.items() if key.table_needs_it and name not in kind]:
        who = shown(kind["id"]) if "id" in kind else "the vehicle"
        raise InputError(
            f"no table gives the {' and '.join(missing)} of {who}: fill in its cell in the vehicle table, or "
            f"add {' '.join(f'{flag(name)} N' for name in missing)}, or the same in bsslrp.toml"
        )


def _require_battery(kind: dict[str, Any], draft: Draft) -> None:
    """The model refuses this too, but cannot say how to mend it."""
    if kind.get("battery") is not None or math.isinf(kind.get("range", math.inf)):
        return
    charger = next((site.id for site in (*draft.depots, *draft.stations) if site["power"] > 0), None)
    if kind.get("mass") or charger:
        name, cause = ("mass", "it has a mass") if kind.get("mass") else ("power", f"{charger!r} has a power")
        who = f"vehicle {shown(kind['id'])}" if kind.get("id") else "the vehicle"
        raise InputError(
            f"{who} needs a battery, the kWh of its range, because {cause}: add --battery N, or a battery or "
            f"a consumption to the vehicle table, or leave the {name} out"
        )


def _spelt(value: Any) -> str:
    return "none" if value is None or math.isinf(value) else f"{value:g}"


def _derive_range(draft: Draft) -> float:
    kind = "euclidean" if draft.distance in ROUNDINGS.values() else draft.distance
    unrounded = replace(draft, distance=kind, vehicles=[{"speed": 60.0}]).freeze()
    longest = longest_distance(unrounded, np.arange(len(draft.depots) + len(draft.customers)))
    reach = math.ceil(_RANGE_FACTOR * longest)
    draft.notes.append(
        f"derived: range {reach} = ceil({_RANGE_FACTOR} x {longest:.6g}, "
        "the longest distance among depot and customers)"
    )
    return float(reach)


def _settle_stations(draft: Draft, overrides: Overrides) -> None:
    cost = overrides.get("station_cost")
    reach = min(kind.get("range", math.inf) for kind in draft.vehicles)
    if draft.derives_stations and math.isinf(reach):
        for depot in draft.depots:
            depot.swaps = False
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
    elif draft.is_table and not draft.stations and math.isfinite(reach):
        where = "only at the depot" if any(depot.swaps for depot in draft.depots) else "nowhere"
        draft.notes.append(
            f"warning: no row is a station, so vans can swap {where}. Give a table of them with "
            "--candidates, or add --stations-at-customers with --station-cost"
        )
    if cost is not None:
        for station in draft.stations:
            station["cost"] = 0.0 if station.existing else cost
    elif daily := [station for station in draft.stations if station.has_daily_cost]:
        period = period_of(draft.days, overrides)
        for station in daily:
            station["cost"] *= period
        if period != 1:
            draft.notes.append(
                f"derived: a station's cost is that of a day, times the period's {period:g} days"
            )


def _add_stations_at_customers(draft: Draft) -> None:
    sites = draft.sites
    added = [Site(f"s{one.id}", one.point, {"elevation": one["elevation"]}) for one in draft.customers]
    if taken := sorted({site.id for site in sites} & {site.id for site in added}):
        raise InputError(f"--stations-at-customers needs the ids {listed(taken)}, which are in use")
    rows = np.r_[: len(sites), len(draft.depots) : len(draft.depots) + len(added)]
    for name in ("distance_matrix", "duration_matrix"):
        if (matrix := getattr(draft, name)) is not None:
            if len(rows) > MAX_MATRIX_SITES:
                raise InputError(
                    f"the candidates take the matrix past the limit of {MAX_MATRIX_SITES:,} sites"
                )
            setattr(draft, name, np.where(rows[:, None] == rows, 0.0, matrix[np.ix_(rows, rows)]))
    draft.stations += added
    draft.notes.append(f"derived: a candidate station s<id> at each of the {len(added)} customers")
