"""Instances for Python's callers: from a file or from values, with each doubt as a warning."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.derive import KILOMETRES, finish
from bsslrp.formats.doubts import with_doubts
from bsslrp.formats.draft import Site
from bsslrp.formats.faults import Faults
from bsslrp.formats.foreign import at_hand
from bsslrp.formats.matrices import by_labels, hold_against_lines
from bsslrp.formats.native import draft_of
from bsslrp.formats.overrides import check_overrides
from bsslrp.formats.tables.fleet_table import count_owned_days, read_vehicles
from bsslrp.formats.tables.frames import cell_of, is_series, is_tabular, table_of
from bsslrp.formats.tables.geography import doubts
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.settling import Book, settle
from bsslrp.formats.tables.site_rows import Sites, read_sites
from bsslrp.formats.tables.site_table import days_of, fleet_at_each
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import DAYS, SITES, VEHICLES
from bsslrp.model.instance import EARTH_RADIUS, Day, Instance, Vehicle
from bsslrp.model.keys import SITE_TYPES
from bsslrp.model.parts import ALL_KEYS, ORDER_KEYS, site_keys

_SOURCE = "build_instance"
_SITE_TYPE_OF_ARGUMENT = {
    "sites": "customer",
    "depot": "depot",
    "depots": "depot",
    "customers": "customer",
    "stations": "station",
}
_LIMITS = {"budget", "max_stations", *(key.name for key in ALL_KEYS if key.bounds.is_limit)}


def read(path: str | os.PathLike[str], **overrides: Any) -> Instance:
    """Read an instance in the public format that it begins in, or else in that of its extension.

    Overrides are named as the flags, with underscores: `range=90, skip_unreachable=True`.
    `.notes` of the result says what was derived, defaulted or ignored, and `.skipped` who was left out.
    Each doubt among the notes is also given as a `UserWarning`.
    """
    return _warned(read_instance(path, **overrides))


def build_instance(
    *,
    depot: Any = None,
    customers: Any = None,
    stations: Any = (),
    vehicle: Any = None,
    name: str = "instance",
    distance: str | None = None,
    earth_radius: float = EARTH_RADIUS,
    distance_matrix: Any = None,
    duration_matrix: Any = None,
    sites: Any = None,
    depots: Any = None,
    vehicles: Any = None,
    days: Any = None,
    charging: str | None = None,
    budget: float | None = None,
    max_stations: int | None = None,
    road_factor: float | None = None,
    horizon: float | None = None,
    distance_unit: str | None = None,
    currency: str | None = None,
    column: Mapping[str, str] | None = None,
    ignore_column: Iterable[str] | None = None,
    skip_rows: Iterable[str] | Mapping[str, Any] | None = None,
    days_per_year: float | None = None,
    decimal_mark: str | None = None,
) -> Instance:
    """Make an instance from Python values, which have the keys and defaults of the instance file.

    Sites, vehicles and days are lists of dicts, or else data frames, series and arrays, which are read by the
    rules of a table: `column`, `ignore_column` and `skip_rows` answer its questions. `sites` is one such
    table with a column `type`. A labelled matrix is read by its labels. `math.inf` stands for no limit or no
    road.
    """
    options = {
        "column": column,
        "ignore_column": ignore_column,
        "skip_rows": skip_rows,
        "days_per_year": days_per_year,
        "decimal_mark": decimal_mark,
        "distance_unit": distance_unit,
        "horizon": horizon,
    }
    overrides = check_overrides(options, _SOURCE)
    reading = Reading(overrides, in_python=True)
    for one, several, word in ((depot, depots, "depot"), (vehicle, vehicles, "vehicle")):
        if one is not None and several is not None:
            raise InputError(f"{_SOURCE}: give {word} or {word}s, not both")
    given = {"sites": sites, "depot": depot, "depots": depots, "customers": customers, "stations": stations}
    groups = {key: _listed(value) for key, value in given.items() if value is not None}
    days, vehicle, vehicles = _listed(days), at_hand(vehicle), _listed(vehicles)
    book = _settled_tables(
        groups, vehicle if vehicles is None else vehicles, days, distance_matrix is None, reading
    )
    tabled, day_table = Sites(), book.others.get("days")
    records = _site_records(groups, book, tabled, distance_matrix is None)
    if tabled.orders and days is not None and day_table is None:
        settle(Book(others={"days": (day_table := table_of(days, "days", DAYS, reading))}), False)
        reading.insist()
    if tabled.orders or day_table:
        days = days_of(tabled, day_table, reading)
    homes = [record.get("id", "depot") if isinstance(record, dict) else "" for record in records["depot"]]
    is_lone = "depots" not in groups and len(homes) == 1
    document = {
        "distance": distance or ("haversine" if tabled.geographic and distance_matrix is None else None),
        "geographic": bool(tabled.geographic) and distance_matrix is not None,
        "earth_radius": earth_radius,
        "depot" if is_lone else "depots": records["depot"][0] if is_lone else records["depot"] or None,
        "customers": records["customer"],
        "stations": records["station"],
        **_fleet(
            vehicle, vehicles, book.others.get("vehicles"), homes, len(tabled.groups["depot"]) > 1, reading
        ),
        **_plain({"days": days, "budget": budget, "max_stations": max_stations, "road_factor": road_factor}),
        "charging": charging,
        "currency": currency,
    }
    ids = [
        *homes,
        *(
            str(record.get("id"))
            for key in ("customer", "station")
            for record in records[key]
            if isinstance(record, dict)
        ),
    ]
    for key, matrix in (("distance_matrix", distance_matrix), ("duration_matrix", duration_matrix)):
        document[key] = _matrix(by_labels(key, at_hand(matrix), ids, reading.notes))
    draft = draft_of(document, str(name), Faults(_SOURCE))
    if fleet_table := book.others.get("vehicles"):
        count_owned_days(fleet_table, draft.vehicles, draft.days)
    draft.has_site_rows = bool(tabled.places)
    draft.notes += reading.notes
    daily = {site.id for site in tabled.groups["station"] if site.has_daily_cost}
    for station in draft.stations:
        station.has_daily_cost = station.id in daily
    if tabled.places and all(site.point for site in draft.sites):
        draft.notes += doubts(draft.sites, draft.geographic)
    if draft.geographic and earth_radius == EARTH_RADIUS:
        draft.earth_radius *= 1 / KILOMETRES[overrides.get("distance_unit", "km")]
    draft.distance_unit = overrides.get("distance_unit")
    # Flat coordinates beside a matrix may serve only the pictures. So a matrix that contradicts the
    # coordinates is refused only if they are degrees.
    instance = hold_against_lines(finish(draft, overrides, _SOURCE), {}, refuse=draft.geographic)
    return _warned(with_doubts(instance, overrides))


def _warned(instance: Instance) -> Instance:
    for doubt in instance.warnings:
        warnings.warn(doubt.removeprefix("warning: "), stacklevel=3)
    return instance


def _listed(value: Any) -> Any:
    """A tuple or a generator as a list."""
    value = at_hand(value)
    is_kept = isinstance(value, str | Mapping | np.ndarray) or hasattr(value, "columns") or is_series(value)
    return list(value) if isinstance(value, Iterable) and not is_kept else value


def _settled_tables(
    groups: dict[str, Any], fleet: Any, days: Any, needs_points: bool, reading: Reading
) -> Book:
    """The arguments that are read by the rules of a table, once no question on them is open."""
    tables = (
        table_of(value, argument, SITES, reading, _SITE_TYPE_OF_ARGUMENT[argument])
        for argument, value in groups.items()
        if argument == "sites" or is_tabular(value)
    )
    book = Book([table for table in tables if table.rows])
    if hasattr(fleet, "columns") or is_series(fleet):
        book.others["vehicles"] = table_of(fleet, "vehicles", VEHICLES, reading)
    if hasattr(days, "columns"):
        book.others["days"] = table_of(days, "days", DAYS, reading)
    settle(book, needs_points)
    reading.check_flags(_SOURCE)
    reading.insist()
    return book


def _site_records(
    groups: dict[str, Any], book: Book, tabled: Sites, needs_points: bool
) -> dict[str, list[Any]]:
    """The sites of each type, with the keys of the instance file. Those from tables also join `tabled`."""
    records: dict[str, list[Any]] = {site_type: [] for site_type in SITE_TYPES}
    for table in book.sites:
        read_sites(table, tabled, needs_points)
    for argument, value in groups.items():
        if argument != "sites" and not is_tabular(value):
            plain = _plain(value)
            records[_SITE_TYPE_OF_ARGUMENT[argument]] += plain if isinstance(plain, list) else [plain]
    for site_type, found in tabled.groups.items():
        records[site_type] += [_record(site, site_type) for site in found]
    return records


def _record(site: Site, site_type: str) -> dict[str, Any]:
    point = dict(zip("xy", site.point or (), strict=False))
    # The table has already noted the defaults of the basic keys, so they are spelt out here.
    values = {name: key.default for name, key in site_keys(site_type).items() if key.is_basic}
    values |= {name: value for name, value in site.values.items() if value == value}  # NaN is no value
    swaps = {"swaps": site.swaps} if site_type == "depot" else {}
    record: dict[str, Any] = _plain({"id": site.id, **point, **swaps, **values})
    return record


def _fleet(
    vehicle: Any, vehicles: Any, table: Table | None, homes: list[str], at_each: bool, reading: Reading
) -> dict[str, Any]:
    """The entry `vehicle` or `vehicles`. As in a site table, one plain vehicle stands at every depot."""
    key, value = ("vehicle", vehicle) if vehicles is None else ("vehicles", vehicles)
    if table is not None:
        key, value = "vehicles", read_vehicles(table, homes)
    value = _plain(value)
    for kind in value if isinstance(value, list) else [value]:
        # A `Vehicle` names its depot by index, and may have fields that no file holds.
        if isinstance(kind, dict) and kind.keys() == asdict(Vehicle()).keys():
            kind["depot"] = (
                homes[int(kind["depot"])] if kind["depot"] in map(str, range(len(homes))) else kind["depot"]
            )
            kind.pop("serials", None)
    if at_each and key == "vehicle" and isinstance(value, dict) and not value.keys() & {"id", "depot"}:
        return {"vehicles": [value | kind for kind in fleet_at_each(homes, reading)]}
    return {key: value}


def _plain(value: Any, key: str = "") -> Any:
    """A Python value as JSON would give it, with whole numbers as ids."""
    if isinstance(value, Vehicle | Day):
        value = asdict(value)
    if is_series(value):
        value = dict(value.dropna().items())
    elif hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, Mapping):
        inner = {
            name if isinstance(name, str) else as_text(cell_of(name)): item for name, item in value.items()
        }
        # Under a day's `demand` the names are customers' ids, which must not be taken for keys.
        return {name: _plain(item, key if key in ORDER_KEYS else name) for name, item in inner.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    if key in ("id", "depot") and type(value) in (int, float) and value % 1 == 0:
        return str(int(value))
    return None if key in _LIMITS and value == math.inf else value


def _matrix(value: Any) -> Any:
    """An array of numbers as it is, and anything else as lists with None for no road."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim == 2:
        return np.array(value, dtype=np.float64)
    rows = _plain(value)
    if not isinstance(rows, list):
        return rows
    return [
        [None if cell == math.inf else cell for cell in row] if isinstance(row, list) else row for row in rows
    ]
