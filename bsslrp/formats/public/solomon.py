"""The layout of Solomon's instances with time windows, which Gehring and Homberger's share."""

from pathlib import Path

from bsslrp.formats.draft import Draft, Site, claim_id
from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_TABLE_BYTES
from bsslrp.formats.text import filled_lines

_COLUMNS = ("x", "y", "demand", "earliest", "latest", "service_time")


def read_solomon(path: Path) -> Draft:
    """The result is that of the same instance in VRPLIB's layout, but the numbers begin at 0."""
    faults, lines = Faults(path), filled_lines(path, MAX_TABLE_BYTES)
    names = []
    for _, text in lines:
        if text.upper().split() == ["NUMBER", "CAPACITY"]:
            break
        names += [] if text.upper().startswith("VEHICLE") else [text]
    place, text = next(lines, ("the end", ""))
    if len(fleet := text.split()) != 2:
        faults.stop(place, f"expected the number of vehicles and their capacity, not {shown(text)}")
    vehicle = {"capacity": faults.number(f"{place}, capacity", fleet[1]), "speed": 60.0}
    notes = [
        f"derived: speed 60, so that a unit of distance takes a minute; the number of vehicles, "
        f"{faults.count(place, fleet[0])}, limits a plan only under --max-vehicles"
    ]
    sites: list[Site] = []
    places: dict[str, str] = {}
    for place, text in lines:
        if sites or not text.upper().startswith("CUST"):
            sites.append(_site(place, text, faults))
            claim_id(sites[-1].id, place, places, faults)
            faults.limit_sites(place, len(sites))
    if len(sites) < 2:
        faults.add("", "expected a line for the depot and for each customer; is the file cut off?")
    faults.raise_any()
    if sites[0]["demand"] or sites[0]["service_time"]:
        notes.append("warning: the first site is the depot, so its demand and service time are ignored")
    return Draft(
        name=names[0] if names else path.stem,
        depots=[sites[0].keeping("depot")],
        customers=sites[1:],
        stations=[],
        vehicles=[vehicle],
        notes=notes,
        derives_range=True,
        derives_stations=True,
    )


def _site(place: str, text: str, faults: Faults) -> Site:
    number, *words = text.split()
    if len(words) != len(_COLUMNS):
        faults.stop(place, f"expected a number, {', '.join(_COLUMNS)}, not {shown(text)}")
    values = {
        name: faults.number(f"{place}, {name}", word, signed=name in ("x", "y"))
        for name, word in zip(_COLUMNS, words, strict=True)
    }
    if values["latest"] < values["earliest"]:
        faults.add(place, f"latest {values['latest']:.10g} is before earliest {values['earliest']:.10g}")
    return Site(str(faults.count(place, number)), (values.pop("x"), values.pop("y")), values)
