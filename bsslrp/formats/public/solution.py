"""CVRPLIB's `.sol` files: a line `Route #k:` for each route, whose nodes count from 0."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_BYTES, MAX_TABLE_BYTES
from bsslrp.formats.text import filled_lines
from bsslrp.model.instance import Instance, Vehicle
from bsslrp.model.plan import Plan, Route, StatedRoute

_ROUTE = re.compile(r"route\s*#?\s*(\d+)\s*:(.*)", re.IGNORECASE)
_REMARK = re.compile(r"(?!route\b)([a-z][a-z_ ()]*)[:=]?\s*(\S*)", re.IGNORECASE)


def is_sol_file(path: Path) -> bool:
    """Whether a plan file is in this format, by its name or else by its first line."""
    if path.suffix.lower() in (".sol", ".json"):
        return path.suffix.lower() == ".sol"
    return bool(_ROUTE.match(next(filled_lines(path, MAX_BYTES), ("", ""))[1]))


def read_sol(instance: Instance, path: Path) -> tuple[list[StatedRoute], float | None]:
    """The routes that are not empty, and the cost if the file states it."""
    faults = Faults(path)
    node_id = _node_ids(instance, faults)
    routes: list[StatedRoute] = []
    numbers: set[int] = set()
    cost = None
    for line, text in filled_lines(path, MAX_TABLE_BYTES):
        if route := _ROUTE.fullmatch(text):
            if (number := faults.count(line, route[1])) in numbers:
                faults.add(line, f"route {number} is listed twice")
            numbers.add(number)
            if stops := [node_id(faults.count(line, word)) for word in route[2].split()]:
                vehicle = _kind_of(instance, number, line, faults)
                depot = instance.ids[vehicle.depot]
                # For a vehicle that makes one trip, the depot can only be a swap.
                reloads = [at for at, stop in enumerate(stops, 1) if stop == depot and vehicle.max_trips != 1]
                routes.append(StatedRoute([depot, *stops, depot], vehicle.id, number=number, reloads=reloads))
        elif remark := _REMARK.fullmatch(text):  # such as the solver's time
            if remark[1].strip().lower() == "cost":
                cost = faults.number(f"{line}, cost", remark[2])
        else:
            faults.add(line, f"expected a line like 'Route #1: 3 7 2' or 'Cost 784', not {shown(text)}")
    if not routes and (cost is None or "site.carrier_cost" not in instance.rules):
        faults.add("", "there is no line like 'Route #1: 3 7 2'")
    faults.raise_any()
    return routes, cost


def write_sol(instance: Instance, plan: Plan, path: Path) -> None:
    """A carrier's orders are omitted, and a vehicle that stays at home has an empty line."""
    faults = Faults(path)
    node_id = _node_ids(instance, faults)
    nodes = {node_id(node): node for node in range(instance.stations.start + len(instance.skipped))}
    is_mixed = len(instance.vehicles) > 1
    numbers = _vehicle_numbers(instance, "", faults) if is_mixed else [range(1, len(plan.routes) + 1)]
    unused = {kind.id: iter(own) for kind, own in zip(instance.vehicles, numbers, strict=True)}
    visits = {}
    for number, route in enumerate(plan.routes, 1):
        if _has_refills(route):
            faults.stop(f"route {number}", "a .sol file cannot hold its swaps or charges")
        visits[next(unused[route.vehicle])] = "".join(f" {nodes[stop]}" for stop in route.stops[1:-1])
    lines = [f"Route #{number}:{visits.get(number, '')}" for number in range(1, max(visits, default=0) + 1)]
    write_text(path, "\n".join([*lines, f"Cost {plan.cost.total:.10g}\n"]))


def _has_refills(route: Route) -> bool:
    """Whether the battery gets anything but a full refill during a reload."""
    refills = {at for at, added in enumerate(route.range_added) if added is not None}
    return not refills <= set(route.reloads) or any(amount is not None for amount in route.charge)


def _node_ids(instance: Instance, faults: Faults) -> Callable[[int], str]:
    """Nodes follow the ids where those are consecutive numbers, as in a `.vrp`, and else the sites' order."""
    if len(instance.calendar) > 1:
        faults.stop("", "a .sol file cannot say on which of the instance's days a route is driven")
    ids = [*instance.ids[: instance.stations.start], *(customer.id for customer in instance.skipped)]
    first = 0 if "0" in ids else 1
    if set(ids) == set(map(str, range(first, first + len(ids)))):
        return lambda node: str(node + first)
    if instance.skipped:
        faults.stop("", "its nodes cannot be matched to an instance from which customers were skipped")
    return lambda node: instance.ids[node] if node < instance.num_sites else f"node {node}"


def _kind_of(instance: Instance, number: int, line: str, faults: Faults) -> Vehicle:
    """Route k belongs to vehicle k."""
    if len(instance.vehicles) == 1:
        return instance.vehicle
    for kind, numbers in zip(instance.vehicles, _vehicle_numbers(instance, line, faults), strict=True):
        if number in numbers:
            return kind
    faults.stop(line, f"route {number} belongs to vehicle {number}, which the instance does not have")


def _vehicle_numbers(instance: Instance, line: str, faults: Faults) -> list[Sequence[int]]:
    """Each kind's vehicles: as a `.vrp` file numbered them, or else counted kind by kind."""
    numbers: list[Sequence[int]] = []
    first = 1
    for kind in instance.vehicles:
        if kind.serials:
            numbers.append(kind.serials)
            continue
        # A kind is named after its first vehicle. Another name than expected shows that the original file
        # mixed the kinds, so that their numbers cannot be recovered.
        is_out_of_turn = re.fullmatch(r"v\d+", kind.id or "") and kind.id != f"v{first}"
        if kind.max_count is None or is_out_of_turn:
            faults.stop(line, "the instance does not number its vehicles; give the .vrp file that does")
        numbers.append(range(first, first + kind.max_count))
        first += kind.max_count
    return numbers
