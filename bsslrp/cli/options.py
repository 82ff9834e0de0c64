"""The override flags that every command with an instance takes, and loading with them."""

import functools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.errors import InputError
from bsslrp.model.clock import clock_time
from bsslrp.model.keys import Unit
from bsslrp.model.parts import DAY_KEYS, SITE_KEYS, VEHICLE_KEYS, Day

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

EXAMPLE = Path(__file__).parents[1] / "example.json"

# Flag, placeholder (none for a switch) and help. Values are checked in `bsslrp.formats.overrides`.
_FLAGS = (
    *(
        (f"--{key.option.replace('_', '-')}", "TIME" if key.unit is Unit.TIME_OF_DAY else "N", key.meaning)
        for key in VEHICLE_KEYS.values()
    ),
    ("--station-cost", "N", "Cost of building any one station."),
    ("--depot", "X,Y", "Place the depot; on a map, longitude,latitude."),
    ("--depot-hours", "FROM-TO", "When vans may leave and return, such as 6:00-18:00."),
    ("--depot-swaps", "yes|no", "Whether vans can swap at the depot, at no cost."),
    ("--depot-elevation", "N", "The depot's metres above the sea."),
    ("--depot-recharge-time", "N", "Minutes until a pack that was swapped out at the depot is full again."),
    ("--elevation", "FILE", "The sites' heights: an SRTM tile, a GeoTIFF, or their folder. May repeat."),
    ("--round", None, "Round straight-line distances to whole numbers."),
    ("--distance-matrix", "FILE", "Road distances: a table, or a routing service's JSON."),
    ("--duration-matrix", "FILE", "Driving minutes: a table, or a routing service's JSON."),
    ("--stations-at-customers", None, "Add a candidate at each customer, at --station-cost."),
    ("--skip-unreachable", None, "Leave out the customers that no route could serve."),
    ("--charging", "partial|full", "Whether a charger may give less than a full battery."),
    ("--horizon", "DAYS", "Days of driving that the stations' costs cover."),
    ("--budget", "N", "Most that the stations may cost together."),
    ("--max-stations", "N", "Most stations to build."),
    ("--road-factor", "N", "Multiply straight-line distances, such as by 1.3."),
    ("--truncate", None, "Cut straight-line distances to one decimal."),
    ("--ceil", None, "Round straight-line distances up to whole numbers."),
    ("--distance-unit", "km|mi", "Unit of range, speed, prices and results."),
    ("--earth-radius", "N", "Radius for distances from latitude and longitude."),
    ("--matrix-unit", "m|km|mi", "Unit of the distance matrix's file."),
    ("--duration-unit", "s|min|h", "Unit of the duration matrix's file."),
    ("--currency", "LABEL", "Name of the money in reports, such as EUR."),
    ("--candidates", "FILE", "A table of candidate stations."),
    ("--vehicles", "FILE", "A table of the kinds of vehicle."),
    ("--days", "FILE", "A table of days, with their weights and range factors."),
    ("--column", "NAME=HEADING", "Take a table's column as NAME or NAME (UNIT). May repeat."),
    ("--ignore-column", "HEADING", "Leave out a table's column or sheet. May repeat."),
    ("--skip-rows", "HEADING=VALUE", "Leave out a table's rows with this cell. May repeat."),
    ("--days-per-year", "N", "Days of driving in a year, for costs by the week, month or year."),
    ("--decimal-mark", "point|comma", "How a table writes decimals, where it does not show."),
)
_MAX_LISTED = 8
_REPEATED = ("--column", "--ignore-column", "--skip-rows", "--elevation")


