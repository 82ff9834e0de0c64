"""A vehicle's range, battery and consumption, of which any two give the third."""

import math
from typing import Any

from bsslrp.formats.tables.cells import is_nothing
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.workbook import Row

_TOLERANCE = 0.05  # Data sheets round all three.
_PAIR = ("range", "battery")


def apply_consumption(table: Table, row: Row, kind: dict[str, Any], inherited: dict[str, Any]) -> None:
    """Replace a row's consumption by what it gives.

    If the row has neither a range nor a battery, a flag or else the instance's own vehicle may give one.
    """
    reading, consumption = table.reading, kind.pop("consumption", None)
    sources = (kind, reading.overrides, inherited)
    if consumption is None:
        is_open = "consumption" in table.columns and is_nothing(table.cell(row, "consumption"))
        if is_open and "battery" in kind and not any("range" in one for one in sources):
            table.faults.add(
                table.place(row), "a battery gives no range without a consumption; fill in either"
            )
        return
    known = next((one for one in sources if any(one.get(name) is not None for name in _PAIR)), {})
    reach, battery = map(known.get, _PAIR)
    if reach is None and battery is not None:
        kind["range"] = _rounded(battery / consumption)
        text = f"range {kind['range']:.6g} = battery {battery:g} kWh / {consumption:.6g} kWh"
    elif reach is None or not 0 < reach < math.inf:
        reading.warn(f"{table.grid.source}, {table.place(row)}: a consumption needs a limited range to count")
        return
    elif battery is None or known is not kind:
        kind["battery"] = _rounded(reach * consumption)
        text = f"battery {kind['battery']:.6g} kWh = range {reach:.6g} x {consumption:.6g} kWh"
    else:
        if abs(battery / consumption / reach - 1) > _TOLERANCE:
            table.fault(
                row,
                "consumption",
                f"and a battery of {battery:g} kWh give a range of {battery / consumption:.4g}, not "
                f"{reach:.4g}. Any two of range, battery and consumption give the third, so empty one cell, "
                f"or leave a column out, as with {reading.to_ignore(table.title('consumption'))}",
            )
        return
    reading.notes.append(f"derived for {table.place(row)}: {text} for each unit of distance")


def _rounded(value: float) -> float:
    """Without the last digits of a division, so that 30 kWh at 0.3 are a range of just 100."""
    return float(f"{value:.12g}")
