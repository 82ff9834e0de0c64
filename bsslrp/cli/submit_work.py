"""What `submit` checks before queueing, and the command that its job then runs."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from bsslrp.bench.experiment import Experiment
from bsslrp.bench.folder import open_results
from bsslrp.cli.bench import read_experiment
from bsslrp.cli.console import note
from bsslrp.cli.options import parse_overrides
from bsslrp.cli.params import param_words
from bsslrp.cli.run import Request, read_inputs, settings_of
from bsslrp.errors import InputError, NoPlanError
from bsslrp.storage.folder import claim
from bsslrp.storage.resume import saved_run
from bsslrp_cluster.job import Resources, clock_time
from bsslrp_cluster.script import SCRIPT_FILE, Work

_SHARED = ("iterations", "preset", "no_share")
_RUN_ONLY = ("time_limit", "until_settled", "seed", "stations", "osm", "osrm", "profile")
_BENCH_ONLY = ("suite", "case", "seeds", "method", "time_factor")
_SECONDS_BETWEEN_RUNS = 1.0  # for reading a case and saving its row
_DEFAULT_TASKS = 8


@contextmanager
def prepared_work(flags: dict[str, Any], resources: Resources, dry_run: bool) -> Iterator[Work]:
    """Check the input, and hold the output folder while the script is written."""
    _refuse_misplaced(flags)
    out = flags["out"]
    if out is not None and (out / SCRIPT_FILE).exists() and not (flags["resume"] or flags["overwrite"]):
        raise InputError(
            f"{out}: a job was already submitted to it; give --resume to continue its work, "
            "--overwrite to replace it, or another --out"
        )
    with ExitStack() as held:
        for parent in reversed(Path(out or "runs/new").parents):
            if not parent.exists():
                held.callback(_remove_if_empty, parent)
        if flags["bench"]:
            yield _bench_work(flags, resources, held, dry_run)
        else:
            yield _run_work(flags, resources, held)


def _refuse_misplaced(flags: dict[str, Any]) -> None:
    if flags["resume"] and (flags["out"] is None or flags["overwrite"]):
        raise InputError("--resume needs --out, the folder to continue, and cannot go with --overwrite")
    if not flags["bench"]:
        if words := _words(*_BENCH_ONLY, "tasks"):
            raise InputError(f"{words[0]} goes only with --bench")
    elif flags["instance"]:
        raise InputError("give either an instance or --bench, not both")
    elif words := _words(*_RUN_ONLY, "start", *flags["overrides"]):
        raise InputError(
            f"{words[0]} cannot go with --bench, whose table gives each case's flags and seconds"
        )


def _run_work(flags: dict[str, Any], resources: Resources, held: ExitStack) -> Work:
    request = Request(**{field.name: flags[field.name] for field in fields(Request)})
    run = saved_run(flags["out"]) if request.resume else None
    settings_of(request, run)
    instance, _, _ = read_inputs(request, run, flags["roads"])
    if flags["roads"] and flags["roads"].osrm:
        note(
            "The job asks the OSRM server again, and its script holds the address. If the nodes cannot reach "
            "it, or the address has a key, submit the file that `bsslrp roads` writes"
        )
    # An earlier result is replaced only when the job starts, so a refusal by the scheduler loses nothing.
    keep = request.resume or request.overwrite
    folder = held.enter_context(claim(request.out, instance.name, overwrite=False, resume=keep))
    words = ["run", *([str(request.instance.absolute())] if request.instance else [])]
    words += _words(*request.overrides, *_SHARED, *_RUN_ONLY) + param_words(request.params)
    if request.time_limit is None and request.iterations is None:
        words += ["--time-limit", _text(resources.search_seconds)]
        searching, walltime = clock_time(resources.search_seconds), clock_time(resources.walltime)
        note(f"The search gets {searching} of the walltime's {walltime}")
    elif (request.time_limit or 0) > resources.walltime - resources.warning_seconds:
        note("Warning: --time-limit does not fit the walltime; the job will save and stop before it is up")
    first_words = _words("start", "resume", "overwrite")
    return Work(name=instance.name, out=folder.absolute(), words=tuple(words), first_words=tuple(first_words))


def _bench_work(flags: dict[str, Any], resources: Resources, held: ExitStack, dry_run: bool) -> Work:
    table: Path = flags["bench"]
    experiment = read_experiment(table, resources.ranks, flags)
    for case in experiment.cases:
        try:
            with suppress(NoPlanError):  # an impossible case keeps its row, with the reason
                case.read(table, parse_overrides)
        except InputError as error:
            raise InputError(f"{table}: case {case.label}: {error}") from error
    out, overwrite, resume = flags["out"], flags["overwrite"], flags["resume"]
    if dry_run and overwrite:
        folder = held.enter_context(claim(out, "bench", overwrite=False, resume=True))
    else:
        results = held.enter_context(open_results(out, experiment, overwrite=overwrite, resume=resume))
        folder = results.folder
        if results.rows and not dry_run:
            results.save()  # each task reads the runs of all earlier tasks here
    words = ("bench", str(table.absolute()), *_words(*_BENCH_ONLY, *_SHARED), *param_words(flags["params"]))
    parts = _count_tasks(experiment, resources, flags["tasks"])
    return Work(name=table.stem, out=folder.absolute(), words=words, parts=parts)


def _count_tasks(experiment: Experiment, resources: Resources, wanted: int | None) -> int:
    """Enough tasks for each to end within the walltime, unless the user says how many."""
    trials = len(experiment.trials())

    def seconds(parts: int) -> float:
        """The seconds that the first part takes. It gets the longest runs, so it ends last."""
        runs = math.ceil(trials / parts) * len(experiment.methods)
        return experiment.seconds(1, parts) + runs * _SECONDS_BETWEEN_RUNS

    parts = min(wanted or _DEFAULT_TASKS, trials)
    if wanted is None:
        parts += bisect_left(range(parts, trials), True, key=lambda n: seconds(n) <= resources.search_seconds)
    if seconds(parts) > resources.search_seconds:
        note(
            f"Warning: a task needs about {clock_time(seconds(parts))} and start-up, which may not fit the "
            "walltime; if runs are missing afterwards, submit again with --resume"
        )
    return parts


def _words(*names: str) -> list[str]:
    """The named options, as far as they were given, as words of a command line."""
    values = click.get_current_context().params
    words: list[str] = []
    for name in names:
        flag, given = f"--{name.replace('_', '-')}", values[name]
        for value in given if isinstance(given, tuple) else (given,):
            if value is not None and value is not False:
                words += [flag] if value is True else [flag, _text(value)]
    return words


def _text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
