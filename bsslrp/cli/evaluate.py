"""`bsslrp evaluate`: whether a plan's stations and fleet also serve other days."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note, print_table
from bsslrp.cli.options import counted, instance_options
from bsslrp.cli.roads import keep_road_source, load_on_roads, road_options
from bsslrp.cli.run import PATH, folder_options
from bsslrp.cli.size import instance_and_plan
from bsslrp.parallel import signals
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import join, relaunch
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.storage.folder import EVALUATION_TABLES, claim, refuse_to_replace

if TYPE_CHECKING:
    from bsslrp.evaluation.verdicts import Evaluation
    from bsslrp.model.instance import Instance
    from bsslrp.roads.source import Source

LISTED_DAYS = 25


@click.command("evaluate", short_help="Test a plan's stations and fleet on other days.")
@click.argument("paths", metavar="[INSTANCE] PLAN", nargs=-1, required=True, type=PATH)
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help=f"Seconds for all days together.  [default: {DEFAULT_SECONDS:g}]",
)
@click.option("--iterations", type=int, metavar="N", help="Iterations per rank, for all days together.")
@click.option("--seed", type=int, metavar="N", help="Seed of the searches.  [default: drawn and printed]")
@click.option("--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with N ranks.")
@folder_options
@road_options
@instance_options
def command(
    paths: tuple[Path, ...],
    seed: int | None,
    ranks: int | None,
    out: Path | None,
    overwrite: bool,
    roads: "Source | None",
    overrides: dict[str, Any],
    **limits: Any,
) -> None:
    """Plan the instance's days with only the stations of PLAN and its numbers of vehicles.

    days.csv says for each day whether it holds, or else how many orders stay unserved and how many more
    vehicles would serve them. The exit status is 0 either way. PLAN is a solution.json or the folder that
    holds one. It may be of another instance, with the same stations and kinds of vehicle.

    \b
    Examples:
      bsslrp evaluate february.json runs/january --time-limit 30 --ranks 2 --out february
      bsslrp evaluate new-orders.csv runs/january --osm region.osm.pbf --out new
    """
    source, plan_path = instance_and_plan(paths)
    settings = Settings(seed=draw_seed() if seed is None else seed, **limits)
    relaunch(ranks)
    with signals.deferred():
        from bsslrp.evaluation.files import write_evaluation
        from bsslrp.evaluation.purchase import frozen
        from bsslrp.evaluation.rounds import Task
        from bsslrp.formats.native.plan_file import read_routes, read_stations

        world = join()
        if world.rank > 0:
            task: Any = broadcast_shared(world, None)
            task.run(world)
            return
        refuse_to_replace(out, plan_path, EVALUATION_TABLES)
        given = load_on_roads(source, overrides, roads)
        routes = read_routes(given, plan_path)
        instance = frozen(given, routes, read_stations(given, plan_path), plan_path)
        settings.require_supported(instance)
        for text in instance.notes[len(given.notes) :]:
            note(f"  {text}")
        with claim(out, f"{instance.name}-evaluate", overwrite=overwrite) as folder:
            days, on = counted(len(instance.calendar), "day"), counted(world.size, "rank")
            note(f"Planning {days} on {on}, seed {settings.seed}")
            evaluation = broadcast_shared(world, Task(instance, routes, settings)).run(world, note)
            paths_written = write_evaluation(folder, evaluation)
            keep_road_source(given, folder)
    _print(instance, evaluation)
    for path in paths_written:
        click.echo(f"Wrote       {path}")
    if evaluation.plan:
        click.echo(f"For a page  bsslrp report {shlex.quote(str(folder))}")


def _print(instance: "Instance", evaluation: "Evaluation") -> None:
    from bsslrp.report.evaluation_words import evaluation_remarks, headline, remedy
    from bsslrp.report.words import count, some, units_of

    click.echo(headline(evaluation))
    if failing := [day for day in evaluation.days if not day.holds]:
        rows = [
            [day.day or "", day.verdict, f"{len(day.unserved)} of {day.orders}", remedy(day)]
            for day in failing[:LISTED_DAYS]
        ]
        print_table(["Day", "verdict", "unserved", "more vehicles"], rows)
        if failing[LISTED_DAYS:]:
            click.echo(f"and {count(len(failing) - LISTED_DAYS, 'further day')}")
    for remark in evaluation_remarks(evaluation):
        click.echo(remark)
    money = units_of(instance).money
    click.echo(f"Stations    {some(evaluation.stations, 40) or 'none'}")
    click.echo(f"Vehicles    {some([f'{number} x {kind}' for kind, number in evaluation.fleet.items()], 40)}")
    parts = f"investment {money(evaluation.investment)}, running {money(evaluation.running_cost)}"
    click.echo(f"Total cost  {money(evaluation.total)}: {parts} in {count(evaluation.period, 'day')}")
