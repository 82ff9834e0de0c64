"""Numbers, times and names as a reader wants to see them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.model.instance import Instance

MINUTES_A_DAY = 1440
WITHOUT_CENTS = 10_000  # from this amount on, cents only get in the way


class Units(NamedTuple):
    """The labels of distance and money. Each is empty where the input gives none."""

    distance: str
    currency: str

    def length(self, value: float, digits: int = 1) -> str:
        return f"{rounded(value, digits)} {self.distance or 'distance units'}"

    def money(self, value: float, *, exact: bool = False) -> str:
        digits = 2 if exact or abs(value) < WITHOUT_CENTS else 0
        return f"{value:,.{digits}f} {self.currency}".rstrip()


def units_of(instance: Instance) -> Units:
    return Units(instance.unit or "", instance.currency or "")


def number(value: float | None) -> str:
    """A quantity for a reader: two decimals at most, unless it is tiny."""
    return "" if value is None else rounded(value, 2)


def rounded(value: float, digits: int) -> str:
    """At most so many decimals, but two significant digits of a value below 1."""
    text = f"{value:,.{decimals(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimals(value: float, least: int) -> int:
    """How many decimals show two significant digits of a value."""
    return max(least, 1 - math.floor(math.log10(abs(value)))) if 1e-9 < abs(value) < 1 else least


def span(values: set[float]) -> str:
    """`5`, or `5 to 8`."""
    return " to ".join(dict.fromkeys((number(min(values)), number(max(values)))))


def kwh(value: float) -> str:
    return f"{rounded(value, 1)}\N{NO-BREAK SPACE}kWh"


def count(amount: float, thing: str) -> str:
    figure = number(amount)
    return f"{figure} {thing}{'' if figure == '1' else 's'}"


def hours_and_minutes(minute: float) -> str:
    """`08:05`. The hours go on past 24, as a spreadsheet reads them."""
    hour, minutes = divmod(round(minute), 60)
    return f"{hour:02}:{minutes:02}"


def clock(minute: float) -> str:
    """`08:05`, or `01:30 +1d` on the next day."""
    days, rest = divmod(round(minute), MINUTES_A_DAY)
    return hours_and_minutes(rest) + (f" +{days}d" if days else "")


def hours(opens: float, closes: float) -> str:
    """A time window or a shift, or nothing if it has no limit."""
    if math.isinf(closes):
        return f"from {clock(opens)}" if opens else ""
    return f"{clock(opens)}\N{EN DASH}{clock(closes)}" if opens else f"until {clock(closes)}"


def duration(minutes: float) -> str:
    """`45 min`, `8 h` or `7 h 05`."""
    whole, rest = divmod(round(minutes), 60)
    if not whole:
        return f"{rounded(minutes, 0)} min"
    return f"{whole:,} h {rest:02}" if rest else f"{whole:,} h"


def some(names: Sequence[object], most: int) -> str:
    """The first names of a list, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def short(name: str, most: int = 28) -> str:
    """A name on one line, short enough to be a label."""
    line = "".join(letter if letter.isprintable() else " " for letter in name)
    return line if len(line) <= most else line[: most - 1] + "…"
