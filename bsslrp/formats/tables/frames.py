"""Data frames, series, arrays and records as tables. pandas is never imported, so it is optional."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.tables.grid import Grid, as_text
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.schema import Schema
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import SITES
from bsslrp.formats.tables.workbook import Cell, Row, as_cell
from bsslrp.model.keys import Unit
from bsslrp.model.parts import site_keys

Columns = list[tuple[str, list[Any]]]

# The columns that follow x and y in an array without headings.
_AMOUNTS = {
    f"{site_type}s": [name for name, key in site_keys(site_type).items() if key.is_basic]
    for site_type in ("customer", "station")
}
_TIMES = [name for name, key in SITES.keys.items() if key.unit is Unit.TIME_OF_DAY]


def is_series(value: Any) -> bool:
    return hasattr(value, "items") and hasattr(value, "dtype") and not isinstance(value, Mapping)


def is_tabular(value: Any) -> bool:
    """Whether a value is anything but a record, or a list of records, with the instance file's keys."""
    if hasattr(value, "columns") or is_series(value):
        return True
    if isinstance(value, Mapping):
        return _are_columns(value) or _has_table_keys(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return bool(value.size)
    return isinstance(value, list) and any(map(_is_table_row, value))


def table_of(value: Any, argument: str, schema: Schema, reading: Reading, label: str = "") -> Table:
    """The table in an argument of `build_instance`."""
    columns, labels = _columns(value, argument, schema)
    if len({len(cells) for _, cells in columns}) > 1:
        raise InputError(f"build_instance, {argument}: the columns differ in length")
    names = {reading.name_of(title, schema) for title, _ in columns}
    if labels is not None and not names & {"id", "name"}:
        columns.insert(0, ("id", labels))
    header: list[Cell] = [title for title, _ in columns]
    records = zip(*(cells for _, cells in columns), strict=True)
    rows: list[Row] = [(number, list(map(cell_of, record))) for number, record in enumerate(records, 1)]
    filled = [row for row in rows if any(cell != "" for cell in row[1])]
    grid = Grid(f"build_instance, {argument}", iter([(0, header), *filled]))
    return Table(grid, 0, schema, reading, label)


def cell_of(value: Any) -> Cell:
    """A value as a cell. Every library's missing value is an empty one."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[s]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple | list) and len(value) == 2:  # a time window
        return " - ".join(as_text(cell_of(end)) for end in value)
    is_missing = not isinstance(value, str) and str(value) in ("nan", "NaN", "NaT", "<NA>")
    return "" if is_missing else as_cell(value)


def _are_columns(value: Mapping[Any, Any]) -> bool:
    return bool(value) and all(
        isinstance(item, Iterable) and not isinstance(item, str | Mapping) and getattr(item, "ndim", 1)
        for item in value.values()
    )


def _has_table_keys(record: Mapping[Any, Any]) -> bool:
    has_clock = any(isinstance(record.get(key), str) for key in _TIMES)
    keys = {str(key).lower() for key in record}
    return has_clock or not keys.isdisjoint(("lat", "latitude", "type", "existing", "opens", "day"))


def _is_table_row(item: Any) -> bool:
    if isinstance(item, Mapping):
        return _has_table_keys(item)
    return is_series(item) or isinstance(item, tuple | list | np.ndarray | float | int | np.number)


def _columns(value: Any, argument: str, schema: Schema) -> tuple[Columns, list[Any] | None]:
    """The headings with their cells, and the labels of the rows if they can serve as ids."""
    if hasattr(value, "columns"):
        return _frame_columns(value, schema)
    if is_series(value):
        is_row = argument not in _AMOUNTS or any(
            SITES.usual.get(str(key).lower()) in ("id", "x", "lat") for key in value.index
        )
        if not is_row:
            return [(_AMOUNTS[argument][0], list(value))], list(value.index)
        return [(str(key), [cell]) for key, cell in value.items()], [
            argument if value.name is None else value.name
        ]
    if isinstance(value, Mapping):
        if _are_columns(value):
            return [(str(key), list(cells)) for key, cells in value.items()], None
        return [(str(key), [cell]) for key, cell in value.items()], [
            argument
        ] if argument == "depot" else None
    if isinstance(value, np.ndarray) and value.dtype.names:
        return [(name, list(value[name].ravel())) for name in value.dtype.names], None
    records = [item._asdict() if hasattr(item, "_asdict") else item for item in value]
    if all(hasattr(item, "items") for item in records):
        keys = dict.fromkeys(key for record in records for key, _ in record.items())
        return [(str(key), [record.get(key) for record in records]) for key in keys], None
    return _array_columns(value, argument), [argument] if argument == "depot" and np.size(
        value
    ) == 2 else None


def _frame_columns(frame: Any, schema: Schema) -> tuple[Columns, list[Any] | None]:
    if not hasattr(frame, "iloc"):  # only pandas has an index
        return [(str(title), list(frame[title])) for title in frame.columns], None
    columns = [(str(title), list(frame.iloc[:, at])) for at, title in enumerate(frame.columns)]
    index = frame.index
    known = [
        name
        for name in index.names
        if name is not None and name not in frame.columns and schema.meaning(str(name))
    ]
    columns[:0] = [(str(name), list(index.get_level_values(name))) for name in known]
    only_counts = index.nlevels > 1 or (index.name is None and list(index) == list(range(len(index))))
    return columns, None if only_counts else list(index)


def _array_columns(value: Any, argument: str) -> Columns:
    titles = ("x", "y", *_AMOUNTS.get(argument, ()))
    try:
        array = np.atleast_2d(np.asarray(value, dtype=np.float64))
    except (TypeError, ValueError):
        array = np.empty((0, 0))
    if (
        argument in ("vehicle", "vehicles", "days", "sites")
        or array.ndim != 2
        or not 2 <= array.shape[1] <= len(titles)
    ):
        raise InputError(
            f"build_instance, {argument}: expected a data frame, a list of dicts or, for depots, customers "
            f"and stations, an array with the columns {', '.join(titles)}, of which x and y are required"
        )
    return [(title, cells.tolist()) for title, cells in zip(titles, array.T, strict=False)]
