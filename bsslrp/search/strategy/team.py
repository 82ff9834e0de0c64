"""How ranks form crews, and how a crew divides the customers."""

import math
from typing import NamedTuple

import numpy as np

from bsslrp.search.compiler.bundle import Floats, Ints
from bsslrp.search.core.layout import Layout
from bsslrp.search.params import CREW_BUDGET, LEAST_REGION, MOST_CREW, ROUND_EFFORT, ROUND_LIMITS, SOLO_BUDGET
from bsslrp.search.strategy.survey import Survey


class Crew(NamedTuple):
    """The ranks that anneal one plan together. It may be a single one."""

    ranks: range
    num_crews: int
    round: float  # iterations between two exchanges

    @property
    def leader(self) -> int:
        return self.ranks[0]


def crew_of(rank: int, ranks: int, iterations: float, survey: Survey, least_budget: float) -> Crew:
    """Ranks of so many iterations join up until they have the budget for a good anneal."""
    orders = len(survey.layout.orders)
    # Doing with a vehicle less is a matter of luck, so there each rank has its own try.
    most = 1 if survey.vehicles_dominate else min(MOST_CREW, orders // LEAST_REGION)
    budget = iterations / survey.unit
    is_enough = budget >= SOLO_BUDGET and budget * ranks >= least_budget
    needed = 1.0 if is_enough else max(1.0, CREW_BUDGET / budget)
    count = max(int(ranks / needed), math.ceil(ranks / max(1, most)))
    number = rank * count // ranks
    mates = range(math.ceil(number * ranks / count), math.ceil((number + 1) * ranks / count))
    # The more that a crew changes between two exchanges, the more of its changes clash.
    length = np.clip(ROUND_EFFORT * orders // len(mates), *ROUND_LIMITS)
    return Crew(mates, count, float(length) if len(mates) > 1 else math.inf)


def regions(layout: Layout, orders: Ints, count: int) -> list[Ints]:
    """Equal shares of the orders, cut across the longest extent, again and again."""
    if count == 1 or len(orders) < count:
        return [orders] * count

    def apart(site: int) -> Floats:
        distances = layout.distances(site, orders)
        return np.where(np.isfinite(distances), distances, 0.0)

    from_one_end = apart(orders[apart(orders[0]).argmax()])
    along = from_one_end - apart(orders[from_one_end.argmax()])
    ordered, half = orders[np.argsort(along, kind="stable")], count // 2
    cut = len(orders) * half // count
    return regions(layout, ordered[:cut], half) + regions(layout, ordered[cut:], count - half)
