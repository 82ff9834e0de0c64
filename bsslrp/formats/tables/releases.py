"""When an order's goods are ready, counted from the midnight before its delivery."""

from bsslrp.formats.tables.cells import is_nothing
from bsslrp.formats.tables.clock import DAY, date_of, days_between, looks_like_time, split_date
from bsslrp.formats.tables.key_cells import key_value
from bsslrp.formats.tables.night import DAWN, NOON, Window
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import HOURS
from bsslrp.formats.tables.workbook import Row


def read_releases(table: Table, windows: list[Window]) -> list[float]:
    """The release of each row, which is 0 where none is given."""
    dates = {date for row in table.rows for date in split_date(table.cell(row, "release"))[1]}
    if len(dates) == 1 and not any(_delivery_date(table, row) for row in table.rows):
        table.reading.warn(f"the goods are ready on {min(dates)}, which is taken as the day of delivery")
    return [
        0.0 if is_nothing(table.cell(row, "release")) else _release(table, row, window, len(dates) > 1)
        for row, window in zip(table.rows, windows, strict=True)
    ]


def _release(table: Table, row: Row, window: Window, has_several_dates: bool) -> float:
    cell, minute = table.cell(row, "release"), key_value(table, row, "release") or 0.0
    own, delivery = split_date(cell)[1], _delivery_date(table, row)
    days = days_between(delivery, own[0]) if own and delivery else None
    if days is not None:
        if days > _is_at_night(table, window):
            table.fault(row, "release", f"is after the day of its delivery, {delivery}")
        days += window[0] >= DAY and bool(_window_date(table, row))  # that date is the morning after
        return max(0.0, days * DAY + minute)  # goods of an earlier day are there from the start
    if own and (delivery or has_several_dates):
        table.fault(
            row, "release", "has a date that no date of delivery can be set against; write only the time"
        )
    # A time in the small hours lies in the night of its delivery, and not in the morning before.
    is_late = looks_like_time(cell) and _is_at_night(table, window) and minute < DAWN
    return minute + DAY if is_late and minute + DAY <= window[1] else minute


def _delivery_date(table: Table, row: Row) -> str | None:
    return _window_date(table, row) or date_of(table.cell(row, "day"))


def _window_date(table: Table, row: Row) -> str | None:
    return next((date for name in HOURS for date in split_date(table.cell(row, name))[1]), None)


def _is_at_night(table: Table, window: Window) -> bool:
    return table.reading.is_night or (window[0] >= NOON and DAY < window[1] < 2 * DAY)
