"""Write an instance as a native file, or as tables with the flags that complete them."""

import math
from collections.abc import Iterator
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.formats.derive import KILOMETRES, ROUNDINGS
from bsslrp.formats.faults import listed
from bsslrp.formats.overrides import flag
from bsslrp.formats.tables.day_columns import day_key
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.site_table import TABLE_SUFFIXES
from bsslrp.formats.tables.spreadsheet import write_csv, write_sheets
from bsslrp.formats.tables.writing import GUIDE, Written, day_table, site_table, vehicle_table
from bsslrp.model.instance import EARTH_RADIUS, Instance
from bsslrp.model.parts import VEHICLE_KEYS


def export(instance: Instance, path: Path, *, overwrite: bool, is_template: bool = False) -> list[str]:
    """Write the format that the extension names, and return the flags with which to read it back.

    A template has every column, also those that the instance does not need.
    """
    suffix = path.suffix.lower()
    if suffix == ".json":
        instance.write(path)
        return []
    if suffix not in TABLE_SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(('.json', *TABLE_SUFFIXES))}")
    if losses := list(_unsayable(instance)):
        raise InputError(f"{path}: a table cannot hold {', nor '.join(losses)}; write a .json file instead")
    sheets = {"sites": site_table(instance, whole=is_template)}
    words: list[str] = []
    if suffix == ".xlsx" or not _has_plain_vehicle(instance):
        sheets["vehicles"] = vehicle_table(instance, whole=is_template)
    else:
        words += _vehicle_flags(instance)
    if instance.days or (is_template and suffix == ".xlsx"):
        sheets["days"] = day_table(instance, whole=is_template)
    words += _instance_flags(instance)
    beside = [] if suffix == ".xlsx" else [name for name in sheets if name != "sites"]
    beside += [name for name in ("distance_matrix", "duration_matrix") if getattr(instance, name) is not None]
    files = {name: path.with_name(f"{path.stem}-{name.replace('_matrix', 's')}.csv") for name in beside}
    for target in (path, *files.values()):
        if target.exists() and not overwrite:  # it may be a spreadsheet that someone has filled in
            raise InputError(f"{target}: the file exists; give --overwrite to replace it")
    for name, target in files.items():
        if name in sheets:
            write_csv(target, *sheets[name])
        else:
            write_csv(target, ["", *instance.ids], _matrix_rows(instance, name))
        words += [flag(name), str(target)]
    if suffix == ".xlsx":
        guide: dict[str, Written] = {"guide": GUIDE} if is_template else {}
        write_sheets(path, sheets | guide)
    else:
        write_csv(path, *sheets["sites"], "\t" if suffix == ".tsv" else ",")
    return words


def _unsayable(instance: Instance) -> Iterator[str]:
    """The parts of the instance that neither a table nor a flag can hold."""
    days = [day.id or "" for day in instance.days]
    names = [*instance.ids, *days, *(kind.id for kind in instance.vehicles if kind.id)]
    if odd := [
        name for name in names if as_text(name.strip()) != name or any(letter < " " for letter in name)
    ]:
        yield f"the ids {listed(odd)}, whose spaces or special characters a cell would lose"
    if len(set(map(day_key, days))) < len(days):
        yield f"the days {listed(days)}, some of which it would take for the same"
    if instance.distance_unit not in (None, *KILOMETRES):
        yield f"the distance_unit {instance.distance_unit!r}"


def _matrix_rows(instance: Instance, name: str) -> Iterator[list[object]]:
    for origin, row in zip(instance.ids, getattr(instance, name), strict=True):
        yield [origin, *(None if math.isinf(value) else value for value in row.tolist())]


def _has_plain_vehicle(instance: Instance) -> bool:
    """Whether flags can describe the fleet."""
    kind = instance.vehicles[0]
    has_speed = kind.speed is not None or instance.duration_matrix is not None
    return has_speed and kind.id is None and instance.num_depots == 1 and kind.max_count != 0


def _vehicle_flags(instance: Instance) -> Iterator[str]:
    for name, value in instance.vehicle.numbers.items():
        key = VEHICLE_KEYS[name]
        if value is not None or key.default is not None:
            yield from (flag(key.option), _spelt(math.inf if value is None else value))


def _instance_flags(instance: Instance) -> Iterator[str]:
    yield from (flag(name) for name, kind in ROUNDINGS.items() if kind == instance.distance)
    usual_radius = EARTH_RADIUS * (1 / KILOMETRES[instance.distance_unit or "km"])
    defaults = {
        **{"charging": "partial", "budget": math.inf, "max_stations": None, "road_factor": 1},
        **{"distance_unit": None, "currency": None},
        "earth_radius": usual_radius if instance.geographic else instance.earth_radius,
    }
    for name, default in defaults.items():
        if (value := getattr(instance, name)) != default:
            yield from (flag(name), _spelt(value))


def _spelt(value: object) -> str:
    return value if isinstance(value, str) else str(value).removesuffix(".0")
