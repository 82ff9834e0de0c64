"""Give the columns of a table the meanings that the user or their headings state beyond doubt."""

import difflib
from collections.abc import Collection

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.cells import is_amount, is_unlimited, mostly, says_something, switch_of
from bsslrp.formats.tables.clock import looks_like_time, split_date
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import meaning_of, words_of
from bsslrp.formats.tables.questions import naming
from bsslrp.formats.tables.schema import AMONG_WORDS, DOUBTFUL, USUAL, WEAK
from bsslrp.formats.tables.table import AXES, Table
from bsslrp.formats.tables.terms import HOURS, OWNERS, SITES, TYPES, type_of
from bsslrp.formats.tables.units import measure_of
from bsslrp.formats.tables.workbook import Cell
from bsslrp.model.keys import Unit

# A name serves as the id only where no column is surely an id.
_ID_ORDER = [
    *(("id", USUAL), ("id", WEAK), ("name", USUAL), ("name", WEAK)),
    *((name, sureness) for sureness in (AMONG_WORDS, DOUBTFUL) for name in ("id", "name")),
]


def take_named(table: Table) -> None:
    """Take the columns to which the user gave a meaning."""
    for position, title in enumerate(table.titles):
        if named := table.reading.named(title, table.schema):
            name = "id" if named.name == "name" else named.name
            if name in table.columns:
                table.faults.stop(
                    "--column", f"both {shown(table.title(name))} and {shown(title)} are the {name}"
                )
            table.columns[name] = position


def choose_columns(table: Table, names: Collection[str]) -> None:
    """Give each of these meanings to the column whose heading has it most surely."""
    found: dict[str, dict[int, list[int]]] = {}
    for position in table.unused():
        title = table.titles[position]
        if not (meaning := table.schema.meaning(title)) or meaning.name not in names:
            continue
        name, sureness, *_ = meaning
        # Of a weight and a volume, the weight is the load that a capacity usually means.
        size = measure_of(table.schema.words(title), table.schema.unit(name)).above
        sureness = max(sureness, AMONG_WORDS) if size and size.dimension == "volume" else sureness
        # The cells leave no doubt about a column of types.
        is_sure = sureness < DOUBTFUL or name == "type"
        is_plain = sureness < AMONG_WORDS or not table.schema.lacks(title)
        # A word such as "pickup" also heads a yes or a date, which its hint will bring up as a question.
        is_usual = sureness == USUAL and not table.schema.hinted(title)
        is_fit = (is_usual and not _only_describes(table, name, position)) or fits(table, name, position)
        if name not in table.columns and is_sure and is_plain and is_fit:
            found.setdefault(name, {}).setdefault(sureness, []).append(position)
    for name, by_sureness in found.items():
        _take_one(table, name, by_sureness[min(by_sureness)])


def _only_describes(table: Table, name: str, position: int) -> bool:
    """Whether the everyday word of a later key heads mere words, as "Battery" may head "LFP"."""
    key, cells = table.key(name), list(filter(says_something, table.cells(position)))
    if key is None or key.version < 3 or key.needs_times or not cells:
        return False
    return not any(is_unlimited(cell) or any(map(str.isdigit, as_text(cell))) for cell in cells)


def take_upkeep(table: Table) -> None:
    """Beside a station's cost that is paid once, its cost for a period is the upkeep."""
    once = [table.columns["cost"]] if "cost" in table.columns else []
    periodic: list[int] = []
    for position in table.unused():
        meaning = SITES.meaning(title := table.titles[position])
        if meaning and meaning.name == "cost" and meaning.sureness < DOUBTFUL:
            (periodic if measure_of(SITES.words(title), Unit.COST).below else once).append(position)
    has_own = any(SITES.name_of(table.titles[position]) == "daily_cost" for position in table.unused())
    if once and len(periodic) == 1 and not has_own and fits(table, "daily_cost", periodic[0]):
        table.columns.setdefault("daily_cost", periodic[0])


def ask_if_hours_twice(table: Table) -> None:
    given = [name for name in HOURS if name in table.columns]
    if "window" in given and len(given) > 1:
        others = listed(map(table.title, given[:-1]))
        table.ask(
            table.columns["window"], f"with {others}, {shown(table.title('window'))} gives the hours twice"
        )
        del table.columns["window"]


