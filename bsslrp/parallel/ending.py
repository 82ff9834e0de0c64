"""End all ranks together: a failure anywhere is printed once, by rank 0, and leaves nobody waiting."""

import gc
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from bsslrp.errors import BsslrpError
from bsslrp.parallel import environment, signals
from bsslrp.parallel.world import Alarm, World, joined, sleep_until

PATIENCE = 10.0  # seconds for which an ending rank waits for one that is busy
OUTPUT_SECONDS = 0.2  # for the launcher to pass output on, which an abort would drop
# Seconds for rank 0 to print its message, before another rank exits and the launcher kills it.
HEAD_START = 1.0


def conclude(main: Callable[[], int | None]) -> NoReturn:
    """Run a program, which may join a world and returns its exit status, and then exit."""
    failure = _failure_of(main)
    if signals.stop_requested():
        signals.handle_all(signal.SIG_IGN)
    world = joined()
    if world is not None and world.size > 1:
        failure = _leave(world, failure)
    elif failure is not None and environment.launched_rank() > 0:
        time.sleep(HEAD_START)
    elif failure is not None:
        _show(failure)
    status = 0 if failure is None else failure.exit_status
    if world is not None and world.is_stuck:
        _flush()
        os._exit(status)
    gc.freeze()  # collecting Numba's objects at exit would take each rank a third of a second
    sys.exit(status)


def _failure_of(main: Callable[[], int | None]) -> Alarm | None:
    try:
        status = main()
    except Alarm as alarm:
        return alarm
    except BsslrpError as error:
        return Alarm(f"Error: {error}", error.exit_status)
    except SystemExit as request:
        if isinstance(request.code, str):
            return Alarm(request.code, 1)
        status = request.code
    except KeyboardInterrupt:
        return Alarm("Stopped.", signals.INTERRUPTED_STATUS)
    except Exception:
        place = f" on rank {environment.launched_rank()}" if environment.is_launched() else ""
        return Alarm(f"Error: bsslrp failed{place}.\n{traceback.format_exc().rstrip()}", 1)
    return Alarm("", status) if status else None


def _leave(world: World, failure: Alarm | None) -> Alarm | None:
    """Leave together with the other ranks. Only rank 0 keeps a failure, so launchers report one status."""
    signals.handle_all(signal.SIG_IGN)
    if world.rank == 0:
        failure = _leave_as_root(world, failure)
    else:
        _leave_as_other(world, failure)
        failure = None
    environment.load_mpi().Finalize()
    return failure


def _leave_as_root(world: World, failure: Alarm | None) -> Alarm | None:
    if failure is not None:
        _show(failure)
        world.send(range(1, world.size), Alarm("", 0))
    parting = _Parting(world)
    parted = not world.is_stuck and sleep_until(parting.is_over, PATIENCE)
    if failure is None and parting.alarms:
        failure = parting.alarms[0]
        _show(failure)
    if not parted:
        _abort(world, 0 if failure is None else failure.exit_status)
    return failure


def _leave_as_other(world: World, failure: Alarm | None) -> None:
    parting = _Parting(world)
    if failure is not None and failure.exit_status:
        world.send([0], failure)
        # Each rank waits a second longer than the one before, so only one prints the failure and aborts.
        if not sleep_until(lambda: parting.is_over() or bool(parting.alarms), PATIENCE + world.rank):
            _show(failure)
            _abort(world, failure.exit_status)
    sleep_until(parting.is_over)


class _Parting:
    """A barrier that a rank enters once its messages have been read, so that none is left at the end."""

    def __init__(self, world: World) -> None:
        self.alarms: list[Alarm] = []
        self._world = world
        self._barrier: Any = None

    def is_over(self) -> bool:
        mailbox = self._world.mailbox
        assert mailbox is not None
        self.alarms += [message for _, (_, message) in mailbox.receive() if isinstance(message, Alarm)]
        if self._barrier is None and mailbox.is_delivered():
            self._barrier = self._world.comm.Ibarrier()
        return self._barrier is not None and bool(self._barrier.Test())


def _show(failure: Alarm) -> None:
    if failure.message:
        print(failure.message, file=sys.stderr, flush=True)


def _abort(world: World, status: int) -> None:
    _flush()
    time.sleep(OUTPUT_SECONDS)
    # The cause has been printed already, and MPI's own message would only bury it.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    world.comm.Abort(status)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
