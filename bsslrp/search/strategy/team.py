"""Whether ranks make restarts around a pool or anneal in crews, and how a crew divides the orders."""

import math

import numpy as np

from bsslrp.search.compiler.bundle import Floats, Ints
from bsslrp.search.core.layout import Layout
from bsslrp.search.params import CREW_BUDGET, MOST_CREW, SOLO_BUDGET
from bsslrp.search.strategy.survey import Survey


def fills_pool(survey: Survey, iterations: float, ranks: int, least_budget: float) -> bool:
    """Whether ranks of so many iterations should. It does not depend on their hosts, so all of them agree."""
    units = iterations / survey.unit
    return units * ranks >= least_budget and (units >= SOLO_BUDGET or _largest_crew(survey) == 1)


def crew_of(survey: Survey, iterations: float, rank: int, ranks: int) -> range:
    """The ranks of a host join up until they have the budget for a good anneal."""
    needed = max(1.0, CREW_BUDGET * survey.unit / iterations)
    count = max(int(ranks / needed), math.ceil(ranks / _largest_crew(survey)))
    number = rank * count // ranks
    return range(math.ceil(number * ranks / count), math.ceil((number + 1) * ranks / count))


def _largest_crew(survey: Survey) -> int:
    """Doing with a vehicle less is a matter of luck, so there each rank has its own try."""
    return 1 if survey.vehicles_dominate else MOST_CREW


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
