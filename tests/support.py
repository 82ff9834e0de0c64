"""Helpers that tests share."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
BIN = Path(sys.executable).parent

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the public benchmark data is not in ../shared/data"
)


def run_cli(*args, cwd, ranks=None, env=None, timeout=300):
    """Run the installed command as a user would, under a real mpirun if `ranks` is given."""
    launcher = [BIN / "mpirun", "-n", ranks] if ranks else []
    command = [str(word) for word in (*launcher, BIN / "bsslrp", *args)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=timeout)
