"""`bsslrp submit`: check a run or a benchmark, write its job script and queue it."""

import os
import shlex
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from bsslrp.atomic import write_text
from bsslrp.cli.bench import print_results, table_options
from bsslrp.cli.console import note
from bsslrp.cli.options import config_table, counted, instance_options
from bsslrp.cli.roads import road_options
from bsslrp.cli.run import PATH, search_options
from bsslrp.errors import InputError

if TYPE_CHECKING:
    from bsslrp_cluster.job import Resources
    from bsslrp_cluster.script import Work

COUNT = click.IntRange(min=1)
LOG_LINES = 15


@click.command("submit")
@click.argument("instance", type=PATH, required=False)
@click.option("--scheduler", type=click.Choice(("slurm", "pbs")), help="[default: the one that is installed]")
@click.option("--nodes", type=COUNT, metavar="N", help="Nodes.  [default: 1]")
@click.option("--ranks", type=COUNT, metavar="N", help="Ranks on all nodes together.  [default: one a node]")
@click.option("--walltime", metavar="H:MM:SS", help="The job's time limit.  [default: 1:00:00]")
@click.option("--partition", "--queue", metavar="NAME", help="Slurm's partition or PBS's queue.")
@click.option("--account", metavar="NAME", help="The account to charge.")
@click.option("--setup", multiple=True, metavar="LINE", help="A shell line to run first. May repeat.")
@click.option(
    "--directive", "directives", multiple=True, metavar="OPTION", help="An extra directive. May repeat."
)
@click.option("--launcher", metavar="COMMAND", help="Such as 'srun --mpi=pmix'.  [default: mpiexec]")
@click.option("--out", type=PATH, metavar="DIR", help="Output folder.  [default: a new one under runs/]")
@click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out.")
@click.option("--dry-run", is_flag=True, help="Print the script and submit nothing.")
@click.option("--wait", is_flag=True, help="Wait for the job, and exit as it does.")
@search_options
@road_options
@instance_options
@click.option("--bench", type=PATH, metavar="SUITES.csv", help="Run this table as a job array.")
@click.option("--tasks", type=COUNT, metavar="N", help="Tasks of the array.  [default: 8, or more to fit]")
@table_options
def command(dry_run: bool, wait: bool, **flags: Any) -> int:
    """Queue a run or a benchmark on a Slurm or PBS Pro cluster.

    The input and the folder are checked before queueing. Without --time-limit or --iterations the search
    fits the walltime, and a requeued job resumes by itself. The options from --scheduler to --launcher
    can stand under [submit] in bsslrp.toml; those after --bench go with it.

    \b
    Examples:
      bsslrp submit sites.xlsx --capacity 900 --range 90 --nodes 2 --ranks 64 --walltime 2:00:00
      bsslrp submit city.json --scheduler pbs --ranks 16 --setup 'module load openmpi' --dry-run
      bsslrp submit --bench instances/suites.csv --seeds 5 --ranks 2 --tasks 10 --out b
    """
    from bsslrp.cli.submit_work import prepared_work
    from bsslrp_cluster.config import resources_from
    from bsslrp_cluster.script import SCRIPT_FILE, job_script

    resources = resources_from(flags, config_table("submit"))
    with prepared_work(flags, resources, dry_run) as work:
        script = job_script(resources, work)
        if dry_run:
            click.echo(script, nl=False)
            _warn_of_variables(resources)
            return 0
        write_text(work.out / SCRIPT_FILE, script)
    status = _queue(resources, work, wait)
    if wait:
        _show_ending(work, status)
    return status


def _warn_of_variables(resources: "Resources") -> None:
    names = sorted(name for name in os.environ if name.startswith("SBATCH_"))
    if names and resources.scheduler == "slurm":
        note(f"Warning: if you queue this script yourself, {', '.join(names)} will beat its #SBATCH lines")


def _queue(resources: "Resources", work: "Work", wait: bool) -> int:
    from bsslrp_cluster.schedulers import SCHEDULERS, submit
    from bsslrp_cluster.script import SCRIPT_FILE

    scheduler, script = SCHEDULERS[resources.scheduler], work.out / SCRIPT_FILE

    def announce(job_id: str) -> None:
        tasks = f"{counted(work.parts, 'task')}, each of " if work.is_array else ""
        size = f"{counted(resources.ranks, 'rank')} on {counted(resources.nodes, 'node')}"
        click.echo(f"Submitted job {job_id or '(no id was given)'}: {tasks}{size}")
        result = ["bench", "--gather", "--out"] if work.parts else ["report"]
        _list(
            [
                ("Script", [script]),
                ("Follow", ["tail", "-F", work.log]),
                *([("Status", [*scheduler.status, job_id])] if job_id else []),
                *([("Cancel", [*scheduler.cancel, job_id])] if job_id else []),
                ("Results", ["bsslrp", *result, work.out]),
            ]
        )

    try:
        status, remarks = submit(scheduler, script, wait=wait, on_queued=announce)
    except InputError:
        script.unlink()  # Without the script, the corrected command finds the folder free.
        raise
    if remarks:
        note(remarks)
    return status


def _list(lines: Iterable[tuple[str, list[Any]]]) -> None:
    for title, words in lines:
        click.echo(f"{title:12}{shlex.join(map(str, words))}")


def _show_ending(work: "Work", status: int) -> None:
    if status != 0:
        note(f"The job ended with status {status}.")
    if (status != 0 or not work.parts) and work.log.is_file():
        ending = work.log.read_text(errors="replace").splitlines()[-LOG_LINES:]
        click.echo("\n".join([f"The end of {work.log}:", *ending]), err=status != 0)
    if work.parts and (work.out / "parts").is_dir():
        from bsslrp.bench.folder import gather

        print_results(gather(work.out))
