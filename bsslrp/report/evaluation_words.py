"""An evaluation in sentences, for the terminal and for the page."""

from collections.abc import Iterator

from bsslrp.evaluation.verdicts import CANNOT, NOT_FOUND, STOPPED, DayVerdict, Evaluation
from bsslrp.report.words import count, some


def headline(evaluation: Evaluation) -> str:
    """The share is rounded towards the middle, so that 100 % means all."""
    holding, days = evaluation.holding, len(evaluation.days)
    share = 100 * holding / days
    shown = share if holding in (0, days) else min(max(round(share), 1), 99)
    return f"{shown:.0f} % of the days hold: {holding:,} of {days:,}."


def evaluation_remarks(evaluation: Evaluation) -> Iterator[str]:
    days = evaluation.days
    failing = [day for day in days if not day.holds]
    if failing and len({day.weight for day in days}) > 1 and evaluation.period:
        share = sum(day.weight for day in days if day.holds) / evaluation.period
        yield f"By their weights, the days that hold are {100 * share:.1f} % of the period."
    for verdict, text in (
        (CANNOT, "On {} it is proven that these stations and vehicles cannot serve every order."),
        (NOT_FOUND, "On {} no plan for every order was found, but one may exist."),
        (STOPPED, "On {} the search was stopped before it had a plan for every order."),
    ):
        if number := sum(day.verdict == verdict for day in days):
            yield text.format(count(number, "day"))
    if evaluation.is_short:
        yield "The search was too short, so far fewer orders may need to stay unserved; raise --time-limit."
    if most := max((day.extra_vehicles or 0 for day in failing), default=0):
        yield f"The orders within reach were served with at most {count(most, 'more vehicle')} on a day."
    if beyond := sum(day.beyond_reach for day in days):
        yield f"No further vehicle would serve {count(beyond, 'order')}."
    if evaluation.idle:
        yield f"Idle on these days, but still paid for: {some(evaluation.idle, 10)}."
    if failing:
        yield "The costs leave out the orders that stay unserved."
    if evaluation.instance and evaluation.instance.skipped:
        yield f"Skipped, and not counted: {some([one.id for one in evaluation.instance.skipped], 10)}."


def remedy(day: DayVerdict) -> str:
    """The further vehicles that would serve the unserved orders of a day that fails."""
    return "not known" if day.extra is None else day.extra_kinds or "none would help"
