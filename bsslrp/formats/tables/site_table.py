"""A planner's table with a row per site, in `.csv`, `.tsv` or `.xlsx`."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from bsslrp.formats.draft import Draft, Site, check_degrees, claim_id
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.limits import MAX_SITES, MAX_TABLE_BYTES
from bsslrp.formats.overrides import Overrides
from bsslrp.formats.tables.columns import AMOUNTS, Header, choose_columns, find_header
from bsslrp.formats.tables.geography import doubts
from bsslrp.formats.tables.grid import as_text, open_grids
from bsslrp.formats.tables.headings import TYPES, meaning_of
from bsslrp.formats.tables.numerals import Numerals, marks_shown
from bsslrp.formats.tables.spreadsheet import write_csv, write_workbook
from bsslrp.formats.tables.workbook import Cell
from bsslrp.model.instance import Instance

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")

_KINDS = ("depot", "customer", "station")
_REMARK = re.compile(r"#\s|(grand )?totals?:?$|suma?:?$", re.IGNORECASE)
_OWNERS = {"demand": "customer", "service_time": "customer", "cost": "station"}


@dataclass(slots=True)
class _Record:
    """The used cells of a row, by meaning."""

    row: int
    cells: dict[str, Cell]


def read_site_table(path: Path, overrides: Overrides) -> Draft:
    notes: list[str] = []
    needs_points = "distance_matrix" not in overrides
    with open_grids(path, MAX_TABLE_BYTES, MAX_SITES) as grids:
        header = find_header(grids, path)
        if len(grids) > 1:
            notes.append(f"the table is in {header.grid.source}")
        columns = choose_columns(header, needs_points, notes)
        faults = Faults(header.grid.source)
        records = _records(header, columns, notes, faults)
    numerals = _numerals(header, columns, records, overrides.get("decimal_mark"), faults)
    reader = _SiteReader(
        {name: header.titles[at] for name, at in columns.items()}, numerals, needs_points, faults
    )
    sites = reader.read(records)
    geographic = "lat" in columns
    everyone = [site for group in sites.values() for site in group]
    notes += reader.notes()
    if all(site.point for site in everyone):
        notes += doubts(everyone, geographic)
    return Draft(
        name=path.stem,
        depots=sites["depot"],
        customers=sites["customer"],
        stations=sites["station"],
        vehicles=[{}],
        distance="haversine" if geographic else "euclidean",
        geographic=geographic,
        notes=notes,
        file_order=list(reader.places),
        is_table=True,
    )


def write_site_table(instance: Instance, path: Path) -> None:
    """Write the sites alone: a table has no place for the vehicle or for matrices."""
    points = instance.coordinates
    axes = {} if points is None else {"lat": 1, "lon": 0} if instance.geographic else {"x": 0, "y": 1}
    amounts = {
        "demand": instance.demand,
        "service_time": instance.service_time,
        "cost": instance.station_cost,
    }
    rows = []
    for site, site_id in enumerate(instance.ids):
        kind = "customer" if site in instance.customers else "station" if site else "depot"
        point = [] if points is None else [float(points[site, axis]) for axis in axes.values()]
        values = [float(column[site]) if _OWNERS[name] == kind else None for name, column in amounts.items()]
        rows.append([site_id, kind, *point, *values])
    header = ["id", "type", *axes, *amounts]
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, header, rows)
    else:
        write_csv(path, header, rows, "\t" if path.suffix.lower() == ".tsv" else ",")


def _records(header: Header, columns: dict[str, int], notes: list[str], faults: Faults) -> list[_Record]:
    """The rows below the header, less totals, comments and repeated headers."""
    records: list[_Record] = []
    is_text, width = header.grid.delimiter is not None, len(header.titles)
    short_rows = []
    for number, cells in islice(header.grid.rows, 2 * MAX_SITES):
        record = _Record(number, {name: cells[at] if at < len(cells) else "" for name, at in columns.items()})
        if cells == header.titles or _is_remark(record, cells):
            notes.append(f"row {number} is not a site and is ignored")
            continue
        if not records and record.cells["id"] == "" and not any(map(str.isdigit, str(cells))):
            faults.stop(
                f"row {number}", "a second row of headings: put units in the first, as in 'demand (kg)'"
            )
        if is_text and any(cells[width:]):
            faults.add(
                f"row {number} ({record.cells['id']})",
                f"{len(cells)} cells under {width} headings; put quotes around cells that hold "
                f"{header.grid.delimiter!r}",
            )
            continue
        if is_text and len(cells) <= max(columns.values()):
            short_rows.append(number)
        records.append(record)
        faults.limit_sites(f"row {number}", len(records))
    if next(header.grid.rows, None):
        faults.stop("", f"more rows than the limit of {MAX_SITES:,}")
    if len(records) > 1 and short_rows == [records[-1].row]:
        faults.add(
            f"row {short_rows[0]}", "the last row has fewer cells than all others; is the file cut off?"
        )
    return records


def _is_remark(record: _Record, cells: list[Cell]) -> bool:
    first = next(cell for cell in cells if cell != "")
    if not isinstance(first, str) or not _REMARK.match(first):
        return False
    return meaning_of(as_text(record.cells["type"]), TYPES) is None


def _numerals(
    header: Header, columns: dict[str, int], records: list[_Record], option: str | None, faults: Faults
) -> dict[str, Numerals]:
    """A reader for each column of numbers. A column's own decimal mark beats that of the others."""
    marks = {
        name: marks_shown((record.cells[name] for record in records), is_small=name in ("lat", "lon"))
        for name in columns.keys() - {"id", "type"}
    }
    anywhere = set().union(*marks.values())
    delimiter = header.grid.delimiter
    if delimiter == ";" and not any("." in marks.get(name, ()) for name in AMOUNTS) and "." in anywhere:
        anywhere.add(",")  # coordinates pasted from a map keep their points in any locale
    return {
        name: Numerals.deduced(marks[name] or anywhere, option, delimiter, faults)
        for name in columns
        if name in marks
    }


