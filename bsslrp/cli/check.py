"""`bsslrp check`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.options import counted, instance_options, load_instance, unusual_values
from bsslrp.errors import InputError

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import Cost, Plan


@click.command("check")
@click.argument("instance_path", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.argument("plan_path", metavar="PLAN", type=click.Path(path_type=Path))
@click.option(
    "--write-sol",
    "sol_path",
    type=click.Path(path_type=Path),
    metavar="FILE.sol",
    help="Also write the plan, if it is valid, in CVRPLIB's layout.",
)
@instance_options
def command(instance_path: Path, plan_path: Path, sol_path: Path | None, overrides: dict[str, Any]) -> None:
    """Recompute a plan's cost and list every broken rule.

    PLAN is a solution.json, the folder that holds one, or a .sol file of CVRPLIB. Give the flags that the
    plan was made with. The exit status is 0 for a valid plan and 1 for one with faults.

    \b
    Examples:
      bsslrp check city.json runs/city/solution.json
      bsslrp check sites.csv edited.json --capacity 900 --range 90
      bsslrp check X-n101-k25.vrp X-n101-k25.sol --round --range inf
    """
    from bsslrp.formats.native.plan_file import check_plan_file
    from bsslrp.formats.public.solution import write_sol

    if sol_path is not None and sol_path.suffix.lower() != ".sol":
        raise InputError(f"--write-sol {sol_path}: the name must end in .sol")
    instance = load_instance(instance_path, overrides)
    verdict = check_plan_file(instance, plan_path)
    for note in verdict.notes:
        click.echo(f"{plan_path}: {note}", err=True)
    plan = verdict.plan
    click.echo("\n".join(_costs(instance, verdict.cost)))
    if plan is None:
        click.echo("\n  ".join([f"The plan has {counted(len(verdict.faults), 'fault')}:", *verdict.faults]))
        raise SystemExit(1)
    click.echo(
        f"The plan is valid: {counted(len(plan.routes), 'route')}, {counted(len(plan.stations), 'station')}."
    )
    for remarks in (_fleet, _purchases, _days, _trips, _carriers, _hours, _margins):
        for line in remarks(instance, plan):
            click.echo(f"  {line}")
    for customer in plan.skipped:
        click.echo(f"  It skips customer {customer.id}: {customer.reason}")
    if sol_path is not None:
        write_sol(instance, plan, sol_path)
        click.echo(f"Wrote {sol_path}")


def _costs(instance: "Instance", cost: "Cost") -> Iterator[str]:
    from bsslrp.report.costs import INVESTED, RUNNING, cost_parts
    from bsslrp.report.topics import topics_of

    parts = [part for part in cost_parts([instance]) if part != "carriers" or cost.carriers]

    def terms(group: Sequence[str]) -> str:
        return " + ".join(f"{part} {getattr(cost, part):.6f}" for part in parts if part in group)

    yield f"Cost {cost.total:.6f} = {terms(parts)}"
    if topics_of(instance).money:
        yield f"  Investment {cost.investment:.6f} = {terms(INVESTED)}"
        yield f"  Running cost {cost.running:.6f} = {terms(RUNNING)}"


def _purchases(instance: "Instance", plan: "Plan") -> Iterator[str]:
    if plan.cost.purchases:
        from bsslrp.report.summary import purchases

        yield f"It buys {purchases(instance, plan)}."


def _fleet(instance: "Instance", plan: "Plan") -> Iterator[str]:
    """How many vehicles of each kind the plan needs, which is the most that it uses on one day."""
    if len(instance.vehicles) == 1 and instance.num_depots == 1:
        return
    for kind in instance.vehicles:
        daily = Counter(route.day for route in plan.routes if route.vehicle == kind.id)
        limit = "" if kind.max_count is None else f" of {kind.max_count}"
        when = " on its busiest day" if len(instance.days) > 1 else ""
        used = f"{max(daily.values(), default=0)}{limit} in use{when}"
        yield f"Vehicle {kind.id + ' ' if kind.id else ''}from depot {instance.ids[kind.depot]}: {used}."


def _days(instance: "Instance", plan: "Plan") -> Iterator[str]:
    for day in instance.days:
        routes = [route for route in plan.routes if route.day == day.id]
        length = math.fsum(route.length for route in routes)
        driven = f"{counted(len(routes), 'route')}, distance {length:.2f}"
        yield f"Day {day.id} (weight {day.weight:g}{unusual_values(day)}): {driven}."


def _trips(instance: "Instance", plan: "Plan") -> Iterator[str]:
    """Each route's trips and the most on board during each, where there are reloads or pickups."""
    if not {"vehicle.max_trips", "site.pickup", "order.pickup"}.intersection(instance.rules):
        return
    capacities = {kind.id: kind.capacity for kind in instance.vehicles}
    for number, route in enumerate(plan.routes, 1):
        trips = list(pairwise([0, *route.reloads, len(route.stops)]))
        loads = ", then ".join(f"{max(route.on_board[start:end]):.6g}" for start, end in trips)
        limit = f"; the capacity is {most:.6g}" if math.isfinite(most := capacities[route.vehicle]) else ""
        yield f"Route {number} makes {counted(len(trips), 'trip')}, with at most {loads} on board{limit}."


