"""Bring a square table into its plain form, with any ids in the first column and without row numbers."""

from bsslrp.formats.matrices.labels import counting_from
from bsslrp.formats.matrices.sheet import HEAD_ROWS, Sheet, filled, is_word
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.numerals import readings


def tidy_margins(sheet: Sheet) -> None:
    """Change the sheet's columns and its header in place."""
    if (column := _id_column(sheet)) is not None:
        counts = _rows_count_from(sheet) is not None
        sheet.move_to_front(column)
        if counts:
            sheet.drop_column(1)
    titles = _titles(sheet)
    has_corner = titles[0] == "" or (is_word(titles[0]) and counting_from(titles) is None)
    labels = titles[has_corner:]
    start = _rows_count_from(sheet) if has_corner else None
    if counting_from(labels) is None:
        # Under a header of ids, a first column of row numbers is the index of a data frame.
        is_header = all(map(sheet.is_id, labels)) and len(labels) == len(sheet.ids)
        if start is not None and is_header and sheet.labels.are_positions(_counted(start, len(labels))):
            sheet.drop_column(0)
    elif has_corner or _has_row_to_spare(sheet):
        if start is None and has_corner and not all(map(sheet.resembles_id, _starts(sheet))):
            return  # the first row may hold values, after a label
        if doubt := sheet.labels.doubt(labels):
            sheet.notes.append(f"warning: {sheet.faults.source}: {doubt}")
        if sheet.labels.are_positions(labels) and _has_row_to_spare(sheet):
            is_counted = start is not None and start == counting_from(labels)
            sheet.drop_header()
            if is_counted:
                sheet.drop_column(0)


def _counted(start: int, size: int) -> list[str]:
    return [str(start + at) for at in range(size)]


def _titles(sheet: Sheet) -> list[str]:
    first = sheet.head[0][1]
    return [as_text(cell) for cell in first[: filled(first)[-1] + 1]]


def _starts(sheet: Sheet) -> list[str]:
    return [as_text(cells[0]) for _, cells in sheet.head[1:]]


def _rows_count_from(sheet: Sheet) -> int | None:
    return counting_from(_starts(sheet))


def _has_row_to_spare(sheet: Sheet) -> bool:
    """Whether the first row is a header. In a long table the second row then has the diagonal's first 0."""
    if sheet.is_whole or len(sheet.ids) < HEAD_ROWS // 2:
        return len(sheet.head) == len(sheet.ids) + 1
    second = sheet.head[1][1]
    cell = second[len(_titles(sheet)) > len(sheet.ids)]
    return not any(readings(as_text(cell)).values())


def _id_column(sheet: Sheet) -> int | None:
    """A later column that lists the sites' ids, under a heading that is not itself an id."""
    first, body = sheet.head[0][1], [cells for _, cells in sheet.head[1:]]

    def lists_ids(at: int) -> bool:
        texts = [as_text(cells[at]) if at < len(cells) else "" for cells in body]
        return len(set(texts)) == len(texts) and 2 * sum(map(sheet.resembles_id, texts)) > len(texts)

    if lists_ids(0) and _rows_count_from(sheet) is None:
        return None
    for at, cell in enumerate(first[1:], 1):
        is_heading = (cell == "" or is_word(cell)) and not sheet.resembles_id(cell)
        is_headless = is_word(cell) and all(at < len(cells) and is_word(cells[at]) for cells in body)
        if (is_heading or is_headless) and lists_ids(at):
            return at
    return None
