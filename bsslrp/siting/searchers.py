"""The search over many days, with the face that the loop of a rank expects of a `Searcher`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.core.layout import equal_days
from bsslrp.search.evidence import Evidence
from bsslrp.search.records import Records
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite, ElitePool
from bsslrp.search.strategy.operators import Operator, Operators
from bsslrp.siting.assets import stations_of
from bsslrp.siting.budget import Budget
from bsslrp.siting.contest import Contest
from bsslrp.siting.days import assets_of
from bsslrp.siting.dispatch import Dispatcher, Helper
from bsslrp.siting.jobs import Job, Result, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.log import Log
from bsslrp.siting.rounds import Step
from bsslrp.siting.turns import Turns

_SAMPLE_SECONDS = 0.2


def needs_contest(instance: Instance) -> bool:
    """Where days differ, a change of stations takes longer to judge than a trial within an anneal lasts."""
    return len(equal_days(instance)) > 1


class HelpingSearcher:
    """It keeps nothing: the leader has all the plans and records, and ends the search."""

    between_restarts = False
    best, best_cost, over_budget, evidence = None, math.inf, None, Evidence()
    iterations, progress, restart = 0, 0.0, 0

    def __init__(self, shop: Workshop) -> None:
        self.pool = ElitePool()
        self.done = False
        self.role = Helper(shop)

    def step(self) -> None:
        self.done = self.role.is_dismissed
        if not self.done:
            self.role.work()

    def stop(self) -> None:
        self.done = True

    def take_records(self) -> Records:
        return Records()


class LeadingSearcher:
    """Without a time limit the result depends on the seed and on the iterations of all ranks together."""

    between_restarts = False

    def __init__(
        self,
        shop: Workshop,
        settings: Settings,
        ranks: Sequence[int],
        *,
        first_restart: int = 0,
        past_iterations: int = 0,
        start: Sequence[IndexedRoute] | None = None,
        weights: Mapping[str, float] | None = None,
        operators: Mapping[str, Operator] | None = None,
    ) -> None:
        self.pool = ElitePool()  # what it holds at the first step is built on
        self.done = False
        self.role = Dispatcher(shop, ranks)
        self._shop, self._start, self._until_settled = shop, start or (), settings.until_settled
        self._ledger, self._budget = Ledger(shop.days), Budget(settings, len(ranks), past_iterations)
        self._operators = Operators(operators or {}, weights or {})
        self._log = Log(shop.rank, first_restart)
        turns = Turns(self._operators, self._ledger, self._log)
        self._contest = Contest(shop, self._ledger, self._budget, turns)
        self._weights = dict(weights or {})
        self._steps: Step[None] | None = None
        self._round: dict[int, Job] = {}
        self._results: list[Result] = []
        self._next_job, self._next_sample = 0, 0.0
        self._best: Elite | None = None
        self._cost = math.inf  # of the choice, even if it exceeds the limits

    @property
    def restart(self) -> int:
        return self._log.restart

    @property
    def iterations(self) -> int:
        return self._budget.iterations

    @property
    def progress(self) -> float:
        return self._budget.progress

    @property
    def best_cost(self) -> float:
        return math.inf if self.over_budget is not None else self._cost

    @property
    def best(self) -> Elite | None:
        if math.isinf(self.best_cost):
            return None
        if self._best is None or not math.isclose(self._best.cost, self._cost, rel_tol=1e-12):
            plans = self._ledger.plans(self._contest.choice)
            self._best = self._shop.days.joined(plans, self._shop.rank, self.restart)
        return self._best

    @property
    def over_budget(self) -> frozenset[int] | None:
        choice = self._contest.choice
        return (
            stations_of(choice)
            if math.isfinite(self._cost) and any(self._shop.days.assets.excess(choice))
            else None
        )

    @property
    def evidence(self) -> Evidence:
        return self._contest.evidence

    def step(self) -> Elite | None:
        if self._steps is None:
            self._begin()
        self._file(self.role.work())
        if not self.role.is_busy:
            self._next_round()
        elif self._budget.seconds >= self._next_sample:
            self._sample()
        return self.best if self.done else None

    def stop(self) -> Elite | None:
        self._file(self.role.collect(self.role.queue.cut_short()))
        self._sample()
        self.done = True
        return self.best

    def take_records(self) -> Records:
        self._sample()
        records, self._log.records = self._log.records, Records()
        return records

    def _begin(self) -> None:
        self._budget.start()
        days = self._shop.days
        for elite in reversed(self.pool.elites):
            plans = days.split(elite)
            self._contest.choice = assets_of(plans)
            for plan in plans:
                self._ledger.add(plan)
        self._steps = self._contest.run(self._start, self._until_settled)
        self._next_round()

    def _file(self, results: Sequence[Result]) -> None:
        for result in results:
            job = self._round[result.number]
            self._results.append(result)
            self._budget.iterations += result.iterations
            self._log.add(job, result)
            for plan in result.plans:
                self._ledger.add(plan)

    def _next_round(self) -> None:
        assert self._steps is not None
        results = sorted(self._results, key=lambda result: result.number)
        self._learn(results)
        try:
            jobs, share = self._steps.send(results) if self._round else next(self._steps)
        except StopIteration:
            self.done = True
            self.role.dismiss()
        self._sample()
        if not self.done:
            self._log.end_restart()
            numbered = enumerate(self._budget.shortened(jobs, share), self._next_job)
            self._round = {at: replace(job, number=at, weights=self._weights) for at, job in numbered}
            self._results, self._next_job = [], self._next_job + len(jobs)
            self.role.assign(list(self._round.values()), share * self._budget.seconds_left)

    def _learn(self, results: Sequence[Result]) -> None:
        """The next round begins with the mean of this one's adaptive weights."""
        for result in results:
            job = self._round[result.number]
            if result.iterations and not result.plans and len(job.days) == 1:
                self._ledger.failures[job.days[0]] += 1
        learnt = [result.weights for result in results if result.iterations]
        names = dict.fromkeys(name for weights in learnt for name in weights)  # they may differ by day
        self._weights = self._weights | {
            name: fmean(weights[name] for weights in learnt if name in weights) for name in names
        }

    def _sample(self) -> None:
        self._next_sample = self._budget.seconds + _SAMPLE_SECONDS
        self._cost = self._ledger.total(self._ledger.used(self._contest.choice))
        self._log.sample(
            self._budget.seconds, self._cost, self.best_cost, self._weights | self._operators.weights
        )
