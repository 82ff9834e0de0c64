"""`bsslrp report`: turn a results folder into a page, pictures and tables."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bsslrp.cli.console import note
from bsslrp.cli.roads import load_road_map, road_options
from bsslrp.cli.size import price_options
from bsslrp.errors import InputError
from bsslrp.storage.folder import SIZE_TABLES, SIZING_FILE, is_foreign

if TYPE_CHECKING:
    from bsslrp.report.results import Results
    from bsslrp.roads.source import Source


@click.command("report", short_help="Write a page, pictures and tables for a results folder.")
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--against",
    metavar="DIR",
    type=click.Path(exists=True, path_type=Path),
    help="A second result for the same orders, such as a diesel fleet's, to set beside the first.",
)
@click.option(
    "--days-per-year",
    type=float,
    metavar="N",
    help="Days of driving in a year, for --against.  [default: that of bsslrp.toml, or 250]",
)
@click.option(
    "--discount-rate", metavar="SHARE", help="A year, such as 0.05 or 5%, for --against.  [default: 0]"
)
@price_options
@road_options
@click.option(
    "--tiles",
    metavar="URL",
    help="Tiles for the page's street-map switch, with {z}, {x} and {y}.  [default: OpenStreetMap's]",
)
@click.option("--tile-credit", metavar="TEXT", help="The credit that this tile server asks for.")
def command(
    folder: Path,
    against: Path | None,
    days_per_year: float | None,
    discount_rate: str | None,
    bay_cost: float | None,
    pack_cost: float | None,
    roads: "Source | None",
    tiles: str | None,
    tile_credit: str | None,
) -> None:
    """Write report.html into DIR, with pictures, the dispatch lists and the stations' sizes.

    DIR is the --out folder of run, baseline, exact, compare, sweep, size or evaluate. A run needs only its
    run.h5, and may still be going. If you have edited solution.json, that plan is checked and shown. With
    --osm or --osrm the routes are drawn along the roads. The page opens offline.

    \b
    Examples:
      bsslrp report runs/example
      bsslrp report runs/example --osm region.osm.pbf
      bsslrp report electric --against diesel --discount-rate 5%
      bsslrp report my-sweep/range-100
    """
    from bsslrp.report.folders import load_results
    from bsslrp.report.payback import Payback, Side, require_comparable
    from bsslrp.report.tiles import Tiles

    if against is None and (days_per_year is not None or discount_rate is not None):
        raise click.UsageError("--days-per-year and --discount-rate have an effect only with --against")
    background = Tiles(tiles or Tiles.url, tile_credit or Tiles.credit)
    results = load_results(folder)
    if against is None:
        results = _sized(results, folder, bay_cost, pack_cost)
    else:
        terms, other = (_days_a_year(days_per_year), _rate(discount_rate)), load_results(against)
        for path in (path for path, own in ((folder, results), (against, other)) if own.evaluation):
            raise InputError(f"{path}: an evaluation cannot go with --against; give the folder of a plan")
        require_comparable(results.instance, other.instance, f"{folder} and {against}")
        results, other = (
            _sized(results, folder, bay_cost, pack_cost),
            _sized(other, against, bay_cost, pack_cost),
        )
        sides = [
            Side(label, own.instance, own.plan, own.sizing.equipment_cost if own.sizing else 0.0)
            for label, own in zip(_labels(folder, against), (results, other), strict=True)
        ]
        notices = [*results.notices, *(f"{against}: {notice}" for notice in other.notices)]
        results = replace(results, payback=Payback(sides[0], sides[1], *terms), notices=notices)
    for notice in results.notices:
        note(notice)
    if results.instance.coordinates is None:
        note("The instance has no coordinates, so there is no map.")
    if (tiles or tile_credit) and not results.instance.geographic:
        raise InputError("--tiles needs sites with latitude and longitude, which this instance lacks")
    target = folder if folder.is_dir() else folder.parent
    road_map = load_road_map(results.instance, [results.plan], roads, target)

    from bsslrp.report.writer import write_report  # slow to load, so only once the folder is accepted

    for path in filter(is_foreign, (target / name for name in SIZE_TABLES)):
        note(f"warning: bsslrp did not write {path}, so it is kept; bsslrp size can write ours elsewhere")
    if results.payback:
        note(" ".join([results.payback.verdict(results.units), *results.payback.terms()]))
    for path in write_report(results, target, road_map, background):
        click.echo(path)


def _sized(results: "Results", folder: Path, bay_cost: float | None, pack_cost: float | None) -> "Results":
    """A folder that `size` wrote keeps its prices, and its departures unless better ones are found."""
    from bsslrp.formats.native.plan_file import read_departures
    from bsslrp.report.size_files import prices_for

    if results.evaluation and (bay_cost or pack_cost):
        raise InputError(f"{folder}: an evaluation buys nothing, so it takes no --bay-cost or --pack-cost")
    known = read_departures(folder) if results.kind == "plan" and (folder / SIZING_FILE).is_file() else None
    return results.sized(prices_for(folder, bay_cost, pack_cost), known)


def _labels(*paths: Path) -> list[str]:
    """The folders' names, or their paths as given where those are the same."""
    names = [(path if path.is_dir() else path.parent).resolve().name for path in paths]
    return names if len(set(names)) == len(names) else list(map(str, paths))


def _days_a_year(given: float | None) -> float:
    from bsslrp.formats.config import read_config
    from bsslrp.report.payback import USUAL_DAYS_A_YEAR

    days = read_config().overrides.get("days_per_year", USUAL_DAYS_A_YEAR) if given is None else given
    if not (isinstance(days, int | float) and 1 <= days <= 366):
        raise InputError(f"--days-per-year: expected a number from 1 to 366, not {days!r}")
    return days


def _rate(text: str | None) -> float:
    try:
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1) if text else 0.0
    except ValueError:
        rate = -1.0
    if not 0 <= rate < 1:
        raise InputError(f"--discount-rate: expected a share below 1, such as 0.05 or 5%, not {text!r}")
    return rate
