"""How each column of some tables would be read: its meaning, its unit and a converted sample."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bsslrp.errors import InputError
from bsslrp.formats.overrides import Overrides
from bsslrp.formats.tables.cells import is_nothing
from bsslrp.formats.tables.clock import clock_text
from bsslrp.formats.tables.day_columns import days_in
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.hours import read_windows
from bsslrp.formats.tables.key_cells import key_value
from bsslrp.formats.tables.night import Window
from bsslrp.formats.tables.reading import Reading, plain
from bsslrp.formats.tables.releases import read_releases
from bsslrp.formats.tables.settling import Book, settle
from bsslrp.formats.tables.sheets import role_of
from bsslrp.formats.tables.site_table import flagged_tables, open_tables
from bsslrp.formats.tables.table import AXES, Table
from bsslrp.formats.tables.terms import HOURS
from bsslrp.formats.tables.units import SIZES
from bsslrp.model.keys import Unit

_LENGTHS = {"kilometres": "km", "miles": "mi", "metres": "m", "feet": "ft"}
_OWN_UNITS = {
    Unit.LOAD: "{load}",
    Unit.RANGE: "{length}",
    Unit.SPEED: "{length}/h",
    Unit.MINUTES: "minutes",
    Unit.MINUTES_PER_RANGE: "minutes/{length}",
    Unit.COST: "a day",
    Unit.COST_PER_DISTANCE: "per {length}",
    Unit.COST_PER_HOUR: "an hour",
    Unit.HEIGHT: "m",
    Unit.MASS: "kg",
    Unit.ENERGY: "kWh",
    Unit.POWER: "kW",
    Unit.CONSUMPTION: "kWh/{length}",
}


class Column(NamedTuple):
    heading: str
    meaning: str
    unit: str
    sample: str
    read_as: str


class Inspection(NamedTuple):
    role: str  # of the file itself: "sites", "candidates", "vehicles" or "days"
    book: Book
    reading: Reading


def inspect_tables(path: Path, overrides: Overrides) -> Inspection:
    """Settle the columns without insisting on answers. The file may be any kind of table."""
    reading = Reading(overrides)
    role = role_of(path, reading)
    if role == "sites":
        return Inspection(role, open_tables(path, reading), reading)
    reading.overrides = overrides | {role: path}
    reading.standard.length = reading.standard.length or SIZES["km"]  # as beside sites on a map
    book = Book(others=flagged_tables(reading))
    settle(book, needs_points=False)
    return Inspection(role, book, reading)


def columns_of(table: Table) -> Iterator[Column]:
    windows: list[Window] = []
    titles = table.titles.copy()  # reading the hours may add a column
    with suppress(InputError):
        windows = read_windows(table)
    names = {position: name for name, position in table.columns.items()}
    for position, title in enumerate(titles):
        index = next((at for at, cell in enumerate(table.cells(position)) if not is_nothing(cell)), None)
        cell = "" if index is None else as_text(table.rows[index][1][position])
        mark = "?" * (position in table.questioned)
        if name := names.get(position):
            read_as = "" if index is None else _read_as(table, index, name, windows)
            unit = str(table.measure(name)) if table.schema.unit(name) else ""
            yield Column(title, name + mark, unit or "degrees" * (name in ("lat", "lon")), cell, read_as)
        elif title or cell:
            is_filter = not mark and table.reading.skipped(title)
            yield Column(title, "(skips rows)" if is_filter else mark or "(ignored)", "", cell, "")


def _read_as(table: Table, index: int, name: str, windows: list[Window]) -> str:
    """The value of one cell, or nothing if it has a fault. Faults are reported when the rows are read."""
    row = table.rows[index]
    if name in HOURS:
        ends = list(map(_on_the_clock, windows[index])) if windows else []
        return " - ".join(ends if name == "window" else ends[name == "latest" :][:1])
    if name == "day":
        return ", ".join(days_in(table.text(row, name)))
    if name == "type":
        return table.labels[index] or ""
    if name not in AXES and table.key(name) is None:
        return table.text(row, name)
    before = len(table.faults)
    with suppress(InputError):
        if name == "release" and windows:
            value: float | None = read_releases(table, windows)[index]
        else:
            value = table.number(row, name) if name in AXES else key_value(table, row, name)
        if len(table.faults) == before:
            return _with_unit(table, name, math.inf if value is None else value)
    return ""


def _with_unit(table: Table, name: str, value: float) -> str:
    key, standard = table.key(name), table.reading.standard
    if key and key.unit is Unit.TIME_OF_DAY:
        return _on_the_clock(value)
    if name == "carrier_cost":
        return "no carrier" if value == math.inf else f"{value:.10g} an order"
    if name == "stop_cost":
        return f"{value:.10g} a stop"
    if key and key.unit in (Unit.COST, Unit.INVESTMENT) and (period := table.measure(name).below):
        is_yearly = period.dimension == "year" and "days_per_year" not in table.reading.overrides
        return f"{value:.10g} a {'year' if is_yearly else 'day'}"
    unit = _OWN_UNITS.get(key.unit if key else Unit.PLAIN, "").format(
        length=_LENGTHS.get(standard.length.name if standard.length else "", "unit"),
        load=standard.load.name.replace("_", " ") if standard.load else "",
    )
    return "no limit" if value == math.inf else f"{value:.10g} {unit}".strip()


def _on_the_clock(minute: float) -> str:
    return clock_text(minute) if minute < math.inf else "any time"


def settled_columns(book: Book) -> list[str]:
    """Words for `--column` that keep today's meanings, where a heading does not spell its meaning out.

    Such a word applies to every table. So none is given for a heading that another table takes otherwise.
    """
    words = [
        (name, title)
        for table in book
        for name, position in table.columns.items()
        if plain(title := table.titles[position]) != plain(name) and title.isprintable()
        if position not in table.questioned and not table.reading.named(title, table.schema)
    ]
    return [
        f"{name}={title}"
        for name, title in dict.fromkeys(words)
        if all(_agrees(table, name, title) for table in book)
    ]


def _agrees(table: Table, name: str, title: str) -> bool:
    positions = [at for at, other in enumerate(table.titles) if plain(other) == plain(title)]
    is_known = name.split()[0] in table.schema.names
    return not is_known or not positions or positions == [table.columns.get(name)]
