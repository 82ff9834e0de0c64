"""The values that flags, `bsslrp.toml` and `read` put in place of a file's own."""

import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MAX_NUMBER

Overrides = dict[str, Any]


def check_overrides(given: Mapping[str, Any], source: object = None) -> Overrides:
    """The overrides that are set, each as its own type. Without a source, faults name the flags."""
    faults = Faults(source or "options")
    checked: Overrides = {}
    for name, value in given.items():
        if name not in OVERRIDES:
            faults.add("", f"unknown key {shown(name)}; {suggestion(name, OVERRIDES)}")
        elif value is not None:
            convert, wanted = OVERRIDES[name]
            try:
                checked[name] = convert(value)
            except (TypeError, ValueError, OverflowError):
                faults.add(name if source else flag(name), f"expected {wanted}, not {shown(value)}")
    faults.raise_any()
    return checked


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _within(value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not low <= float(value) <= high:
        raise ValueError
    return float(value)


def _amount(value: Any) -> float:
    return _within(value, 0, MAX_NUMBER)


def _limit(value: Any) -> float:
    return math.inf if float(value) == math.inf else _amount(value)


def _speed(value: Any) -> float:
    return _within(value, 1 / MAX_NUMBER, MAX_NUMBER)


def _count(value: Any) -> float:
    count = _limit(value)
    if count != math.inf and (count < 1 or count % 1):
        raise ValueError
    return count


def _point(value: Any) -> tuple[float, float]:
    x, y = value.split(",") if isinstance(value, str) else value
    return _within(x, -MAX_NUMBER, MAX_NUMBER), _within(y, -MAX_NUMBER, MAX_NUMBER)


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError
    return value


def _file(value: Any) -> Path:
    if "\0" in os.fspath(value):
        raise ValueError
    return Path(value)


def _mark(value: Any) -> str:
    if (name := str(value).lower()) not in ("point", "comma"):
        raise ValueError
    return name


_AMOUNT = (_amount, "a finite number of at least 0")
_LIMIT = (_limit, "a number of at least 0, or inf")
_SWITCH = (_switch, "true or false")
_FILE = (_file, "the name of a file")

OVERRIDES: dict[str, tuple[Callable[[Any], Any], str]] = {
    "range": _LIMIT,
    "capacity": _LIMIT,
    "station_cost": _AMOUNT,
    "max_vehicles": (_count, "a whole number of at least 1, or inf"),
    "fixed_cost": _AMOUNT,
    "cost_per_distance": _AMOUNT,
    "speed": (_speed, "a finite number above 0"),
    "max_duration": _LIMIT,
    "swap_time": _AMOUNT,
    "depot": (_point, "two numbers, X,Y"),
    "round": _SWITCH,
    "distance_matrix": _FILE,
    "duration_matrix": _FILE,
    "stations_at_customers": _SWITCH,
    "skip_unreachable": _SWITCH,
    "decimal_mark": (_mark, "point or comma"),
}
