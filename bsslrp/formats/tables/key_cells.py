"""The cells of declared keys. Each is read as its unit says, and held against its bounds."""

from bsslrp.formats.tables.cells import is_nothing, is_unlimited
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.workbook import Row
from bsslrp.model.keys import Key, Unit


def is_given(table: Table, row: Row, name: str) -> bool:
    """Whether a cell has a value. The word "none" is one only where it can mean no limit."""
    return not is_nothing(table.cell(row, name)) or _is_unlimited(table, row, name)


def key_value(table: Table, row: Row, name: str) -> float | None:
    """The value of a cell, in the unit of the model."""
    key = table.key(name)
    assert key is not None
    if _is_unlimited(table, row, name):
        return key.null
    before = len(table.faults)
    value = _converted(table, row, name, key)
    if value is None or len(table.faults) > before:
        return key.null
    if key.bounds.admit(value):
        return key.stored(value)
    advice = "; write a tenth as 0.1 or 10%" if key.unit is Unit.SHARE and value >= 1 else ""
    table.fault(row, name, f"is not {key.bounds.wanted}{advice}")
    return key.default


def _is_unlimited(table: Table, row: Row, name: str) -> bool:
    key = table.key(name)
    return key is not None and key.may_be_unlimited and is_unlimited(table.cell(row, name))


def _converted(table: Table, row: Row, name: str, key: Key) -> float | None:
    match key.unit:
        case Unit.SHARE:
            return table.share(row, name)
        case Unit.MINUTES:
            return table.minutes(row, name)
        case Unit.TIME_OF_DAY:
            return table.time_of_day(row, name)
    return table.number(row, name)
