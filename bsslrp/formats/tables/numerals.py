"""Numbers as spreadsheets write them: decimal points or commas, and thousands separators."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.tables.workbook import UNCALCULATED, Cell

MARKS = {"point": ".", "comma": ","}

_DECORATION = " $€£°\u00a0"
_SPACED = re.compile(r"[+-]?\d{1,3}([ '\u00a0\u2009\u202f\u2019]\d{3})+([.,]\d*)?")
_SPELLINGS = {
    mark: re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?")
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that fits it."""
    text = text.strip(_DECORATION).replace("\u2212", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def marks_shown(cells: Iterable[Cell], *, is_small: bool = False) -> set[str]:
    """The decimal marks that these cells prove. Numbers known to be small have no thousands."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and any(mark in cell and mark not in marks for mark in ".,"):
            values = readings(cell)
            if len(values) == 1 or (is_small and values):
                marks.add(min(values, key=lambda mark: abs(values[mark])))
    return marks


@dataclass
class Numerals:
    """Reads the cells of one column or matrix. `1,200` and `1.200` need to know the decimal mark."""

    mark: str | None
    faults: Faults
    # In a file with commas between cells, 1.200 is a decimal unless other cells show otherwise.
    trusts_point: bool
    remark: str = ""  # how the first such cell was read, if as thousands

    @classmethod
    def deduced(
        cls, marks: set[str], option: str | None, delimiter: str | None, faults: Faults
    ) -> "Numerals":
        """Go by `--decimal-mark`, or else by the marks that other cells show."""
        only_mark = next(iter(marks)) if len(marks) == 1 else None
        return cls(MARKS[option] if option else only_mark, faults, not marks and delimiter in (",", " "))

    def read(self, place: str, cell: Cell, *, signed: bool = False) -> float:
        if not isinstance(cell, str):
            return self.faults.check_number(place, cell, cell, signed=signed)
        values = readings(cell)
        if not values:
            cause = UNCALCULATED if cell.startswith("=") else "is not a number"
            self.faults.add(place, f"{shown(cell)} {cause}")
            return 0.0
        value = min(values.values(), key=abs)
        if len(set(values.values())) > 1:
            value = self._choose(place, cell, values)
        return self.faults.check_number(place, value, cell, signed=signed)

    def ambiguity(self, cell: Cell) -> str | None:
        """Why a cell cannot be read, if it has two readings."""
        if not isinstance(cell, str) or self._mark_in(cell) or len(set(readings(cell).values())) < 2:
            return None
        small, large = sorted(readings(cell).values(), key=abs)
        return (
            f"{shown(cell)} is ambiguous: it could be {large:g} or {small:g}. "
            "Remove the thousands separator, or give --decimal-mark point or comma"
        )

    def _mark_in(self, cell: str) -> str | None:
        return self.mark or ("." if self.trusts_point and "." in cell else None)

    def _choose(self, place: str, cell: str, values: dict[str, float]) -> float:
        large, mark = max(values.values(), key=abs), self._mark_in(cell)
        if mark is None:
            self.faults.add(place, str(self.ambiguity(cell)))
            return 0.0
        if values[mark] == large and not self.remark:
            self.remark = f"{place}: {shown(cell)} is read as {large:g}, since the decimal mark is {mark!r}"
        return values[mark]
