"""The time window of each row of a site table."""

import math

from bsslrp.formats.faults import listed
from bsslrp.formats.tables.clock import DAY, Clock, clock_text, ends_of, split_date
from bsslrp.formats.tables.headings import unit_of, words_of
from bsslrp.formats.tables.table import Table, is_nothing
from bsslrp.formats.tables.workbook import Row

_DAWN = 300  # minutes; a window that closes sooner was probably meant for the afternoon


def read_windows(table: Table) -> list[tuple[float, float]]:
    """The earliest and latest minute of each row, which are 0 and infinity where nothing is given."""
    names = ("window", "window") if "window" in table.columns else ("earliest", "latest")
    if not table.columns.keys() & names:
        return [(0.0, math.inf)] * len(table.rows)
    dates: set[str] = set()
    texts = [_texts(table, row, dates) for row in table.rows]
    if len(dates) > 1 and "day" not in table.columns:
        table.faults.add(
            "", f"the times fall on several dates, {listed(sorted(dates), 3)}; add a column 'day'"
        )
    clock = Clock.deduced(text for pair in texts for text in pair)
    units = [_unit(table, name) for name in names]
    windows = []
    for row, pair in zip(table.rows, texts, strict=True):
        ends: list[float | None] = []
        try:
            for text, unit in zip(pair, units, strict=True):
                ends.append(clock.read(text, unit))
        except ValueError as error:
            table.fault(row, names[len(ends)], str(error))
            ends = [None, None]
        earliest, latest = ends[0] or 0.0, math.inf if ends[1] is None else ends[1]
        if latest == 0 and units[1] != "minutes":
            latest = DAY  # The window ends at midnight, or it is given as 0 to 0 to say that there is none.
        if latest < earliest:
            table.fault(
                row,
                names[1],
                f"ends the window before it begins at {clock_text(earliest)}. Write an afternoon time as "
                "14:00 or 2 pm, and a time after midnight as 26:00",
            )
        windows.append((earliest, latest))
    _note(table, texts, windows, clock, units)
    return windows


def _unit(table: Table, name: str) -> str | None:
    """The unit in a heading. In "opening hours", the word "hours" is not a unit."""
    title = table.title(name) if name in table.columns else ""
    unit = unit_of(title)
    return None if unit == "hours" and name == "window" and "h" not in words_of(title) else unit


def _texts(table: Table, row: Row, dates: set[str]) -> tuple[str, str]:
    texts = {}
    own: set[str] = set()
    for name in ("earliest", "latest", "window"):
        cell = table.cell(row, name)
        texts[name], found = split_date("" if is_nothing(cell) else cell)
        own |= found
    dates |= own
    if len(own) > 1:
        table.faults.add(
            table.place(row), "the window spans several dates; write 2:00 of the next day as 26:00"
        )
    try:
        return ends_of(texts["window"]) if texts["window"] else (texts["earliest"], texts["latest"])
    except ValueError as error:
        table.fault(row, "window", str(error))
        return "", ""


def _note(
    table: Table,
    texts: list[tuple[str, str]],
    windows: list[tuple[float, float]],
    clock: Clock,
    units: list[str | None],
) -> None:
    if clock.bare == "minutes":
        if not any(units):
            table.reading.notes.append("numbers in the columns of hours are read as minutes since midnight")
        return
    early = [
        table.place(row)
        for row, pair, (_, latest) in zip(table.rows, texts, windows, strict=True)
        if 0 < latest < _DAWN and "a" not in pair[1]
    ]
    if early and "minutes" not in units:
        table.reading.warn(
            f"hours end before 5:00 in the morning at {listed(early, 5)}; write afternoon times as 14:00"
        )
