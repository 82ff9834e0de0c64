"""The JSON answers of routing services, each brought into one form.

OSRM, GraphHopper and Google always answer in metres. openrouteservice does so unless its request, which
it repeats under `metadata`, names another unit. Valhalla names its unit, and defaults to kilometres.
All of them give times in seconds.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.matrices.units import SIZES, SYMBOLS
from bsslrp.formats.native.json_text import Document
from bsslrp.formats.tables.headings import unit_of

_MISSING = "missing"  # stands for a cell that the answer lacks, so that it is refused as no number


@dataclass
class Answer:
    """One of an answer's two tables, as rows in the order of the request. None in a row means no road."""

    service: str | None
    key: str
    rows: Any
    unit: str | None
    waypoints: dict[str, Any] = field(default_factory=dict)  # the origins and the targets, by their key
    guesses: Any = None  # OSRM's cells that hold an estimate where there is no road


def answer_in(document: Document, kind: str, size: int, faults: Faults) -> Answer:
    """The distances or the durations of whichever service wrote this document. Keys are in lower case."""
    _refuse_error(document, faults)
    if "sources_to_targets" in document:
        return _valhalla(document, kind, faults)
    if "rows" in document:
        return _google(document["rows"], kind, size, faults)
    if isinstance(document.get("solution"), dict):  # GraphHopper's answer to a batch request
        document = document["solution"]
    unit = "m" if kind == "distance" else "s"
    waypoints = {key: document.get(key) for key in ("sources", "destinations")}
    if "code" not in document and document.keys() & {"times", "weights", "info"}:
        key = "distances" if kind == "distance" else "times"
        rows = _table(document, key, f"ask GraphHopper for out_array={key}", faults)
        return Answer("GraphHopper", key, rows, unit)
    key = f"{kind}s"
    if "code" not in document and "metadata" in document:
        rows = _table(document, key, "ask openrouteservice for the metrics distance and duration", faults)
        if kind == "distance":
            unit = _length_unit(_inside(document, "metadata", "query", "units") or "m", faults)
        return Answer("openrouteservice", key, rows, unit, waypoints)
    advice = (
        "expected an answer of OSRM (ask it for annotations=distance,duration), openrouteservice, "
        "Valhalla, GraphHopper or Google"
    )
    rows = _table(document, key, advice, faults)
    if kind == "distance" and (named := document.get("units") or document.get("unit")):
        unit = _length_unit(named, faults)
    return Answer("OSRM", key, rows, unit, waypoints, document.get("fallback_speed_cells"))


def _refuse_error(document: Document, faults: Faults) -> None:
    if str(code := document.get("code", "Ok")).lower() != "ok":
        faults.stop("code", f"OSRM answered {shown(code)}: {shown(document.get('message', ''))}")
    error = _inside(document, "error", "message") or document.get("error") or document.get("error_message")
    if str(status := document.get("status", "ok")).lower() not in ("ok", "finished", "0"):
        error = f"{status}: {error}" if error else status
    if not error and not document.keys() & {"distances", "durations", "times"}:
        error = document.get("message")
    if error:
        faults.stop("", f"this is no matrix, but the service's message {str(error)[:200]!r}")


def _valhalla(document: Document, kind: str, faults: Faults) -> Answer:
    table = document["sources_to_targets"]
    if isinstance(table, dict):
        rows = _table(table, f"{kind}s", "Valhalla's sources_to_targets should hold them", faults)
    else:
        key = "distance" if kind == "distance" else "time"
        rows = _cells(table, lambda cell: cell.get(key, _MISSING))
    unit = _length_unit(document.get("units") or "km", faults) if kind == "distance" else "s"
    waypoints = {key: document.get(key) for key in ("sources", "targets")}
    return Answer("Valhalla", "sources_to_targets", rows, unit, waypoints)


def _google(rows: Any, kind: str, size: int, faults: Faults) -> Answer:
    """Google's two forms. A bare list arrives here too, since the Routes API answers with one."""
    unit = "m" if kind == "distance" else "s"
    if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
        return Answer(None, "the list", rows, None)
    if "elements" not in rows[0]:
        return Answer("Google Routes", "the list", _route_elements(rows, kind, size, faults), unit)

    def value(cell: Document) -> Any:
        status = cell.get("status", "OK")
        if status in ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED"):
            return None
        if status != "OK":  # such as an address that Google did not find
            return str(status)
        found = _inside(cell, f"{kind}_in_traffic", "value") or _inside(cell, kind, "value")
        return _MISSING if found is None else found

    return Answer("Google", "rows", _cells([row.get("elements") for row in rows], value), unit)


def _route_elements(elements: list[Document], kind: str, size: int, faults: Faults) -> list[list[Any]]:
    """The Routes API lists the pairs in any order, and leaves out a field whose value is 0."""
    key = "distancemeters" if kind == "distance" else "duration"
    for element in elements:
        _refuse_error({"error": element.get("error")}, faults)
    if not any(key in element for element in elements):
        faults.stop("", f"a list without {kind}s; ask Google's Routes API for distanceMeters and duration")
    rows: list[list[Any]] = [[0 if i == j else _MISSING for j in range(size)] for i in range(size)]
    for number, element in enumerate(elements, 1):
        origin, target = element.get("originindex", 0), element.get("destinationindex", 0)
        if not all(type(at) is int and 0 <= at < size for at in (origin, target)):
            faults.stop(f"element {number}", f"its indices are not among those of the {size} sites")
        if _inside(element, "status", "code"):
            faults.add(f"element {number}", f"Google failed: {shown(_inside(element, 'status', 'message'))}")
        value = element.get(key, 0)
        if isinstance(value, str):
            value = faults.number(f"element {number}", value.removesuffix("s"))
        # Without the field `condition`, a pair with no route shows only by having no duration.
        is_empty = "condition" not in element and not element.keys() & {"distancemeters", "duration"}
        rows[origin][target] = (
            None if is_empty or element.get("condition") in ("ROUTE_NOT_FOUND", 2) else value
        )
    return rows


def _table(document: Document, key: str, advice: str, faults: Faults) -> Any:
    if document.get(key) is None:
        faults.stop("", f"no {key!r}; {advice}")
    return document[key]


def _cells(rows: Any, value: Callable[[Document], Any]) -> Any:
    """A value from each object of a table. What has another shape is left for `json_matrix` to name."""
    if not isinstance(rows, list):
        return rows
    return [
        [value(cell) if isinstance(cell, dict) else cell for cell in row] if isinstance(row, list) else row
        for row in rows
    ]


def _inside(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _length_unit(name: Any, faults: Faults) -> str:
    unit = SYMBOLS.get(unit_of(str(name)) or "")
    if unit is None or unit not in SIZES["distance"]:
        faults.stop("units", f"{shown(name)} is not a known unit of length")
    return unit
