"""How a rank's budget is cut into restarts, and what each begins from.

A restart's end depends on the budget alone, so with a budget in iterations all ranks keep in step.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bsslrp.search.core.layout import Itinerary
from bsslrp.search.params import (
    CHILD_LENGTH,
    FEW_CUSTOMERS,
    FEW_OPEN,
    FEWER_RATE,
    FRESH_LENGTH,
    FRESH_SHARE,
    HOPELESS,
    LEAST_SHARE,
    MELTING_EFFORT,
    POLISH_HEAT,
    POLISH_SHARE,
    PROBE_SHARE,
    REHEAT,
    THESIS_SHARE,
    WARM,
    Schedule,
)
from bsslrp.search.strategy.crossover import regional_child
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.survey import Survey


@dataclass(frozen=True, kw_only=True)
class Restart:
    routes: Sequence[Itinerary]  # may lack or repeat customers, and break any rule. Their stations are opened
    end: float  # as a share of the budget
    hot: float = 0.0  # the first temperature
    parent: Elite | None = None
    operator: str | None = None  # which of the user's operators competed for it, and won
    is_strict: bool = True  # overloading a route and missing a window are all but forbidden
    on_trial: Sequence[int] = ()  # the stations whose trial this is
    barred: Sequence[int] = ()  # those of them that it must do without
    fleet_goal: Sequence[int] = ()  # by day: first try to do with so few routes


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What the choice of the next restart rests on."""

    survey: Survey
    start: Sequence[Itinerary] | None  # a user's plan that has not been searched yet
    elites: list[Elite]
    untried: Sequence[int]  # the best plan's stations that are owed a trial
    begin_without: Callable[[Sequence[int], Sequence[Itinerary]], float]  # as the engine's
    is_resumed: bool
    until_settled: bool
    probed: Sequence[Itinerary] | None  # the routes that the probe has just ended with
    has_pool: bool  # the budget fills one
    ranks: int
    restart: int
    progress: float
    iterations: float  # the whole budget of the rank and its crew, estimated where it is given in seconds
    rng: np.random.Generator = field(repr=False)

    @property
    def effort(self) -> float:
        return self.iterations / len(self.survey.layout.orders)


def probe(survey: Survey, start: Sequence[Itinerary] | None, elites: Sequence[Elite]) -> Restart:
    """Under a time limit, the first restart measures the speed, on which the course of the rest depends."""
    if elites and not start:
        return Restart(routes=survey.routes_of(elites[0]), end=PROBE_SHARE, hot=WARM, parent=elites[0])
    return Restart(routes=start or survey.savings, end=PROBE_SHARE, hot=WARM)


def thesis_restart(now: Situation) -> Restart:
    """The thesis's single run. Several ranks pause now and then to go on from the best plan of all."""
    end = _end(now, 1.0 if now.ranks == 1 else THESIS_SHARE)
    if now.elites and not now.start:
        return Restart(routes=now.survey.routes_of(now.elites[0]), end=end, parent=now.elites[0])
    return Restart(routes=now.start or now.survey.savings, end=end)


def default_restart(now: Situation, schedule: Schedule) -> Restart:
    survey = now.survey
    restart = _with_pool(now, schedule) if now.has_pool else _with_small_budget(now, schedule)
    if not survey.vehicles_dominate:
        return restart
    # A child is close to a good plan, and so the likeliest to do with a vehicle less. Late ones only polish.
    if not restart.parent or now.rng.random() < FEWER_RATE * (1 - now.progress):
        return replace(restart, fleet_goal=survey.fewest_routes)
    return replace(restart, fleet_goal=survey.routes_by_day(survey.routes_of(now.elites[0])))


def _with_pool(now: Situation, schedule: Schedule) -> Restart:
    """Fresh starts fill the pool, and children of its plans improve it."""
    unit = now.survey.unit / now.iterations  # as a share of the budget
    # The short first stages of `--until-settled` leave only one plan's kin, which would confirm each other.
    needs_fresh = now.until_settled or not now.is_resumed
    is_fresh = now.start or (now.progress < FRESH_SHARE and needs_fresh)
    # Its length may not depend on whether a station is untried, since ranks in lock-step differ in that.
    is_rival = now.restart % schedule.rival_period == 0 and not now.start
    end = _end(now, min(FRESH_SHARE, (FRESH_LENGTH if is_fresh or is_rival else CHILD_LENGTH) * unit))
    if is_fresh and not now.start:  # large orders may need far more heat, but most draws stay near the usual
        restart = _fresh(now, schedule, end, heat=schedule.heat_spread ** (now.rng.random() ** 2))
    elif is_fresh or not now.elites:
        restart = _fresh(now, schedule, end)
    else:
        restart = _child(now, end, WARM)
        if len(now.elites) > 1 and now.rng.random() < schedule.crossover_rate:
            restart = _crossed(now, restart)
    if is_rival and now.untried:
        restart = _as_rival(now, restart)
    return replace(restart, is_strict=now.rng.random() < schedule.strict_rate)


