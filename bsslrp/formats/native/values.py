"""The objects, lists, texts and switches of a native file, each checked with its place."""

import math
import unicodedata
from collections.abc import Callable, Collection
from typing import Any

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.native.json_text import Document, json_number
from bsslrp.formats.native.unknown_keys import unknown_key
from bsslrp.model.instance import Skipped
from bsslrp.model.keys import Key, Keys, Unit


def given(place: str, item: Any, known: Collection[str], faults: Faults) -> Document:
    """The entries of an object that are known and not null."""
    if not isinstance(item, dict):
        faults.stop(place, f"expected an object, not {shown(item)}")
    for key in item:
        if key not in known:
            faults.add(place, unknown_key(key, known))
    return {key: value for key, value in item.items() if key in known and value is not None}


def objects(document: Document, key: str, faults: Faults) -> list[tuple[str, Document]]:
    """The `entries` of a list that may be no longer than a file has sites."""
    if isinstance(items := document.get(key), list):
        faults.limit_sites(key, len(items))
    return entries(document, key, faults)


def entries(document: Document, key: str, faults: Faults) -> list[tuple[str, Document]]:
    """The objects of a list, each with its place."""
    items = document.get(key, [])
    if not isinstance(items, list):
        faults.stop(key, f"expected a list, not {shown(items)}")
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            faults.stop(f"{key}, entry {number}", f"expected an object, not {shown(item)}")
    return [(f"{key}, entry {number}", item) for number, item in enumerate(items, 1)]


def one_or_several(document: Document, key: str, faults: Faults) -> list[tuple[str, Document]]:
    """The object under `key`, or those of the list under its plural. Empty if there is neither."""
    plural = f"{key}s"
    if key in document and plural in document:
        faults.stop("", f"give either {key!r} or {plural!r}, not both")
    if key not in document:
        if not (items := objects(document, plural, faults)) and plural in document:
            faults.stop(plural, "there must be at least one")
        return items
    if not isinstance(item := document[key], dict):
        hint = f"; several {plural} go under {plural!r}" if isinstance(item, list) else ""
        faults.stop(key, f"expected an object, not {shown(item)}{hint}")
    return [(key, item)]


def text(place: str, value: Any, faults: Faults) -> str:
    if not isinstance(value, str) or not value.strip():
        faults.add(place, f"expected text in quotes, not {shown(value)}")
    elif "\0" in value or value.encode(errors="replace").decode() != value:
        faults.add(place, f"{shown(value)} holds a code that is no character")
    else:
        return value
    return place


def id_matcher(ids: Collection[str]) -> Callable[[str], str]:
    """A function from a name to the id that looks the same, as an accent can be stored in two ways."""
    known = set(ids)
    alike = {unicodedata.normalize("NFC", item): item for item in ids}
    return lambda name: name if name in known else alike.get(unicodedata.normalize("NFC", name), name)


def choice(place: str, value: Any, options: Collection[str], faults: Faults) -> str:
    if (word := str(value).strip().lower()) not in options:
        faults.stop(place, f"unknown kind {shown(word)}; {suggestion(word, options)}")
    return word


def switch(place: str, value: Any, faults: Faults) -> bool:
    if not isinstance(value, bool):
        faults.add(place, f"expected true or false, not {shown(value)}")
    return bool(value)


def whole_number(place: str, value: Any, faults: Faults) -> int:
    if (number := json_number(place, value, faults)) % 1:
        faults.add(place, f"{number} is not a whole number")
    return int(number)


def key_value(place: str, key: Key, value: Any, faults: Faults) -> float | None:
    """The number that is given for a declared key."""
    bounds = key.bounds
    if value is None and bounds.is_limit:
        return key.null
    if key.unit is Unit.TIME_OF_DAY and isinstance(value, str):
        faults.add(place, f"expected minutes since midnight, such as 510 for 8:30, not {shown(value)}")
        return key.default
    if bounds.is_whole:
        number: float = whole_number(place, value, faults)
    else:
        number = json_number(place, value, faults, signed=bounds.least < 0)
    if number == value and not bounds.admit(number):  # Any other number stands in for a faulty value.
        cause = f"expected {bounds}, not {shown(value)}"
        faults.add(place, "must be above 0" if number == 0 < bounds.least else cause)
    return number


def key_values(place: str, item: Document, keys: Keys, faults: Faults) -> Document:
    """The declared keys that an object has. A null counts as given, so nothing is derived in its place."""
    return {
        name: key.null if item[name] is None else key_value(f"{place}, {name}", key, item[name], faults)
        for name, key in keys.items()
        if name in item
    }


def check_hours(place: str, values: Document, faults: Faults) -> None:
    """Hold the `earliest` and `latest` of a site or a vehicle against each other."""
    if (latest := values.get("latest", math.inf)) < (earliest := values.get("earliest", 0)):
        cause = f"latest {latest:.10g} is before earliest {earliest:.10g}"
        faults.add(place, f"{cause}; for a time after midnight, add 1440")


def read_skipped(document: Document, faults: Faults) -> tuple[Skipped, ...]:
    """The `skipped` list of an instance or a plan."""
    return tuple(
        Skipped(text(f"{place}, id", item.get("id"), faults), str(item.get("reason", "")))
        for place, item in objects(document, "skipped", faults)
    )
