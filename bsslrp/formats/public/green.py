"""The Green VRP files of Erdoğan and Miller-Hooks (`.txt`)."""

from pathlib import Path

from bsslrp.formats.draft import Draft, Site, check_degrees
from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_TABLE_BYTES
from bsslrp.formats.public.listing import Dialect, read_listing
from bsslrp.formats.public.schneider import read_schneider
from bsslrp.formats.text import filled_lines

_EARTH_RADIUS = 4182.44949
_SERVICE_MINUTES = 30.0
_SWAP_MINUTES = 15.0
_HEADER = ["id", "type", "longitude", "latitude"]
_NEEDED = {"q": "Q (tank capacity)", "r": "r (consumption)", "tl": "TL (tour length)", "v": "v (speed)"}


def read_green(path: Path) -> Draft:
    """Read a `.txt` file, which may also be one of Schneider's: the header tells them apart."""
    faults = Faults(path)
    lines = filled_lines(path, MAX_TABLE_BYTES)
    line, header = next(lines, ("line 1", ""))
    if "readytime" in header.lower():
        return read_schneider(path)
    _check_header(line, header, faults)
    expected = "an id, a type (d, c or f), longitude and latitude"
    dialect = Dialect(len(_HEADER), expected, ("Q", "r", "TL", "v", "m"), _site)
    sites, given, order = read_listing(lines, dialect, faults)
    faults.raise_any()
    for customer in sites["c"]:
        customer["service_time"] = _SERVICE_MINUTES
    vehicle = _vehicle(given, faults)
    note = (
        f"derived from the file: range {vehicle['range']:g} = Q / r, "
        f"max_duration {vehicle['max_duration']:g} = 60 x TL - {_SWAP_MINUTES:g}, "
        f"service_time {_SERVICE_MINUTES:g}, swap_time {_SWAP_MINUTES:g}, "
        f"earth_radius {_EARTH_RADIUS}, free stations; the fleet line is ignored"
    )
    return Draft(
        name=path.stem,
        depots=sites["d"],
        customers=sites["c"],
        stations=sites["f"],
        vehicles=[vehicle],
        distance="haversine",
        geographic=True,
        earth_radius=_EARTH_RADIUS,
        notes=[note],
        file_order=order,
    )


def _site(place: str, words: list[str], faults: Faults) -> Site:
    x, y = (faults.number(f"{place}, {_HEADER[at]}", words[at], signed=True) for at in (2, 3))
    check_degrees(place, (x, y), faults)
    return Site(words[0], (x, y))


def _check_header(line: str, text: str, faults: Faults) -> None:
    if text.lower().split() == _HEADER:
        return
    faults.stop(
        line,
        f"a Green VRP file begins 'ID Type Longitude Latitude', and an E-VRPTW file 'StringID Type x y', "
        f"not {shown(text)}. Nor is this VRPLIB's or Solomon's layout; give a site table the extension .csv "
        "or .tsv",
    )


def _vehicle(given: dict[str, float], faults: Faults) -> dict[str, float]:
    for key, name in _NEEDED.items():
        if not given.get(key):
            faults.add(
                name, "must be above 0" if key in given else "the line is missing; is the file cut off?"
            )
    faults.raise_any()
    return {
        "range": given["q"] / given["r"],
        "speed": given["v"],
        "swap_time": _SWAP_MINUTES,
        # The time limit includes a first refill at the depot.
        "max_duration": 60 * given["tl"] - _SWAP_MINUTES,
    }
