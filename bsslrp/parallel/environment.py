"""What a launcher says about this process, and the MPI library that has to agree with it."""

import os
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError

# Innermost launcher first: inside a Slurm job, mpirun starts its own daemons with srun.
SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID", "SLURM_PROCID")
MPIRUN_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS", "PALS_RANKID")  # srun sets none of these
OPEN_MPI = "Open MPI"
INTEL_MPI = "Intel MPI"
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_MPICH_MEMORY = re.compile(r"(?m)/dev/shm/mpich_\w+$")


def launched_size() -> int | None:
    """How many copies the launcher started, if it says so."""
    return _first_number(SIZE_VARIABLES)


def launched_rank() -> int:
    """Which of the launcher's copies this is."""
    return (_first_number(RANK_VARIABLES) or 0) if is_launched() else 0


def is_launched() -> bool:
    """Whether this process may be one of several ranks."""
    if is_in_slurm_terminal():
        return False
    size = launched_size()
    if size is not None:
        return size > 1
    # A batch script has SLURM_PROCID too, though it runs once.
    return any(name in os.environ for name in RANK_VARIABLES if name != "SLURM_PROCID")


def is_in_slurm_terminal() -> bool:
    """Whether this command was typed into the shell of `srun --pty`.

    That shell has the variables of a step with several tasks, though the other tasks have ended at once.
    """
    if "SLURM_PTY_PORT" not in os.environ or any(name in os.environ for name in MPIRUN_VARIABLES):
        return False
    task = _first_number(("SLURM_TASK_PID",))
    if _first_number(("SLURM_PROCID",)) or task == os.getpid():
        return False
    # A further srun from that shell passes the port on, but gives its tasks no terminal.
    try:
        terminal = Path(f"/proc/{task}/stat").read_text().rpartition(")")[2].split()[4]
    except OSError:
        return True
    return terminal != "0"


def launcher_variables() -> dict[str, str]:
    """The environment in which this process starts a launcher of its own."""
    if not is_in_slurm_terminal():
        return dict(os.environ)
    own = {name: value for name, value in os.environ.items() if not name.startswith(("PMI_", "PMIX_"))}
    return own | {"SLURM_OVERLAP": "1"}  # the shell's step holds the CPUs on which the ranks are to run


def use_one_thread() -> None:
    """Keep numerical libraries, once they are loaded, from starting a thread per core in each rank."""
    for name in THREAD_VARIABLES:
        os.environ.setdefault(name, "1")


def load_mpi() -> Any:
    """The module `mpi4py.MPI`, not yet initialised."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        mpi4py.rc.finalize = True
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "several ranks need an MPI library, and none could be loaded. On a cluster, load its MPI module "
            "or name the library in MPI4PY_LIBMPI; elsewhere, `pip install mpich`"
        ) from error
    return MPI


def library_name() -> str:
    """The kind of MPI library that Python loads."""
    return str(load_mpi().get_vendor()[0])


def connect() -> Any:
    """The communicator of all ranks, or None for one. Refuses copies that did not find each other."""
    mpi = load_mpi()
    if "OMPI_COMM_WORLD_SIZE" in os.environ and library_name() != OPEN_MPI:
        raise _mismatch()  # MPICH would abort with a stack of its own
    if not mpi.Is_initialized():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "suspicious MPI execution environment")
            mpi.Init_thread(mpi.THREAD_FUNNELED)
    if mpi.COMM_WORLD.Get_size() == 1:
        mpi.Finalize()
        if launched_size() is not None:
            raise _mismatch()
        return None
    from mpi4py.util import pkl5

    # Unlike the plain communicator, this one broadcasts matrices of over 2 GB, and without a copy.
    return pkl5.Intracomm(mpi.COMM_WORLD)


def unlink_mpi_memory() -> None:
    """Once all ranks have opened MPICH's shared memory, remove its name, which an abort would leave."""
    with suppress(OSError):
        for path in set(_MPICH_MEMORY.findall(Path("/proc/self/maps").read_text(errors="replace"))):
            Path(path).unlink(missing_ok=True)


def _mismatch() -> InputError:
    if any(word.partition("=")[0] == "--ranks" for word in sys.argv):
        remedy = "Leave out any srun or mpirun in front of the command, as it starts its ranks itself"
    else:
        remedy = "Use that library's own mpirun or `--ranks N`"
    return InputError(
        f"{launched_size()} copies were started, but each would run alone as rank 0 of 1: the launcher does "
        f"not match the MPI library ({library_name()}). Nothing was written. {remedy}, "
        "give srun its process interface (`srun --mpi=pmi2` for MPICH, `--mpi=pmix` for "
        "Open MPI), or name the launcher's library in MPI4PY_LIBMPI"
    )


def _first_number(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)
