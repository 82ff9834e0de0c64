"""A square table, labelled by id on either or both sides, or not at all."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from bsslrp.formats.limits import MAX_MATRIX_SITES, MAX_NUMBER
from bsslrp.formats.matrices.margins import tidy_margins
from bsslrp.formats.matrices.sheet import Sheet, filled, is_word
from bsslrp.formats.tables.numerals import Numerals
from bsslrp.formats.tables.workbook import Cell
from bsslrp.model.instance import Floats

_SAMPLE_COLUMNS = 200


@dataclass(frozen=True)
class _Labels:
    columns: list[str] | None
    on_rows: bool
    width: int  # of the values


def read_square(sheet: Sheet) -> Floats:
    tidy_margins(sheet)
    labels, faults = _find_labels(sheet), sheet.faults
    faults.limit_sites(f"row {sheet.head[0][0]}", labels.width, MAX_MATRIX_SITES)
    if labels.columns is None and labels.width != len(sheet.ids):
        faults.stop("", f"{labels.width} unlabelled columns, but there are {len(sheet.ids)} sites")
    top, left = int(labels.columns is not None), int(labels.on_rows)
    numerals = sheet.numerals(cell for _, cells in sheet.head[top:] for cell in cells[left:_SAMPLE_COLUMNS])
    targets = labels.columns or sheet.ids
    origins: list[str] = []
    rows: list[Floats] = []
    for number, cells in sheet.rows(top, left + labels.width):
        if len(rows) == labels.width and not (top and left):
            faults.stop(f"row {number}", f"more rows than the {labels.width} columns")
        faults.limit_sites(f"row {number}", len(rows) + 1, MAX_MATRIX_SITES)
        origins.append(sheet.label(cells[0]) if labels.on_rows else targets[len(rows)])
        if (values := _plain_numbers(numerals, cells[left:])) is None:
            pairs = zip(targets, cells[left:], strict=True)
            read = partial(sheet.road, numerals, number, origins[-1])
            values = np.array([read(target, cell) if target in sheet.index else 0 for target, cell in pairs])
        rows.append(values)
    if len(rows) < labels.width and not (top and left):
        faults.stop("", f"{len(rows)} rows for {labels.width} columns; is the file cut off?")
    order = sheet.match("rows" if labels.on_rows else "columns", origins)
    columns = np.array(sheet.match("columns", targets) if top and left and targets != origins else order)
    layout = "labelled by id" if top or left else "unlabelled, so taken in the order of the sites' rows"
    sheet.finish(numerals, f"a square table, {layout}; a row is the origin")
    return np.array([rows[at][columns] for at in order])


def _find_labels(sheet: Sheet) -> _Labels:
    """Tell labels from values, also where the ids are numbers."""
    size, (number, first) = len(sheet.ids), sheet.head[0]
    titles = first[: filled(first)[-1] + 1]
    has_corner = titles[0] == "" or (is_word(titles[0]) and not sheet.is_id(titles[0]))
    lists_ids = _mostly(map(sheet.resembles_id, titles[has_corner:])) and len(set(titles)) == len(titles)
    has_header = _mostly(map(is_word, titles[1:])) or (lists_ids and (has_corner or len(sheet.head) != size))
    width = max(filled(cells)[-1] + 1 for _, cells in sheet.head)
    starts = [cells[0] for _, cells in sheet.head[has_header:]]
    on_rows = _mostly(map(is_word, starts)) or (
        _mostly(map(sheet.resembles_id, starts)) and (width == size + 1 or (has_header and has_corner))
    )
    if not has_header:
        return _Labels(None, on_rows, width - on_rows)
    if on_rows and (has_corner or len(titles) == width):  # R writes no cell above the labels of the rows.
        sheet.note_unit(number, titles.pop(0))
    return _Labels([sheet.label(title) for title in titles], on_rows, len(titles))


def _mostly(votes: Iterable[bool]) -> bool:
    return sum(1 if vote else -1 for vote in votes) > 0


def _plain_numbers(numerals: Numerals, cells: list[Cell]) -> Floats | None:
    """A whole row at once, unless a cell needs a closer look."""
    text = "\t".join(map(str, cells))
    mark = numerals.mark or ("." if numerals.trusts_point else None)
    if "_" not in text and all(other == mark or other not in text for other in ".,"):
        with suppress(ValueError):
            values = np.array(text.replace(",", ".").split("\t"), dtype=np.float64)
            if len(values) == len(cells) and ((values >= 0) & (values <= MAX_NUMBER)).all():
                return values
    return None
