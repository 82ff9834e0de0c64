"""Find the header of a site table, and what each of its columns holds."""

import difflib
import re
from dataclasses import dataclass
from itertools import islice

from bsslrp.errors import InputError
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.headings import COLUMNS, meaning_of, unit_of, words_of

AMOUNTS = ("demand", "service_time", "cost")

_HEADER_ROWS = 100
_WINDOW = re.compile(r"window|ventana|readytime|duetime|duedate|earliest|latest|^tw")


@dataclass(frozen=True)
class Header:
    """A row of headings in a grid whose remaining rows are the sites."""

    grid: Grid
    row: int
    titles: list[str]
    positions: dict[str, list[int]]  # of the known columns, by meaning

    @property
    def is_convincing(self) -> bool:
        return len(self.positions) >= 3 or ("type" in self.positions and len(self.positions) == 2)


def find_header(grids: list[Grid], source: object) -> Header:
    """The header of the one grid that holds sites."""
    headers = [header for grid in grids if (header := _first_header(grid))]
    headers = [header for header in headers if "type" in header.positions] or headers[:1]
    if len(headers) > 1:
        sheets = "; ".join(header.grid.source for header in headers)
        raise InputError(f"more than one sheet holds a site table ({sheets}): hide or remove all but one")
    if not headers:
        raise InputError(
            f"{source}: found no header row. It should name the columns id, type, lat and lon (or x and y), "
            "demand, service_time and cost; `bsslrp convert template.xlsx` writes an example"
        )
    return headers[0]


def _first_header(grid: Grid) -> Header | None:
    for number, cells in islice(grid.rows, _HEADER_ROWS):
        header = Header(grid, number, [as_text(cell) for cell in cells], {})
        for position, title in enumerate(header.titles):
            if meaning := meaning_of(title, COLUMNS):
                header.positions.setdefault(meaning, []).append(position)
        if header.is_convincing:
            return header
    return None


def choose_columns(header: Header, needs_points: bool, notes: list[str]) -> dict[str, int]:
    """The position of each column that is used. Anything doubtful is a fault."""
    faults, place = Faults(header.grid.source), f"row {header.row}"
    positions = dict(header.positions)
    if names := positions.pop("name", None):
        positions.setdefault("id", names)
    for meaning, found in positions.items():
        if len(found) > 1:
            titles = listed(header.titles[position] for position in found)
            faults.add(
                place, f"the columns {titles} could each be the {meaning}: rename or remove all but one"
            )
    columns = {meaning: found[0] for meaning, found in positions.items()}
    ignored = [title for at, title in enumerate(header.titles) if title and at not in columns.values()]
    _check_complete(columns, ignored, needs_points, place, faults)
    _check_units({meaning: header.titles[at] for meaning, at in columns.items()}, place, notes, faults)
    faults.raise_any()
    understood = (f"{meaning} = {header.titles[at]!r}" for meaning, at in columns.items())
    notes.append(f"columns in row {header.row}: {', '.join(understood)}")
    if ignored:
        notes.append(f"ignored columns: {listed(ignored, most=30)}")
    if windows := [title for title in ignored if _WINDOW.search("".join(words_of(title)))]:
        notes.append(f"warning: bsslrp does not solve problems with time windows: {listed(windows)}")
    return columns


def _check_complete(
    columns: dict[str, int], ignored: list[str], needs_points: bool, place: str, faults: Faults
) -> None:
    planar, geographic = columns.keys() & {"x", "y"}, columns.keys() & {"lat", "lon"}
    if planar and geographic:
        faults.add(place, "there are both x, y and lat, lon columns: rename or remove one pair")
    needed = ["id", "type", *(("x", "y") if planar else ("lat", "lon") if geographic or needs_points else ())]
    for meaning in (*needed, *AMOUNTS):
        if meaning in columns:
            continue
        spellings = [word for word in COLUMNS if COLUMNS[word] == meaning]
        near = [
            title
            for title in ignored
            if difflib.get_close_matches("".join(words_of(title)), spellings, 1, 0.8)
        ]
        if near:
            faults.add(
                place,
                f"is the column {shown(near[0])} the {meaning}? Rename it either way",
            )
        elif meaning in needed:
            hint = " (nor x and y, nor --distance-matrix)" if meaning == "lat" and not geographic else ""
            faults.add(place, f"no column {meaning!r}{hint}")


def _check_units(titles: dict[str, str], place: str, notes: list[str], faults: Faults) -> None:
    units = {meaning: unit for meaning, title in titles.items() if (unit := unit_of(title))}
    if units.get("service_time") in ("hours", "seconds"):
        faults.add(
            place,
            f"the column {titles['service_time']!r} is in {units['service_time']}; convert it to minutes",
        )
    if "radians" in (units.get("lat"), units.get("lon")):
        faults.add(place, "latitude and longitude are in radians, but must be in degrees")
    lengths = sorted({units[axis] for axis in "xy" if axis in units})
    if len(lengths) > 1:
        faults.add(place, f"x and y are in different units: {' and '.join(lengths)}")
    elif lengths and lengths != ["kilometres"]:
        notes.append(
            f"warning: x and y are in {lengths[0]}, so the range is taken as {lengths[0]} "
            f"and the speed as {lengths[0]} per hour"
        )
