"""The columns that got no meaning. One that points to a rule or a cost is asked about."""

from collections.abc import Callable

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.overrides import flag
from bsslrp.formats.tables.cells import is_amount, is_nothing, mostly, says_something, switch_of
from bsslrp.formats.tables.clock import duration_minutes, looks_like_time
from bsslrp.formats.tables.columns import ask_if_misspelt, fits, own_cells
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import split_words, terms_in, vocabulary
from bsslrp.formats.tables.schema import DOUBTFUL, is_harmless, words_beside_harmless
from bsslrp.formats.tables.statuses import ask_about_status
from bsslrp.formats.tables.stray_times import ask_about_times
from bsslrp.formats.tables.table import AXES, Table
from bsslrp.formats.tables.terms import HOURS, OWNERS, SITES, VEHICLES, type_of
from bsslrp.formats.tables.units import LOAD_UNITS, measure_of
from bsslrp.model.keys import Key, Unit

Rule = Callable[[Table, int], bool]  # says whether it has dealt with the column at a position

_LABELS = ("id", "name", "type", "day", *AXES)
_CHARGING = {"charge_time", "power"}
_NUMBERING = ("no", "nr", "num", "number", "id", "code", "name", "m")
_POINTERS = vocabulary(
    limit="max maximum maximo maxima minimum minimo minima limit limits limite restriction restrictions "
    "allowed permitted forbidden only must requires needs",
    cost="cost costs costo coste opex capex fee fees tariff tarifa rent lease leasing upkeep maintenance "
    "insurance salary wage wages toll tolls surcharge",
    price="price precio tax eur usd gbp dollar",
    power="kw power potencia",
    depot="depot warehouse bodega deposito almacen",
    assignment="priority prioridad sequence route driver required mandatory",
)


def judge_leftovers(table: Table) -> None:
    """Ask about, warn of or pass over each filled column that has no meaning."""
    if "existing" in table.columns:
        ask_about_status(table, table.columns["existing"])
    _apply(table, ask_about_status, _lacking_rule, _doubtful_heading, _hinted_key, ask_about_times)
    for name in table.schema.names:
        if table.schema is not SITES and name not in ("name", "window"):
            ask_if_misspelt(table, name)
        elif (key := table.key(name)) and key.is_basic and _is_wanted(table, name):
            ask_if_misspelt(table, name)
            _ask_for(table, name)


def judge_last_leftovers(table: Table) -> None:
    """Once the needed columns are asked for, the rest may be anything."""
    _apply(table, _harmless, _pointing_heading, _unused_numbers, _ticks)


def _apply(table: Table, *rules: Rule) -> None:
    for position in table.unused():
        if not all(map(is_nothing, table.cells(position))):
            any(rule(table, position) for rule in rules)


def _types(table: Table) -> set[str | None]:
    return set(map(type_of, set(table.labels)))


def _is_flagged(table: Table, name: str) -> bool:
    """Whether a flag gives this value for all rows."""
    key = table.key(name)
    return (
        key is not None
        and key.option in table.reading.overrides
        and (table.schema is VEHICLES or name == "cost")
    )


def _is_wanted(table: Table, name: str) -> bool:
    """Whether some row could have a value that neither a column nor a flag gives."""
    if _is_flagged(table, name):
        return False
    has_owner = table.schema is not SITES or name not in OWNERS or not _types(table).isdisjoint(OWNERS[name])
    return has_owner and not any(column.split()[0] == name for column in table.columns)


def _lacking_rule(table: Table, position: int) -> bool:
    rule = table.schema.lacks(table.titles[position])
    if rule and _is_broken(table, position, rule):
        table.ask(position, f"bsslrp does not solve problems with {rule}")
    return bool(rule)


def _is_broken(table: Table, position: int, rule: str) -> bool:
    """Whether the cells ask for the rule. Those of a vehicle's end may also say what holds anyway."""
    cells = table.cells(position)
    if rule == "routes that do not return":
        return not all(is_nothing(cell) or switch_of(cell) for cell in cells)
    if rule == "routes that end elsewhere":
        homes = (table.text(row, "depot").casefold() or "depot" for row in table.rows)
        cells = [cell for cell, home in zip(cells, homes, strict=True) if as_text(cell).casefold() != home]
    return any(map(says_something, cells))


