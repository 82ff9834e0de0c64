"""The checks that an instance passes once, when it is made. Kernels rely on them and check nothing."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from bsslrp.errors import InputError
from bsslrp.model.keys import SITE_TYPES, Key
from bsslrp.model.parts import SITE_KEYS, VEHICLE_KEYS, Day, Vehicle
from bsslrp.model.rules import keys_in_use

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

DISTANCE_KINDS = (
    "euclidean",
    "euclidean-rounded",
    "euclidean-truncated",
    "euclidean-ceiling",
    "haversine",
    "matrix",
)
CHARGING_KINDS = ("partial", "full")


def validate(instance: "Instance") -> None:
    """Raise `InputError` at the first fault. Fill in the arrays that were left out, and freeze all."""
    size = len(instance.ids)
    if not (instance.num_depots > 0 and 0 < instance.num_customers <= size - instance.num_depots):
        raise InputError("an instance needs a depot and at least one customer")
    _require_unique("id", instance.ids)
    _check_site_values(instance)
    _check_distances(instance)
    _check_vehicles(instance)
    _check_energy(instance)
    _check_days(instance)
    if instance.charging not in CHARGING_KINDS:
        raise InputError(f"charging must be {' or '.join(CHARGING_KINDS)}, not {instance.charging!r}")
    if not instance.budget >= 0:
        raise InputError(f"budget must be a number of at least 0, not {instance.budget}")
    if (most := instance.max_stations) is not None and not (most >= 0 and most % 1 == 0):
        raise InputError(f"max_stations must be a whole number of at least 0, not {most}")


def _check_site_values(instance: "Instance") -> None:
    types = np.repeat(SITE_TYPES, (instance.num_depots, instance.num_customers, len(instance.stations)))
    is_owner = cache(partial(np.isin, types))
    for key in SITE_KEYS.values():
        _check_site_key(instance, key, is_owner(key.owners))
    _require(instance, "latest", instance.earliest <= instance.latest, "no sooner than its earliest")

    swaps = types != "customer"
    if instance.swaps is not None and len(instance.swaps):
        if len(instance.swaps) < instance.num_depots:
            raise InputError("swaps needs a value for each depot")
        swaps[: instance.num_depots] = instance.swaps[: instance.num_depots]
    swaps.flags.writeable = False
    object.__setattr__(instance, "swaps", swaps)


def _check_site_key(instance: "Instance", key: Key, is_owner: NDArray[np.bool_]) -> None:
    name, bounds, shape = key.attribute, key.bounds, is_owner.shape
    given = getattr(instance, name)
    # An optional array of defaults fits any sites, so `replace` may change their number without naming it.
    may_be_resized = not key.is_basic and np.shape(given) != shape
    if given is None or (may_be_resized and key.is_default(np.asarray(given)).all()):
        object.__setattr__(instance, name, np.full(shape, key.default))
    values = _freeze(instance, name, shape)
    is_default = key.is_default(values)
    is_valid = (values >= bounds.least) & (values <= bounds.most)
    if bounds.is_whole:
        is_valid &= values == np.floor(values)
    _require(instance, name, is_default | is_valid, str(bounds))
    _require(instance, name, is_default | is_owner, f"{'0' if key.is_basic else 'left out'} at such a site")


def _check_distances(instance: "Instance") -> None:
    size, kind = instance.num_sites, instance.distance
    for name in ("distance_matrix", "duration_matrix"):
        if getattr(instance, name) is not None:
            least = _freeze(instance, name, (size, size)).min(axis=1)
            _require(instance, name, least >= 0, "numbers of at least 0")
    if instance.coordinates is not None:
        _require(instance, "coordinates", np.isfinite(_freeze(instance, "coordinates", (size, 2))), "finite")
    if kind not in DISTANCE_KINDS:
        raise InputError(f"distance must be one of {', '.join(DISTANCE_KINDS)}, not {kind!r}")
    if (kind == "matrix") != (instance.distance_matrix is not None):
        raise InputError("distance 'matrix' and distance_matrix go together")
    if kind != "matrix" and instance.coordinates is None:
        raise InputError(f"distance {kind!r} needs coordinates")
    if kind != "matrix" or instance.coordinates is None:
        object.__setattr__(instance, "geographic", kind == "haversine")
    if instance.geographic and instance.coordinates is not None:
        _require(instance, "latitude", np.abs(instance.coordinates[:, 1]) <= 90, "between -90 and 90")
    for name in ("earth_radius", "road_factor"):
        if not 0 < getattr(instance, name) < math.inf:
            raise InputError(f"{name} must be a finite number above 0")
    if kind == "matrix" and instance.road_factor != 1:
        raise InputError("road_factor stretches straight lines, so it cannot go with a distance matrix")


def _check_vehicles(instance: "Instance") -> None:
    vehicles = tuple(instance.vehicles)
    object.__setattr__(instance, "vehicles", vehicles)
    if not vehicles:
        raise InputError("an instance needs at least one kind of vehicle")
    if len(vehicles) > 1 and any(vehicle.id is None for vehicle in vehicles):
        raise InputError("each of several kinds of vehicle needs an id")
    _require_unique("vehicle id", (vehicle.id for vehicle in vehicles))
    for vehicle in vehicles:
        if vehicle.depot not in instance.depots:
            raise InputError(f"{vehicle.label}: depot must be the index of a depot, not {vehicle.depot!r}")
        if vehicle.speed is None and instance.duration_matrix is None:
            _refuse_timed_keys(instance, vehicle)


def _refuse_timed_keys(instance: "Instance", vehicle: Vehicle) -> None:
    """Refuse the keys that need travel minutes, for a vehicle that has none."""
    whose = "" if vehicle.id is None else f"{vehicle.label}: "
    used = [key for name, key in VEHICLE_KEYS.items() if getattr(vehicle, name) != key.default]
    used += [*keys_in_use(instance, "site"), *keys_in_use(instance, "order")]
    for key in used:
        if key.needs_times:
            is_window = key.name in ("earliest", "latest")
            subject = "time windows (earliest, latest) need" if is_window else f"{key.name} needs"
            raise InputError(f"{whose}{subject} a speed or a duration matrix")


def _check_energy(instance: "Instance") -> None:
    has_height, has_power = ~np.isnan(instance.elevation), ~np.isnan(instance.power)
    _require(instance, "elevation", has_height | ~has_height.any(), "given, because other sites have one")
    _require(instance, "charge_time", ~has_power | (instance.charge_time == 0), "left out beside a power")
    for vehicle in instance.vehicles:
        if vehicle.battery is None and math.isfinite(vehicle.range) and (vehicle.mass or has_power.any()):
            cause = "it has a mass" if vehicle.mass else f"{instance.ids[has_power.argmax()]!r} has a power"
            raise InputError(f"{vehicle.label} needs a battery, the kWh of its range, because {cause}")


def _check_days(instance: "Instance") -> None:
    days = tuple(instance.days)
    object.__setattr__(instance, "days", days)
    if len(days) > 1 and any(day.id is None for day in days):
        raise InputError("each of several days needs an id")
    _require_unique("day id", (day.id for day in days))
    for day in days:
        _check_orders(instance, day)
    if days and all(day.demand == {} for day in days):
        raise InputError("no customer is visited on any of the days")


def _check_orders(instance: "Instance", day: Day) -> None:
    customers, index = instance.customers, instance.index
    for name, values in day.order_values.items():
        for customer in values:
            if index.get(customer, -1) not in customers:
                raise InputError(f"day {day.id!r} has a {name} for {customer!r}, which is no customer")
            if day.demand is not None and customer not in day.demand:
                raise InputError(f"day {day.id!r} has a {name} for {customer!r}, which has no order that day")
    if day.earliest or day.latest:
        is_open = instance.site_values("earliest", day) <= instance.site_values("latest", day)
        _require(instance, "latest", is_open, f"no sooner than its earliest on day {day.id!r}")


def _freeze(instance: "Instance", name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Make an attribute a read-only array. One that is so already, such as a mapped file, is not copied."""
    values: NDArray[np.float64] = getattr(instance, name)
    is_frozen = isinstance(values, np.ndarray) and values.flags.c_contiguous and not values.flags.writeable
    if not is_frozen or values.dtype != np.float64:
        values = np.array(values, dtype=np.float64, order="C")
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}, but the sites need {shape}")
    values.flags.writeable = False
    object.__setattr__(instance, name, values)
    return values


def _require(instance: "Instance", name: str, valid: NDArray[np.bool_], wanted: str) -> None:
    if not valid.all():
        raise InputError(f"{name} of {instance.ids[np.argwhere(~valid)[0][0]]!r} must be {wanted}")


def _require_unique(what: str, names: Iterable[str | None]) -> None:
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"the {what} {name!r} is used more than once")
