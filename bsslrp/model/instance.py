"""A validated, frozen instance. Sites are indexed depot (0), customers (1..n), then stations."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bsslrp.errors import InputError

Floats = NDArray[np.float64]

TOLERANCE = 1e-6
EARTH_RADIUS = 6371.0088
DISTANCE_KINDS = ("euclidean", "euclidean-rounded", "haversine", "matrix")


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """The one kind of vehicle. A limit that does not apply is infinite, or None for `max_count`."""

    capacity: float = math.inf
    range: float = math.inf
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    max_count: int | None = None
    speed: float | None = None  # distance per hour
    max_duration: float = math.inf  # minutes
    swap_time: float = 0.0  # minutes

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            is_limit = item.name in ("capacity", "range", "max_duration")
            if value is not None and not (value >= 0 and (is_limit or math.isfinite(value))):
                raise InputError(f"vehicle {item.name} must be a number of at least 0, not {value}")
        if self.speed == 0:
            raise InputError("vehicle speed must be above 0")
        if self.max_count is not None and self.max_count % 1:
            raise InputError(f"vehicle max_count must be a whole number, not {self.max_count}")


@dataclass(frozen=True)
class Skipped:
    """A customer left out because no route could serve it."""

    id: str
    reason: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """Sites, vehicle and distances. Every array has a row per site and is read-only.

    Kernels do not check bounds or signs, so this class does. A variant is a new, revalidated object.
    """

    name: str
    ids: tuple[str, ...]
    num_customers: int
    vehicle: Vehicle
    demand: Floats
    service_time: Floats
    station_cost: Floats
    coordinates: Floats | None = None  # x, y; or longitude, latitude
    distance: str = "euclidean"
    geographic: bool = False  # the coordinates are degrees: always with haversine, and maybe with a matrix
    earth_radius: float = EARTH_RADIUS
    distance_matrix: Floats | None = None  # a row is the origin; inf means no road
    duration_matrix: Floats | None = None
    depot_swaps: bool = True
    skipped: tuple[Skipped, ...] = ()  # customers of the source that are not among the sites
    notes: tuple[str, ...] = field(default=(), repr=False)  # what a reader derived, defaulted or doubts

    def __post_init__(self) -> None:
        size = len(self.ids)
        if not 0 < self.num_customers < size:
            raise InputError("an instance needs a depot and at least one customer")
        if len(set(self.ids)) < size:
            raise InputError(f"the id {Counter(self.ids).most_common(1)[0][0]!r} is used more than once")
        owners = {"demand": self.customers, "service_time": self.customers, "station_cost": self.stations}
        for name, sites in owners.items():
            values = self._freeze(name, (size,))
            self._require(name, np.isfinite(values) & (values >= 0), "a finite number of at least 0")
            is_owner = (np.arange(size) >= sites.start) & (np.arange(size) < sites.stop)
            self._require(name, is_owner | (values == 0), "0 at such a site")
        for name in ("distance_matrix", "duration_matrix"):
            if getattr(self, name) is not None:
                self._require(name, self._freeze(name, (size, size)) >= 0, "numbers of at least 0")
        if self.coordinates is not None:
            self._require("coordinates", np.isfinite(self._freeze("coordinates", (size, 2))), "finite")
        self._check_distance_kind()
        if math.isfinite(self.vehicle.max_duration) and not self.has_times:
            raise InputError("max_duration needs a speed or a duration matrix")

    def _freeze(self, name: str, shape: tuple[int, ...]) -> Floats:
        values: Floats = getattr(self, name)
        is_frozen = (
            isinstance(values, np.ndarray) and values.flags.c_contiguous and not values.flags.writeable
        )
        if not is_frozen or values.dtype != np.float64:
            values = np.array(values, dtype=np.float64, order="C")
        if values.shape != shape:
            raise InputError(f"{name} has shape {values.shape}, but the sites need {shape}")
        values.flags.writeable = False
        object.__setattr__(self, name, values)
        return values

    def _require(self, name: str, valid: NDArray[np.bool_], wanted: str) -> None:
        if not valid.all():
            raise InputError(f"{name} of {self.ids[np.argwhere(~valid)[0][0]]!r} must be {wanted}")

    def _check_distance_kind(self) -> None:
        if self.distance not in DISTANCE_KINDS:
            raise InputError(f"distance must be one of {', '.join(DISTANCE_KINDS)}, not {self.distance!r}")
        if (self.distance == "matrix") != (self.distance_matrix is not None):
            raise InputError("distance 'matrix' and distance_matrix go together")
        if self.distance != "matrix" and self.coordinates is None:
            raise InputError(f"distance {self.distance!r} needs coordinates")
        if self.distance != "matrix" or self.coordinates is None:
            object.__setattr__(self, "geographic", self.distance == "haversine")
        if self.geographic and self.coordinates is not None:
            self._require("latitude", np.abs(self.coordinates[:, 1]) <= 90, "between -90 and 90")
        if not 0 < self.earth_radius < math.inf:
            raise InputError("earth_radius must be a finite number above 0")

    @property
    def num_sites(self) -> int:
        return len(self.ids)

    @property
    def customers(self) -> range:
        """The customers' site indices."""
        return range(1, self.num_customers + 1)

    @property
    def stations(self) -> range:
        """The candidate stations' site indices."""
        return range(self.num_customers + 1, self.num_sites)

    @property
    def has_times(self) -> bool:
        """Whether travel minutes are known."""
        return self.duration_matrix is not None or self.vehicle.speed is not None

    @property
    def is_metric(self) -> bool:
        """Whether distances and minutes are sure to be symmetric and to obey the triangle inequality."""
        return self.distance in ("euclidean", "haversine") and self.duration_matrix is None

    @cached_property
    def index(self) -> dict[str, int]:
        """Site index by id."""
        return {site_id: site for site, site_id in enumerate(self.ids)}

    def without(self, sites: Iterable[int]) -> "Instance":
        """This instance less some customers or stations."""
        keep = np.setdiff1d(np.arange(self.num_sites), np.fromiter(sites, dtype=np.int64))
        square = np.ix_(keep, keep)
        return replace(
            self,
            ids=tuple(self.ids[site] for site in keep),
            num_customers=int(np.count_nonzero(keep <= self.num_customers)) - 1,
            demand=self.demand[keep],
            service_time=self.service_time[keep],
            station_cost=self.station_cost[keep],
            coordinates=None if self.coordinates is None else self.coordinates[keep],
            distance_matrix=None if self.distance_matrix is None else self.distance_matrix[square],
            duration_matrix=None if self.duration_matrix is None else self.duration_matrix[square],
        )

    def skipping(self, customers: Sequence[Skipped]) -> "Instance":
        """This instance less these customers, who join `skipped`."""
        smaller = self.without(self.index[customer.id] for customer in customers)
        return replace(smaller, skipped=(*self.skipped, *customers))

    def distances(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Distances between site indices, which broadcast; inf where either matrix has no road."""
        start, end = np.asarray(origins), np.asarray(targets)
        result: Floats
        if self.distance_matrix is not None:
            result = self.distance_matrix[start, end]
        else:
            result = self._measure(start, end)
        if self.duration_matrix is not None:
            result = np.where(np.isinf(self.duration_matrix[start, end]), np.inf, result)
        return result

    def minutes(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel minutes between site indices, which broadcast; zero where times are not known."""
        if self.duration_matrix is not None:
            result: Floats = self.duration_matrix[np.asarray(origins), np.asarray(targets)]
            return result
        distances = self.distances(origins, targets)
        return np.zeros_like(distances) if self.vehicle.speed is None else distances * 60 / self.vehicle.speed

    def _measure(self, start: NDArray[np.int64], end: NDArray[np.int64]) -> Floats:
        assert self.coordinates is not None
        x, y = self.coordinates[:, 0], self.coordinates[:, 1]
        if self.distance == "haversine":
            lon0, lat0, lon1, lat1 = map(np.radians, (x[start], y[start], x[end], y[end]))
            across = np.cos(lat0) * np.cos(lat1) * np.sin((lon1 - lon0) / 2) ** 2
            half_chord = np.sqrt(np.sin((lat1 - lat0) / 2) ** 2 + across)
            return np.asarray(2 * self.earth_radius * np.arcsin(np.minimum(half_chord, 1)))
        result: Floats = np.hypot(x[start] - x[end], y[start] - y[end])
        return np.floor(result + 0.5) if self.distance == "euclidean-rounded" else result
