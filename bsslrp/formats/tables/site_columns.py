"""The columns of a site table: which it needs, and which unused ones are probably meant."""

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.clock import looks_like_time, split_date
from bsslrp.formats.tables.columns import (
    choose_columns,
    is_amount,
    is_number,
    misspelt,
    mostly,
    note_columns,
    refuse_lacking,
    take_named,
    unused,
)
from bsslrp.formats.tables.day_columns import take_day_columns
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import meaning_of, unit_of, words_of
from bsslrp.formats.tables.leftovers import ask_for, check_other_rules
from bsslrp.formats.tables.table import Table, says_something, switch_of
from bsslrp.formats.tables.terms import OWNERS, SITES, TYPES, is_harmless
from bsslrp.formats.tables.workbook import Cell
from bsslrp.model.keys import Unit

HOURS = ("earliest", "latest", "window")

_STATION_LABELS = {"existing": "station", "charger": "station"}
_SURE_DAYS = ("day", "dia", "weekday", "delivery", "entrega", "visit")


def type_of(label: str | None) -> str | None:
    """Depot, customer or station, for a meaning of `TYPES`."""
    return _STATION_LABELS.get(label or "", label)


def choose_site_columns(
    table: Table, default: str, needs_points: bool, day_ids: list[str]
) -> list[str | None]:
    """Fill `table.columns`, and return each row's meaning among `TYPES`."""
    take_named(table)
    _choose_type(table)
    known = {text: meaning_of(text, TYPES) for text in {table.text(row, "type") for row in table.rows}}
    labels = [known[table.text(row, "type")] if "type" in table.columns else default for row in table.rows]
    types = list(map(type_of, labels))

    def fits(name: str, position: int) -> bool:
        owners = None if name in HOURS else OWNERS.get(name)
        cells = [
            cell
            for cell, site_type in zip(table.cells(position), types, strict=True)
            if not owners or site_type in owners
        ]
        if name == "id":
            return all(cell != "" for cell in cells)
        if name in ("existing", "swaps"):
            return mostly(cells, lambda cell: switch_of(cell) is not None)
        if name in HOURS or table.unit(name) is Unit.TIME_OF_DAY:
            is_sure = len(words_of(table.titles[position])) > 1 or name != "window"
            return mostly(cells, lambda cell: looks_like_time(cell) or (is_sure and _may_be_time(cell)))
        return mostly(cells, lambda cell: name == "day" or is_amount(cell))

    take_day_columns(table, day_ids)
    names = set(SITES.names) - {"type"}
    choose_columns(table, names - {"x", "y"}, fits)
    has_degrees = {"lat", "lon"} <= table.columns.keys()
    choose_columns(table, {"x", "y"}, lambda name, position: not has_degrees and fits(name, position))
    refuse_lacking(table)
    _check_points(table, needs_points)
    _check_days(table)
    _check_hours(table)
    for name, key in SITES.keys.items():
        if key.is_basic:
            ask_for(table, name, types)
    check_other_rules(table, types)
    table.prepare()
    note_columns(table)
    return labels


def _may_be_time(cell: Cell) -> bool:
    return as_text(cell)[0].isdigit() and as_text(cell).count("-") < 2 and "/" not in as_text(cell)


def _choose_type(table: Table) -> None:
    def fits(_: str, position: int) -> bool:
        return mostly(table.cells(position), lambda cell: meaning_of(as_text(cell), TYPES))

    choose_columns(table, {"type"}, fits)
    # A column of words such as "depot" and "customer" gives the types, whatever its heading. Otherwise every
    # row would become a customer.
    if "type" not in table.columns:
        for position in unused(table):
            texts = {as_text(cell) for cell in table.cells(position)}
            if (
                len(texts) < 10
                and "customer" in (found := {meaning_of(text, TYPES) for text in texts})
                and len(found) > 1
                and fits("", position)
            ):
                table.columns["type"] = position
                break


