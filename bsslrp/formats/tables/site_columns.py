"""The columns that only a site table has: the type, the coordinates, the day and the hours."""

import math

from bsslrp.formats.tables.cells import rough_numbers
from bsslrp.formats.tables.clock import date_of
from bsslrp.formats.tables.columns import (
    ask_if_hours_twice,
    ask_if_misspelt,
    choose_columns,
    choose_id,
    fits,
    take_upkeep,
)
from bsslrp.formats.tables.day_columns import take_day_columns
from bsslrp.formats.tables.former_meanings import ask_about_former_meanings
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import meaning_of, unit_of, words_of
from bsslrp.formats.tables.questions import ignoring, naming
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import SITES, TYPES
from bsslrp.formats.tables.units import SIZES

_SURE_DAYS = ("day", "dia", "weekday", "delivery", "entrega", "visit")


def choose_site_columns(table: Table, day_ids: list[str]) -> None:
    """Fill `table.columns` and `table.labels`, as far as there is no doubt."""
    _choose_type(table)
    if "type" in table.columns:
        known = {text: meaning_of(text, TYPES) for text in {table.text(row, "type") for row in table.rows}}
        table.labels = [known[table.text(row, "type")] for row in table.rows]
    take_day_columns(table, day_ids)
    take_upkeep(table)
    choose_columns(table, set(SITES.names) - {"type", "id", "name", "x", "y"})
    ask_about_former_meanings(table)
    flat = {meaning.name for at in table.unused() if (meaning := SITES.meaning(table.titles[at]))} & {
        "x",
        "y",
    }
    if not {"lat", "lon"} <= table.columns.keys() or _has_plain_axes(table):
        choose_columns(table, flat)
    choose_id(table)
    _check_days(table)
    ask_if_hours_twice(table)


def _has_plain_axes(table: Table) -> bool:
    return any(meaning_of(table.titles[at], SITES.usual) in ("x", "y") for at in table.unused())


def _choose_type(table: Table) -> None:
    choose_columns(table, {"type"})
    # A column of words such as "depot" and "customer" gives the types, whatever its heading. Otherwise every
    # row would become a customer.
    for position in table.unused():
        texts = {as_text(cell) for cell in table.cells(position)}
        found = {meaning_of(text, TYPES) for text in texts} if len(texts) < 10 else set()
        if "customer" in found and len(found) > 1 and fits(table, "type", position):
            table.columns.setdefault("type", position)


def check_points(table: Table, needs_points: bool) -> None:
    """Ask for the coordinates that are missing, and take the instance's unit of length from the others."""
    reading, names = table.reading, table.columns.keys()
    place = f"{table.grid.source}, row {table.header}"
    planar, geographic = sorted(names & {"x", "y"}), names & {"lat", "lon"}
    if planar and geographic:
        advice = [ignoring(table.title(name)) for name in planar]
        text = (
            f"there are both x, y and lat, lon columns: leave one pair out, as with {reading.spelt(*advice)}"
        )
        reading.ask(place, text, *advice)
        return
    for name in ("x", "y") if planar else ("lat", "lon") if geographic or needs_points else ():
        ask_if_misspelt(table, name)
        if name not in names:
            hint = " (nor x and y, nor --distance-matrix)" if name == "lat" and not geographic else ""
            text = f"no column {name!r}{hint}; {reading.to_name(name, 'HEADING')} names one"
            reading.ask(place, text, naming(name, f"HEADING OF {name.upper()}"))
    if any(unit_of(table.title(name)) == "radians" for name in geographic):
        table.faults.stop(
            f"row {table.header}", "latitude and longitude are in radians, but must be in degrees"
        )
    if "lat" in names:
        reading.standard.length = reading.standard.length or SIZES["km"]
    elif len(planar) == 2:
        _measure_flat_map(table)


def _measure_flat_map(table: Table) -> None:
    reading, axes = table.reading, [rough_numbers(table.cells(table.columns[name])) for name in "xy"]
    if all(axes):
        reading.span = max(reading.span, math.hypot(*(max(values) - min(values) for values in axes)))
    sizes = sorted({size for name in "xy" if (size := table.measure(name).above)})
    if len(sizes) > 1:
        units = " and ".join(size.name for size in sizes)
        table.faults.stop(f"row {table.header}", f"x and y are in different units: {units}")
    for size in sizes:
        reading.standard.length = size
        if size.name != "kilometres":
            reading.warn(
                f"x and y are in {size.name}, so a range without a unit is taken as {size.name} and a speed "
                f"as {size.name} per hour"
            )


def _check_days(table: Table) -> None:
    """Decide whether a column of dates gives the day of each order.

    Unless its heading says so, it does only if some customer has several rows.
    """
    if "day" not in table.columns:
        return
    position, title = table.columns["day"], table.title("day")
    if any(name.startswith("demand ") for name in table.columns):
        table.ask(position, "the table also has a demand for each day, and only one of the two can hold")
        return
    is_sure = any(word in title.lower() for word in _SURE_DAYS) or "dia" in words_of(title)
    if is_sure or table.reading.named(title, SITES):
        return
    days = {date_of(text) or text for row in table.rows if (text := table.text(row, "day"))}
    ids = [text for row in table.rows if (text := table.text(row, "id"))]
    if len(days) == 1:
        del table.columns["day"]
    elif len(set(ids)) == len(ids):
        table.ask_if(position, "day", "is this the day of each delivery?")
