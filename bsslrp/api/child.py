"""`ranks=N` in Python: the program of each rank. `bsslrp.api.ranks` describes the conversation."""

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Client, Connection

from bsslrp.api.ranks import Work
from bsslrp.errors import BsslrpError, InputError
from bsslrp.parallel import signals
from bsslrp.parallel.ending import conclude
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import Alarm, World, join


def main() -> None:
    """Only rank 0 talks to the caller."""
    with signals.deferred():
        world = join()
        if world.rank == 0:
            _lead(world, sys.argv[1])
        else:
            request: Work[object] | None = broadcast_shared(world, None)
            assert request is not None
            request.follow(world)


def _lead(world: World, address: str) -> None:
    try:
        line = Client(address)
    except OSError as error:
        raise BsslrpError("rank 0 cannot reach the calling program; it must run on the same host") from error
    lock = threading.Lock()  # warnings come from the thread that saves

    def tell(message: object) -> None:
        with lock, suppress(OSError):  # if the caller has gone, the run is still to be saved
            line.send(message)

    try:
        request: Work[object] = broadcast_shared(world, line.recv())
        threading.Thread(target=_stop_when_told, args=(line,), daemon=True).start()
        tell(request.lead(world, tell, tell))
    except EOFError:
        raise Alarm("", 0) from None
    except (BsslrpError, Alarm) as error:
        tell(error if isinstance(error, BsslrpError) else _error_of(error))
        raise Alarm("", 0) from None  # the caller raises the error, so the ranks leave in silence


def _stop_when_told(line: Connection) -> None:
    with suppress(EOFError, OSError):
        line.recv()
    os.kill(os.getpid(), signal.SIGUSR1)
    # The caller repeats its request to stop. Reading on keeps the socket from filling up and blocking it.
    with suppress(EOFError, OSError):
        while True:
            line.recv()


def _error_of(alarm: Alarm) -> BsslrpError:
    """The failure of another rank."""
    kind = InputError if alarm.exit_status == InputError.exit_status else BsslrpError
    return kind(alarm.message.removeprefix("Error: "))


if __name__ == "__main__":
    conclude(main)
