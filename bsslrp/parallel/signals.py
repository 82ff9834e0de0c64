"""INT, TERM and USR1 ask a run to save and stop; a second INT stops it at once."""

import _thread
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STOP_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGUSR1") if hasattr(signal, name)
)
INTERRUPTED_STATUS = 128 + signal.SIGINT
ECHO_SECONDS = 0.05  # wrappers such as timeout(1) deliver one signal twice
IMPORT_SECONDS = 0.02  # While a module loads, a Ctrl-C is repeatedly postponed by this long.

_caught: dict[int, float] = {}  # when each signal first came


def prepare() -> None:
    """Set the handlers that a command has outside a search."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt_after_imports)
    if hasattr(signal, "SIGUSR1"):
        signal.signal(signal.SIGUSR1, _note)  # it may come while a rank is still starting


def stop_requested() -> bool:
    """Whether a signal has come."""
    return bool(_caught)


@contextmanager
def deferred() -> Iterator[None]:
    """Within this block a signal only makes `stop_requested` true.

    After a signal the handlers stay, since Slurm repeats its TERM while the results are being written.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = {number: signal.signal(number, _note) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        if not _caught:
            for number, handler in previous.items():
                signal.signal(number, handler)


def handle_all(handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> None:
    """Give all the stop signals one handler."""
    for number in STOP_SIGNALS:
        signal.signal(number, handler)


def is_second_interrupt(number: int) -> bool:
    """Remember a signal, and say whether the user has now pressed Ctrl-C again."""
    first = _caught.setdefault(number, time.monotonic())
    return number == signal.SIGINT and time.monotonic() - first > ECHO_SECONDS


def _interrupt_after_imports(number: int, frame: FrameType | None) -> None:
    """Raise `KeyboardInterrupt`, but not during an import.

    A library that is interrupted while it loads may report a broken install, or drop the interrupt.
    """
    while frame is not None and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if frame is None:
        raise KeyboardInterrupt
    _thread.start_new_thread(_interrupt_soon, ())  # `threading` takes locks that this thread may hold


def _interrupt_soon() -> None:
    time.sleep(IMPORT_SECONDS)
    _thread.interrupt_main()


def _note(number: int, frame: FrameType | None) -> None:
    if is_second_interrupt(number):
        os._exit(INTERRUPTED_STATUS)
