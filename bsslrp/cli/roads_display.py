"""Show how far OSRM has come, and let a signal stop it at once."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from bsslrp.cli.console import note
from bsslrp.parallel.signals import STOP_SIGNALS

if TYPE_CHECKING:
    from bsslrp.roads.engine import Display

_LINE_GAP = 5.0  # seconds between plain lines about one step


@contextmanager
def road_display() -> Iterator["Display"]:
    """A live bar on a terminal, and plain lines elsewhere."""
    from bsslrp.roads.engine import Display

    with _interruptible():
        if not sys.stderr.isatty():
            yield Display(note, _PlainLines())
            return
        from rich import progress as bars
        from rich.console import Console

        columns = (
            bars.BarColumn(bar_width=20),
            bars.TimeElapsedColumn(),
            bars.TextColumn("{task.description}"),
        )
        with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("Looking for the roads", total=1)
            # A full bar would stop its clock, though a step may have several passes.
            yield Display(
                note, lambda label, share: bar.update(task, description=label, completed=0.999 * (share or 0))
            )


class _PlainLines:
    def __init__(self) -> None:
        self._label, self._due = "", 0.0

    def __call__(self, label: str, share: float | None) -> None:
        is_new, now = label != self._label, time.monotonic()
        if is_new or now >= self._due:
            note(label if is_new or share is None else f"{label}: {share:.0%}")
            self._label, self._due = label, now + _LINE_GAP


@contextmanager
def _interruptible() -> Iterator[None]:
    """There is no plan to save yet, so a stop signal acts as Ctrl-C, which also ends OSRM's programs."""
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, signal.default_int_handler) for number in STOP_SIGNALS if is_main
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
