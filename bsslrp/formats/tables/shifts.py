"""The columns that give a vehicle's shift, where only their cells show it."""

from bsslrp.formats.tables.cells import is_number, mostly
from bsslrp.formats.tables.clock import is_span, looks_like_time
from bsslrp.formats.tables.headings import meaning_of, vocabulary
from bsslrp.formats.tables.schema import DOUBTFUL
from bsslrp.formats.tables.table import Table

# Above other cells these mean something else: "start" is a depot, and "available" a count.
_ABOVE_TIMES = vocabulary(
    window="hours available availability turno",
    earliest="start starts from begin begins departure inicio desde salida",
    latest="end ends to until finish return fin hasta regreso",
)


def take_shift_columns(table: Table) -> None:
    for position in table.unused():
        if name := _name_of(table, position):
            table.columns.setdefault(name, position)


def _name_of(table: Table, position: int) -> str | None:
    title, cells = table.titles[position], table.cells(position)
    name, meaning = meaning_of(title, _ABOVE_TIMES), table.schema.meaning(title)
    if mostly(cells, is_span) and not mostly(cells, is_number):
        is_duration = meaning and meaning.name == "max_duration" and meaning.sureness != DOUBTFUL
        return "window" if is_duration or name == "window" else None
    return name if name != "window" and mostly(cells, looks_like_time) else None
