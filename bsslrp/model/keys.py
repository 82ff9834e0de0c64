"""What the declaration of a key consists of. The declarations themselves are in `parts.py`.

A key is a number that a user gives for a site, a vehicle or a day. The command line builds its flags from
this module and `parts.py`, so neither imports NumPy, which would slow down `--help`.
"""

import dataclasses
import math
import sys
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum, auto
from typing import Any

SITE_TYPES = ("depot", "customer", "station")


class Unit(Enum):
    """What a number measures. It decides how a cell is read, and how a day's range and weight scale it."""

    PLAIN = auto()  # a count, or a number that is never converted
    SHARE = auto()  # a factor, which a table or a sweep may also give in per cent
    LOAD = auto()
    RANGE = auto()  # the distance that some charge lasts
    SPEED = auto()  # distance per hour
    MINUTES = auto()
    MINUTES_PER_RANGE = auto()
    TIME_OF_DAY = auto()  # minutes since midnight, which a table may give as on a clock
    INVESTMENT = auto()  # money that is paid once for the whole period
    COST = auto()  # money that counts as often as its day occurs
    COST_PER_DISTANCE = auto()
    COST_PER_HOUR = auto()
    HEIGHT = auto()  # metres
    MASS = auto()  # kilograms
    ENERGY = auto()  # kilowatt hours
    POWER = auto()  # kilowatts
    CONSUMPTION = auto()  # kilowatt hours for each unit of distance

    @property
    def is_running_cost(self) -> bool:
        return self in (Unit.COST, Unit.COST_PER_DISTANCE, Unit.COST_PER_HOUR)


@dataclass(frozen=True)
class Bounds:
    """The values that a key may have. Both ends are included."""

    wanted: str  # completes "expected ..." in a message
    hint: str = ""  # follows `wanted` where the value comes from a flag or from Python
    least: float = 0.0
    most: float = sys.float_info.max
    is_whole: bool = False

    def __str__(self) -> str:
        return self.wanted + self.hint

    @property
    def is_limit(self) -> bool:
        """Whether the value may be infinite, which means that the limit does not apply."""
        return self.most == math.inf

    def admit(self, value: float) -> bool:
        return self.least <= value <= self.most and not (self.is_whole and value % 1 > 0)


AMOUNT = Bounds("a finite number of at least 0")
FINITE = Bounds("a finite number", least=-sys.float_info.max)
POSITIVE = Bounds("a finite number above 0", least=math.nextafter(0, 1))
BELOW_ONE = Bounds("a share below 1 and at least 0", ", such as 0.1 for a tenth", most=math.nextafter(1, 0))
UP_TO_ONE = Bounds("a share from 0 to 1", ", such as 0.5 for a half", most=1)
LIMIT = Bounds("a number of at least 0", ", or inf", most=math.inf)
POSITIVE_LIMIT = Bounds("a number above 0", ", or inf", least=math.nextafter(0, 1), most=math.inf)
WHOLE_LIMIT = Bounds("a whole number of at least 0", ", or inf", most=math.inf, is_whole=True)
AT_LEAST_ONE = Bounds("a whole number of at least 1", ", or inf", least=1, most=math.inf, is_whole=True)


@dataclass(frozen=True)
class Key:
    """All that the readers, writers, flags and sweeps need to know of one key."""

    meaning: str  # a sentence for `--help` and for the guide in a workbook
    unit: Unit
    bounds: Bounds
    _: KW_ONLY
    default: float | None  # A site's values are an array, so there NaN stands for None.
    version: int  # of the file format that introduced it
    owners: tuple[str, ...] = ()  # for a site's key, the `SITE_TYPES` that may have it

    # These are words in lower case, with spaces between. A heading is spelt without accents, spaces or
    # underscores, and the key's own name is always one.
    headings: str = ""  # They are understood also beside a word such as "total" or "customer".
    weak_headings: str = ""  # They are understood only beside units and qualifiers, if the cells fit.
    qualifiers: str = (
        ""  # These words may stand beside a heading of this key, and leave its meaning as it is.
    )
    hints: str = ""  # A column or a sheet with one of these words is asked about, unless it is understood.
    mistaken_for: str = ""  # These keys of other programs are refused in a native file, with ours as advice.

    adds_up: bool = False  # Values of several rows have a sum, so one merged cell cannot stand for each.
    needs_times: bool = False  # It means nothing without a speed or a duration matrix.
    table_default: float | None = None  # for a vehicle beside a site table, in place of `default`
    table_needs_it: bool = False  # A vehicle beside a site table has no default for it.

    # `keys_of` fills in these. A declaration gives the first two only where they are not the attribute.
    name: str = ""  # in files and tables
    option: str = ""  # of a vehicle's flag, of its entry in `bsslrp.toml` and of its sweep, with underscores
    attribute: str = ""
    is_basic: bool = False  # It is as old as its record, so files give it even where it has its default.

    def field(self) -> Any:
        """The field of a dataclass that holds this key. Validation fills in a site's array."""
        return dataclasses.field(default=None if self.owners else self.default, metadata={"key": self})

    @property
    def explained(self) -> str:
        """The name with the first sentence of the meaning, for a message."""
        return f"{self.name} ({self.meaning[0].lower()}{self.meaning[1:].partition('.')[0]})"

    @property
    def null(self) -> float | None:
        """What `null` in a file stands for: no limit, or else the default."""
        return self.stored(math.inf) if self.bounds.is_limit else self.default

    @property
    def may_be_unlimited(self) -> bool:
        """Whether a table may give a word such as "none" in place of the number."""
        return self.bounds.is_limit or self.default is None

    def stored(self, value: float) -> float | None:
        """A valid number as its record holds it. A count is an int, so no limit on it is None."""
        if self.bounds.is_whole and not self.owners:
            return None if value == math.inf else int(value)
        return value

    def is_default(self, value: Any) -> Any:
        """Whether a number, or each number of an array, is the default, which may be NaN."""
        return value == self.default if self.default == self.default else value != value


Keys = Mapping[str, Key]  # by name, in the order in which files give them


def keys_of(record: Any) -> Keys:
    """The keys that are declared among the fields of a dataclass."""
    declared: dict[str, Key] = {
        item.name: item.metadata["key"] for item in dataclasses.fields(record) if "key" in item.metadata
    }
    oldest = min(key.version for key in declared.values())
    keys = (
        replace(
            key,
            name=key.name or attribute,
            option=key.option or attribute,
            attribute=attribute,
            is_basic=key.version == oldest,
        )
        for attribute, key in declared.items()
    )
    return {key.name: key for key in keys}


def by_customer(*, version: int) -> Any:
    """A field of `Day` whose values, by id, replace the customers' own key of the same name on that day."""
    return dataclasses.field(default=None, hash=False, repr=False, metadata={"by_customer": version})


def order_keys_of(record: Any, site_keys: Keys) -> Keys:
    """The customers' keys that a dataclass has `by_customer`, each with the version that allowed that."""
    return {
        item.name: replace(site_keys[item.name], version=item.metadata["by_customer"])
        for item in dataclasses.fields(record)
        if "by_customer" in item.metadata
    }
