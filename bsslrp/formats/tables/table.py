"""A grid with its header found: the rows below it, and their cells as numbers, minutes or switches."""

import re
from dataclasses import replace
from itertools import chain, islice

from bsslrp.formats.derive import KILOMETRES
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.limits import MAX_SITES
from bsslrp.formats.tables.clock import DAY, MINUTES, Clock, duration_minutes, split_date
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.headings import meaning_of, unit_of, vocabulary
from bsslrp.formats.tables.numerals import Numerals, marks_shown
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.rows import body_of
from bsslrp.formats.tables.terms import SITES, SWITCHES, Schema, terms_in
from bsslrp.formats.tables.workbook import UNCALCULATED, Cell, Formula, Row
from bsslrp.model.keys import Key, Unit

_HEADER_ROWS = 100
_NOTHING = ("", "-", "--", "\u2013", "\u2014", "na", "n/a", "null", "none")
_LENGTHS = vocabulary(km="km kmh kph kilometres kilometers kilometros", mi="mi mile miles mph millas")
_AXES = ("x", "y", "lat", "lon")
_LONGEST_STOP = 240  # A stop of 4:00 or more is refused as ambiguous, since it may mean minutes and seconds.


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def says_something(cell: Cell) -> bool:
    """Whether a cell is other than empty, zero or no."""
    return not is_nothing(cell) and as_text(cell).lower().strip("0.,") not in ("", "no", "false", "n")


def with_head(grid: Grid) -> tuple[Grid, list[Row]]:
    """The first rows of a grid, and a grid that still has them."""
    head = list(islice(grid.rows, _HEADER_ROWS))
    return replace(grid, rows=chain(head, grid.rows)), head


def find_header(head: list[Row], schema: Schema, reading: Reading) -> tuple[int, set[str]] | None:
    """The number of the first row that looks like the header of such a table, and the meanings in it."""
    fallback = None
    for number, cells in head:
        titles = [cell for cell in cells if isinstance(cell, str) and cell]
        names = {reading.named(title, schema) or (schema.meaning(title) or ("",))[0] for title in titles} - {
            ""
        }
        if len(names) >= 3 or names in ({"x", "y"}, {"lat", "lon"}):
            return number, names
        if len(names) >= (2 if schema is SITES else 1) and (not fallback or len(names) > len(fallback[1])):
            fallback = number, names
    return fallback