def _carriers(instance: "Instance", plan: "Plan") -> Iterator[str]:
    for day in instance.calendar:
        if ids := [order.id for order in plan.by_carrier if order.day == day.id]:
            when = f" on day {day.id}" if len(instance.days) > 1 else ""
            yield f"A carrier takes {counted(len(ids), 'order')}{when}: {', '.join(ids)}."


def _hours(instance: "Instance", plan: "Plan") -> Iterator[str]:
    from bsslrp.model.clock import clock_time

    has_hours = any(rule.endswith(("windows", "earliest", "latest", "release")) for rule in instance.rules)
    if has_hours and (routes := plan.routes):
        first = min(route.departure_minute for route in routes)
        last = max(route.departure_minute + route.minutes for route in routes)
        waiting = sum(sum(route.waiting_minutes) for route in routes)
        yield (
            f"Every time window is met: the first van leaves at {clock_time(round(first, 2))}, the last is "
            f"back at {clock_time(round(last, 2))}, and they wait {waiting:.1f} minutes in all."
        )


def _margins(instance: "Instance", plan: "Plan") -> Iterator[str]:
    """How the plan stands against the instance's rules on batteries and stations."""
    rules, routes = instance.rules, plan.routes
    if (instance.is_charger & instance.swaps).any():
        charges = [
            amount
            for route in routes
            for stop, amount, added in zip(route.stops, route.charge, route.range_added, strict=True)
            if added is not None and instance.is_charger[instance.index[stop]]
        ]
        partial = sum(amount is not None for amount in charges)
        yield f"It has {counted(len(charges), 'stop')} at chargers, {partial} of them for a part charge."
    for kind in instance.vehicles:
        lefts = [left for route in routes if route.vehicle == kind.id for left in route.range_left]
        if kind.reserve and lefts and None not in lefts:
            lowest = min(left for left in lefts if left is not None)
            reserve = kind.reserve * kind.range
            level = f"{lowest:.6g}" + (f" ({lowest * kind.consumption:.4g} kWh)" if kind.consumption else "")
            yield f"The lowest battery of any {kind.label} is {level}; its reserve is {reserve:.6g}."
    if "budget" in rules:
        yield f"The stations cost {plan.cost.stations:.10g} of a budget of {instance.budget:.10g}."
    if "max_stations" in rules:
        new = sum(bool(instance.station_cost[instance.index[station]]) for station in plan.stations)
        yield f"It builds {counted(new, 'new station')}; max_stations is {instance.max_stations}."
