"""`bsslrp sweep`: one plan for each value of a parameter."""

import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note
from bsslrp.cli.options import EXAMPLE, counted, instance_options, keep_stations
from bsslrp.cli.roads import keep_road_source, load_on_roads, road_options
from bsslrp.cli.run import PATH, folder_options
from bsslrp.errors import InfeasibleError, InputError, NoneFoundError
from bsslrp.parallel import signals
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import World, join, relaunch
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.storage.folder import claim
from bsslrp.sweep import PARAMETERS, VEHICLE_PARAMETERS

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.report.results import Savings, TestedSet
    from bsslrp.roads.source import Source
    from bsslrp.sweep.cases import Case
    from bsslrp.sweep.values import Value


@click.command("sweep", short_help="Ask what if: one plan for each value of a parameter.")
@click.argument("instance", type=PATH, required=False)
@click.option(
    "--vary",
    required=True,
    multiple=True,
    metavar="NAME=V,V,...",
    help=f"NAME is one of {', '.join(PARAMETERS)}. "
    "A value is a number, inf for no limit, or a multiple of the instance's own such as 2x. "
    "A vehicle's key may name one kind, as in max-vehicles:truck.",
)
@click.option(
    "--time-limit", type=float, metavar="S", help=f"Seconds for each value.  [default: {DEFAULT_SECONDS:g}]"
)
@click.option("--iterations", type=int, metavar="N", help="Iterations per rank for each value.")
@click.option("--seed", type=int, metavar="N", help="Seed of every search.  [default: drawn and printed]")
@click.option("--stations", metavar="IDS", help="Use only these candidates, separated by commas.")
@click.option("--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with N ranks.")
@folder_options
@road_options
@instance_options
def command(
    instance: Path | None,
    vary: tuple[str, ...],
    seed: int | None,
    stations: str | None,
    ranks: int | None,
    out: Path | None,
    overwrite: bool,
    roads: "Source | None",
    overrides: dict[str, Any],
    **limits: Any,
) -> None:
    """Search once for each value of one parameter, and find the stations that serve under them all.

    The values lend each other their plans: each search begins from the best so far, and a value gets a
    further search, a quarter as long, if other stations turn up later. An impossible value keeps its row
    in sweep.csv, with the reason, and one whose choice of stations has not settled is marked.

    A sweep over budget or max-stations shows what each step saves. In any other, the stations that most
    values build are tried under every value, for a quarter of the time limit each.

    \b
    Examples:
      bsslrp sweep --vary range=80,100,120 --time-limit 5
      bsslrp sweep week.json --vary max-stations=1,2,3,4 --horizon 1250
      bsslrp sweep week.json --vary demand=1x,1.1x,1.25x
      mpirun -n 16 bsslrp sweep city.json --vary station-cost=0.5x,1x,2x --out costs
    """
    if len(vary) > 1:
        raise click.UsageError("a sweep varies one parameter: give --vary once")
    settings = Settings(seed=draw_seed() if seed is None else seed, **limits)
    relaunch(ranks)
    with signals.deferred():
        from bsslrp.sweep.cases import Case
        from bsslrp.sweep.files import remove_value, value_folders
        from bsslrp.sweep.ranks import follow_searches
        from bsslrp.sweep.values import parse_values, varied

        world = join()
        if world.rank > 0:
            follow_searches(world)
            return
        values = parse_values(vary[0])
        overrides = _stand_in(instance, values, overrides) | overrides
        base = load_on_roads(instance, overrides, roads)
        if stations is not None:
            base = keep_stations(base, stations)
        if values[0].parameter == "reload-time" and all(kind.max_trips == 1 for kind in base.vehicles):
            raise InputError(f"--vary {vary[0]}: it has no effect while max_trips is 1; add --max-trips")
        existing = _existing(instance, overrides) if values[0].parameter == "station-cost" else set()
        cases = [Case(value, varied(base, value, existing)) for value in values]
        earlier = value_folders(out) if out and overwrite else []
        with claim(out, f"{base.name}-sweep", overwrite=overwrite) as folder:
            for path in earlier:
                remove_value(path)
            _prepare(folder, base, values, overwrite)
            _search(world, cases, settings, folder)
            _conclude(cases, folder)


def _stand_in(path: Path | None, values: Sequence["Value"], overrides: dict[str, Any]) -> dict[str, float]:
    """An override that supplies the swept value where the file may lack it.

    Reading would otherwise ask for a flag whose value the sweep replaces anyway. The largest value is used.
    """
    name = values[0].parameter
    key = VEHICLE_PARAMETERS.get(name)
    may_lack = name == "horizon" or (key is not None and key.table_needs_it and _is_refused(path, overrides))
    if may_lack and values[0].kind is None and not any(value.is_multiple for value in values):
        return {name.replace("-", "_"): max(value.amount for value in values)}
    return {}


def _is_refused(path: Path | None, overrides: dict[str, Any]) -> bool:
    try:
        _read_quietly(path, overrides)
    except InputError:
        return True
    return False


def _read_quietly(path: Path | None, overrides: dict[str, Any]) -> "Instance":
    from bsslrp.formats import read_instance
    from bsslrp.formats.config import read_config

    config = read_config()
    return read_instance(
        path or config.instance or EXAMPLE, **config.under(overrides | {"skip_unreachable": False})
    )


def _existing(path: Path | None, overrides: dict[str, Any]) -> set[str]:
    """The stations that `--station-cost` leaves free. Only their table tells them from others of cost 0."""
    priced = _read_quietly(path, overrides | {"station_cost": 1})
    return {priced.ids[site] for site in priced.stations if not priced.station_cost[site]}


