"""What the square and the long layout share: cells, labels and units."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from bsslrp.formats.faults import Faults, listed, shown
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
_UNITS = {"distance": "kilometres", "duration": "minutes"}


class Sheet:
    """A grid that holds a matrix. Its first rows show the layout and the decimal mark; the rest stream by."""

    def __init__(self, grid: Grid, kind: str, ids: list[str], mark: str | None) -> None:
        self.kind, self.ids = kind, ids
        self.index = {site_id: at for at, site_id in enumerate(ids)}
        self._spellings = {_loosely(site_id): site_id for site_id in ids}
        if len(self._spellings) < len(ids):  # some ids differ only in letter case
            self._spellings.clear()
        self.faults = Faults(grid.source)
        self.notes: list[str] = []
        self._delimiter, self._mark = grid.delimiter, mark
        head = list(islice(grid.rows, HEAD_ROWS))
        widest = max(len(filled(cells)) for _, cells in head)
        while self._is_title(head[0][1], widest):
            number, cells = head.pop(0)
            for cell in cells:
                self.check_unit(number, cell)
        margin = min(filled(cells)[0] for _, cells in head)
        self.head = [(number, cells[margin:]) for number, cells in head]
        self._rest = ((number, cells[margin:]) for number, cells in grid.rows)

    def rows(self, start: int, width: int) -> Iterator[Row]:
        """The rows from `start`, each of this width. Only a workbook may leave out empty cells at the end."""
        for number, cells in chain(self.head[start:], self._rest):
            if (len(cells) < width and self._delimiter) or filled(cells[width:]):
                self.faults.add(f"row {number}", f"{len(cells)} cells, but expected {width}")
            yield number, cells[:width] + [""] * (width - len(cells))

    def label(self, cell: Cell) -> str:
        """The id that a cell names, in any letter case; or else its text."""
        text = as_text(cell)
        return text if text in self.index else self._spellings.get(_loosely(text), text)

    def is_id(self, cell: Cell) -> bool:
        return self.label(cell) in self.index

    def _is_title(self, cells: list[Cell], widest: int) -> bool:
        texts = [cells[at] for at in filled(cells)]
        is_short = len(texts) < min(widest, max(widest - 1, 3))  # a header may lack its corner
        return is_short and is_word(texts[0]) and not any(map(self.is_id, texts))

    def check_unit(self, row: int, heading: Cell) -> None:
        unit, wanted = unit_of(as_text(heading)), _UNITS[self.kind]
        if unit not in (None, wanted) and not self.is_id(heading):
            also = ", or in the unit of the range" if self.kind == "distance" else ""
            self.faults.stop(
                f"row {row}",
                f"{shown(heading)} says {unit}, but {self.kind}s must be in {wanted}{also}: "
                "convert the values if need be, and take the unit out of the heading",
            )

    def numerals(self, sample: Iterable[Cell]) -> Numerals:
        return Numerals.deduced(marks_shown(sample), self._mark, self._delimiter, self.faults)

    def match(self, place: str, labels: Iterable[str]) -> list[int]:
        """Where each site is among the labels."""
        position: dict[str, int] = {}
        for at, label in enumerate(labels):
            if position.setdefault(label, at) != at:
                self.faults.add(place, f"the id {shown(label)} is given twice")
        extra = listed(label for label in position if label not in self.index)
        if missing := listed(site_id for site_id in self.ids if site_id not in position):
            unknown = f"; the table has {extra}, which no site has as its id" if extra else ""
            self.faults.add(place, f"nothing for the sites {missing}{unknown}")
        elif extra and (note := f"warning: no site has the ids {extra} of the matrix") not in self.notes:
            self.notes.append(note)
        return [position.get(site_id, 0) for site_id in self.ids]

    def finish(self, numerals: Numerals, layout: str) -> None:
        self.faults.raise_any()
        self.notes.insert(0, f"{self.faults.source}: {self.kind}s as {layout}")
        if numerals.remark:
            self.notes.append(f"{self.faults.source}: {numerals.remark}")


def road(numerals: Numerals, row: int, origin: str, target: str, cell: Cell) -> float:
    """The value in a cell; inf where it says that there is no road."""
    if isinstance(cell, str) and cell.lower() in _NO_ROAD:
        return np.inf
    return numerals.read(f"row {row}, from {origin} to {target}", cell)


def _loosely(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip().casefold())


def is_word(cell: Cell) -> bool:
    """Whether a cell is text that cannot be meant as a value."""
    return isinstance(cell, str) and cell.lower() not in (*_NO_ROAD, "nan", "inf") and not readings(cell)


def filled(cells: list[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell != ""]
