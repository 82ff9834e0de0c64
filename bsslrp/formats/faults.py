"""Collect the faults of one file, so that its owner can mend them all in one go."""

import difflib
import math
from collections.abc import Iterable
from typing import NoReturn

from bsslrp.errors import InputError
from bsslrp.formats.limits import MAX_NUMBER, MAX_SITES

MAX_FAULTS = 20


class Faults:
    """The faults found so far in `source`. One more than `MAX_FAULTS` ends the reading."""

    def __init__(self, source: object) -> None:
        self.source = str(source)
        self._found: list[str] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, place: str, cause: str) -> None:
        if len(self._found) == MAX_FAULTS:
            raise self._error(f"more than {MAX_FAULTS} faults; the first are")
        self._found.append(f"{place}: {cause}" if place else cause)

    def stop(self, place: str, cause: str) -> NoReturn:
        """Add a fault past which reading makes no sense."""
        self.add(place, cause)
        raise self._error()

    def raise_any(self) -> None:
        if self._found:
            raise self._error()

    def check_number(self, place: str, value: float, written: object, *, signed: bool = False) -> float:
        """`value` if it can be used; otherwise a fault, and 0 so that reading can go on."""
        if value != value or value in (math.inf, -math.inf):
            self.add(place, f"{shown(written)} is not a finite number")
        elif abs(value) > MAX_NUMBER:
            self.add(place, f"{shown(written)} is beyond the limit of {MAX_NUMBER:g}")
        elif value < 0 and not signed:
            self.add(place, f"{shown(written)} is negative")
        else:
            return float(value)
        return 0.0

    def number(self, place: str, word: str, *, signed: bool = False) -> float:
        """The number that a word of a text file spells."""
        try:
            value = float(word.replace("_", "?"))  # Python alone reads 1_0 as ten
        except ValueError:
            self.add(place, f"{shown(word)} is not a number")
            return 0.0
        return self.check_number(place, value, word, signed=signed)

    def count(self, place: str, word: str) -> int:
        """A count or node number, on which the rest of the reading depends."""
        if not (word.isascii() and word.isdigit() and len(word) < 16):
            self.stop(place, f"{shown(word)} is not a whole number of at least 0")
        return int(word)

    def limit_sites(self, place: str, count: int, limit: int = MAX_SITES) -> None:
        if count > limit:
            self.stop(place, f"more sites than the limit of {limit:,}")

    def _error(self, heading: str = "") -> InputError:
        if len(self._found) == 1:
            return InputError(f"{self.source}: {self._found[0]}")
        heading = heading or f"{len(self._found)} faults"
        return InputError("\n  ".join([f"{self.source}: {heading}:", *self._found]))


def shown(value: object) -> str:
    """A value of the user's, quoted and cut to fit a message."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = "null" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(values: Iterable[object], most: int = 10) -> str:
    """The first few values, and how many more there are."""
    items = list(values)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + rest


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(word[:100], choices, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"expected one of {listed(choices)}"
