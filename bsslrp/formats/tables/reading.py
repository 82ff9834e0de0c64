"""What the tables of one instance share: the user's answers, the open questions, the units and the notes."""

import re
from typing import NamedTuple

from bsslrp.errors import InputError
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.overrides import Overrides
from bsslrp.formats.tables.headings import meaning_of, split_words, words_of
from bsslrp.formats.tables.questions import (
    Answer,
    Question,
    as_arguments,
    as_flags,
    guesses,
    ignoring,
    message,
    naming,
)
from bsslrp.formats.tables.schema import Schema
from bsslrp.formats.tables.terms import SCHEMAS, SITES
from bsslrp.formats.tables.units import SIZES, Measure, Standard, measure_of
from bsslrp.model.parts import ORDER_KEYS

_WITH_UNIT = re.compile(r"(.+?) ?\((.+)\)")


class Named(NamedTuple):
    """What `--column` says of a heading."""

    name: str
    measure: Measure


class Reading:
    """Applies the flags on columns and rows to every table, and tells at the end if one fitted none."""

    def __init__(self, overrides: Overrides, *, in_python: bool = False) -> None:
        self.overrides = overrides
        self.notes: list[str] = []
        self.questions: list[Question] = []
        length = SIZES.get(overrides.get("distance_unit", ""))
        self.standard = Standard(length, days_per_year=overrides.get("days_per_year", 1.0))
        self.currencies: dict[str, str] = {}  # a heading for each
        self.span = 0.0  # the diagonal of a flat map
        self.is_night = False  # whether the sites' hours in the morning are those after midnight
        self.in_python = in_python
        self._seen: dict[str, str] = {}
        self._ignored = {plain(title): title for title in overrides.get("ignore_column", ())}
        self._skipped = [word.partition("=")[::2] for word in overrides.get("skip_rows", ())]
        self._given = [tuple(map(str.strip, word.split("=", 1))) for word in overrides.get("column", ())]
        self._named: dict[tuple[Schema, str], Named] = {}
        self._applied: set[tuple[Schema, str]] = set()
        faults = Faults("--column")
        for name, title in self._given:
            self._take_name(name, title, faults)
        faults.raise_any()

    def _take_name(self, name: str, title: str, faults: Faults) -> None:
        """One heading may mean different things in different kinds of table, as "weight" does."""
        found = {schema: named for schema in SCHEMAS if (named := _named_in(name, schema))}
        if not found:
            known = dict.fromkeys(name for schema in SCHEMAS for name in schema.names)
            faults.add("", f"unknown name or unit in {shown(name)}; {suggestion(name, known)}")
        earlier = (self._named.setdefault((schema, plain(title)), named) for schema, named in found.items())
        if list(earlier) != list(found.values()) or plain(title) in self._ignored:
            faults.add("", f"the column {shown(title)} is given two meanings")

    def named(self, title: str, schema: Schema) -> Named | None:
        """The meaning that the user gave a heading, if it is one of this kind of table."""
        return self._named.get((schema, plain(title)))

    def name_of(self, title: str, schema: Schema) -> str:
        """What the user or else the heading says that a column may hold, or the empty text."""
        return named.name if (named := self.named(title, schema)) else schema.name_of(title)

    def ignores(self, title: str) -> bool:
        return plain(title) in self._ignored

    def skipped(self, title: str) -> list[str]:
        """The cells under this heading whose rows are to be left out."""
        return [value.strip() for heading, value in self._skipped if plain(heading) == plain(title)]

    def meet(self, title: str, schema: Schema | None = None) -> None:
        """Record that a table has this heading, or a workbook this sheet."""
        self._seen[plain(title)] = title
        if schema and self.named(title, schema):
            self._applied.add((schema, plain(title)))

    def spelt(self, *answers: Answer) -> str:
        """How the user gives these answers."""
        return as_arguments(answers) if self.in_python else as_flags(answers)

    def to_name(self, name: str, title: str) -> str:
        return self.spelt(naming(name, title))

    def to_ignore(self, title: str) -> str:
        return self.spelt(ignoring(title))

    def ask(self, place: object, text: str, *guess: Answer) -> None:
        self.questions.append(Question(str(place), text, guess))

    def warn(self, doubt: str) -> None:
        self.notes.append(f"warning: {doubt}")

    @property
    def open_questions(self) -> str:
        return message(self.questions, self.spelt(*guesses(self.questions))) if self.questions else ""

    def check_flags(self, source: object) -> None:
        """Once every table is met, refuse a flag that fits none."""
        faults = Faults(source)
        wanted = [("--column", name, title) for name, title in self._given]
        wanted += [("--skip-rows", "", title) for title, _ in self._skipped]
        for flag, name, title in wanted:
            schemas = [schema for schema in SCHEMAS if _named_in(name, schema)]
            if not self._seen:
                self.warn(f"{flag} has no effect for {shown(title)}, since no table was read")
            elif plain(title) not in self._seen:
                hint = suggestion(title, self._seen.values())
                faults.add(flag, f"no column is headed {shown(title)}; {hint}")
            elif name and not any((schema, plain(title)) in self._applied for schema in schemas):
                faults.add(flag, f"the table with the column {shown(title)} has no {name}")
        faults.raise_any()
        if unmet := [title for key, title in self._ignored.items() if key not in self._seen]:
            self.warn(f"--ignore-column has no effect for {listed(unmet)}: there is no such column")
        if len(self.currencies) > 1:
            self.warn(
                f"{listed(self.currencies.values())} are in different currencies, and are not converted"
            )

    def insist(self) -> None:
        """Put all the questions, on all tables, in one message."""
        if self.questions:
            raise InputError(self.open_questions)


def plain(text: str) -> str:
    """The same for every way to type a heading or a cell in a flag."""
    return " ".join(words_of(text)) or text


def _named_in(text: str, schema: Schema) -> Named | None:
    """A name, or a name with its unit, as in "range (m)"."""
    if (found := _WITH_UNIT.fullmatch(text)) and (name := _name_in(found[1], schema)):
        measure = measure_of(split_words(found[2]), schema.unit(name))
        return None if measure.misfits or measure.others else Named(name, measure)
    return Named(name, Measure()) if (name := _name_in(text, schema)) else None


def _name_in(name: str, schema: Schema) -> str | None:
    key, space, day = name.partition(" ")
    if schema is SITES and space and key.lower() in ORDER_KEYS:
        return f"{key.lower()} {day.strip()}"
    spelt = "_".join(words_of(name))
    return spelt if spelt in schema.names else meaning_of(name, schema.usual) if schema is SITES else None
