"""Lay out `run.h5`. docs/run-file.md describes it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bsslrp.formats.native import has_large_matrices, instance_parts, instance_to_json
from bsslrp.model.instance import Instance
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.image import Image
from bsslrp.storage.tables import Table
from bsslrp.version import __version__

RUN_FORMAT = "bsslrp-run"
COUNTERS = {"seconds": float, "iterations": int, "next_restart": int, "resumes": int, "state": str}
LONG_TEXT = 4_000_000  # characters


@dataclass(frozen=True, kw_only=True)
class Constants:
    """The parts of a run file that are the same at every save."""

    attributes: dict[str, Any]
    texts: dict[str, str]
    large: Mapping[str, NDArray[Any]]  # datasets that a save need not write again

    @classmethod
    def of(cls, instance: Instance, ranks: int, settings: Mapping[str, Any]) -> "Constants":
        """The file has version 1 if the first release could read it."""
        text, matrices = (
            instance_parts(instance) if has_large_matrices(instance) else (instance_to_json(instance), {})
        )
        attributes = {
            "format": RUN_FORMAT,
            "version": max(instance.version, 2 if matrices else 1),
            "package_version": __version__,
            "ranks": ranks,
            "seed": settings["seed"],
            "settings": json.dumps(settings, default=_plain),
        }
        texts = {"instance": text, "notes": json.dumps(instance.notes)}
        large: dict[str, NDArray[Any]] = dict(matrices)
        if len(text) > LONG_TEXT:  # as a string of fixed length, it can have a fixed place too
            data = texts.pop("instance").encode()
            large["instance"] = np.frombuffer(data, h5py.string_dtype(length=len(data))).reshape(())
        return cls(attributes=attributes, texts=texts, large=large)


def run_image(checkpoint: Checkpoint, constants: Constants, solution: str) -> Image:
    """A run file in memory. HDF5 is kept from the disk, since it cannot close a file on a full one."""
    image = Image()
    with h5py.File(image, "w") as file:
        for name, values in constants.large.items():  # first, so that their places never change
            image.fixed.append((_reserve(file, name, values), values.reshape(-1).view(np.uint8).data))
        file.attrs.update(constants.attributes | {name: getattr(checkpoint, name) for name in COUNTERS})
        for name, text in (constants.texts | {"solution": solution}).items():
            file[name] = text
        for name, table in (vars(checkpoint.tables) | _plan_tables(checkpoint)).items():
            group = file.create_group(name, track_order=True)
            for column, values in table.items():
                group[column] = values.astype(h5py.string_dtype()) if values.dtype.kind == "U" else values
    return image


def _plain(value: Any) -> Any:
    """A program may give its seed and limits as NumPy numbers."""
    return value.item() if isinstance(value, np.generic) else dict(value)


def _reserve(file: Any, name: str, values: NDArray[Any]) -> int:
    """Make room for a dataset without writing it, and say where in the file it belongs."""
    options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    options.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    options.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    kind, shape = h5py.h5t.py_create(values.dtype, logical=True), h5py.h5s.create_simple(values.shape)
    return int(h5py.h5d.create(file.id, name.encode(), kind, shape, dcpl=options).get_offset())


def _plan_tables(checkpoint: Checkpoint) -> dict[str, Table]:
    elites, sets = checkpoint.elites, checkpoint.station_sets
    return {
        "elite": {
            "cost": np.array([elite.cost for elite in elites]),
            "rank": np.array([elite.rank for elite in elites], np.int32),
            "restart": np.array([elite.restart for elite in elites], np.int32),
            "tour": _ragged([elite.tour for elite in elites]),
        },
        "station_sets": {
            "cost": np.array([cost for cost, _ in sets]),
            "stations": _ragged([np.array(stations, np.int32) for _, stations in sets]),
            "fair": np.array([frozenset(sites) in checkpoint.evidence.fair for _, sites in sets], np.int8),
        },
    }


def _ragged(rows: Sequence[NDArray[np.int32]]) -> NDArray[Any]:
    column = np.empty(len(rows), dtype=h5py.vlen_dtype(np.int32))
    for index, row in enumerate(rows):
        column[index] = row
    return column
