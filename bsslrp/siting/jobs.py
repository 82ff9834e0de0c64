"""One anneal of one day or of a few. Its result depends on the job alone, so any rank may take it."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.compiler.jit import Variant
from bsslrp.search.cooling import Cooling
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.problem import has_reloads
from bsslrp.search.engine import Engine, variant_for
from bsslrp.search.params import COOLING_STEPS, MOST_HASTE, SOFT_SHARE, Params, Schedule, tuning
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart, melting
from bsslrp.siting.assets import Assets, stations_of
from bsslrp.siting.days import DayPlan, Days
from bsslrp.siting.part import Part


@dataclass(frozen=True, kw_only=True)
class Job:
    days: Sequence[int]
    built: Assets  # free to use
    iterations: int
    effort: float  # its iterations for each order, as far as the budget is likely to allow
    hot: float  # the first temperature, if the effort can afford it
    for_sale: Assets = frozenset()  # to be had at their price
    scale: float = 1.0  # on the days' weights, where they stand for all days
    start: Sequence[
        Sequence[IndexedRoute]
    ] = ()  # by day; it may break any rule. Without one, the savings routes
    parent_rank: int = -1  # who found the start
    is_strict: bool = False  # faults are all but forbidden
    is_hurried: bool = False  # the time will hardly do for more than building routes
    is_needed: bool = False  # it is done even when its time is up
    number: int = 0
    weights: Mapping[str, float] = field(default_factory=dict)  # the adaptive ones, as learnt so far


@dataclass(frozen=True)
class Result:
    number: int
    rank: int
    plans: Sequence[DayPlan]  # one for each day, or none
    iterations: int
    weights: Mapping[str, float]


@dataclass(frozen=True)
class Workshop:
    """What the jobs of one rank have in common."""

    days: Days
    params: Params
    schedule: Schedule
    variant: Variant
    seed: Sequence[int]
    rank: int

    @classmethod
    def of(cls, instance: Instance, settings: Settings, rank: int, seed: Sequence[int]) -> "Workshop":
        days = Days(instance)
        params, schedule = tuning(settings, instance.rules)
        return cls(days, params, schedule, variant_for(Layout(instance), False), seed, rank)


class Anneal:
    """A job under way. It ends after its iterations, or after so many seconds, setting up included."""

    def __init__(self, shop: Workshop, job: Job, seconds: float) -> None:
        self.job, self._shop = job, shop
        self._deadline = time.monotonic() + seconds
        part = self._part = Part(shop.days, job.days, job.built, job.for_sale, job.scale)
        start = part.routes_in(job.start)
        params, schedule = shop.params, shop.schedule
        engine = self._engine = Engine(
            part.instance, params, schedule.without, known=start, variant=shop.variant
        )
        engine.take_weights(job.weights)
        engine.hasten_penalties(MOST_HASTE)
        rng = np.random.default_rng([*shop.seed, job.number])
        if job.is_hurried and not start:
            engine.build_by_insertion(rng)
        survey = engine.survey
        # Soft penalties save vehicles unaided, unless reloads put the bound on their number far too low.
        needs_help = job.is_strict or has_reloads(engine.problem)
        lowers_fleet = needs_help and not stations_of(job.for_sale) and survey.vehicles_dominate
        restart = Restart(
            routes=survey.routes,
            end=1.0,
            hot=job.hot * melting(job.effort),
            is_strict=job.is_strict,
            fleet_goal=survey.fewest_routes if lowers_fleet else (),
        )
        engine.begin(restart, rng, mends=True)
        self._cooling = Cooling(engine, restart, shop.schedule)
        self._strict_from = 1.0 if job.is_strict else SOFT_SHARE
        self._stride = job.effort * shop.days.orders(job.days) / COOLING_STEPS
        self._began = time.monotonic()

    @property
    def share(self) -> float:
        """How much of the job is done."""
        now, done = time.monotonic(), self._engine.iterations
        if done >= self.job.iterations or (now >= self._deadline and done > 0):
            return 1.0
        by_time = (now - self._began) / (self._deadline - self._began) if now < self._deadline else 1.0
        return min(max(by_time, done / self.job.iterations), math.nextafter(1, 0))

    def advance(self) -> None:
        """Search briefly."""
        share = self.share
        if share > self._strict_from:
            self._engine.turn_strict()
            self._strict_from = 1.0
        self._cooling.cool(share)
        self._engine.advance(
            min(self.job.iterations - self._engine.iterations, self._stride), self.job.iterations
        )

    def result(self) -> Result:
        engine, job, rank = self._engine, self.job, self._shop.rank
        routes, plans = engine.best_routes(), []
        for at, cost in enumerate(engine.best_day_costs() if engine.has_best else ()):
            own = [route for route in routes if route.day == at]
            if self._shop.days.assets.owned_kinds:  # the choice pays for them, and not the day
                cost = max(0.0, cost - sum(engine.layout.purchase[at, route.vehicle] for route in own))
            plan = self._shop.days.plan_of(
                job.days[at], [*map(self._part.route_out, own)], cost / job.scale, rank
            )
            plans.append(replace(plan, job=job.number))
        return Result(job.number, rank, plans, engine.iterations, engine.weights)
