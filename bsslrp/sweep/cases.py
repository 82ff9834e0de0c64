"""Search value after value, and let every value choose among all the plans that were found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bsslrp.errors import InfeasibleError, NoPlanError
from bsslrp.model.checker import check_stops
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel.launcher import Outcome, search
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.sweep.values import Value

LISTED_FAULTS = 2
UNFINISHED = {
    "not searched": "the sweep did not get this far",
    "stopped": "the sweep was stopped during this search",
}


@dataclass
class Case:
    """One value's instance and what is known about it."""

    value: Value
    instance: Instance
    status: str = "not searched"  # or stopped, impossible, none found, solved
    reason: str = ""  # why there is no plan
    plan: Plan | None = None
    finder: str = ""  # the other value whose search found `plan`
    offers: list[Plan] = field(default_factory=list)  # every plan found that is valid under this value
    history: Sequence[tuple[float, float]] = ()

    @property
    def note(self) -> str:
        if self.plan is None:
            return self.reason or UNFINISHED[self.status]
        found = f"found under {self.finder}" if self.finder else ""
        return "; ".join(filter(None, (UNFINISHED.get(self.status), found)))


def one_line(reason: str) -> str:
    """A reason for a table. It may list many customers, each on an indented line."""
    head, *rest = reason.split("\n")
    faults = [line.strip() for line in rest if line.startswith(" ")]
    if faults[LISTED_FAULTS:]:
        faults[LISTED_FAULTS:] = ["and more"]
    advice = [line for line in rest if not line.startswith(" ")]
    return " ".join([head, *(["; ".join(faults) + "."] if faults else []), *advice])


def search_cases(
    world: World, cases: Sequence[Case], settings: Settings, after_each: Callable[[Case], None]
) -> bool:
    """Rank 0's part: search case after case on all ranks. Returns False if a signal cut that short."""
    for case in cases:
        try:
            require_feasible(case.instance)
        except InfeasibleError as error:
            case.status, case.reason = "impossible", str(error)
    for case in cases:
        if case.status != "impossible":
            _take(case, lead_search(world, case.instance, settings), cases)
        after_each(case)
        if case.status in UNFINISHED:
            return False
    return True


def lead_search(world: World, instance: Instance, settings: Settings) -> Outcome:
    """Search on all ranks, of which the others are in `follow_searches`."""
    outcome = search(world, *broadcast_shared(world, (instance, settings)))
    assert outcome is not None
    return outcome


def dismiss(world: World) -> None:
    """Tell the other ranks that there is nothing more to search."""
    broadcast_shared(world, None)


def follow_searches(world: World) -> None:
    """The other ranks' part: search whatever rank 0 sends, until they are dismissed."""
    job: Any
    while job := broadcast_shared(world, None):
        search(world, *job)


def _take(case: Case, outcome: Outcome, cases: Sequence[Case]) -> None:
    if outcome.interrupted:
        case.status = "stopped" if outcome.iterations or outcome.plan else "not searched"
    elif outcome.plan or case.plan:
        case.status = "solved"
    else:
        try:
            outcome.require_plan()
        except NoPlanError as error:
            case.status = "impossible" if isinstance(error, InfeasibleError) else "none found"
            case.reason = str(error)
    if outcome.plan is not None:
        case.history = [*outcome.history, (outcome.seconds, outcome.plan.cost.total)]
        offer(outcome.plan, case, cases)


def offer(plan: Plan, finder: Case, cases: Sequence[Case]) -> None:
    """Check and cost the plan under every value, and keep it wherever it is the cheapest so far.

    Every value chooses among the same plans, so a looser limit never shows a higher cost.
    """
    for case in cases:
        offered = _under(case.instance, plan)
        if offered is None:
            continue
        case.offers.append(offered)
        held = case.plan.cost.total if case.plan else math.inf
        # The same routes, driven the other way round, differ in the last digits. That earns no credit.
        is_tie = math.isclose(offered.cost.total, held, rel_tol=1e-9)
        if offered.cost.total < held:
            case.plan, case.finder = offered, case.finder if is_tie else finder.value.label
        if case is finder and (is_tie or case.plan is offered):
            case.finder = ""
        if case.status not in UNFINISHED:
            case.status = "solved"


def _under(instance: Instance, plan: Plan) -> Plan | None:
    """Part charges that were sized for another battery may not fit this one, where full ones do."""
    kept = check_stops(instance, plan.routes).plan
    if kept is None and "chargers" in instance.rules:
        filled = [replace(route, charge=(None,) * len(route.stops)) for route in plan.routes]
        return check_stops(instance, filled).plan
    return kept