class Table:
    """The rows of a table. `columns` is empty until `choose_columns` has said what each one holds."""

    def __init__(self, grid: Grid, header: int, schema: Schema, reading: Reading) -> None:
        self.grid, self.header, self.schema, self.reading = grid, header, schema, reading
        self.faults = Faults(grid.source)
        self.titles = [
            as_text(cell) for cell in next(cells for number, cells in grid.rows if number == header)
        ]
        self.rows, self.merged = body_of(grid, header, self.titles, self.faults, reading)
        self.faults.limit_sites("", len(self.rows), MAX_SITES)
        self.columns: dict[str, int] = {}
        self._numerals: dict[str, Numerals] = {}
        self._clocks: dict[str, Clock] = {}
        for title in filter(None, self.titles):
            reading.meet(title, schema)

    def cells(self, position: int, rows: list[Row] | None = None) -> list[Cell]:
        return [cells[position] for _, cells in (self.rows if rows is None else rows)]

    def cell(self, row: Row, name: str) -> Cell:
        return row[1][self.columns[name]] if name in self.columns else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def key(self, name: str) -> Key | None:
        """The declared key in a column, if it has one. That of `demand Mon` is the demand."""
        return self.schema.keys.get(name.partition(" ")[0])

    def unit(self, name: str) -> Unit | None:
        return key.unit if (key := self.key(name)) else None

    def place(self, row: Row, name: str | None = None) -> str:
        """A row or one of its cells, for a message."""
        place = f"{self.grid.row_word} {row[0]}"
        if label := self.text(row, "id"):
            place += f" ({label[:60]})"
        if name is None or name not in self.columns:
            return place
        return f"{place}, column {self.title(name)!r}" + (
            "" if self.title(name).lower() == name.lower() else f" ({name})"
        )

    def fault(self, row: Row, name: str, cause: str) -> None:
        """Record a fault in a cell. `cause` completes a sentence about its content, as "is negative" does."""
        cell = self.cell(row, name)
        self.faults.add(
            self.place(row, name), f"{shown(as_text(cell))} {cause}" if cell != "" else "the cell is empty"
        )

    def prepare(self) -> None:
        """Refuse cells that cannot be trusted, and find each column's decimal mark."""
        for name, position in self.columns.items():
            for row in self.rows:
                if isinstance(row[1][position], Formula):
                    self.fault(row, name, UNCALCULATED)
            adds_up = (key := self.key(name)) is not None and key.adds_up
            for area in self.merged:
                if position in area.columns and (adds_up or len(area.columns) > 1):
                    self.faults.add(
                        f"cells {area.name}",
                        f"they are merged, so it is not clear what {shown(self.title(name))} is in each row; "
                        "unmerge them and fill in each cell",
                    )
        self.faults.raise_any()
        marks = {
            name: marks_shown(self.cells(position), is_small=name in ("lat", "lon"))
            for name, position in self.columns.items()
            if name not in ("id", "type", "day", "depot", "window")
            and self.unit(name) is not Unit.TIME_OF_DAY
        }
        anywhere = set().union(*marks.values())
        delimiter = self.grid.delimiter
        if (
            delimiter == ";"
            and "." in anywhere
            and not any("." in marks[name] for name in marks.keys() - _AXES)
        ):
            anywhere.add(",")  # coordinates pasted from a map keep their points in any locale
        option = self.reading.overrides.get("decimal_mark")
        for name, own in marks.items():
            self._numerals[name] = Numerals.deduced(own or anywhere, option, delimiter, self.faults)

    def finish(self) -> None:
        """Raise the faults of the cells, or note how doubtful ones were read."""
        self.faults.raise_any()
        self.reading.notes += [numerals.remark for numerals in self._numerals.values() if numerals.remark]
        if hidden := [number for number, _ in self.rows if number in self.grid.layout.hidden_rows]:
            self.reading.warn(
                f"{self.grid.source}: hidden rows are read like all others: {listed(hidden)}. "
                "Delete them if they are not meant"
            )

    def number(self, row: Row, name: str) -> float:
        signed = name in _AXES or ((key := self.key(name)) is not None and key.bounds.least < 0)
        return self._numerals[name].read(self.place(row, name), self.cell(row, name), signed=signed)

    def time_of_day(self, row: Row, name: str) -> float | None:
        """Minutes since midnight, or None for a word such as "any". `hours.py` reads time windows."""
        if name not in self._clocks:
            cells = (cell for cell in self.cells(self.columns[name]) if not is_nothing(cell))
            self._clocks[name] = Clock.deduced(split_date(cell)[0] for cell in cells)
        try:
            return self._clocks[name].read(split_date(self.cell(row, name))[0], unit_of(self.title(name)))
        except ValueError as error:
            self.fault(row, name, str(error))
            return None

    def share(self, row: Row, name: str) -> float:
        """A number that may be a percentage."""
        text = self.text(row, name)
        if text.endswith("%"):
            return self._numerals[name].read(self.place(row, name), text[:-1]) / 100
        value = self.number(row, name)
        if not any(sign in self.title(name).lower() for sign in ("%", "percent", "pct")):
            return value
        if 0 < value < 1:
            self.fault(
                row, name, "is ambiguous under a heading in per cent; write it with its sign, as in 10%"
            )
        return value / 100

    def minutes(self, row: Row, name: str) -> float:
        """A duration: a number in the heading's unit, or text such as 0:25 or 10 min."""
        text = self.text(row, name)
        if (value := duration_minutes(text)) is None:
            return self.number(row, name) * MINUTES.get(unit_of(self.title(name)) or "", 1)
        if "mm:ss" in self.title(name).lower().replace("h:mm", "") and text.count(":") == 1:
            return value / 60
        is_limit = (key := self.key(name)) is not None and key.bounds.is_limit
        if ":" in text and value >= (DAY * 7 if is_limit else _LONGEST_STOP):
            self.fault(
                row, name, f"is ambiguous: as a time it is {value:g} minutes. Write a plain number of minutes"
            )
        elif ":" in text:
            remark = f"{self.place(row, name)}: {shown(text)} is read as {value:g} minutes"
            self._numerals[name].remark = self._numerals[name].remark or remark
        return value

    def length_factor(self, name: str) -> float:
        """How many of the instance's units of distance make the one that a heading names."""
        own = next(terms_in(self.title(name), _LENGTHS), None)
        unit = self.reading.distance_unit
        if own is None or unit not in KILOMETRES or own == unit:
            return 1.0
        if (
            remark := f"the column {shown(self.title(name))} is converted from {own} to {unit}"
        ) not in self.reading.notes:
            self.reading.notes.append(remark)
        return KILOMETRES[own] / KILOMETRES[unit]

    def distance_rate(self, row: Row, name: str) -> float:
        """Money or minutes for each unit of distance."""
        minutes = MINUTES.get(unit_of(re.split(r"(?i)/|per|por", self.title(name))[0]) or "", 1)
        return self.number(row, name) * minutes / self.length_factor(name)

    def switch(self, row: Row, name: str) -> bool:
        if (answer := switch_of(self.cell(row, name))) is None:
            self.fault(row, name, "is neither yes nor no")
        return bool(answer)


def switch_of(cell: Cell) -> bool | None:
    """Yes or no, if the cell says either."""
    text = as_text(cell).removesuffix(".0")
    answer = "yes" if text in ("✓", "✔") else meaning_of(text, SWITCHES)
    return None if answer is None else answer == "yes"
