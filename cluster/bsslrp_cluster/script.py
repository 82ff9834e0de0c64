"""The job script. Every word that comes from a user is quoted, or refused by name."""

import re
import shlex
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from bsslrp.errors import InputError
from bsslrp_cluster.job import Resources, clock_time

SCRIPT_FILE = "job.sh"


@dataclass(frozen=True, kw_only=True)
class Work:
    """The `bsslrp` command that a job runs, from the folder in which it was submitted."""

    name: str
    out: Path  # absolute
    words: tuple[str, ...]  # the command and its options, but for --out
    first_words: tuple[str, ...] = ()  # options that a requeued run replaces with --resume
    parts: int = 0  # a benchmark's tasks; 0 for a single run

    @property
    def is_array(self) -> bool:
        """PBS has no array of one task, so a benchmark in one part is a plain job."""
        return self.parts > 1

    @property
    def log(self) -> Path:
        """The job's log, or that of an array's first task."""
        return self.out / ("job-1.log" if self.is_array else "job.log")


def job_script(resources: Resources, work: Work) -> str:
    """The text of the script."""
    templates = Environment(
        loader=PackageLoader("bsslrp_cluster"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(shell=_shell_word, slurm_path=_slurm_path, clock=clock_time)
    launcher = shlex.split(resources.launcher or "") or [_default_launcher()]
    return templates.get_template(f"{resources.scheduler}.sh.jinja").render(
        job=resources,
        work=work,
        job_name=re.sub(r"[^\w.-]+", "_", f"bsslrp-{work.name}", flags=re.ASCII)[:64],
        chunks=_pbs_chunks(resources),
        workdir=Path.cwd(),
        python=sys.executable,
        launcher=launcher,
        may_be_intels_script=Path(launcher[0]).name == "mpirun",
        script_file=SCRIPT_FILE,
    )


def _default_launcher() -> str:
    """The environment's own mpiexec if it has one, or else the one that the set-up lines provide."""
    bundled = Path(sys.executable).with_name("mpiexec")
    return str(bundled) if bundled.exists() else "mpiexec"


def _pbs_chunks(resources: Resources) -> str:
    """A `select` statement with one chunk per node. Some nodes take one rank more if need be."""
    ranks, fuller = divmod(resources.ranks, resources.nodes)
    groups = ((fuller, ranks + 1), (resources.nodes - fuller, ranks))
    return "+".join(f"{nodes}:ncpus={each}:mpiprocs={each}" for nodes, each in groups if nodes)


def _one_line(value: object) -> str:
    text = str(value)
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise InputError(
            f"{text!r}: a job script cannot hold a newline, a control character or bytes that are not "
            "UTF-8; rename it"
        )
    return text


def _shell_word(value: object) -> str:
    return shlex.quote(_one_line(value))


def _slurm_path(path: Path) -> str:
    """A path between a directive's double quotes, where % would start a pattern."""
    text = _one_line(path)
    if "\\" in text:
        raise InputError(f"{text}: Slurm cannot write its log to a path with a backslash; change --out")
    return text.replace("%", "%%").replace('"', '\\"')
