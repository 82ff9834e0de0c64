"""A table with a row for each kind of vehicle."""

import math
from typing import Any

from bsslrp.formats.draft import claim_id
from bsslrp.formats.faults import listed, shown, suggestion
from bsslrp.formats.tables.clock import looks_like_time
from bsslrp.formats.tables.columns import (
    choose_columns,
    is_amount,
    misspelt,
    mostly,
    note_columns,
    refuse_lacking,
    take_named,
    unused,
)
from bsslrp.formats.tables.headings import unit_of, words_of
from bsslrp.formats.tables.key_cells import is_given, key_value
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import is_harmless
from bsslrp.formats.tables.workbook import Row
from bsslrp.model.keys import Unit


def choose_plain_columns(table: Table, texts: tuple[str, ...]) -> None:
    """Settle a table in which every column but `texts` holds numbers."""

    def fits(name: str, position: int) -> bool:
        cells = table.cells(position)
        if name in texts:
            return mostly(cells, lambda cell: True)
        if table.unit(name) is Unit.TIME_OF_DAY:
            return mostly(cells, looks_like_time)
        return "kwh" not in words_of(table.titles[position]) and mostly(cells, is_amount)

    take_named(table)
    choose_columns(table, table.schema.names, fits)
    refuse_lacking(table)
    for name in table.schema.names:
        if name not in (*table.columns, "name") and (title := misspelt(table, name)):
            table.faults.add(
                f"row {table.header}",
                f"is the column {shown(title)} the {name}? {table.reading.ask(name, title)}",
            )
    table.prepare()
    note_columns(table)
    numeric = [table.titles[at] for at in unused(table) if mostly(table.cells(at), is_amount)]
    if unknown := [
        title for title in numeric if title and not is_harmless(title) and not table.schema.meaning(title)
    ]:
        table.reading.warn(
            f"the numbers under {listed(unknown)} in the {table.schema.title} are ignored; "
            f"{table.reading.to_name('NAME', unknown[0])} takes a column"
        )


def read_vehicles(table: Table, depots: list[str]) -> list[dict[str, Any]]:
    """Of each kind, the values that the table gives."""
    choose_plain_columns(table, ("id", "depot"))
    kinds: list[dict[str, Any]] = []
    places: dict[str, str] = {}
    for row in table.rows:
        kind = {
            name: _value(table, row, name, depots)
            for name in table.columns
            if is_given(table, row, name) or (name == "id" and table.cell(row, name) != "")
        }
        if len(table.rows) > 1:
            claim_id(kind.setdefault("id", f"v{len(kinds) + 1}"), f"row {row[0]}", places, table.faults)
        kinds.append(kind)
    table.finish()
    _warn(table, kinds, depots)
    return kinds


def _value(table: Table, row: Row, name: str, depots: list[str]) -> Any:
    text = table.text(row, name)
    if name == "id":
        return text
    if name == "depot":
        alike = [depot for depot in depots if depot.casefold() == text.casefold()]
        if text not in depots and len(alike) != 1:
            table.fault(row, name, f"is not a depot; {suggestion(text, depots)}")
        return alike[0] if len(alike) == 1 else text
    return key_value(table, row, name)


def _warn(table: Table, kinds: list[dict[str, Any]], depots: list[str]) -> None:
    warn = table.reading.warn
    if len(depots) > 1 and (
        homeless := [kind.get("id", "the vehicle") for kind in kinds if "depot" not in kind]
    ):
        warn(f"no depot is given for {listed(homeless)}, so they start from the first, {shown(depots[0])}")
    if any(kind.get("max_duration", math.inf) <= 24 for kind in kinds) and not unit_of(
        table.title("max_duration")
    ):
        warn(
            f"the column {shown(table.title('max_duration'))} is read as minutes; for hours, put (h) "
            "in its heading"
        )
    values = [sorted((name, value) for name, value in kind.items() if name != "id") for kind in kinds]
    if "max_count" not in table.columns and len(set(map(repr, values))) < len(values):
        warn(
            "each row of the vehicle table is a kind, of which any number may be used; a column "
            "max_count limits that"
        )
