"""Unused columns of dates and times, which may be the days or the hours of the orders."""

from bsslrp.formats.faults import shown
from bsslrp.formats.tables.cells import is_nothing, is_number, mostly
from bsslrp.formats.tables.clock import date_of, duration_minutes, is_span, looks_like_time, split_date
from bsslrp.formats.tables.day_columns import day_key
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import split_words, terms_in, vocabulary
from bsslrp.formats.tables.schema import is_harmless
from bsslrp.formats.tables.table import LONGEST_STOP, Table
from bsslrp.formats.tables.terms import DAYS, HOURS, SITES, VEHICLES, WEEKDAYS
from bsslrp.formats.tables.workbook import Cell

_WORDS = vocabulary(
    record="since birthday signup booking booked contract firstorder lastdelivery lastvisit lastorder "
    "lastseen "
    "lastservice purchase purchased ordered placed orderdate ordertime registered inspection",
    date="date datetime fecha datum weekday deliveryday",
    time="time tm ts hour hora sec secs seconds minutes",
    late="end latest last max close due to",
)


def ask_about_times(table: Table, position: int) -> bool:
    """Ask about a column of dates or times, unless it only records the past. Say whether it is one."""
    title, cells = table.titles[position], table.cells(position)
    about = set(terms_in(title, _WORDS))
    if not title or is_harmless(title) or "record" in about or split_words(title) == ("timestamp",):
        return False
    is_dated = mostly(cells, date_of)
    # A date that is stored with a time has midnight as that time.
    has_times = mostly(cells, looks_like_time) and not (is_dated and all(map(_is_midnight, cells)))
    names_hours = table.schema.name_of(title) in HOURS or (
        "time" in about and not {*HOURS}.isdisjoint(terms_in(title, SITES.weak))
    )
    names_days = is_dated or ("date" in about and not has_times) or mostly(cells, _is_weekday)
    if table.schema is DAYS:
        if has_times:
            table.ask(position, "it holds times, but bsslrp takes none from a day table")
    elif table.schema is VEHICLES and is_dated and not has_times:
        table.ask(position, "it holds dates, but bsslrp has the same vehicles on all days")
    elif names_days and not (names_hours and has_times) and _ask_about_days(table, position):
        return True
    elif has_times or (names_hours and mostly(cells, is_number)):
        _ask_about_hours(table, position, is_late="late" in about)
    return has_times or is_dated or position in table.questioned


def _is_midnight(cell: Cell) -> bool:
    return not looks_like_time(cell) or not split_date(cell)[0].strip("0:")


def _is_weekday(cell: Cell) -> bool:
    """Two letters may as well be a state or a country."""
    first = as_text(cell).replace("-", ",").partition(",")[0]
    return len(first) > 2 and day_key(first) in WEEKDAYS.values()


def _ask_about_days(table: Table, position: int) -> bool:
    cells = [cell for cell in table.cells(position) if not is_nothing(cell)]
    days = {date_of(cell) or cell for cell in set(cells)}
    has_days = any(name == "day" or name.startswith("demand ") for name in table.columns)
    if table.schema is not SITES or len(days) < 2 or has_days:
        return False
    is_likely = len(days) < len(cells) or "delivery" in split_words(table.titles[position])
    text = "it holds dates. Is this the day of each delivery?"
    table.ask_if(position, "day", text, is_likely=is_likely and "customer" in table.labels)
    return True


def _ask_about_hours(table: Table, position: int, is_late: bool) -> None:
    title, cells = table.titles[position], table.cells(position)
    given, name = [name for name in HOURS if name in table.columns], table.schema.name_of(title)
    is_site = table.schema is SITES
    are_brief = all(
        is_nothing(cell) or (duration_minutes(str(cell)) or LONGEST_STOP) < LONGEST_STOP for cell in cells
    )
    if are_brief and name not in HOURS and not is_site:
        table.ask(position, "it holds short times, but bsslrp cannot tell what they are")
    elif are_brief and name not in HOURS and "service_time" not in table.columns:
        table.ask_if(position, "service_time", "it holds short times. Are they the service_time?")
    elif name in HOURS and (name in given or "window" in given or (given and name == "window")):
        rule = "several time windows at one site" if is_site else "several shifts of one vehicle"
        table.ask(position, f"bsslrp does not solve problems with {rule}")
    elif "window" in given or len(given) == 2:
        table.reading.warn(f"the column {shown(title)} may be about hours, but it is ignored")
    else:
        alone = "latest" if given == ["earliest"] or (is_late and not given) else "earliest"
        wanted = "window" if not given and mostly(cells, is_span) else name if name in HOURS[:2] else alone
        what = "time window" if wanted == "window" else f"{wanted} time"
        table.ask_if(
            position, wanted, f"it holds times. Is it the {what} of a {'visit' if is_site else 'shift'}?"
        )
