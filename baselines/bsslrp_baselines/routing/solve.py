"""The baseline: fix one set of stations, and then route each day on it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from bsslrp.errors import InputError
from bsslrp.model.checker import indexed_routes
from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute, Plan
from bsslrp.model.rules import ORDER_RULES, TRIP_RULES, VERSION_2_RULES, require_only
from bsslrp_baselines.progress import Clock, GaveUpError, Incumbent
from bsslrp_baselines.routing.cover import affordable_cover, excess, with_stations
from bsslrp_baselines.routing.stages import Stages


@dataclass(frozen=True)
class BaselineResult:
    """The best plan, or the reason why there is none."""

    plan: Plan | None
    reason: str
    history: list[tuple[float, float]]  # seconds and cost of each new best
    stations: int  # how many the routes could use
    copies: int  # nodes for swaps in the full model; 0 if it was not needed or not reached
    strategy: str  # the first-solution strategy that won


def solve_baseline(
    instance: Instance,
    stations: Collection[int] | None,
    clock: Clock,
    *,
    improve: bool = True,
    report: Callable[[str], None] = lambda line: None,
) -> BaselineResult:
    """Route with the given stations, or those of a greedy cover if None, until the clock ends.

    Without `improve`, stop at the first plan.
    """
    require_only(instance, (*VERSION_2_RULES, *TRIP_RULES, *ORDER_RULES), "the baseline")
    if stations is None:
        try:
            stations = affordable_cover(instance, clock)
        except GaveUpError as error:
            return BaselineResult(None, f"none found while choosing stations: {error}", [], 0, 0, "")
    elif cause := excess(instance, stations):
        raise InputError(
            f"the baseline does not choose among the stations that it is given, and they {cause}; "
            "give fewer stations, or `cover`"
        )
    instance = with_stations(instance, stations)
    solver = (_Days if instance.days else Stages)(instance, clock, improve)
    solver.run(report)
    best, count = solver.best, len(instance.stations)
    reason = "" if best.plan else f"none found with the stations offered ({count}): {solver.obstacle}"
    if reason and "chargers" in instance.rules and instance.charging == "partial":
        reason += ". The baseline always fills the battery, so it misses plans that need a part charge"
    return BaselineResult(best.plan, reason, best.history, count, solver.copies, solver.strategy)


class _Days:
    """Finds a first plan for every day, and then gives each a share of the time that is left."""

    def __init__(self, instance: Instance, clock: Clock, improve: bool) -> None:
        self.best = Incumbent(instance, clock)
        self.copies, self.strategy, self.obstacle = 0, "", ""
        self._instance, self._clock, self._improve = instance, clock, improve
        self._routes: dict[int, list[IndexedRoute]] = {}

    def run(self, report: Callable[[str], None]) -> None:
        instance = self._instance
        sizes = {day: size for day in range(len(instance.days)) if (size := len(instance.orders(day)[0]))}
        for day in sizes:
            if (routes := self._route(day, self._clock, improve=False)) is None:
                return
            self._routes[day] = routes
        self._offer({})
        report(f"First plan {self.best.cost:.2f}")
        efforts = {day: size * instance.days[day].weight for day, size in sizes.items()}
        waiting = [day for day in sizes if efforts[day] and self._improve]
        while waiting and self._clock.left:
            share = efforts[waiting[0]] / sum(efforts[day] for day in waiting)
            day = waiting.pop(0)
            if (routes := self._route(day, self._clock.share(share), improve=True)) is not None:
                self._offer({day: routes})

    def _route(self, day: int, clock: Clock, *, improve: bool) -> list[IndexedRoute] | None:
        """One day's routes, if it has a plan. The stations count as paid for, since other days share them."""
        whole, alone = self._instance, self._instance.on_day(day)
        alone = replace(alone, station_cost=np.zeros(alone.num_sites))
        stages = Stages(alone, clock, improve)
        stages.run()
        self.copies, self.strategy = max(self.copies, stages.copies), stages.strategy or self.strategy
        if stages.best.plan is None:
            self.obstacle = f"on day {whole.days[day].id!r}, {stages.obstacle}"
            return None
        sites = {site: whole.index[name] for site, name in enumerate(alone.ids)} | {RELOAD: RELOAD}
        return [
            IndexedRoute([sites[site] for site in route.sites], route.vehicle, day)
            for route in indexed_routes(alone, stages.best.plan)
        ]

    def _offer(self, changed: dict[int, list[IndexedRoute]]) -> None:
        routes = self._routes | changed
        if self.best.offer(route for day in routes.values() for route in day):
            self._routes = routes
