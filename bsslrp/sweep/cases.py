"""What is known under each value of a sweep. Every value chooses among all the plans that were found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bsslrp.model.checker import Verdict, check_stops
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Cost, Plan
from bsslrp.report.decision import chosen_stations
from bsslrp.sweep.values import Value

LISTED_FAULTS = 2
UNFINISHED = {
    "not searched": "the sweep did not get this far",
    "stopped": "the sweep was stopped during this search",
}

Stations = frozenset[str]


class Loan(NamedTuple):
    """A plan under some value: how many of its rules the plan breaks, and what it would cost there."""

    plan: Plan
    faults: int
    cost: Cost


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
    misfits: list[Loan] = field(default_factory=list)  # the plans found that break a rule under this value
    # whether its searches settled, by the set of stations on which they ended
    verdicts: dict[Stations, bool | None] = field(default_factory=dict)
    weighed: set[Stations] = field(default_factory=set)  # the sets that its searches had the chance to use
    searches: int = 0
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)

    @property
    def note(self) -> str:
        if self.plan is None:
            return self.reason or UNFINISHED[self.status]
        found = f"found under {self.finder}" if self.finder else ""
        return "; ".join(filter(None, (UNFINISHED.get(self.status), found)))

    def built_by(self, plan: Plan) -> Stations:
        """The plan's stations that cost something under this value, to build or to keep up."""
        return frozenset(chosen_stations(self.instance, plan.stations))


def one_line(reason: str) -> str:
    """A reason for a table. It may list many customers, each on an indented line."""
    head, *rest = reason.split("\n")
    faults = [line.strip() for line in rest if line.startswith(" ")]
    if faults[LISTED_FAULTS:]:
        faults[LISTED_FAULTS:] = ["and more"]
    advice = [line for line in rest if not line.startswith(" ")]
    return " ".join([head, *(["; ".join(faults) + "."] if faults else []), *advice])


def offer(plan: Plan, finder: Case, cases: Sequence[Case]) -> None:
    """Check and cost the plan under every value, and keep it wherever it is the cheapest so far.

    Every value chooses among the same plans, so a looser limit never shows a higher cost. What a search
    said of its stations holds under its own value alone, so a plan is marked by the value that keeps it.
    """
    for case in cases:
        checked = _under(case.instance, plan)
        offered = checked.plan
        if offered is None:
            case.misfits.append(Loan(plan, len(checked.faults), checked.cost))
            continue
        case.offers.append(offered)
        kept, held = case.plan or offered, case.plan.cost.total if case.plan else math.inf
        # The same routes, driven the other way round, differ in the last digits of their cost. Such a tie
        # does not change which value counts as having found the plan.
        is_tie = math.isclose(offered.cost.total, held, rel_tol=1e-9)
        if offered.cost.total < held:
            kept, case.finder = offered, case.finder if is_tie else finder.value.label
        if case is finder and (is_tie or kept is offered):
            case.finder = ""
        case.plan = replace(kept, settled=case.verdicts.get(case.built_by(kept), False))
        if case.status not in UNFINISHED:
            case.status = "solved"


def _under(instance: Instance, plan: Plan) -> Verdict:
    """Check a plan under another value, if need be with a full charge at every charger.

    Part charges that were sized for another battery may not fit this one.
    """
    checked = check_stops(instance, plan.routes)
    if checked.plan is None and instance.is_charger.any():
        filled = [replace(route, charge=(None,) * len(route.stops)) for route in plan.routes]
        return min(checked, check_stops(instance, filled), key=lambda verdict: len(verdict.faults))
    return checked
