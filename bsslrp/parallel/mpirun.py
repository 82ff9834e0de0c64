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

# mpiexec comes first: Intel's mpirun is a shell script, which dies of USR1 and leaves its ranks running.
LAUNCHER_NAMES = ("mpiexec", "mpirun", "mpirun.openmpi", "mpirun.mpich")
PR_SET_PDEATHSIG = 1


def relaunch(ranks: int | None) -> None:
    """Run this command on `ranks` ranks and exit with its status; return if there is nothing to start."""
    if ranks is None or ranks == 1 or environment.is_launched():
        return
    sys.exit(_supervise([*mpirun_command(ranks), sys.executable, *sys.orig_argv[1:]]))


def mpirun_command(ranks: int) -> list[str]:
    """The launcher that belongs to the MPI library that Python loads, with the flags that it needs."""
    if sys.platform == "win32":
        raise InputError(
            f"--ranks {ranks} cannot start MPI on Windows. Leave it out to search on one core, "
            "or install bsslrp under WSL"
        )
    library = environment.library_name()
    launcher = _launcher_of(library)
    if launcher is None:
        raise InputError(
            f"--ranks {ranks} needs the mpiexec or mpirun of {library}, which is not on the PATH. "
            "Load the cluster's MPI module, or leave the flag out to search on one core"
        )
    # Open MPI and Intel MPI would pin the ranks of two small runs to the same cores.
    flags = {
        environment.OPEN_MPI: ["--oversubscribe", "--allow-run-as-root", "--bind-to", "none"],
        environment.INTEL_MPI: ["-genv", "I_MPI_PIN", os.environ.get("I_MPI_PIN", "0")],
    }
    return [launcher, *flags.get(library, []), "-n", str(ranks)]


def _launcher_of(library: str) -> str | None:
    """The library's own launcher. Failing that, all but Open MPI can use each other's."""
    wanted = library if library in (environment.OPEN_MPI, environment.INTEL_MPI) else ""
    substitute = None
    for folder in (str(Path(sys.prefix, "bin")), *os.get_exec_path()):
        for name in LAUNCHER_NAMES:
            if launcher := shutil.which(name, path=folder):
                vendor = _vendor(launcher)
                if vendor == wanted:
                    return launcher
                if vendor is not None and environment.OPEN_MPI not in (vendor, wanted):
                    substitute = substitute or launcher
    return substitute


def _vendor(launcher: str) -> str | None:
    """Open MPI, Intel MPI, or empty for MPICH and its relatives. None if the launcher cannot run."""
    try:
        answer = subprocess.run([launcher, "--version"], capture_output=True, stdin=subprocess.DEVNULL).stdout
    except OSError:
        return None
    if b"open-mpi" in answer or b"Open MPI" in answer:
        return environment.OPEN_MPI
    return environment.INTEL_MPI if b"Intel(R) MPI" in answer else ""


def _supervise(command: list[str]) -> int:
    """Pass every stop signal on as USR1, the only one after which all launchers let their ranks save."""
    # In a session of its own, mpirun does not see the terminal's Ctrl-C.
    child = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        env=environment.launcher_variables(),
        start_new_session=True,
        preexec_fn=_die_with_parent,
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
