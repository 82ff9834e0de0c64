"""A vehicle table may have a row for each real van, and not for each kind of which any number can be had."""

import re
from typing import Any

from bsslrp.formats.faults import listed
from bsslrp.formats.tables.cells import is_nothing, is_number, mostly
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import terms_in, vocabulary
from bsslrp.formats.tables.questions import Answer
from bsslrp.formats.tables.table import Table

_WORDS = vocabulary(
    van="plate registration reg vin matricula placa kennzeichen drivername",
    kind="type kind model class category tipo modelo",
)
_SERIAL = re.compile(r"(\D*)\d+")


def _column(table: Table, about: str) -> int | None:
    """A full column of text that names each real van, or its kind."""
    keys = {position for name, position in table.columns.items() if name != "id"}
    for position, title in enumerate(table.titles):
        if about in terms_in(title, _WORDS) and position not in keys and not table.reading.ignores(title):
            cells = table.cells(position)
            if not any(map(is_nothing, cells)) and not mostly(cells, is_number):
                return position
    return None


def _is_counted(table: Table) -> bool:
    return "max_count" in table.columns or "max_vehicles" in table.reading.overrides


def is_roster(table: Table) -> bool:
    """Whether the rows are surely real vans: they have number plates, or some differ only in their names."""
    keys = [name for name in table.columns if name != "id"]
    values = {tuple(table.cell(row, name) for name in keys) for row in table.rows}
    return not _is_counted(table) and (len(values) < len(table.rows) or _column(table, "van") is not None)


def ask_if_roster(table: Table) -> None:
    """Rows that are numbered, or that have both an id and a kind, could be either."""
    if _is_counted(table) or len(table.rows) < 2 or "id" not in table.columns or is_roster(table):
        return
    serials = [_SERIAL.fullmatch(table.text(row, "id")) for row in table.rows]
    stems = {found[1] if found else None for found in serials}
    is_numbered = len(stems) == 1 and None not in stems and not any(terms_in(str(*stems), _WORDS))
    names_kinds = "kind" in terms_in(table.title("id"), _WORDS)
    if not names_kinds and (is_numbered or _column(table, "kind") is not None):
        once, often = Answer("max_vehicles", "1"), Answer("max_vehicles", "inf")
        text = (
            "is each row one real vehicle, or a kind of which any number may be used? Add a column max_count"
        )
        if table.reading.in_python:  # `build_instance` takes no values for all vehicles
            table.reading.ask(table.grid.source, text)
        else:
            flags = f"{table.reading.spelt(once)} or {table.reading.spelt(often)}"
            table.reading.ask(table.grid.source, f"{text}, or give {flags}", once)


def as_kinds(table: Table, vans: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Equal vans become one kind with their count, since the search slows down with the number of kinds."""
    groups: dict[str, list[int]] = {}
    for index, van in enumerate(vans):
        groups.setdefault(repr(sorted(item for item in van.items() if item[0] != "id")), []).append(index)
    position = _column(table, "kind")
    ids = [van.get("id", f"v{index + 1}") for index, van in enumerate(vans)]
    names = ids if position is None else list(map(as_text, table.cells(position)))
    if len({names[group[0]] for group in groups.values()}) < len(groups):
        names = ids
    kinds = [vans[group[0]] | {"id": names[group[0]], "max_count": len(group)} for group in groups.values()]
    members = (
        f"{names[group[0]]!r} stands for {listed(ids[at] for at in group)}" for group in groups.values()
    )
    table.reading.notes.append(f"each row of {table.grid.source} is one real vehicle: {'; '.join(members)}")
    return kinds
