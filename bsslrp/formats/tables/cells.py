"""What a cell looks like, before it is known what its column holds."""

import re
from collections.abc import Callable, Iterable
from itertools import filterfalse, islice

from bsslrp.formats.tables.clock import duration_minutes
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import meaning_of
from bsslrp.formats.tables.numerals import readings
from bsslrp.formats.tables.terms import SWITCHES
from bsslrp.formats.tables.units import split_amount
from bsslrp.formats.tables.workbook import Cell, Formula

_NOTHING = ("", "-", "--", "\u2013", "\u2014", "na", "n/a", "null", "none")
_UNLIMITED = ("inf", "infinite", "unlimited", "no limit", "none", "∞")
_SAMPLE = 200


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def is_unlimited(cell: Cell) -> bool:
    return as_text(cell).lower() in _UNLIMITED


def says_something(cell: Cell) -> bool:
    """Whether a cell is other than empty, zero or no."""
    return not is_nothing(cell) and as_text(cell).lower().strip("0.,") not in ("", "no", "false", "n")


def switch_of(cell: Cell) -> bool | None:
    """Yes or no, if the cell says either."""
    text = as_text(cell).removesuffix(".0")
    answer = "yes" if text in ("✓", "✔") else meaning_of(text, SWITCHES)
    return None if answer is None else answer == "yes"


def sample(cells: Iterable[Cell]) -> list[Cell]:
    """Enough of the filled cells to judge a column by."""
    return list(islice(filterfalse(is_nothing, cells), _SAMPLE))


def mostly(cells: Iterable[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether some cells are filled, and at least half of those pass the test."""
    filled = sample(cells)
    return bool(filled) and 2 * sum(bool(test(cell)) for cell in filled) >= len(filled)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or isinstance(cell, Formula) or bool(readings(cell.removesuffix("%")))


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number or a duration, or begins as one, as "40 kg" does."""
    if is_number(split_amount(cell)[0]):
        return True
    return bool(re.fullmatch(r"[\d.,]+ \w+", str(cell))) or duration_minutes(str(cell)) is not None


def rough_numbers(cells: Iterable[Cell]) -> list[float]:
    """The bare numbers in some cells. An ambiguous one counts at its least."""
    values = (readings(cell).values() if isinstance(cell, str) else [cell] for cell in sample(cells))
    return [min(some, key=abs) for some in values if some]
