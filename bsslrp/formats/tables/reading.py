"""What the tables of one instance share: the user's choices of columns, and the notes."""

from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.formats.overrides import Overrides
from bsslrp.formats.tables.headings import meaning_of, words_of
from bsslrp.formats.tables.terms import DAYS, SITES, VEHICLES, Schema
from bsslrp.model.parts import ORDER_KEYS


class Reading:
    """Applies `--column` and `--ignore-column` to every table, and tells at the end if one fitted none."""

    def __init__(self, overrides: Overrides, *, in_python: bool = False) -> None:
        self.overrides = overrides
        self.notes: list[str] = []
        self.load_units: dict[str, str] = {}  # the heading of a demand or capacity, by its unit
        self.distance_unit: str | None = overrides.get("distance_unit")  # of the instance, once it is known
        self._in_python = in_python
        self._seen: dict[str, str] = {}
        self._ignored = {_key(title): title for title in overrides.get("ignore_column", ())}
        self._named: dict[str, tuple[str, str]] = {}
        self._applied: set[str] = set()
        faults = Faults("--column")
        for word in overrides.get("column", ()):
            name, _, title = map(str.strip, word.partition("="))
            if not any(_name_in(name, schema) for schema in (SITES, VEHICLES, DAYS)):
                known = dict.fromkeys((*SITES.names, *VEHICLES.names, *DAYS.names))
                faults.add("", f"unknown name {shown(name)}; {suggestion(name, known)}")
            if _key(title) in self._named or _key(title) in self._ignored:
                faults.add("", f"the column {shown(title)} is given two meanings")
            self._named[_key(title)] = name, title
        faults.raise_any()

    def named(self, title: str, schema: Schema) -> str | None:
        """The meaning that the user gave a heading, if it is one of this kind of table."""
        return _name_in(self._named[_key(title)][0], schema) if _key(title) in self._named else None

    def ignores(self, title: str) -> bool:
        return _key(title) in self._ignored

    def meet(self, title: str, schema: Schema | None = None) -> None:
        """Record that a table has this heading, or a workbook this sheet."""
        self._seen[_key(title)] = title
        if schema and self.named(title, schema):
            self._applied.add(_key(title))

    def to_name(self, name: str, title: str) -> str:
        """How the user says that a column has this meaning."""
        return f"column={{{name!r}: {title!r}}}" if self._in_python else f'--column "{name}={title}"'

    def to_ignore(self, title: str) -> str:
        return f"ignore_column=[{title!r}]" if self._in_python else f'--ignore-column "{title}"'

    def ask(self, name: str, title: str) -> str:
        return f"If so, give {self.to_name(name, title)}; if not, {self.to_ignore(title)}"

    def warn(self, doubt: str) -> None:
        self.notes.append(f"warning: {doubt}")

    def close(self, source: object) -> list[str]:
        """The notes, once every table is read."""
        faults = Faults(source)
        for key, (name, title) in self._named.items():
            if not self._seen:
                self.warn(f"--column {name}={title} has no effect, since no table was read")
            elif key not in self._seen:
                faults.add(
                    "--column",
                    f"no column is headed {shown(title)}; {suggestion(title, self._seen.values())}",
                )
            elif key not in self._applied:
                faults.add("--column", f"the table with the column {shown(title)} has no {name}")
        if len(self.load_units) > 1:
            faults.add(
                "", f"the columns {listed(self.load_units.values())} are in different units; use one for both"
            )
        faults.raise_any()
        if unmet := [title for key, title in self._ignored.items() if key not in self._seen]:
            self.warn(f"--ignore-column has no effect for {listed(unmet)}: there is no such column")
        return self.notes


def _key(title: str) -> str:
    return " ".join(words_of(title)) or title


def _name_in(name: str, schema: Schema) -> str | None:
    key, space, day = name.partition(" ")
    if schema is SITES and space and key.lower() in ORDER_KEYS:
        return f"{key.lower()} {day.strip()}"
    plain = "_".join(words_of(name))
    return plain if plain in schema.names else meaning_of(name, schema.usual) if schema is SITES else None
