"""The sheets of an Excel workbook, as rows of text and numbers."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any

from bsslrp.errors import InputError
from bsslrp.formats.limits import MAX_TABLE_BYTES, MAX_UNPACKED_BYTES, MEGABYTE
from bsslrp.formats.text import blocks, open_binary

Cell = str | float
Row = tuple[int, list[Cell]]  # its number in the spreadsheet, and its cells

_MAX_ROW_NUMBER = 1_048_576  # as in Excel
_FORMULA_WITHOUT_VALUE = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


@contextmanager
def open_workbook(path: Path, max_rows: int | None) -> Iterator[dict[str, Iterator[Row]]]:
    """The filled rows of each visible sheet, by its name."""
    with open_binary(path, MAX_TABLE_BYTES) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
        with _refusing_damage(path):
            has_values = _survey(path, file, max_rows)
            import openpyxl

            # A formula that was never calculated would read as an empty cell. As text it is refused.
            book = openpyxl.load_workbook(file, read_only=True, data_only=has_values, keep_links=False)
        with closing(book):
            yield {
                sheet.title: _rows(path, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"
            }


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the zip, XML and openpyxl layers raise a dozen unrelated types
        raise InputError(
            f"{path}: not a readable .xlsx workbook ({str(error)[:200]}). It may be cut off, locked by a "
            "password or of another format: save it again as .xlsx or .csv"
        ) from error


def _survey(path: Path, file: IO[bytes], max_rows: int | None) -> bool:
    """Test the limits before the slow parser starts, and tell whether every formula has a stored value."""
    has_values = True
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            filled, rest = 0, b""
            with archive.open(name) as sheet:
                for block in blocks(sheet):
                    *rows, rest = (rest[-MEGABYTE:] + block).split(b"</row>")
                    filled += sum(b"</v>" in row or b"</is>" in row for row in rows)
                    has_values &= not any(
                        b"</f>" in row and _FORMULA_WITHOUT_VALUE.search(row) for row in rows
                    )
                    if max_rows is not None and filled > max_rows + 1:
                        raise InputError(f"{path}: a sheet has more rows than the limit of {max_rows:,}")
    return has_values


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    with _refusing_damage(path):
        sheet.reset_dimensions()  # some programs state a wrong size, which would drop rows
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > _MAX_ROW_NUMBER:
                raise InputError(f"{path}: a sheet has more rows than the limit of {_MAX_ROW_NUMBER:,}")
            values = [_value(cell) for cell in cells]
            while values and values[-1] == "":
                values.pop()
            if values:
                yield number, values


def _value(cell: Any) -> Cell:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    if value % 1 == 0 and re.fullmatch("00+", cell.number_format):
        return str(int(value)).zfill(len(cell.number_format))  # the 7 that shows as 007
    return float(value)
