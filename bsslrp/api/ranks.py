"""The caller's side of `ranks=N`. MPI starts `bsslrp.api.child`, so no script is run twice.

Rank 0 connects to a socket in a private folder. It is sent the request, and answers with progress and then
the outcome or an error. Any further message, or the caller's death, tells it to save and stop.
"""

import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Protocol, TypeVar, cast

from bsslrp.errors import BsslrpError, InputError
from bsslrp.parallel import environment
from bsslrp.parallel.mpirun import mpirun_command
from bsslrp.parallel.progress import Progress
from bsslrp.parallel.shared_memory import pickled
from bsslrp.parallel.world import World

POLL_SECONDS = 0.1
STOP_SECONDS = 15.0  # for the ranks to save and leave, before they are ended by force
LONGEST_SOCKET_PATH = 100  # bytes; the system's limit is little more


T_co = TypeVar("T_co", covariant=True)


class Work(Protocol[T_co]):
    """A request that can be sent to the ranks."""

    def lead(
        self, world: World, progress: Callable[[Progress], object] | None, warn: Callable[[str], None]
    ) -> T_co: ...

    def follow(self, world: World) -> object: ...


def on_ranks(
    request: Work[T_co],
    ranks: int,
    progress: Callable[[Progress], object] | None,
    warn: Callable[[str], None],
) -> T_co:
    """Run the request in child processes, and end them whatever happens here."""
    if environment.is_launched():
        raise InputError(f"ranks={ranks} starts MPI itself, so start this program without mpirun or srun")
    command = [*mpirun_command(ranks), sys.executable, "-m", "bsslrp.api.child"]
    launcher = None
    try:
        with _socket_folder() as folder, socket.socket(socket.AF_UNIX) as listener:
            address = str(Path(folder, "socket"))
            listener.bind(address)
            listener.listen()
            launcher = _start([*command, address])
            _wait_for(listener, launcher)
            line = Connection(listener.accept()[0].detach())
    except BaseException:
        if launcher is not None:
            _end(launcher, patience=0)
        raise
    try:
        with line:
            return _converse(line, launcher, request, progress, warn)
    finally:
        _end(launcher, patience=STOP_SECONDS)


def _socket_folder() -> "tempfile.TemporaryDirectory[str]":
    is_short = len(os.fsencode(tempfile.gettempdir())) + len("/bsslrp-12345678/socket") <= LONGEST_SOCKET_PATH
    return tempfile.TemporaryDirectory(prefix="bsslrp-", dir=None if is_short else "/tmp")


def _start(command: list[str]) -> "subprocess.Popen[bytes]":
    threads = dict.fromkeys(environment.THREAD_VARIABLES, "1")
    # The ranks import what the caller can, such as the module of an operator.
    path = {"PYTHONPATH": os.pathsep.join(entry or str(Path.cwd()) for entry in sys.path)}
    variables = threads | dict(environment.launcher_variables()) | path
    # In a session of its own, the launcher does not see the terminal's Ctrl-C.
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, env=variables, start_new_session=True)


def _converse(
    line: Connection,
    launcher: "subprocess.Popen[bytes]",
    request: Work[T_co],
    progress: Callable[[Progress], object] | None,
    warn: Callable[[str], None],
) -> T_co:
    try:
        line.send_bytes(pickled(request))
    except OSError:
        raise _lost(launcher) from None
    while True:
        _wait_for(line, launcher)
        try:
            message = line.recv()
        except (EOFError, OSError):
            raise _lost(launcher) from None
        if isinstance(message, BsslrpError):
            raise message
        if isinstance(message, str):
            warn(message)
        elif not isinstance(message, Progress):
            return cast(T_co, message)
        elif progress is not None and progress(message) is True:
            with suppress(OSError):  # the search may be over already
                line.send(None)


def _wait_for(source: Connection | socket.socket, launcher: "subprocess.Popen[bytes]") -> None:
    while not wait([source], POLL_SECONDS):
        if launcher.poll() is not None and not wait([source], 0):
            raise _lost(launcher)


def _lost(launcher: "subprocess.Popen[bytes]") -> BsslrpError:
    _end(launcher, patience=STOP_SECONDS)
    return BsslrpError(
        f"the ranks ended without a result (status {launcher.returncode}): one was killed, ran out of memory "
        "or could not start. Whatever MPI said of it is on standard error"
    )


def _end(launcher: "subprocess.Popen[bytes]", patience: float) -> None:
    """Wait for the launcher, and end it if it takes too long or Ctrl-C comes again. Its ranks end with it."""
    try:
        with suppress(subprocess.TimeoutExpired):
            launcher.wait(patience)
    finally:
        if launcher.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(launcher.pid, signal.SIGKILL)
            launcher.wait()
