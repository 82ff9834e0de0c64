"""What a launcher says about this process, and the MPI library that has to agree with it."""

import os
import warnings
from typing import Any

from bsslrp.errors import InputError

# Innermost launcher first: inside a Slurm job, mpirun starts its own daemons with srun.
SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID", "SLURM_PROCID")
OPEN_MPI = "Open MPI"
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def launched_size() -> int | None:
    """How many copies the launcher started, if it says so."""
    return _first_number(SIZE_VARIABLES)


def launched_rank() -> int:
    """Which of the launcher's copies this is."""
    return (_first_number(RANK_VARIABLES) or 0) if is_launched() else 0


def is_launched() -> bool:
    """Whether this process may be one of several ranks."""
    size = launched_size()
    if size is not None:
        return size > 1
    # A batch script has SLURM_PROCID too, though it runs once.
    return any(name in os.environ for name in RANK_VARIABLES if name != "SLURM_PROCID")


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


def _mismatch() -> InputError:
    return InputError(
        f"{launched_size()} copies were started, but each would run alone as rank 0 of 1: the launcher does "
        f"not match the MPI library ({library_name()}). Nothing was written. Use that library's own mpirun "
        "or `--ranks N`, give srun its process interface (`srun --mpi=pmi2` for MPICH, `--mpi=pmix` for "
        "Open MPI), or name the launcher's library in MPI4PY_LIBMPI"
    )


def _first_number(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)
