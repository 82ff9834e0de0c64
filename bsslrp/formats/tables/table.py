"""A grid with its header found: the rows below it, and their cells as numbers, minutes or switches."""

from collections import Counter
from dataclasses import replace
from itertools import chain, islice

from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.limits import MAX_SITES
from bsslrp.formats.tables.cells import is_nothing, sample, switch_of
from bsslrp.formats.tables.clock import DAY, Clock, duration_minutes, split_date
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.headings import words_of
from bsslrp.formats.tables.numerals import Numerals, marks_shown
from bsslrp.formats.tables.questions import Answer, ignoring, naming
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.rows import body_of, without_skipped
from bsslrp.formats.tables.schema import Schema
from bsslrp.formats.tables.terms import SITES
from bsslrp.formats.tables.units import Measure, measure_of, split_amount
from bsslrp.formats.tables.workbook import UNCALCULATED, Cell, Formula, Row
from bsslrp.model.keys import Key, Unit

AXES = ("x", "y", "lat", "lon")
LONGEST_STOP = 240  # minutes; a longer one is probably written in another unit
SLOWEST_CHARGE = 10  # minutes for a unit of range; a household socket needs about five for a kilometre

_HEADER_ROWS = 100


def with_head(grid: Grid) -> tuple[Grid, list[Row]]:
    """The first rows of a grid, and a grid that still has them."""
    head = list(islice(grid.rows, _HEADER_ROWS))
    return replace(grid, rows=chain(head, grid.rows)), head


def find_header(head: list[Row], schema: Schema, reading: Reading) -> tuple[int, set[str]] | None:
    """The number of the first row that looks like the header of such a table, and the meanings in it."""
    fallback = None
    for number, cells in head:
        names = {reading.name_of(cell, schema) for cell in cells if isinstance(cell, str) and cell} - {""}
        if len(names) >= 3 or names in ({"x", "y"}, {"lat", "lon"}):
            return number, names
        if len(names) >= (2 if schema is SITES else 1) and (not fallback or len(names) > len(fallback[1])):
            fallback = number, names
    return fallback


