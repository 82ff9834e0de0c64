"""Rank 0 searches like the others. It also keeps the journal, saves, shows progress and ends the search."""

import time
from collections.abc import Callable
from contextlib import suppress

from bsslrp.errors import BsslrpError
from bsslrp.parallel.journal import Journal, Report
from bsslrp.parallel.pacing import Every, SavePace
from bsslrp.parallel.progress import Progress
from bsslrp.parallel.signals import stop_requested
from bsslrp.parallel.worker import Stop, Task, Worker
from bsslrp.parallel.world import Alarm, sleep_until
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint

PROGRESS_GAP = 0.2  # seconds
GRACE = 5.0  # seconds of silence after the time limit before a rank is given up
STOP_GRACE = 1.0  # the same after a signal, which must end the run within two seconds
EARLY_SAVE = 0.3  # seconds after the search's end; Open MPI kills within a second of TERM

Save = Callable[[Checkpoint], None]
Watch = Callable[[Progress], object]


class Root(Worker):
    """Rank 0's part in a search."""

    def __init__(
        self,
        task: Task,
        earlier: Checkpoint | None,
        known: Elite | None,
        save: Save | None,
        watch: Watch | None,
    ) -> None:
        super().__init__(task)
        self.journal = Journal(earlier)
        self.seconds = 0.0
        self.interrupted = False
        self._known = known  # the best plan from before the search
        self._relay.offer(known)
        self._time_limit = task.settings.time_limit
        self._save, self._watch = save, watch
        self._save_pace = SavePace()
        self._progress_timer = Every(PROGRESS_GAP)
        self._began = self._last_heard = time.monotonic()

    @property
    def best(self) -> Elite | None:
        """The cheapest plan. Of equals the lowest rank's wins, not the first to arrive."""
        finals = self.journal.finals
        plans = [self._known, *(finals[rank].best for rank in sorted(finals))]
        if len(finals) < self._world.size:
            plans.append(self._relay.best)
        return min((plan for plan in plans if plan is not None), key=lambda plan: plan.cost, default=None)

    def run(self) -> None:
        try:
            super().run()
        except (Alarm, Exception, KeyboardInterrupt):
            with suppress(BsslrpError):  # A failure to save must not hide the failure that ended the search.
                if 0 not in self.journal.finals:
                    self._hand_in(self._report())
                self._write("interrupted")
            raise
        self._write("interrupted" if self.interrupted else "finished")

    def _tend(self) -> bool:
        may_go_on = super()._tend()
        self._save_if_due()
        if self._watch is not None and (self._progress_timer.is_due() or self._searcher.done):
            self._is_stopped |= self._watch(self._progress()) is True
        return may_go_on

    def _progress(self) -> Progress:
        cost = min(self._relay.cost, self._searcher.best_cost)
        return Progress(
            seconds=time.monotonic() - self._began,
            fraction=self._searcher.progress,
            iterations=self.journal.iterations_with(0, self._searcher.iterations),
            cost=cost if cost < float("inf") else None,
        )

    def _take(self, sender: int, message: Report | Stop) -> None:
        assert isinstance(message, Report)
        self.journal.add(sender, message)
        if message.is_final:
            self._last_heard = time.monotonic()
            self.seconds = self._last_heard - self._began
            self.interrupted |= message.interrupted
            self._is_stopped |= message.interrupted

    def _hand_in(self, report: Report) -> None:
        self._take(0, report)

    def _wind_down(self) -> None:
        """Collect the ranks' final reports. A rank that stays silent for too long is given up."""
        world, finals = self._world, self.journal.finals
        self._save_pace.hurry(EARLY_SAVE)
        sleep_until(lambda: self._is_complete() or self._must_stop() or self._is_overdue())
        world.send(range(1, world.size), Stop())
        if self._must_stop():
            sleep_until(self._is_complete, STOP_GRACE)
        self.interrupted |= stop_requested()
        world.silent_ranks = [rank for rank in range(world.size) if rank not in finals]
        world.is_stuck = bool(world.silent_ranks)
        for rank in sorted(finals):
            if (elite := finals[rank].last_elite) is not None:
                self._pool.add(elite)

    def _is_complete(self) -> bool:
        self._read_messages()
        if len(self.journal.finals) == self._world.size:
            return True
        self._save_if_due()
        return False

    def _is_overdue(self) -> bool:
        if self._time_limit is None:
            return False
        return time.monotonic() > max(self._began + self._time_limit, self._last_heard) + GRACE

    def _save_if_due(self) -> None:
        if self._save is not None and self._save_pace.is_due() and self.best is not None:
            with self._save_pace.saving():
                if 0 not in self.journal.finals:
                    self._hand_in(self._report())
                self._write("running")

    def checkpoint(self, state: str) -> Checkpoint | None:
        """None while there is no plan."""
        if (best := self.best) is None:
            return None
        others = [elite for elite in self._pool.elites if elite.cost > best.cost]
        return self.journal.checkpoint([best, *others], time.monotonic() - self._began, state)

    def _write(self, state: str) -> None:
        if self._save is not None and (checkpoint := self.checkpoint(state)) is not None:
            self._save(checkpoint)
