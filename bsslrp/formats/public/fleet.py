"""The vehicles of a `.vrp` file: one kind, or sections with a line per vehicle."""

from typing import Any

from bsslrp.formats.faults import listed
from bsslrp.formats.public.tsplib import Tsplib

FLEET_SECTIONS = {
    "VEHICLES_DEPOT_SECTION": "depot",
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_distance",
}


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
    tables = {
        section: file.table(section, key, of="vehicle")
        for section, key in FLEET_SECTIONS.items()
        if section in file.sections
    }
    vehicles: dict[str, dict[str, Any]] = {number: {} for rows in tables.values() for number in rows}
    for section, rows in tables.items():
        if "VEHICLES" in file.keys and len(rows) != file.count("VEHICLES"):
            file.faults.stop(section, f"{len(rows)} rows, but VEHICLES is {file.count('VEHICLES')}")
        if (missing := [number for number in vehicles if number not in rows]) or not rows:
            file.faults.stop(section, f"no row for the vehicles {listed(missing)}".strip())
        key = FLEET_SECTIONS[section]
        for number, (value,) in rows.items():
            vehicles[number][key] = f"{value:.15g}" if key == "depot" else value
            if key == "depot" and vehicles[number][key] not in depots:
                file.faults.add(f"{section}, vehicle {number}", f"node {value:.15g} is not in DEPOT_SECTION")
    return vehicles
