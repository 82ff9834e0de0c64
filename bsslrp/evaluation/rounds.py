"""Search the days, round by round. Every rank knows every day, and searches its share of them alone."""

import math
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bsslrp.evaluation.day import DayTrial, Question
from bsslrp.evaluation.verdicts import Evaluation, evaluation_of
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Route, StatedRoute
from bsslrp.parallel import signals
from bsslrp.parallel.warmup import warm_up
from bsslrp.parallel.world import World
from bsslrp.search.params import EVALUATING_SPEED, FAIR_EFFORT
from bsslrp.search.settings import Settings
from bsslrp.siting.jobs import Anneal, Job, Workshop
from bsslrp.storage.start import usable_routes

# Each round's share of what is left of the budget. One anneal often misses a day's fewest vehicles, so the
# days that fail get two of each kind.
_ROUNDS = (
    *((Question.ALL, 0.3), (Question.MOST, 0.25), (Question.EXTRA, 0.3)),
    *((Question.MOST, 0.5), (Question.EXTRA, 1.0)),
)


class _Found(NamedTuple):
    trial: int
    routes: Sequence[Route] | None
    is_fair: bool


@dataclass(frozen=True)
class Task:
    """What every rank must know of an evaluation."""

    instance: Instance  # frozen
    routes: Sequence[Route | StatedRoute]  # of the plan, in case some of its days are among the instance's
    settings: Settings

    def run(self, world: World, tell: Callable[[str], None] = lambda _: None) -> Evaluation:
        """All ranks must call this, and get the same result."""
        instance = self.instance
        trials = [DayTrial(instance, day) for day in instance.calendar if len(instance.orders(day)[0])]
        for trial in trials:
            trial.offer(route for route in self.routes if route.day == trial.day.id)
        rounds = _Rounds(world, self.settings, trials)
        for question, share in _ROUNDS:
            if rounds.search(question, [trial for trial in trials if trial.is_open(question)], share):
                unserved = [len(trial.unserved) for trial in trials]
                failing = f"failing days {sum(map(bool, unserved))}, unserved orders {sum(unserved)}"
                tell(f"{1 - rounds.left:4.0%}  {failing}")
        # If no day needs the rest of the budget, it makes the routes cheaper.
        rounds.search(Question.ALL, [trial for trial in trials if not trial.unserved], 1.0)
        return evaluation_of(instance, trials, is_stopped=rounds.is_stopped)


class _Rounds:
    def __init__(self, world: World, settings: Settings, trials: Sequence[DayTrial]) -> None:
        self._world, self._settings, self._trials = world, settings, trials
        self.left = 1.0  # of the budget
        self._round = 0
        self.is_stopped = False

    def search(self, question: Question, trials: Sequence[DayTrial], share: float) -> bool:
        """False if there was nothing to do. Spare ranks search a day again, with other seeds."""
        world, budget = self._world, share * self.left
        if not trials or budget <= 0 or self.is_stopped:
            return False
        self.left, self._round = self.left - budget, self._round + 1
        largest = sorted(trials, key=lambda trial: -trial.instance.num_customers)
        places = range(world.rank, max(world.size, len(trials)), world.size)
        own = [largest[place % len(trials)] for place in places]
        instances = [trial.instance_for(question) for trial in own]
        # Compiling is no part of the time limit.
        self.is_stopped = not warm_up(world, instances[0] or own[0].instance, self._settings)
        if not self.is_stopped:
            found = self._search_own(question, own, instances, budget)
            for results, is_stopped in world.allgather((found, signals.stop_requested())):
                self.is_stopped |= is_stopped
                for at, routes, is_fair in results:
                    if is_fair and not is_stopped:
                        self._trials[at].answered.add(question)
                    if routes is not None:
                        self._trials[at].take(question, routes)
        return True

    def _search_own(
        self,
        question: Question,
        trials: Sequence[DayTrial],
        instances: Sequence[Instance | None],
        budget: float,
    ) -> list[_Found]:
        """Each day gets a part of the budget in proportion to its orders."""
        limits, found = self._settings, []
        deadline = time.monotonic() + budget * (limits.time_limit or math.inf)
        orders = waiting = sum(trial.instance.num_customers for trial in trials)
        for trial, instance in zip(trials, instances, strict=True):
            own = trial.instance.num_customers
            seconds, waiting = (deadline - time.monotonic()) * own / waiting, waiting - own
            if instance is not None and not signals.stop_requested():
                seed = (limits.seed, self._round, self._world.rank)
                iterations = math.ceil((limits.iterations or sys.maxsize) * budget * own / orders)
                shop = Workshop.of(instance, limits, self._world.rank, seed)
                routes, done = _anneal(shop, trial.start_for(question), iterations, seconds)
                found.append(_Found(self._trials.index(trial), routes, done >= FAIR_EFFORT * own))
        return found


def _anneal(
    shop: Workshop, start: Sequence[Route], iterations: int, seconds: float
) -> tuple[Sequence[Route] | None, int]:
    """The routes and iterations of a job, as the contest makes it for a tight fleet in a short time."""
    instance = shop.days.instance
    job = Job(
        days=[0],
        built=frozenset(),
        iterations=iterations,
        effort=max(1.0, min(iterations, seconds * EVALUATING_SPEED) / instance.num_customers),
        hot=shop.schedule.hot,
        start=[routes] if (routes := usable_routes(instance, start)) else (),
    )
    anneal = Anneal(shop, job, seconds)
    while anneal.share < 1 and not signals.stop_requested():
        anneal.advance()
    result = anneal.result()
    plan = shop.days.joined(result.plans, 0, 0).checked(instance) if result.plans else None
    return plan.routes if plan else None, result.iterations
