"""The values of `--vary`, and the instance under each."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.faults import shown, suggestion
from bsslrp.formats.limits import MAX_NUMBER
from bsslrp.formats.tables.night import minute_of
from bsslrp.model.instance import TOLERANCE, Day, Instance, Vehicle
from bsslrp.model.keys import Unit
from bsslrp.sweep import PARAMETERS, VEHICLE_PARAMETERS

_UNSET = (None, math.inf)


class Value(NamedTuple):
    """A value of a parameter, or a multiple of what the base instance has."""

    parameter: str
    amount: float
    is_multiple: bool
    kind: str | None = None  # the only kind of vehicle that changes

    @property
    def name(self) -> str:
        """As in `--vary`."""
        return self.parameter if self.kind is None else f"{self.parameter}:{self.kind}"

    @property
    def text(self) -> str:
        return f"{self.amount:.12g}{'x' if self.is_multiple else ''}"

    @property
    def label(self) -> str:
        return f"{self.name}={self.text}"

    @property
    def folder(self) -> str:
        return re.sub(r"[^\w.-]+", "-", self.name)[:100] + f"-{self.text}"


def parse_values(text: str) -> list[Value]:
    """Read `--vary`, such as `range=80,100,inf`, `station-cost=1x,2x` or `max-vehicles:truck=1,2`."""
    name, _, listed = text.rpartition("=")
    name, has_kind, kind = name.partition(":")
    parameter = name.strip().lower().replace("_", "-")
    if parameter not in PARAMETERS or not listed.strip():
        raise InputError(
            f"--vary {text}: expected NAME=VALUE,VALUE,... with NAME one of {', '.join(PARAMETERS)}"
        )
    if has_kind and parameter not in VEHICLE_PARAMETERS:
        raise InputError(f"--vary {text}: {parameter} is no key of a vehicle, so it takes no kind")
    values: dict[str, Value] = {}
    for word in listed.split(","):
        value = _parse_value(parameter, word.strip().lower(), f"--vary {text}")
        value = value._replace(kind=kind.strip() if has_kind else None)
        if value.text in values:
            raise InputError(f"--vary {text}: {value.text} is listed twice")
        values[value.text] = value
    return list(values.values())


def _parse_value(parameter: str, word: str, place: str) -> Value:
    is_multiple = word.endswith("x")
    bounds, key = PARAMETERS[parameter], VEHICLE_PARAMETERS.get(parameter)
    amount = _amount(word, key.unit if key else Unit.SHARE if parameter == "range-factor" else Unit.PLAIN)
    if not amount >= 0:
        raise InputError(f"{place}: {word!r} is neither a number of at least 0 nor a multiple such as 2x")
    if parameter == "demand" and not is_multiple:
        raise InputError(
            f"{place}: give the demand as a multiple, such as 1.2x for a fifth more in every order"
        )
    is_lifted = math.isinf(amount) and not is_multiple and bounds.is_limit
    if amount > MAX_NUMBER and not is_lifted:
        raise InputError(f"{place}: {word!r} must be finite, and at most {MAX_NUMBER:g}")
    if bounds.is_whole and not is_multiple and amount % 1 > 0:
        raise InputError(f"{place}: {word!r} is not a whole number of {parameter.removeprefix('max-')}")
    if bounds.least > 0 and not amount:
        raise InputError(f"{place}: a {parameter} must be above 0")
    return Value(parameter, abs(amount), is_multiple)


def _amount(word: str, unit: Unit) -> float:
    """The number in a word such as `80`, `2x`, `10%` or `14:30`, or else NaN."""
    try:
        if unit is Unit.SHARE and word.endswith("%"):
            return float(word[:-1]) / 100
        if unit is Unit.TIME_OF_DAY and ":" in word:
            return minute_of(word)
        return float(word.removesuffix("x"))
    except ValueError:
        return math.nan


def varied(base: Instance, value: Value, existing: Collection[str] = ()) -> Instance:
    """The base instance with this one value changed. Whatever was derived from the old value stays.

    Only range and battery change together, since they are one thing in two units.
    The stations in `existing` stay free.
    """
    try:
        return _varied(base, value, existing)
    except InputError as error:
        raise InputError(f"--vary {value.label}: {error}") from error


def _varied(base: Instance, value: Value, existing: Collection[str]) -> Instance:
    name = value.parameter.replace("-", "_")
    if name == "station_cost":
        alike = (np.arange(base.num_sites) >= base.stations.start).astype(float)
        alike[[site for site in base.stations if base.ids[site] in existing]] = 0
        return replace(base, station_cost=value.amount * (base.station_cost if value.is_multiple else alike))
    if name == "horizon":
        return base.with_horizon(value.amount * (base.period if value.is_multiple else 1))
    if name == "range_factor":
        return _colder(base, value)
    if name == "demand":
        return _grown(base, value.amount)
    if name in ("budget", "max_stations"):
        (change,) = _changes(value, name, [base])
        return replace(base, **change)
    if reason := _why_idle(base, name):
        raise InputError(reason)
    kinds = [kind for kind in base.vehicles if value.kind in (None, kind.id)]
    if not kinds:
        known = [kind.id for kind in base.vehicles if kind.id is not None]
        advice = suggestion(value.kind or "", known) if known else "the only kind has no id, so leave it out"
        raise InputError(f"there is no kind {shown(value.kind)}; {advice}")
    changes = _changes(value, VEHICLE_PARAMETERS[value.parameter].name, kinds)
    changed = {kind.id: _changed(kind, change) for kind, change in zip(kinds, changes, strict=True)}
    return replace(base, vehicles=tuple(changed.get(kind.id, kind) for kind in base.vehicles))


def _colder(base: Instance, value: Value) -> Instance:
    if all(math.isinf(kind.range) for kind in base.vehicles):
        raise InputError("it has no effect, since no vehicle's range is limited")
    days = base.days or (Day("day"),)
    changes = _changes(value, "range_factor", days)
    return replace(
        base, days=tuple(replace(day, **change) for day, change in zip(days, changes, strict=True))
    )


def _grown(base: Instance, factor: float) -> Instance:
    """Every order's demand and pickup grow. The customers stay the same."""

    def grown(loads: Mapping[str, float] | None) -> dict[str, float] | None:
        return None if loads is None else {name: factor * load for name, load in loads.items()}

    days = tuple(replace(day, demand=grown(day.demand), pickup=grown(day.pickup)) for day in base.days)
    return replace(base, days=days, demand=factor * base.demand, pickup=factor * base.pickup)


