"""What the square and the long layout share: cells, labels and units."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

import numpy as np

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.matrices.labels import Labels
from bsslrp.formats.matrices.units import SIZES, SYMBOLS, Units
from bsslrp.formats.tables.clock import duration_minutes
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.headings import unit_of, vocabulary
from bsslrp.formats.tables.numerals import Numerals, marks_shown, readings
from bsslrp.formats.tables.workbook import Cell, Row

HEAD_ROWS = 50
HEADINGS = vocabulary(
    origin="from fromid origin originid source start desde de origen",
    target="to toid destination destinationid dest target end hasta a destino",
    distance="distance distances dist length distancia distancias km miles meters metres",
    duration="duration durations time times traveltime minutes min hours seconds "
    "duracion tiempo tiempos minutos",
    value="value valor",
)

_NO_ROAD = ("", "-", "null", "none", "na", "n/a")


class Sheet:
    """A grid that holds a matrix. Its first rows show the layout and the decimal mark; the rest stream by."""

    def __init__(self, grid: Grid, units: Units, ids: list[str], mark: str | None) -> None:
        self.kind, self.units, self.ids = units.kind, units, ids
        self.labels = Labels(ids)
        self.index = self.labels.index
        self.faults = Faults(grid.source)
        self.notes: list[str] = []
        self._delimiter, self._mark = grid.delimiter, mark
        head = list(islice(grid.rows, HEAD_ROWS))
        self.is_whole = len(head) < HEAD_ROWS
        if grid.name and SYMBOLS.get(unit_of(grid.name) or "") in SIZES[self.kind]:
            self.note_unit(0, grid.name)
        widest = max(len(filled(cells)) for _, cells in head)
        while self._is_title(head[0][1], widest):
            number, cells = head.pop(0)
            for cell in cells:
                self.note_unit(number, cell)
        margin = min(filled(cells)[0] for _, cells in head)
        self.head: list[Row] = head
        self._rest: Iterator[Row] = grid.rows
        self._change(lambda cells: cells[margin:])

    def _change(self, change: Callable[[list[Cell]], list[Cell]]) -> None:
        self.head = [(number, change(cells)) for number, cells in self.head]
        self._rest = ((number, change(cells)) for number, cells in self._rest)

    def move_to_front(self, at: int) -> None:
        self._change(lambda cells: [*(cells[at : at + 1] or [""]), *cells[:at], *cells[at + 1 :]])

    def drop_column(self, at: int) -> None:
        self._note_corner(at)
        self._change(lambda cells: cells[:at] + cells[at + 1 :])

    def drop_header(self) -> None:
        self._note_corner(0)
        del self.head[0]

    def _note_corner(self, at: int) -> None:
        number, cells = self.head[0]
        self.note_unit(number, cells[at])

    def rows(self, start: int, width: int) -> Iterator[Row]:
        """The rows from `start`, each of this width. Only a workbook may leave out empty cells at the end."""
        for number, cells in chain(self.head[start:], self._rest):
            if (len(cells) < width and self._delimiter) or filled(cells[width:]):
                self.faults.add(f"row {number}", f"{len(cells)} cells, but expected {width}")
            yield number, cells[:width] + [""] * (width - len(cells))

    def label(self, cell: Cell) -> str:
        """The id that a cell names, in any letter case; or else its text."""
        return self.labels.id_of(as_text(cell))

    def is_id(self, cell: Cell) -> bool:
        return self.label(cell) in self.index

    def resembles_id(self, cell: Cell) -> bool:
        return self.labels.resembles_id(as_text(cell))

    def _is_title(self, cells: list[Cell], widest: int) -> bool:
        texts = [cells[at] for at in filled(cells)]
        # A header may lack the empty cell above the labels of the rows.
        is_short = len(texts) < min(widest, max(widest - 1, 3))
        return is_short and is_word(texts[0]) and not any(map(self.is_id, texts))

    def note_unit(self, row: int, heading: Cell) -> None:
        """Take the matrix's unit from a title or heading that names one."""
        name = unit_of(as_text(heading))
        if name is None or self.is_id(heading):
            return
        if SYMBOLS.get(name) in SIZES[self.kind]:
            self.units.stated = SYMBOLS[name]
        elif not self.units.flagged:
            self.faults.stop(
                f"row {row}",
                f"{shown(heading)} says {name}, but the file is given as --{self.kind}-matrix; "
                f"if it does hold {self.kind}s, take the unit out of the heading",
            )

    def numerals(self, sample: Iterable[Cell]) -> Numerals:
        return Numerals.deduced(marks_shown(sample), self._mark, self._delimiter, self.faults)

    def match(self, place: str, labels: Iterable[str]) -> list[int]:
        """Where each site is among the labels."""
        return self.labels.match(place, labels, self.faults, self.notes)

    def road(self, numerals: Numerals, row: int, origin: str, target: str, cell: Cell) -> float:
        """The value in a cell; inf where it says that there is no road."""
        if isinstance(cell, str) and cell.lower() in _NO_ROAD:
            return np.inf
        if self.kind == "duration" and (minutes := _minutes(cell)) is not None:
            return minutes * self.units.divisor  # such a cell names its own unit
        if str(cell).startswith("-"):
            values = readings(cell).values() if isinstance(cell, str) else [cell]
            # OSRM's tables have small negative rounding errors, which count as 0. But -1 is a usual mark for
            # no road.
            if any(self.units.lowest <= value <= 0 and value != -1 for value in values):
                return 0.0
        return numerals.read(f"row {row}, from {origin} to {target}", cell)

    def finish(self, numerals: Numerals, layout: str) -> None:
        self.faults.raise_any()
        self.notes.insert(0, f"{self.faults.source}: {self.kind}s as {layout}")
        if numerals.remark:
            self.notes.append(f"{self.faults.source}: {numerals.remark}")


def is_word(cell: Cell) -> bool:
    """Whether a cell is text that cannot be meant as a value."""
    is_text = isinstance(cell, str) and cell.lower() not in (*_NO_ROAD, "nan", "inf") and not readings(cell)
    return is_text and _minutes(cell) is None


def _minutes(cell: Cell) -> float | None:
    """A duration such as 1:30:00 or `25 min`. 12:30 is left out, as it could be hours or minutes."""
    return duration_minutes(cell) if isinstance(cell, str) and cell.count(":") != 1 else None


def filled(cells: list[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell != ""]
