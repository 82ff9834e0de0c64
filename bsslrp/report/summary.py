"""A plan in a few lines, for the terminal."""

import textwrap
from collections.abc import Sequence

from bsslrp.model.fleet import fleet_of, fleet_size
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.costs import INVESTED, RUNNING, cost_parts
from bsslrp.report.decision import carried_orders, paid_stations
from bsslrp.report.schedule import routes_by_day
from bsslrp.report.topics import topics_of
from bsslrp.report.words import DAYS_A_WEEK, count, number, some, span, units_of

LISTED_IDS = 40
_VERDICTS = {
    True: "yes: the rival sets of stations had a fair trial and lost",
    False: "no: some rival sets of stations have not had a fair trial, and may be cheaper",
}
_NO_CHOICE = "yes: there are no stations to choose"


def plan_lines(instance: Instance, plan: Plan) -> list[str]:
    """The cost by part, the stations to build and those that exist, the vehicles to buy, and the days."""
    days = zip(instance.calendar, routes_by_day(instance, plan), strict=True)
    built, has = paid_stations(instance, plan.stations), topics_of(instance)
    lines = _cost_lines(instance, plan)
    lines.append(_listing("Stations", built))
    if existing := [name for name in plan.stations if name not in built]:
        lines.append(_listing("Existing", existing))
    if plan.settled is not None:
        lines.append(f"Settled     {_VERDICTS[plan.settled] if instance.station_price.any() else _NO_CHOICE}")
    lines.append(_listing("Vehicles", _fleet(instance, plan)))
    if has.trips and plan.routes:
        lines.append(f"Trips       {_trips(plan)}")
    if plan.by_carrier:
        lines.append(_listing("By carrier", list(dict.fromkeys(order.id for order in plan.by_carrier))))
    if len(instance.days) > DAYS_A_WEEK:
        sizes = span({len(routes) for _, routes in days})
        lines.append(f"Days        {len(instance.days):,}, with {sizes} routes each")
    elif len(instance.days) > 1:
        listed = [f"{day.id} x {number(day.weight)} ({count(len(routes), 'route')})" for day, routes in days]
        lines.append(_listing("Days", listed))
    if plan.skipped:
        lines.append(_listing("Not served", [customer.id for customer in plan.skipped]))
    return lines


def purchases(instance: Instance, plan: Plan) -> str:
    """How many vehicles of each kind are bought."""
    fleet = fleet_of(plan)
    kinds = [kind for kind in instance.vehicles if kind.purchase_cost and fleet[kind.id]]
    return some([f"{fleet[kind.id]} x {kind.id or 'vehicle'}" for kind in kinds], LISTED_IDS) or "none"


def _cost_lines(instance: Instance, plan: Plan) -> list[str]:
    cost, parts, remarks = plan.cost, cost_parts([instance]), _remarks(instance, plan)
    width = len(f"{cost.total:.2f}")

    def line(title: str, part: str) -> str:
        remark = f"  ({remarks[part]})" if part in remarks else ""
        return f"{title}{getattr(cost, part):{width}.2f}{remark}"

    currency = f" {instance.currency or ''}".rstrip()
    if not topics_of(instance).money:
        return [line("Total cost  ", "total") + currency, *(line(f"  {part:10}", part) for part in parts)]
    lines = [line(f"{'Total cost':15}", "total") + currency]
    for subtotal, group in (("investment", INVESTED), ("running", RUNNING)):
        lines.append(line(f"  {subtotal:13}", subtotal))
        lines += [line(f"    {part:11}", part) for part in parts if part in group]
    return lines


def _remarks(instance: Instance, plan: Plan) -> dict[str, str]:
    """By part of the cost, what it pays for."""
    days = zip(instance.calendar, routes_by_day(instance, plan), strict=True)
    routes = [(day.weight, plan.routes[at - 1]) for day, numbers in days for at in numbers]
    length = sum(weight * route.length for weight, route in routes)
    hours = sum(weight * route.minutes for weight, route in routes) / 60
    paid = sum(
        weight
        for weight, route in routes
        for stop, added in zip(route.stops, route.range_added, strict=True)
        if added is not None and instance.stop_cost[instance.index[stop]]
    )
    kept = sum(bool(instance.daily_cost[instance.index[name]]) for name in plan.stations)
    period = f" in {count(sum(day.weight for day in instance.days), 'day')}" if instance.days else ""
    driven = f"{length:.2f} {units_of(instance).distance}".rstrip()
    return {
        "stations": f"{len(paid_stations(instance, plan.stations))} built",
        "purchases": purchases(instance, plan),
        "distance": f"{driven} driven{period}",
        "vehicles": f"{fleet_size(plan)} used",
        "wages": f"{count(hours, 'hour')} out{period}",
        "fees": f"{count(paid, 'refill')}{period}",
        "upkeep": count(kept, "station"),
        "carriers": f"{count(carried_orders(instance, plan), 'order')}{period}",
    }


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


def _listing(title: str, items: Sequence[str]) -> str:
    text = some(items, LISTED_IDS) or "none"
    return textwrap.fill(
        text, 100, initial_indent=f"{title:12}", subsequent_indent=" " * 12, break_on_hyphens=False
    )
