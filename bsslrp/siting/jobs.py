"""One anneal of one day or of a few. Its result depends on the job alone, so any rank may take it."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.search.compiler.jit import Variant
from bsslrp.search.cooling import Cooling
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.problem import has_reloads
from bsslrp.search.engine import Engine, variant_for
from bsslrp.search.params import COOLING_STEPS, SOFT_SHARE, Params, Schedule, tuning
from bsslrp.search.penalties import haste
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.restarts import Restart, melting
from bsslrp.siting.days import DayPlan, Days, Stations


@dataclass(frozen=True, kw_only=True)
class Job:
    days: Sequence[int]
    built: Stations  # free to use
    iterations: int
    effort: float  # its iterations for each order, as far as the budget is likely to allow
    hot: float  # the first temperature, if the effort can afford it
    for_sale: Stations = frozenset()  # to be had at their price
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
        params, schedule = tuning(settings)
        return cls(days, params, schedule, variant_for(Layout(instance), False), seed, rank)


class Anneal:
    """A job under way. It ends after its iterations, or after so many seconds, setting up included."""

    def __init__(self, shop: Workshop, job: Job, seconds: float) -> None:
        self.job, self._shop = job, shop
        self._deadline = time.monotonic() + seconds
        part, self._sites = shop.days.part(job.days, job.built, job.for_sale, job.scale)
        start = self._start_in_part()
        params, schedule = shop.params, shop.schedule
        engine = self._engine = Engine(part, params, schedule.without, known=start, variant=shop.variant)
        engine.take_weights(job.weights)
        engine.hasten_penalties(haste(job.effort, ranks=1))
        rng = np.random.default_rng([*shop.seed, job.number])
        if job.is_hurried and not start:
            engine.build_by_insertion(rng)
        survey = engine.survey
        # Soft penalties save vehicles unaided, unless reloads put the bound on their number far too low.
        needs_help = job.is_strict or has_reloads(engine.problem)
        lowers_fleet = needs_help and not job.for_sale and survey.vehicles_dominate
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

    def _start_in_part(self) -> list[IndexedRoute]:
        """Stops that the part lacks are left out."""
        index = {site: at for at, site in enumerate(self._sites.tolist())} | {RELOAD: RELOAD}
        return [
            IndexedRoute([index[site] for site in route.sites if site in index], route.vehicle, day)
            for day, routes in enumerate(self.job.start)
            for route in routes
        ]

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
            self._engine.set_penalties(is_strict=True)
            self._strict_from = 1.0
        self._cooling.cool(share)
        self._engine.advance(
            min(self.job.iterations - self._engine.iterations, self._stride), self.job.iterations
        )

    def result(self) -> Result:
        engine, days, job = self._engine, self._shop.days, self.job
        whole = dict(enumerate(self._sites.tolist())) | {RELOAD: RELOAD}
        routes = [
            route._replace(sites=[whole[site] for site in route.sites]) for route in engine.best_routes()
        ]
        costs = zip(job.days, engine.best_day_costs(), strict=True) if engine.has_best else ()
        plans = [
            days.plan_of(
                day, [route for route in routes if route.day == at], cost / job.scale, self._shop.rank
            )
            for at, (day, cost) in enumerate(costs)
        ]
        plans = [replace(plan, job=job.number) for plan in plans]
        return Result(job.number, self._shop.rank, plans, engine.iterations, engine.weights)
