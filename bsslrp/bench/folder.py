"""Claim a benchmark's folder. The tasks of a job array each write a part of it, under `parts/`."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bsslrp.bench.experiment import Experiment
from bsslrp.bench.results import PLANS_FOLDER, STATE_FILE, Results, load_results
from bsslrp.errors import InputError
from bsslrp.storage.folder import claim

_PARTS_FOLDER = "parts"


@contextmanager
def open_results(
    out: Path | None, experiment: Experiment, *, overwrite: bool, resume: bool
) -> Iterator[Results]:
    """Hold the folder, and give the runs that need not be made again."""
    with claim(out, "bench", overwrite=overwrite, resume=resume) as folder:
        if overwrite:
            _clear(folder)
        elif not resume and _part_folders(folder):
            raise InputError(
                f"{folder}: holds parts of an earlier benchmark; give --resume to continue it, "
                "--overwrite to replace it, or another --out"
            )
        elif not (folder / STATE_FILE).exists() and (folder / "results.csv").exists():
            raise InputError(f"{folder}: has a results.csv, but no {STATE_FILE} to resume from")
        yield _merged(Results(folder, experiment), _saved(*_part_folders(folder), folder))


@contextmanager
def open_part(out: Path, part: int, experiment: Experiment, *, resume: bool) -> Iterator[Results]:
    """Hold one part's folder. The runs that were gathered earlier count as made."""
    with claim(out / _PARTS_FOLDER / str(part), "", overwrite=False, resume=resume) as folder:
        yield _merged(Results(out, experiment, part_folder=folder), _saved(folder, out))


def gather(out: Path) -> Results:
    """Join the parts into the folder's own `results.csv`. They may still be running."""
    with claim(out, "", overwrite=False, resume=True):
        saved = _saved(*_part_folders(out), out)
        if not saved:
            raise InputError(f"{out}: holds no benchmark; has one of its tasks started?")
        experiment = max((results.experiment for results in saved), key=lambda each: each.seeds)
        results = _merged(Results(out, experiment), saved)
        results.save()
    return results


def _part_folders(folder: Path) -> list[Path]:
    return sorted(path.parent for path in folder.glob(f"{_PARTS_FOLDER}/*/{STATE_FILE}"))


def _saved(*folders: Path) -> list[Results]:
    return [load_results(folder) for folder in folders if (folder / STATE_FILE).exists()]


def _merged(results: Results, saved: list[Results]) -> Results:
    for earlier in saved:
        if changes := results.experiment.changes_since(earlier.experiment):
            raise InputError(
                f"{earlier.folder}: holds runs with other settings: {'; '.join(changes)}. Only --seeds "
                "may be raised: repeat the earlier options, or choose another --out"
            )
        results.rows.update(earlier.rows)
    return results


def _clear(folder: Path) -> None:
    """Remove the plans and parts of an earlier benchmark, and no file of the user's."""
    try:
        for part in _part_folders(folder):
            with claim(part, "", overwrite=True):  # refuses a part that is running
                pass
            shutil.rmtree(part)
        for plan in folder.glob(f"{PLANS_FOLDER}/*/*.*.seed[0-9]*.json"):
            plan.unlink()
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be replaced: {error.strerror}") from error
