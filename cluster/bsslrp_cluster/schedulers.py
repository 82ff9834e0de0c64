"""Hand a job script to Slurm or PBS."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from bsslrp.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Scheduler:
    """A scheduler's commands."""

    submit: tuple[str, ...]
    wait: tuple[str, ...]  # makes `submit` last as long as the job, and exit as it does
    job_id: re.Pattern[str]  # finds the id in a line that `submit` prints
    status: tuple[str, ...]
    cancel: tuple[str, ...]


SCHEDULERS = {
    "slurm": Scheduler(
        submit=("sbatch", "--parsable"),
        wait=("--wait",),
        job_id=re.compile(r"(?:Submitted batch job )?(\d+)(?:;\S+)?"),
        status=("squeue", "-j"),
        cancel=("scancel",),
    ),
    "pbs": Scheduler(
        submit=("qsub",),
        wait=("-W", "block=true"),
        job_id=re.compile(r"(\d+(?:\[\])?(?:\.\S+)?)"),
        status=("qstat", "-t"),
        cancel=("qdel",),
    ),
}

# These would turn one run into an array, make `submit` wait, or take the messages out of the job's log.
_HARMFUL_VARIABLES = ("SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR")


def detect_scheduler() -> str:
    """PBS only if Slurm is not installed, since Slurm may bring a `qsub` of its own."""
    return "pbs" if shutil.which("qsub") and not shutil.which("sbatch") else "slurm"


def submit(
    scheduler: Scheduler, script: Path, *, wait: bool, on_queued: Callable[[str], None]
) -> tuple[int, str]:
    """Queue the script from its folder. Returns the command's exit status and whatever else it said."""
    program = scheduler.submit[0]
    if shutil.which(program) is None:
        raise InputError(f"{program} is not on the PATH; submit on a login node, or see the --dry-run")
    # Without this the id may stay in the command's buffer until the job has ended.
    unbuffered = ["stdbuf", "-oL"] if wait and shutil.which("stdbuf") else []
    flags = [*_slurm_flags(script), *(scheduler.wait if wait else ())]
    command = [*unbuffered, *scheduler.submit, *flags, script.name]
    remarks, queued = [], False
    # A file takes the errors: qsub leaves a daemon behind that could hold a pipe open.
    with (
        tempfile.TemporaryFile("w+", errors="replace") as errors,
        subprocess.Popen(
            command,
            cwd=script.parent,
            env={name: value for name, value in os.environ.items() if name not in _HARMFUL_VARIABLES},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            errors="replace",
        ) as process,
    ):
        for line in process.stdout or ():
            if match := scheduler.job_id.fullmatch(line.strip()):
                queued = True
                on_queued(match[1])
                break
            remarks.append(line)
        status = process.wait()
        errors.seek(0)
        said = ("".join(remarks) + errors.read()).strip()
    if status != 0 and not queued:
        raise InputError(f"{program} refused the job:\n{said or f'exit status {status}'}")
    if not queued:
        on_queued("")
    return status, said


def _slurm_flags(script: Path) -> list[str]:
    """The script's `#SBATCH` lines again as flags, since only flags beat the user's SBATCH_* variables."""
    head = takewhile(lambda line: line.startswith("#"), script.read_text(encoding="utf-8").split("\n"))
    lines = [line for line in head if line.startswith("#SBATCH ")]
    return [word for line in lines for word in shlex.split(line.removeprefix("#SBATCH "), comments=True)]
