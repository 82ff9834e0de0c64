"""The CPU time that a rank's turns take. Reading that clock is slow, so only a sample of them is timed."""

import ctypes
import time

from bsslrp.search.compiler.atomics import address_of, call
from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel

_PERIOD = 37  # a prime, so that the sample falls in with no other period of the search


class Stopwatch(Bundle):
    read_clock: int  # the address of C's `clock_gettime`
    clock: int
    time: Ints  # seconds and nanoseconds
    time_address: int
    laps: int = 0
    seconds: float = 0.0


def make_stopwatch() -> Stopwatch:
    now, function = ints(2), address_of(ctypes.CDLL(None).clock_gettime)
    return Stopwatch(
        read_clock=function, clock=time.CLOCK_THREAD_CPUTIME_ID, time=now, time_address=now.ctypes.data
    )


@inline
def start(watch: Stopwatch) -> None:
    watch.laps += 1
    if watch.laps % _PERIOD == 0:
        watch.seconds -= _PERIOD * _now(watch)


@inline
def stop(watch: Stopwatch) -> None:
    if watch.laps % _PERIOD == 0:
        watch.seconds += _PERIOD * _now(watch)


@kernel
def _now(watch: Stopwatch) -> float:
    call(watch.read_clock, watch.clock, watch.time_address)
    return float(watch.time[0] + 1e-9 * watch.time[1])
