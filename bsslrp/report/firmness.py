"""How firm the choice of stations is: the other sets that the search found at nearly the same cost."""

from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import chosen_stations
from bsslrp.storage.run_file import Run

NEAR = 0.01


class Alternative(NamedTuple):
    """Another set of stations to build, told by how it differs from the plan's."""

    cost: float
    investment: float  # in stations; its vehicles are not recorded
    added: tuple[str, ...]
    dropped: tuple[str, ...]


class Firmness(NamedTuple):
    near: Sequence[Alternative]  # within `NEAR` of the best, the cheapest first
    next_best: Alternative | None  # the cheapest of the others
    common: tuple[str, ...]  # the plan's stations that every near set builds too


def quotable_sets(run: Run) -> list[tuple[float, tuple[str, ...]]]:
    """The sets of stations whose costs the report may show.

    A poorly searched plan says nothing against its stations. So a set that is much dearer than the best is
    shown only if it had a fair trial.
    """
    near = (1 + NEAR) * run.plan.cost.total
    return [found for found in run.station_sets if found[0] <= near or found in run.fair_sets]


def firmness_of(
    instance: Instance, plan: Plan, station_sets: Sequence[tuple[float, Sequence[str]]]
) -> Firmness | None:
    """None if no search recorded its sets, or if no station costs anything."""
    if not station_sets or not instance.station_price.any():
        return None
    own = chosen_stations(instance, plan.stations)
    # Sets that differ only in free stations are the same choice.
    others: dict[frozenset[str], Alternative] = {}
    for cost, stations in sorted(station_sets, key=lambda found: found[0]):
        paid = chosen_stations(instance, stations)
        investment = float(sum(instance.station_cost[instance.index[name]] for name in paid))
        added = tuple(name for name in paid if name not in own)
        dropped = tuple(name for name in own if name not in paid)
        if added or dropped:
            others.setdefault(frozenset(paid), Alternative(cost, investment, added, dropped))
    limit = (1 + NEAR) * min(plan.cost.total, *(cost for cost, _ in station_sets))
    near = [other for other in others.values() if other.cost <= limit]
    return Firmness(
        near=near,
        next_best=next((other for other in others.values() if other.cost > limit), None),
        common=tuple(name for name in own if not any(name in other.dropped for other in near)),
    )
