"""Read a plan file back. Only `routes[].stops` is needed; the checker works out the rest."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path

from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.native.instance_file import read_skipped
from bsslrp.formats.native.json_text import Document, check_format, json_number, parse_json, read_json
from bsslrp.model.checker import Verdict, check_stops
from bsslrp.model.diagnosis import unreachable
from bsslrp.model.instance import Instance, Skipped
from bsslrp.model.plan import PLAN_FORMAT, PLAN_VERSION, Plan


@dataclass(frozen=True)
class _Stated:
    """What a plan file says, right or wrong."""

    stops: list[list[str]]
    skipped: tuple[Skipped, ...]
    total: float | None
    stations: list[str] | None
    lower_bound: float | None
    optimal: bool | None


def read_stops(path: str | os.PathLike[str]) -> list[list[str]]:
    """The ids on each route of a plan file, unchecked."""
    return _stated(read_json(Path(path)), path).stops


def plan_from_json(instance: Instance, text: str, source: object) -> Plan:
    """The checked plan in the text of a plan file. A broken rule is bad input."""
    stated = _stated(parse_json(text, source), source)
    verdict = _check_routes(instance, stated)
    faults = Faults(source)
    for fault in verdict.faults:
        faults.add("", fault)
    faults.raise_any()
    assert verdict.plan is not None
    return replace(verdict.plan, lower_bound=stated.lower_bound, optimal=stated.optimal)


def check_plan_file(instance: Instance, path: str | os.PathLike[str]) -> Verdict:
    """Check a plan file's routes, and the total cost and the stations if it states them."""
    stated = _stated(read_json(Path(path)), path)
    verdict = _check_routes(instance, stated)
    faults = list(verdict.faults)
    total = verdict.cost.total
    if stated.total is not None and not math.isclose(stated.total, total, rel_tol=1e-6, abs_tol=0.005):
        faults.append(
            f"cost: the file states a total of {stated.total:.10g}, but the routes cost {total:.10g}"
        )
    stops = {stop for route in stated.stops for stop in route}
    visited = sorted(stop for stop in stops if instance.index.get(stop, 0) in instance.stations)
    if stated.stations is not None and sorted(stated.stations) != visited:
        faults.append(
            f"stations: the file lists {listed(sorted(stated.stations)) or 'none'}, "
            f"but the routes visit {listed(visited) or 'none'}"
        )
    return Verdict(verdict.cost, tuple(faults), None if faults else verdict.plan)


def _check_routes(instance: Instance, stated: _Stated) -> Verdict:
    """A customer that the plan skips is excused only where a test proves that no route could serve it."""
    claimed = {customer.id for customer in stated.skipped} & instance.index.keys()
    excused = [customer for customer in unreachable(instance) if customer.id in claimed] if claimed else []
    if 0 < len(excused) < instance.num_customers:
        instance = instance.skipping(excused)
    return check_stops(instance, stated.stops)


def _stated(document: Document, source: object) -> _Stated:
    faults = Faults(source)
    check_format(document, PLAN_FORMAT, PLAN_VERSION, faults)
    document = {key: value for key, value in document.items() if value is not None}
    routes = document.get("routes")
    if not isinstance(routes, list):
        faults.stop(
            "routes", f'expected a list like [{{"stops": ["depot", "c1", "depot"]}}], not {shown(routes)}'
        )
    cost, bound = document.get("cost"), document.get("lower_bound")
    total = cost.get("total") if isinstance(cost, dict) else cost
    stated = _Stated(
        stops=[
            _ids(f"route {number}, stops", route.get("stops") if isinstance(route, dict) else None, faults)
            for number, route in enumerate(routes, 1)
        ],
        skipped=read_skipped(document, faults),
        total=None if total is None else json_number("cost, total", total, faults),
        stations=_ids("stations", document["stations"], faults) if "stations" in document else None,
        lower_bound=None if bound is None else json_number("lower_bound", bound, faults, signed=True),
        optimal=None if bound is None else document.get("optimal") is True,
    )
    faults.raise_any()
    return stated


def _ids(place: str, values: object, faults: Faults) -> list[str]:
    if not isinstance(values, list):
        faults.add(place, f"expected a list of ids, not {shown(values)}")
        return []
    for number, value in enumerate(values, 1):
        if type(value) not in (str, int):
            faults.add(f"{place}, entry {number}", f"expected an id, not {shown(value)}")
    return [str(value).encode(errors="replace").decode() for value in values]
