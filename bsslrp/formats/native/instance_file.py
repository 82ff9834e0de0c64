"""Read the native instance file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bsslrp.formats.derive import finish
from bsslrp.formats.draft import Draft
from bsslrp.formats.faults import Faults
from bsslrp.formats.native.fleet_and_days import read_days, read_vehicles
from bsslrp.formats.native.instance_writer import INSTANCE_FORMAT, MATRICES
from bsslrp.formats.native.json_text import (
    Document,
    check_format,
    json_matrix,
    json_number,
    parse_json,
    read_json,
)
from bsslrp.formats.native.matrix_file import array_matrix, stored_matrix
from bsslrp.formats.native.sites import read_sites
from bsslrp.formats.native.unknown_keys import foreign_file
from bsslrp.formats.native.values import choice, given, read_skipped, switch, text, whole_number
from bsslrp.model.instance import EARTH_RADIUS, Instance
from bsslrp.model.parts import NEWEST_VERSION
from bsslrp.model.validation import CHARGING_KINDS, DISTANCE_KINDS

_NUMBERS, _LABELS = ("earth_radius", "road_factor", "budget"), ("distance_unit", "currency")
_KEYS = (
    *("format", "version", "name", "distance", "geographic", "vehicle", "vehicles", "depot", "depots"),
    *("customers", "stations", "days", "charging", "max_stations", "skipped", *_NUMBERS, *_LABELS, *MATRICES),
)


def read_native(path: Path) -> Draft:
    return draft_of(read_json(path), path.stem, Faults(path), path=path)


def instance_from_json(
    text: str, source: object, matrices: Mapping[str, NDArray[Any]] | None = None
) -> Instance:
    """The instance in a native JSON text. Messages name it as `source`.

    `matrices` has those that `instance_parts` left out of the text. Where `source` is the text's own `Path`,
    matrix files are found beside it.
    """
    path = source if isinstance(source, Path) else None
    draft = draft_of(parse_json(text, source), "instance", Faults(source), path=path, matrices=matrices)
    return finish(draft, {}, source)


def draft_of(
    document: Document,
    name: str,
    faults: Faults,
    *,
    path: Path | None = None,
    matrices: Mapping[str, NDArray[Any]] | None = None,
) -> Draft:
    """Check a document with the keys of the native file. A matrix in it may also be a NumPy array."""
    if cause := foreign_file(document):
        faults.stop("", cause)
    check_format(document, INSTANCE_FORMAT, NEWEST_VERSION, faults)
    document = given("", document, _KEYS, faults)
    distance = _distance_kind(document, faults)
    geographic = switch("geographic", document.get("geographic", False), faults) or distance == "haversine"
    notes: list[str] = []
    depots, customers, stations = read_sites(document, distance, geographic, notes, faults)
    draft = Draft(
        name=text("name", document.get("name") or name, faults),
        depots=depots,
        customers=customers,
        stations=stations,
        vehicles=read_vehicles(document, depots, notes, faults),
        days=read_days(document, customers, notes, faults),
        distance=distance,
        geographic=geographic,
        skipped=read_skipped(document, faults),
        notes=notes,
    )
    _read_settings(document, draft, faults)
    ids = [site.id for site in draft.sites]
    for key in MATRICES:
        if isinstance(value := document.get(key), dict):
            setattr(draft, key, stored_matrix(key, value, ids, path, (matrices or {}).get(key), faults))
        elif isinstance(value, np.ndarray):
            setattr(draft, key, array_matrix(key, value, ids, faults))
        elif value is not None:
            setattr(draft, key, json_matrix(key, value, ids, faults))
    faults.raise_any()
    return draft


def _distance_kind(document: Document, faults: Faults) -> str:
    has_matrix = "distance_matrix" in document
    default = "matrix" if has_matrix else "euclidean"
    kind = choice("distance", document.get("distance", default), DISTANCE_KINDS, faults)
    if has_matrix and kind != "matrix":
        faults.add("distance", f"must be 'matrix' where there is a distance_matrix, not {kind!r}")
    return kind


def _read_settings(document: Document, draft: Draft, faults: Faults) -> None:
    for key in (*_NUMBERS, *_LABELS, "max_stations"):
        if key in document:
            read = json_number if key in _NUMBERS else text if key in _LABELS else whole_number
            setattr(draft, key, read(key, document[key], faults))
    draft.charging = choice("charging", document.get("charging", draft.charging), CHARGING_KINDS, faults)
    if draft.distance.startswith("euclidean"):
        unused = {"geographic": draft.geographic, "earth_radius": draft.earth_radius != EARTH_RADIUS}
        draft.notes += [
            f"warning: {key} has no effect with distance {draft.distance!r}; degrees need 'haversine'"
            for key, is_given in unused.items()
            if is_given
        ]
