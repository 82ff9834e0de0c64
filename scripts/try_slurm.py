"""Submit short jobs to the Slurm that `sbatch` reaches, and check what each leaves behind.

python scripts/try_slurm.py                  all scenarios, about two minutes in an empty queue
python scripts/try_slurm.py normal array     only these

The jobs write to a temporary folder in the working one, which the nodes must see. A partition or account
comes from SBATCH_PARTITION and SBATCH_ACCOUNT. `requeued` needs the right to move a job's start time.
"""

import csv
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import click

import bsslrp
from bsslrp.cli.options import EXAMPLE
from bsslrp.parallel.world import sleep_until

BSSLRP = str(Path(sys.executable).with_name("bsslrp"))
SUBMIT = (BSSLRP, "submit", "--scheduler", "slurm", "--ranks", "2")
OUT = Path("""it's a "$job" of 100%j; `really` #1""")
PATIENCE = 240.0


def output_of(*command: str) -> str:
    done = subprocess.run(command, input="", capture_output=True, text=True, timeout=PATIENCE)
    require(done.returncode == 0, f"{command} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        logs = "".join(f"\n{log.name}:\n{log.read_text()}" for log in sorted(OUT.glob("*.log")))
        raise click.ClickException(otherwise + logs)


def wait_until(what: str, is_ready: Callable[[], bool]) -> None:
    def after_a_pause() -> bool:
        time.sleep(0.5)  # the controller is shared with others
        return is_ready()

    require(sleep_until(after_a_pause, PATIENCE), f"timed out waiting until {what}")


def state(job: str) -> str:
    return output_of("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", job).strip()


@contextmanager
def saving_job(*options: str) -> Iterator[str]:
    """The id of a job that has saved its first plan."""
    job = re.findall(r"Submitted job (\d+)", output_of(*SUBMIT, "--out", str(OUT), *options))[0]
    try:
        wait_until("the first save", (OUT / "run.h5").exists)
        yield job
    finally:
        subprocess.run(["scancel", "--quiet", job], capture_output=True)


def checked_run() -> "bsslrp.Run":
    run = bsslrp.load_run(OUT)
    verdict = bsslrp.check(bsslrp.read(EXAMPLE), OUT / "solution.json")
    require(not verdict.faults, f"the plan is not valid: {verdict.faults}")
    require(run.attributes["ranks"] == 2, "the two ranks did not make one run")
    return run


def describe(run: "bsslrp.Run") -> str:
    return f"a checked plan after {run.attributes['seconds']:.1f} s of search"


def normal() -> str:
    output_of(*SUBMIT, "--out", str(OUT), "--iterations", "1000", "--setup", "echo set up", "--wait")
    require("set up" in (OUT / "job.log").read_text(), "the set-up line did not run")
    return describe(checked_run())


def refused() -> str:
    done = subprocess.run([*SUBMIT, "--partition", "no-such", "--out", OUT], capture_output=True, text=True)
    require(done.returncode == 2 and "invalid partition" in done.stderr, f"no refusal:\n{done.stderr}")
    require(not (OUT / "job.sh").exists(), "the folder is still taken")
    return "exit 2 with Slurm's own words"


def variables() -> str:
    """Such variables often stand in a user's profile."""
    profile = {"SBATCH_TIMELIMIT": "7", "SBATCH_JOB_NAME": "theirs", "SBATCH_OUTPUT": os.devnull}
    profile["SBATCH_ARRAY_INX"] = "1-2"
    show = "echo \"job: $(squeue -h -o '%j %l %K' -j $SLURM_JOB_ID)\"; exit"
    flags = ("--walltime", "0:05:00", "--directive=-J mine", "--setup", show, "--out", str(OUT), "--wait")
    output_of("env", *(f"{name}={value}" for name, value in profile.items()), *SUBMIT, *flags)
    require("job: mine 5:00 N/A" in (OUT / "job.log").read_text(), "the variables have won")
    return "the flags beat SBATCH_* variables"


def terminal() -> str:
    """`script` stands in for the user's terminal."""
    run = shlex.join([BSSLRP, "run", "--iterations", "1000", "--ranks", "2", "--out", str(OUT)])
    copies = f"srun --overlap --mpi=none -n 2 {shlex.quote(BSSLRP)} run"
    typed = f"[[ -t 0 ]] || exit 0; {run} && ! {copies}"  # only the shell with the terminal stays
    shell = shlex.join(["srun", "-n", "2", "--pty", "bash", "-c", typed])
    said = output_of("script", "--quiet", "--return", "--command", shell, os.devnull)
    require("2 copies were started" in said, f"a further srun was taken for the shell:\n{said}")
    return f"--ranks in the shell of srun --pty gave {describe(checked_run())}"


def walltime() -> str:
    output_of(*SUBMIT, "--out", str(OUT), "--walltime", "0:01:00", "--time-limit", "600", "--wait")
    require("Stopped after" in (OUT / "job.log").read_text(), "the run was not stopped by the warning")
    return f"exit 0, {describe(checked_run())}"


def cancelled() -> str:
    with saving_job("--time-limit", "200") as job:
        output_of("scancel", job)
        wait_until("the job has ended", lambda: state(job) == "CANCELLED")
    before = checked_run()
    output_of(*SUBMIT, "--out", str(OUT), "--iterations", "1000", "--resume", "--wait")
    require(checked_run().attributes["resumes"] == 1, "the run could not be resumed")
    return f"{describe(before)}, which resumes"


def requeued() -> str:
    with saving_job("--time-limit", "8", "--overwrite") as job:
        output_of("scontrol", "requeue", job)
        wait_until("the job is back in the queue", lambda: state(job) == "PENDING")
        before = checked_run()
        output_of("scontrol", "update", f"JobId={job}", "StartTime=now+2")  # Slurm would wait two minutes
        wait_until("the job has ended", lambda: state(job) not in ("PENDING", "RUNNING", "COMPLETING"))
        require(state(job) == "COMPLETED", f"the job is {state(job)}")
    after = checked_run()
    require(after.attributes["resumes"] == 1, "the job started afresh")
    require(after.plan.cost.total <= before.plan.cost.total, "the earlier plan was lost")
    return f"resumed by itself; {describe(after)}"


def array() -> str:
    Path("example.json").write_bytes(EXAMPLE.read_bytes())
    Path("table.csv").write_text("suite,name,path,seconds\ns,a,example.json,0.1\ns,b,example.json,0.2\n")
    output_of(
        *SUBMIT,
        "--out",
        str(OUT),
        "--bench",
        "table.csv",
        "--seeds",
        "2",
        "--iterations",
        "1000",
        "--tasks",
        "2",
        "--wait",
    )
    rows = list(csv.DictReader((OUT / "results.csv").read_text().splitlines()))
    runs = [(row["seed"], row["name"], row["cores"]) for row in rows]
    require(runs == [(seed, name, "2") for seed in "12" for name in "ab"], f"wrong rows: {runs}")
    for row in rows:
        require(
            not bsslrp.check(bsslrp.read(EXAMPLE), OUT / row["plan"]).faults, f"{row['plan']} is not valid"
        )
    return "4 checked plans gathered from 2 tasks"


SCENARIOS = {
    each.__name__: each
    for each in (normal, refused, variables, terminal, walltime, cancelled, requeued, array)
}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(SCENARIOS)))
def main(names: tuple[str, ...]) -> None:
    for name in names or SCENARIOS:
        with tempfile.TemporaryDirectory(dir=Path.cwd()) as folder, chdir(folder):
            click.echo(f"{name}: {SCENARIOS[name]()}")


if __name__ == "__main__":
    main()