def _with_small_budget(now: Situation, schedule: Schedule) -> Restart:
    """Too little for a pool: one long anneal, and then two cool children of the ranks' best plans."""
    end = 1 - 2 * POLISH_SHARE
    if now.progress >= end:
        end = _end(now, POLISH_SHARE)
        return _child(now, end, POLISH_HEAT) if now.elites else _fresh(now, schedule, end)
    if now.start:
        return _fresh(now, schedule, end)
    if not now.elites or (now.progress < FRESH_SHARE and not now.is_resumed):
        # Stations pin the routes that swap often, so those take more heat to melt.
        heat = schedule.far_heat if now.survey.swaps_often else 1.0
        return replace(_fresh(now, schedule, end, heat), is_strict=False)
    best, hot = now.elites[0], melting(now.effort) * REHEAT
    return Restart(routes=now.survey.routes_of(best), end=end, hot=hot, parent=best)


def melting(effort: float) -> float:
    """The share of its usual heat that an anneal of this effort can afford."""
    return math.sqrt(min(1.0, effort / MELTING_EFFORT))


def _fresh(now: Situation, schedule: Schedule, end: float, heat: float = 1.0) -> Restart:
    """The first goes on from the probe, whose work would take long to repeat on a large instance."""
    is_random = len(now.survey.layout.orders) <= FEW_CUSTOMERS and now.progress > 0
    routes = now.probed or now.start or (_random_routes(now) if is_random else now.survey.savings)
    hot = melting(now.effort) * (REHEAT if now.start else schedule.hot)
    return Restart(routes=routes, end=end, hot=heat * hot)


def _random_routes(now: Situation) -> list[Itinerary]:
    """With few customers a station or a vehicle outweighs any heat, so chance must offer other ones."""
    layout, rng = now.survey.layout, now.rng
    stations = rng.permutation(layout.candidates)[: rng.integers(FEW_OPEN + 1)]
    return [Itinerary(stations.tolist())] + [
        Itinerary(part.tolist(), day * layout.num_kinds + int(rng.integers(layout.num_kinds)))
        for day, orders in enumerate(layout.orders_on)
        for part in np.array_split(rng.permutation(orders), rng.integers(1, len(orders) + 1))
    ]


def _child(now: Situation, end: float, hot: float) -> Restart:
    """The parent is any elite at first, and the best one in the end."""
    parent = now.elites[int(len(now.elites) * (1 - now.progress) * now.rng.random())]
    return Restart(routes=now.survey.routes_of(parent), end=end, hot=hot, parent=parent)


def _crossed(now: Situation, child: Restart) -> Restart:
    others = [elite for elite in now.elites if elite is not child.parent]
    donor = now.survey.routes_of(others[now.rng.integers(len(others))])
    return replace(child, routes=regional_child(now.survey.layout, child.routes, donor, now.rng))


def _as_rival(now: Situation, restart: Restart) -> Restart:
    """Bar a built station, so that a rival set gets a whole restart, unless no rival could do without it."""
    around, best = _around_a_station(now), now.elites[0]
    for barred in (around, around[:1]):
        if now.begin_without(barred, now.survey.routes_of(best)) <= HOPELESS * best.cost:
            return replace(restart, on_trial=barred, barred=barred)
    return replace(restart, on_trial=around[:1])


def _around_a_station(now: Situation) -> list[int]:
    """One that is owed a trial, and then its nearest candidates."""
    layout, site = now.survey.layout, now.untried[int(now.rng.integers(len(now.untried)))]
    own_share = len(layout.candidates) / len(now.elites[0].stations)
    count = int((1 + own_share / 2) ** now.rng.random())
    nearest = np.argsort(layout.distances(site, layout.candidates), kind="stable")[:count]
    return [site, *(nearest + layout.candidates.start).tolist()]


def _end(now: Situation, length: float) -> float:
    """The last restart also takes a rest that is too short for another."""
    length = max(length, LEAST_SHARE)
    return 1.0 if now.progress + 1.5 * length > 1 else now.progress + length
