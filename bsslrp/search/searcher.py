"""One rank's search: a series of restarts, advanced a short batch at a time."""

import math
import time
from collections.abc import Mapping, Sequence

import numpy as np

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.search import methods
from bsslrp.search.elite import Elite, ElitePool
from bsslrp.search.engine import Engine
from bsslrp.search.params import preset_params
from bsslrp.search.records import Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.search.restarts import Restart, next_restart
from bsslrp.search.settings import Settings

_BATCH_SECONDS = 0.01
_NOMINAL_RATE = 200_000  # iterations a second, until the true rate is known


class Searcher:
    """Clocks, signals and other ranks are the caller's business, between calls of `step`."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        *,
        rank: int = 0,
        ranks: int = 1,
        epoch: int = 0,
        first_restart: int = 0,
        start: Sequence[Sequence[int]] | None = None,
        weights: Mapping[str, float] | None = None,
    ) -> None:
        self.pool = ElitePool()
        self.restart = first_restart
        self.done = False
        self.seconds = 0.0
        self._settings, self._rank, self._ranks, self._epoch, self._start = (
            settings,
            rank,
            ranks,
            epoch,
            start,
        )
        self._engine = Engine(instance, preset_params(settings.preset))
        self._is_thesis = settings.preset != "default"
        self._methods = range(7, 15) if self._is_thesis else range(7)
        for method in self._methods:
            self._engine.search.roulette.weight[method] = (weights or {}).get(methods.NAMES[method], 1.0)
        self._records = Records()
        self._best: Elite | None = None
        self._began: float | None = None
        self._under_way: Restart | None = None
        self._row = RestartRow(rank, first_restart, -1, math.inf, math.inf, 0)
        self._first_progress, self._first_iteration = 0.0, 0

    @property
    def between_restarts(self) -> bool:
        return self._under_way is None

    @property
    def iterations(self) -> int:
        return self._engine.iterations

    @property
    def progress(self) -> float:
        time_limit, iterations = self._settings.time_limit, self._settings.iterations
        return min(
            1.0, max(self.seconds / (time_limit or math.inf), self.iterations / (iterations or math.inf))
        )

    @property
    def best_cost(self) -> float:
        return min(self._engine.best_cost, self._best.cost if self._best else math.inf)

    @property
    def best(self) -> Elite | None:
        if self._engine.best_cost < (self._best.cost if self._best else math.inf):
            self._best = self._engine.best(self._rank, self.restart)
        return self._best

    @property
    def weights(self) -> dict[str, float]:
        return {methods.NAMES[m]: float(self._engine.search.roulette.weight[m]) for m in self._methods}

    def step(self) -> Elite | None:
        if self.done:
            return None
        self._tick()
        until = self.seconds + _BATCH_SECONDS
        restart = self._under_way or self._begin_restart()
        while self.progress < restart.end and self.seconds < until:
            share = (self.progress - self._first_progress) / (restart.end - self._first_progress)
            steps = 4 if self._is_thesis else 100
            if self._settings.iterations:
                steps = max(
                    1, min(steps, math.ceil(restart.end * self._settings.iterations) - self.iterations)
                )
            self._engine.advance(steps, restart.hot * (restart.cold / restart.hot) ** share)
            self._tick()
        self._sample()
        if self.progress < restart.end:
            return None
        self.done = self.progress >= 1
        return self._end_restart()

    def stop(self) -> Elite | None:
        self.done = True
        return self._end_restart() if self._under_way else None

    def take_records(self) -> Records:
        records, self._records = self._records, Records()
        if self._under_way:
            records.restarts.append(self._restart_row())
        return records

    def _tick(self) -> None:
        now = time.monotonic()
        self._began = self._began or now
        self.seconds = now - self._began

    def _begin_restart(self) -> Restart:
        settings, engine = self._settings, self._engine
        rng = np.random.default_rng([settings.seed, self._epoch, self._rank, self.restart])
        rate = self.iterations / self.seconds if self.iterations else _NOMINAL_RATE
        budget = min(settings.iterations or math.inf, (settings.time_limit or math.inf) * rate)
        restart = next_restart(self.progress, budget / engine.instance.num_customers, self.pool.elites, rng)
        if self._is_thesis:
            restart = Restart(
                min(1, self.progress + (1 if self._ranks == 1 else 0.25)),
                1e-30,
                1e-30,
                self.pool.elites[0] if self.pool.elites else None,
            )
        routes = restart.parent.routes if restart.parent else self._start or engine.savings
        few = (
            engine.instance.stations
            if len(engine.instance.stations) <= 12 and not self._is_thesis and not restart.parent
            else ()
        )
        engine.begin(routes, [s for s in few if rng.random() < 0.6], rng)
        self._under_way, self._first_progress, self._first_iteration = restart, self.progress, self.iterations
        parent_rank = restart.parent.rank if restart.parent else -1
        self._row = RestartRow(self._rank, self.restart, parent_rank, engine.current_cost, math.inf, 0)
        self._tick()
        self._sample()
        return restart

    def _end_restart(self) -> Elite | None:
        elite = self._engine.best(self._rank, self.restart)
        if elite:
            self.pool.add(elite)
            self._best = min(self._best or elite, elite, key=lambda other: other.cost)
        self._records.restarts.append(self._restart_row())
        self._records.weights.append(WeightsRow(self._rank, self.iterations, self.seconds, self.weights))
        self._under_way = None
        self.restart += 1
        return elite

    def _restart_row(self) -> RestartRow:
        return self._row._replace(
            best_cost=self._engine.best_cost, iterations=self.iterations - self._first_iteration
        )

    def _sample(self) -> None:
        engine = self._engine
        self._records.trajectory.append(
            TrajectoryRow(
                self._rank, self.restart, self.iterations, self.seconds, engine.current_cost, engine.best_cost
            )
        )


def compile_kernels(preset: str) -> None:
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
    engine = Engine(instance, preset_params(preset))
    engine.begin([], (), np.random.default_rng(0))
    engine.advance(1, 0.0)
    engine.best(0, 0)
