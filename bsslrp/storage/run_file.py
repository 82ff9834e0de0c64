"""Read and lay out `run.h5`. docs/run-file.md describes the layout."""

import io
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.native import instance_from_json
from bsslrp.formats.native.plan_file import plan_from_json
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.search.records import RestartRow, TrajectoryRow
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import RUN_FILE
from bsslrp.storage.tables import WEIGHTS_KEYS, Table
from bsslrp.version import __version__

RUN_FORMAT = "bsslrp-run"
RUN_VERSION = 1
REQUIRED_COLUMNS = {
    "trajectory": TrajectoryRow._fields,
    "restarts": RestartRow._fields,
    "weights": WEIGHTS_KEYS,
    "elite": ("cost", "rank", "restart", "tour"),
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run:
    """The contents of a run file. Each table maps column names to equally long arrays."""

    instance: Instance
    plan: Plan
    attributes: dict[str, Any]
    trajectory: Table
    restarts: Table
    weights: Table
    elite: Table


def load_run(path: str | os.PathLike[str]) -> Run:
    """Read a run file, or the one in a folder, and check its plan. The run may still be going."""
    source = Path(path, RUN_FILE) if Path(path).is_dir() else Path(path)
    try:
        # One read, so that a live run cannot replace the file half way; and no lock, which NFS may refuse.
        image = io.BytesIO(source.read_bytes())
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from error
    try:
        with h5py.File(image, "r") as file:
            attributes = _read_attributes(file, source)
            tables = {name: _read_table(file, name) for name in REQUIRED_COLUMNS}
            instance_text, plan_text = file["instance"].asstr()[()], file["solution"].asstr()[()]
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{source}: is damaged, or is not a run file: {error}") from error
    instance = instance_from_json(instance_text, f"{source}, /instance")
    plan = plan_from_json(instance, plan_text, f"{source}, /solution")
    return Run(instance=instance, plan=plan, attributes=attributes, **tables)


def run_image(
    checkpoint: Checkpoint, texts: Mapping[str, str], ranks: int, settings: Mapping[str, Any]
) -> bytes:
    """The bytes of a run file. `texts` are the JSON of the instance and of the solution, by those names.

    It is built in memory, because HDF5 cannot close a file once the disk is full.
    """
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs.update(format=RUN_FORMAT, version=RUN_VERSION, package_version=__version__)
        file.attrs.update(ranks=ranks, seed=settings["seed"], settings=json.dumps(settings))
        for name in ("seconds", "iterations", "next_restart", "resumes", "state"):
            file.attrs[name] = getattr(checkpoint, name)
        for name, text in texts.items():
            file[name] = text
        for name, table in {**vars(checkpoint.tables), "elite": _elite_table(checkpoint)}.items():
            group = file.create_group(name, track_order=True)
            for column, values in table.items():
                group[column] = values
    return image.getvalue()


def _elite_table(checkpoint: Checkpoint) -> Table:
    elites = checkpoint.elites
    tours = np.empty(len(elites), dtype=h5py.vlen_dtype(np.int32))
    for row, elite in enumerate(elites):
        tours[row] = elite.tour
    return {
        "cost": np.array([elite.cost for elite in elites]),
        "rank": np.array([elite.rank for elite in elites], np.int32),
        "restart": np.array([elite.restart for elite in elites], np.int32),
        "tour": tours,
    }


def _read_attributes(file: Any, source: Path) -> dict[str, Any]:
    attributes = {
        key: value.item() if isinstance(value, np.generic) else value for key, value in file.attrs.items()
    }
    if attributes.get("format") != RUN_FORMAT:
        raise InputError(f"{source}: is not a run file: its format is not {RUN_FORMAT!r}")
    if attributes["version"] > RUN_VERSION:
        raise InputError(
            f"{source}: is a {RUN_FORMAT} file of version {attributes['version']}, but bsslrp {__version__} "
            f"reads up to version {RUN_VERSION}; upgrade bsslrp"
        )
    return attributes | {"settings": json.loads(attributes["settings"])}


def _read_table(file: Any, name: str) -> Table:
    table = {column: values[()] for column, values in file[name].items()}
    if not table.keys() >= set(REQUIRED_COLUMNS[name]) or len({len(v) for v in table.values()}) > 1:
        raise ValueError(f"/{name} lacks a column, or its columns differ in length")
    return table
