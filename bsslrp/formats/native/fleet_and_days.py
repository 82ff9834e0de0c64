"""The kinds of vehicle and the days of a native instance file."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from bsslrp.formats.draft import Site, claim_id
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.native.json_text import Document
from bsslrp.formats.native.values import (
    check_hours,
    given,
    id_matcher,
    key_value,
    key_values,
    objects,
    one_or_several,
    text,
)
from bsslrp.model.keys import Key
from bsslrp.model.parts import DAY_KEYS, ORDER_KEYS, VEHICLE_KEYS


def read_vehicles(
    document: Document, depots: Sequence[Site], notes: list[str], faults: Faults
) -> list[Document]:
    """The keys that each kind has."""
    items = one_or_several(document, "vehicle", faults) or [("vehicle", {})]
    homes = [depot.id for depot in depots]
    places: dict[str, str] = {}
    kinds = []
    for entry, item in items:
        place, kind = _identified(entry, item, len(items), places, faults)
        values = given(place, item, ("id", "depot", *VEHICLE_KEYS), faults)
        kind |= key_values(place, item, VEHICLE_KEYS, faults)
        check_hours(place, kind, faults)
        if "depot" in values:
            kind["depot"] = home = id_matcher(homes)(text(f"{place}, depot", values["depot"], faults))
            if home not in homes and isinstance(values["depot"], str):
                faults.add(f"{place}, depot", f"no depot has the id {shown(home)}; {suggestion(home, homes)}")
        kinds.append(kind)
    used = [kind.get("depot", homes[0]) for kind in kinds]
    if idle := [home for home in homes if home not in used]:
        notes.append(
            f"warning: no vehicle starts at {listed(idle)}; a vehicle's depot is the first by default"
        )
    return kinds


def read_days(
    document: Document, customers: Sequence[Site], notes: list[str], faults: Faults
) -> list[Document]:
    items = objects(document, "days", faults)
    names = dict.fromkeys(customer.id for customer in customers)
    customer_id = id_matcher(names)
    places: dict[str, str] = {}
    days = []
    for entry, item in items:
        place, identity = _identified(entry, item, len(items), places, faults)
        values = given(place, item, ("id", *DAY_KEYS, *ORDER_KEYS), faults)
        day = {"id": "day"} | identity | key_values(place, item, DAY_KEYS, faults)
        for name, key in ORDER_KEYS.items():
            if name in values:
                day[name] = _by_customer(f"{place}, {name}", key, values[name], names, customer_id, faults)
        days.append(day)
    if days and all("demand" in day for day in days):
        visited = {name for day in days for name in day["demand"]}
        if never := [name for name in names if name not in visited]:
            notes.append(f"no day has an order of {listed(never)}")
    return days


def _by_customer(
    place: str, key: Key, item: Any, names: Collection[str], customer_id: Callable[[str], str], faults: Faults
) -> Document:
    """The values that a day gives for single customers, by id."""
    if not isinstance(item, dict):
        faults.add(place, f'expected an object like {{"c1": 30}}, not {shown(item)}')
        return {}
    values: Document = {}
    for written, value in item.items():
        if (name := customer_id(written)) in values:
            faults.add(place, f"the id {shown(name)} is given twice")
        elif name not in names:
            faults.add(place, f"no customer has the id {shown(name)}; {suggestion(name, names)}")
        values[name] = key_value(f"{place} of {shown(name)}", key, value, faults)
    return values


def _identified(
    place: str, item: Document, count: int, places: dict[str, str], faults: Faults
) -> tuple[str, Document]:
    """An entry's place for messages, and its id, which the only one of its list may lack."""
    if item.get("id") is None and count == 1:
        return place, {}
    name = text(f"{place}, id", item.get("id"), faults)
    claim_id(name, place, places, faults)
    return f"{place} ({name})" if name == item.get("id") else place, {"id": name}