class Table:
    """The rows of a table. `columns` is empty until `settle` has said what each one holds."""

    def __init__(self, grid: Grid, header: int, schema: Schema, reading: Reading, label: str = "") -> None:
        """`label` says what a row of a site table is, unless a column does."""
        self.grid, self.header, self.schema, self.reading = grid, header, schema, reading
        self.faults = Faults(grid.source)
        self.titles = [
            as_text(cell) for cell in next(cells for number, cells in grid.rows if number == header)
        ]
        rows, self.merged = body_of(grid, header, self.titles, self.faults, reading)
        self.rows = without_skipped(rows, grid, self.titles, reading)
        self.faults.limit_sites("", len(self.rows), MAX_SITES)
        self.labels: list[str | None] = [label] * len(self.rows)  # by row: a meaning of `TYPES`
        self.columns: dict[str, int] = {}
        self.questioned: set[int] = set()  # positions
        self._measures: dict[str, Measure] = {}
        self._numerals: dict[str, Numerals] = {}
        self._clocks: dict[str, Clock] = {}
        for title in filter(None, self.titles):
            reading.meet(title, schema)

    def cells(self, position: int) -> list[Cell]:
        return [cells[position] for _, cells in self.rows]

    def cell(self, row: Row, name: str) -> Cell:
        return row[1][self.columns[name]] if name in self.columns else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def key(self, name: str) -> Key | None:
        """The declared key in a column, if it has one. That of `demand Mon` is the demand."""
        return self.schema.keys.get(name.partition(" ")[0])

    def unused(self) -> list[int]:
        """The positions of the columns that have no meaning, no question, and no word from the user."""
        taken = {*self.columns.values(), *self.questioned}
        return [
            at for at, title in enumerate(self.titles) if not (at in taken or self.reading.ignores(title))
        ]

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

    def ask(self, position: int, text: str, *guess: Answer) -> None:
        """Put a question on a column. Without another guess, the answer is to plan without it."""
        title = self.titles[position]
        if not guess:
            text += f". To plan without it, give {self.reading.to_ignore(title)}"
        self.questioned.add(position)
        self.reading.ask(f"{self.grid.source}, column {shown(title)}", text, *guess or [ignoring(title)])

    def ask_if(self, position: int, name: str, text: str, *, is_likely: bool = True) -> None:
        """Ask whether a column has a meaning. A likely one is assumed, so that what follows is asked too."""
        yes, no = naming(name, self.titles[position]), ignoring(self.titles[position])
        text += f" If so, give {self.reading.spelt(yes)}; if not, {self.reading.spelt(no)}"
        self.ask(position, text, yes if is_likely else no)
        if is_likely:
            self.columns[name] = position

    def measure(self, name: str) -> Measure:
        """A column's unit: as the user gave it, or else its heading, or else most of its cells."""
        if name not in self._measures:
            title, unit = self.title(name), self.schema.unit(name)
            named, day = self.reading.named(title, self.schema), words_of(name.partition(" ")[2])
            words = list(self.schema.words(title))
            for word in day:  # the name of a day may look like a unit
                words = _without(words, word)
            written = Counter(split_amount(cell)[1] for cell in sample(self.cells(self.columns[name])))
            usual = written.most_common(1)[0][0] if written else ()
            stated = named.measure if named and named.measure else measure_of(tuple(words), unit)
            self._measures[name] = stated or measure_of(usual, unit) or stated
        return self._measures[name]

    def find_decimal_marks(self) -> None:
        """Settle each column's decimal mark, and ask where a number still has two readings."""
        numbers = {
            name: [split_amount(cell)[0] for cell in self.cells(position)]
            for name, position in self.columns.items()
            if name not in ("id", "type", "day", "depot") and self.schema.unit(name) is not Unit.TIME_OF_DAY
        }
        marks = {name: marks_shown(cells, is_small=name in ("lat", "lon")) for name, cells in numbers.items()}
        anywhere, delimiter = set().union(*marks.values()), self.grid.delimiter
        has_points = any("." in marks[name] for name in marks.keys() - AXES)
        if delimiter == ";" and "." in anywhere and not has_points:
            anywhere.add(",")  # coordinates pasted from a map keep their points in any locale
        option = self.reading.overrides.get("decimal_mark")
        for name, own in marks.items():
            numerals = self._numerals[name] = Numerals.deduced(
                own or anywhere, option, delimiter, self.faults
            )
            for row, cell in zip(self.rows, numbers[name], strict=True):
                if doubt := numerals.ambiguity(cell):
                    guess = Answer("decimal_mark", "point" if "," in str(cell) else "comma")
                    self.reading.ask(f"{self.grid.source}, {self.place(row, name)}", doubt, guess)
                    break

    def refuse_untrusted_cells(self) -> None:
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
        """The number in a cell, in the units of the instance. A unit in the cell beats the column's."""
        key, (cell, words) = self.key(name), split_amount(self.cell(row, name))
        if key is None:
            return self._numerals[name].read(self.place(row, name), self.cell(row, name), signed=True)
        measure, standard = self.measure(name), self.reading.standard
        if words:
            own = measure_of(words, key.unit)
            if own.misfits or own.others or not _are_alike(own, measure):
                self.fault(row, name, f"is not a number, nor in a unit that suits this {key.name}")
            measure = own.over(measure)
        value = self._numerals[name].read(self.place(row, name), cell, signed=key.bounds.least < 0)
        return standard.converted(value, measure, key.unit)

    def time_of_day(self, row: Row, name: str) -> float | None:
        """Minutes since midnight, or None for a word such as "any". `hours.py` reads time windows."""
        if name not in self._clocks:
            cells = (cell for cell in self.cells(self.columns[name]) if not is_nothing(cell))
            self._clocks[name] = Clock.deduced(split_date(cell)[0] for cell in cells)
        unit = self.measure(name).above
        try:
            return self._clocks[name].read(split_date(self.cell(row, name))[0], unit and unit.name)
        except ValueError as error:
            self.fault(row, name, str(error))
            return None

    def share(self, row: Row, name: str) -> float:
        """A number that may be a percentage."""
        value = self.number(row, name)
        if split_amount(self.cell(row, name))[1]:
            return value / 100
        if self.measure(name).above is None:
            return value
        if 0 < value < 1:
            self.fault(row, name, "is ambiguous in a column in per cent; write it with its sign, as in 10%")
        return value / 100

    def minutes(self, row: Row, name: str) -> float:
        """A duration: a number in the column's unit, or text such as 0:25 or 10 min."""
        text = self.text(row, name)
        if (value := duration_minutes(text)) is None:
            return self.number(row, name)
        if "mm:ss" in self.title(name).lower().replace("h:mm", "") and text.count(":") == 1:
            return value / 60
        is_limit = (key := self.key(name)) is not None and key.bounds.is_limit
        if ":" in text and value >= (DAY * 7 if is_limit else LONGEST_STOP):
            self.fault(
                row, name, f"is ambiguous: as a time it is {value:g} minutes. Write a plain number of minutes"
            )
        elif ":" in text:
            remark = f"{self.place(row, name)}: {shown(text)} is read as {value:g} minutes"
            self._numerals[name].remark = self._numerals[name].remark or remark
        return value

    def switch(self, row: Row, name: str) -> bool:
        if (answer := switch_of(self.cell(row, name))) is None:
            self.fault(row, name, "is neither yes nor no")
        return bool(answer)


def _without(words: list[str], word: str) -> list[str]:
    return [other for at, other in enumerate(words) if other != word or word in words[:at]]


def _are_alike(cell: Measure, column: Measure) -> bool:
    """Whether a cell's unit converts into that of its column."""
    above = not (cell.above and column.above) or cell.above.dimension == column.above.dimension
    is_period = cell.below is not None and cell.below.dimension in ("day", "year")
    return above and (not is_period or cell.below == column.below)