def _prepare(folder: Path, base: "Instance", values: Sequence["Value"], overwrite: bool) -> None:
    from bsslrp.solvers.files import ResultFolder
    from bsslrp.storage.notes import write_notes
    from bsslrp.sweep.files import SUMMARY_FILES

    ResultFolder(folder, base, overwrite)  # refuses to replace the file of another instance
    for value in values:
        with claim(folder / value.folder, "", overwrite=overwrite):
            pass  # Claiming the folder refuses, or removes, an earlier plan for this value.
    for name in SUMMARY_FILES:
        (folder / name).unlink(missing_ok=True)  # a sweep that is stopped would not replace them
    base.write(folder / "instance.json")
    write_notes(folder, base)
    keep_road_source(base, folder)


def _search(world: World, cases: Sequence["Case"], settings: Settings, folder: Path) -> None:
    from bsslrp.sweep.files import write_sweep, write_trials
    from bsslrp.sweep.lending import search_cases
    from bsslrp.sweep.ranks import dismiss
    from bsslrp.sweep.safe import try_sets

    written: set[Path] = set()

    def save(case: "Case") -> None:
        write_sweep(folder, cases, written)
        if case.searches > 1:
            found = f"{case.plan.cost.total:.2f}" if case.plan else case.status
            note(f"{case.value.label}, searched again from another value's plan: {found}")
        else:
            note(f"{case.value.label}: {f'{case.plan.cost.total:.2f}' if case.plan else case.note}")

    note(f"Sweeping {counted(len(cases), 'value')} on {counted(world.size, 'rank')}, seed {settings.seed}")
    if not search_cases(world, cases, settings, save):
        note("The sweep was stopped, and keeps what it has found.")
    elif trials := try_sets(world, cases, settings):
        write_sweep(folder, cases, written)  # a trial may have found a cheaper plan
        write_trials(folder, trials)
    dismiss(world)


def _conclude(cases: Sequence["Case"], folder: Path) -> None:
    from bsslrp.report.folders import load_results
    from bsslrp.report.results import sweep_remarks, unsettled_labels
    from bsslrp.report.savings import write_steps
    from bsslrp.report.writer import write_sweep_summary
    from bsslrp.sweep.cases import UNFINISHED
    from bsslrp.sweep.files import SAFE_FILE, STEPS_FILE, TABLE_FILE

    _print_table(cases)
    if unfinished := sum(case.status in UNFINISHED for case in cases):
        click.echo(
            f"The sweep was stopped early: {unfinished} of {len(cases)} values were not searched in full."
        )
    table = folder / TABLE_FILE
    if all(case.status == "impossible" for case in cases):
        raise InfeasibleError(f"no plan can exist for any of the values; {table} has the reasons")
    if not any(case.plan for case in cases):
        cause = "none found in time" + (", as the sweep was stopped early" if unfinished else "")
        raise NoneFoundError(f"no plan for any of the values: {cause}, so one may exist; see {table}")
    results = load_results(folder)
    for remark in sweep_remarks(results.variants):
        click.echo(remark)
    if unsettled := unsettled_labels(results.variants):
        click.echo(f"Not settled under {unsettled}: a longer --time-limit may find better stations.")
    for tested in results.tested_sets:
        _print_set(tested)
    answers = [folder / SAFE_FILE] if results.tested_sets else []
    if results.savings:
        _print_savings(results.savings)
        write_steps(folder / STEPS_FILE, results.savings)
        answers.append(folder / STEPS_FILE)
    for path in (table, *write_sweep_summary(results, folder), *answers):
        click.echo(f"Wrote       {path}")
    click.echo(f"For maps    bsslrp report {shlex.quote(str(folder))}")


def _print_table(cases: Sequence["Case"]) -> None:
    from bsslrp.sweep.files import sweep_rows

    width = max(len(case.value.label) for case in cases)
    click.echo(f"{'':{width}}  {'cost':>12}  {'saving':>12}  to build  vehicles")
    for case, row in zip(cases, sweep_rows(cases), strict=True):
        figures = f"{case.status:>12}" + (", but a plan may exist" if case.status == "none found" else "")
        if case.plan is not None:
            saving = "" if case.status == "solved" else case.status
            saving = f"{row['saving']:.2f}" if "saving" in row else saving
            sizes = f"{row['new_stations']:8}  {row['vehicles']:8}"
            remark = "; ".join(
                filter(None, ("not settled" if case.plan.settled is False else "", row["note"]))
            )
            figures = f"{row['cost']:12.2f}  {saving:>12}  {sizes}  {remark}"
        click.echo(f"{case.value.label:{width}}  {figures}".rstrip())


def _print_savings(savings: "Savings") -> None:
    if savings.steps:
        width = max(len(step.label) for step in savings.steps)
        click.echo(f"\n{'':{width}}  more stations  more investment  saves running  saves in total")
    for step in savings.steps:
        amounts = f"{step.investment:15.2f}  {step.running_saving:13.2f}  {step.saving:14.2f}"
        mark = "not settled; " if step.settled is False else ""
        click.echo(f"{step.label:{width}}  {step.more_stations:13}  {amounts}  {mark}{step.change}")
    click.echo(savings.verdict)


def _print_set(tested: "TestedSet") -> None:
    stations = textwrap.shorten(tested.stations, 300, placeholder=" and more") or "none"
    click.echo(f"{tested.title}: {stations}\n  {tested.verdict}")