def _doubtful_heading(table: Table, position: int) -> bool:
    meaning = table.schema.meaning(table.titles[position])
    if not meaning or meaning.sureness != DOUBTFUL or meaning.name in ("id", "name", "type"):
        return False
    name, key = meaning.name, table.key(meaning.name)
    has_points = name in AXES and (
        {"lat", "lon"} <= table.columns.keys() or {"x", "y"} <= table.columns.keys()
    )
    if has_points or not _is_wanted(table, name) or not fits(table, name, position) or name in HOURS:
        return False
    # A wrong value is worse than a default, so the guess is yes only where nothing can be planned without.
    is_needed = name in (*AXES, "demand") or (key is not None and key.table_needs_it)
    text = f"is this the {name}? bsslrp cannot account for {listed(meaning.unknown)} in its heading."
    table.ask_if(position, name, text, is_likely=is_needed and not meaning.has_wrong_unit)
    return True


def _hinted_key(table: Table, position: int) -> bool:
    """Ask about a column that points to a key, but that is not plainly its column."""
    title, cells = table.titles[position], table.cells(position)
    if not (key := _hint_of(table, title)) or not any(map(says_something, cells)):
        return False
    name, is_given = key.name, key.name in table.columns or (key.name in HOURS and "window" in table.columns)
    is_text = not mostly(cells, lambda cell: is_amount(cell) or looks_like_time(cell) or switch_of(cell))
    if is_text and (is_given or key.unit in (Unit.COST, Unit.INVESTMENT)):  # it only names a shift or a firm
        return False
    if table.key(name) is None:
        table.ask(position, f"bsslrp takes {name} from the vehicle table, or as {flag(key.option)}")
    elif is_given:
        table.ask(position, f"it may be about the {name}, which another column gives already")
    elif fits(table, name, position) and (name not in HOURS or mostly(cells, looks_like_time)):
        table.ask_if(position, name, f"is this the {key.explained}?", is_likely=False)
    else:
        table.ask(position, f"it may be about the {key.explained}, but its cells are no such values")
    return True


def _hint_of(table: Table, title: str) -> Key | None:
    """The key that a heading points to, unless it is a label. A depot's row may speak of its vans' trips."""
    if table.schema.name_of(title) in ("id", "name") or not set(split_words(title)[-1:]).isdisjoint(
        _NUMBERING
    ):
        return None
    of_vans = VEHICLES.hinted(title)
    is_of_vans = of_vans and of_vans.name not in HOURS and of_vans.unit is not Unit.INVESTMENT
    return table.schema.hinted(title) or (of_vans if is_of_vans else None)


def _ask_for(table: Table, name: str) -> None:
    """If a key has no column, ask about one that is filled only on the rows of its owners."""
    (owner,) = OWNERS[name]
    suspects = [position for position in table.unused() if _may_hold(table, name, position)]
    if name in table.columns or not suspects:
        return
    titles = [table.titles[position] for position in suspects]
    if name == "service_time":
        advice = table.reading.to_name(name, titles[0])
        table.reading.warn(f"{listed(titles)} is ignored; if it is the time at each stop, give {advice}")
    else:
        text = f"no column is the {name}, but only {owner}s have numbers under {listed(titles)}."
        table.ask_if(suspects[0], name, f"{text} Is {shown(titles[0])} the {name}?")


def _may_hold(table: Table, name: str, position: int) -> bool:
    title, own = table.titles[position], own_cells(table, name, position)
    is_unrelated = is_harmless(title) and name not in terms_in(title, SITES.usual)
    if not title or is_unrelated or SITES.lacks(title) or not mostly(own, is_amount):
        return False
    words = SITES.words(title)
    is_timed = bool(measure_of(words, Unit.MINUTES).above) or not {"time", "tiempo"}.isdisjoint(words)
    is_timed = is_timed or mostly(own, lambda cell: duration_minutes(str(cell)))
    pairs = zip(table.cells(position), map(type_of, table.labels), strict=True)
    others = (cell for cell, site_type in pairs if site_type not in (*OWNERS[name], None))
    is_own = any(map(says_something, own)) and not any(map(says_something, others))
    return is_own and (name != "service_time" or is_timed)


