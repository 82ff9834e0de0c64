"""A table with a row for each day, and its match with the days that the orders name."""

from typing import Any

from bsslrp.formats.draft import claim_id
from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.cells import is_nothing
from bsslrp.formats.tables.day_columns import day_key
from bsslrp.formats.tables.key_cells import is_given, key_value
from bsslrp.formats.tables.table import Table
from bsslrp.model.parts import DAY_KEYS


def read_days(table: Table, days: list[dict[str, Any]], has_own_demands: bool) -> list[dict[str, Any]]:
    """`days` with the table's values, and its further days, which visit everyone."""
    table.refuse_untrusted_cells()
    known = {day_key(day["id"]): day for day in days}
    exact = {day["id"]: day for day in days}
    result, further = [], []
    places: dict[str, str] = {}
    for row in table.rows:
        if not (name := table.text(row, "id")):
            table.fault(row, "id", "")
            continue
        if (day := exact.get(name) or known.get(day_key(name))) is None:
            further.append(day := {"id": name})
        claim_id(day["id"], f"row {row[0]}", places, table.faults)
        day |= {key: key_value(table, row, key) for key in DAY_KEYS if is_given(table, row, key)}
        if day.get("range_factor", 1) > 2:
            table.fault(
                row, "range_factor", "is not a share of the usual range; write three quarters as 0.75 or 75%"
            )
        result.append(day)
    unlisted = [day for day in days if day["id"] not in places]
    if further and days and (unlisted or not has_own_demands):
        table.faults.add(
            "",
            f"there are no orders for {listed(day['id'] for day in further)}; the days with orders are "
            f"{listed(day['id'] for day in days)}. Use the same names, or add a column "
            f"{shown('demand ' + further[0]['id'])}",
        )
    table.finish()
    if unlisted:
        table.reading.warn(
            f"the day table does not list {listed(day['id'] for day in unlisted)}, so the weight stays "
            f"as it was: {unlisted[0].get('weight', 1):g}"
        )
    if blank := [table.text(row, "id") for row in table.rows if is_nothing(table.cell(row, "weight"))]:
        table.reading.warn(f"the day table gives no weight for {listed(blank)}; the default is 1")
    if further and days:
        table.reading.notes.append(
            f"default: on {listed(day['id'] for day in further)}, everyone is visited with their own demand"
        )
    return result + unlisted
