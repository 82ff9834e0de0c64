"""The columns that got no meaning. One that points to a rule or a cost is asked about."""

from collections.abc import Callable

from bsslrp.formats.faults import listed, shown
from bsslrp.formats.tables.cells import is_amount, is_nothing, is_number, mostly, says_something, switch_of
from bsslrp.formats.tables.clock import date_of, is_span, looks_like_time, split_date
from bsslrp.formats.tables.columns import ask_if_misspelt, fits, own_cells
from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.headings import split_words, terms_in, vocabulary
from bsslrp.formats.tables.schema import DOUBTFUL, is_harmless
from bsslrp.formats.tables.statuses import ask_about_status
from bsslrp.formats.tables.table import AXES, Table
from bsslrp.formats.tables.terms import HOURS, OWNERS, SITES, VEHICLES, type_of
from bsslrp.formats.tables.units import LOAD_UNITS, measure_of
from bsslrp.model.keys import Unit

Rule = Callable[[Table, int], bool]  # says whether it has dealt with the column at a position

_LABELS = ("id", "name", "type", "day", *AXES)
_POINTERS = vocabulary(
    limit="max maximum maximo maxima minimum minimo minima limit limits limite restriction restrictions "
    "allowed permitted forbidden only must",
    cost="cost costs costo coste opex capex fee fees tariff tarifa rent lease leasing upkeep maintenance "
    "insurance salary toll tolls surcharge",
    price="price precio eur usd gbp dollar",
    power="kw power potencia",
    depot="depot warehouse bodega deposito almacen",
    assignment="priority prioridad sequence route driver required mandatory",
    record="since birthday signup booking contract firstorder lastdelivery lastvisit lastorder lastseen "
    "lastservice purchase purchased ordered placed "
    "booked "
    "orderdate ordertime registered inspection",
)


def judge_leftovers(table: Table) -> None:
    """Ask about, warn of or pass over each filled column that has no meaning."""
    if "existing" in table.columns:
        ask_about_status(table, table.columns["existing"])
    _apply(table, ask_about_status, _lacking_rule, _doubtful_heading, _dates_and_times)
    for name in table.schema.names:
        if table.schema is not SITES and name != "name":
            ask_if_misspelt(table, name)
        elif (key := table.key(name)) and key.is_basic and _is_wanted(table, name):
            ask_if_misspelt(table, name)
            _ask_for(table, name)


def judge_last_leftovers(table: Table) -> None:
    """Once the needed columns are asked for, the rest may be anything."""
    _apply(table, _pointing_heading, _unused_numbers, _ticks)


def _apply(table: Table, *rules: Rule) -> None:
    for position in table.unused():
        if not all(map(is_nothing, table.cells(position))):
            any(rule(table, position) for rule in rules)


def _types(table: Table) -> set[str | None]:
    return set(map(type_of, set(table.labels)))


def _is_wanted(table: Table, name: str) -> bool:
    """Whether some row could have a value that neither a column nor a flag gives."""
    key, overrides = table.key(name), table.reading.overrides
    if key and key.option in overrides and (table.schema is VEHICLES or name == "cost"):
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


def _dates_and_times(table: Table, position: int) -> bool:
    title, cells = table.titles[position], table.cells(position)
    is_record = "record" in terms_in(title, _POINTERS) or split_words(title) == ("timestamp",)
    if not title or is_harmless(title) or is_record:
        return False
    dates = {date for cell in set(cells) if (date := date_of(cell))}
    is_dated = mostly(cells, date_of)
    # A date that is stored with a time has midnight as that time.
    has_times = mostly(cells, looks_like_time) and not (is_dated and all(map(_is_midnight, cells)))
    if table.schema is not SITES:
        if has_times:
            table.ask(position, f"it holds times, but bsslrp takes none from a {table.schema.title}")
        elif is_dated:
            table.ask(position, f"it holds dates, but a {table.schema.title} holds for all days")
    elif is_dated and len(dates) > 1 and "day" not in table.columns and not _names_hours(table, position):
        has_repeats = len(dates) < sum(not is_nothing(cell) for cell in cells)
        is_likely = "customer" in _types(table) and (has_repeats or "delivery" in split_words(title))
        table.ask_if(
            position, "day", "it holds dates. Is this the day of each delivery?", is_likely=is_likely
        )
    elif has_times or (_names_hours(table, position) and mostly(cells, is_number)):
        _ask_about_hours(table, position)
    return has_times or is_dated or position in table.questioned


