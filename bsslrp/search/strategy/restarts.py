"""How a crew's budget is cut into restarts, and what each begins from.

A restart's end depends on the budget alone, so with a budget in iterations all ranks keep in step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bsslrp.search.core.layout import Itinerary
from bsslrp.search.params import Schedule
from bsslrp.search.strategy.crossover import regional_child
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.survey import Survey

_AMPLE_BUDGET = 100.0  # beyond it, restarts grow in length as fast as in number
_LEAST_SHARE = 0.002
_POLISH_SHARE = 0.015  # of the budget, for each child after a long anneal
_PROBE_SHARE = 0.04  # for a first restart whose budget may prove to be a small one
_SOFT_ITERATIONS = 200  # per customer; a shorter anneal could end with some route still overloaded
MELTING_ITERATIONS = 300  # per customer; a shorter anneal could not undo the disorder of a hot start
_ADAPTING_ITERATIONS = 600  # per customer; in so many the penalties find their level at their usual pace
_MOST_HASTE = 20.0
FEW_CANDIDATES = 12
_FEW_CUSTOMERS = 12  # so few are as quickly searched from a random plan as from the savings
_FEW_STATIONS = 2
_THESIS_SHARE = 0.25


@dataclass(frozen=True, kw_only=True)
class Restart:
    routes: Sequence[Itinerary]  # may lack or repeat customers, and break any rule
    end: float  # as a share of the budget
    hot: float = 0.0  # the first temperature and the last
    cold: float = 0.0
    parent: Elite | None = None
    operator: str | None = None  # which of the user's operators competed for it, and won
    is_strict: bool = True  # overloading a route and missing a window are all but forbidden
    opened: Sequence[int] = ()  # stations to offer beside those in the routes
    barred: Sequence[int] = ()  # stations to do without
    fleet_goal: Sequence[int] = ()  # by day: first try to do with so few routes
    fleet_share: float = 0.0  # for at most this share of the restart

    def temperature(self, share: float) -> float:
        """After this share of the restart."""
        return float(self.hot * (self.cold / self.hot) ** share) if self.hot else 0.0

    def firmness(self, share: float, schedule: Schedule) -> float:
        """The most that an overload may cost, in usual penalties. The limit goes while repairs are easy."""
        if self.is_strict or share > schedule.soft_share:
            return math.inf
        first, last = schedule.softness
        return float(first * (last / first) ** (share / schedule.soft_share))


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What the choice of the next restart rests on."""

    survey: Survey
    start: Sequence[Itinerary] | None  # a user's plan that has not been searched yet
    elites: list[Elite]
    untried: Sequence[int]  # built stations whose rivals are still owed a trial
    is_resumed: bool
    crews: int  # a rank that searches alone counts as one
    restart: int
    progress: float
    iterations: float  # the crew's whole budget, estimated where it is given in seconds
    is_guess: bool  # no speed has been measured yet
    rng: np.random.Generator = field(repr=False)


def thesis_restart(now: Situation) -> Restart:
    """The thesis's single run. Several ranks pause now and then to go on from the best plan of all."""
    end = _end(now, 1.0 if now.crews == 1 else _THESIS_SHARE)
    if now.elites and not now.start:
        return Restart(routes=now.survey.routes_of(now.elites[0]), end=end, parent=now.elites[0])
    return Restart(routes=now.start or now.survey.savings, end=end)


def default_restart(now: Situation, schedule: Schedule) -> Restart:
    restart = _by_budget(now, schedule)
    if not now.survey.vehicles_dominate:
        return restart
    goal = now.survey.fewest_routes
    if restart.parent and now.rng.random() > schedule.fleet_rate * (1 - now.progress):
        goal = now.survey.routes_by_day(now.survey.routes_of(now.elites[0]))
    return replace(restart, fleet_goal=goal, fleet_share=schedule.fleet_share)


def _by_budget(now: Situation, schedule: Schedule) -> Restart:
    """Fresh starts fill the pool, and children of its plans improve it. All are sized for the whole team."""
    budget = now.iterations / now.survey.unit
    if not now.survey.fills_a_pool(budget * now.crews, schedule.least_budget):
        return _with_small_budget(now, schedule)
    unit = math.sqrt(max(1.0, budget * now.crews / _AMPLE_BUDGET)) / budget
    if now.start or (now.progress < schedule.fresh_share and not now.is_resumed):
        most = _PROBE_SHARE if now.is_guess and not now.start else schedule.fresh_share
        restart = _fresh(now, schedule, min(most, schedule.fresh_length * unit))
    else:
        length = min(schedule.most_child_share, schedule.child_length * unit)
        restart = _child(now, schedule, length, schedule.warm)
    restart = replace(restart, is_strict=now.rng.random() < schedule.strict_rate)
    if now.start or not now.elites:
        return restart
    if now.rng.random() < (schedule.rival_rate if now.untried else schedule.rival_rate * (1 - now.progress)):
        restart = replace(restart, barred=_around_a_station(now, restart))
    return restart


