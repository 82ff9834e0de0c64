"""Choose and claim the folder that a command writes to."""

import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.storage.lease import Lease

RUN_FILE = "run.h5"
PLAN_FILE = "solution.json"
SIZING_FILE = "sizing.json"
EVALUATION_FILE = "evaluation.json"
RESULT_FILES = (
    *(RUN_FILE, PLAN_FILE, "comparison.csv", "sweep.csv", "results.csv", "bench.json"),
    *(SIZING_FILE, EVALUATION_FILE),
)
REPORT_FILES = (
    *("report.html", "routes.png", "convergence.png", "stops.csv", "stops.xlsx", "plan.geojson"),
    "payback.png",
)
# Users give their own tables such names too, so ours are told by how they begin.
SIZE_TABLES = {
    "stations.csv": "id,bays,",
    "loads.csv": "id,day,time,minute,",
    "overnight.csv": "depot,kwh_per_day,",
}
EVALUATION_TABLES = {"days.csv": "day,holds,", "unserved.csv": "day,id,demand,proven,"}
_TABLES = SIZE_TABLES | EVALUATION_TABLES


@contextmanager
def claim(
    out: str | os.PathLike[str] | None, name: str, *, overwrite: bool, resume: bool = False
) -> Iterator[Path]:
    """Hold `out`, or a new folder under `runs/` that is called after `name`, while results are written.

    `overwrite` removes an earlier result at once, so claim only after the input has been accepted.
    """
    folder = Path("runs" if out is None else out)
    try:
        is_new = out is None or not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        if out is None:
            folder = _new_folder(folder, name)
        lease = Lease(folder)
    except FileExistsError as error:
        raise InputError(f"{folder}: is a file, not a folder") from error
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from error
    try:
        _make_room(folder, overwrite, resume)
        yield folder
    finally:
        lease.release()
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written


def is_foreign(path: Path) -> bool:
    """Whether something that bsslrp did not write has the name of one of its tables."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(_TABLES[path.name])) != _TABLES[path.name]
    except OSError as error:
        return not isinstance(error, FileNotFoundError | NotADirectoryError)


def refuse_to_replace(out: Path | None, plan: Path | None, tables: Iterable[str]) -> None:
    """A command that reads a plan replaces neither that nor a user's own table, whatever the flags."""
    if out is None:
        return
    if plan is not None and plan.resolve() in (out.resolve(), (out / PLAN_FILE).resolve()):
        raise InputError(f"{out}: holds the plan that is read; give another --out")
    for path in filter(is_foreign, (out / name for name in tables)):
        raise InputError(f"{path}: bsslrp did not write it, and would replace it; give another --out")


def _new_folder(parent: Path, name: str) -> Path:
    stem = re.sub(r"[^\w.-]+", "-", name)[:50].strip(".-") or "run"
    stem += time.strftime("-%Y%m%d-%H%M%S")
    numbers = count(2)
    folder = parent / stem
    while True:
        with suppress(FileExistsError):
            folder.mkdir()
            return folder
        folder = parent / f"{stem}-{next(numbers)}"


def _make_room(folder: Path, overwrite: bool, resume: bool) -> None:
    earlier = [name for name in RESULT_FILES if (folder / name).exists()]
    if earlier and not overwrite and not resume:
        choices = "--resume to continue it, " if RUN_FILE in earlier else ""
        raise InputError(
            f"{folder}: holds an earlier result ({', '.join(earlier)}); "
            f"give {choices}--overwrite to replace it, or another --out"
        )
    stale = [draft for name in RESULT_FILES for draft in folder.glob(f".{name}.*.tmp")]
    if overwrite and earlier:
        report = REPORT_FILES if (folder / REPORT_FILES[0]).exists() else ()
        stale += [folder / name for name in (*earlier, *report)]
        stale += [folder / name for name in _TABLES if not is_foreign(folder / name)]
    for path in stale:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be replaced: {error.strerror}") from error
