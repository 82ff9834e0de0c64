"""What an evaluation has found out about each day."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from bsslrp.evaluation.day import DayTrial, Question
from bsslrp.evaluation.purchase import investment_in
from bsslrp.formats.native.plan_file import require_valid
from bsslrp.model.checker import check_stops
from bsslrp.model.instance import Day, Instance
from bsslrp.model.plan import Plan

HOLDS, CANNOT, NOT_FOUND, STOPPED = "holds", "cannot", "not found", "stopped"
_NOT_PLACED = "it is within reach, but the search found no place for it on this fleet's routes"
_NO_PROOF = "no plan for all orders was found, but one may exist"
_STOPPED = "the search was stopped, so a plan for all orders may exist"


class Unserved(NamedTuple):
    id: str
    demand: float
    proven: bool  # that no vehicle of this fleet could serve this very order
    reason: str


@dataclass(frozen=True, kw_only=True)
class DayVerdict:
    day: str | None
    weight: float
    orders: int
    verdict: str = HOLDS  # or CANNOT, which is proven, NOT_FOUND or STOPPED
    reason: str = ""
    unserved: Sequence[Unserved] = ()
    beyond_reach: int = 0  # of the unserved orders, those that no further vehicle would serve
    extra: Mapping[str, int] | None  # by kind, the vehicles that serve the others; None if none were found
    vehicles: int = 0
    cost: float  # of one such day, for the orders that are served and with the upkeep of all stations

    @property
    def holds(self) -> bool:
        return self.verdict == HOLDS

    @property
    def extra_vehicles(self) -> int | None:
        return None if self.extra is None else sum(self.extra.values())

    @property
    def extra_kinds(self) -> str:
        return ", ".join(f"{count} x {kind}" for kind, count in (self.extra or {}).items())


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """How a plan's stations and fleet fare on the days of an instance."""

    days: Sequence[DayVerdict]
    stations: Sequence[str]
    fleet: Mapping[str, int]
    investment: float  # in all of them, whether these days use them or not
    instance: Instance | None  # less the orders that stay unserved; this and `plan` are None if all do
    plan: Plan | None
    is_short: bool = False  # Some day's unserved orders come from too short a search.

    @property
    def holding(self) -> int:
        """How many of the days hold."""
        return sum(day.holds for day in self.days)

    @property
    def period(self) -> float:
        return math.fsum(day.weight for day in self.days)

    @property
    def running_cost(self) -> float:
        """Over the period. Unserved orders cost nothing."""
        return math.fsum(day.weight * day.cost for day in self.days)

    @property
    def total(self) -> float:
        return self.investment + self.running_cost

    @property
    def idle(self) -> list[str]:
        """The stations that no route uses."""
        return [name for name in self.stations if self.plan is None or name not in self.plan.stations]

    def table(self) -> dict[str, list[Any]]:
        """A row for each day, as columns that `pandas.DataFrame` takes."""
        rows = [
            {"day": day.day, "holds": "yes" if day.holds else "no", "unserved": len(day.unserved)}
            | {name: getattr(day, name) for name in _COLUMNS}
            | {"unserved_ids": ", ".join(order.id for order in day.unserved)}
            for day in self.days
        ]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def __repr__(self) -> str:
        return f"<Evaluation: {self.holding} of {len(self.days)} days hold, total={self.total:.10g}>"


_COLUMNS = (
    *("extra_vehicles", "cost", "verdict", "reason", "extra_kinds", "beyond_reach"),
    *("orders", "vehicles", "weight"),
)


def evaluation_of(instance: Instance, trials: Sequence[DayTrial], *, is_stopped: bool) -> Evaluation:
    """`instance` is frozen. Days without orders have no trial."""
    by_day, upkeep = {trial.day.id: trial for trial in trials}, math.fsum(instance.daily_cost)
    days = [
        _verdict(by_day[day.id], upkeep, is_stopped)
        if day.id in by_day
        else DayVerdict(day=day.id, weight=day.weight, orders=0, extra={}, cost=upkeep)
        for day in instance.calendar
    ]
    served = _served(instance, days)
    routes = [route for trial in trials for route in trial.routes]
    return Evaluation(
        days=days,
        stations=instance.ids[instance.stations.start :],
        fleet={kind.id or "vehicle": kind.max_count or 0 for kind in instance.vehicles},
        investment=investment_in(instance),
        instance=served,
        plan=require_valid(check_stops(served, routes), "internal error") if served else None,
        is_short=any(one.is_open(Question.MOST) and Question.MOST not in one.answered for one in trials),
    )


def _verdict(trial: DayTrial, upkeep: float, is_stopped: bool) -> DayVerdict:
    instance, beyond = trial.instance, trial.beyond_fleet
    demands = instance.site_values("demand")
    unserved = [
        Unserved(name, demands.item(instance.index[name]), name in beyond, beyond.get(name, _NOT_PLACED))
        for name in trial.unserved
    ]
    reach = f"no vehicle of this fleet can serve {len(beyond)} of the orders" if beyond else ""
    proofs = "; ".join(filter(None, (reach, trial.shortage if unserved else "")))
    failure = (CANNOT, proofs) if proofs else (STOPPED, _STOPPED) if is_stopped else (NOT_FOUND, _NO_PROOF)
    verdict, reason = failure if unserved else (HOLDS, "")
    extra: Mapping[int, int] | None = trial.extra if trial.is_open(Question.EXTRA) else {}
    return DayVerdict(
        day=trial.day.id,
        weight=trial.day.weight,
        orders=instance.num_customers,
        verdict=verdict,
        reason=reason,
        unserved=unserved,
        beyond_reach=len(trial.beyond_all),
        extra=None
        if extra is None
        else {instance.vehicles[at].id or "vehicle": extra[at] for at in sorted(extra)},
        vehicles=len(trial.routes),
        cost=round(trial.cost + upkeep, 6),
    )


def _served(instance: Instance, verdicts: Sequence[DayVerdict]) -> Instance | None:
    if all(len(day.unserved) == day.orders for day in verdicts):
        return None
    if not instance.days:
        return instance.without(instance.index[order.id] for order in verdicts[0].unserved)

    def less(day: Day, names: set[str]) -> Day:
        sites, demands = instance.orders(day)
        listed = {instance.ids[site]: demand for site, demand in zip(sites, demands.tolist(), strict=True)}
        return replace(day, demand=listed).without(names) if names else day

    days = (
        less(day, {one.id for one in own.unserved}) for day, own in zip(instance.days, verdicts, strict=True)
    )
    return replace(instance, days=tuple(days))
