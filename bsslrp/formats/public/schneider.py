"""The E-VRPTW files of Schneider, Stenger and Goeke (`.txt`): time windows and chargers."""

from collections.abc import Iterator
from pathlib import Path

from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.limits import MAX_TABLE_BYTES
from bsslrp.formats.public.listing import Dialect, Listing, read_listing
from bsslrp.formats.text import filled_lines

_FIXED_COST = 10_000.0  # published results count the vehicles first, and then the distance
_HEADER = ("StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime")
_NEEDED = {
    "q": "Q (battery capacity)",
    "c": "C (load capacity)",
    "r": "r (consumption)",
    "g": "g (minutes for a unit of energy)",
    "v": "v (speed)",
}


def read_schneider(path: Path) -> Draft:
    faults = Faults(path)
    sites, given, order = _read_lines(path, faults)
    for key, name in _NEEDED.items():
        if key not in given:
            faults.add(name, "the line is missing; is the file cut off?")
        elif not given[key] and key != "g":
            faults.add(name, "must be above 0")
    faults.raise_any()

    (depot,), rate = sites["d"], given["g"] * given["r"]
    own = [site.id for site in sites["f"] if site.point == depot.point]
    vehicle = {
        "capacity": given["c"],
        "range": given["q"] / given["r"],
        "speed": 60 * given["v"],
        "fixed_cost": _FIXED_COST,
    }
    derived = (
        f"derived from the file: range {vehicle['range']:g} = Q / r, speed {vehicle['speed']:g} = 60 x v, "
        f"charge_time {rate:g} = g x r, charging full, free stations, "
        f"and fixed_cost {_FIXED_COST:g} so that vehicles count first; "
        + (f"{listed(own)} is the depot's own charger" if own else "the depot has a charger too")
    )
    notes = [derived, *_ignored(depot, sites["f"])]
    depot["charge_time"] = rate
    return Draft(
        name=path.stem,
        depots=[depot.keeping("depot")],
        customers=sites["c"],
        stations=[
            Site(site.id, site.point, {"charge_time": rate}) for site in sites["f"] if site.id not in own
        ],
        vehicles=[vehicle],
        charging="full",
        notes=notes,
        file_order=[site_id for site_id in order if site_id not in own],
    )


def _read_lines(path: Path, faults: Faults) -> Listing:
    lines = filled_lines(path, MAX_TABLE_BYTES)
    line, header = next(lines)
    if header.lower().split() != [word.lower() for word in _HEADER]:
        faults.stop(line, f"an E-VRPTW file begins {' '.join(_HEADER)!r}, not {shown(header)}")
    dialect = Dialect(len(_HEADER), "an id, a type (d, c or f) and six numbers", tuple("QCrgv"), _site)
    return read_listing(lines, dialect, faults)


def _site(place: str, words: list[str], faults: Faults) -> Site:
    x, y, demand, earliest, latest, service = (
        faults.number(f"{place}, {column}", word, signed=column in ("x", "y"))
        for column, word in zip(_HEADER[2:], words[2:], strict=True)
    )
    if latest < earliest:
        faults.add(place, f"DueDate {latest:.10g} is before ReadyTime {earliest:.10g}")
    values = {"demand": demand, "service_time": service, "earliest": earliest, "latest": latest}
    return Site(words[0], (x, y), values)


def _ignored(depot: Site, stations: list[Site]) -> Iterator[str]:
    if limited := [
        site.id
        for site in stations
        if site["earliest"] > depot["earliest"] or site["latest"] < depot["latest"]
    ]:
        yield f"warning: stations are always open, so the hours of {listed(limited)} are ignored"
    if loaded := [site.id for site in (depot, *stations) if site["demand"] or site["service_time"]]:
        yield f"warning: the demand and service time of {listed(loaded)} are ignored: they are no customers"
