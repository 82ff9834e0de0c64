"""`bsslrp size`: how large each station of a plan must be."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import print_table
from bsslrp.cli.options import instance_options
from bsslrp.cli.roads import keep_road_source, load_on_roads, road_options
from bsslrp.sizing import DEFAULT_SECONDS
from bsslrp.storage.folder import PLAN_FILE, SIZE_TABLES, claim, refuse_to_replace

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.roads.source import Source
    from bsslrp.sizing.sizes import Sizing


def price_options(function: Callable[..., Any]) -> Callable[..., Any]:
    for thing in ("pack", "bay"):
        text = f"Price of one {thing}, which is added to the investment."
        function = click.option(f"--{thing}-cost", type=float, metavar="N", help=text)(function)
    return function


@click.command("size", short_help="Find the bays, packs and power that each station of a plan needs.")
@click.argument("paths", metavar="[INSTANCE] PLAN", nargs=-1, required=True, type=click.Path(path_type=Path))
@price_options
@click.option(
    "--time-limit", default=DEFAULT_SECONDS, metavar="S", show_default=True, help="Most seconds for CP-SAT."
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Output folder.  [default: a new one under runs/]",
)
@click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out.")
@road_options
@instance_options
def command(
    paths: tuple[Path, ...],
    bay_cost: float | None,
    pack_cost: float | None,
    time_limit: float,
    out: Path | None,
    overwrite: bool,
    roads: "Source | None",
    overrides: dict[str, Any],
) -> None:
    """Choose the vans' departures so that the bays, then the packs, then the peak kW are least.

    The departures keep every rule and the plan's cost, and nobody waits for a bay. Writes stations.csv,
    and solution.json with those departures. PLAN is a solution.json or the folder that holds one. Give the
    flags that the plan was made with. With no INSTANCE it takes the one in bsslrp.toml.

    \b
    Examples:
      bsslrp size city.json runs/city --out sizes
      bsslrp size city.json runs/city --bay-cost 30000 --pack-cost 9000 --out sizes
    """
    from bsslrp.formats.native.plan_file import read_departures, read_plan
    from bsslrp.report.size_files import write_sizes, write_summary
    from bsslrp.sizing.sizes import Prices, size_plan
    from bsslrp.solvers.files import ResultFolder

    source, plan_path = instance_and_plan(paths)
    prices = Prices(bay_cost or 0.0, pack_cost or 0.0)
    refuse_to_replace(out, plan_path, SIZE_TABLES)
    instance = load_on_roads(source, overrides, roads)
    plan = read_plan(instance, plan_path)
    sizing = size_plan(instance, plan, prices, time_limit, read_departures(plan_path))
    with claim(out, f"{instance.name}-size", overwrite=overwrite) as folder:
        ResultFolder(folder, instance, overwrite).write_instance()
        keep_road_source(instance, folder)
        write_summary(folder, sizing)
        tables = write_sizes(folder, sizing)
        sizing.plan.write(folder / PLAN_FILE)
    _print(instance, sizing)
    for path in (*tables, folder / PLAN_FILE):
        click.echo(f"Wrote       {path}")
    click.echo(f"For a page  bsslrp report {shlex.quote(str(folder))}")


def instance_and_plan(paths: tuple[Path, ...]) -> tuple[Path | None, Path]:
    if len(paths) > 2:
        raise click.UsageError("give one instance and one plan")
    return paths[0] if paths[1:] else None, paths[-1]


def _print(instance: "Instance", sizing: "Sizing") -> None:
    from bsslrp.report.size_words import size_remarks
    from bsslrp.report.words import number, units_of

    rows = [
        [site.id, *map(number, (site.bays, site.packs, site.kwh_per_day, site.peak_kw)), site.worst_day or ""]
        for site in sizing.sites
    ]
    if rows:
        print_table(
            ["Site", "bays", "packs", "kWh a day", "peak kW", "worst day" * bool(instance.days)], rows
        )
    else:
        click.echo("No van swaps or charges on its route, so there is no station to size.")
    units = units_of(instance)
    for remark in size_remarks(instance, sizing, units):
        click.echo(remark)
    if sizing.equipment_cost:
        investment = sizing.plan.cost.investment + sizing.equipment_cost
        click.echo(f"With them the investment is {units.money(investment)}.")
