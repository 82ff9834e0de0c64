"""`bsslrp roads`, and the flags through which `run` and `report` reach OSRM."""

import functools
import shlex
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note
from bsslrp.cli.options import instance_options, load_instance
from bsslrp.cli.roads_display import road_display
from bsslrp.errors import InputError
from bsslrp.roads.source import Source

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import Plan
    from bsslrp.roads.shapes import RoadMap

_OPTIONS = (
    click.option(
        "--osm",
        type=click.Path(path_type=Path, readable=False),
        metavar="FILE",
        help="Take the roads from this OpenStreetMap extract, such as region.osm.pbf.",
    ),
    click.option(
        "--osrm", metavar="URL", help="Take the roads from your OSRM server, which is sent the sites."
    ),
    click.option(
        "--profile",
        metavar="NAME",
        help="What drives there: car (default), bicycle, foot, or your own .lua file.",
    ),
)


def road_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add --osm, --osrm and --profile. The command gets them as `roads`, a `Source` or None."""

    @functools.wraps(function)
    def gathered(*args: Any, osm: Path | None, osrm: str | None, profile: str | None, **values: Any) -> Any:
        return function(*args, roads=Source.of(osm, osrm, profile), **values)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


@click.command("roads", short_help="Give an instance real roads, and its sites their heights.")
@click.argument(
    "paths", metavar="[INSTANCE] OUT.json", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@road_options
@click.option("--overwrite", is_flag=True, help="Replace the instance itself.")
@instance_options
def command(
    paths: tuple[Path, ...], roads: Source | None, overwrite: bool, overrides: dict[str, Any]
) -> None:
    """Write the instance as a native file with road distances and minutes from OSRM.

    The sites need latitude and longitude. The result is an ordinary instance, which can be solved where
    there is no OSRM. With no INSTANCE it takes the one in bsslrp.toml. --elevation gives the sites their
    heights, with or without roads.

    \b
    Examples:
      bsslrp roads sites.xlsx city.json --capacity 900 --range 90 --osm region.osm.pbf
      bsslrp roads sites.xlsx city.json --capacity 900 --range 90 --osrm http://localhost:5000
      bsslrp roads sites.xlsx city.json --vehicles vans.csv --osm region.osm.pbf --elevation N42E001.hgt.zip
    """
    from bsslrp.formats.config import read_config

    if len(paths) > 2:
        raise click.UsageError("give one instance and one file to write")
    if roads is None and "elevation" not in read_config().under(overrides):
        raise click.UsageError(
            "give --osm FILE, a map extract, or --osrm URL, your own server; there is no default. "
            "For heights alone, give --elevation FILE"
        )
    source, out = paths if len(paths) == 2 else (None, paths[0])
    if out.suffix.lower() != ".json" or out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: cannot be written: it must name a .json file in a folder that exists")
    if out.exists() and not overwrite and (source is None or source.resolve() == out.resolve()):
        raise InputError(f"{out}: the file exists; name another file to write, or give --overwrite")
    load_on_roads(source, overrides, roads).write(out)
    click.echo(f"Wrote {out}\nTo solve it  {shlex.join(['bsslrp', 'run', str(out)])}")


def load_on_roads(path: Path | None, overrides: Mapping[str, Any], roads: Source | None) -> "Instance":
    """`load_instance`, with OSRM's distances and minutes if a source is named."""
    if roads is None:
        return load_instance(path, overrides)
    from bsslrp.formats.config import read_config
    from bsslrp.formats.overrides import flag
    from bsslrp.model.diagnosis import without_unreachable
    from bsslrp.roads.measure import with_roads
    from bsslrp.roads.records import remember

    for name in ("distance_matrix", "duration_matrix", "road_factor"):
        if name in overrides:
            raise InputError(f"{flag(name)} cannot go with --osm or --osrm, which give the roads themselves")
    # Who is out of reach can be told only once the roads are known.
    skip = bool({**read_config().overrides, **overrides}.get("skip_unreachable"))
    plain = load_instance(path, {**overrides, "skip_unreachable": False})
    with road_display() as display:
        instance = with_roads(plain, roads, display, skip=skip)
    for text in instance.notes[len(plain.notes) :]:
        note(f"  {text}")
    instance = without_unreachable(instance) if skip else instance
    for customer in instance.skipped[len(plain.skipped) :]:
        note(f"  skipped customer {customer.id}: {customer.reason}")
    remember(instance, roads)
    return instance


def keep_road_source(instance: "Instance", folder: Path) -> None:
    """Note in a results folder where the instance's roads came from, if this user had them measured."""
    from bsslrp.roads.records import recall, remember

    if (recalled := recall(instance, folder)) is not None:
        remember(instance, recalled[0], folder)


def load_road_map(
    instance: "Instance", plans: Iterable["Plan"], roads: Source | None, folder: Path
) -> "RoadMap | None":
    """The plans' shapes from the source that is named, or else remembered. None means straight lines."""
    from bsslrp.roads.records import recall

    source, is_trusted = (roads, True) if roads else recall(instance, folder) or (None, False)
    if source is None:
        return None
    advice = "The routes are drawn straight; give --osm FILE or --osrm URL to draw them along the roads"
    if not is_trusted:
        what = f"the profile {source.profile!r}" if source.has_own_profile else f"the server {source.name}"
        note(f"warning: the folder's roads came from {what}, which you have not named here. {advice}")
        return None
    from bsslrp.roads.shapes import road_map

    try:
        with road_display() as display:
            result = road_map(instance, plans, source, display)
    except InputError as error:
        if roads is not None:
            raise
        note(f"warning: the roads of this plan are not to be had: {error}. {advice}")
        return None
    for text in result.warnings:
        note(f"warning: {text}")
    return result
