"""The rules that version 2 of the model adds, so that a method can refuse by name those that it lacks."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from bsslrp.errors import InputError

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

RULES = {
    "windows": "time windows (earliest, latest)",
    "reserve": "a battery reserve",
    "swap_times": "a site's own swap_time",
    "chargers": "chargers (charge_time)",
    "kinds": "several kinds of vehicle (vehicles)",
    "depots": "several depots",
    "days": "days",
    "budget": "a budget",
    "max_stations": "a limit on the stations (max_stations)",
    "road_factor": "a road_factor",
    "truncated": "euclidean-truncated distances",
    "ceiling": "euclidean-ceiling distances",
}
# A method that takes every distance from `Instance.distances` keeps these rules without knowing of them.
DISTANCE_RULES = ("road_factor", "truncated", "ceiling")


def rules_in_use(instance: "Instance") -> tuple[str, ...]:
    """The keys of `RULES` that bear on this instance."""
    used = {
        "windows": instance.earliest.any() or np.isfinite(instance.latest).any(),
        "reserve": any(vehicle.reserve for vehicle in instance.vehicles),
        "swap_times": not np.isnan(instance.swap_time[instance.swaps]).all(),
        "chargers": instance.charge_time[instance.swaps].any(),
        "kinds": len(instance.vehicles) > 1,
        "depots": instance.num_depots > 1,
        "days": bool(instance.days),
        "budget": math.isfinite(instance.budget),
        "max_stations": instance.max_stations is not None,
        "road_factor": instance.road_factor != 1,
        "truncated": instance.distance == "euclidean-truncated",
        "ceiling": instance.distance == "euclidean-ceiling",
    }
    return tuple(name for name in RULES if used[name])


def file_version(instance: "Instance") -> int:
    """The oldest version of the file formats that can say all that there is to say of this instance."""
    needs_new_keys = (
        instance.rules
        or instance.vehicles[0].id is not None
        or instance.charging != "partial"
        or instance.charge_time.any()
        or not np.isnan(instance.swap_time).all()
        or instance.currency is not None
        or instance.distance_unit not in (None, "km" if instance.geographic else None)
    )
    return 2 if needs_new_keys else 1


def require_only(instance: "Instance", supported: Collection[str], method: str) -> None:
    """Raise `InputError`, naming the rules, if the instance uses any besides the `supported` ones."""
    assert set(supported) <= RULES.keys(), f"unknown rules among {supported}"
    if lacking := [RULES[name] for name in instance.rules if name not in supported]:
        raise InputError(f"{method} does not model {' or '.join(lacking)}, which {instance.name} has")
