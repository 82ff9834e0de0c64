"""`--ranks N`: start this same command line again under the right mpirun."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import FrameType

from bsslrp.errors import InputError
from bsslrp.parallel import environment, signals

LAUNCHER_NAMES = ("mpirun", "mpiexec", "mpirun.openmpi", "mpirun.mpich")
PR_SET_PDEATHSIG = 1


def relaunch(ranks: int | None) -> None:
    """Run this command on `ranks` ranks and exit with its status; return if there is nothing to start."""
    if ranks is None or ranks == 1 or environment.is_launched():
        return
    sys.exit(_supervise([*mpirun_command(ranks), sys.executable, *sys.orig_argv[1:]]))


def mpirun_command(ranks: int) -> list[str]:
    """The launcher that belongs to the MPI library that Python loads, with the flags that it needs."""
    library = environment.library_name()
    is_open_mpi = library == environment.OPEN_MPI
    # Open MPI would pin the ranks of two small runs to the same cores.
    flags = ["--oversubscribe", "--allow-run-as-root", "--bind-to", "none"] if is_open_mpi else []
    for folder in (str(Path(sys.prefix, "bin")), *os.get_exec_path()):
        for name in LAUNCHER_NAMES:
            launcher = shutil.which(name, path=folder)
            if launcher and _is_open_mpi(launcher) == is_open_mpi:
                return [launcher, *flags, "-n", str(ranks)]
    raise InputError(f"--ranks {ranks} needs the mpirun of {library}, which is not on the PATH")


def _is_open_mpi(launcher: str) -> bool:
    answer = subprocess.run([launcher, "--version"], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    return "open-mpi" in answer.stdout or "Open MPI" in answer.stdout


def _supervise(command: list[str]) -> int:
    """Pass every stop signal on as USR1, the only one after which all launchers let their ranks save."""
    # In a session of its own, mpirun does not see the terminal's Ctrl-C.
    child = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, start_new_session=True, preexec_fn=_die_with_parent
    )

    def forward(number: int, frame: FrameType | None) -> None:
        if signals.is_second_interrupt(number):
            child.kill()
            os._exit(signals.INTERRUPTED_STATUS)
        child.send_signal(signal.SIGUSR1)

    signals.handle_all(forward)
    status = child.wait()
    signals.handle_all(signal.SIG_IGN)
    return status if status >= 0 else 128 - status


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
