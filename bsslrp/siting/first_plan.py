"""A first choice of assets, and a first plan for every day."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsslrp.model.plan import IndexedRoute
from bsslrp.search.params import (
    FIRST_EFFORT,
    FIRST_PROPOSALS,
    PROPOSAL_EFFORT,
    PROPOSAL_SHARE,
    SCOUTING_EFFORT,
    SPARE_SHARE,
)
from bsslrp.siting.assets import Assets
from bsslrp.siting.budget import Budget
from bsslrp.siting.days import assets_of
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rivals import proposed_sets
from bsslrp.siting.rounds import Round, Step


def first_plan(
    shop: Workshop,
    ledger: Ledger,
    budget: Budget,
    rng: np.random.Generator,
    choice: Assets,
    start: Sequence[IndexedRoute],
) -> Step[Assets]:
    """The set may exceed the limits, and some day lacks a plan only if the budget has run out."""
    days = shop.days
    if start:
        choice |= days.assets.used_by(start)
    elif ledger.plans(choice):  # of a run that is resumed
        return choice
    elif days.assets.all:
        offers = [days.assets.all] * budget.free_copies
        # Planning every day on a set that is not allowed costs more than a few further proposals.
        for _ in range(FIRST_PROPOSALS):
            sets = yield from proposed_sets(
                shop, ledger, rng, choice, offers, PROPOSAL_EFFORT, PROPOSAL_SHARE
            )
            choice = sets[0] if sets else choice
            if not any(days.assets.excess(choice)):
                break
    choice = yield from _plan_days(shop, ledger, budget, ledger.by_hardness(rng), choice, days.by_day(start))
    return ledger.used(choice)


def _plan_days(
    shop: Workshop,
    ledger: Ledger,
    budget: Budget,
    waiting: list[int],
    choice: Assets,
    starts: list[list[IndexedRoute]],
) -> Step[Assets]:
    """A day may buy vehicles, and stations if it fails, which serve later days too. So rounds begin small."""
    days, size, effort = shop.days, 2, FIRST_EFFORT
    spare = SPARE_SHARE * len(waiting)

    def job(day: int) -> Job:
        affordable = budget.iterations_left / days.orders(waiting)
        is_short = affordable < SCOUTING_EFFORT  # too short to come back from broken rules
        return Job(
            days=[day],
            built=choice,
            for_sale=days.assets.vehicles - choice,
            iterations=math.ceil(effort * days.orders([day])),
            effort=min(effort, affordable),
            hot=shop.schedule.hot,
            start=[starts[day]] if starts[day] else (),
            is_strict=is_short,
            is_hurried=is_short and math.isfinite(budget.seconds_left),
            is_needed=True,
        )

    while waiting:
        batch = waiting[:size]
        results = yield Round([job(day) for day in batch], len(batch) / (len(waiting) + spare))
        choice = choice.union(*(assets_of(result.plans) for result in results))
        failed = [day for day in batch if not ledger.best(day, choice)]
        waiting, size = failed + waiting[size:], max(2, size // 2) if failed else 2 * size
        if failed:
            repair = replace(job(failed[0]), for_sale=days.assets.all - choice, start=(), is_strict=True)
            (result,) = yield Round([repair], 1 / (len(waiting) + spare))
            if result.plans:
                choice, waiting = choice | result.plans[0].assets, waiting[1:]
            elif budget.progress >= 1:
                break
            else:
                effort *= 2
    return choice
