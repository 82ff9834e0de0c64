"""The values that flags, `bsslrp.toml` and `read` put in place of a file's own."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MAX_NUMBER
from bsslrp.formats.tables.clock import DAY
from bsslrp.formats.tables.night import across_midnight, minute_of, window_of
from bsslrp.model.keys import AMOUNT, FINITE, LIMIT, POSITIVE, WHOLE_LIMIT, Bounds, Key, Unit
from bsslrp.model.parts import VEHICLE_KEYS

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
    if ":" in (end := str(given.get("latest")).lower()):  # on the clock, a shift may end at or after midnight
        checked["latest"] = across_midnight(checked.get("earliest", 0), checked["latest"] or DAY, end)
    return checked


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _within(value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not low <= float(value) <= high:
        raise ValueError
    return float(value)


def _number(bounds: Bounds) -> tuple[Callable[[Any], float], str]:
    def checked(value: Any) -> float:
        number = _within(value, -MAX_NUMBER, math.inf if float(value) == math.inf else MAX_NUMBER)
        # A number that must be above 0 may be a divisor, and the quotient has to stay finite.
        if not bounds.admit(number) or (bounds.least > 0 and number < 1 / MAX_NUMBER):
            raise ValueError
        return number

    return checked, str(bounds)


def _key(key: Key) -> tuple[Callable[[Any], float], str]:
    """The number of a vehicle's key. A time of day may also be given as on a clock."""
    number, wanted = _number(key.bounds)
    if key.unit is not Unit.TIME_OF_DAY:
        return number, wanted

    def minute(value: Any) -> float:
        return number(minute_of(str(value).strip().lower()))

    return minute, "a time such as 6:30, or minutes since midnight"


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


def _files(value: Any) -> tuple[Path, ...]:
    if not (files := tuple(map(_file, [value] if isinstance(value, str | os.PathLike) else value))):
        raise ValueError
    return files


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or not value.strip().isprintable():
        raise ValueError
    return value.strip()


def _label(value: Any) -> str:
    if len(label := _text(value)) > 20:
        raise ValueError
    return label


def _headings(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, [value] if isinstance(value, str) else value))


def _columns(value: Any) -> tuple[str, ...]:
    """`NAME=HEADING` words, which Python and TOML may also give as a mapping."""
    if isinstance(value, Mapping):
        value = [f"{name}={heading}" for name, heading in value.items()]
    words = _headings(value)
    if not all(word.partition("=")[0].strip() and word.partition("=")[2].strip() for word in words):
        raise ValueError
    return words


def _filters(value: Any) -> tuple[str, ...]:
    """`HEADING=VALUE` words, which Python and TOML may also give as a mapping."""
    if isinstance(value, Mapping):
        lists = ((title, cells if isinstance(cells, list) else [cells]) for title, cells in value.items())
        value = [f"{title}={cell}" for title, cells in lists for cell in cells]
    words = _headings(value)
    if not all("=" in word[1:] for word in words):
        raise ValueError
    return words


def _yes_or_no(value: Any) -> str:
    return ("no", "yes")[("no", "yes", "false", "true").index(str(value).lower()) % 2]


def _hours(value: Any) -> str:
    window_of(_text(value))
    return _text(value)


def _choice(*names: str) -> tuple[Callable[[Any], str], str]:
    def chosen(value: Any) -> str:
        return names[names.index(str(value).lower())]

    return chosen, f"{', '.join(names[:-1])} or {names[-1]}"


_SWITCH = (_switch, "true or false")
_FILE = (_file, "the name of a file")

OVERRIDES: dict[str, tuple[Callable[[Any], Any], str]] = {
    **{key.option: _key(key) for key in VEHICLE_KEYS.values()},
    # A file may rule out one kind with a count of 0, but the flag would rule out all of them.
    "max_vehicles": _number(replace(WHOLE_LIMIT, wanted="a whole number of at least 1", least=1)),
    "station_cost": _number(AMOUNT),
    "depot": (_point, "two numbers, X,Y"),
    "depot_elevation": _number(FINITE),
    "elevation": (_files, "the name of a file, or a list of names"),
    "round": _SWITCH,
    "distance_matrix": _FILE,
    "duration_matrix": _FILE,
    "stations_at_customers": _SWITCH,
    "skip_unreachable": _SWITCH,
    "decimal_mark": _choice("point", "comma"),
    "column": (_columns, "NAME=HEADING, such as 'demand=Pallets out'"),
    "ignore_column": (_headings, "the heading of a column"),
    "skip_rows": (_filters, "HEADING=VALUE, such as 'status=Cancelled'"),
    "days_per_year": _number(replace(POSITIVE, wanted="a number from 1 to 366", least=1, most=366)),
    "depot_swaps": (_yes_or_no, "yes or no"),
    "depot_recharge_time": _number(AMOUNT),
    "depot_hours": (_hours, "a span of time, such as 6:00-18:00"),
    "candidates": _FILE,
    "vehicles": _FILE,
    "days": _FILE,
    "distance_unit": _choice("km", "mi"),
    "matrix_unit": _choice("m", "km", "mi"),
    "duration_unit": _choice("s", "min", "h"),
    "truncate": _SWITCH,
    "ceil": _SWITCH,
    "charging": _choice("partial", "full"),
    "budget": _number(LIMIT),
    "max_stations": _number(WHOLE_LIMIT),
    "road_factor": _number(POSITIVE),
    "earth_radius": _number(POSITIVE),
    "horizon": _number(POSITIVE),
    "currency": (_label, "a short label, such as EUR"),
}
