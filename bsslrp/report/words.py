"""Numbers, times and names as a reader wants to see them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bsslrp.model.instance import Instance

MINUTES_A_DAY = 1440
DAYS_A_WEEK = 7
WITHOUT_CENTS = 10_000  # from this total on, cents only get in the way


class Units(NamedTuple):
    """The labels of distance and money. Each is empty where the input gives none."""

    distance: str
    currency: str
    has_cents: bool = True

    def length(self, value: float, digits: int = 1) -> str:
        return f"{rounded(value, digits)} {self.distance or 'distance units'}"

    def money(self, value: float) -> str:
        """A sum. All that belong to one total have the same precision."""
        return f"{value:,.{2 * self.has_cents}f} {self.currency}".rstrip()

    def price(self, value: float) -> str:
        """An amount as it was given, which is never rounded to a whole."""
        return self._replace(has_cents=self.has_cents or round(value, 2) % 1 > 0).money(value)


def units_of(instance: Instance, total: float = 0.0) -> Units:
    """`total` is the cost of the plan that the sums belong to."""
    return Units(instance.unit or "", instance.currency or "", total < WITHOUT_CENTS)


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


def years(value: float) -> str:
    return count(round(value, decimals(value, 1)), "year")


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


def which_days(days: Sequence[str | None], total: int) -> str:
    """Those of a week are named. Over more, a reader can use only their number."""
    if len(days) == total > 1:
        return "every day"
    return f"{len(days):,} of {total:,} days" if days and total > DAYS_A_WEEK else ", ".join(map(str, days))


def short(name: str, most: int = 28) -> str:
    """A name on one line, short enough to be a label."""
    line = "".join(letter if letter.isprintable() else " " for letter in name)
    return line if len(line) <= most else line[: most - 1] + "…"
