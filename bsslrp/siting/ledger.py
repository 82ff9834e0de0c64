"""Each day's best plans, by the assets that they use. A plan serves every choice that holds its assets."""

import math
from collections import Counter

import numpy as np

from bsslrp.siting.assets import Assets
from bsslrp.siting.days import DayPlan, Days, assets_of


def _rank(plan: DayPlan) -> tuple[float, int]:
    """Ties go to the earlier job, so that the order in which results arrive does not matter."""
    return plan.cost, plan.job


class Ledger:
    def __init__(self, days: Days) -> None:
        self.days = days
        self.failures: Counter[int] = Counter()  # by day: the jobs that found no plan
        self._failed: list[dict[Assets, float]] = [{} for _ in days.all]  # the greatest effort in vain
        self._plans: list[list[DayPlan]] = [[] for _ in days.all]  # the cheapest first

    def add(self, plan: DayPlan) -> None:
        """Keep a plan, unless another is as cheap with no other assets."""
        plans = self._plans[plan.day]
        if not any(other.assets <= plan.assets and _rank(other) <= _rank(plan) for other in plans):
            plans[:] = [
                other for other in plans if _rank(other) < _rank(plan) or not plan.assets <= other.assets
            ]
            plans.append(plan)
            plans.sort(key=_rank)

    def add_failure(self, day: int, assets: Assets, effort: float) -> None:
        self._failed[day][assets] = max(effort, self._failed[day].get(assets, 0.0))

    def has_failed(self, day: int, assets: Assets, effort: float) -> bool:
        """Whether as much effort has found no plan with these assets, or with more."""
        return any(assets <= other and effort <= spent for other, spent in self._failed[day].items())

    def best(self, day: int, assets: Assets) -> DayPlan | None:
        return next((plan for plan in self._plans[day] if plan.assets <= assets), None)

    def cost(self, day: int, assets: Assets) -> float:
        plan = self.best(day, assets)
        return plan.cost if plan else math.inf

    def costs(self, assets: Assets) -> list[float]:
        return [self.cost(day, assets) for day in self.days.all]

    def plans(self, assets: Assets) -> list[DayPlan]:
        """For the days that have one."""
        return [plan for day in self.days.all if (plan := self.best(day, assets))]

    def used(self, assets: Assets) -> Assets:
        return assets_of(self.plans(assets))

    def total(self, assets: Assets) -> float:
        """Infinite while some day has no plan."""
        return self.days.assets.price(assets) + math.fsum(self.costs(assets))

    def by_hardness(self, rng: np.random.Generator) -> list[int]:
        """The days on which most jobs have failed come first, and the others in random order.

        Where vehicles are owned, the heaviest day leads the others, since it may decide their number.
        """
        days = rng.permutation(self.days.all).tolist()
        if self.days.assets.owned_kinds:
            days.sort(key=lambda day: self.days.loads[day] < max(self.days.loads))
        return sorted(days, key=lambda day: -self.failures[day])