def instance_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the override flags. The command gets those that were given as one dict, `overrides`."""

    @functools.wraps(command)
    def gathered(*args: Any, **values: Any) -> Any:
        given = {name: values.pop(name) for name in (flag[2:].replace("-", "_") for flag, _, _ in _FLAGS)}
        overrides = {
            name: value for name, value in given.items() if value is not False and value not in (None, ())
        }
        return command(*args, overrides=overrides, **values)

    for flag, placeholder, text in reversed(_FLAGS):
        kind = float if placeholder in ("N", "DAYS") else None
        is_flag = None if placeholder else True  # False would make click take -73,7 for a flag
        click.option(
            flag, type=kind, metavar=placeholder, is_flag=is_flag, multiple=flag in _REPEATED, help=text
        )(gathered)
    return gathered


def parse_overrides(words: Iterable[str]) -> dict[str, Any]:
    """The overrides that these words of a command line give."""
    words = list(words)
    parser = click.command("flags", add_help_option=False)(instance_options(lambda overrides: overrides))
    try:
        overrides: dict[str, Any] = parser.invoke(parser.make_context("flags", words.copy()))
    except click.ClickException as error:
        raise InputError(f"flags {' '.join(words)!r}: {error.format_message()}") from error
    return overrides


def config_table(name: str) -> dict[str, Any]:
    """A table of `bsslrp.toml` in the working folder, with keys in lower case and with underscores."""
    from bsslrp.formats.config import read_config

    return read_config().tables.get(name, {})


def load_instance(path: str | os.PathLike[str] | None, overrides: Mapping[str, Any]) -> "Instance":
    """Read the instance under flags and `bsslrp.toml`, and say what was read and derived."""
    from bsslrp.formats import read_instance
    from bsslrp.formats.config import CONFIG_FILE, LISTS, read_config

    config = read_config()
    source = path or config.instance
    instance = read_instance(source or EXAMPLE, **config.under(overrides))
    lines = [
        f"Read {source or 'the bundled example'}: {_sites(instance)}",
        *_vehicles(instance),
        *_period(instance),
    ]
    if settings := [
        f"{name} {' '.join(map(str, value)) if name == 'elevation' else value}"
        for name, value in config.overrides.items()
        if name not in overrides or name in LISTS
    ]:
        lines.append(f"from {CONFIG_FILE}: {', '.join(settings)}")
    lines += instance.notes
    lines += [f"skipped customer {customer.id}: {customer.reason}" for customer in instance.skipped]
    click.echo("\n  ".join(lines), err=True)
    return instance


def keep_stations(instance: "Instance", ids_text: str) -> "Instance":
    """The instance with only the candidates in a list of ids with commas between."""
    from bsslrp.formats.candidates import named_candidates

    is_one = ids_text in (instance.ids[site] for site in instance.stations)
    wanted = [ids_text] if is_one else [word for word in map(str.strip, ids_text.split(",")) if word]
    return instance.without(set(instance.stations) - named_candidates(instance, wanted, "--stations"))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unusual_values(day: Day) -> str:
    """A day's keys that differ from their defaults, besides its weight. Each follows a comma."""
    return "".join(
        f", {name} {math.inf if value is None else value:g}"
        for name, value in day.numbers.items()
        if name != "weight" and value != DAY_KEYS[name].default
    )


def _sites(instance: "Instance") -> str:
    parts = [counted(instance.num_depots, "depot")] if instance.num_depots > 1 else []
    parts += [
        counted(instance.num_customers, "customer"),
        counted(len(instance.stations), "candidate station"),
    ]
    parts.append(
        f"{instance.distance} distances" + (f" in {instance.distance_unit}" if instance.distance_unit else "")
    )
    if instance.road_factor != 1:
        parts.append(f"road_factor {instance.road_factor:g}")
    if windows := int(((instance.earliest > 0) | (instance.latest < math.inf)).sum()):
        parts.append(f"hours at {counted(windows, 'site')}")
    for name in ("pickup", "release", "carrier_cost"):
        if number := _customers_with(instance, name):
            parts.append(f"a {name} for {counted(number, 'customer')}")
    if chargers := int(instance.is_charger.sum()):
        parts.append(f"{counted(chargers, 'charger')} with {instance.charging} charging")
    for name in ("stop_cost", "daily_cost", "recharge_time"):
        if number := int((~SITE_KEYS[name].is_default(getattr(instance, name))).sum()):
            parts.append(f"a {name} at {counted(number, 'site')}")
    if instance.has_heights:
        parts.append(f"elevations from {instance.elevation.min():,.0f} to {instance.elevation.max():,.0f} m")
    if dry := [instance.ids[depot] for depot in instance.depots if not instance.swaps[depot]]:
        parts.append(f"no swaps at {'the depot' if instance.num_depots == 1 else ', '.join(dry)}")
    return ", ".join(parts)


def _customers_with(instance: "Instance", name: str) -> int:
    """How many have other than the default for a key, of their own or on some day."""
    key = SITE_KEYS[name]
    own = {instance.ids[site] for site in (getattr(instance, name) != key.default).nonzero()[0]}
    daily = (item for day in instance.days for item in day.order_values.get(name, {}).items())
    return len(own | {customer for customer, value in daily if value != key.default})


def _vehicles(instance: "Instance") -> Iterator[str]:
    for kind in instance.vehicles[:_MAX_LISTED]:
        values = filter(None, (_stated(name, value) for name, value in kind.numbers.items()))
        home = f" at {instance.ids[kind.depot]}" if instance.num_depots > 1 else ""
        yield f"{kind.label}{home}: {', '.join(values)}"
    if len(instance.vehicles) > _MAX_LISTED:
        yield f"and {counted(len(instance.vehicles) - _MAX_LISTED, 'further kind')} of vehicle"


def _stated(name: str, value: float | None) -> str:
    """A vehicle's value, or nothing for a limit that does not apply anyway."""
    key = VEHICLE_KEYS[name]
    if value is None or value == math.inf:
        return "" if value == key.default else f"{name} inf"
    return f"{name} {clock_time(value)}" if key.unit is Unit.TIME_OF_DAY else f"{name} {value:.10g}"


def _period(instance: "Instance") -> Iterator[str]:
    for day in instance.days[:_MAX_LISTED]:
        orders = counted(len(instance.orders(day)[0]), "order")
        yield f"day {day.id!r}: {orders}, weight {day.weight:.10g}{unusual_values(day)}"
    if len(instance.days) > _MAX_LISTED:
        yield f"and {counted(len(instance.days) - _MAX_LISTED, 'further day')}"
    limits = {"budget": instance.budget, "max_stations": instance.max_stations}
    if given := [f"{name} {value:.10g}" for name, value in limits.items() if value not in (None, math.inf)]:
        yield f"limits on stations: {', '.join(given)}"
