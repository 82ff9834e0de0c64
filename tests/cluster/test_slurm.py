"""Jobs in a real, private Slurm. scripts/try_slurm.py has the scenarios that take longer."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

WITH_SLURM = ROOT.parent / "shared" / "tools" / "with_slurm.sh"


@pytest.mark.skipif(not WITH_SLURM.exists(), reason="../shared/tools/with_slurm.sh is not there")
@pytest.mark.skipif(not shutil.which("slurmctld", path="/usr/sbin"), reason="Slurm is not installed")
@pytest.mark.skipif(os.geteuid() != 0, reason="a private Slurm needs root")
def test_the_short_scenarios(tmp_path):
    scenarios = ["normal", "refused", "variables", "terminal", "array"]
    command = ["bash", WITH_SLURM, sys.executable, ROOT / "scripts" / "try_slurm.py", *scenarios]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == scenarios
