"""Read a plan back. Only its choices count, such as stops and reloads; the checker works out the rest."""

import math
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.limits import MAX_BYTES, MAX_NUMBER
from bsslrp.formats.native.json_text import Document, check_format, json_number, parse_json, read_json
from bsslrp.formats.native.values import entries, id_matcher, read_skipped, whole_number
from bsslrp.formats.public.solution import is_sol_file, read_sol
from bsslrp.formats.text import read_text
from bsslrp.model.checker import Verdict, check_stops
from bsslrp.model.diagnosis import unreachable
from bsslrp.model.instance import Instance, Skipped
from bsslrp.model.parts import NEWEST_VERSION
from bsslrp.model.plan import PLAN_FORMAT, CarriedOrder, Plan, Route, StatedRoute

_KEYS = (
    *("format", "version", "instance", "cost", "stations", "skipped"),
    *("lower_bound", "optimal", "settled", "by_carrier", "routes"),
)
_ROUTE_KEYS = tuple(item.name for item in fields(Route))


@dataclass(frozen=True)
class _Stated:
    """What a plan file says, right or wrong."""

    routes: list[StatedRoute]
    by_carrier: list[CarriedOrder]
    skipped: tuple[Skipped, ...] = ()
    total: float | None = None
    stations: list[str] | None = None
    lower_bound: float | None = None
    optimal: bool | None = None
    settled: bool | None = None
    notes: list[str] = field(default_factory=list)


def read_routes(instance: Instance, path: str | os.PathLike[str]) -> list[StatedRoute]:
    """The routes of a `solution.json`, of the folder that holds one, or of CVRPLIB's `.sol`. Unchecked."""
    file = _plan_path(path)
    return (
        read_sol(instance, file)[0]
        if is_sol_file(file)
        else _matched(instance, _stated(read_json(file), file)).routes
    )


def read_stops(path: str | os.PathLike[str]) -> list[list[str]]:
    """Only the ids on each route of a `solution.json`, unchecked."""
    if is_sol_file(Path(path)):
        raise InputError(f"{path}: a .sol file is not read here; give a solution.json")
    return [list(route.stops) for route in _stated(read_json(Path(path)), path).routes]


def plan_from_json(instance: Instance, text: str, source: object) -> Plan:
    """The checked plan in the text of a plan file. A broken rule is bad input."""
    stated = _matched(instance, _stated(parse_json(text, source), source))
    plan = require_valid(_check_routes(instance, stated), source)
    return replace(plan, lower_bound=stated.lower_bound, optimal=stated.optimal, settled=stated.settled)


def read_plan(instance: Instance, path: str | os.PathLike[str]) -> Plan:
    """The checked plan of the routes that `read_routes` reads. A broken rule is bad input."""
    if is_sol_file(file := _plan_path(path)):
        return require_valid(check_stops(instance, read_sol(instance, file)[0]), file)
    return plan_from_json(instance, read_text(file, MAX_BYTES), file)


def read_departures(path: str | os.PathLike[str]) -> dict[int, float]:
    """By route, from 0, the departures that the file of a valid plan states. No rule is judged by them."""
    file = _plan_path(path)
    routes = [] if is_sol_file(file) else read_json(file)["routes"]
    stated = enumerate(route.get("departure_minute") for route in routes)
    return {
        at: minute for at, minute in stated if isinstance(minute, int | float) and abs(minute) < MAX_NUMBER
    }


def read_stations(instance: Instance, path: str | os.PathLike[str]) -> list[str]:
    """The stations that a plan file lists, unchecked."""
    file = _plan_path(path)
    return [] if is_sol_file(file) else _matched(instance, _stated(read_json(file), file)).stations or []


def require_valid(verdict: Verdict, source: object) -> Plan:
    """The verdict's plan. A broken rule is bad input."""
    faults = Faults(source)
    for fault in verdict.faults:
        faults.add("", fault)
    faults.raise_any()
    assert verdict.plan is not None
    return verdict.plan


def check_plan_file(instance: Instance, path: str | os.PathLike[str]) -> Verdict:
    """Check the routes that `read_routes` reads, and the total cost and the stations if they are stated."""
    file = _plan_path(path)
    if is_sol_file(file):
        return _check_sol(instance, file)
    stated = _matched(instance, _stated(read_json(file), file))
    verdict = _check_routes(instance, stated)
    faults = list(verdict.faults)
    total = verdict.cost.total
    if _differs(stated.total, total):
        faults.append(
            f"cost: the file states a total of {stated.total:.10g}, but the routes cost {total:.10g}"
        )
    stops = {stop for route in stated.routes for stop in route.stops}
    visited = sorted(stop for stop in stops if instance.index.get(stop, 0) in instance.stations)
    if stated.stations is not None and sorted(stated.stations) != visited:
        faults.append(
            f"stations: the file lists {listed(sorted(stated.stations)) or 'none'}, "
            f"but the routes visit {listed(visited) or 'none'}"
        )
    notes = (*stated.notes, *verdict.notes)
    return Verdict(verdict.cost, tuple(faults), None if faults else verdict.plan, notes)


def _plan_path(path: str | os.PathLike[str]) -> Path:
    with suppress(OSError):  # reading says what is wrong with the path
        if Path(path).is_dir():
            return Path(path, "solution.json")
    return Path(path)