def _why_idle(base: Instance, name: str) -> str:
    """Why all values of a vehicle's key would give the same plan; empty if they may not."""
    if name == "speed" and base.duration_matrix is not None:
        return "the speed has no effect, since the duration matrix gives the minutes"
    if name == "battery" and not any(kind.consumption for kind in base.vehicles):
        return "the consumption is not known; give --battery, the kWh that the present range stands for"
    if name in ("mass", "recovery") and not base.has_heights:
        return "it has no effect, since no site has an elevation"
    if name == "recovery" and not any(kind.mass for kind in base.vehicles):
        return "it has no effect without a mass; add --mass"
    if name == "max_power" and np.isnan(base.power).all():
        return "it has no effect, since no site has a power"
    return ""


def _changed(kind: Vehicle, change: dict[str, Any]) -> Vehicle:
    """The kind with a new value, at its old consumption.

    A longer range on the same kWh would be a thriftier van, which charges faster and suffers more on hills.
    """
    if "battery" in change and not kind.consumption:
        return kind
    new = replace(kind, **change)
    if kind.battery is None or not (kind.consumption and new.battery and 0 < new.range < math.inf):
        return new
    if "range" in change:
        return replace(new, battery=kind.battery * new.range / kind.range)
    return replace(new, range=kind.range * new.battery / kind.battery) if "battery" in change else new


def _changes(value: Value, name: str, owners: Sequence[object]) -> list[dict[str, Any]]:
    """The new value of the field `name` for each owner. A multiple of no limit is still no limit."""
    amounts: list[float | None] = [value.amount] * len(owners)
    if value.is_multiple:
        present = [getattr(owner, name) for owner in owners]
        amounts = [own if own in _UNSET else own * value.amount for own in present]
        if all(own in _UNSET for own in present):
            raise InputError(f"the instance sets no {value.parameter} to multiply")
    if PARAMETERS[value.parameter].is_whole:
        amounts = [
            None if each is None or math.isinf(each) else math.floor(each + TOLERANCE) for each in amounts
        ]
    return [{name: each} for each in amounts]
