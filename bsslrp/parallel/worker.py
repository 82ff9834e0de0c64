"""The loop that every rank runs: a batch of search, then the messages."""

from dataclasses import dataclass, replace

from bsslrp.errors import BsslrpError
from bsslrp.parallel.ending import PATIENCE
from bsslrp.parallel.journal import Report, report_gap, report_tables
from bsslrp.parallel.pacing import Every
from bsslrp.parallel.searchers import AnySearcher
from bsslrp.parallel.sharing import MAX_BACKLOG, Best, BestRelay, Elites, Gossip, LockStep, Sharing
from bsslrp.parallel.signals import stop_requested
from bsslrp.parallel.world import World, sleep_until
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite, ElitePool
from bsslrp.storage.station_sets import StationSet, cheapest_sets, station_set

BEST_GAP = 0.5  # seconds between looks at the searcher's best plan, which takes a moment to make


class Stop:
    """From rank 0: end the search."""


@dataclass(frozen=True, kw_only=True)
class Task:
    """What a rank needs for one search."""

    world: World
    searcher: AnySearcher
    settings: Settings
    share: bool


class Worker:
    """One rank's part in a search."""

    def __init__(self, task: Task) -> None:
        world, self._searcher = task.world, task.searcher
        self._world = world
        self._pool = task.searcher.pool if task.share else _copy(task.searcher.pool)  # rank 0 saves it
        policy = LockStep if task.settings.time_limit is None else Gossip
        self._sharing: Sharing = policy(world, self._pool)
        self._relay = BestRelay(world, None)
        self._last_elite: Elite | None = None
        self._station_sets: list[StationSet] = []  # not yet reported
        self._is_stopped = False
        self._best_timer = Every(BEST_GAP)
        gap = report_gap(world.size)
        self._report_timer = Every(gap, first=gap * world.rank / world.size)

    def run(self) -> None:
        """Search until a limit is reached or a stop is asked for, and then send the final report."""
        while not self._searcher.done and not self._must_stop():
            self._step()
            sleep_until(self._tend)
        interrupted = not self._searcher.done
        if interrupted:
            self._last_elite = self._noted(self._searcher.stop())
        final = replace(
            self._report(),
            is_final=True,
            best=self._searcher.best,
            last_elite=self._last_elite,
            over_budget=self._searcher.over_budget,
            interrupted=interrupted,
        )
        self._hand_in(final)
        self._wind_down()

    def _step(self) -> None:
        searcher = self._searcher
        elite = self._noted(searcher.step())
        if searcher.done:
            self._last_elite = elite
        elif elite is not None or searcher.between_restarts:
            self._sharing.end_restart(elite)

    def _noted(self, elite: Elite | None) -> Elite | None:
        if elite is not None:
            self._station_sets.append(station_set(elite.cost, elite.stations))
        return elite

    def _tend(self) -> bool:
        """Exchange the messages and reports that are due, and say whether the loop may go on."""
        self._read_messages()
        if self._relay.best is None or self._best_timer.is_due():
            if self._searcher.best_cost < self._relay.cost:
                self._relay.offer(self._searcher.best)
            self._relay.send()
        if self._report_timer.is_due() and self._world.backlog(0) < MAX_BACKLOG:
            self._hand_in(self._report())
        role = self._searcher.role
        return not (self._sharing.must_wait or (role and role.waiting)) or self._must_stop()

    def _read_messages(self) -> None:
        arrivals, role = [], self._searcher.role
        for sender, message in self._world.receive():
            if isinstance(message, Elites):
                arrivals.append((sender, message))
            elif isinstance(message, Best):
                self._relay.offer(message.plan)
            elif isinstance(message, Report | Stop):
                self._take(sender, message)
            elif role:
                role.receive(sender, message)
        while role and role.outbox:
            self._world.send(*role.outbox.pop(0))
        self._sharing.exchange(arrivals)

    def _must_stop(self) -> bool:
        return self._is_stopped or stop_requested()

    def _report(self) -> Report:
        searcher = self._searcher
        tables = report_tables(searcher.take_records())
        sets, self._station_sets = cheapest_sets(self._station_sets), []
        return Report(
            tables=tables,
            iterations=searcher.iterations,
            next_restart=searcher.restart + 1,
            station_sets=sets,
            evidence=searcher.evidence,
        )

    def _take(self, sender: int, message: Report | Stop) -> None:
        self._is_stopped = True

    def _hand_in(self, report: Report) -> None:
        self._world.send([0], report)

    def _wind_down(self) -> None:
        """Keep relaying for the ranks that are still searching. After a signal, not for ever."""

        def is_dismissed() -> bool:
            self._read_messages()
            self._relay.send()
            return self._is_stopped

        sleep_until(lambda: is_dismissed() or stop_requested())
        if not sleep_until(is_dismissed, PATIENCE):
            raise BsslrpError("rank 0 does not answer, so the run ends with what it has last saved")


def _copy(pool: ElitePool) -> ElitePool:
    copy = ElitePool()
    for elite in pool.elites:
        copy.add(elite)
    return copy
