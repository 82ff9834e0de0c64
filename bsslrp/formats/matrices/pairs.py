"""A long table, with a row per ordered pair of sites: from, to, value."""

import numpy as np

from bsslrp.formats.faults import listed
from bsslrp.formats.matrices.sheet import HEADINGS, Sheet, filled, is_word
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import meaning_of
from bsslrp.model.instance import Floats


def read_pairs(sheet: Sheet) -> Floats | None:
    """The matrix, with no road for a pair that is left out. None if the table has another layout."""
    number, first = sheet.head[0]
    meanings = [meaning_of(as_text(cell), HEADINGS) for cell in first]
    if "origin" in meanings and "target" in meanings and not all(map(sheet.is_id, first[1:])):
        value_at = _value_column(sheet, meanings)
        sheet.note_unit(number, first[value_at])
        return _read(sheet, 1, meanings.index("origin"), meanings.index("target"), value_at)
    is_narrow = len(sheet.head) > 4 and all(len(cells) == 3 for _, cells in sheet.head)
    if is_narrow and all(map(sheet.resembles_id, first[:2])) and not is_word(first[2]):
        return _read(sheet, 0, 0, 1, 2)
    return None


def _value_column(sheet: Sheet, meanings: list[str | None]) -> int:
    number, first = sheet.head[0]
    named = [at for at, meaning in enumerate(meanings) if meaning in (sheet.kind, "value")]
    choices = named or [at for at in filled(first) if meanings[at] is None]
    if not choices:
        sheet.faults.stop(f"row {number}", f"no column '{sheet.kind}' or 'value'")
    if len(choices) > 1:
        titles = listed(first[at] for at in choices)
        sheet.faults.stop(f"row {number}", f"the columns {titles} could each be the {sheet.kind}")
    return choices[0]


def _read(sheet: Sheet, start: int, origin_at: int, target_at: int, value_at: int) -> Floats:
    numerals = sheet.numerals(cells[value_at] for _, cells in sheet.head[start:] if value_at < len(cells))
    matrix = np.full((len(sheet.ids), len(sheet.ids)), np.nan)
    origins: dict[str, None] = {}
    targets: dict[str, None] = {}
    for number, cells in sheet.rows(start, filled(sheet.head[0][1])[-1] + 1):
        origin, target = sheet.label(cells[origin_at]), sheet.label(cells[target_at])
        origins[origin] = targets[target] = None
        if origin in sheet.index and target in sheet.index:
            value = sheet.road(numerals, number, origin, target, cells[value_at])
            pair = sheet.index[origin], sheet.index[target]
            if (earlier := matrix[pair]) >= 0 and earlier != value:
                sheet.faults.add(f"row {number}", f"{origin} to {target} was given before, as {earlier:g}")
            matrix[pair] = value
    sheet.match("", labels := origins | targets)
    if all(site_id in labels for site_id in sheet.ids) and len(labels) > len(sheet.ids):
        # The table has unknown ids. If a site is missing from just one of the two columns, it is probably
        # misspelt there, so each column is matched alone.
        for place, side in (("origins", origins), ("destinations", targets)):
            sheet.match(place, side)
    sheet.finish(numerals, "a row per pair of sites")
    return np.where(np.isnan(matrix), np.inf, matrix)
