"""Choose and claim the folder that a command writes to."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.storage.lease import Lease

RUN_FILE = "run.h5"
PLAN_FILE = "solution.json"
RESULT_FILES = (RUN_FILE, PLAN_FILE, "comparison.csv", "sweep.csv", "results.csv", "bench.json")
REPORT_FILES = ("report.html", "routes.png", "convergence.png", "stops.csv", "stops.xlsx", "plan.geojson")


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
    for path in stale:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be replaced: {error.strerror}") from error