def _with_small_budget(now: Situation, schedule: Schedule) -> Restart:
    """Too little to evolve a pool: one long anneal, and then a cool polish of the crews' best plans."""
    if now.progress >= schedule.long_share:
        return _child(now, schedule, _POLISH_SHARE, (2 * schedule.cold, 6 * schedule.cold))
    restart = replace(_fresh(now, schedule, 0.0), end=schedule.long_share)
    if now.start:
        return restart
    if not now.elites or (now.progress < schedule.fresh_share and not now.is_resumed):
        is_melted = now.iterations >= _SOFT_ITERATIONS * len(now.survey.layout.orders)
        # Stations pin the routes that swap often, so those get more heat, if there is time to cool from it.
        hot = restart.hot * (schedule.far_heat if now.survey.swaps_often and is_melted else 1)
        return replace(restart, hot=hot, is_strict=schedule.strict_rate == 1 or not is_melted)
    best = now.elites[0]
    return replace(
        restart, routes=now.survey.routes_of(best), parent=best, hot=min(restart.hot, schedule.warm[1])
    )


def melting(effort: float) -> float:
    """The share of its usual heat that an anneal can afford, with so many iterations for each order."""
    return math.sqrt(min(1.0, effort / MELTING_ITERATIONS))


def penalty_haste(effort: float) -> float:
    """How many times faster the penalties must adapt in so short an anneal, to find their level in time."""
    return min(_MOST_HASTE, _ADAPTING_ITERATIONS / max(effort, 1.0))


def _fresh(now: Situation, schedule: Schedule, length: float) -> Restart:
    layout = now.survey.layout
    hot = schedule.warm[1] if now.start else schedule.hot
    hot = max(schedule.cold, melting(now.iterations / len(layout.orders)) * hot)
    # A cover never holds the stations that only pay together, so with few candidates try any set.
    few = layout.candidates if len(layout.candidates) <= FEW_CANDIDATES and not now.start else ()
    routes = now.start or now.survey.savings
    if max(map(len, layout.orders_on)) <= _FEW_CUSTOMERS and now.restart > 0 and not now.start:
        routes = _random_routes(now)
    opened = [site for site in few if now.rng.random() < 0.6]
    return Restart(routes=routes, end=_end(now, length), hot=hot, cold=schedule.cold, opened=opened)


def _random_routes(now: Situation) -> list[Itinerary]:
    layout, rng = now.survey.layout, now.rng
    return [
        Itinerary(tuple(part.tolist()), day * layout.num_kinds + int(rng.integers(layout.num_kinds)))
        for day, orders in enumerate(layout.orders_on)
        for part in np.array_split(rng.permutation(orders), rng.integers(1, len(orders) + 1))
    ]


def _child(now: Situation, schedule: Schedule, length: float, warm: tuple[float, float]) -> Restart:
    """The parent is any elite at first, and the best one in the end."""
    rng, elites, routes_of = now.rng, now.elites, now.survey.routes_of
    if not elites:
        return _fresh(now, schedule, length)
    breadth = min(1.0, (1 - now.progress) / (1 - schedule.fresh_share))
    parent = elites[int(len(elites) * breadth * rng.random() ** schedule.greed)]
    routes = routes_of(parent)
    if len(elites) > 1 and rng.random() < schedule.crossover_rate:
        others = [elite for elite in elites if elite is not parent]
        routes = regional_child(now.survey.layout, routes, routes_of(others[rng.integers(len(others))]), rng)
    hot = max(schedule.cold, warm[0] * (warm[1] / warm[0]) ** rng.random())
    return Restart(routes=routes, end=_end(now, length), hot=hot, cold=schedule.cold, parent=parent)


def _around_a_station(now: Situation, restart: Restart) -> list[int]:
    """One built station and its nearest candidates. Barring them gives a rival set a whole restart."""
    layout = now.survey.layout
    routes = restart.routes if restart.parent else now.survey.routes_of(now.elites[0])
    built = {site for route in routes for site in route.stops}
    paid = sorted(site for site in built if layout.station_cost[site] > 0)
    if not paid:
        return []
    wanted = now.untried or paid
    site = wanted[int(now.rng.integers(len(wanted)))]
    if len(paid) <= _FEW_STATIONS and now.rng.random() < 0.3:  # with no other in its place
        return [other for other in layout.candidates if other == site or other not in built]
    count = int((1 + len(layout.candidates) / (2 * len(paid) + 4)) ** now.rng.random())
    nearest = np.argsort(layout.distances(site, layout.candidates), kind="stable")[:count]
    return [site, *(nearest + layout.candidates.start).tolist()]


def _end(now: Situation, length: float) -> float:
    length = max(length, _LEAST_SHARE)
    return 1.0 if now.progress + 1.5 * length > 1 else now.progress + length
