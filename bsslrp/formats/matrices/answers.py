"""A matrix in a JSON file: the answer of a routing service, or a plain list of rows."""

from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.formats.draft import Site
from bsslrp.formats.faults import Faults
from bsslrp.formats.limits import MAX_BYTES, MAX_JSON_BRACKETS
from bsslrp.formats.matrices.services import answer_in
from bsslrp.formats.matrices.units import Units
from bsslrp.formats.matrices.waypoints import check_order
from bsslrp.formats.native.json_text import Document, json_matrix, parse_json, read_json
from bsslrp.formats.text import read_text
from bsslrp.model.instance import Floats


def read_answer(path: Path, units: Units, sites: list[Site], geographic: bool, notes: list[str]) -> Floats:
    """The matrix in the file's unit, which `units` learns. The request must have listed `sites` in order."""
    faults = Faults(path)
    answer = answer_in(_document(path, faults), units.kind, len(sites), faults)
    units.stated = answer.unit
    rounded = _raise_to_zero(answer.rows, units.lowest) if answer.service else 0
    matrix = json_matrix(answer.key, answer.rows, [site.id for site in sites], faults)
    for pair in _listed(answer.guesses):
        if len(_listed(pair)) == 2 and all(type(at) is int and 0 <= at < len(sites) for at in pair):
            matrix[tuple(pair)] = np.inf
        else:
            faults.add("fallback_speed_cells", "expected pairs of a row and a column")
    doubts = check_order(answer.waypoints, sites, geographic, faults)
    faults.raise_any()
    form = f"as {answer.service} gives them" if answer.service else "as a list of rows"
    remark = f"; {rounded:,} a little below 0 taken as 0" if rounded else ""
    notes += [f"{path}: {units.kind}s {form}, taken in the order of the sites' rows{remark}", *doubts]
    return matrix


def _document(path: Path, faults: Faults) -> Document:
    """The file's object. A list is put under the key `rows`."""
    text = read_text(path, MAX_BYTES)
    if not text.lstrip().startswith("["):
        del text
        return read_json(path)
    if text.count("{") + text.count("[") > MAX_JSON_BRACKETS:
        faults.stop("", f"more lists and objects than the limit of {MAX_JSON_BRACKETS:,}")
    return parse_json(f'{{"rows":{text}}}' if text.rstrip().endswith("]") else text, path)


def _raise_to_zero(rows: Any, lowest: float) -> int:
    """Set the values between `lowest` and 0 to 0, and count them."""
    count = 0
    for row in map(_listed, _listed(rows)):
        for at, value in enumerate(row):
            if type(value) in (int, float) and lowest <= value < 0:
                row[at] = 0
                count += 1
    return count


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
