"""Search value after value, each from the plans that the others have found."""

import math
from collections.abc import Callable, Sequence

from bsslrp.errors import InfeasibleError, NoPlanError
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.plan import Plan
from bsslrp.parallel.launcher import Outcome
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.sweep.cases import UNFINISHED, Case, Loan, offer
from bsslrp.sweep.ranks import lead_search, shortened


def search_cases(
    world: World, cases: Sequence[Case], settings: Settings, after_each: Callable[[Case], None]
) -> bool:
    """Rank 0's part: search each case, then again where new stations turned up. False if that was stopped."""
    for case in cases:
        try:
            require_feasible(case.instance)
        except InfeasibleError as error:
            case.status, case.reason = "impossible", str(error)
    for case in cases:
        if case.status != "impossible":
            # The search begins from the cheapest of these plans, so the stations of the others need no search
            # of their own.
            case.weighed.update(map(case.built_by, case.offers))
            _search(world, case, cases, settings, _loan(case, cases))
        after_each(case)
        if case.status in UNFINISHED:
            return False
    for _ in cases:  # no more further searches than values, which bounds the time
        loans = [(case, loan) for case in cases if (loan := _loan(case, cases))]
        if not loans:
            break
        case, loan = min(loans, key=lambda pair: pair[0].searches)
        outcome = _search(world, case, cases, shortened(settings), loan)
        after_each(case)
        if outcome.interrupted:
            return False
    return True


def _loan(case: Case, cases: Sequence[Case]) -> Plan | None:
    """The most promising plan on a set of stations that some value builds, and that is new to this one."""
    if case.status == "impossible":
        return None
    if case.plan and case.built_by(case.plan) not in case.verdicts:
        return case.plan  # Another value found this plan, and no search here has ended on its stations.
    fresh = {case.built_by(other.plan) for other in cases if other.plan} - case.weighed
    held = case.plan.cost.total if case.plan else math.inf

    def promise(loan: Loan) -> tuple[float, ...]:
        # Among plans that break equally many rules, the one with the cheapest stations is the easiest to fit
        # into a budget.
        return loan.cost.total > held, loan.faults, loan.cost.stations if loan.faults else 0, loan.cost.total

    known = [*(Loan(plan, 0, plan.cost) for plan in case.offers), *case.misfits]
    best = min((loan for loan in known if case.built_by(loan.plan) in fresh), key=promise, default=None)
    return None if best is None else best.plan


def _search(
    world: World, case: Case, cases: Sequence[Case], settings: Settings, start: Plan | None
) -> Outcome:
    outcome = lead_search(world, case.instance, settings, start)
    if not case.searches:
        _set_status(case, outcome)
    case.weighed.update(case.built_by(plan) for plan in (start, outcome.plan) if plan)
    if (plan := outcome.plan) is not None:
        points = [*outcome.history, (outcome.seconds, plan.cost.total)]
        case.history += [(case.seconds + seconds, cost) for seconds, cost in points]
        # A short search that runs out of time does not undo the evidence of a longer one.
        built = case.built_by(plan)
        case.verdicts[built] = case.verdicts.get(built) or plan.settled
        offer(plan, case, cases)
    case.searches += 1
    case.seconds += outcome.seconds
    return outcome


def _set_status(case: Case, outcome: Outcome) -> None:
    if outcome.interrupted:
        case.status = "stopped" if outcome.iterations or outcome.plan else "not searched"
    elif outcome.plan or case.plan:
        case.status = "solved"
    else:
        try:
            outcome.require_plan()
        except NoPlanError as error:
            case.status, case.reason = "none found", str(error)
