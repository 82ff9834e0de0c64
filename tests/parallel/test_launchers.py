"""The launchers of other MPI libraries, and the shell of `srun --pty`."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import bsslrp
from bsslrp.errors import InputError
from bsslrp.parallel import environment, mpirun
from bsslrp.parallel.world import sleep_until
from in_process import invoke
from support import BIN, run_cli

INTEL = Path(os.environ.get("BSSLRP_TEST_INTEL_MPI", "/nowhere"))
needs_intel = pytest.mark.skipif(
    not (INTEL / "bin/mpirun").exists(),
    reason="BSSLRP_TEST_INTEL_MPI does not name the folder of `pip install --prefix FOLDER impi-rt`",
)
TERMINAL = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "4000"}


@pytest.fixture
def intel(tmp_path, monkeypatch):
    """As after `module load intel-mpi`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{INTEL / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("MPI4PY_LIBMPI", str(INTEL / "lib/libmpi.so.12"))


@contextmanager
def searching(*command):
    """A command in the background, once it has saved a plan in `out`."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as job:
        try:
            assert sleep_until(lambda: Path("out/run.h5").exists() or job.poll() is not None, 300)
            yield job
        finally:
            job.kill()


def assert_saved_and_ended():
    attributes = bsslrp.load_run("out").attributes
    assert (attributes["state"], attributes["ranks"]) == ("interrupted", 2)
    assert not list(Path("out").glob(".running-*"))


@needs_intel
def test_ctrl_c_saves_and_ends_the_ranks_of_intel_mpi(intel):
    with searching(BIN / "bsslrp", "run", "--ranks", 2, "--time-limit", 100, "--out", "out") as job:
        job.send_signal(signal.SIGINT)
        assert job.wait(60) == 0
    assert_saved_and_ended()


@needs_intel
def test_a_slurm_script_passes_its_warning_through_intel_mpi(intel):
    flags = ("--ranks", 2, "--time-limit", 100, "--launcher", "mpirun", "--out", "out", "--dry-run")
    with searching("bash", "-c", invoke("submit", "--scheduler", "slurm", *flags).stdout) as job:
        job.send_signal(signal.SIGUSR1)
        assert job.wait(60) == 0
    assert_saved_and_ended()


@needs_intel
def test_intels_mpiexec_is_chosen_over_its_script(intel, monkeypatch):
    monkeypatch.setattr(environment, "library_name", lambda: environment.INTEL_MPI)
    assert mpirun.mpirun_command(2)[0] == str(INTEL / "bin/mpiexec")


@pytest.mark.skipif(not shutil.which("mpirun.openmpi"), reason="Open MPI is not installed")
def test_open_mpi_gets_its_own_launcher(monkeypatch):
    monkeypatch.setattr(environment, "library_name", lambda: environment.OPEN_MPI)
    launcher = mpirun.mpirun_command(2)[0]
    assert "open-mpi" in subprocess.run([launcher, "--version"], capture_output=True, text=True).stdout


def test_ranks_without_a_launcher_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setattr(environment, "library_name", lambda: "MPICH")
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"not on the PATH.*leave the flag out"):
        mpirun.mpirun_command(2)


def test_ranks_on_windows_says_what_to_do(monkeypatch):
    with monkeypatch.context() as windows, pytest.raises(InputError, match=r"Windows.*one core"):
        windows.setattr(sys, "platform", "win32")
        mpirun.mpirun_command(2)


@pytest.mark.parametrize(
    ("variables", "is_launched"),
    [
        ({}, False),
        ({"PMI_SIZE": "4", "PMI_RANK": "0"}, False),  # srun --mpi=pmi2 --pty
        ({"PMI_SIZE": "4", "PMI_RANK": "0", "MPI_LOCALNRANKS": "4"}, True),  # mpirun in that shell
        ({"SLURM_PROCID": "1"}, True),
        ({"SLURM_TASK_PID": str(os.getpid())}, True),  # srun --pty bsslrp run
    ],
)
def test_the_shell_of_an_interactive_job_is_one_process(monkeypatch, variables, is_launched):
    monkeypatch.setattr(os, "environ", TERMINAL | variables)
    assert environment.is_launched() == is_launched


def test_copies_that_were_given_ranks_are_not_told_to_give_it(tmp_path):
    copies = os.environ | {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
    run = run_cli("run", "--ranks", 4, cwd=tmp_path, env=copies)
    assert run.returncode == 2
    assert "Leave out any srun" in run.stderr and "--ranks" not in run.stderr
