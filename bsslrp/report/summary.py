"""A plan in a few lines, for the terminal."""

import textwrap
from collections.abc import Sequence

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import Decision, decision_of, paid_stations
from bsslrp.report.schedule import timetables_of
from bsslrp.report.words import count, number, some, units_of

LISTED_IDS = 40
LISTED_DAYS = 10
_VERDICTS = {
    True: "yes: the rival sets of stations had a fair trial and lost",
    False: "no: some rival sets of stations have not had a fair trial, and may be cheaper",
}
_NO_CHOICE = "yes: there are no stations to choose"


def plan_lines(instance: Instance, plan: Plan) -> list[str]:
    """The cost by part, the stations to build and those that exist, the vehicles to buy, and the days."""
    decision, units = decision_of(instance, plan, timetables_of(instance, plan)), units_of(instance)
    cost, built = plan.cost, paid_stations(instance, plan.stations)
    width = len(f"{cost.total:.2f}")
    period = f" in {count(decision.period, 'day')}" if instance.days else ""
    driven = f"{decision.length:.2f} {units.distance}".rstrip()
    lines = [
        f"Total cost  {cost.total:.2f} {units.currency}".rstrip(),
        f"  stations  {cost.stations:{width}.2f}  ({len(built)} built)",
        f"  distance  {cost.distance:{width}.2f}  ({driven} driven{period})",
        f"  vehicles  {cost.vehicles:{width}.2f}  ({decision.vehicles} used)",
        _listing("Stations", built),
    ]
    if existing := [name for name in plan.stations if name not in built]:
        lines.append(_listing("Existing", existing))
    if plan.settled is not None:
        lines.append(f"Settled     {_VERDICTS[plan.settled] if instance.station_cost.any() else _NO_CHOICE}")
    lines.append(_listing("Vehicles", _fleet(instance, decision)))
    if len(instance.days) > 1:
        days = [
            f"{row.day.id} x {number(row.day.weight)} ({count(len(row.timetables), 'route')})"
            for row in decision.days
        ]
        lines.append(_listing("Days", days, LISTED_DAYS))
    if plan.skipped:
        lines.append(_listing("Not served", [customer.id for customer in plan.skipped]))
    return lines


def _fleet(instance: Instance, decision: Decision) -> list[str]:
    if len(decision.fleet) == 1 and instance.num_depots == 1:
        return [str(decision.vehicles)]
    return [
        f"{row.needed} x {row.vehicle.id or 'vehicle'}" + (f" at {row.depot}" * (instance.num_depots > 1))
        for row in decision.fleet
    ]


def _listing(title: str, items: Sequence[str], most: int = LISTED_IDS) -> str:
    text = some(items, most) or "none"
    return textwrap.fill(
        text, 100, initial_indent=f"{title:12}", subsequent_indent=" " * 12, break_on_hyphens=False
    )
