"""Write an instance as a native file, or as a site table with the flags that complete it."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import InputError
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.overrides import flag
from bsslrp.formats.tables.site_table import TABLE_SUFFIXES, write_site_table
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import EARTH_RADIUS, Instance


def export(instance: Instance, path: Path, *, overwrite: bool) -> list[str]:
    """Write the format that the extension names, and return the flags with which to read it back."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, instance_to_json(instance))
        return []
    if suffix not in TABLE_SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(('.json', *TABLE_SUFFIXES))}")
    matrices = {
        name: path.with_name(f"{path.stem}-{name.removesuffix('_matrix')}s.csv")
        for name in ("distance_matrix", "duration_matrix")
        if getattr(instance, name) is not None
    }
    for target in (path, *matrices.values()):
        if target.exists() and not overwrite:  # it may be a spreadsheet that someone has filled in
            raise InputError(f"{target}: the file exists; give --overwrite to replace it")
    write_site_table(instance, path)
    words = list(_vehicle_flags(instance))
    for name, target in matrices.items():
        rows = (
            [origin, *(None if math.isinf(value) else value for value in row.tolist())]
            for origin, row in zip(instance.ids, getattr(instance, name), strict=True)
        )
        write_csv(target, ["", *instance.ids], rows)
        words += [flag(name), str(target)]
    return words


def lost_in_table(instance: Instance) -> Iterator[str]:
    """What neither a site table nor a flag can say."""
    if not instance.depot_swaps:
        yield "that the depot has no station"
    if instance.distance == "haversine" and instance.earth_radius != EARTH_RADIUS:
        yield f"the earth_radius of {instance.earth_radius}"


def _vehicle_flags(instance: Instance) -> Iterator[str]:
    for name, value in asdict(instance.vehicle).items():
        if value is not None:
            yield from (flag("max_vehicles" if name == "max_count" else name), repr(value).removesuffix(".0"))
    if instance.distance == "euclidean-rounded":
        yield "--round"
