"""Routing several days, one after another, on the same stations and with the same owned vehicles."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from bsslrp.model.checker import indexed_routes
from bsslrp.model.instance import Instance, Vehicle
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp_baselines.progress import Clock, Incumbent
from bsslrp_baselines.routing.stages import Stages

Days = dict[int, list[IndexedRoute]]


class DayByDay:
    """Finds a first plan for every day, and then gives each a share of the time that is left.

    In each of the two passes a day has the vehicles of the days before it for nothing. The first starts with
    the heaviest day, whose vehicles may serve all others. The second starts with the lightest, so that a rare
    peak pays in full for what only it needs.
    """

    def __init__(self, instance: Instance, clock: Clock, improve: bool) -> None:
        self.best = Incumbent(instance, clock)
        self.copies, self.strategy, self.obstacle = 0, "", ""
        self._instance, self._clock, self._improve = instance, clock, improve
        self._routes: Days = {}

    def run(self, report: Callable[[str], None]) -> None:
        instance = self._instance
        sizes = {day: size for day in range(len(instance.days)) if (size := len(instance.orders(day)[0]))}
        days = sorted(sizes, key=lambda day: (-instance.orders(day)[1].sum(), -sizes[day]))
        for at, day in enumerate(days):
            if (routes := self._route(days[at:], self._routes, self._clock, improve=False)) is None:
                return
            self._routes[day] = routes
        self._offer({})
        report(f"First plan {self.best.cost:.2f}")
        efforts = {day: size * instance.days[day].weight for day, size in sizes.items()}
        waiting = [day for day in reversed(days) if efforts[day] and self._improve]
        done = {day: self._routes[day] for day in days if day not in waiting}
        while waiting and self._clock.left:
            day = waiting[0]
            share = efforts[day] / sum(efforts[other] for other in waiting)
            routes = self._route(waiting, done, self._clock.share(share), improve=True)
            done[waiting.pop(0)] = self._routes[day] if routes is None else routes
            self._offer({day: done[day]})
        self._offer(done)  # Another fleet pays only once all days use it.

    def _route(
        self, days: Sequence[int], done: Days, clock: Clock, *, improve: bool
    ) -> list[IndexedRoute] | None:
        """The routes of the first of the days that are left, if it has a plan.

        The stations count as paid for, since other days share them.
        """
        whole, day, free = self._instance, days[0], self._instance.on_day(days[0])
        kinds, vehicles = zip(*_on_offer(free, done, sum(whole.days[d].weight for d in days)), strict=True)
        nothing = np.zeros(free.num_sites)
        alone = replace(free, vehicles=vehicles, station_cost=nothing, daily_cost=nothing)
        stages = Stages(alone, clock, improve)
        stages.run()
        self.copies, self.strategy = max(self.copies, stages.copies), stages.strategy or self.strategy
        if stages.best.plan is None:
            self.obstacle = f"on day {whole.days[day].id!r}, {stages.obstacle}"
            return None
        sites = {site: whole.index[name] for site, name in enumerate(alone.ids)} | {RELOAD: RELOAD}
        return [
            IndexedRoute([sites[site] for site in route.sites], kinds[route.vehicle], day)
            for route in indexed_routes(alone, stages.best.plan)
        ]

    def _offer(self, changed: Days) -> None:
        routes = self._routes | changed
        if self.best.offer(route for day in routes.values() for route in day):
            self._routes = routes


def _on_offer(instance: Instance, done: Days, weight: float) -> Iterable[tuple[int, Vehicle]]:
    """Each kind, split into the vehicles that are owned and those whose price days of this weight share."""
    owned: Counter[int] = Counter()
    for routes in done.values():
        owned |= Counter(route.vehicle for route in routes)
    for kind, vehicle in enumerate(instance.vehicles):
        count = owned[kind] if vehicle.purchase_cost else 0
        if count:
            yield kind, replace(vehicle, id=f"owned {kind}", max_count=count, purchase_cost=0)
        more = None if vehicle.max_count is None else vehicle.max_count - count
        price = vehicle.purchase_cost / (weight or 1)
        yield kind, replace(vehicle, id=f"further {kind}", max_count=more, purchase_cost=price)
