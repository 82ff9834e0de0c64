"""The baseline: fix one set of stations, and then route each day on it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from bsslrp.errors import InputError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.model.rules import (
    HILL_RULES,
    MONEY_RULES,
    ORDER_RULES,
    POWER_RULES,
    TRIP_RULES,
    VERSION_2_RULES,
    require_only,
)
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.caveats import misses_part_charges
from bsslrp_baselines.routing.cover import affordable_cover, excess, with_stations
from bsslrp_baselines.routing.days import DayByDay
from bsslrp_baselines.routing.stages import Stages

_RULES = (*VERSION_2_RULES, *TRIP_RULES, *ORDER_RULES, *HILL_RULES, *POWER_RULES, *MONEY_RULES)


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
    require_only(instance, _RULES, "the baseline")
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
    solver = (DayByDay if instance.days else Stages)(instance, clock, improve)
    solver.run(report)
    best, count = solver.best, len(instance.stations)
    reason = "" if best.plan else f"none found with the stations offered ({count}): {solver.obstacle}"
    if reason and misses_part_charges(instance):
        reason += ". The baseline always fills the battery, so it misses plans that need a part charge"
    return BaselineResult(best.plan, reason, best.history, count, solver.copies, solver.strategy)
