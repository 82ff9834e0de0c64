"""The cluster user's tutorial works as it is written, with shorter searches."""

import os
import re
import shutil
import subprocess

import pytest

import bsslrp
from in_process import invoke
from manual_pages import commands, read_page
from support import BIN, ROOT

WITH_SLURM = ROOT.parent / "shared" / "tools" / "with_slurm.sh"
LINES = [
    re.sub(r"--time-limit \d+", "--iterations 1000", line) for line in commands(read_page("first-job.md"))
]
FIRST_JOB = next(number for number, line in enumerate(LINES) if "--wait" in line)


def follow(lines, folder, *prefix):
    environment = {**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"}
    command = [*prefix, "bash", "-ec", "\n".join(lines)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def ranks_and_resumes(folder):
    attributes = bsslrp.load_run(folder).attributes
    return attributes["ranks"], attributes["resumes"]


def test_the_steps_without_a_scheduler(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in LINES[:FIRST_JOB]:
        said = follow([line], tmp_path) if line.startswith("mpirun") else invoke(*line.split()[1:]).stdout
    assert "-n 64" in said
    assert ranks_and_resumes(tmp_path / "trial") == (4, 1)
    assert (tmp_path / "trial" / "convergence.png").exists()


@pytest.mark.skipif(not WITH_SLURM.exists(), reason="../shared/tools/with_slurm.sh is not there")
@pytest.mark.skipif(not shutil.which("slurmctld", path="/usr/sbin"), reason="Slurm is not installed")
@pytest.mark.skipif(os.geteuid() != 0, reason="a private Slurm needs root")
def test_the_jobs(tmp_path):
    follow([LINES[0], *LINES[FIRST_JOB:]], tmp_path, "bash", WITH_SLURM)
    assert ranks_and_resumes(tmp_path / "job") == (4, 1)
