"""An instance's sites, vehicles and days as the tables that read back to the same values."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bsslrp.formats.tables.clock import clock_text
from bsslrp.formats.tables.night import after_midnight
from bsslrp.formats.tables.terms import CONSUMPTION
from bsslrp.model.instance import Instance
from bsslrp.model.keys import SITE_TYPES, Key, Keys, Unit
from bsslrp.model.parts import DAY_KEYS, ORDER_KEYS, SITE_KEYS, VEHICLE_KEYS, Day, Vehicle

Written = tuple[list[str], list[Sequence[object]]]  # a header and its rows

GUIDE: Written = (
    ["sheet", "column", "meaning"],
    [
        ("sites", "type", "One of depot, customer and station. There may be several depots."),
        ("sites", "x, y", "Flat coordinates. For a map, call them lon and lat; distances are then in km."),
        *(("sites", name, key.meaning) for name, key in SITE_KEYS.items()),
        ("sites", "existing", "Yes for a station that stands already, and so costs nothing."),
        ("vehicles", "id, depot", "A row for each kind of vehicle: its name, and the id of its depot."),
        *(("vehicles", name, key.meaning) for name, key in VEHICLE_KEYS.items()),
        ("vehicles", CONSUMPTION.name, CONSUMPTION.meaning),
        ("days", "id", "A row for each day that differs from the others. No rows means one day."),
        *(("days", name, key.meaning) for name, key in DAY_KEYS.items()),
    ],
)


def site_table(instance: Instance, *, whole: bool) -> Written:
    """The sites. Columns that no row needs are left out, unless the table is to be `whole`."""
    counts = (instance.num_depots, instance.num_customers, len(instance.stations))
    types: list[str] = np.repeat(SITE_TYPES, counts).tolist()
    columns: dict[str, Sequence[object]] = {"id": instance.ids, "type": types}
    if (points := instance.coordinates) is not None:
        axes = {"lat": 1, "lon": 0} if instance.geographic else {"x": 0, "y": 1}
        columns |= {name: points[:, axis].tolist() for name, axis in axes.items()}
    values = {name: _site_values(instance, key, types) for name, key in SITE_KEYS.items()}
    demands = values.pop("demand")
    if instance.demand.any() or any(day.demand is None for day in instance.calendar):
        columns["demand"] = demands
    for day in instance.days:
        for name, by_id in day.order_values.items():
            # The last unit in a heading counts, so this also keeps a day called "h" from being one.
            unit = " (min)" if ORDER_KEYS[name].unit in (Unit.MINUTES, Unit.TIME_OF_DAY) else ""
            columns[f"{name} {day.id}{unit}"] = [_cell(by_id.get(site_id)) for site_id in instance.ids]
    columns |= {name: values.pop(name) for name in list(values) if SITE_KEYS[name].is_basic}
    optional: dict[str, Sequence[object]] = {
        "existing": [None] * instance.num_sites,
        **_hours({name: values.pop(name) for name in ("earliest", "latest")}),
    }
    optional |= {_heading(SITE_KEYS[name]): list(map(_cell, cells)) for name, cells in values.items()}
    if not instance.swaps[: instance.num_depots].all():
        swaps = np.where(instance.swaps, "yes", "no").tolist()
        optional["swaps"] = [swaps[site] if site in instance.depots else None for site in range(len(types))]
    columns |= {
        name: cells for name, cells in optional.items() if whole or any(cell is not None for cell in cells)
    }
    return list(columns), list(zip(*columns.values(), strict=True))


def vehicle_table(instance: Instance, *, whole: bool) -> Written:
    keys = _needed(VEHICLE_KEYS, instance.vehicles, whole)
    rows: list[Sequence[object]] = [
        [kind.id, instance.ids[kind.depot] if instance.num_depots > 1 else None, *_cells(kind, keys)]
        for kind in instance.vehicles
    ]
    return ["id", "depot", *map(_heading, keys)], rows


def day_table(instance: Instance, *, whole: bool) -> Written:
    keys = _needed(DAY_KEYS, instance.days, whole)
    return ["id", *map(_heading, keys)], [[day.id, *_cells(day, keys)] for day in instance.days]


def _site_values(instance: Instance, key: Key, types: list[str]) -> list[float | None]:
    """A key's value at each site, or None where the cell stays empty."""
    return [
        value if site_type in key.owners and (key.is_basic or not key.is_default(value)) else None
        for site_type, value in zip(types, getattr(instance, key.attribute).tolist(), strict=True)
    ]


def _hours(ends: dict[str, list[float | None]]) -> dict[str, Sequence[object]]:
    """Time windows as clock times where those are exact, and otherwise as minutes."""
    given = [value for values in ends.values() for value in values if value is not None]
    pairs = zip(ends["earliest"], ends["latest"], strict=True)
    # On a clock, the small hours of such windows would be read as those of the night after.
    is_night = after_midnight([(earliest or 0, latest or math.inf) for earliest, latest in pairs])
    if is_night or any(value % 1 or not 0 < value < 6000 for value in given):
        return {_heading(SITE_KEYS[name]): values for name, values in ends.items()}
    return {name: [value and clock_text(value) for value in values] for name, values in ends.items()}


def _needed(keys: Keys, records: Sequence[Vehicle | Day], whole: bool) -> list[Key]:
    """The columns of version 2, in which these tables began, and the later ones that are in use."""
    return [
        key
        for name, key in keys.items()
        if whole or key.version <= 2 or any(name in record.numbers for record in records)
    ]


def _heading(key: Key) -> str:
    """A bare number could be read as a time on the clock, so the heading of a time of day has a unit."""
    if key.name == "recharge_time":  # On its own, this heading once meant the charge_time.
        return "recharge_time (min per pack)"
    return f"{key.name} (min)" if key.unit is Unit.TIME_OF_DAY else key.name


def _cells(record: Vehicle | Day, keys: list[Key]) -> Iterator[object]:
    for key in keys:
        value = getattr(record, key.name)
        # An empty cell would be read as the default, so None needs a word where the default is a number.
        needs_word = value is None and (key.default, key.table_default) != (None, None)
        yield "none" if needs_word else _cell(value)


def _cell(value: float | None) -> object:
    return "inf" if value == math.inf else value
