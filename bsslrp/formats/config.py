"""`bsslrp.toml`: the instance, its overrides, and a table for `submit`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bsslrp.atomic import write_text
from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MAX_CONFIG_BYTES
from bsslrp.formats.overrides import OVERRIDES, Overrides, check_overrides
from bsslrp.formats.text import read_text

CONFIG_FILE = Path("bsslrp.toml")
LISTS = ("column", "ignore_column", "skip_rows")
_TABLES = ("submit",)


@dataclass(frozen=True)
class Config:
    instance: Path | None = None
    overrides: Overrides = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)  # checked by the command of each name

    def under(self, flags: Mapping[str, Any]) -> Overrides:
        """The overrides, with these flags in place of the file's. What both say about columns adds up."""
        merged = {**self.overrides, **flags}
        names = {_name_of(word) for word in flags.get("column", ())}
        titles = {
            *flags.get("ignore_column", ()),
            *(word.partition("=")[2] for word in flags.get("column", ())),
        }
        kept = {
            "column": [
                word
                for word in self.overrides.get("column", ())
                if _name_of(word) not in names and word.partition("=")[2] not in titles
            ],
            "ignore_column": [
                title for title in self.overrides.get("ignore_column", ()) if title not in titles
            ],
            "skip_rows": [
                word for word in self.overrides.get("skip_rows", ()) if word not in flags.get("skip_rows", ())
            ],
        }
        for name in LISTS:
            if name in merged:
                merged[name] = (*kept[name], *flags.get(name, ()))
        return merged


def _name_of(word: str) -> str:
    """What a word of `--column` calls its column, without any unit."""
    return word.partition("=")[0].partition("(")[0].strip()


def read_config(path: Path = CONFIG_FILE) -> Config:
    """The settings in `path`, or none if there is no such file."""
    if not path.exists():
        return Config()
    faults = Faults(path)
    text = read_text(path, MAX_CONFIG_BYTES)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        faults.stop("", "lists or tables are nested deeper than the limit")
    except ValueError as error:
        faults.stop("", f"not valid TOML: {error}")
    document = _folded(document, faults)
    for key, value in document.items():
        if key in _TABLES and not isinstance(value, dict):
            faults.add(key, f"expected a table, [{key}]")
        elif key == "instance" and (not isinstance(value, str) or "\0" in value):
            faults.add(key, f"expected the name of a file in quotes, not {shown(value)}")
        elif isinstance(value, dict) and key not in (*_TABLES, "column", "skip_rows"):
            faults.add("", f"unknown table [{key}]; overrides such as range go at the top, outside any table")
        elif key not in (known := ("instance", *OVERRIDES, *_TABLES)):
            faults.add("", f"unknown key {shown(key)}; {suggestion(key, known)}")
    faults.raise_any()
    return Config(
        instance=Path(document["instance"]) if "instance" in document else None,
        overrides=check_overrides({key: document[key] for key in OVERRIDES if key in document}, path),
        tables={name: _folded(document.get(name, {}), faults) for name in _TABLES},
    )


def write_config(settings: Mapping[str, Any], path: Path = CONFIG_FILE) -> None:
    """Store an instance and checked overrides. The file's other keys, tables and comments stay."""
    import tomlkit

    document = tomlkit.parse(read_text(path, MAX_CONFIG_BYTES) if path.exists() else "")
    spellings = {_plain_key(key): key for key in document}
    for name, value in settings.items():
        key, item = spellings.get(name, name), tomlkit.item(_stored(value))
        if isinstance(document.get(key), dict) or value == ():  # a table cannot turn into a list in its place
            document.pop(key, None)
        if value != () and document.get(key) != item:
            document[key] = item.multiline(True) if name in LISTS else item
    write_text(path, tomlkit.dumps(document))


def _stored(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_stored, value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, Path) else value


def _plain_key(key: str) -> str:
    """In lower case, and with underscores where flags have hyphens."""
    return key.lower().replace("-", "_")


def _folded(table: dict[str, Any], faults: Faults) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in table.items():
        if (name := _plain_key(key)) in result:
            faults.stop("", f"the key {shown(name)} is given twice")
        result[name] = value
    return result
