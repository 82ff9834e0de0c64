"""What the JSON files share: parsing, the format and version keys, numbers and matrices."""

import json
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_BYTES, MAX_JSON_BRACKETS, MAX_MATRIX_SITES, MAX_NUMBER, MAX_SITES
from bsslrp.formats.text import blocks, open_binary, read_text
from bsslrp.model.instance import Floats
from bsslrp.model.parts import ORDER_KEYS

Document = dict[str, Any]

_LONG_ROW = re.compile(rb'\[[^\[\]{"]{%d,}' % (2 * MAX_MATRIX_SITES))


def read_json(path: Path) -> Document:
    """The object in a JSON file. Its size is tested on the bytes, since parsing costs far more."""
    faults, brackets = Faults(path), 0
    with open_binary(path, MAX_BYTES) as file:
        for block in blocks(file):
            brackets += block.count(b"{") + block.count(b"[")
            if brackets > MAX_JSON_BRACKETS:
                faults.stop(
                    "",
                    f"more lists and objects than the limit of {MAX_SITES:,} sites allows. An answer of "
                    "Valhalla has an object for each pair, unless it is asked with verbose false",
                )
            for row in _LONG_ROW.findall(block):
                faults.limit_sites("a matrix", row.count(b",") + 1, MAX_MATRIX_SITES)
    return parse_json(read_text(path, MAX_BYTES), path)


class _Respelt(dict[str, Any]):
    """An object in which some key was changed to lower case or repeated. `pairs` has it as written."""

    pairs: list[tuple[str, Any]]


def parse_json(text: str, source: object) -> Document:
    """The object in a JSON text. NaN and Infinity stay text, to be refused.

    Keys are put in lower case, except the ids of customers, as under a day's `demand`.
    """
    faults = Faults(source)
    with_repeats: dict[int, _Respelt] = {}

    def folded(pairs: list[tuple[str, Any]]) -> Document:
        result = {key.strip().lower(): value for key, value in pairs}
        for name in ORDER_KEYS:
            if isinstance(by_id := result.get(name), _Respelt):
                result[name] = dict(by_id.pairs)
                if len(result[name]) == len(by_id.pairs):
                    with_repeats.pop(id(by_id), None)
        if list(result) == [key for key, _ in pairs]:
            return result
        respelt = _Respelt(result)
        respelt.pairs = pairs
        if len(result) < len(pairs):
            with_repeats[id(respelt)] = respelt
        return respelt

    try:
        document = json.loads(text, object_pairs_hook=folded, parse_constant=str)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is empty or cut off" if cut_off else error.msg.removesuffix(" at")
        faults.stop(f"line {error.lineno}, column {error.colno}", f"not valid JSON: {cause}")
    except RecursionError:
        faults.stop("", "lists or objects are nested deeper than the limit")
    except ValueError:
        faults.stop("", "a number has thousands of digits")
    for item in with_repeats.values():
        place = f"the object with id {shown(item['id'])}" if "id" in item else ""
        for name, count in Counter(key.strip().lower() for key, _ in item.pairs).items():
            if count > 1:
                faults.add(place, f"the key {shown(name)} is given twice")
    if not isinstance(document, dict):
        faults.stop("", f"expected a JSON object, not {shown(document)}")
    faults.raise_any()
    return document


def check_format(document: Document, name: str, version: int, faults: Faults) -> None:
    """Refuse a file of another kind or of a later release. Both keys may be left out."""
    if str(found := document.get("format", name)).lower() != name:
        faults.stop("format", f"expected {name!r}, not {shown(found)}")
    found = document.get("version", version)
    if type(found) not in (int, float) or not found >= 1 or found % 1:
        faults.stop("version", f"expected a whole number from 1, not {shown(found)}")
    if found > version:
        faults.stop(
            "",
            f"{name} version {found} is newer than this release reads ({version}); upgrade bsslrp",
        )


def json_number(place: str, value: Any, faults: Faults, *, signed: bool = False) -> float:
    if type(value) in (int, float):
        return faults.check_number(place, value, value, signed=signed)
    faults.add(place, f"{shown(value)} is not a finite number")
    return 0.0


def json_matrix(key: str, rows: Any, ids: list[str], faults: Faults) -> Floats:
    """A list of rows, one per id, in which null means no road."""
    size = len(ids)
    faults.limit_sites(key, size, MAX_MATRIX_SITES)
    if not isinstance(rows, list) or len(rows) != size:
        found = f"{len(rows)} rows" if isinstance(rows, list) else shown(rows)
        faults.stop(key, f"expected a row for each of the {size} sites, not {found}")
    matrix = np.zeros((size, size))
    for number, (origin, row) in enumerate(zip(ids, rows, strict=True)):
        place = f"{key}, row {number + 1} (from {origin})"
        if not isinstance(row, list) or len(row) != size:
            found = str(len(row)) if isinstance(row, list) else shown(row)
            faults.add(place, f"expected {size} values, not {found}")
        elif (values := _faultless(row)) is not None:
            matrix[number] = values
        else:
            for target, value in zip(ids, row, strict=True):
                if value is not None:
                    json_number(f"{place}, to {target}", value, faults)
    return matrix


def _faultless(row: list[Any]) -> Floats | None:
    if set(map(type, row)) <= {int, float, type(None)}:
        with suppress(OverflowError):
            values = np.array(row, dtype=np.float64)  # None becomes NaN
            valid = (values >= 0) & (values <= MAX_NUMBER)
            if np.count_nonzero(~valid) == row.count(None):
                return np.where(valid, values, np.inf)
    return None
