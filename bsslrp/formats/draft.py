"""What a reader found in a file, before overrides and derived values make it an instance."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.limits import MAX_DAYS, MAX_ORDERS
from bsslrp.model.instance import EARTH_RADIUS, Day, Floats, Instance, Skipped, Vehicle
from bsslrp.model.parts import SITE_KEYS


@dataclass(slots=True)
class Site:
    """A depot, a customer or a station. `site[name]` is the value of one of its keys, or the default."""

    id: str
    point: tuple[float, float] | None = None
    values: dict[str, Any] = field(default_factory=dict)  # the keys that are given, by name
    swaps: bool = True  # It matters only at a depot.
    existing: bool = False  # Such a station is built already, so `--station-cost` leaves it free.
    has_daily_cost: bool = False  # Its cost is that of one day, since the period is not yet known.

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name, SITE_KEYS[name].default)

    def __setitem__(self, name: str, value: float | None) -> None:
        self.values[name] = value

    def keeping(self, site_type: str) -> "Site":
        """A copy with only the keys that a site of this type may have."""
        values = {name: value for name, value in self.values.items() if site_type in SITE_KEYS[name].owners}
        return replace(self, values=values)


@dataclass(kw_only=True)
class Draft:
    """The parts of an `Instance`, and the rules of the file's format that are still to apply."""

    name: str
    depots: list[Site]
    customers: list[Site]
    stations: list[Site]
    vehicles: list[dict[str, Any]]  # of each kind, the fields of Vehicle that are given; "depot" is an id
    days: list[dict[str, Any]] = field(default_factory=list)  # of each day, the fields of Day that are given
    distance: str = "euclidean"
    geographic: bool = False
    earth_radius: float = EARTH_RADIUS
    distance_matrix: Floats | None = None
    duration_matrix: Floats | None = None
    charging: str = "partial"
    budget: float = math.inf
    max_stations: int | None = None
    road_factor: float = 1.0
    distance_unit: str | None = None
    currency: str | None = None
    skipped: tuple[Skipped, ...] = ()
    notes: list[str] = field(default_factory=list)  # a doubt begins with "warning: "
    file_order: list[str] | None = None  # ids as the file lists them, if not as in `sites`
    derives_range: bool = False
    derives_stations: bool = False
    is_table: bool = False
    has_site_rows: bool = False  # Some of the sites come from a table.

    @property
    def sites(self) -> list[Site]:
        return [*self.depots, *self.customers, *self.stations]

    def freeze(self) -> Instance:
        _limit_days(self.days, len(self.customers))
        sites = self.sites
        points = [site.point for site in sites]
        depots = {depot.id: site for site, depot in enumerate(self.depots)}
        for kind in self.vehicles:
            if kind.get("depot") not in (None, *depots):
                raise InputError(f"a vehicle's depot {shown(kind['depot'])} is none of {listed(depots)}")
        kinds: list[dict[str, Any]] = [
            kind | {"depot": depots.get(kind.get("depot", ""), 0)} for kind in self.vehicles
        ]
        arrays: dict[str, Any] = {
            key.attribute: np.array([site[name] for site in sites]) for name, key in SITE_KEYS.items()
        }
        return Instance(
            name=self.name,
            ids=tuple(site.id for site in sites),
            num_customers=len(self.customers),
            num_depots=len(self.depots),
            vehicles=tuple(Vehicle(**kind) for kind in kinds),
            coordinates=None if None in points else np.array(points),
            distance=self.distance,
            geographic=self.geographic,
            earth_radius=self.earth_radius,
            distance_matrix=self.distance_matrix,
            duration_matrix=self.duration_matrix,
            swaps=np.array([depot.swaps for depot in self.depots]),
            charging=self.charging,
            days=tuple(Day(**day) for day in self.days),
            budget=self.budget,
            max_stations=self.max_stations,
            road_factor=self.road_factor,
            distance_unit=self.distance_unit,
            currency=self.currency,
            skipped=self.skipped,
            notes=tuple(self.notes),
            **arrays,
        )


def _limit_days(days: list[dict[str, Any]], customers: int) -> None:
    """A day that lists no demands is a few bytes in a file, but an order of every customer."""
    orders = sum(len(day["demand"]) if "demand" in day else customers for day in days)
    for count, limit, what in ((len(days), MAX_DAYS, "days"), (orders, MAX_ORDERS, "orders on all days")):
        if count > limit:
            raise InputError(
                f"{count:,} {what} are above the limit of {limit:,}; let fewer days stand for all, by their "
                "weights"
            )


def period_of(days: list[dict[str, Any]], overrides: dict[str, Any]) -> float:
    """The days of driving that an investment covers."""
    return float(overrides.get("horizon") or math.fsum(day.get("weight", 1) for day in days or [{}]))


def claim_id(site_id: str, place: str, places: dict[str, str], faults: Faults) -> None:
    """Record where an id is given, which must be once."""
    if site_id in places:
        faults.add(place, f"the id {shown(site_id)} is already used at {places[site_id]}")
    else:
        places[site_id] = place


def check_degrees(place: str, point: tuple[float, float], faults: Faults) -> None:
    longitude, latitude = point
    if abs(latitude) > 90:
        hint = (
            "; are latitude and longitude swapped?" if abs(longitude) <= 90 and abs(latitude) <= 180 else ""
        )
        faults.add(place, f"latitude {latitude:.10g} is not between -90 and 90{hint}")
    if not -180 <= longitude <= 360:
        faults.add(place, f"longitude {longitude:.10g} is not between -180 and 360")
