"""Kill a random rank with SIGKILL, again and again, and check what the run leaves behind.

Every other kill is aimed at the moment when a file is being written. Most trials resume the one before.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import bsslrp
from bsslrp.parallel.mpirun import mpirun_command
from bsslrp.parallel.pacing import SHORTEST_SAVE_GAP

NOTE_PID = 'echo $$ > "pid-${PMI_RANK:-$OMPI_COMM_WORLD_RANK}"; exec "$@"'
SLACK = 0.5  # seconds for the save itself


def wait_for(condition: Callable[[], bool], job: subprocess.Popen[bytes]) -> None:
    while not condition():
        if job.poll() is not None:
            sys.exit(f"the run ended by itself, with status {job.returncode}")
        time.sleep(0.0005)


def kill_once(place: Path, flags: list[str], ranks: int, rng: random.Random, during_save: bool) -> float:
    """Start a run, kill one of its ranks, and return the time of the kill."""
    command = [
        *mpirun_command(ranks),
        "sh",
        "-c",
        NOTE_PID,
        "sh",
        sys.executable,
        "-m",
        "bsslrp",
        "run",
        *flags,
    ]
    began, out = time.time(), place / "out"
    job = subprocess.Popen(command, cwd=place, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    plan = out / "solution.json"
    wait_for(lambda: max((path.stat().st_mtime for path in out.glob(plan.name)), default=0) > began, job)
    victim = int((place / f"pid-{0 if during_save else rng.randrange(ranks)}").read_text())
    if during_save:
        wait_for(lambda: any(out.glob(".*.tmp")), job)
    else:
        time.sleep(rng.uniform(0, 1.5 * SHORTEST_SAVE_GAP))
    os.kill(victim, signal.SIGKILL)
    killed = time.time()
    job.wait(timeout=30)
    return killed


def inspect(out: Path, killed: float) -> tuple[float, float]:
    """The cost and the age in seconds of what is in the folder. Raises if a file is broken."""
    run = bsslrp.load_run(out)
    verdict = bsslrp.check(run.instance, out / "solution.json")
    if verdict.faults:
        raise bsslrp.BsslrpError(f"solution.json: {verdict.faults[0]}")
    return run.plan.cost.total, max(killed - (out / "run.h5").stat().st_mtime, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--ranks", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, failures, oldest, cost = random.Random(options.seed), 0, 0.0, float("inf")
    with tempfile.TemporaryDirectory() as name:
        for trial in range(options.trials):
            is_fresh = trial % 5 == 0
            flags = ["--out", "out", "--time-limit", "60", "--overwrite" if is_fresh else "--resume"]
            killed = kill_once(Path(name), flags, options.ranks, rng, during_save=trial % 2 == 1)
            cost_before, (cost, age) = cost, inspect(Path(name, "out"), killed)
            is_good = age <= SHORTEST_SAVE_GAP + SLACK and (is_fresh or cost <= cost_before + 1e-6)
            failures, oldest = failures + (not is_good), max(oldest, age)
            torn = ", in the middle of a write" if any(Path(name, "out").glob(".*.tmp")) else ""
            print(
                f"{trial + 1:3} {'ok' if is_good else 'FAILED'}: cost {cost:.2f}, {age:.1f} s old{torn}",
                flush=True,
            )
    print(f"{options.trials - failures} of {options.trials} passed; the oldest save was {oldest:.1f} s old")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
