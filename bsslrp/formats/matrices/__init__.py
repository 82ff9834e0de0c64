"""The files of `--distance-matrix` and `--duration-matrix`."""

from itertools import chain, islice
from pathlib import Path

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft
from bsslrp.formats.faults import Faults
from bsslrp.formats.limits import MAX_BYTES, MAX_MATRIX_SITES
from bsslrp.formats.matrices.answers import read_answer
from bsslrp.formats.matrices.frames import by_labels
from bsslrp.formats.matrices.pairs import read_pairs
from bsslrp.formats.matrices.sheet import HEAD_ROWS, HEADINGS, Sheet, filled
from bsslrp.formats.matrices.square import read_square
from bsslrp.formats.matrices.straight import hold_against_lines
from bsslrp.formats.matrices.units import NAMES, Units, refuse_idle_units
from bsslrp.formats.overrides import Overrides
from bsslrp.formats.tables.grid import Grid, open_grids
from bsslrp.formats.tables.headings import meaning_of
from bsslrp.model.instance import Floats

__all__ = ["add_matrices", "by_labels", "hold_against_lines"]


def add_matrices(draft: Draft, overrides: Overrides) -> None:
    """Put the matrices that the overrides name into the draft, in its unit of distance and in minutes."""
    refuse_idle_units(overrides)
    if path := overrides.get("distance_matrix"):
        draft.distance, draft.distance_matrix = "matrix", _read(path, "distance", draft, overrides)
    if path := overrides.get("duration_matrix"):
        draft.duration_matrix = _read(path, "duration", draft, overrides)


def _read(path: Path, kind: str, draft: Draft, overrides: Overrides) -> Floats:
    """The matrix in the order depots, customers, stations, with inf where there is no road."""
    sites = {site.id: site for site in draft.sites}
    Faults(path).limit_sites("a matrix", len(sites), MAX_MATRIX_SITES)
    ids = draft.file_order or list(sites)
    chosen = draft.distance_unit
    units = Units.of(kind, chosen, overrides)
    if path.suffix.lower() == ".json":
        matrix = read_answer(path, units, [sites[site_id] for site_id in ids], draft.geographic, draft.notes)
    else:
        with open_grids(path, MAX_BYTES) as grids:
            sheet = Sheet(_choose_grid(path, kind, grids), units, ids, overrides.get("decimal_mark"))
            pairs = read_pairs(sheet)
            matrix = read_square(sheet) if pairs is None else pairs
        draft.notes += sheet.notes
        if kind == "distance" and not (draft.geographic or chosen or units.flagged):
            _refuse_unknown_target(path, units)
    matrix /= units.divisor
    draft.notes += units.notes(path)
    if units.stated == "mi" and not (chosen or units.flagged):
        draft.notes.append(
            f"warning: {path} is in miles, but the range, the speed and the prices are taken in kilometres; "
            "give --distance-unit mi if they are in miles too"
        )
    np.fill_diagonal(matrix, 0)
    _note_missing_roads(path, matrix, ids, draft.notes)
    position = {site_id: at for at, site_id in enumerate(ids)}
    order = [position[site_id] for site_id in sites]
    return matrix[np.ix_(order, order)]


def _refuse_unknown_target(path: Path, units: Units) -> None:
    """Without latitude and longitude, nothing says in which unit the range is."""
    if units.written != units.wanted:
        raise InputError(
            f"{path}: a heading says {NAMES[units.written]}, but the unit of the range is not known. Give "
            "--distance-unit km or mi; or, if the range is in that unit too, take the unit out of the heading"
        )


def _choose_grid(path: Path, kind: str, grids: list[Grid]) -> Grid:
    tables = []
    for grid in grids:
        head = list(islice(grid.rows, HEAD_ROWS))
        if sum(len(filled(cells)) > 1 for _, cells in head) > 1:
            tables.append(Grid(grid.source, chain(head, grid.rows), grid.delimiter, grid.name))
    if not tables:
        raise InputError(f"{path}: found no table of {kind}s")
    choices = [grid for grid in tables if meaning_of(grid.name, HEADINGS) == kind] or tables
    if len(choices) > 1:
        raise InputError(f"{path}: several sheets hold tables; call the one with the matrix '{kind}s'")
    return choices[0]


def _note_missing_roads(path: Path, matrix: Floats, ids: list[str], notes: list[str]) -> None:
    is_missing = np.isinf(matrix)
    if not is_missing.any():
        return
    if np.count_nonzero(~is_missing) == len(ids):
        raise InputError(f"{path}: there is no value for any pair of sites")
    if np.count_nonzero(is_missing == is_missing.T) == len(ids):
        raise InputError(f"{path}: every pair of sites is given one way only; give both directions")
    origin, target = np.unravel_index(is_missing.argmax(), matrix.shape)
    notes.append(
        f"{path}: no road for {np.count_nonzero(is_missing):,} of the ordered pairs of sites, "
        f"such as {ids[origin]} to {ids[target]}"
    )
