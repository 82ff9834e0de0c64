"""Write tables that spreadsheets open safely: a user's text never becomes a formula."""

import codecs
import csv
import os
import re
from collections.abc import Iterable, Mapping, Sequence

from bsslrp.atomic import replacing

# Leading apostrophes count too, so that `unguarded` can undo the guard exactly.
_RUNS = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def write_csv(
    path: str | os.PathLike[str],
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    delimiter: str = ",",
) -> None:
    """Write a table in UTF-8. Pass numbers as numbers: text that could run gets an apostrophe before it."""
    with replacing(path) as draft:
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, delimiter=delimiter)
            writer.writerow(map(_guarded, header))
            writer.writerows(map(_guarded, row) for row in rows)
        if not (content := draft.read_bytes()).isascii():
            draft.write_bytes(codecs.BOM_UTF8 + content)  # without this mark, Excel garbles accents


def write_sheets(
    path: str | os.PathLike[str], tables: Mapping[str, tuple[Sequence[str], Iterable[Iterable[object]]]]
) -> None:
    """Write an Excel workbook with a sheet for each named header and its rows."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, (header, rows) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, row in enumerate((header, *rows), 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                    cell.data_type, cell.number_format = "s", "@"
                elif value is not None:
                    cell.value = repr(value)  # openpyxl would keep 16 digits of the 17 that a float needs
                    cell.data_type = "n"
        for cells in sheet.iter_cols(max_row=min(sheet.max_row, 100)):
            cells[0].font = Font(bold=True)
            longest = max(len(cell.value or "") for cell in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(max(longest + 2, 9), 100)
    with replacing(path) as draft:
        book.save(draft)


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _RUNS.match(cell) else cell


def unguarded(text: str) -> str:
    """The text that `write_csv` was given."""
    return text[1:] if text.startswith("'") and _RUNS.match(text) else text
