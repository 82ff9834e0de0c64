"""The rows below a table's header, less its totals, comments, repeated headers and skipped rows."""

import re
from dataclasses import dataclass
from itertools import islice

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_SITES
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.headings import meaning_of
from bsslrp.formats.tables.reading import Reading, plain
from bsslrp.formats.tables.terms import SITES, TYPES
from bsslrp.formats.tables.workbook import Cell, Row

_REMARK = re.compile(r"#\s|(grand |sub)?totals?:?$|suma?:?$", re.IGNORECASE)
_MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Merged:
    """Cells of a sheet that show one value."""

    name: str
    rows: range
    columns: range


def body_of(
    grid: Grid, header: int, titles: list[str], faults: Faults, reading: Reading
) -> tuple[list[Row], list[Merged]]:
    """The rows, each as long as `titles`, which gains an empty one for each column without a heading."""
    meanings = list(map(SITES.name_of, titles))
    rows: list[Row] = []
    short_rows = []
    last_known = max((at for at, meaning in enumerate(meanings) if meaning), default=0)
    for number, cells in islice(grid.rows, 2 * MAX_SITES):
        if cells == titles or _is_remark(cells, meanings):
            reading.notes.append(
                f"{grid.row_word} {number} is a total, a comment or a header, and is ignored"
            )
            continue
        if not rows and _is_second_header(cells, meanings):
            faults.stop(
                f"row {number}", "a second row of headings: put units in the first, as in 'demand (kg)'"
            )
        if grid.delimiter and any(cells[len(titles) :]):
            faults.add(
                f"row {number} ({cells[0]})",
                f"{len(cells)} cells under {len(titles)} headings; put quotes around cells that hold "
                f"{grid.delimiter!r}",
            )
            continue
        if grid.delimiter and len(cells) <= last_known:
            short_rows.append(number)
        rows.append((number, cells[: len(titles)] if grid.delimiter else cells))
        faults.limit_sites(f"row {number}", len(rows))
    if next(grid.rows, None):
        faults.stop("", f"more rows than the limit of {MAX_SITES:,}")
    if rows and "type" not in meanings and _REMARK.match(as_text(rows[-1][1][0])):
        reading.warn(f"the last {grid.row_word}, {rows.pop()[0]}, is taken for a total, and is ignored")
    if len(rows) > 1 and short_rows == [rows[-1][0]]:
        faults.add(
            f"row {short_rows[0]}", "the last row has fewer cells than all others; is the file cut off?"
        )
    titles += [""] * (max((len(cells) for _, cells in rows), default=0) - len(titles))
    if len(titles) * len(rows) > _MAX_CELLS:
        faults.stop("", f"more cells than the limit of {_MAX_CELLS:,}")
    for _, cells in rows:
        cells += [""] * (len(titles) - len(cells))
    return rows, _spread_merged(grid, header, rows, len(titles))


def without_skipped(rows: list[Row], grid: Grid, titles: list[str], reading: Reading) -> list[Row]:
    """Leave out the rows that `--skip-rows` names."""
    for position, title in enumerate(titles):
        for value in reading.skipped(title):
            matches = {cell for cell in {cells[position] for _, cells in rows} if _same(cell, value)}
            before, rows = len(rows), [row for row in rows if row[1][position] not in matches]
            what = f"{shown(value)} under {shown(title)} in {grid.source}"
            if matches:
                reading.notes.append(f"left out for {what}: {before - len(rows):,} of {before:,} rows")
            else:
                reading.warn(f"--skip-rows has no effect: there is no {what}")
    return rows


def _same(cell: Cell, value: str) -> bool:
    """Letter case and accents do not count, but the signs in a number do."""
    text = as_text(cell)
    return text == value or (any(map(str.isalpha, value)) and plain(text) == plain(value))


def _is_remark(cells: list[Cell], meanings: list[str]) -> bool:
    first = next((cell for cell in cells if cell != ""), "")
    if not isinstance(first, str) or not _REMARK.match(first):
        return False
    given = {meaning: cell for meaning, cell in zip(meanings, cells, strict=False) if cell != ""}
    if "type" in meanings:
        return meaning_of(as_text(given.get("type", "")), TYPES) is None
    return first.startswith("#") or not given.keys() & {"lat", "y"}  # a customer may be called Total


def _is_second_header(cells: list[Cell], meanings: list[str]) -> bool:
    labels = [cell for meaning, cell in zip(meanings, cells, strict=False) if meaning in ("id", "name")]
    return bool({"lat", "y"} & set(meanings)) and not any(labels) and not any(map(str.isdigit, str(cells)))


def _spread_merged(grid: Grid, header: int, rows: list[Row], width: int) -> list[Merged]:
    """Copy the value of merged cells down their rows, and return the areas that the table holds."""
    if not grid.layout.merged:
        return []
    from openpyxl.utils.cell import range_boundaries

    by_number = dict(rows)
    last = max(by_number, default=0)
    areas = []
    for name in grid.layout.merged:
        left, top, right, bottom = range_boundaries(name)
        area = Merged(name, range(top, min(bottom, last) + 1), range(left - 1, min(right, width)))
        if top == header and len(area.columns) > 1:
            if any(cells[at] != "" for _, cells in rows for at in area.columns[1:]):
                areas.append(area)
        elif top in by_number and area.columns and (value := by_number[top][left - 1]) != "":
            areas.append(area)
            for number in area.rows:
                if number in by_number:
                    by_number[number][left - 1] = value
    return areas
