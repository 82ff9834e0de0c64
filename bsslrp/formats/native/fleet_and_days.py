"""The kinds of vehicle and the days of a native instance file."""

from collections.abc import Sequence

from bsslrp.formats.draft import DayDraft, Site, claim_id
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.native.json_text import Document, json_number
from bsslrp.formats.native.values import given, id_matcher, objects, one_or_several, text, whole_number
from bsslrp.model.parts import VEHICLE_NUMBERS, Vehicle

_NUMBERS = (*VEHICLE_NUMBERS, "reserve")


def read_vehicles(
    document: Document, depots: Sequence[Site], notes: list[str], faults: Faults
) -> list[Document]:
    """Each kind's keys. One that is null has its default, so that nothing is derived for it."""
    items = one_or_several(document, "vehicle", faults) or [("vehicle", {})]
    homes = [depot.id for depot in depots]
    places: dict[str, str] = {}
    kinds = []
    for entry, item in items:
        place, kind = _identified(entry, item, len(items), places, faults)
        values = given(place, item, ("id", "depot", *_NUMBERS), faults)
        for key in _NUMBERS:
            if key in values:
                read = whole_number if key == "max_count" else json_number
                kind[key] = read(f"{place}, {key}", values[key], faults)
            elif key in item:
                kind[key] = getattr(Vehicle, key)
        if kind.get("reserve", 0) >= 1:
            cause = f"expected a share below 1, such as 0.1 for a tenth, not {shown(values['reserve'])}"
            faults.add(f"{place}, reserve", cause)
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
) -> list[DayDraft]:
    items = objects(document, "days", faults)
    names = dict.fromkeys(customer.id for customer in customers)
    customer_id = id_matcher(names)
    places: dict[str, str] = {}
    days = []
    for entry, item in items:
        place, identity = _identified(entry, item, len(items), places, faults)
        day = DayDraft(identity.get("id", "day"))
        values = given(place, item, ("id", "weight", "range_factor", "demand"), faults)
        day.weight = json_number(f"{place}, weight", values.get("weight", 1), faults)
        day.range_factor = json_number(f"{place}, range_factor", values.get("range_factor", 1), faults)
        if values.get("range_factor") == 0:
            faults.add(f"{place}, range_factor", "must be above 0")
        if isinstance(demand := values.get("demand"), dict):
            day.demand = {}
            for written, amount in demand.items():
                if (name := customer_id(written)) in day.demand:
                    faults.add(f"{place}, demand", f"the id {shown(name)} is given twice")
                elif name not in names:
                    faults.add(
                        f"{place}, demand", f"no customer has the id {shown(name)}; {suggestion(name, names)}"
                    )
                day.demand[name] = json_number(f"{place}, demand of {shown(name)}", amount, faults)
        elif demand is not None:
            faults.add(f"{place}, demand", f'expected an object like {{"c1": 30}}, not {shown(demand)}')
        days.append(day)
    if days and all(day.demand is not None for day in days):
        visited = {name for day in days for name in day.demand or ()}
        if never := [name for name in names if name not in visited]:
            notes.append(f"warning: no day has an order of {listed(never)}")
    return days


def _identified(
    place: str, item: Document, count: int, places: dict[str, str], faults: Faults
) -> tuple[str, Document]:
    """An entry's place for messages, and its id, which the only one of its list may lack."""
    if item.get("id") is None and count == 1:
        return place, {}
    name = text(f"{place}, id", item.get("id"), faults)
    claim_id(name, place, places, faults)
    return f"{place} ({name})" if name == item.get("id") else place, {"id": name}
