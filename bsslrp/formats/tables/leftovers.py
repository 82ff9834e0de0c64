"""The columns of a site table that got no meaning, but probably matter."""

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.clock import MINUTES
from bsslrp.formats.tables.columns import (
    is_amount,
    misspelt,
    mostly,
    unused,
)
from bsslrp.formats.tables.headings import unit_of, words_of
from bsslrp.formats.tables.table import Table, is_nothing, says_something, switch_of
from bsslrp.formats.tables.terms import OWNERS, SITES, is_harmless, terms_in
from bsslrp.formats.tables.workbook import Cell


def ask_for(table: Table, name: str, types: list[str | None]) -> None:
    """If a key has no column, ask about one that is misspelt, or filled only on the rows of its owners."""
    (owner,) = OWNERS[name]
    is_settled = name == "cost" and "station_cost" in table.reading.overrides
    if is_settled or owner not in types or any(column.split()[0] == name for column in table.columns):
        return
    if title := misspelt(table, name):
        table.faults.add(
            f"row {table.header}",
            f"is the column {shown(title)} the {name}? {table.reading.ask(name, title)}",
        )
        return
    suspects = []
    for position in unused(table):
        title, cells = table.titles[position], table.cells(position)
        own = [cell for cell, site_type in zip(cells, types, strict=True) if site_type == owner]
        others = [
            cell for cell, site_type in zip(cells, types, strict=True) if site_type not in (owner, None)
        ]
        is_unrelated = is_harmless(title) and name not in terms_in(title, SITES.usual)
        if not title or is_unrelated or SITES.lacks(title) or not mostly(own, is_amount):
            continue
        is_timed = unit_of(title) in MINUTES or not {"time", "tiempo"}.isdisjoint(words_of(title))
        if (
            any(map(says_something, own))
            and not any(map(says_something, others))
            and (name != "service_time" or is_timed)
        ):
            suspects.append(title)
    if suspects and name == "service_time":
        table.reading.warn(
            f"{listed(suspects)} is ignored; if it is the time at each stop, give "
            f"{table.reading.to_name(name, suspects[0])}"
        )
    elif suspects:
        table.faults.add(
            f"row {table.header}",
            f"no column is the {name}, but only {owner}s have numbers under {listed(suspects)}. "
            f"Is {shown(suspects[0])} the {name}? {table.reading.ask(name, suspects[0])}",
        )


def _ticks_stations(cells: list[Cell], types: list[str | None]) -> bool:
    ticked = {site_type for cell, site_type in zip(cells, types, strict=True) if switch_of(cell)}
    return ticked == {"station"} and all(is_nothing(cell) or switch_of(cell) is not None for cell in cells)


def check_other_rules(table: Table, types: list[str | None]) -> None:
    """Refuse or warn of unused columns whose meaning depends on the rest of the table."""
    for position in unused(table):
        title = table.titles[position]
        words = set(words_of(title))
        if is_harmless(title) or all(is_nothing(cell) for cell in table.cells(position)):
            continue
        cause = None
        if words & {"depot", "warehouse", "bodega", "deposito"} and types.count("depot") > 1:
            cause = "bsslrp chooses each customer's depot itself"
        elif (
            words & {"kw", "power", "potencia"} and "station" in types and "charge_time" not in table.columns
        ):
            cause = "bsslrp takes a charger's speed as charge_time, the minutes for each unit of range"
        elif words & {"priority", "prioridad", "sequence", "route", "driver", "required", "mandatory"}:
            table.reading.warn(
                f"the column {shown(title)} is ignored: every customer is served, by any van and in any order"
            )
        elif not mostly(table.cells(position), lambda cell: switch_of(cell) is not None):
            continue
        elif words & {"active", "enabled", "include", "activo"} and False in map(
            switch_of, table.cells(position)
        ):
            table.reading.warn(f"the column {shown(title)} is ignored, so its rows with a no are used too")
        elif "existing" not in table.columns and _ticks_stations(table.cells(position), types):
            advice = table.reading.to_name("existing", title)
            table.reading.warn(f"{shown(title)} is ignored; if it marks stations that exist, give {advice}")
        if cause:
            table.faults.add(
                f"column {shown(title)}",
                f"{cause}. To plan without this column, give {table.reading.to_ignore(title)}",
            )