def _matched(instance: Instance, stated: _Stated) -> _Stated:
    """The plan with its ids stored as the instance stores them."""
    site = id_matcher(instance.ids)
    kind, day = (
        id_matcher([item.id or "" for item in items]) for items in (instance.vehicles, instance.days)
    )
    routes = [
        replace(
            route,
            stops=list(map(site, route.stops)),
            vehicle=route.vehicle and kind(route.vehicle),
            day=route.day and day(route.day),
        )
        for route in stated.routes
    ]
    carried = [CarriedOrder(site(order.id), order.day and day(order.day)) for order in stated.by_carrier]
    stations = stated.stations and list(map(site, stated.stations))
    return replace(stated, routes=routes, by_carrier=carried, stations=stations)


def _differs(stated: float | None, total: float) -> bool:
    return stated is not None and not math.isclose(stated, total, rel_tol=1e-6, abs_tol=0.005)


def _check_sol(instance: Instance, path: Path) -> Verdict:
    """Published costs come in several roundings and scales, so one that differs is no fault."""
    routes, cost = read_sol(instance, path)
    verdict = check_stops(instance, routes)
    notes = list(verdict.notes)
    if _differs(cost, verdict.cost.total):
        notes.append(
            f"the file states a cost of {cost:.10g}, but the routes cost {verdict.cost.total:.10g}; "
            "a published cost may be scaled, or may need --round or --truncate"
        )
    if verdict.faults and any(math.isfinite(vehicle.range) for vehicle in instance.vehicles):
        notes.append("a .sol file is usually a plan for routing without batteries, which is --range inf")
    return replace(verdict, notes=tuple(notes))


def _check_routes(instance: Instance, stated: _Stated) -> Verdict:
    """A customer that the plan skips is excused only where a test proves that no route could serve it."""
    claimed = {customer.id for customer in stated.skipped} & instance.index.keys()
    excused = [customer for customer in unreachable(instance) if customer.id in claimed] if claimed else []
    if 0 < len(excused) < len(instance.visited):
        instance = instance.skipping(excused)
    return check_stops(instance, stated.routes, stated.by_carrier)


def _stated(document: Document, source: object) -> _Stated:
    faults = Faults(source)
    check_format(document, PLAN_FORMAT, NEWEST_VERSION, faults)
    document = {key: value for key, value in document.items() if value is not None}
    routes = document.get("routes")
    if not isinstance(routes, list):
        faults.stop(
            "routes", f'expected a list like [{{"stops": ["depot", "c1", "depot"]}}], not {shown(routes)}'
        )
    cost, bound = document.get("cost"), document.get("lower_bound")
    total = cost.get("total") if isinstance(cost, dict) else cost
    carried = entries(document, "by_carrier", faults)
    stated = _Stated(
        routes=[_route(f"route {number}", route, faults) for number, route in enumerate(routes, 1)],
        by_carrier=[_carried_order(place, order, faults) for place, order in carried],
        skipped=read_skipped(document, faults),
        total=None if total is None else json_number("cost, total", total, faults),
        stations=_ids("stations", document["stations"], faults) if "stations" in document else None,
        lower_bound=None if bound is None else json_number("lower_bound", bound, faults, signed=True),
        optimal=None if bound is None else document.get("optimal") is True,
        settled=document["settled"] is True if "settled" in document else None,
        notes=[
            *_ignored("the key", [document], _KEYS),
            *_ignored("a route's key", routes, _ROUTE_KEYS),
            *_ignored("in by_carrier, the key", [order for _, order in carried], CarriedOrder._fields),
        ],
    )
    faults.raise_any()
    return stated


def _ignored(what: str, items: Collection[Any], known: Collection[str]) -> list[str]:
    """Other programs may add keys of their own to a plan, so an unknown one is only a note."""
    keys = {key: None for item in items if isinstance(item, dict) for key in item}
    return [f"{what} {shown(key)} is ignored; {suggestion(key, known)}" for key in keys if key not in known]


def _route(place: str, item: Any, faults: Faults) -> StatedRoute:
    item = item if isinstance(item, dict) else {}
    stops = _ids(f"{place}, stops", item.get("stops"), faults)
    vehicle, day = (_optional_id(place, item, key, faults) for key in ("vehicle", "day"))
    charge = item.get("charge")
    if isinstance(charge, list):
        charge = [
            None
            if amount is None
            else json_number(f"{place}, charge, entry {at}", amount, faults, signed=True)
            for at, amount in enumerate(charge, 1)
        ]
    elif charge is not None:
        faults.add(f"{place}, charge", f"expected a list with an entry for each stop, not {shown(charge)}")
    reloads = _positions(f"{place}, reloads", item.get("reloads"), faults)
    return StatedRoute(stops, vehicle, day, charge, reloads=reloads)


def _positions(place: str, values: object, faults: Faults) -> list[int]:
    if isinstance(values, list):
        return [whole_number(f"{place}, entry {at}", value, faults) for at, value in enumerate(values, 1)]
    if values is not None:
        faults.add(place, f"expected a list of positions in stops, counted from 0, not {shown(values)}")
    return []


def _carried_order(place: str, item: Document, faults: Faults) -> CarriedOrder:
    return CarriedOrder(_id(f"{place}, id", item.get("id"), faults), _optional_id(place, item, "day", faults))


def _optional_id(place: str, item: Document, key: str, faults: Faults) -> str | None:
    return None if item.get(key) is None else _id(f"{place}, {key}", item[key], faults)


def _ids(place: str, values: object, faults: Faults) -> list[str]:
    if not isinstance(values, list):
        faults.add(place, f"expected a list of ids, not {shown(values)}")
        return []
    return [_id(f"{place}, entry {number}", value, faults) for number, value in enumerate(values, 1)]


def _id(place: str, value: object, faults: Faults) -> str:
    if type(value) not in (str, int):
        faults.add(place, f"expected an id, not {shown(value)}")
    return str(value).encode(errors="replace").decode()
