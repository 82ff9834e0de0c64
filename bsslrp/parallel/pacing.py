"""When the periodic tasks between batches of the search, such as saving, are due."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

SHORTEST_SAVE_GAP = 3.0  # seconds
LONGEST_SAVE_GAP = 60.0
SAVE_SHARE = 0.01  # of rank 0's time


class Every:
    """Comes due once in each period."""

    def __init__(self, seconds: float, first: float = 0.0) -> None:
        self._seconds = seconds
        self._due = time.monotonic() + first

    def is_due(self) -> bool:
        """Whether the period has passed. If it has, the next one begins."""
        now = time.monotonic()
        if now < self._due:
            return False
        self._due = now + self._seconds
        return True


class SavePace:
    """The first save is due at once. Later ones are spaced by the CPU time that saving takes."""

    def __init__(self) -> None:
        self._due = 0.0

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def hurry(self, seconds: float) -> None:
        """Save after so many seconds at the latest."""
        self._due = min(self._due, time.monotonic() + seconds)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Time a save."""
        began = time.thread_time()
        yield
        gap = (time.thread_time() - began) / SAVE_SHARE
        self._due = time.monotonic() + min(max(SHORTEST_SAVE_GAP, gap), LONGEST_SAVE_GAP)
