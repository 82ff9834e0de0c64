"""The clock and the best plan so far, which every stage of a solver shares."""

import math
import time
from collections.abc import Callable, Iterable

from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan


class GaveUpError(Exception):
    """A stage cannot finish within the time or size allowed. What was found before it stands."""


class Clock:
    """Wall-clock seconds from now. They end early once `interrupted` returns true."""

    def __init__(self, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> None:
        self.interrupted = interrupted
        self._start = time.monotonic()
        self._seconds = seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted() else max(self._seconds - self.elapsed, 0.0)

    def share(self, fraction: float) -> "Clock":
        """A clock for a part of the time that is left."""
        return Clock(fraction * self.left, self.interrupted)

    def milliseconds(self) -> int:
        """The time left, as a solver's limit. It is never 0, which would mean no limit."""
        self.check()
        return max(1, int(1000 * min(self.left, 1e9)))

    def check(self, needed: float = 0.0) -> None:
        """Give up unless more than `needed` seconds are left."""
        if self.left <= needed:
            raise GaveUpError("interrupted" if self.interrupted() else "the time ran out")


class Incumbent:
    """The cheapest checked plan offered so far, and when each improvement came."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.plan: Plan | None = None
        self.history: list[tuple[float, float]] = []
        self._instance = instance
        self._clock = clock

    @property
    def cost(self) -> float:
        return math.inf if self.plan is None else self.plan.cost.total

    def offer(self, routes: Iterable[IndexedRoute | Iterable[int]]) -> bool:
        """Check the routes, and keep them if they are cheaper. Says whether they were."""
        plan = checked_plan(self._instance, routes)
        if plan.cost.total >= self.cost:
            return False
        self.plan = plan
        self.history.append((self._clock.elapsed, plan.cost.total))
        return True
