"""Rows of cells from delimited text or from the sheets of a workbook."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.formats.limits import MAX_COLUMNS
from bsslrp.formats.tables.spreadsheet import unguarded
from bsslrp.formats.tables.workbook import Cell, Layout, Row, open_workbook
from bsslrp.formats.text import read_lines

_DELIMITERS = "\t;,|"  # On a tie the earlier one wins. The comma comes late because it may be a decimal mark.
_SAMPLE_LINES = 50


@dataclass(frozen=True)
class Grid:
    """One table. Its rows are read on demand, stripped, and without the empty ones."""

    source: str  # the file, and the sheet if any
    rows: Iterator[Row]
    delimiter: str | None = None  # None in a workbook
    name: str = ""  # of the sheet
    layout: Layout = field(default_factory=Layout)
    row_word: str = "row"  # what messages call a row


@contextmanager
def open_grids(
    path: Path, max_bytes: int, max_rows: int | None = None, *, hidden: bool = False
) -> Iterator[list[Grid]]:
    """The sheets of a workbook, hidden ones only if asked for, or the one table of a text file."""
    if path.suffix.lower() == ".xlsx":
        with open_workbook(path, max_rows) as sheets:
            yield [
                Grid(f"{path}, sheet {name!r}", rows, name=name, layout=layout)
                for name, (rows, layout) in sheets.items()
                if hidden or not layout.is_hidden
            ]
        return
    lines = read_lines(path, max_bytes)
    head = list(islice(lines, _SAMPLE_LINES))
    if head and (declared := re.match(r'(?i)\s*"?sep=(.)', head[0])) and declared[1] != '"':
        delimiter, head[0] = declared[1], "\n"
    else:
        delimiter = _sniff(head)
    yield [Grid(str(path), _text_rows(path, chain(head, lines), delimiter), delimiter)]


def as_text(cell: Cell) -> str:
    """A cell as a name: a whole number has no decimals."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell)
    return f"{cell:.0f}" if cell % 1 == 0 else repr(cell)


def _sniff(lines: list[str]) -> str:
    """The delimiter that gives the most lines one width; a space if none splits anything."""

    def agreement(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
                if sum(bool(cell.strip()) for cell in cells) > 1:
                    widths[len(cells)] += 1
        return widths.total() + max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    return best if agreement(best) else " "


def _text_rows(path: Path, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    is_exhausted = False

    def watched() -> Iterator[str]:
        nonlocal is_exhausted
        yield from lines
        is_exhausted = True

    number = 0
    try:
        for number, cells in enumerate(csv.reader(watched(), delimiter=delimiter, skipinitialspace=True), 1):
            if is_exhausted:  # only an open quote makes the reader look past the last line
                raise InputError(f"{path}: row {number}: a quote is never closed; is the file cut off?")
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"{path}: row {number}: more columns than the limit of {MAX_COLUMNS:,}")
            if any(stripped := list(map(str.strip, cells))):
                yield number, list(map(unguarded, stripped) if "'" in "".join(cells) else stripped)
    except csv.Error as error:
        raise InputError(f"{path}: row {number + 1}: {error}; is a quote left open?") from error
