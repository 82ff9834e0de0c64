"""The columns that give a vehicle's shift, where only their cells show it."""

import re

from bsslrp.formats.tables.cells import is_number, mostly
from bsslrp.formats.tables.clock import is_span, looks_like_time
from bsslrp.formats.tables.headings import meaning_of, vocabulary
from bsslrp.formats.tables.schema import DOUBTFUL
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.workbook import Cell

# Above other cells these mean something else: "start" is a depot, and "available" a count.
_ABOVE_TIMES = vocabulary(
    window="hours available availability operating opening schedule turno",
    earliest="start starts from begin begins departure inicio desde salida",
    latest="end ends to until finish return fin hasta regreso",
)
_LENGTHS = {"duration", "duracion", "length", "max"}
_TWO_TIMES = re.compile(r"\d:\d\d ?- ?\d\d?:\d\d[ ,;]|[a-z] \d\d?:\d\d ?- ?\d")


def take_shift_columns(table: Table) -> None:
    for position in table.unused():
        if name := _name_of(table, position):
            table.columns.setdefault(name, position)


def _name_of(table: Table, position: int) -> str | None:
    title, cells = table.titles[position], table.cells(position)
    name, meaning = meaning_of(title, _ABOVE_TIMES), table.schema.meaning(title)
    has_times = mostly(cells, looks_like_time)
    if not mostly(cells, _holds_hours):
        return name if name != "window" and has_times else None
    # Under "duration", "7-8" is no time of day.
    may_be_hours = has_times or _LENGTHS.isdisjoint(table.schema.words(title))
    is_duration = meaning and meaning.name == "max_duration" and meaning.sureness != DOUBTFUL
    return "window" if name == "window" or (is_duration and may_be_hours) else None


def _holds_hours(cell: Cell) -> bool:
    """Whether a cell is meant as a whole shift. Reading it will tell what is wrong with it."""
    return (is_span(cell) and not is_number(cell)) or cell == "24/7" or bool(_TWO_TIMES.search(str(cell)))