class _SiteReader:
    """Turns records into sites, and keeps count of the cells that it defaulted or passed over."""

    def __init__(
        self, titles: dict[str, str], numerals: dict[str, Numerals], needs_points: bool, faults: Faults
    ) -> None:
        self.places: dict[str, str] = {}
        self._titles, self._numerals, self._needs_points, self._faults = (
            titles,
            numerals,
            needs_points,
            faults,
        )
        self._axes = [axis for axis in ("x", "y", "lon", "lat") if axis in titles]
        self._kinds: dict[Cell, str | None] = {}
        self._blank: dict[str, list[str]] = {name: [] for name in AMOUNTS}
        self._unused: dict[str, list[str]] = {name: [] for name in AMOUNTS}

    def read(self, records: list[_Record]) -> dict[str, list[Site]]:
        """The sites by kind."""
        sites: dict[str, list[Site]] = {kind: [] for kind in _KINDS}
        for record in records:
            site, row = Site(as_text(record.cells["id"])), f"row {record.row}"
            place = f"{row} ({site.id})" if site.id else row
            if site.id:
                claim_id(site.id, row, self.places, self._faults)
            else:
                self._faults.add(self._cell(place, "id"), "the cell is empty")
            kind = self._kind(place, record.cells["type"])
            site.point = self._point(place, record)
            self._read_amounts(place, record, site, kind)
            if kind:
                sites[kind].append(site)
        if len(depots := [site.id for site in sites["depot"]]) > 1:
            self._faults.add(
                "", f"{listed(depots)} are depots: bsslrp does not solve problems with several depots"
            )
        for kind in ("depot", "customer"):
            if not sites[kind]:
                self._faults.add("", f"no row has the type {kind!r}")
        self._faults.raise_any()
        return sites

    def notes(self) -> list[str]:
        notes = [numerals.remark for numerals in self._numerals.values() if numerals.remark]
        for name, owner in _OWNERS.items():
            if blank := self._blank[name]:
                who = (
                    listed(blank, most=5)
                    if name in self._titles
                    else f"every {owner}, as there is no such column"
                )
                notes.append(f"default: {name} 0 for {who}")
            if unused := self._unused[name]:
                notes.append(
                    f"warning: only a {owner} has a {name}; it is ignored for {listed(unused, most=5)}"
                )
        return notes

    def _cell(self, place: str, name: str) -> str:
        title = self._titles[name]
        return f"{place}, column {title!r}" + ("" if title.lower() == name else f" ({name})")

    def _kind(self, place: str, cell: Cell) -> str | None:
        if cell not in self._kinds:
            self._kinds[cell] = meaning_of(as_text(cell), TYPES)
        if (kind := self._kinds[cell]) is None:
            found = f"unknown type {shown(cell)}" if cell != "" else "the cell is empty"
            self._faults.add(
                self._cell(place, "type"), f"{found}; {suggestion(as_text(cell).lower(), _KINDS)}"
            )
        return kind

    def _point(self, place: str, record: _Record) -> tuple[float, float] | None:
        empty = [axis for axis in self._axes if record.cells[axis] == ""]
        if empty == self._axes and not self._needs_points:
            return None
        for axis in empty:
            self._faults.add(self._cell(place, axis), "the cell is empty")
        if empty:
            return None
        x, y = (self._number(place, record, axis) for axis in self._axes)
        if "lat" in self._axes:
            check_degrees(place, (x, y), self._faults)
        return x, y

    def _read_amounts(self, place: str, record: _Record, site: Site, kind: str | None) -> None:
        for name, owner in _OWNERS.items():
            cell = record.cells.get(name, "")
            if kind == owner and cell == "":
                self._blank[name].append(site.id)
            elif kind == owner:
                setattr(site, name, self._number(place, record, name))
            elif as_text(cell).lower().strip("0.,-") not in ("", "na", "n/a", "null"):
                self._unused[name].append(site.id)

    def _number(self, place: str, record: _Record, name: str) -> float:
        return self._numerals[name].read(
            self._cell(place, name), record.cells[name], signed=name in self._axes
        )
