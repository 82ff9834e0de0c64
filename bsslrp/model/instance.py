"""A validated, frozen instance. Sites are indexed depots first, then customers, then stations."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bsslrp.errors import InputError
from bsslrp.model import writer
from bsslrp.model.keys import Key, Unit
from bsslrp.model.lines import line_lengths
from bsslrp.model.parts import SITE_KEYS, VEHICLE_KEYS, Day, SiteValues, Skipped, Vehicle
from bsslrp.model.rules import file_version, require_only, rules_in_use
from bsslrp.model.validation import DISTANCE_KINDS, validate

__all__ = [
    "DISTANCE_KINDS",
    "EARTH_RADIUS",
    "TOLERANCE",
    "Day",
    "Floats",
    "Instance",
    "Skipped",
    "Vehicle",
    "require_only",
]

Floats = NDArray[np.float64]

TOLERANCE = 1e-6
EARTH_RADIUS = 6371.0088

_SITE_ARRAYS = ("swaps", *(key.attribute for key in SITE_KEYS.values()))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instance(SiteValues):
    """Sites, vehicles, days and distances. Every array has a row per site and is read-only.

    Kernels do not check bounds or signs, so this class does. A variant is a new, revalidated object.
    The constructor and `dataclasses.replace` also take `vehicle` for a single kind, and `depot_swaps`.
    """

    name: str
    ids: tuple[str, ...]
    num_customers: int
    num_depots: int = 1
    vehicles: tuple[Vehicle, ...] = ()
    # Where a vehicle may refill. Only the depots' entries are read, since every station allows it and no
    # customer does.
    swaps: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, dtype=np.bool_))
    charging: str = "partial"  # or "full", if a charger always fills the battery
    days: tuple[Day, ...] = ()
    budget: float = math.inf
    max_stations: int | None = None  # counts the stations that cost more than 0
    coordinates: Floats | None = None  # x, y; or longitude, latitude
    distance: str = "euclidean"
    geographic: bool = False  # the coordinates are degrees: always with haversine, and maybe with a matrix
    earth_radius: float = EARTH_RADIUS
    road_factor: float = 1.0
    distance_matrix: Floats | None = None  # a row is the origin; inf means no road
    duration_matrix: Floats | None = None
    distance_unit: str | None = None  # this and `currency` are labels, which change no number
    currency: str | None = None
    skipped: tuple[Skipped, ...] = ()  # customers of the source that are not among the sites
    notes: tuple[str, ...] = ()  # what a reader derived, defaulted or doubts

    if TYPE_CHECKING:  # A type checker sees two more fields, so that it accepts them as keywords.
        vehicle: Vehicle = field(default_factory=Vehicle)
        depot_swaps: bool = True
    else:

        @property
        def vehicle(self) -> Vehicle:
            """The only kind of vehicle."""
            if len(self.vehicles) > 1:
                raise InputError(f"{self.name} has several kinds of vehicle, which are in `vehicles`")
            return self.vehicles[0]

        @property
        def depot_swaps(self) -> bool:
            """Whether a vehicle may refill at the first depot."""
            return bool(self.swaps[0])

    def __post_init__(self) -> None:
        validate(self)

    def __repr__(self) -> str:
        sizes = f"depots={self.num_depots}, customers={self.num_customers}, candidates={len(self.stations)}"
        days = f", days={len(self.days)}" if self.days else ""
        return f"<Instance {self.name!r}: {sizes}, vehicle kinds={len(self.vehicles)}{days}>"

    @property
    def num_sites(self) -> int:
        return len(self.ids)

    @property
    def depots(self) -> range:
        """The depots' site indices."""
        return range(self.num_depots)

    @cached_property
    def customers(self) -> range:
        """The customers' site indices."""
        return range(self.num_depots, self.num_depots + self.num_customers)

    @cached_property
    def stations(self) -> range:
        """The candidate stations' site indices."""
        return range(self.num_depots + self.num_customers, self.num_sites)

    @property
    def calendar(self) -> tuple[Day, ...]:
        """The days to plan: those that were given, or else one ordinary day."""
        return self.days or (Day(),)

    @property
    def period(self) -> float:
        """The number of days that the stations' costs cover."""
        return math.fsum(day.weight for day in self.calendar)

    @property
    def has_times(self) -> bool:
        """Whether travel minutes are known for every kind of vehicle."""
        return self.duration_matrix is not None or all(kind.speed is not None for kind in self.vehicles)

    @property
    def is_metric(self) -> bool:
        """Whether distances and minutes are sure to be symmetric and to obey the triangle inequality."""
        return self.distance in ("euclidean", "haversine") and self.duration_matrix is None

    @property
    def has_heights(self) -> bool:
        return not math.isnan(self.elevation[0])

    @cached_property
    def is_charger(self) -> NDArray[np.bool_]:
        """By site."""
        return _read_only((self.charge_time > 0) | (self.power > 0))

    @cached_property
    def upkeep(self) -> Floats:
        """By site, the daily_cost of the whole period."""
        return _read_only(self.daily_cost * self.period)

    @cached_property
    def station_price(self) -> Floats:
        """By site, all that it costs once any route uses it. A budget covers only `station_cost`."""
        return _read_only(self.station_cost + self.upkeep)

    @property
    def unit(self) -> str | None:
        """The unit of distance, if it is given or follows from the earth's radius."""
        return self.distance_unit or ("km" if self.geographic and self.earth_radius == EARTH_RADIUS else None)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts among `notes`."""
        return tuple(note for note in self.notes if note.startswith("warning:"))

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules beyond version 1 that this instance uses."""
        return rules_in_use(self)

    @cached_property
    def version(self) -> int:
        """The version in which this instance, its plans and its runs are written."""
        return file_version(self)

    @cached_property
    def index(self) -> dict[str, int]:
        """Site index by id."""
        return {site_id: site for site, site_id in enumerate(self.ids)}

    @cached_property
    def visited(self) -> NDArray[np.int64]:
        """The site indices of the customers that have an order on any day."""
        return _read_only(np.unique(np.concatenate([self.orders(day)[0] for day in self.calendar])))

    def orders(self, day: Day | int = 0) -> tuple[NDArray[np.int64], Floats]:
        """The customers to visit on a day, as rising site indices, and their demands."""
        listed = self._day(day).demand
        if listed is None:
            sites = np.arange(self.customers.start, self.customers.stop)
            return sites, self.demand[sites]
        sites = np.array(sorted(self.index[customer] for customer in listed), dtype=np.int64)
        return sites, np.array([listed[self.ids[site]] for site in sites.tolist()], dtype=np.float64)

    def site_values(self, name: str, day: Day | int = 0) -> Floats:
        """A key of the sites as it holds on a day, which may replace the values of some customers."""
        values: Floats = getattr(self, SITE_KEYS[name].attribute)
        if replaced := self._day(day).order_values.get(name):
            values = values.copy()
            values[[self.index[customer] for customer in replaced]] = list(replaced.values())
        return values

    def hours(self, vehicle: Vehicle) -> tuple[float, float]:
        """When a kind may leave at the earliest and must be back: its shift, within its depot's hours."""
        opens, closes = self.earliest.item(vehicle.depot), self.latest.item(vehicle.depot)
        return max(opens, vehicle.earliest), min(closes, vehicle.latest)

    def on_day(self, day: Day | int, *, weighted: bool = False) -> "Instance":
        """One day as an instance without days: only its customers, with the values of that day.

        Ranges, and so the amounts charged, are multiplied by the day's range factor. With `weighted`, the
        running costs are multiplied by its weight.
        """
        day = self._day(day)
        factor, weight = day.range_factor, day.weight if weighted else 1

        def scaled(key: Key, value: Any) -> Any:
            if value is None:
                return None
            if key.unit is Unit.RANGE:
                return value * factor
            if key.unit is Unit.MINUTES_PER_RANGE:
                return value / factor
            if not key.unit.is_running_cost:
                return value
            # Where no carrier is on offer, none is on a day without weight either.
            return value * (np.where(np.isinf(value), 1, weight) if key.bounds.is_limit else weight)

        vehicles = tuple(
            replace(kind, **{name: scaled(key, getattr(kind, name)) for name, key in VEHICLE_KEYS.items()})
            for kind in self.vehicles
        )
        arrays = {key.attribute: scaled(key, self.site_values(key.name, day)) for key in SITE_KEYS.values()}
        whole = replace(self, days=(), vehicles=vehicles, **arrays)
        return whole.without(np.setdiff1d(np.array(self.customers), self.orders(day)[0]))

    def with_horizon(self, horizon: float) -> "Instance":
        """This instance with weights that sum to `horizon`. Without days it gets one, named `day`."""
        days = self.days or (Day("day"),)
        if not (total := self.period):
            raise InputError("--horizon cannot scale days whose weights are all 0")
        return replace(self, days=tuple(replace(day, weight=day.weight * horizon / total) for day in days))

    def _day(self, day: Day | int) -> Day:
        return day if isinstance(day, Day) else self.calendar[day]

    def without(self, sites: Iterable[int]) -> "Instance":
        """This instance less some customers or stations."""
        gone = np.unique(np.fromiter(sites, dtype=np.int64))
        if not len(gone):
            return self
        if gone[0] < self.num_depots:
            raise InputError("a depot cannot be left out")
        keep = np.setdiff1d(np.arange(self.num_sites), gone)
        names = {self.ids[site] for site in gone}
        return self.only(keep, days=tuple(day.without(names) for day in self.days))

    def only(self, keep: NDArray[np.int64], **changes: Any) -> "Instance":
        """This instance with changes, and with some of its sites: in rising order, and all depots."""
        arrays = {name: getattr(self, name)[keep] for name in _SITE_ARRAYS}
        for name in ("distance_matrix", "duration_matrix"):
            if (matrix := getattr(self, name)) is not None:
                arrays[name] = matrix[np.ix_(keep, keep)]
                arrays[name].flags.writeable = False  # Validation does not copy an array that is read-only.
        return replace(
            self,
            ids=tuple(self.ids[site] for site in keep.tolist()),
            num_customers=int(np.count_nonzero(keep < self.stations.start)) - self.num_depots,
            coordinates=None if self.coordinates is None else self.coordinates[keep],
            **arrays | changes,
        )

    def skipping(self, customers: Sequence[Skipped]) -> "Instance":
        """This instance less these customers, on all days. They join `skipped`."""
        smaller = self.without(self.index[customer.id] for customer in customers)
        return replace(smaller, skipped=(*self.skipped, *customers))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the native instance file."""
        writer.write_instance(self, path)

    def distances(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Distances between site indices, which broadcast; inf where either matrix has no road."""
        start, end = np.asarray(origins), np.asarray(targets)
        result: Floats
        if self.distance_matrix is not None:
            result = self.distance_matrix[start, end]
        else:
            result = line_lengths(self, start, end)
        if self.duration_matrix is not None:
            result = np.where(np.isinf(self.duration_matrix[start, end]), np.inf, result)
        return result

    def minutes(self, origins: ArrayLike, targets: ArrayLike, vehicle: Vehicle | int | None = None) -> Floats:
        """Travel minutes between site indices, which broadcast; zero where times are not known."""
        if self.duration_matrix is not None:
            result: Floats = self.duration_matrix[np.asarray(origins), np.asarray(targets)]
            return result
        if not isinstance(vehicle, Vehicle):
            vehicle = self.vehicle if vehicle is None else self.vehicles[vehicle]
        distances = self.distances(origins, targets)
        return np.zeros_like(distances) if vehicle.speed is None else distances * 60 / vehicle.speed

    def range_used(self, origins: ArrayLike, targets: ArrayLike, vehicle: Vehicle, day: Day) -> Floats:
        """What legs between site indices, which broadcast, take out of a battery."""
        used: Floats = self.distances(origins, targets) / day.range_factor
        if not (self.has_heights and vehicle.climb):
            return used
        rise = self.elevation[np.asarray(targets)] - self.elevation[np.asarray(origins)]
        return np.asarray(np.maximum(0.0, used + rise * np.where(rise > 0, vehicle.climb, vehicle.descent)))

    def charge_times(self, vehicle: Vehicle) -> Floats:
        """By site, the minutes that a kind needs for each unit of range. They are 0 at a swap station."""
        by_power = 60 * (vehicle.consumption or 0.0) / np.minimum(self.power, vehicle.max_power)
        return np.where(np.isnan(self.power), self.charge_time, by_power)


def _read_only(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values


def _with_short_keywords(init: Callable[..., None]) -> Callable[..., None]:
    """Accept `vehicle` and `depot_swaps` in the constructor.

    They override `vehicles` and `swaps`, because `dataclasses.replace` always passes the old values of those.
    """

    @wraps(init)
    def wrapper(
        self: Instance, *, vehicle: Vehicle | None = None, depot_swaps: bool | None = None, **values: Any
    ) -> None:
        if vehicle is not None:
            values["vehicles"] = (vehicle,)
        if depot_swaps is not None:
            values["swaps"] = np.full(values.get("num_depots", 1), depot_swaps)
        init(self, **values)

    return wrapper


Instance.__init__ = _with_short_keywords(Instance.__init__)  # type: ignore[method-assign]
