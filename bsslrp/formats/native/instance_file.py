"""The native instance file, and the same structure as Python values."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsslrp.atomic import write_text
from bsslrp.formats.derive import finish
from bsslrp.formats.draft import Draft, Site, check_degrees, claim_id
from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MAX_NUMBER
from bsslrp.formats.native.json_text import (
    Document,
    check_format,
    json_matrix,
    json_number,
    parse_json,
    read_json,
)
from bsslrp.model.instance import DISTANCE_KINDS, EARTH_RADIUS, Floats, Instance, Skipped, Vehicle
from bsslrp.model.parts import VEHICLE_NUMBERS

INSTANCE_FORMAT = "bsslrp-instance"
INSTANCE_VERSION = 1

_MATRICES = ("distance_matrix", "duration_matrix")
_KEYS = (
    *("format", "version", "name", "distance", "geographic", "earth_radius", "vehicle"),
    *("depot", "customers", "stations", "skipped", *_MATRICES),
)
_VEHICLE_KEYS = VEHICLE_NUMBERS
_AMOUNTS = {"depot": (), "customers": ("demand", "service_time"), "stations": ("cost",)}
_OTHER_PROBLEMS = {
    "depots": "several depots",
    "vehicles": "several kinds of vehicle",
    "vehicle_types": "several kinds of vehicle",
    **dict.fromkeys(("time_window", "time_windows", "tw_early", "tw_late"), "time windows"),
    **dict.fromkeys(("ready_time", "due_time", "due_date"), "time windows"),
    "pickup": "pickups",
}


def read_native(path: Path) -> Draft:
    return _draft(read_json(path), path.stem, Faults(path))


def instance_from_json(text: str, source: object) -> Instance:
    """The instance in a native JSON text. Messages name it as `source`."""
    return finish(_draft(parse_json(text, source), "instance", Faults(source)), {}, source)


def build_instance(
    *,
    depot: Mapping[str, Any],
    customers: Iterable[Mapping[str, Any]],
    stations: Iterable[Mapping[str, Any]] = (),
    vehicle: Mapping[str, Any] | None = None,
    name: str = "instance",
    distance: str | None = None,
    earth_radius: float = EARTH_RADIUS,
    distance_matrix: ArrayLike | None = None,
    duration_matrix: ArrayLike | None = None,
) -> Instance:
    """Make an instance from Python values, which have the keys and defaults of the instance file.

    NumPy values are welcome, and `math.inf` may stand for no limit or no road.
    """
    document = {
        "distance": distance,
        "earth_radius": earth_radius,
        "vehicle": vehicle,
        "depot": depot,
        "customers": customers,
        "stations": stations,
        "distance_matrix": distance_matrix,
        "duration_matrix": duration_matrix,
    }
    plain = {key: _plain(value, key in _MATRICES) for key, value in document.items()}
    for key in ("capacity", "range", "max_count", "max_duration"):
        if isinstance(plain["vehicle"], dict) and plain["vehicle"].get(key) == math.inf:
            plain["vehicle"][key] = None
    return finish(_draft(plain, str(name), Faults("build_instance")), {}, "build_instance")


def _plain(value: Any, is_matrix: bool) -> Any:
    """A Python value as JSON would give it."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, is_matrix) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item, is_matrix) for item in value]
    return None if is_matrix and value == math.inf else value


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the native file."""
    write_text(path, instance_to_json(instance))


def instance_to_json(instance: Instance) -> str:
    """The native file, with a line per site. Reading it gives the same instance, to the last bit."""
    head: Document = {"format": INSTANCE_FORMAT, "version": INSTANCE_VERSION, "name": instance.name}
    head["distance"] = instance.distance
    if instance.geographic and instance.distance != "haversine":
        head["geographic"] = True
    if instance.geographic:
        head["earth_radius"] = instance.earth_radius
    head["vehicle"] = {key: _exact(value) for key, value in instance.vehicle.numbers.items()}
    head["depot"] = _site_object(instance, 0) | {"swaps": instance.depot_swaps}
    lists: dict[str, Iterable[object]] = {
        "customers": (_site_object(instance, site) for site in instance.customers),
        "stations": (_site_object(instance, site) for site in instance.stations),
    }
    if instance.skipped:
        lists["skipped"] = map(asdict, instance.skipped)
    for key in _MATRICES:
        if (matrix := getattr(instance, key)) is not None:
            lists[key] = ([_exact(value) for value in row.tolist()] for row in matrix)
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = [f' "{key}": {dump(value)}' for key, value in head.items()]
    for key, items in lists.items():
        lines.append(f' "{key}": [' + ",".join(f"\n  {dump(item)}" for item in items) + "\n ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _exact(value: float | None) -> float | None:
    """A number in its shortest exact form; null for no limit or no road."""
    if value is None or value == math.inf:
        return None
    return int(value) if value % 1 == 0 and abs(value) <= MAX_NUMBER else float(value)


def _site_object(instance: Instance, site: int) -> Document:
    values = {}
    if instance.coordinates is not None:
        values["x"], values["y"] = instance.coordinates[site]
    if site in instance.customers:
        values |= {"demand": instance.demand[site], "service_time": instance.service_time[site]}
    elif site:
        values["cost"] = instance.station_cost[site]
    return {"id": instance.ids[site]} | {key: _exact(value) for key, value in values.items()}


def _draft(document: Document, name: str, faults: Faults) -> Draft:
    check_format(document, INSTANCE_FORMAT, INSTANCE_VERSION, faults)
    document = _given("", document, _KEYS, faults)
    distance = _distance_kind(document, faults)
    geographic = _switch("geographic", document.get("geographic", False), faults) or distance == "haversine"
    vehicle = _vehicle(document.get("vehicle", {}), faults)
    notes: list[str] = []
    depots, customers, stations = _sites(document, distance, geographic, notes, faults)
    ids = [site.id for site in (*depots, *customers, *stations)]
    matrices: dict[str, Floats] = {
        key: json_matrix(key, document[key], ids, faults) for key in _MATRICES if key in document
    }
    depots[0].swaps = _switch("depot, swaps", document["depot"].get("swaps", True), faults)
    draft = Draft(
        name=_text("name", document.get("name") or name, faults),
        depots=depots,
        customers=customers,
        stations=stations,
        vehicles=[vehicle],
        distance=distance,
        geographic=geographic,
        earth_radius=json_number("earth_radius", document.get("earth_radius", EARTH_RADIUS), faults),
        distance_matrix=matrices.get("distance_matrix"),
        duration_matrix=matrices.get("duration_matrix"),
        skipped=read_skipped(document, faults),
        notes=notes,
    )
    faults.raise_any()
    return draft


def read_skipped(document: Document, faults: Faults) -> tuple[Skipped, ...]:
    """The `skipped` list of an instance or a plan."""
    return tuple(
        Skipped(_text(f"{place}, id", item.get("id"), faults), str(item.get("reason", "")))
        for place, item in _objects(document, "skipped", faults)
    )


def _given(place: str, item: Any, known: tuple[str, ...], faults: Faults) -> Document:
    """The entries of an object that are known and not null."""
    if not isinstance(item, dict):
        faults.stop(place, f"expected an object, not {shown(item)}")
    for key in item:
        if key in _OTHER_PROBLEMS:
            faults.stop(place, f"key {key!r}: bsslrp does not solve problems with {_OTHER_PROBLEMS[key]}")
        if key not in known:
            faults.add(place, f"unknown key {shown(key)}; {suggestion(key, known)}")
    return {key: value for key, value in item.items() if key in known and value is not None}


def _objects(document: Document, key: str, faults: Faults) -> list[tuple[str, Document]]:
    """The objects of a list, each with its place."""
    items = document.get(key, [])
    if not isinstance(items, list):
        faults.stop(key, f"expected a list, not {shown(items)}")
    faults.limit_sites(key, len(items))
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            faults.stop(f"{key}, entry {number}", f"expected an object, not {shown(item)}")
    return [(f"{key}, entry {number}", item) for number, item in enumerate(items, 1)]


def _text(place: str, value: Any, faults: Faults) -> str:
    if not isinstance(value, str) or not value.strip():
        faults.add(place, f"expected text in quotes, not {shown(value)}")
    elif "\0" in value or value.encode(errors="replace").decode() != value:
        faults.add(place, f"{shown(value)} holds a code that is no character")
    else:
        return value
    return place


def _switch(place: str, value: Any, faults: Faults) -> bool:
    if not isinstance(value, bool):
        faults.add(place, f"expected true or false, not {shown(value)}")
    return bool(value)


def _distance_kind(document: Document, faults: Faults) -> str:
    has_matrix = "distance_matrix" in document
    kind = str(document.get("distance", "matrix" if has_matrix else "euclidean")).strip().lower()
    if kind not in DISTANCE_KINDS:
        faults.stop("distance", f"unknown kind {shown(kind)}; {suggestion(kind, DISTANCE_KINDS)}")
    if has_matrix and kind != "matrix":
        faults.add("distance", f"must be 'matrix' where there is a distance_matrix, not {kind!r}")
    return kind


def _vehicle(item: Any, faults: Faults) -> Document:
    given = _given("vehicle", item, _VEHICLE_KEYS, faults)
    values: Document = {key: json_number(f"vehicle, {key}", value, faults) for key, value in given.items()}
    if "max_count" in values:
        if values["max_count"] % 1:
            faults.add("vehicle, max_count", f"{values['max_count']} is not a whole number")
        values["max_count"] = int(values["max_count"])
    return {key: getattr(Vehicle, key) for key in _VEHICLE_KEYS if key in item} | values


def _sites(
    document: Document, distance: str, geographic: bool, notes: list[str], faults: Faults
) -> list[list[Site]]:
    """The depot, the customers and the stations."""
    depot = document.get("depot")
    if isinstance(depot, list):
        faults.stop("depot", "expected one object: bsslrp does not solve problems with several depots")
    if not isinstance(depot, dict):
        faults.stop("depot", f"expected an object, not {shown(depot)}")
    groups = {"depot": [("depot", {"id": "depot"} | depot)]}
    groups |= {key: _objects(document, key, faults) for key in ("customers", "stations")}
    faults.limit_sites("", sum(map(len, groups.values())))
    if not groups["customers"]:
        faults.add("customers", "there must be at least one")
    places: dict[str, str] = {}
    sites: dict[str, list[Site]] = {group: [] for group in groups}
    for group, items in groups.items():
        for place, item in items:
            site = _site(group, place, item, distance != "matrix", faults)
            claim_id(site.id, place, places, faults)
            if geographic and site.point:
                check_degrees(f"{place} ({site.id})", site.point, faults)
            sites[group].append(site)
        for key in _AMOUNTS[group]:
            if missing := sum(item.get(key) is None for _, item in items):
                notes.append(f"default: {key} 0 for {missing} of {len(items)} {group}")
    if len({site.point is None for group in sites.values() for site in group}) > 1:
        notes.append("warning: only some sites have coordinates, so there will be no map")
    return list(sites.values())


def _site(group: str, place: str, item: Document, needs_point: bool, faults: Faults) -> Site:
    site = Site(_text(f"{place}, id", item.get("id"), faults))
    if site.id == item.get("id") != place:
        place = f"{place} ({site.id})"
    item = _given(place, item, ("id", "x", "y", *(_AMOUNTS[group] or ("swaps",))), faults)
    if "x" in item and "y" in item:
        x, y = (json_number(f"{place}, {key}", item[key], faults, signed=True) for key in "xy")
        site.point = x, y
    elif needs_point or "x" in item or "y" in item:
        faults.add(place, f"no {' and no '.join(key for key in 'xy' if key not in item)}")
    for key in _AMOUNTS[group]:
        setattr(site, key, json_number(f"{place}, {key}", item.get(key, 0), faults))
    return site
