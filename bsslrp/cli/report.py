"""`bsslrp report`: turn a results folder into a page, pictures and tables."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bsslrp.cli.console import note
from bsslrp.cli.roads import load_road_map, road_options
from bsslrp.errors import InputError

if TYPE_CHECKING:
    from bsslrp.roads.source import Source


@click.command("report", short_help="Write a page, pictures and tables for a results folder.")
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@road_options
@click.option(
    "--tiles",
    metavar="URL",
    help="Tiles for the page's street-map switch, with {z}, {x} and {y}.  [default: OpenStreetMap's]",
)
@click.option("--tile-credit", metavar="TEXT", help="The credit that this tile server asks for.")
def command(folder: Path, roads: "Source | None", tiles: str | None, tile_credit: str | None) -> None:
    """Write report.html, routes.png, convergence.png, stops.csv and stops.xlsx into DIR; plan.geojson too
    for geographic input.

    DIR is the --out folder of run, baseline, exact, compare or sweep. A run needs only its run.h5, and
    may still be going. If you have edited solution.json, that plan is checked and shown. With --osm or
    --osrm the routes are drawn along the roads. The page opens offline.

    \b
    Examples:
      bsslrp report runs/example
      bsslrp report runs/example --osm region.osm.pbf
      bsslrp report my-sweep/range-100
    """
    from bsslrp.report.folders import load_results
    from bsslrp.report.tiles import Tiles

    background = Tiles(tiles or Tiles.url, tile_credit or Tiles.credit)
    results = load_results(folder)
    for notice in results.notices:
        note(notice)
    if results.instance.coordinates is None:
        note("The instance has no coordinates, so there is no map.")
    if (tiles or tile_credit) and not results.instance.geographic:
        raise InputError("--tiles needs sites with latitude and longitude, which this instance lacks")
    target = folder if folder.is_dir() else folder.parent
    road_map = load_road_map(results.instance, [results.plan], roads, target)

    from bsslrp.report.writer import write_report  # slow to load, so only once the folder is accepted

    for path in write_report(results, target, road_map, background):
        click.echo(path)
