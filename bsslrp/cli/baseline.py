"""`bsslrp baseline`: OR-Tools routing with the stations fixed."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note, print_plan
from bsslrp.cli.method_options import Job, job_options, run_once
from bsslrp.cli.options import keep_stations
from bsslrp.errors import InputError, NoneFoundError
from bsslrp.search.settings import DEFAULT_SECONDS
from bsslrp.storage.folder import PLAN_FILE

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance


@click.command("baseline", short_help="Route with OR-Tools, the stations being fixed beforehand.")
@click.option(
    "--stations",
    default="cover",
    show_default=True,
    metavar="cover|all|IDS|PLAN",
    help="A greedy connected cover, every candidate, ids separated by commas, or the stations of a plan.",
)
@job_options(DEFAULT_SECONDS, "Wall-clock seconds, construction included.")
def command(stations: str, **flags: Any) -> None:
    """Route with the guided local search of OR-Tools, on stations that are fixed beforehand.

    Only the stations that the routes visit are paid for. Ctrl-C, TERM and USR1 keep the best plan so far.

    \b
    Examples:
      bsslrp baseline --time-limit 5
      bsslrp baseline city.json --stations north,harbour --out two-sites
      bsslrp baseline CMT3.vrp --range 45 --stations cmt3/solution.json
    """
    job = Job(**flags)
    run_once(lambda: _route(job, stations))


def _route(job: Job, choice: str) -> None:
    from bsslrp.solvers.files import result_folder
    from bsslrp.solvers.runner import run_baseline

    instance = job.load()
    stations = _stations(instance, choice)
    name = f"ortools-{choice}" if choice in ("cover", "all") else "ortools"
    with result_folder(job.out, instance, "baseline", job.overwrite) as folder:
        note(f"Routing with OR-Tools for {job.time_limit:g} s on one core")
        result = run_baseline(name, instance, job.time_limit, stations, report=note)
        note(f"{'Stopped' if result.interrupted else 'Finished'} after {result.seconds:.1f} s")
        if result.plan is None:
            raise NoneFoundError(f"no plan: {result.reason}. Try more time, or other --stations")
        print_plan(instance, result.plan, [folder.write_plan(result)])
        click.echo(f"Model       {result.remark}")


def _stations(instance: "Instance", choice: str) -> Collection[int] | None:
    """The site indices that `--stations` names; None for a cover."""
    if choice in ("cover", "all"):
        return None if choice == "cover" else instance.stations
    are_ids = all(word.strip() in instance.index for word in choice.split(",")) or choice in instance.index
    if not are_ids and (choice.lower().endswith(".json") or os.access(choice, os.F_OK)):
        path = Path(choice)
        return _stations_of_plan(instance, path / PLAN_FILE if path.is_dir() else path)
    kept = keep_stations(instance, choice)
    return [instance.index[kept.ids[site]] for site in kept.stations]


def _stations_of_plan(instance: "Instance", path: Path) -> set[int]:
    from bsslrp.formats.faults import listed
    from bsslrp.formats.native.plan_file import read_routes

    stops = {stop for route in read_routes(instance, path) for stop in route.stops[1:-1]}
    known = {instance.index[stop] for stop in stops if stop in instance.index}
    if stops and not known:
        raise InputError(f"{path}: none of its stops is a site of {instance.name}")
    if unknown := sorted(stops - instance.index.keys()):
        note(f"{path}: ignored stops that {instance.name} does not have: {listed(unknown)}")
    return known.intersection(instance.stations)
