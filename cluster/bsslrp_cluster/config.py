"""A job's resources from the flags, the `[submit]` table of `bsslrp.toml` and the defaults, in that order."""

import datetime
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp_cluster.job import Resources, parse_walltime
from bsslrp_cluster.schedulers import SCHEDULERS, detect_scheduler

KEYS = tuple(field.name for field in fields(Resources))
_ALIASES = {"queue": "partition", "directive": "directives"}  # as the flags are spelled
_DEFAULT_WALLTIME = "1:00:00"


def resources_from(flags: Mapping[str, Any], table: Mapping[str, Any]) -> Resources:
    """A flag that was not given is None or empty."""
    values = _checked(table) | {key: flags[key] for key in KEYS if flags[key] not in (None, ())}
    values.setdefault("nodes", 1)
    values.setdefault("ranks", values["nodes"])
    values["walltime"] = parse_walltime(values.get("walltime", _DEFAULT_WALLTIME))
    values["scheduler"] = values.get("scheduler") or detect_scheduler()
    return Resources(**values)


def _checked(table: Mapping[str, Any]) -> dict[str, Any]:
    faults = Faults("bsslrp.toml: [submit]")
    values = {}
    for written, value in table.items():
        key = _ALIASES.get(written, written)
        if key not in KEYS:
            faults.add("", f"unknown key {shown(written)}; {suggestion(written, (*KEYS, *_ALIASES))}")
        elif key in values:
            faults.add(written, f"is another name for {key}, which is given too")
        else:
            values[key] = _value(key, value, faults)
    faults.raise_any()
    return values


def _value(key: str, value: Any, faults: Faults) -> Any:
    if key in ("nodes", "ranks"):
        is_valid, wanted = type(value) is int and value >= 1, "a whole number of at least 1"
    elif key in ("setup", "directives"):
        value = tuple(value) if isinstance(value, list) else (value,)
        is_valid, wanted = all(isinstance(line, str) for line in value), "a list of lines in quotes"
    elif key == "scheduler":
        is_valid, wanted = value in list(SCHEDULERS), " or ".join(SCHEDULERS)
    else:
        value = str(value) if isinstance(value, datetime.time) else value  # TOML's reading of 01:30:00
        is_valid, wanted = isinstance(value, str), "text in quotes"
    if not is_valid:
        faults.add(key, f"expected {wanted}, not {shown(value)}")
    return value