def _check_points(table: Table, needs_points: bool) -> None:
    place, names = f"row {table.header}", table.columns.keys()
    planar, geographic = names & {"x", "y"}, names & {"lat", "lon"}
    if planar and geographic:
        advice = " ".join(table.reading.to_ignore(table.title(name)) for name in sorted(planar))
        table.faults.add(
            place, f"there are both x, y and lat, lon columns: leave one pair out, as with {advice}"
        )
    for name in ("x", "y") if planar else ("lat", "lon") if geographic or needs_points else ():
        if name in names:
            continue
        if title := misspelt(table, name):
            table.faults.add(
                place, f"is the column {shown(title)} the {name}? {table.reading.ask(name, title)}"
            )
        else:
            hint = " (nor x and y, nor --distance-matrix)" if name == "lat" and not geographic else ""
            table.faults.add(
                place, f"no column {name!r}{hint}; {table.reading.to_name(name, 'HEADING')} names one"
            )
    if any(unit_of(table.title(name)) == "radians" for name in geographic):
        table.faults.add(place, "latitude and longitude are in radians, but must be in degrees")
    lengths = sorted({unit for name in planar if (unit := unit_of(table.title(name)))})
    if len(lengths) > 1:
        table.faults.add(place, f"x and y are in different units: {' and '.join(lengths)}")
    elif lengths and lengths != ["kilometres"]:
        table.reading.warn(
            f"x and y are in {lengths[0]}, so the range is taken as {lengths[0]} and the speed as "
            f"{lengths[0]} per hour"
        )


def _check_days(table: Table) -> None:
    """Decide whether a column of dates gives the day of each order.

    Unless its heading says so, it does only if some customer has several rows.
    """
    if "day" not in table.columns:
        return
    title = table.title("day")
    if any(name.startswith("demand ") for name in table.columns):
        table.faults.add(
            f"column {shown(title)}", "the table also has a demand for each day; keep one of the two"
        )
    if (
        table.reading.named(title, SITES)
        or any(word in title.lower() for word in _SURE_DAYS)
        or "dia" in words_of(title)
    ):
        return
    days = {table.text(row, "day") for row in table.rows} - {""}
    ids = [text for row in table.rows if (text := table.text(row, "id"))]
    if len(days) == 1:
        del table.columns["day"]
    elif len(set(ids)) == len(ids):
        table.faults.add(
            f"column {shown(title)}", f"is this the day of each delivery? {table.reading.ask('day', title)}"
        )


def _check_hours(table: Table) -> None:
    given = [name for name in HOURS if name in table.columns]
    if "window" in given and len(given) > 1:
        titles = listed(map(table.title, given))
        table.faults.add(
            "",
            f"the columns {titles} give the hours twice; give "
            f"{table.reading.to_ignore(table.title('window'))} or the like",
        )
    for position in unused(table):
        title = table.titles[position]
        if is_harmless(title) or SITES.lacks(title) or not mostly(table.cells(position), says_something):
            continue
        name, _ = SITES.meaning(title) or ("", 0)
        # A time with a date is a record of when something happened, unless its heading says otherwise.
        has_times = mostly(
            table.cells(position), lambda cell: looks_like_time(cell) and not split_date(cell)[1]
        )
        if (
            name in HOURS
            and given
            and mostly(table.cells(position), lambda cell: looks_like_time(cell) or is_number(cell))
        ):
            table.faults.add(
                f"column {shown(title)}",
                "bsslrp does not solve problems with several time windows at one site. To plan without "
                f"this one, give {table.reading.to_ignore(title)}",
            )
        elif has_times and "window" not in given and len(given) < 2:
            wanted = "earliest" if given == ["latest"] else "latest" if given else "window"
            table.faults.add(
                f"column {shown(title)}",
                "it holds times. Is it a site's earliest or latest time, or a window with both? "
                + table.reading.ask(wanted, title),
            )
        elif has_times or name in HOURS:
            table.reading.warn(f"the column {shown(title)} may be about hours, but it is ignored")
