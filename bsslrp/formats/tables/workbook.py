"""The sheets of an Excel workbook, as rows of text and numbers."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import repeat
from pathlib import Path
from typing import IO, Any

from bsslrp.errors import InputError
from bsslrp.formats.limits import MAX_TABLE_BYTES, MAX_UNPACKED_BYTES, MEGABYTE
from bsslrp.formats.text import blocks, open_binary

Cell = str | float
Row = tuple[int, list[Cell]]  # its number in the spreadsheet, and its cells

UNCALCULATED = (
    "is a formula that was never calculated; open the workbook in a spreadsheet program, "
    "recalculate it and save it"
)

_MAX_ROW_NUMBER = 1_048_576  # as in Excel
# A workbook holds 24:00 and later as a date just after its epoch, of which Excel has two.
_EPOCHS = dict.fromkeys((1899, 1900), datetime.datetime(1899, 12, 31)) | {1904: datetime.datetime(1904, 1, 1)}
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d{1,7})"')
_TO_RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


class Formula(str):
    """The text of a formula whose result the workbook does not hold."""


class TwoDecimals(float):
    """A number that its cell shows with two decimals, as in the time of day 8.30."""


@dataclass
class Layout:
    """What a sheet shows beyond the values of its cells."""

    is_hidden: bool = False
    has_formulas: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[str] = field(default_factory=list)  # ranges such as E3:E5


@contextmanager
def open_workbook(path: Path, max_rows: int | None) -> Iterator[dict[str, tuple[Iterator[Row], Layout]]]:
    """The filled rows and the layout of each sheet, by its name."""
    with open_binary(path, MAX_TABLE_BYTES) as file, warnings.catch_warnings(), ExitStack() as books:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
        with _refusing_damage(path):
            layouts, is_stale = _survey(path, file, max_rows)
            import openpyxl

            def load(data_only: bool) -> Any:
                book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
                return books.enter_context(closing(book))

            # openpyxl gives either the results of formulas or their text, so both need a second reading.
            formulas = load(False) if any(layout.has_formulas for layout in layouts.values()) else None
            sheets = {}
            for sheet in load(True).worksheets:
                layout = layouts.get(sheet._worksheet_path, Layout())
                layout.is_hidden = sheet.sheet_state != "visible"
                twin = formulas[sheet.title] if formulas and layout.has_formulas else None
                sheets[sheet.title] = _rows(path, sheet, twin, is_stale), layout
        yield sheets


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


def _survey(path: Path, file: IO[bytes], max_rows: int | None) -> tuple[dict[str, Layout], bool]:
    """Test the limits before the slow parser starts.

    Returns the layout of each sheet's part, and whether the workbook says that it awaits calculation.
    """
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        names = archive.namelist()
        layouts = {}
        for name in names:
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    layouts[name] = _layout(path, sheet, max_rows)
        mains = (archive.read(name) for name in names if name.endswith("workbook.xml"))
        return layouts, any(map(_TO_RECALCULATE.search, mains))


def _layout(path: Path, sheet: IO[bytes], max_rows: int | None) -> Layout:
    layout, filled, rest = Layout(), 0, b""
    for block in blocks(sheet):
        text = rest[-MEGABYTE:] + block
        *rows, rest = text.split(b"</row>")
        filled += sum(b"</v>" in row or b"</is>" in row for row in rows)
        if max_rows is not None and filled > max_rows + 1:
            raise InputError(f"{path}: a sheet has more rows than the limit of {max_rows:,}")
        layout.has_formulas |= bool(_FORMULA.search(text))
        if b"hidden" in text:
            layout.hidden_rows.update(map(int, _HIDDEN_ROW.findall(text)))
        layout.merged += [found.decode() for found in _MERGED.findall(text)]
    layout.merged = list(dict.fromkeys(layout.merged))
    return layout


def _rows(path: Path, sheet: Any, twin: Any, is_stale: bool) -> Iterator[Row]:
    """`twin` is the same sheet with the text of its formulas, if it has any."""
    with _refusing_damage(path):
        for each in filter(None, (sheet, twin)):
            each.reset_dimensions()  # some programs state a wrong size, which would drop rows
        pairs = zip(sheet.iter_rows(), twin.iter_rows() if twin else repeat(()), strict=False)
        for number, (cells, sources) in enumerate(pairs, 1):
            if number > _MAX_ROW_NUMBER:
                raise InputError(f"{path}: a sheet has more rows than the limit of {_MAX_ROW_NUMBER:,}")
            values = [_value(cell) for cell in cells]
            for at, source in enumerate(sources):
                # Libraries that write workbooks store nothing as a formula's result, or 0.
                is_open = cells[at].data_type == "n" and values[at] == ""
                if source.data_type == "f" and (is_open or (is_stale and values[at] in (0, "0:00:00"))):
                    values[at] = Formula(getattr(source.value, "text", source.value))
            while values and values[-1] == "":
                values.pop()
            if values:
                yield number, values


def _value(cell: Any) -> Cell:
    value = cell.value
    if type(value) not in (int, float):
        return as_cell(value)
    style = cell.number_format
    if value % 1 == 0 and re.fullmatch("00+", style):
        # An id such as 007 is stored as 7, with a format that adds the zeros.
        return str(int(value)).zfill(len(style))
    if re.fullmatch(r"[0#.]+%", style):
        return f"{value * 100:.14g}%"
    return TwoDecimals(value) if style in ("0.00", "00.00") else float(value)


def as_cell(value: object) -> Cell:
    """A Python value as a cell. Times become text of the form h:mm:ss, and dates year-month-day."""
    if isinstance(value, datetime.datetime):
        if value.year not in _EPOCHS:
            return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        value = value - _EPOCHS[value.year]
    elif isinstance(value, datetime.time):
        value = datetime.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6
        )
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float | Decimal) or (type(value) is int and abs(value) < 2**53):
        return float(value)
    return "" if value is None else str(value).strip()