def choose_id(table: Table) -> None:
    """Take the surest heading whose cells tell the rows apart. Its further words cannot change a plan."""
    if "id" in table.columns:
        return
    found: dict[tuple[bool, int], list[int]] = {}
    for position in table.unused():
        title = table.titles[position]
        meaning = table.schema.meaning(title)
        if (
            meaning
            and meaning[:2] in _ID_ORDER
            and (meaning.sureness <= WEAK or not table.schema.lacks(title))
        ):
            told = _share_told_apart(table, position)
            # A plain id that is repeated is a mistake to report, and no reason to take another column.
            is_fit = told == 1 or meaning[:2] == ("id", USUAL)
            if is_fit or meaning.sureness == USUAL or (meaning.sureness == WEAK and told > 1 / 2):
                found.setdefault((not is_fit, _ID_ORDER.index(meaning[:2])), []).append(position)
    if found:
        is_sure = _ID_ORDER[min(found)[1]][1] < DOUBTFUL
        _take_one(table, "id", found[min(found)][: None if is_sure else 1])


def _share_told_apart(table: Table, position: int) -> float:
    """Of the places. Rows may share an id where they are orders at one place, or vehicles of one kind."""
    cells = table.cells(position)
    if table.schema is not SITES:
        return mostly(cells, lambda _: True)
    places = (tuple(table.cell(row, axis) for axis in AXES) for row in table.rows)
    pairs = {(cell, place) for cell, place in zip(cells, places, strict=True) if set(place) != {""}}
    return 0 if "" in cells else len({cell for cell, _ in pairs}) / len(pairs) if pairs else 1


def _take_one(table: Table, name: str, positions: list[int]) -> None:
    first, *others = positions
    table.columns[name] = first
    if others:
        titles, reading = [table.titles[position] for position in positions], table.reading
        table.ask(
            first,
            f"the columns {listed(titles)} could each be the {name}, of which bsslrp takes one: choose with "
            f"{reading.to_name(name, titles[0])}, or leave one out with {reading.to_ignore(titles[1])}",
            naming(name, titles[0]),
        )


def own_cells(table: Table, name: str, position: int) -> list[Cell]:
    """The cells of a column in the rows that can have such a value."""
    owners = OWNERS.get(name) if table.schema is SITES else None
    pairs = zip(table.cells(position), table.labels, strict=True)
    return [cell for cell, label in pairs if not owners or type_of(label) in owners]


def fits(table: Table, name: str, position: int) -> bool:
    """Whether the cells of a column suit a meaning."""
    if name == "type":
        return mostly(table.cells(position), lambda cell: meaning_of(as_text(cell), TYPES))
    if table.schema.unit(name) is Unit.TIME_OF_DAY:
        is_sure = len(words_of(table.titles[position])) > 1 or name != "window"
        return mostly(
            table.cells(position), lambda cell: looks_like_time(cell) or (is_sure and _may_be_time(cell))
        )
    cells = own_cells(table, name, position)
    if name in ("existing", "swaps"):
        return mostly(cells, lambda cell: switch_of(cell) is not None)
    if name == "depot":
        return mostly(cells, lambda cell: not looks_like_time(cell))
    if (key := table.key(name)) and key.may_be_unlimited and key.hints and any(map(is_unlimited, cells)):
        return True
    if key and key.unit is Unit.LOAD and mostly(cells, looks_like_time):
        return False
    return mostly(cells, lambda cell: name == "day" or is_amount(cell))


def _may_be_time(cell: Cell) -> bool:
    text, dates = split_date(cell)
    return text in ("24/7", "inf") or (
        text[:1].isdigit() and not dates and text.count("-") < 2 and "/" not in text
    )


def ask_if_misspelt(table: Table, name: str) -> None:
    """If a meaning has no column, ask about one whose heading is nearly a spelling of it."""
    spellings = [word for word, meaning in table.schema.usual.items() if meaning == name]
    for position in table.unused():
        title = table.titles[position]
        if name in table.columns or table.schema.meaning(title) or table.schema.lacks(title):
            continue
        is_close = difflib.get_close_matches("".join(words_of(title)), spellings, 1, 0.8)
        if is_close and mostly(table.cells(position), says_something):
            table.ask_if(position, name, f"is the column {shown(title)} the {name}?")
