"""INT, TERM and USR1 ask a run to save and stop; a second INT stops it at once."""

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

_caught: dict[int, float] = {}  # when each signal first came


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


def _note(number: int, frame: FrameType | None) -> None:
    if is_second_interrupt(number):
        os._exit(INTERRUPTED_STATUS)
