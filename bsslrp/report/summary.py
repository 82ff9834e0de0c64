"""A plan in a few lines, for the terminal."""

import textwrap
from collections.abc import Sequence

from bsslrp.model.fleet import fleet_of, fleet_size
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import carried_orders, paid_stations
from bsslrp.report.schedule import routes_by_day
from bsslrp.report.topics import topics_of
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
    days, units = list(zip(instance.calendar, routes_by_day(instance, plan), strict=True)), units_of(instance)
    length = sum(day.weight * sum(plan.routes[at - 1].length for at in routes) for day, routes in days)
    cost, built, has = plan.cost, paid_stations(instance, plan.stations), topics_of(instance)
    width = len(f"{cost.total:.2f}")
    period = f" in {count(sum(day.weight for day, _ in days), 'day')}" if instance.days else ""
    driven = f"{length:.2f} {units.distance}".rstrip()
    lines = [
        f"Total cost  {cost.total:.2f} {units.currency}".rstrip(),
        f"  stations  {cost.stations:{width}.2f}  ({len(built)} built)",
        f"  distance  {cost.distance:{width}.2f}  ({driven} driven{period})",
        f"  vehicles  {cost.vehicles:{width}.2f}  ({fleet_size(plan)} used)",
    ]
    if has.carriers:
        orders = count(carried_orders(instance, plan), "order")
        lines.append(f"  carriers  {cost.carriers:{width}.2f}  ({orders}{period})")
    lines.append(_listing("Stations", built))
    if existing := [name for name in plan.stations if name not in built]:
        lines.append(_listing("Existing", existing))
    if plan.settled is not None:
        lines.append(f"Settled     {_VERDICTS[plan.settled] if instance.station_cost.any() else _NO_CHOICE}")
    lines.append(_listing("Vehicles", _fleet(instance, plan)))
    if has.trips and plan.routes:
        lines.append(f"Trips       {_trips(plan)}")
    if plan.by_carrier:
        lines.append(_listing("By carrier", list(dict.fromkeys(order.id for order in plan.by_carrier))))
    if len(instance.days) > 1:
        listed = [f"{day.id} x {number(day.weight)} ({count(len(routes), 'route')})" for day, routes in days]
        lines.append(_listing("Days", listed, LISTED_DAYS))
    if plan.skipped:
        lines.append(_listing("Not served", [customer.id for customer in plan.skipped]))
    return lines


def _fleet(instance: Instance, plan: Plan) -> list[str]:
    fleet, has_depots = fleet_of(plan), instance.num_depots > 1
    if len(instance.vehicles) == 1 and not has_depots:
        return [str(fleet.total())]
    return [
        f"{fleet[kind.id]} x {kind.id or 'vehicle'}" + f" at {instance.ids[kind.depot]}" * has_depots
        for kind in instance.vehicles
    ]


def _trips(plan: Plan) -> str:
    trips = [len(route.reloads) + 1 for route in plan.routes]
    return f"{sum(trips):,} on {count(len(trips), 'route')}, and at most {max(trips)} on one"


def _listing(title: str, items: Sequence[str], most: int = LISTED_IDS) -> str:
    text = some(items, most) or "none"
    return textwrap.fill(
        text, 100, initial_indent=f"{title:12}", subsequent_indent=" " * 12, break_on_hyphens=False
    )
