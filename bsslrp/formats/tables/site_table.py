"""An instance from a planner's tables, and tables that add to an instance of any format."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft, Site, check_degrees
from bsslrp.formats.faults import Faults, listed
from bsslrp.formats.tables.cells import is_amount, mostly
from bsslrp.formats.tables.day_columns import in_order
from bsslrp.formats.tables.day_table import read_days
from bsslrp.formats.tables.fleet_table import count_owned_days, read_vehicles
from bsslrp.formats.tables.geography import doubts
from bsslrp.formats.tables.questions import Answer
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.settling import Book, settle
from bsslrp.formats.tables.sheets import read_book, read_one
from bsslrp.formats.tables.site_rows import Sites, read_sites
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.units import SIZES, measure_of
from bsslrp.model.parts import VEHICLE_KEYS

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def open_tables(path: Path, reading: Reading) -> Book:
    """The tables in a file and those that the overrides name, with their columns settled."""
    book = read_book(path, reading)
    book.others |= flagged_tables(reading)
    settle(book, needs_points="distance_matrix" not in reading.overrides)
    _ask_for_depot(path, book, reading)
    _ask_for_limits(path, book.others.get("vehicles"), reading)
    reading.check_flags(path)
    return book


def _ask_for_depot(path: Path, book: Book, reading: Reading) -> None:
    labels = {label for table in book.sites for label in table.labels}
    # A row of unknown type may be the depot, and is reported with the other faults of the cells.
    if not labels & {"depot", None} and "depot" not in reading.overrides:
        guess = Answer(
            "depot", "X,Y" if any("x" in table.columns for table in book) else "LONGITUDE,LATITUDE"
        )
        reading.ask(path, f"no row has the type 'depot'; add one, or give {reading.spelt(guess)}", guess)


def _ask_for_limits(path: Path, table: Table | None, reading: Reading) -> None:
    given = {*reading.overrides, *(table.columns if table else ())}
    if {"battery", "consumption"} <= given:
        given.add("range")
    missing = [name for name, key in VEHICLE_KEYS.items() if key.table_needs_it and name not in given]
    if not missing:
        return
    guess = [Answer(name, "N") for name in missing]
    text = f"no table gives the {' and '.join(missing)} of the vehicle: add {reading.spelt(*guess)}"
    if "range" in missing and given & {"battery", "consumption"}:
        text += ", or both a battery and a consumption"
    for title in list(_may_hold(table, missing[0]))[:1] if table else ():
        text += f", or name its column, as with {reading.to_name(missing[0], title)}"
    reading.ask(table.grid.source if table else path, text, *guess)


def _may_hold(table: Table, name: str) -> Iterator[str]:
    for position in table.unused():
        title = table.titles[position]
        has_wrong_unit = measure_of(table.schema.words(title), table.schema.unit(name)).misfits
        if title and not has_wrong_unit and mostly(table.cells(position), is_amount):
            yield title


def read_site_table(path: Path, reading: Reading) -> Draft:
    """The sites in a file, with its other sheets and the tables that the overrides name."""
    book, sites = open_tables(path, reading), Sites()
    reading.insist()
    others, needs_points = book.others, "distance_matrix" not in reading.overrides
    for table in book.sites:
        read_sites(table, sites, needs_points)
    if not sites.groups["depot"]:
        _place_depot(path, sites, reading)
    if not sites.groups["customer"]:
        raise InputError(f"{path}: no row has the type 'customer'")
    if "candidates" in others:
        _read_candidates(others["candidates"], sites, needs_points)
    draft = Draft(
        name=path.stem,
        depots=sites.groups["depot"],
        customers=sites.groups["customer"],
        stations=sites.groups["station"],
        vehicles=[{}],
        days=days_of(sites, others.get("days"), reading),
        distance="haversine" if sites.geographic else "euclidean",
        geographic=bool(sites.geographic),
        file_order=list(sites.places),
        is_table=True,
        has_site_rows=True,
    )
    Faults(path).limit_sites("", len(draft.sites))
    depots = [depot.id for depot in draft.depots]
    if "vehicles" in others:
        draft.vehicles = read_vehicles(others["vehicles"], depots)
        count_owned_days(others["vehicles"], draft.vehicles, draft.days)
    elif len(depots) > 1:
        draft.vehicles = fleet_at_each(depots, reading)
    _doubt_long_shifts(draft.vehicles, reading)
    if all(site.point for site in draft.sites):
        reading.notes += doubts(draft.sites, draft.geographic)
    if not any(site["demand"] for site in draft.customers) and not draft.days and sites.has_own_demands:
        reading.warn("every demand is 0")
    return draft


def _doubt_long_shifts(kinds: list[dict[str, Any]], reading: Reading) -> None:
    """Whoever gives a shift may not expect the default duration to cut it short."""
    usual = VEHICLE_KEYS["max_duration"].table_default or math.inf
    for kind in (kind | reading.overrides for kind in kinds):
        if (
            "max_duration" not in kind
            and usual < kind.get("latest", 0) - kind.get("earliest", math.inf) < math.inf
        ):
            reading.warn(
                f"a shift is longer than the {usual:g} minutes that a route may last by default; "
                "--max-duration inf lets vans use all of it"
            )
            return


def add_tables(draft: Draft, path: Path, reading: Reading) -> None:
    """Apply `--candidates`, `--vehicles` and `--days` to an instance that is not a table itself."""
    unit = draft.distance_unit or ("km" if draft.geographic else "")
    reading.standard.length = reading.standard.length or SIZES.get(unit)
    tables = flagged_tables(reading)
    if (
        tables
        and draft.distance_matrix is None
        and (points := [site.point for site in draft.sites if site.point])
    ):
        reading.span = math.hypot(*np.ptp(points, axis=0))
    needs_points = draft.distance_matrix is None and "distance_matrix" not in reading.overrides
    settle(Book(others=tables), needs_points)
    reading.check_flags(path)
    reading.insist()
    if "candidates" in tables:
        _add_candidates(draft, tables["candidates"], needs_points)
    if "days" in tables:
        draft.days = read_days(tables["days"], draft.days, has_own_demands=True)
    if "vehicles" in tables:
        own = draft.vehicles[0] if len(draft.vehicles) == 1 else {}
        inherited = {name: value for name, value in own.items() if name not in ("id", "depot", "max_count")}
        kinds = read_vehicles(tables["vehicles"], [depot.id for depot in draft.depots], inherited)
        count_owned_days(tables["vehicles"], kinds, draft.days)
        if kept := [name for name in inherited if any(name not in kind for kind in kinds)]:
            reading.notes.append(f"from the instance's own vehicle: {', '.join(kept)}")
        draft.vehicles = [inherited | kind for kind in kinds]


def _add_candidates(draft: Draft, table: Table, needs_points: bool) -> None:
    """Add the stations of `--candidates`. A row with the id and place of an existing one replaces it.

    So the flags or `bsslrp.toml` with which a native file was made can still be used with that file.
    """
    reading, own = table.reading, {site.id: site for site in draft.stations}
    source = reading.overrides["candidates"]
    taken = {site.id: "the instance" for site in (*draft.depots, *draft.customers)}
    sites = Sites(places=taken, geographic=draft.geographic)
    _read_candidates(table, sites, needs_points)
    given = {site.id: site for site in sites.groups["station"]}
    new = [site for site in given.values() if site.id not in own]
    known = [name for name in given if name in own]
    if moved := [name for name in known if given[name].point != own[name].point]:
        raise InputError(f"{source}: the instance already has the stations {listed(moved)}, at other places")
    if new and (draft.distance_matrix is not None or draft.duration_matrix is not None):
        raise InputError(
            f"{source}: the instance's matrix has no roads to the candidates "
            f"{listed(site.id for site in new)}; measure the roads again with them"
        )
    if known:
        reading.notes.append(f"{source} gives the values of the instance's own stations {listed(known)}")
    for name in known:  # The instance may have had its heights from tiles since.
        given[name].values.setdefault("elevation", own[name]["elevation"])
    draft.stations = [*(given.get(name, site) for name, site in own.items()), *new]
    draft.derives_stations, draft.has_site_rows = False, True
    if draft.file_order:
        draft.file_order += [site.id for site in new]


def days_of(sites: Sites, table: Table | None, reading: Reading) -> list[dict[str, Any]]:
    """The days that the orders name, with what a day table adds."""
    days: list[dict[str, Any]] = [{"id": day, **sites.orders[day]} for day in in_order(list(sites.orders))]
    if table is not None:
        return read_days(table, days, sites.has_own_demands)
    if days:
        reading.notes.append(f"default: the days {listed(day['id'] for day in days)} each have weight 1")
    if any("demand" in day for day in days) and sites.has_own_demands:
        reading.warn("each day has a column of its own, so the plain demand counts only where a day ticks it")
    return days


def fleet_at_each(depots: list[str], reading: Reading) -> list[dict[str, Any]]:
    """A kind of vehicle for each depot, since a depot without vehicles would start no route."""
    reading.notes.append(
        "derived: each depot has vehicles of the same kind, named after it, and a limit on their number "
        "counts at each; a vehicle table can say otherwise"
    )
    return [{"id": depot, "depot": depot} for depot in depots]


def flagged_tables(reading: Reading) -> dict[str, Table]:
    roles = [role for role in ("candidates", "vehicles", "days") if role in reading.overrides]
    return {role: read_one(reading.overrides[role], role, reading) for role in roles}


def _place_depot(path: Path, sites: Sites, reading: Reading) -> None:
    faults, point = Faults(path), reading.overrides["depot"]
    if taken := [site_id for site_id in sites.places if site_id.casefold() == "depot"]:
        faults.stop(
            "", f"--depot adds a depot, but the customer {listed(taken)} is called so; add a column 'type'"
        )
    if sites.geographic:
        check_degrees("--depot", point, faults)
        faults.raise_any()
        reading.notes.append(f"the depot is at longitude {point[0]:.10g}, latitude {point[1]:.10g}")
    if "depot_swaps" not in reading.overrides:
        reading.notes.append("default: vans can swap at the depot, at no cost; --depot-swaps no forbids that")
    sites.groups["depot"].append(Site("depot", point))
    sites.places = {"depot": "--depot"} | sites.places


def _read_candidates(table: Table, sites: Sites, needs_points: bool) -> None:
    before = len(sites.groups["depot"]), len(sites.groups["customer"])
    read_sites(table, sites, needs_points)
    if strangers := [*sites.groups["depot"][before[0] :], *sites.groups["customer"][before[1] :]]:
        table.faults.stop(
            "", f"--candidates takes only stations, which {listed(site.id for site in strangers)} are not"
        )
