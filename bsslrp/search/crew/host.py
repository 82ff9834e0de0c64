"""The ranks that share memory with this one, and how their crews divide that memory."""

import ctypes
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from bsslrp.search.compiler.atomics import address_of, replace
from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, ints
from bsslrp.search.compiler.jit import Variant, entry
from bsslrp.search.crew.log import HALF_RING, SLOTS, Log
from bsslrp.search.crew.turns import SEMAPHORE_BYTES, Turns

# Given the bytes that each rank needs, it returns zeroed memory, how many ranks share it, and which this is.
Connect = Callable[[int], tuple[Any, int, int]]

SLEEPS = sys.platform == "linux"  # elsewhere semaphores cannot lie in shared memory, so a waiting rank polls
_LONGEST_SLEEP = 0.05  # seconds; then a rank looks at signals and messages


class Word(Bundle):
    words: Ints


@entry
def set_once(word: Word, value: int) -> None:
    replace(word.words, 0, 0, value)


class Host:
    """All of its ranks must have made theirs, before any of them searches."""

    def __init__(self, connect: Connect, largest_entry: int, num_levels: int) -> None:
        self.num_levels = num_levels
        self._largest, self._half = largest_entry, HALF_RING + largest_entry + 1
        widths = [SEMAPHORE_BYTES // 8, SLOTS, 2 * self._half, num_levels, 1, 1, 1, 1, 1]
        memory, self.size, self.rank = connect(8 * sum(widths))
        words = np.frombuffer(memory, np.int64, self.size * sum(widths))
        parts = [part.reshape(self.size, -1) for part in np.split(words, self.size * np.cumsum(widths[:-1]))]
        self._semaphores, self._slots, self._rings, self._levels = parts[:4]
        self._speed, self._due, self._is_asleep, self._intact_from, self._is_plan_wanted = parts[4:]
        self._deadline, self._sleep, self._wake = ints(2), 0, 0
        library = ctypes.CDLL(None) if SLEEPS else None
        if library and library.sem_init(ctypes.c_void_p(self._semaphores[self.rank].ctypes.data), 1, 0) == 0:
            self._sleep, self._wake = address_of(library.sem_timedwait), address_of(library.sem_post)

    def agree_on(self, speed: float, variant: Variant) -> float:
        """The iterations a second that the first of the ranks has measured, so that all plan alike."""
        set_once.compiled(variant)(Word(words=self._speed), math.ceil(speed))
        return float(self._speed[0, 0])

    def renew_deadline(self) -> None:
        self._deadline[:] = divmod(time.time_ns() + int(_LONGEST_SLEEP * 1e9), 10**9)

    def log(self, crew: range) -> Log:
        rank = self.rank - crew.start
        return Log(
            slots=self._slots[crew.start],
            rings=self._rings[crew.start : crew.stop],
            intact_from=self._intact_from[crew.start : crew.stop],
            rank=rank,
            half=self._half,
            entry=ints(self._largest),
            address=2 * rank * self._half,
        )

    def turns(self, crew: range, in_step: bool) -> Turns:
        return Turns(
            due=self._due[crew.start : crew.stop],
            is_asleep=self._is_asleep[crew.start : crew.stop],
            semaphores=self._semaphores[crew.start].ctypes.data,
            rank=self.rank - crew.start,
            size=len(crew) * in_step,
            sleep=self._sleep,
            wake=self._wake,
            deadline=self._deadline.ctypes.data,
        )

    def is_plan_wanted(self, crew: range) -> Ints:
        return self._is_plan_wanted[crew.start : crew.start + 1]

    def levels(self, crew: range) -> Floats:
        return self._levels[crew.start : crew.start + 1].view(np.float64)
