"""One rank's search: a series of restarts, advanced a short batch at a time."""

import math
import time
from collections.abc import Mapping

import numpy as np

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.search.engine import Engine
from bsslrp.search.params import Params, Schedule, preset_params
from bsslrp.search.records import Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite, ElitePool
from bsslrp.search.strategy.restarts import Restart, Routes, Situation, default_restart, thesis_restart

_BATCH_SECONDS = 0.01
_NOMINAL_RATE = 200_000  # iterations a second, until the true rate is known


class Searcher:
    """Signals, files and other ranks are the caller's business, between calls of `step`.

    Without a time limit, the result depends only on the seed, the rank, the epoch (how often the run was
    resumed) and what `pool` holds when each restart begins. `start` may be partial or infeasible.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        *,
        rank: int = 0,
        ranks: int = 1,
        epoch: int = 0,
        first_restart: int = 0,
        start: Routes | None = None,
        weights: Mapping[str, float] | None = None,
        params: Params | None = None,
        schedule: Schedule | None = None,
    ) -> None:
        self.pool = ElitePool()
        self.restart = first_restart  # the number of the one under way, or of the next
        self.done = False
        self.seconds = 0.0
        self._settings, self._rank, self._ranks, self._epoch, self._start = (
            settings,
            rank,
            ranks,
            epoch,
            start,
        )
        self._engine = Engine(instance, params or preset_params(settings.preset))
        self._engine.take_weights(weights or {})
        self._schedule = schedule or Schedule()
        self._records = Records()
        self._best: Elite | None = None
        self._began: float | None = None
        self._under_way: Restart | None = None
        self._first_progress, self._first_iteration, self._start_cost = 0.0, 0, math.inf

    @property
    def between_restarts(self) -> bool:
        return self._under_way is None

    @property
    def iterations(self) -> int:
        return self._engine.iterations

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        by_time = self.seconds / (self._settings.time_limit or math.inf)
        return min(1.0, max(by_time, self.iterations / (self._settings.iterations or math.inf)))

    @property
    def best_cost(self) -> float:
        return min(self._engine.best_cost, self._best.cost if self._best else math.inf)

    @property
    def best(self) -> Elite | None:
        """The cheapest feasible plan that this rank has found, also in the middle of a restart."""
        if self._engine.best_cost < (self._best.cost if self._best else math.inf):
            self._best = self._engine.best(self._rank, self.restart)
        return self._best

    def step(self) -> Elite | None:
        """Search for a moment, up to the end of a restart at most. If one ends, return its best plan."""
        if self.done:
            return None
        self._read_clock()
        until = self.seconds + _BATCH_SECONDS
        restart = self._under_way or self._begin_restart()
        limit = self._settings.iterations
        while self.progress < restart.end and self.seconds < until:
            share = (self.progress - self._first_progress) / (restart.end - self._first_progress)
            most = math.ceil(restart.end * limit) - self.iterations if limit else math.inf
            self._engine.advance(restart.temperature(share), most)
            self._read_clock()
        self._sample()
        if self.progress < restart.end:
            return None
        self.done = self.progress >= 1
        return self._end_restart(restart)

    def stop(self) -> Elite | None:
        """End the search early, and with it the restart under way."""
        self.done = True
        return self._end_restart(self._under_way) if self._under_way else None

    def take_records(self) -> Records:
        records, self._records = self._records, Records()
        if self._under_way:
            records.restarts.append(self._restart_row(self._under_way))
            records.weights.append(self._weights_row())
        return records

    def _read_clock(self) -> None:
        now = time.monotonic()
        self._began = self._began or now
        self.seconds = now - self._began

    def _begin_restart(self) -> Restart:
        settings, engine = self._settings, self._engine
        rate = self.iterations / self.seconds if self.iterations and self.seconds else _NOMINAL_RATE
        now = Situation(
            instance=engine.instance,
            savings=engine.savings,
            start=self._start,
            elites=self.pool.elites,
            is_resumed=self._epoch > 0,
            ranks=self._ranks,
            progress=self.progress,
            iterations=min(settings.iterations or math.inf, (settings.time_limit or math.inf) * rate),
            rng=np.random.default_rng([settings.seed, self._epoch, self._rank, self.restart]),
        )
        restart = thesis_restart(now) if engine.is_thesis else default_restart(now, self._schedule)
        engine.begin(restart, now.rng, mends=self._best is None)
        self._under_way, self._start, self._start_cost = restart, None, engine.current_cost
        self._first_progress, self._first_iteration = now.progress, self.iterations
        self._read_clock()
        self._sample()
        return restart

    def _end_restart(self, restart: Restart) -> Elite | None:
        elite = self._engine.best(self._rank, self.restart)
        if elite:
            self.pool.add(elite)
            self._best = min(self._best or elite, elite, key=lambda plan: plan.cost)
        self._records.restarts.append(self._restart_row(restart))
        self._records.weights.append(self._weights_row())
        self._under_way = None
        self.restart += 1
        return elite

    def _restart_row(self, restart: Restart) -> RestartRow:
        iterations, best_cost = self.iterations - self._first_iteration, self._engine.best_cost
        return RestartRow(
            self._rank, self.restart, restart.parent_rank, self._start_cost, best_cost, iterations
        )

    def _weights_row(self) -> WeightsRow:
        return WeightsRow(self._rank, self.iterations, self.seconds, self._engine.weights)

    def _sample(self) -> None:
        costs = self._engine.current_cost, self._engine.best_cost
        self._records.trajectory.append(
            TrajectoryRow(self._rank, self.restart, self.iterations, self.seconds, *costs)
        )


def compile_kernels() -> None:
    """Compile the search, or load it from the cache, by solving the smallest instance there is."""
    nothing = np.zeros(2)
    instance = Instance(
        name="",
        ids=("depot", "customer"),
        num_customers=1,
        vehicle=Vehicle(),
        demand=nothing,
        service_time=nothing,
        station_cost=nothing,
        coordinates=np.eye(2),
    )
    searcher = Searcher(instance, Settings(seed=0, iterations=1))
    while not searcher.done:
        searcher.step()
