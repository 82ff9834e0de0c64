"""Instance and plan files. Each reader gives a `Draft`, which overrides and derived values complete."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError
from bsslrp.formats.derive import apply_distance_unit, finish
from bsslrp.formats.doubts import with_doubts
from bsslrp.formats.draft import Draft
from bsslrp.formats.limits import MAX_BYTES
from bsslrp.formats.matrices import add_matrices, hold_against_lines
from bsslrp.formats.native import read_native
from bsslrp.formats.overrides import check_overrides
from bsslrp.formats.public.green import read_green
from bsslrp.formats.public.layouts import reader_of
from bsslrp.formats.public.prodhon import read_prodhon
from bsslrp.formats.public.vrp import read_evrp, read_vrp
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.site_table import TABLE_SUFFIXES, add_tables, read_site_table
from bsslrp.formats.text import LEGACY_ENCODING, encoding_of
from bsslrp.model.diagnosis import without_unreachable
from bsslrp.model.instance import Instance

TABLES = (*TABLE_SUFFIXES, ".geojson")
_WORKBOOKS = (".xlsx", ".xls", ".xlsb", ".xlsm", ".ods", ".numbers")
_READERS: dict[str, Callable[[Path], Draft]] = {
    ".json": read_native,
    ".vrp": read_vrp,
    ".vrpspd": read_vrp,
    ".evrp": read_evrp,
    ".dat": read_prodhon,
    ".txt": read_green,
}


def read_instance(path: str | os.PathLike[str], **overrides: Any) -> Instance:
    """Read an instance in the public format that it begins in, or else in that of its extension.

    Overrides are named as the flags, with underscores: `range=90, skip_unreachable=True`.
    `.notes` of the result says what was derived or defaulted, and `.skipped` who was left out.
    """
    checked = check_overrides(overrides)
    reading = Reading(checked)
    draft = _read_draft(Path(path), reading)
    draft.notes += reading.notes
    if Path(path).suffix.lower() != ".xlsx" and encoding_of(Path(path), MAX_BYTES) == LEGACY_ENCODING:
        draft.notes.append("the text was read as Windows-1252; if names look wrong, save it as UTF-8")
    apply_distance_unit(draft, checked, path)
    add_matrices(draft, checked)
    instance = with_doubts(hold_against_lines(finish(draft, checked, path), checked), checked)
    return without_unreachable(instance) if checked.get("skip_unreachable") else instance


def _read_draft(path: Path, reading: Reading) -> Draft:
    suffix = path.suffix.lower()
    reader = (None if suffix in _WORKBOOKS else reader_of(path)) or _READERS.get(suffix)
    if reader is None and suffix in TABLES:
        return read_site_table(path, reading)
    if reader is None:
        hint = "; save it as .xlsx or .csv" if suffix in _WORKBOOKS else ""
        endings = ", ".join((*TABLES, *_READERS))
        raise InputError(f"{path}: unknown kind of file: the name must end in {endings}{hint}")
    draft = reader(path)
    add_tables(draft, path, reading)
    return draft
