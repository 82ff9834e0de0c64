"""One day on frozen stations and vehicles: what is proven of it, what to search, and the best so far."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from bsslrp.model.checker import check_stops
from bsslrp.model.diagnosis import unreachable
from bsslrp.model.diagnosis.fleet_size import fleet_shortages
from bsslrp.model.diagnosis.roads import Roads
from bsslrp.model.diagnosis.wording import on_day
from bsslrp.model.instance import Day, Floats, Instance
from bsslrp.model.plan import Route, StatedRoute

_DEARER = 10  # than any route, is an order that stays unserved or a further vehicle


class Question(Enum):
    """Each is an ordinary instance for the search."""

    ALL = auto()  # serve every order that is within reach
    MOST = auto()  # a dear carrier takes what the fleet cannot
    EXTRA = auto()  # each kind has a dear twin, of any number


class DayTrial:
    def __init__(self, whole: Instance, day: Day) -> None:
        """The day has orders. Here it occurs once, and stations and vehicles are paid for already."""
        keep = np.r_[whole.depots, whole.orders(day)[0], whole.stations].astype(np.int64)
        self.day, nothing = day, np.zeros(len(keep))
        self.instance = instance = whole.only(
            keep,
            days=(replace(day, weight=1.0),) if whole.days else (),
            vehicles=tuple(replace(kind, purchase_cost=0.0) for kind in whole.vehicles),
            station_cost=nothing,
            daily_cost=nothing,
            skipped=(),
        )
        self.beyond_fleet = self._out_of_reach(instance)  # the reasons, by id
        self._penalty = _DEARER * _dearest_order(instance)
        prices = np.where(np.isin(keep, whole.customers), self._penalty, math.inf)
        self._lenient = replace(instance, carrier_cost=np.minimum(instance.carrier_cost, prices))
        plan = check_stops(self._lenient, []).plan
        assert plan is not None
        self._plan = plan
        self.extra: Counter[int] | None = None  # by kind, once some further vehicles are known to do
        self.answered: set[Question] = set()  # by a search that was long enough for a fair trial

    @property
    def routes(self) -> Sequence[Route]:
        return self._plan.routes

    @property
    def unserved(self) -> list[str]:
        instance = self.instance
        return [
            one.id
            for one in self._plan.by_carrier
            if instance.carrier_cost[instance.index[one.id]] == math.inf
        ]

    @property
    def cost(self) -> float:
        """Of the routes and of real carriers."""
        instance, cost = self.instance, self._plan.cost
        prices = (instance.carrier_cost.item(instance.index[one.id]) for one in self._plan.by_carrier)
        return (
            cost.distance + cost.vehicles + cost.wages + cost.fees + math.fsum(filter(math.isfinite, prices))
        )

    @cached_property
    def beyond_all(self) -> dict[str, str]:
        """The orders that no kind could serve, however many vehicles it had."""
        kinds = tuple(replace(kind, max_count=None) for kind in self.instance.vehicles)
        return self.beyond_fleet and self._out_of_reach(replace(self.instance, vehicles=kinds))

    @cached_property
    def shortage(self) -> str:
        """A proof that the fleet is too small for the orders within its reach, if there is one."""
        within = self.instance_for(Question.ALL)
        return next(fleet_shortages(Roads(within)), "").removeprefix(on_day(self.day)) if within else ""

    def is_open(self, question: Question) -> bool:
        """Whether a search could give a better answer."""
        if question is Question.EXTRA:
            return len(self.unserved) > len(self.beyond_all)
        return len(self.unserved) > len(self.beyond_fleet) and not (
            question is Question.ALL and self.shortage
        )

    def instance_for(self, question: Question) -> Instance | None:
        """None if no order is within reach."""
        instance, left_out = self._lenient if question is Question.MOST else self.instance, self.beyond_fleet
        if question is Question.EXTRA:
            own = instance.vehicles
            twins = (
                replace(kind, max_count=None, fixed_cost=kind.fixed_cost + self._penalty) for kind in own
            )
            kinds = tuple(replace(kind, id=str(at)) for at, kind in enumerate((*own, *twins)))
            instance, left_out = replace(instance, vehicles=kinds), self.beyond_all
        if len(left_out) == instance.num_customers:
            return None
        return instance.without(instance.index[name] for name in left_out)

    def start_for(self, question: Question) -> Sequence[Route]:
        ids = [kind.id for kind in self.instance.vehicles]
        is_renamed = question is Question.EXTRA
        return [
            replace(one, vehicle=str(ids.index(one.vehicle))) if is_renamed else one for one in self.routes
        ]

    def take(self, question: Question, routes: Sequence[Route]) -> None:
        """Learn from the plan that a search has found."""
        if question is Question.EXTRA:
            kinds, own = self.instance.vehicles, []
            out = Counter[int]()
            # Of a kind and its twin, the routes with the most stops get the vehicles at hand.
            for route in sorted(routes, key=lambda route: -len(route.stops)):
                out[kind := int(route.vehicle or 0) % len(kinds)] += 1
                if out[kind] <= (kinds[kind].max_count or 0):
                    own.append(replace(route, vehicle=kinds[kind].id))
            extra, routes = out - Counter({at: kind.max_count or 0 for at, kind in enumerate(kinds)}), own
            self.extra = extra if self.extra is None else min(self.extra, extra, key=Counter.total)
        self.offer(routes)

    def offer(self, routes: Iterable[Route | StatedRoute]) -> None:
        """Keep these routes if they are valid, and serve more orders or as many for less."""
        before, standing = self._plan, (len(self.unserved), self.cost)
        self._plan = check_stops(self._lenient, routes).plan or before
        if (len(self.unserved), self.cost) >= standing:
            self._plan = before

    def _out_of_reach(self, instance: Instance) -> dict[str, str]:
        return {one.id: one.reason.removeprefix(on_day(self.day)) for one in unreachable(instance)}


def _dearest_order(instance: Instance) -> float:
    """About the most that it can cost to have one order delivered."""
    sites, costs = np.arange(instance.num_sites), [1.0]
    for kind in instance.vehicles:
        lengths, minutes = instance.distances(kind.depot, sites), instance.minutes(kind.depot, sites, kind)
        one_way = kind.cost_per_distance * _most(lengths) + kind.cost_per_hour * _most(minutes) / 60
        costs.append(kind.fixed_cost + 2 * (one_way + instance.stop_cost.max()))
    return float(max(*costs, _most(instance.carrier_cost)))


def _most(values: Floats) -> float:
    return float(values[np.isfinite(values)].max(initial=0))
