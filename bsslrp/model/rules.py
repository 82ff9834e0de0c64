"""The rules beyond version 1 of the model, so that a method can refuse by name those that it lacks."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from bsslrp.errors import InputError
from bsslrp.model.keys import Key
from bsslrp.model.parts import DAY_KEYS, ORDER_KEYS, SITE_KEYS, VEHICLE_KEYS

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

_RULES_OF_VERSION_2 = {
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
VERSION_2_RULES = tuple(_RULES_OF_VERSION_2)
_KEYS = {"site": SITE_KEYS, "vehicle": VEHICLE_KEYS, "day": DAY_KEYS, "order": ORDER_KEYS}
# Each later key is a rule of its own, such as "vehicle.max_trips". So a method refuses a new key until it
# lists that rule as supported.
RULES = _RULES_OF_VERSION_2 | {
    f"{record}.{key.name}": f"{key.name} on {record}s"
    for record, keys in _KEYS.items()
    for key in keys.values()
    if key.version > 2
}
TRIP_RULES = (
    *("vehicle.max_trips", "vehicle.reload_time", "vehicle.earliest", "vehicle.latest"),
    *("site.pickup", "site.release", "order.pickup", "order.release"),
)
ORDER_RULES = ("site.carrier_cost", "order.service_time", "order.earliest", "order.latest")
HILL_RULES = ("site.elevation", "vehicle.mass", "vehicle.recovery")
POWER_RULES = ("site.power", "vehicle.max_power")
MONEY_RULES = ("vehicle.cost_per_hour", "vehicle.purchase_cost", "site.stop_cost", "site.daily_cost")
# On their own these change no plan, so every method keeps them.
_INERT_RULES = ("vehicle.battery", "site.recharge_time")
# A method that takes every distance from `Instance.distances` keeps these rules without knowing of them.
DISTANCE_RULES = ("road_factor", "truncated", "ceiling")


def keys_in_use(instance: "Instance", record: str) -> list[Key]:
    """The keys for which some "site", "vehicle", "day" or "order" has other than the default."""
    keys = _KEYS[record].values()
    if record == "site":
        return [key for key in keys if not key.is_default(getattr(instance, key.attribute)).all()]
    if record == "order":
        return [key for key in keys if any(key.name in day.order_values for day in instance.days)]
    holders = instance.vehicles if record == "vehicle" else instance.days
    return [key for key in keys if any(getattr(holder, key.name) != key.default for holder in holders)]


def rules_in_use(instance: "Instance") -> tuple[str, ...]:
    """The names of the `RULES` that bear on this instance."""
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
    used |= {f"{record}.{key.name}": True for record in _KEYS for key in keys_in_use(instance, record)}
    return tuple(name for name in RULES if used.get(name))


def file_version(instance: "Instance") -> int:
    """The oldest version of the file formats that can hold everything in this instance."""
    needs_version_2 = (
        instance.rules
        or instance.vehicles[0].id is not None
        or instance.charging != "partial"
        or instance.currency is not None
        or instance.distance_unit not in (None, "km" if instance.geographic else None)
    )
    versions = [key.version for record in _KEYS for key in keys_in_use(instance, record)]
    return max([2 if needs_version_2 else 1, *versions])


def require_only(instance: "Instance", supported: Collection[str], method: str) -> None:
    """Raise `InputError`, naming the rules, if the instance uses any besides the `supported` ones."""
    assert set(supported) <= RULES.keys(), f"unknown rules among {supported}"
    if lacking := [RULES[name] for name in instance.rules if name not in (*supported, *_INERT_RULES)]:
        raise InputError(f"{method} does not model {' or '.join(lacking)}, which {instance.name} has")
