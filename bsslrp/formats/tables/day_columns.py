"""The names of days, and columns such as `demand Mon`, each of which holds the orders of one day."""

import re

from bsslrp.formats.faults import shown
from bsslrp.formats.tables.cells import is_amount, is_nothing, mostly, switch_of
from bsslrp.formats.tables.clock import date_of
from bsslrp.formats.tables.headings import meaning_of, words_of
from bsslrp.formats.tables.schema import DOUBTFUL, is_harmless
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import SITES, WEEKDAYS
from bsslrp.formats.tables.units import LOAD_UNITS
from bsslrp.model.parts import ORDER_KEYS

_WORD = re.compile(r"[A-Z]?[a-z]+(?=[A-Z\d])|[^\W_]+")
_WEEK = list(dict.fromkeys(WEEKDAYS.values()))
_SUMMARIES = ("total", "sum", "average", "avg", "mean", "max", "min", "daily", "weekly", "per")


def day_key(day: str) -> str:
    """The same text for every spelling of one day."""
    key = " ".join(words_of(day)) or day
    return WEEKDAYS.get(key, key)


def days_in(text: str) -> list[str]:
    """The days that a cell names: one, or weekdays as in "Mon, Wed" and "Mon-Fri"."""
    if ":" in text and (date := date_of(text)):
        return [date]
    words = [word for word in words_of(text) if word not in ("and", "y", "to", "a")]
    if len(words) < 2 or not all(word in WEEKDAYS for word in words):
        return [text]
    days: list[str] = []
    for part in re.split(r"[,;/+&]| and | y ", text):
        ends = [_WEEK.index(WEEKDAYS[word]) for word in words_of(part) if word in WEEKDAYS]
        if len(ends) == 2 and re.search(r"[-\u2013]| to | a ", part):
            ends = [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
        days += [_WEEK[end] for end in ends]
    return list(dict.fromkeys(days))


def in_order(days: list[str]) -> list[str]:
    """Weekdays from Monday on, and dates by the calendar. Other days keep their order."""
    if all(day_key(day) in _WEEK for day in days):
        return sorted(days, key=lambda day: _WEEK.index(day_key(day)))
    return sorted(days) if all(re.fullmatch(r"\d{4}-\d\d-\d\d", day) for day in days) else days


def take_day_columns(table: Table, day_ids: list[str]) -> None:
    """Give such columns the name `<key> <day>`. `day_ids` are those of the day table, if there is one."""
    listed_days = set(map(day_key, day_ids))
    by_term: dict[str, dict[int, str]] = {}
    has_plain = "demand" in table.columns
    for position in table.unused():
        title, cells = table.titles[position], table.cells(position)
        if name := _plainly_named(title, day_ids) or _key_with_day(title, listed_days):
            table.columns.setdefault(name, position)
            continue
        term, day = _split(title)
        is_day = day_key(day) in listed_days or day_key(day) in WEEKDAYS.values()
        if term and not day:
            has_plain = has_plain or term == "demand" or meaning_of(title, SITES.usual) == "demand"
        elif (
            SITES.lacks(title)
            or SITES.hinted(title)
            or not (
                all(map(is_nothing, cells)) or mostly(cells, lambda cell: is_amount(cell) or switch_of(cell))
            )
        ):
            continue
        elif is_day or (term and _may_be_day(title, day)):
            by_term.setdefault(term, {})[position] = day
    for term, days in by_term.items():
        are_known = all(
            day_key(day) in listed_days or day_key(day) in WEEKDAYS.values() for day in days.values()
        )
        if are_known or (len(days) > 1 and term in ("demand", "demands", "demanda")):
            _take(table, days)
        elif has_plain and term == "demand" and any(mostly(table.cells(at), is_amount) for at in days):
            table.ask(
                next(iter(days)),
                "is this the demand of another day? If so, name every day's column in that way, or list "
                "the days in a day table",
            )


def _plainly_named(title: str, day_ids: list[str]) -> str | None:
    """The name of a column that is headed with just a key and a day, as `bsslrp convert` writes it."""
    name, _, day = title.partition(" ")
    if name == "demand":
        return title if day in day_ids else None
    day = day.removesuffix(" (min)")
    is_day = day in day_ids or day_key(day) in _WEEK
    return f"{name.lower()} {day}" if name.lower() in ORDER_KEYS and is_day else None


def _key_with_day(title: str, listed_days: set[str]) -> str | None:
    """The name of a column such as "Empties Mon (kg)", which is a day and a key other than the demand."""
    if (whole := SITES.meaning(title)) and whole.sureness != DOUBTFUL:
        return None
    for found in _WORD.finditer(title[:200]):
        if day_key(found[0]) in listed_days or (len(found[0]) > 2 and day_key(found[0]) in _WEEK):
            meaning = SITES.meaning(f"{title[: found.start()]} {title[found.end() :]}")
            if meaning and meaning.sureness != DOUBTFUL and meaning.name in ORDER_KEYS.keys() - {"demand"}:
                return f"{meaning.name} {found[0]}"
    return None


def _take(table: Table, days: dict[int, str]) -> None:
    for position, day in days.items():
        for name in table.columns:
            if name.startswith("demand ") and day_key(name[7:]) == day_key(day):
                table.ask(position, f"it and {shown(table.title(name))} are both the demand of one day")
                break
        else:
            table.columns[f"demand {day}"] = position


def _split(title: str) -> tuple[str, str]:
    """The word for a demand in a heading, if any, and what the heading says besides that and its unit."""
    terms: list[str] = []

    def kept(found: re.Match[str]) -> str:
        word = "".join(words_of(found[0]))
        if word in LOAD_UNITS or (not terms and SITES.usual.get(word) == "demand"):
            terms.extend([] if word in LOAD_UNITS else [word])
            return ""
        return found[0]

    rest = re.sub(r"[()\[\]{}]", " ", _WORD.sub(kept, re.sub(r"(?i)\bm[3³]\b|_m3\b", "", title[:200])))
    rest = re.sub(
        r"(?i)^(on|for|in|en|del?) | (in|en)$|^(in|en)$", "", " ".join(rest.split()).strip(" _-:.,/")
    )
    return "".join(terms), rest


def _may_be_day(title: str, day: str) -> bool:
    meaning = SITES.meaning(title)
    is_summary = any(word in _SUMMARIES for word in words_of(day))
    is_open = meaning is None or meaning[:2] == ("demand", DOUBTFUL)
    return not is_summary and not is_harmless(title) and is_open
