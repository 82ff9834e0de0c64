"""The vehicles of a `.vrp` file: one kind, or sections with a line per vehicle."""

from typing import Any

from bsslrp.formats.faults import listed
from bsslrp.formats.public.tsplib import Tsplib

FLEET_SECTIONS = {
    "VEHICLES_DEPOT_SECTION": "depot",
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_distance",
    "VEHICLES_MAX_RELOADS_SECTION": "max_reloads",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reload_depots",
}
MAX_RELOADS = "VEHICLES_MAX_RELOADS"
_RELOAD_DEPOTS = "VEHICLES_RELOAD_DEPOT_SECTION"


def read_fleet(file: Tsplib, depots: list[str]) -> list[dict[str, Any]]:
    """The kinds. Equal vehicles are one kind, which is named after the first of them."""
    common = {}
    if "CAPACITY_SECTION" not in file.sections:
        common["capacity"] = file.number("CAPACITY")
    elif "CAPACITY" in file.keys:
        file.notes.append("CAPACITY is ignored: CAPACITY_SECTION gives each vehicle's")
    if len(depots) > 1 and "VEHICLES_DEPOT_SECTION" not in file.sections:
        file.notes.append(
            f"warning: without VEHICLES_DEPOT_SECTION, every vehicle starts at depot {depots[0]}"
        )
    _note_idle_reload_limits(file)
    vehicles = _listed_vehicles(file, depots)
    if not vehicles:
        if "VEHICLES" in file.keys:
            file.notes.append("VEHICLES is ignored; --max-vehicles limits the fleet")
        return [common]
    equal: dict[tuple[tuple[str, Any], ...], list[int]] = {}
    for number, values in vehicles.items():
        equal.setdefault(tuple(values.items()), []).append(int(number))
    return [
        {
            "id": f"v{numbers[0]}",
            "max_count": len(numbers),
            "serials": tuple(numbers),
            **common,
            **dict(items),
        }
        for items, numbers in equal.items()
    ]


def _listed_vehicles(file: Tsplib, depots: list[str]) -> dict[str, dict[str, Any]]:
    """Each vehicle's values, by its number."""
    tables = {section: _column(file, section) for section in FLEET_SECTIONS if section in file.sections}
    vehicles: dict[str, dict[str, Any]] = {number: {} for rows in tables.values() for number in rows}
    for section, rows in tables.items():
        if "VEHICLES" in file.keys and len(rows) != file.count("VEHICLES"):
            file.faults.stop(section, f"{len(rows)} rows, but VEHICLES is {file.count('VEHICLES')}")
        if (missing := [number for number in vehicles if number not in rows]) or not rows:
            file.faults.stop(section, f"no row for the vehicles {listed(missing)}".strip())
        for number, value in rows.items():
            vehicles[number][FLEET_SECTIONS[section]] = value
    for number, values in vehicles.items():
        if (home := values.get("depot", depots[0])) not in depots:
            file.faults.add(
                f"VEHICLES_DEPOT_SECTION, vehicle {number}", f"node {home} is not in DEPOT_SECTION"
            )
        _settle_trips(file, number, values, home)
    return vehicles


def _column(file: Tsplib, section: str) -> dict[str, Any]:
    """What a section says of each vehicle, by its number."""
    key = FLEET_SECTIONS[section]
    if section == _RELOAD_DEPOTS:
        return file.node_lists(section, of="vehicle")
    rows = file.table(section, key, of="vehicle")
    return {number: f"{value:.15g}" if key == "depot" else value for number, (value,) in rows.items()}


def _settle_trips(file: Tsplib, number: str, values: dict[str, Any], home: str) -> None:
    """Turn where and how often a vehicle may reload into its `max_trips`."""
    places = values.pop("reload_depots", [])
    most = values.pop("max_reloads", file.count(MAX_RELOADS) if MAX_RELOADS in file.keys else None)
    if others := [node for node in places if node != home]:
        file.faults.stop(
            f"{_RELOAD_DEPOTS}, vehicle {number}",
            f"a vehicle reloads only at its own depot, node {home}, and not at node {others[0]}",
        )
    if most is not None and most % 1:
        file.faults.add(f"{MAX_RELOADS}_SECTION, vehicle {number}", f"{most:g} is not a whole number")
    if places:
        values["max_trips"] = None if most is None else int(most) + 1


def _note_idle_reload_limits(file: Tsplib) -> None:
    has_section = f"{MAX_RELOADS}_SECTION" in file.sections
    if _RELOAD_DEPOTS not in file.sections and (has_section or MAX_RELOADS in file.keys):
        file.notes.append(
            f"warning: {MAX_RELOADS} is ignored: without {_RELOAD_DEPOTS} no vehicle reloads, unless "
            "--max-trips is given"
        )
    elif has_section and MAX_RELOADS in file.keys:
        file.notes.append(f"{MAX_RELOADS} is ignored: {MAX_RELOADS}_SECTION gives each vehicle's")
