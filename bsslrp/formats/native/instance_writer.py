"""Write the native instance file. Reading it gives the same instance, to the last bit."""

import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import BsslrpError
from bsslrp.formats.limits import MAX_NUMBER, MAX_TABLE_BYTES
from bsslrp.formats.native.json_text import Document
from bsslrp.formats.native.matrix_file import checksum, save_matrix
from bsslrp.model.instance import Day, Floats, Instance, Vehicle
from bsslrp.model.parts import site_keys

INSTANCE_FORMAT = "bsslrp-instance"
MATRICES = ("distance_matrix", "duration_matrix")
MAX_INLINE_SITES = 2_000  # two such matrices at full precision stay below the size limit of a JSON file

_MATRIX_FILE_END = r"\.(?:distance|duration)s-[0-9a-f]{8}\.npy"


def instance_to_json(instance: Instance) -> str:
    """The native file as one text, with its matrices inside however large they are."""
    return _text(instance, {})


def instance_parts(instance: Instance) -> tuple[str, dict[str, Floats]]:
    """The native text with only a checksum of each matrix, and the matrices by key.

    Equal texts mean equal instances. `instance_from_json` puts the parts together again.
    """
    matrices = _matrices(instance)
    return _text(instance, {key: {"crc32": checksum(matrix)} for key, matrix in matrices.items()}), matrices


def has_large_matrices(instance: Instance) -> bool:
    """Whether the instance has matrices that are too large to be kept as text."""
    return instance.num_sites > MAX_INLINE_SITES and bool(_matrices(instance))


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the native file, and its matrices beside it if they are large.

    A matrix file has its checksum in its name and is written first. So the text at `path` always finds
    its own matrices, wherever the writing is cut off.
    """
    target = Path(path)
    earlier = _own_matrix_files(target)
    references: dict[str, Document] = {}
    added = []
    try:
        for key, matrix in _matrices(instance).items() if has_large_matrices(instance) else ():
            crc = checksum(matrix)
            file = target.with_name(f"{target.stem}.{key.removesuffix('_matrix')}s-{crc}.npy")
            references[key] = {"file": file.name, "crc32": crc}
            with suppress(OSError):  # `save_matrix` says what is wrong with the folder
                added += [] if file.exists() else [file.name]
            save_matrix(file, matrix)
        write_text(target, _text(instance, references))
    except BsslrpError:
        _remove(target.parent, added)
        raise
    _remove(target.parent, earlier - {reference["file"] for reference in references.values()})


def _own_matrix_files(path: Path) -> set[str]:
    """The matrix files that were written for the text now at `path`."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size < MAX_TABLE_BYTES:
            pattern = rf'"file": "({re.escape(path.stem)}{_MATRIX_FILE_END})"'
            return set(re.findall(pattern, path.read_text(encoding="utf-8", errors="replace")))
    return set()


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        with suppress(OSError):
            (folder / name).unlink()


def _matrices(instance: Instance) -> dict[str, Floats]:
    return {key: matrix for key in MATRICES if (matrix := getattr(instance, key)) is not None}


def _text(instance: Instance, references: Mapping[str, Document]) -> str:
    """A line for each site, kind, day and row of a matrix. `references` stand in for matrices."""
    head: Document = {"format": INSTANCE_FORMAT, "version": max(instance.version, 2 if references else 1)}
    head |= _settings(instance) | dict(references)
    lists: dict[str, Iterable[object]] = {}
    kinds = [_vehicle_object(instance, vehicle) for vehicle in instance.vehicles]
    if instance.vehicles[0].id is None:
        head["vehicle"] = kinds[0]
    else:
        lists["vehicles"] = kinds
    if instance.num_depots == 1:
        head["depot"] = next(_site_objects(instance, "depot", instance.depots))
    else:
        lists["depots"] = _site_objects(instance, "depot", instance.depots)
    lists["customers"] = _site_objects(instance, "customer", instance.customers)
    lists["stations"] = _site_objects(instance, "station", instance.stations)
    if instance.days:
        lists["days"] = map(_day_object, instance.days)
    if instance.skipped:
        lists["skipped"] = map(asdict, instance.skipped)
    for key, matrix in _matrices(instance).items():
        if key not in references:
            lists[key] = ([_exact(value) for value in row.tolist()] for row in matrix)
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = [f' "{key}": {dump(value)}' for key, value in head.items()]
    for key, items in lists.items():
        lines.append(f' "{key}": [' + ",".join(f"\n  {dump(item)}" for item in items) + "\n ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _settings(instance: Instance) -> Document:
    head: Document = {"name": instance.name, "distance": instance.distance}
    if instance.geographic and instance.distance != "haversine":
        head["geographic"] = True
    if instance.geographic:
        head["earth_radius"] = instance.earth_radius
    if instance.version > 1:
        optional = {
            "road_factor": None if instance.road_factor == 1 else _exact(instance.road_factor),
            "distance_unit": instance.distance_unit,
            "currency": instance.currency,
            "charging": instance.charging
            if instance.is_charger.any() or instance.charging == "full"
            else None,
            "budget": _exact(instance.budget),
            "max_stations": _exact(instance.max_stations),
        }
        head |= {key: value for key, value in optional.items() if value is not None}
    return head


def _exact(value: float | None) -> float | None:
    """A number in its shortest exact form; null for no limit or no road."""
    if value is None or value == math.inf:
        return None
    return int(value) if value % 1 == 0 and abs(value) <= MAX_NUMBER else float(value)


def _vehicle_object(instance: Instance, vehicle: Vehicle) -> Document:
    item: Document = {} if vehicle.id is None else {"id": vehicle.id}
    if instance.num_depots > 1:
        item["depot"] = instance.ids[vehicle.depot]
    return item | {key: _exact(value) for key, value in vehicle.numbers.items()}


def _day_object(day: Day) -> Document:
    item: Document = {} if day.id is None else {"id": day.id}
    item |= {name: _exact(value) for name, value in day.numbers.items()}
    for name, values in day.order_values.items():
        item[name] = {customer: _exact(value) for customer, value in values.items()}
    return item


def _site_objects(instance: Instance, site_type: str, sites: range) -> Iterator[Document]:
    keys = site_keys(site_type).values()
    for site in sites:
        values = {}
        if instance.coordinates is not None:
            values["x"], values["y"] = instance.coordinates[site]
        for key in keys:
            value = getattr(instance, key.attribute)[site]
            if key.is_basic or not key.is_default(value):
                values[key.name] = value
        item = {"id": instance.ids[site]} | {name: _exact(value) for name, value in values.items()}
        yield item | {"swaps": bool(instance.swaps[site])} if site_type == "depot" else item