def _harmless(table: Table, position: int) -> bool:
    """The word "city" makes a customer's column harmless, but not a vehicle's "city speed"."""
    title = table.titles[position]
    rest = set(words_beside_harmless(title)).difference(table.schema.fillers, _NUMBERING)
    return is_harmless(title) and (not rest or _is_about_customers(table, position))


def _pointing_heading(table: Table, position: int) -> bool:
    title, cells = table.titles[position], table.cells(position)
    if table.schema.lacks(title) or not any(map(says_something, cells)):
        return False
    pointers = set(terms_in(title, _POINTERS)) | ({"limit"} if split_words(title)[:1] == ("min",) else set())
    if cause := _what_is_lost(table, position, pointers):
        table.ask(position, cause)
    elif table.schema is SITES and "assignment" in pointers:
        table.reading.warn(
            f"the column {shown(title)} is ignored: every customer is served, by any van and in any order"
        )
    else:
        return False
    return True


def _what_is_lost(table: Table, position: int, pointers: set[str]) -> str | None:
    """Why a plan without this column may be wrong, if the words of its heading say so."""
    cells, name = table.cells(position), table.schema.name_of(table.titles[position])
    is_about_customers = _is_about_customers(table, position)
    if "depot" in pointers and _names_depots(table, position):
        has_choice = table.labels.count("depot") > 1 or len({c for c in cells if not is_nothing(c)}) > 1
        return "bsslrp chooses each customer's depot itself" if has_choice else None
    if "power" in pointers and "station" in _types(table) and not table.columns.keys() & _CHARGING:
        return f"if these are a charger's kW, give {table.reading.to_name('power', table.titles[position])}"
    if name and name not in table.columns and _is_flagged(table, name) and not is_about_customers:
        return None
    if ("cost" in pointers or ("price" in pointers and not is_about_customers)) and mostly(cells, is_amount):
        return "this looks like a cost, which the total would leave out"
    return "this looks like a limit, which the plan would not keep" if "limit" in pointers else None


def _names_depots(table: Table, position: int) -> bool:
    """Whether a column about depots says which one serves each customer, and not, say, how far it is."""
    is_id = (
        table.schema.name_of(table.titles[position]) == "id" or len(split_words(table.titles[position])) == 1
    )
    return "customer" in _types(table) and (is_id or not mostly(table.cells(position), is_amount))


def _is_about_customers(table: Table, position: int) -> bool:
    """Whether only customers fill a column. Their prices and other numbers are mostly the seller's affair."""
    pairs = zip(table.cells(position), table.labels, strict=True)
    return all(type_of(label) == "customer" for cell, label in pairs if says_something(cell))


def _unused_numbers(table: Table, position: int) -> bool:
    title, cells, warn = table.titles[position], table.cells(position), table.reading.warn
    name = table.schema.name_of(title)
    if name in _LABELS or not mostly(cells, is_amount) or not any(map(says_something, cells)):
        return False
    if not title:
        if position:  # a first column without a heading only numbers the rows
            warn(f"column {position + 1} holds numbers but has no heading, and is ignored")
    elif name in table.columns:
        warn(f"the column {shown(title)} is ignored; the {name} is {shown(table.title(name))}")
    elif not _is_about_customers(table, position) or any(terms_in(title, LOAD_UNITS)):
        advice = table.reading.to_name("NAME", title)
        warn(f"the numbers under {shown(title)} in the {table.schema.title} are ignored; {advice} takes them")
    else:
        return False
    return True


def _ticks(table: Table, position: int) -> bool:
    """A column with a yes only for some stations may mark those that exist."""
    title, cells = table.titles[position], table.cells(position)
    ticked = {type_of(label) for cell, label in zip(cells, table.labels, strict=True) if switch_of(cell)}
    are_switches = ticked == {"station"} and all(is_nothing(c) or switch_of(c) is not None for c in cells)
    if are_switches and "existing" not in table.columns:
        advice = table.reading.to_name("existing", title)
        table.reading.warn(f"{shown(title)} is ignored; if it marks stations that exist, give {advice}")
    return are_switches
