"""The time window of each row: the hours of a site, or the shift of a vehicle."""

import math
from typing import NamedTuple

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.cells import is_nothing
from bsslrp.formats.tables.clock import DAY, Clock, clock_text, days_between, ends_of, offsets_in, split_date
from bsslrp.formats.tables.headings import words_of
from bsslrp.formats.tables.night import DAWN, NOON, Window, across_midnight, after_midnight
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import HOURS, SITES
from bsslrp.formats.tables.workbook import Row


class _Written(NamedTuple):
    """The two ends of a window without their dates, and those dates."""

    texts: tuple[str, str]
    dates: list[str]


def read_windows(table: Table) -> list[Window]:
    """The earliest and latest minute of each row, which are 0 and infinity where nothing is given.

    If the times of sites have several dates and no column gives the day, the table gains one that does.
    """
    names = ("window", "window") if "window" in table.columns else ("earliest", "latest")
    if not table.columns.keys() & names:
        return [(0.0, math.inf)] * len(table.rows)
    written = [_written(table, row) for row in table.rows]
    _check_offsets(table, written)
    clock = Clock.deduced(text for one in written for text in one.texts)
    units = [_unit(table, name) for name in names]
    windows = [
        _window(table, row, one, names, clock, units) for row, one in zip(table.rows, written, strict=True)
    ]
    if clock.bare == "minutes" and not any(units):
        table.reading.notes.append("numbers in the columns of hours are read as minutes since midnight")
    is_on_the_clock = clock.bare != "minutes" and not {"minutes", "seconds"} & {*units}
    small_hours = _small_hours(table, windows) if is_on_the_clock else []
    _take_dates(table, written, small_hours)
    for at in small_hours:
        windows[at] = (windows[at][0] + DAY * bool(written[at].texts[0]), windows[at][1] + DAY)
    if is_on_the_clock:
        _note(table, written, windows, small_hours)
    return windows


def given_ends(table: Table, row: Row, window: Window) -> dict[str, float]:
    """The ends of a row's window that its cells state, by name."""
    return {
        name: end
        for name, end in zip(HOURS, window, strict=False)
        if not (is_nothing(table.cell(row, name)) and is_nothing(table.cell(row, "window")))
    }


def _small_hours(table: Table, windows: list[Window]) -> list[int]:
    """The rows whose hours are after midnight. The sites show whether the work is done at night."""
    if table.schema is not SITES:
        return [at for at, (_, latest) in enumerate(windows) if table.reading.is_night and latest <= NOON]
    rows = after_midnight(windows)
    table.reading.is_night |= bool(rows)
    return rows


def _unit(table: Table, name: str) -> str | None:
    """The unit of a column. In "opening hours", the word "hours" is none."""
    if name not in table.columns or not (size := table.measure(name).above):
        return None
    title, named = table.title(name), table.reading.named(table.title(name), table.schema)
    is_meant = name != "window" or "h" in words_of(title) or (named and named.measure)
    return size.name if size.name != "hours" or is_meant else None


def _written(table: Table, row: Row) -> _Written:
    texts, dates = {}, []
    for name in HOURS:
        cell = table.cell(row, name)
        texts[name], found = split_date("" if is_nothing(cell) else cell)
        dates += found
    try:
        return _Written(
            ends_of(texts["window"]) if texts["window"] else (texts["earliest"], texts["latest"]), dates
        )
    except ValueError as error:
        table.fault(row, "window", str(error))
        return _Written(("", ""), [])


def _check_offsets(table: Table, written: list[_Written]) -> None:
    """Times are taken as the clock on the wall shows them, so those of one date must be of one time zone."""
    by_date: dict[str, set[str]] = {}
    for row, one in zip(table.rows, written, strict=True):
        offsets = by_date.setdefault(one.dates[0] if one.dates else "", set())
        offsets.update(offset for name in (*HOURS, "release") for offset in offsets_in(table.cell(row, name)))
        if len(offsets) > 1:
            cause = (
                f"the times of one day have the offsets {listed(sorted(offsets))}; write all in local time"
            )
            table.faults.stop(table.place(row), cause)
    if {"+0000"} in by_date.values():
        table.reading.notes.append("the hours are in UTC, and so is every time of day in the plan")


def _window(
    table: Table, row: Row, written: _Written, names: tuple[str, str], clock: Clock, units: list[str | None]
) -> Window:
    ends: list[float | None] = []
    try:
        for text, unit in zip(written.texts, units, strict=True):
            ends.append(clock.read(text, unit))
    except ValueError as error:
        table.fault(row, names[len(ends)], str(error))
        return 0.0, math.inf
    earliest, latest = ends[0] or 0.0, math.inf if ends[1] is None else ends[1]
    if len(set(written.dates)) > 1:
        latest += DAY * _days_between(table, row, written.dates)
    elif latest == 0 and units[1] != "minutes":
        latest = DAY  # The window ends at midnight, or it is given as 0 to 0 to say that there is none.
    elif clock.bare != "minutes" and not written.dates:
        latest = across_midnight(earliest, latest, written.texts[1])
    if latest < earliest:
        table.fault(
            row,
            names[1],
            f"ends the window before it begins at {clock_text(earliest)}. Write an afternoon time as "
            "14:00 or 2 pm, and a time after midnight as 26:00",
        )
    return earliest, latest


def _days_between(table: Table, row: Row, dates: list[str]) -> int:
    """A window may end in the night or the morning after it begins."""
    if days_between(dates[0], dates[-1]) != 1:
        table.faults.add(
            table.place(row), "the window spans several dates; write 2:00 of the next day as 26:00"
        )
    return 1


def _take_dates(table: Table, written: list[_Written], small_hours: list[int]) -> None:
    """The date of a window is the day of its order. One in the small hours belongs to the evening before."""
    early = set(small_hours)
    evenings = {one.dates[0] for at, one in enumerate(written) if one.dates and at not in early}
    mornings = {written[at].dates[0] for at in early if written[at].dates}
    if "day" in table.columns or len(evenings | mornings) < 2:
        return
    if len(evenings) == len(mornings) == 1:
        return
    dates = listed(sorted(evenings | mornings), 3)
    if table.schema is not SITES:
        table.faults.stop("", f"the shifts are on {dates}, but bsslrp has the same vehicles on all days")
    if mornings:
        table.faults.stop("", f"the times fall in several nights, on {dates}; add a column 'day'")
    title = next(table.title(name) for name in HOURS if name in table.columns)
    table.reading.notes.append(f"the day of each order is the date under {shown(title)}")
    table.columns["day"] = len(table.titles)
    table.titles.append(title)
    for (_, cells), one in zip(table.rows, written, strict=True):
        cells.append(one.dates[0] if one.dates else "")


def _note(table: Table, written: list[_Written], windows: list[Window], small_hours: list[int]) -> None:
    if small_hours:
        places = listed((table.place(table.rows[at]) for at in small_hours), 5)
        table.reading.notes.append(f"this is a night's work, so the hours at {places} are after midnight")
    early = [
        table.place(row)
        for row, one, (_, latest) in zip(table.rows, written, windows, strict=True)
        if 0 < latest < DAWN and "a" not in one.texts[1]
    ]
    if early:
        table.reading.warn(
            f"hours end before 5:00 in the morning at {listed(early, 5)}, and so before the day's other "
            "stops. "
            "Write 2:00 of the night after as 26:00, and an afternoon time as 14:00"
        )
