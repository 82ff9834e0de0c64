"""Decide what each column of a table holds. Whatever is doubtful becomes a question to the user."""

import difflib
import re
from collections.abc import Callable, Collection

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.clock import duration_minutes
from bsslrp.formats.tables.headings import words_of
from bsslrp.formats.tables.numerals import readings
from bsslrp.formats.tables.table import Table, is_nothing, says_something
from bsslrp.formats.tables.terms import AMONG_WORDS, LOAD_UNITS, USUAL, WEAK, terms_in
from bsslrp.formats.tables.workbook import Cell, Formula
from bsslrp.model.keys import Unit

Fits = Callable[[str, int], bool]  # whether the cells at a position suit a meaning

# A name serves as the id only where no column is surely an id.
_ID_ORDER = [
    *(("id", USUAL), ("id", WEAK), ("name", USUAL)),
    *(("name", WEAK), ("id", AMONG_WORDS), ("name", AMONG_WORDS)),
]
_THOUSANDS = re.compile(r"(?i)\bk ?(?:[€$£]|eur|usd)|[€$£] ?k\b|\b000s?\b|thousand|million")
_MONEY = (Unit.INVESTMENT, Unit.COST, Unit.COST_PER_DISTANCE)
_UNCOUNTED = ("id", "type", "x", "y", "lat", "lon", "day")


def mostly(cells: list[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether some cells are filled, and at least half of those pass the test."""
    filled = [cell for cell in cells if not is_nothing(cell)][:200]
    return bool(filled) and 2 * sum(bool(test(cell)) for cell in filled) >= len(filled)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or isinstance(cell, Formula) or bool(readings(cell.removesuffix("%")))


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number or a duration, or begins as one, as "40 kg" does."""
    return is_number(cell) or is_number(str(cell).split()[0]) or duration_minutes(str(cell)) is not None


def unused(table: Table) -> list[int]:
    """The positions of the columns that have no meaning yet, and that the user has not set aside."""
    taken = set(table.columns.values())
    return [
        at for at, title in enumerate(table.titles) if at not in taken and not table.reading.ignores(title)
    ]


def take_named(table: Table) -> None:
    """Take the columns to which the user gave a meaning."""
    for position, title in enumerate(table.titles):
        if name := table.reading.named(title, table.schema):
            name = "id" if name == "name" else name
            if name in table.columns:
                table.faults.add(
                    "--column", f"both {shown(table.title(name))} and {shown(title)} are the {name}"
                )
            table.columns[name] = position


def choose_columns(table: Table, names: Collection[str], fits: Fits) -> None:
    """Give each of these meanings to the column whose heading has it most surely."""
    found: dict[str, dict[int, list[int]]] = {}
    for position in unused(table):
        title = table.titles[position]
        if not (meaning := table.schema.meaning(title)):
            continue
        name, sureness = meaning
        rank = _ID_ORDER.index(meaning) if name in ("id", "name") else sureness
        name = "id" if name == "name" else name
        is_plain = sureness != AMONG_WORDS or not table.schema.lacks(title)
        if (
            name in names
            and name not in table.columns
            and is_plain
            and (sureness == USUAL or fits(name, position))
        ):
            found.setdefault(name, {}).setdefault(rank, []).append(position)
    for name, by_rank in found.items():
        best = by_rank[min(by_rank)]
        if len(best) > 1:
            titles = [table.titles[position] for position in best]
            table.faults.add(
                f"row {table.header}",
                f"the columns {listed(titles)} could each be the {name}, of which bsslrp takes one: "
                "choose with "
                f"{table.reading.to_name(name, titles[0])}, or leave one out with "
                f"{table.reading.to_ignore(titles[1])}",
            )
        table.columns[name] = best[0]


def refuse_lacking(table: Table) -> None:
    """Refuse the filled columns that state a rule which the model does not have."""
    for position in unused(table):
        title = table.titles[position]
        if (rule := table.schema.lacks(title)) and any(map(says_something, table.cells(position))):
            table.faults.add(
                f"column {shown(title)}",
                f"bsslrp does not solve problems with {rule}. To plan without that, give "
                f"{table.reading.to_ignore(title)}",
            )


def misspelt(table: Table, name: str) -> str | None:
    """The heading of an unused column that is nearly a spelling of this name."""
    spellings = [word for word, meaning in table.schema.usual.items() if meaning == name]
    for position in unused(table):
        word = "".join(words_of(title := table.titles[position]))
        if difflib.get_close_matches(word, spellings, 1, 0.8) and mostly(
            table.cells(position), says_something
        ):
            return title
    return None


def note_columns(table: Table) -> None:
    """Say how each column was taken, and warn of those that lost their meaning to another."""
    reading, titles = table.reading, table.titles
    understood = (
        f"{name} = {titles[at]!r}" for name, at in sorted(table.columns.items(), key=lambda item: item[1])
    )
    where = f" in row {table.header}" if table.header else ""
    reading.notes.append(f"columns of {table.grid.source}{where}: {', '.join(understood)}")
    taken = set(table.columns.values())
    if ignored := [title for at, title in enumerate(titles) if title and at not in taken]:
        reading.notes.append(f"ignored columns: {listed(ignored, most=30)}")
    for position in unused(table):
        name, _ = table.schema.meaning(titles[position]) or ("", 0)
        if not mostly(table.cells(position), is_amount):
            continue
        if name in table.columns and name not in _UNCOUNTED:
            reading.warn(
                f"the column {shown(titles[position])} is ignored; the {name} is {shown(table.title(name))}"
            )
        elif not titles[position] and position:  # a first column without a heading only numbers the rows
            reading.warn(f"column {position + 1} holds numbers but has no heading, and is ignored")
    for name in table.columns:
        if table.unit(name) in _MONEY and _THOUSANDS.search(table.title(name)):
            reading.warn(f"{shown(table.title(name))} looks to be in thousands, but is taken as it stands")
        if table.unit(name) is Unit.LOAD:
            for unit in list(terms_in(table.title(name), LOAD_UNITS))[-1:]:
                reading.load_units[unit] = table.title(name)
