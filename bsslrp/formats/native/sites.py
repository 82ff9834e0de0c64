"""The depots, customers and stations of a native instance file."""

from bsslrp.formats.draft import Site, check_degrees, claim_id
from bsslrp.formats.faults import Faults
from bsslrp.formats.native.json_text import Document, json_number
from bsslrp.formats.native.values import check_hours, given, key_values, objects, one_or_several, switch, text
from bsslrp.model.keys import SITE_TYPES
from bsslrp.model.parts import site_keys

_KEYS = {f"{site_type}s": site_keys(site_type) for site_type in SITE_TYPES}


def read_sites(
    document: Document, distance: str, geographic: bool, notes: list[str], faults: Faults
) -> list[list[Site]]:
    """The depots, the customers and the stations."""
    depots = one_or_several(document, "depot", faults)
    if not depots:
        faults.stop("depot", "expected an object, not null")
    if len(depots) == 1:
        depots = [(place, {"id": "depot"} | item) for place, item in depots]
    groups = {"depots": depots} | {key: objects(document, key, faults) for key in ("customers", "stations")}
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
        for key in (name for name, declared in _KEYS[group].items() if declared.is_basic):
            missing = sum(item.get(key) is None for _, item in items)
            if missing and not (key == "demand" and _days_give_demands(document)):
                notes.append(f"default: {key} 0 for {missing} of {len(items)} {group}")
    if len({site.point is None for group in sites.values() for site in group}) > 1:
        notes.append("warning: only some sites have coordinates, so there will be no map")
    for depot in sites["depots"]:
        keys = (key for key in _KEYS["depots"].values() if "customer" not in key.owners)
        if not depot.swaps and (unused := [key.name for key in keys if not key.is_default(depot[key.name])]):
            notes.append(
                f"warning: no van refills at {depot.id}, whose swaps is false, so its {' and '.join(unused)} "
                f"{'is' if len(unused) == 1 else 'are'} unused"
            )
    return list(sites.values())


def _days_give_demands(document: Document) -> bool:
    days = document.get("days")
    return isinstance(days, list) and bool(days) and all(isinstance(d, dict) and "demand" in d for d in days)


def _site(group: str, place: str, item: Document, needs_point: bool, faults: Faults) -> Site:
    site = Site(text(f"{place}, id", item.get("id"), faults))
    if site.id == item.get("id") != place:
        place = f"{place} ({site.id})"
    switches = ("swaps",) if group == "depots" else ()
    item = given(place, item, ("id", "x", "y", *switches, *_KEYS[group]), faults)
    if "x" in item and "y" in item:
        x, y = (json_number(f"{place}, {key}", item[key], faults, signed=True) for key in "xy")
        site.point = x, y
    elif needs_point or "x" in item or "y" in item:
        faults.add(place, f"no {' and no '.join(key for key in 'xy' if key not in item)}")
    site.swaps = switch(f"{place}, swaps", item.get("swaps", True), faults)
    site.values = key_values(place, item, _KEYS[group], faults)
    check_hours(place, site.values, faults)
    return site
