"""A long table as an Excel workbook, written row by row. openpyxl needs a minute for a year's stops."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from bsslrp.atomic import replacing

MOST_ROWS = 2**20 - 1  # that Excel takes on a sheet, below the header
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A
_TEXT, _BOLD_TEXT = 1, 2  # places among the styles, where 49 is Excel's format for text
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0"/></cellStyleXfs><cellXfs count="3">'
    '<xf numFmtId="0" fontId="0" xfId="0"/><xf numFmtId="49" fontId="0" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)

Row = Sequence[object]


class _Cells(dict[object, str]):
    """The markup of each value, made once. A text goes among the shared strings, so it is never a formula."""

    def __init__(self) -> None:
        super().__init__({None: "<c/>"})
        self.strings: list[str] = []

    def __missing__(self, value: object) -> str:
        self[value] = self.text(value, _TEXT) if isinstance(value, str) else f"<c><v>{value}</v></c>"
        return self[value]

    def text(self, value: str, style: int) -> str:
        clean = escape(_LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", value)), {"\r": "&#13;"})
        self.strings.append(f'<si><t xml:space="preserve">{clean}</t></si>')
        return f'<c s="{style}" t="s"><v>{len(self.strings) - 1}</v></c>'


def write_workbook(path: Path, header: Sequence[str], rows: Sequence[Row], name: str) -> None:
    """Write texts, numbers and None under a header. Rows beyond Excel's limit go on further sheets."""
    starts, cells = range(0, max(len(rows), 1), MOST_ROWS), _Cells()
    parts = [(f"sheet{place + 1}.xml", "worksheet") for place in range(len(starts))]
    with replacing(path) as draft, ZipFile(draft, "w", ZIP_DEFLATED) as book:

        def add(part: str, pieces: Iterable[str]) -> None:
            with book.open(part, "w") as file:
                for piece in chain([_HEAD], pieces):
                    file.write(piece.encode())

        others = [("styles.xml", "styles"), ("sharedStrings.xml", "sharedStrings")]
        add("[Content_Types].xml", _content_types([("workbook.xml", "sheet.main"), *parts, *others]))
        add("_rels/.rels", _links([("xl/workbook.xml", "officeDocument")]))
        add("xl/_rels/workbook.xml.rels", _links([*parts, *others]))
        add("xl/workbook.xml", _sheet_list(name, len(parts)))
        add("xl/styles.xml", [_STYLES])
        for (part, _), start in zip(parts, starts, strict=True):
            add(f"xl/{part}", _sheet(header, rows[start : start + MOST_ROWS], cells))
        add("xl/sharedStrings.xml", [f"<sst {_MAIN}>", *cells.strings, "</sst>"])


def _sheet(header: Sequence[str], rows: Sequence[Row], cells: _Cells) -> Iterator[str]:
    from openpyxl.utils import get_column_letter

    yield f'<worksheet {_MAIN}><dimension ref="A1:{get_column_letter(len(header))}{len(rows) + 1}"/>'
    yield '<sheetViews><sheetView workbookViewId="0">'
    yield '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    yield "</sheetView></sheetViews><cols>"
    for place, column in enumerate(zip(header, *rows[:100], strict=True), 1):
        longest = max(len(str(value)) for value in column if value is not None)
        yield f'<col min="{place}" max="{place}" width="{min(max(longest + 2, 9), 100)}" customWidth="1"/>'
    yield f"</cols><sheetData><row>{''.join(cells.text(name, _BOLD_TEXT) for name in header)}</row>"
    for row in rows:
        yield f"<row>{''.join(map(cells.__getitem__, row))}</row>"
    yield "</sheetData></worksheet>"


def _sheet_list(name: str, count: int) -> Iterator[str]:
    yield f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews><sheets>'
    for number in range(1, count + 1):
        title = f"{name} {number}" if number > 1 else name
        yield f'<sheet name="{title}" sheetId="{number}" r:id="rId{number}"/>'
    yield "</sheets></workbook>"


def _links(parts: Sequence[tuple[str, str]]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for number, (part, kind) in enumerate(parts, 1):
        yield f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{part}"/>'
    yield "</Relationships>"


def _content_types(parts: Sequence[tuple[str, str]]) -> Iterator[str]:
    yield f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    yield f'<Default Extension="rels" ContentType="{_TYPES}package.relationships+xml"/>'
    yield '<Default Extension="xml" ContentType="application/xml"/>'
    for part, kind in parts:
        content = f"{_TYPES}officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{part}" ContentType="{content}"/>'
    yield "</Types>"
