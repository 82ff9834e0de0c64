"""Each day's best plans, by the stations that they use. A plan serves every set that holds its stations."""

import math
from collections import Counter

import numpy as np

from bsslrp.siting.days import DayPlan, Days, Stations


def _rank(plan: DayPlan) -> tuple[float, int]:
    """Ties go to the earlier job, so that the order in which results arrive does not matter."""
    return plan.cost, plan.job


class Ledger:
    def __init__(self, days: Days) -> None:
        self.days = days
        self.failures: Counter[int] = Counter()  # by day: the jobs that found no plan
        self._plans: list[list[DayPlan]] = [[] for _ in days.all]  # the cheapest first

    def add(self, plan: DayPlan) -> None:
        """Keep a plan, unless another is as cheap with no other stations."""
        plans = self._plans[plan.day]
        if not any(other.stations <= plan.stations and _rank(other) <= _rank(plan) for other in plans):
            plans[:] = [
                other for other in plans if _rank(other) < _rank(plan) or not plan.stations <= other.stations
            ]
            plans.append(plan)
            plans.sort(key=_rank)

    def best(self, day: int, stations: Stations) -> DayPlan | None:
        return next((plan for plan in self._plans[day] if plan.stations <= stations), None)

    def cost(self, day: int, stations: Stations) -> float:
        plan = self.best(day, stations)
        return plan.cost if plan else math.inf

    def costs(self, stations: Stations) -> list[float]:
        return [self.cost(day, stations) for day in self.days.all]

    def plans(self, stations: Stations) -> list[DayPlan]:
        """For the days that have one."""
        return [plan for day in self.days.all if (plan := self.best(day, stations))]

    def used(self, stations: Stations) -> Stations:
        return frozenset().union(*(plan.stations for plan in self.plans(stations)))

    def total(self, stations: Stations) -> float:
        """Infinite while some day has no plan."""
        return self.days.price(stations) + math.fsum(self.costs(stations))

    def by_hardness(self, rng: np.random.Generator) -> list[int]:
        """The days on which most jobs have failed come first, and the others in random order."""
        return sorted(rng.permutation(self.days.all).tolist(), key=lambda day: -self.failures[day])
