"""Matrices that are kept outside the text of a native file, which then holds a checksum of each.

A file beside the text is in NumPy's `.npy` format. It is read whole and not left mapped into memory,
since saving a mapped file again would kill its readers with a bus error.
"""

import warnings
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bsslrp.atomic import replacing
from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_NUMBER
from bsslrp.formats.native.json_text import Document
from bsslrp.formats.native.values import given, text
from bsslrp.model.instance import Floats


def checksum(matrix: NDArray[Any]) -> str:
    """The CRC-32 of a matrix's values, row by row as little-endian doubles."""
    return f"{zlib.crc32(np.ascontiguousarray(matrix, dtype='<f8').data):08x}"


def save_matrix(path: Path, matrix: Floats) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        np.save(file, matrix, allow_pickle=False)


def stored_matrix(
    key: str, item: Document, ids: list[str], beside: Path | None, held: NDArray[Any] | None, faults: Faults
) -> Floats:
    """The matrix that `item` refers to: the array `held`, or else a file in the folder of `beside`."""
    entry = given(key, item, ("file", "crc32"), faults)
    place = key
    if held is None:
        if beside is None or "file" not in entry:
            faults.stop(key, "expected a list of rows, or the name of a file beside this one under 'file'")
        name = text(f"{key}, file", entry["file"], faults)
        faults.raise_any()
        place, held = f"{key}, file {shown(name)}", _loaded(key, name, beside, faults)
    matrix = array_matrix(place, held, ids, faults)
    if "crc32" in entry and entry["crc32"] != checksum(matrix):
        faults.stop(place, "the checksum differs, so the matrix is damaged or belongs to another instance")
    return matrix


def array_matrix(place: str, values: NDArray[Any], ids: list[str], faults: Faults) -> Floats:
    """An array with a row and a column for each id, in which infinity means no road."""
    if values.shape != (len(ids), len(ids)):
        found = " x ".join(map(str, values.shape)) or "one number"
        faults.stop(place, f"expected a row and a column for each of the {len(ids)} sites, not {found}")
    if values.dtype.kind not in "fiu":
        faults.stop(place, f"expected numbers, not values of type {values.dtype}")
    matrix: Floats = np.asarray(values, dtype=np.float64)
    for origin, row in zip(ids, matrix, strict=True):
        if not (valid := (row >= 0) & ((row <= MAX_NUMBER) | (row == np.inf))).all():
            value = float(row[at := int(valid.argmin())])
            faults.check_number(f"{place}, from {origin} to {ids[at]}", value, value)
    return matrix


def _loaded(key: str, name: str, beside: Path, faults: Faults) -> NDArray[Any]:
    place = f"{key}, file {shown(name)}"
    if "/" in name or "\\" in name:
        faults.stop(place, "expected a name without a folder: the file must lie beside this one")
    try:
        # The text may be opened through a link, and its matrices then lie beside the original.
        paths = [path for path in (beside.parent / name, beside.resolve().parent / name) if path.is_file()]
        if not paths:
            faults.stop(place, "the file is missing; it must be copied along with this one")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns of some damaged headers before it fails
            np.lib.format.open_memmap(paths[0], mode="r")  # refuses a header that claims more than is there
            values: NDArray[Any] = np.load(paths[0], allow_pickle=False)
        values.flags.writeable = False  # so that it is not copied again, and the ranks of a host can share it
        return values
    except OSError as error:
        cause = f"cannot be read: {error.strerror or error}"
    except (ValueError, EOFError, OverflowError, SyntaxError, TokenError, TypeError):
        if not paths:
            raise
        cause = "the file is cut off, or is no NumPy array of numbers"
    faults.stop(place, cause)
