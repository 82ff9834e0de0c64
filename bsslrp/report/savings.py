"""What each step saves in a sweep over a limit on stations.

Such a limit is the user's choice and not an uncertainty, so no set of stations is tested under all values.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.plan import Plan
from bsslrp.report.decision import carried_orders, paid_stations
from bsslrp.report.results import Savings, Step, Variant, unsettled_labels
from bsslrp.report.words import count

STATION_LIMITS = ("budget", "max-stations")
STEP_COLUMNS = (
    *("parameter", "from", "to", "more_stations", "more_investment", "running_saving", "total_saving"),
    *("added", "dropped", "settled", "more_buys_nothing"),
)
_HALF_A_CENT = 0.005


def savings_of(variants: Sequence[Variant]) -> Savings | None:
    """The steps between the solved values, from the tightest limit up. None for any other sweep."""
    solved = [
        (v, v.plan) for v in variants if v.parameter in STATION_LIMITS and v.plan and not v.is_cut_short
    ]
    if not solved:
        return None
    solved.sort(key=lambda pair: _limit(pair[0]))
    least = min(plan.cost.total for _, plan in solved)
    enough, plan = next(pair for pair in solved if pair[1].cost.total < least + _HALF_A_CENT)
    steps = [_step(*lower, *higher) for lower, higher in pairwise(solved)]
    verdict = _verdict(enough, plan, solved[-1][0], steps)
    if unsettled := unsettled_labels(variants):
        verdict += f" The choice of stations has not settled under {unsettled}, so the savings may change."
    return Savings(steps, enough, verdict)


def _limit(variant: Variant) -> float:
    limit = variant.instance.budget if variant.parameter == "budget" else variant.instance.max_stations
    return math.inf if limit is None else limit


def _step(lower: Variant, before: Plan, higher: Variant, after: Plan) -> Step:
    old, new = paid_stations(lower.instance, before.stations), paid_stations(higher.instance, after.stations)
    investment, saving = after.cost.investment - before.cost.investment, before.cost.total - after.cost.total
    return Step(
        lower=lower,
        higher=higher,
        added=[name for name in new if name not in old],
        dropped=[name for name in old if name not in new],
        investment=_amount(investment),
        running_saving=_amount(saving + investment),
        saving=_amount(saving),
        settled=before.settled if after.settled or before.settled is False else after.settled,
        more_by_carrier=_amount(
            carried_orders(higher.instance, after) - carried_orders(lower.instance, before)
        ),
        more_purchases=_amount(after.cost.purchases - before.cost.purchases),
    )


def _amount(difference: float) -> float:
    """An amount without the rounding errors in its last digits, which would show as -0.00."""
    return 0.0 if abs(difference) < _HALF_A_CENT else round(difference, 6)


def _verdict(enough: Variant, plan: Plan, loosest: Variant, steps: Sequence[Step]) -> str:
    money = enough.units.money
    built = count(len(paid_stations(enough.instance, plan.stations)), "new station")
    builds = f"builds {built} for {money(plan.cost.stations)}"
    if enough is not loosest:
        return (
            f"More than {enough.label} buys nothing: its plan {builds}, "
            f"and no cheaper one was found up to {loosest.label}."
        )
    if math.isinf(_limit(enough)):
        return f"With no limit the plan {builds}, so a limit above that buys nothing."
    if not steps:
        return f"Only {enough.label} is solved, so there is no step to compare. Its plan {builds}."
    return (
        f"The last step, to {enough.label}, still saves {money(steps[-1].saving)}. Its plan {builds}. "
        "Sweep higher values, or inf, to see from where more buys nothing."
    )


def write_steps(path: Path, savings: Savings) -> None:
    """Write `sweep-steps.csv`: a row for each step from one solved value to the next higher."""
    rows = [
        [
            *(step.lower.parameter, step.lower.value, step.higher.value, step.more_stations),
            *(step.investment, step.running_saving, step.saving),
            *(", ".join(step.added), ", ".join(step.dropped), truth(step.settled)),
            truth(_limit(step.lower) >= _limit(savings.enough)),
        ]
        for step in savings.steps
    ]
    write_csv(path, STEP_COLUMNS, rows)


def truth(flag: bool | None) -> str:
    """A cell that reads as the same flag does in `solution.json`, and is empty where nothing is known."""
    return "" if flag is None else str(flag).lower()
