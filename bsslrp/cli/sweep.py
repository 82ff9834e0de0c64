"""`bsslrp sweep`: one plan for each value of a parameter."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.atomic import write_text
from bsslrp.cli.console import note
from bsslrp.cli.options import counted, instance_options, load_instance
from bsslrp.cli.run import PATH
from bsslrp.errors import InfeasibleError, InputError, NoneFoundError
from bsslrp.parallel import signals
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import World, join, relaunch
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.storage.folder import claim

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.report.results import Variant
    from bsslrp.sweep.cases import Case, Value

LISTED_STATIONS = 15


@click.command("sweep", short_help="Ask what if: one plan for each value of a parameter.")
@click.argument("instance", type=PATH, required=False)
@click.option(
    "--vary",
    required=True,
    multiple=True,
    metavar="NAME=V,V,...",
    help="NAME is range, station-cost, capacity, max-vehicles, fixed-cost or max-duration. "
    "A value is a number, inf for no limit, or a multiple of the instance's own such as 2x.",
)
@click.option(
    "--time-limit", type=float, metavar="S", help=f"Seconds for each value.  [default: {DEFAULT_SECONDS:g}]"
)
@click.option("--iterations", type=int, metavar="N", help="Iterations per rank for each value.")
@click.option("--seed", type=int, metavar="N", help="Seed of every search.  [default: drawn and printed]")
@click.option("--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with N ranks.")
@click.option("--out", type=PATH, metavar="DIR", help="Output folder.  [default: a new one under runs/]")
@click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out.")
@instance_options
def command(
    instance: Path | None,
    vary: tuple[str, ...],
    seed: int | None,
    ranks: int | None,
    out: Path | None,
    overwrite: bool,
    overrides: dict[str, Any],
    **limits: Any,
) -> None:
    """Search once for each value of one parameter, and show which stations are built under most values.

    Each plan is offered to all the other values, so a looser limit never shows a higher cost. An
    impossible value keeps its row in sweep.csv, with the reason.

    \b
    Examples:
      bsslrp sweep --vary range=80,100,120 --time-limit 5
      mpirun -n 16 bsslrp sweep city.json --vary station-cost=0.5x,1x,2x --out costs
    """
    if len(vary) > 1:
        raise click.UsageError("a sweep varies one parameter: give --vary once")
    settings = Settings(seed=draw_seed() if seed is None else seed, **limits)
    relaunch(ranks)
    with signals.deferred():
        from bsslrp.sweep import cases as sweep

        world = join()
        if world.rank > 0:
            sweep.follow_sweep(world)
            return
        values = sweep.parse_values(vary[0])
        base = load_instance(instance, _stand_in(instance, values) | overrides)
        cases = [sweep.Case(value, sweep.varied(base, value)) for value in values]
        with claim(out, f"{base.name}-sweep", overwrite=overwrite) as folder:
            _prepare(folder, base, values, overwrite)
            _search(world, cases, settings, folder)
            _conclude(cases, folder)


def _stand_in(path: Path | None, values: Sequence["Value"]) -> dict[str, float]:
    """A spreadsheet has no range or capacity of its own. The largest swept value serves for reading it."""
    is_table = path is not None and path.suffix.lower() in (".csv", ".tsv", ".xlsx")
    name = values[0].parameter
    if is_table and name in ("range", "capacity") and not any(value.is_multiple for value in values):
        return {name: max(value.amount for value in values)}
    return {}


def _prepare(folder: Path, base: "Instance", values: Sequence["Value"], overwrite: bool) -> None:
    from bsslrp.formats.native import instance_to_json

    path, text = folder / "instance.json", instance_to_json(base)
    if path.exists() and not overwrite and path.read_bytes() != text.encode():
        raise InputError(f"{path}: exists already; give --overwrite to replace it, or another --out")
    for value in values:
        with claim(folder / value.folder, "", overwrite=overwrite):
            pass  # claiming refuses, or removes, an earlier plan for this value
    write_text(path, text)


def _search(world: World, cases: Sequence["Case"], settings: Settings, folder: Path) -> None:
    from bsslrp.sweep.cases import run_sweep, write_sweep

    def save(case: "Case") -> None:
        write_sweep(folder, cases)
        note(f"{case.value.label}: {f'{case.plan.cost.total:.2f}' if case.plan else case.note}")

    note(f"Sweeping {counted(len(cases), 'value')} on {counted(world.size, 'rank')}, seed {settings.seed}")
    run_sweep(world, cases, settings, save)


def _conclude(cases: Sequence["Case"], folder: Path) -> None:
    from bsslrp.report.results import load_results
    from bsslrp.report.writer import write_sweep_summary

    _print_table(cases)
    table = folder / "sweep.csv"
    if all(case.status == "impossible" for case in cases):
        raise InfeasibleError(f"no plan can exist for any of the values; {table} has the reasons")
    if not any(case.plan for case in cases):
        raise NoneFoundError(f"no plan for any of the values: none found in time; see {table}")
    results = load_results(folder)
    _print_safe_stations(results.variants)
    for path in (table, *write_sweep_summary(results, folder)):
        click.echo(f"Wrote       {path}")
    click.echo(f"For maps    bsslrp report {shlex.quote(str(folder))}")


def _print_table(cases: Sequence["Case"]) -> None:
    width = max(len(case.value.label) for case in cases)
    click.echo(f"{'':{width}}  {'cost':>12}  stations  vehicles")
    for case in cases:
        plan = case.plan
        figures = f"{case.status:>12}"
        if plan is not None:
            figures = f"{plan.cost.total:12.2f}  {len(plan.stations):8}  {len(plan.routes):8}"
        click.echo(f"{case.value.label:{width}}  {figures}  {case.note if plan else ''}".rstrip())


def _print_safe_stations(variants: Sequence["Variant"]) -> None:
    from bsslrp.report.tables import station_choices

    safe = [choice for choice in station_choices(variants) if choice.is_safe]
    click.echo("Stations built under most values:" + ("" if safe else " none"))
    for choice in safe[:LISTED_STATIONS]:
        click.echo(f"  {choice.times_built} of {choice.plans}  {choice.id}")
    if safe[LISTED_STATIONS:]:
        click.echo(f"  and {len(safe) - LISTED_STATIONS} more")
