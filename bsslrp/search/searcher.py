"""One rank's search: a series of restarts, advanced a short batch at a time."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.cooling import Cooling
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.problem import has_kinds
from bsslrp.search.crew.host import Connect
from bsslrp.search.engine import Engine, compile_variant, variant_for
from bsslrp.search.evidence import Evidence
from bsslrp.search.methods import NAMES
from bsslrp.search.params import BATCH_SECONDS, FAIR_EFFORT, WARM, tuning
from bsslrp.search.penalties import haste
from bsslrp.search.records import MovesRow, OperatorRow, Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite, ElitePool
from bsslrp.search.strategy.operators import BUILT_IN, Operator, Operators
from bsslrp.search.strategy.restarts import Restart, Situation, default_restart, probe, thesis_restart
from bsslrp.search.teamwork import Teamwork


class Searcher:
    """Signals, files and other ranks are the caller's business, between calls of `step`.

    Ranks can form crews if `connect` gives them shared memory. All must be made before any of them steps.
    Without a time limit, the result depends only on the seed, the rank, the epoch (how often the run was
    resumed) and what `pool` holds when each restart begins. `start` may be partial or infeasible.
    `known` is the evidence of earlier searches, whose trials need not be repeated.
    `changes` sets any field of `Params` or `Schedule`, for experiments.
    """

    role = None  # unlike the ranks of a contest, it exchanges no letters

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        *,
        rank: int = 0,
        ranks: int = 1,
        epoch: int = 0,
        first_restart: int = 0,
        start: Sequence[IndexedRoute] | None = None,
        weights: Mapping[str, float] | None = None,
        operators: Mapping[str, Operator] | None = None,
        known: Evidence | None = None,
        connect: Connect | None = None,
        changes: Mapping[str, Any] | None = None,
    ) -> None:
        settings.require_supported(instance)
        require_usable(operators or {}, settings)
        self.pool = ElitePool()
        self.restart = first_restart  # the number of the one under way, or of the next
        self.done = False
        self.seconds = 0.0
        self.evidence = Evidence()
        self._known = known or Evidence()
        self._settings, self._rank, self._epoch = settings, rank, epoch
        params, self._schedule = tuning(settings, instance.rules, **changes or {})
        self._engine = Engine(instance, params, self._schedule.without)
        self._engine.take_weights(weights or {})
        self._start = self._engine.layout.itineraries(start) if start else None
        self._operators = Operators(operators or {}, weights or {})
        self._over_budget: tuple[float, frozenset[int]] | None = None  # of the least fined plan
        self._records = Records()
        self._best: Elite | None = None
        self._began: float | None = None
        self._under_way: Restart | None = None
        self._first_progress, self._first_iteration, self._start_cost = 0.0, 0, math.inf
        self._next_sample = 0.0
        self._team = Teamwork(self._engine, settings, ranks, connect)
        self._probed: Elite | None = None  # the probe's plan, until the next restart
        self._set_up = 0.0  # the second at which the restart under way was ready to search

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

    @property
    def over_budget(self) -> frozenset[int] | None:
        """The stations of the plan that came closest, if only the budget or their number stood in its way."""
        self._note_overspending()
        return self._over_budget[1] if self._over_budget else None

    def _note_overspending(self) -> None:
        found = self._engine.over_budget
        if found and (self._over_budget is None or found[0] < self._over_budget[0]):
            self._over_budget = found

    def step(self) -> Elite | None:
        """Search for a moment, up to the end of a restart at most. If one ends, return its best plan."""
        if self.done:
            return None
        self._read_clock()
        until = self.seconds + BATCH_SECONDS
        restart = self._under_way or self._begin_restart()
        last = self._last_iteration(restart)
        while not self._is_over(restart) and self.seconds < until:
            self._advance(restart, last)
            if self._engine.is_waiting:
                break
        if self._is_over(restart):
            self.done = self.progress >= 1
            self._sample()
            return self._end_restart(restart)
        if self.seconds >= self._next_sample:
            self._sample()
        return None

    def _is_over(self, restart: Restart) -> bool:
        return self.progress >= restart.end and not self._engine.is_waiting

    def _advance(self, restart: Restart, last: float) -> None:
        engine, progress = self._engine, self.progress
        if not engine.is_waiting:
            self._cooling.cool((progress - self._first_progress) / (restart.end - self._first_progress))
        if self._team.crew:
            self._team.crew.prepare(progress)
        engine.advance(last - engine.iterations, last)
        self._read_clock()

    def _last_iteration(self, restart: Restart) -> float:
        """The first with which `progress` reaches the restart's end, rounding and all."""
        if (limit := self._settings.iterations) is None:
            return math.inf
        last = math.floor(restart.end * limit)
        return last + (last / limit < restart.end)

    def stop(self) -> Elite | None:
        """End the search early, and with it the restart under way."""
        self.done = True
        return self._end_restart(self._under_way) if self._under_way else None

    def take_records(self) -> Records:
        records, self._records = self._records, Records()
        if self._under_way:
            self._record(self._under_way, records)
        return records

    def _read_clock(self) -> None:
        now = time.monotonic()
        self._began = self._began or now
        self.seconds = now - self._began

    def _begin_restart(self) -> Restart:
        engine, self._first_progress, self._first_iteration = self._engine, self.progress, self.iterations
        rng = np.random.default_rng([self._settings.seed, self._epoch, self._rank, self.restart])
        is_probe = self._team.must_probe
        restart = probe(engine.survey, self._start, self.pool.elites) if is_probe else self._next_restart(rng)
        # Left to the search, the faults of a fresh start would go to a vehicle that needs no stations.
        has_choice = has_kinds(engine.problem) and engine.problem.has_swaps
        engine.begin(restart, rng.spawn(1)[0], self._best is None or (has_choice and not restart.parent))
        self._read_clock()
        if is_probe:  # its share begins once it has been set up
            restart = replace(restart, end=min(1.0, self.progress + restart.end))
        self._under_way, self._start_cost, self._set_up = restart, engine.current_cost, self.seconds
        self._cooling = Cooling(engine, restart, self._schedule)
        self._sample()
        return restart

    def _next_restart(self, rng: np.random.Generator) -> Restart:
        engine, team = self._engine, self._team
        iterations = team.begin_restart(self.seconds, self._schedule.least_budget)
        now = Situation(
            survey=engine.survey,
            start=self._start,
            elites=self.pool.elites,
            untried=self._untried(),
            begin_without=engine.begin_without,
            is_resumed=self._epoch > 0,
            until_settled=self._settings.until_settled,
            probed=engine.survey.routes_of(self._probed) if self._probed else None,
            has_pool=bool(team.has_pool),
            ranks=team.ranks,
            restart=self.restart,
            progress=self.progress,
            iterations=iterations,
            rng=rng,
        )
        self._start = self._probed = None
        restart = thesis_restart(now) if engine.is_thesis else default_restart(now, self._schedule)
        engine.hasten_penalties(haste((restart.end - now.progress) * now.effort))
        if restart.parent and self._operators.functions:
            return self._with_operator(restart, restart.parent, rng)
        return restart

    def _untried(self) -> list[int]:
        """The best plan's stations that are owed a trial, as the search's sites."""
        if not self.pool.elites:
            return []
        layout = self._engine.layout
        places = (self._known | self.evidence).untried(layout.instance, self.pool.elites[0])
        return [site for site in layout.candidates if layout.place[site] in places]

    def _with_operator(self, restart: Restart, parent: Elite, rng: np.random.Generator) -> Restart:
        name = self._operators.draw(rng)
        if name == BUILT_IN:
            return replace(restart, operator=name)
        routes = self._engine.layout.itineraries(self._operators.functions[name](parent, rng))
        return replace(restart, operator=name, routes=routes, on_trial=(), barred=())

    def _judge_operator(self, name: str, parent: Elite, best_before: float, is_elite: bool) -> None:
        cost = self._engine.best_cost
        self._operators.reward(name, cost, parent.cost, best_before, is_elite)
        if name != BUILT_IN:
            self._records.operators.append(OperatorRow(self._rank, self.restart, name, parent.cost, cost))

    def _end_restart(self, restart: Restart) -> Elite | None:
        elite = self._engine.best(self._rank, self.restart)
        best_before = min((plan.cost for plan in self.pool.elites), default=math.inf)
        is_probe = self._team.must_probe and not self.done  # its plan is too poor for the pool
        if is_probe:
            self._team.end_probe(self.seconds - self._set_up)
            self._probed = elite
        is_elite = elite is not None and not is_probe and self.pool.add(elite)
        if restart.operator and restart.parent:
            self._judge_operator(restart.operator, restart.parent, best_before, is_elite)
        self._note_overspending()
        self._note_trial(restart, elite, best_before)
        if elite:
            self._best = min(self._best or elite, elite, key=lambda plan: plan.cost)
        self._record(restart, self._records)
        self._team.end_restart()
        self._under_way = None
        self.restart += 1
        return None if is_probe else elite

    def _note_trial(self, restart: Restart, elite: Elite | None, best_before: float) -> None:
        """A restart is a fair trial of its stations if it was long enough, and has cooled to its end."""
        effort = (self.iterations - self._first_iteration) * self._team.size
        is_long = effort >= FAIR_EFFORT * len(self._engine.layout.orders)
        if is_long and self.progress >= restart.end and restart.hot >= WARM:
            tried = dict.fromkeys(self._engine.layout.place[list(restart.on_trial)].tolist(), best_before)
            self.evidence |= Evidence(fair={elite.stations: elite.cost} if elite else {}, tried=tried)

    def _record(self, restart: Restart, records: Records) -> None:
        """The restart's rows as it stands."""
        engine, key = self._engine, (self._rank, self.restart)
        parent_rank = restart.parent.rank if restart.parent else -1
        length = self.iterations - self._first_iteration
        records.restarts.append(RestartRow(*key, parent_rank, self._start_cost, engine.best_cost, length))
        weights = engine.weights | self._operators.weights
        records.weights.append(WeightsRow(self._rank, self.iterations, self.seconds, weights))
        if self._team.crew:
            member = self._team.crew.member
            records.moves.append(MovesRow(*key, member.offered, member.kept, member.watch.seconds))

    def _sample(self) -> None:
        self._next_sample = self.seconds + BATCH_SECONDS
        costs = self._engine.current_cost, self._engine.best_cost
        self._records.trajectory.append(
            TrajectoryRow(self._rank, self.restart, self.iterations, self.seconds, *costs)
        )


def require_usable(operators: Mapping[str, object], settings: Settings) -> None:
    if operators and settings.preset != "default":
        raise InputError(f"the preset {settings.preset} makes a single run, so it cannot use an operator")
    for name in operators:
        if name in (*NAMES, BUILT_IN, *WeightsRow._fields[:3]):
            raise InputError(f"an operator cannot be called {name!r}, which names a column of the weights")


def compile_kernels(instance: Instance, settings: Settings) -> None:
    """Compile the variant of the search that these need, or load it from the cache."""
    compile_variant(variant_for(Layout(instance), settings.preset != "default"))