def _is_midnight(cell: str | float) -> bool:
    return not looks_like_time(cell) or not split_date(cell)[0].strip("0:")


def _names_hours(table: Table, position: int) -> bool:
    return SITES.name_of(table.titles[position]) in HOURS


def _ask_about_hours(table: Table, position: int) -> None:
    title, cells = table.titles[position], table.cells(position)
    given, name = [name for name in HOURS if name in table.columns], SITES.name_of(title)
    if name in HOURS and (name in given or "window" in given or (given and name == "window")):
        table.ask(position, "bsslrp does not solve problems with several time windows at one site")
    elif "window" in given or len(given) == 2:
        table.reading.warn(f"the column {shown(title)} may be about hours, but it is ignored")
    else:
        is_late = not {"end", "latest", "last", "max", "close", "due", "to"}.isdisjoint(split_words(title))
        alone = "latest" if given == ["earliest"] or (is_late and not given) else "earliest"
        wanted = "window" if not given and mostly(cells, is_span) else name if name in HOURS[:2] else alone
        what = "time window" if wanted == "window" else f"{wanted} time of a visit"
        table.ask_if(position, wanted, f"it holds times. Is it the {what}?")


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
    is_timed = measure_of(words, Unit.MINUTES).above or not {"time", "tiempo"}.isdisjoint(words)
    pairs = zip(table.cells(position), map(type_of, table.labels), strict=True)
    others = (cell for cell, site_type in pairs if site_type not in (*OWNERS[name], None))
    is_own = any(map(says_something, own)) and not any(map(says_something, others))
    return is_own and bool(name != "service_time" or is_timed)


def _pointing_heading(table: Table, position: int) -> bool:
    title, cells = table.titles[position], table.cells(position)
    if is_harmless(title) or table.schema.lacks(title) or not any(map(says_something, cells)):
        return is_harmless(title)
    pointers, name = set(terms_in(title, _POINTERS)), table.schema.name_of(title)
    pointers |= {"limit"} if split_words(title)[:1] == ("min",) else set()
    is_flagged = name in table.schema.keys and name not in table.columns and not _is_wanted(table, name)
    if table.schema is SITES and "depot" in pointers and _names_depots(table, position):
        if table.labels.count("depot") > 1 or len({cell for cell in cells if not is_nothing(cell)}) > 1:
            table.ask(position, "bsslrp chooses each customer's depot itself")
    elif "power" in pointers and "station" in _types(table) and "charge_time" not in table.columns:
        table.ask(
            position, "bsslrp takes a charger's speed as charge_time, the minutes for each unit of range"
        )
    elif "cost" in pointers or ("price" in pointers and not _is_about_customers(table, position)):
        if mostly(cells, is_amount) and not (is_flagged and not _is_about_customers(table, position)):
            table.ask(position, "this looks like a cost, which the total would leave out")
    elif "limit" in pointers and not is_flagged:
        table.ask(position, "this looks like a limit, which the plan would not keep")
    elif table.schema is SITES and "assignment" in pointers:
        table.reading.warn(
            f"the column {shown(title)} is ignored: every customer is served, by any van and in any order"
        )
        return True
    return position in table.questioned


def _names_depots(table: Table, position: int) -> bool:
    """Whether a column about depots says which one serves each customer, and not, say, how far it is."""
    is_id = (
        table.schema.name_of(table.titles[position]) == "id" or len(split_words(table.titles[position])) == 1
    )
    return "customer" in table.labels and (is_id or not mostly(table.cells(position), is_amount))


def _is_about_customers(table: Table, position: int) -> bool:
    """Whether only customers fill a column. Their prices and other numbers are mostly the seller's affair."""
    pairs = zip(table.cells(position), table.labels, strict=True)
    return all(label == "customer" for cell, label in pairs if says_something(cell))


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
