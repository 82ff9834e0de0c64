"""A table with a row for each kind of vehicle, or for each real van."""

from typing import Any

from bsslrp.formats.draft import claim_id, period_of
from bsslrp.formats.faults import listed, shown, suggestion
from bsslrp.formats.tables.consumption import apply_consumption
from bsslrp.formats.tables.hours import given_ends, read_windows
from bsslrp.formats.tables.key_cells import is_given, key_value
from bsslrp.formats.tables.roster import as_kinds, is_roster
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import HOURS
from bsslrp.formats.tables.workbook import Row


def read_vehicles(
    table: Table, depots: list[str], inherited: dict[str, Any] | None = None
) -> list[dict[str, Any]]:
    """Of each kind, the values that the table gives. `inherited` holds where it leaves one open."""
    table.refuse_untrusted_cells()
    kinds: list[dict[str, Any]] = [
        {
            name: _value(table, row, name, depots)
            for name in table.columns
            if name not in HOURS
            and (is_given(table, row, name) or (name == "id" and table.cell(row, name) != ""))
        }
        | given_ends(table, row, shift)
        for row, shift in zip(table.rows, read_windows(table), strict=True)
    ]
    for row, kind in zip(table.rows, kinds, strict=True):
        apply_consumption(table, row, kind, inherited or {})
    places: dict[str, str] = {}
    if is_roster(table):
        kinds = as_kinds(table, kinds)
    for number, kind in enumerate(kinds, 1):
        if len(kinds) > 1:
            place = f"row {table.rows[number - 1][0]}" if len(kinds) == len(table.rows) else f"kind {number}"
            claim_id(kind.setdefault("id", f"v{number}"), place, places, table.faults)
    table.finish()
    homeless = [kind.get("id", "the vehicle") for kind in kinds if "depot" not in kind]
    if len(depots) > 1 and homeless:
        table.reading.warn(
            f"no depot is given for {listed(homeless)}, so they start from the first, {shown(depots[0])}"
        )
    return kinds


def count_owned_days(table: Table, kinds: list[dict[str, Any]], days: list[dict[str, Any]]) -> None:
    """A purchase_cost for a period, such as a lease, was read as a day's. It is owed on every day."""
    if "purchase_cost" not in table.columns or table.measure("purchase_cost").below is None:
        return
    period = period_of(days, table.reading.overrides)
    for kind in kinds:
        if "purchase_cost" in kind:
            kind["purchase_cost"] *= period
    table.reading.notes.append(
        f"derived: a purchase_cost is that of a day, times the period's {period:g} days"
    )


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
