"""`bsslrp run`: search for the cheapest plan."""

import shlex
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from bsslrp.cli.console import note, print_plan, progress_display
from bsslrp.cli.options import EXAMPLE, counted, instance_options, keep_stations
from bsslrp.cli.params import param_option
from bsslrp.cli.roads import keep_road_source, load_on_roads, road_options
from bsslrp.errors import InputError
from bsslrp.parallel import signals
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import World, join, relaunch
from bsslrp.roads.source import Source
from bsslrp.search.settings import DEFAULT_SECONDS, PRESETS, Settings
from bsslrp.storage.folder import PLAN_FILE, RUN_FILE, claim

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import IndexedRoute
    from bsslrp.parallel.job import Job
    from bsslrp.parallel.launcher import Outcome
    from bsslrp.storage.checkpoint import Checkpoint
    from bsslrp.storage.run_file import Run

F = TypeVar("F", bound=Callable[..., Any])
# The path is not checked here, since only rank 0 needs to have the file.
PATH = click.Path(path_type=Path, readable=False)

SEARCH_OPTIONS = (
    click.option(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"Wall-clock seconds of search.  [default: {DEFAULT_SECONDS:g}, or none with --iterations]",
    ),
    click.option(
        "--iterations",
        type=int,
        metavar="N",
        help="Iterations per rank. Without --time-limit, the same seed and ranks give the same plan.",
    ),
    click.option(
        "--until-settled",
        is_flag=True,
        help="Search until the choice of stations has settled, within any limits that are given.",
    ),
    click.option("--seed", type=int, metavar="N", help="Seed of the search.  [default: drawn and printed]"),
    click.option(
        "--preset", type=click.Choice(PRESETS), help="The strongest search, or the thesis's AVNS or VNS."
    ),
    param_option,
    click.option("--no-share", is_flag=True, help="Keep ranks from building on each other's plans."),
    click.option("--start", type=PATH, metavar="PLAN", help="Begin from this plan, repaired if need be."),
    click.option(
        "--resume", is_flag=True, help="Continue the run in --out; the limits are then further ones."
    ),
    click.option("--stations", metavar="IDS", help="Use only these candidates, separated by commas."),
)


def search_options(function: F) -> F:
    """Add the flags that steer a search."""
    for option in reversed(SEARCH_OPTIONS):
        function = option(function)
    return function


def folder_options(function: F) -> F:
    """Add --out and --overwrite."""
    out = click.option(
        "--out", type=PATH, metavar="DIR", help="Output folder.  [default: a new one under runs/]"
    )
    return out(
        click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out.")(function)
    )


@dataclass(frozen=True, kw_only=True)
class Request:
    """The command line."""

    instance: Path | None
    overrides: dict[str, Any]
    out: Path | None
    overwrite: bool
    time_limit: float | None
    iterations: int | None
    until_settled: bool
    seed: int | None
    preset: str | None
    params: dict[str, float]
    no_share: bool
    start: Path | None
    resume: bool
    stations: str | None


@click.command("run")
@click.argument("instance", type=PATH, required=False)
@search_options
@click.option("--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with N ranks.")
@folder_options
@road_options
@instance_options
def command(ranks: int | None, roads: Source | None, **flags: Any) -> None:
    """Search for the cheapest stations and routes.

    Writes solution.json and run.h5 as soon as there is a plan, and again every few seconds. Ctrl-C, TERM
    and USR1 save and stop. With no INSTANCE it takes the one in bsslrp.toml, or else a bundled example.

    \b
    Examples:
      bsslrp run
      bsslrp run sites.xlsx --capacity 900 --range 90 --ranks 4
      bsslrp run sites.xlsx --capacity 900 --range 90 --osm region.osm.pbf
      mpirun -n 16 bsslrp run CMT3.vrp --range 45 --time-limit 60 --out cmt3
      bsslrp run --resume --out cmt3 --time-limit 600
      bsslrp run changed.xlsx --start runs/monday/solution.json
    """
    request = Request(**flags)
    if request.resume and (request.out is None or request.overwrite):
        raise click.UsageError("--resume needs --out, the folder of the run, and cannot go with --overwrite")
    # Refuse a bad limit or seed before anything is started or read. A resumed run's preset is not known yet.
    settings_of(replace(request, params={}) if request.resume else request, None)
    relaunch(ranks)
    with signals.deferred(), ExitStack() as stack:
        world = join()
        if world.rank == 0:
            _lead(world, request, roads, stack)
        else:
            _follow(world)


def _lead(world: World, request: Request, roads: Source | None, stack: ExitStack) -> None:
    """Rank 0 alone reads and writes, so that the ranks need no shared disk."""
    job, folder, earlier = _prepare(world, request, roads, stack)
    job = broadcast_shared(world, job)
    with progress_display() as show:
        outcome = job.lead(world, folder, warn=note, earlier=earlier, progress=show)
    _conclude(world, job, outcome, folder)


def _follow(world: World) -> None:
    import_module("bsslrp.parallel.job")  # The slow imports happen while rank 0 reads the input.
    job: Job | None = broadcast_shared(world, None)
    assert job is not None
    job.follow(world)


def _prepare(
    world: World, request: Request, roads: Source | None, stack: ExitStack
) -> tuple["Job", Path, "Checkpoint | None"]:
    """Accept all the input, and only then claim the folder."""
    folder, run = _open_resumed(request, stack) if request.resume else (None, None)
    settings = settings_of(request, run)
    instance, start, earlier = read_inputs(request, run, roads)
    folder = folder or stack.enter_context(claim(request.out, instance.name, overwrite=request.overwrite))
    keep_road_source(instance, folder)
    _announce(world, request, settings, folder)

    from bsslrp.parallel.job import Job

    return Job(instance=instance, settings=settings, share=not request.no_share, start=start), folder, earlier


def _open_resumed(request: Request, stack: ExitStack) -> tuple[Path, "Run | None"]:
    from bsslrp.storage.resume import saved_run

    assert request.out is not None
    if request.instance is None and not request.out.exists():
        raise InputError(f"{request.out}: no such folder, so there is no run to resume")
    folder = stack.enter_context(claim(request.out, "", overwrite=False, resume=True))
    run = saved_run(folder)
    if run is None:
        note(f"{folder} holds no {RUN_FILE} yet, so the run starts afresh")
    return folder, run


def read_inputs(
    request: Request, run: "Run | None", roads: Source | None = None
) -> tuple["Instance", "list[IndexedRoute] | None", "Checkpoint | None"]:
    """The instance, the plan to start from and the state to resume, each of them checked."""
    from bsslrp.formats.native.plan_file import read_routes
    from bsslrp.model.diagnosis import require_feasible
    from bsslrp.storage.resume import checkpoint_of, require_same_instance
    from bsslrp.storage.start import starting_routes

    if run is not None and request.instance is None and not request.overrides and roads is None:
        instance = run.instance
    else:
        if run is not None and request.instance is None:
            _require_a_source(run, request.out)
        instance = load_on_roads(request.instance, request.overrides, roads)
    if request.stations is not None:
        instance = keep_stations(instance, request.stations)
    settings_of(request, run).require_supported(instance)
    start = earlier = None
    if run is None:
        require_feasible(instance)
    else:
        assert request.out is not None
        require_same_instance(run, instance, request.out)
        earlier = checkpoint_of(run, request.out)
        note(f"Resuming {instance.name} after {earlier.seconds:.1f} s, at cost {earlier.elites[0].cost:.2f}")
        if operators := run.attributes["settings"].get("operators"):
            note(f"The run goes on without its Python operators: {', '.join(operators)}")
    if request.start is not None:
        start, remark = starting_routes(instance, read_routes(instance, request.start), request.start)
        note(remark)
    return instance, start, earlier


def _require_a_source(run: "Run", folder: Path | None) -> None:
    """Refuse overrides without an instance file. They would apply to the bundled example, not the run."""
    from bsslrp.formats.config import read_config

    if read_config().instance is None and run.instance.name != EXAMPLE.stem:
        raise InputError(
            f"{folder}: a resumed run keeps its instance, so leave out the flags that describe it. To go on "
            f"with changed data, name the instance, and give --start {folder} and another --out"
        )


def settings_of(request: Request, run: "Run | None") -> Settings:
    """A resumed run keeps its seed, preset and parameters unless others are given.

    Parameters belong to a preset, so another preset begins with its own defaults.
    """
    saved = {} if run is None else run.attributes["settings"]
    is_same_preset = request.preset in (None, saved.get("preset"))
    return Settings(
        seed=saved.get("seed", draw_seed()) if request.seed is None else request.seed,
        preset=request.preset or saved.get("preset", PRESETS[0]),
        params=(saved.get("params", {}) if is_same_preset else {}) | request.params,
        time_limit=request.time_limit,
        iterations=request.iterations,
        until_settled=request.until_settled,
    )


def _announce(world: World, request: Request, settings: Settings, folder: Path) -> None:
    limits = [] if settings.time_limit is None else [f"{settings.time_limit:g} s"]
    limits += [] if settings.iterations is None else [f"{settings.iterations:,} iterations a rank"]
    ranks = counted(world.size, "rank")
    sharing = " that do not share" if request.no_share else ""
    method = f"preset {settings.preset}, seed {settings.seed}"
    method += "".join(f", {name} {value:g}" for name, value in settings.params.items())
    length = f"for {' or '.join(limits)}"
    if settings.until_settled:
        length = "until the stations have settled" + (f", at most {length}," if limits else "")
    note(f"Searching {length} on {ranks}{sharing}, {method}")
    note(f"Saving to {folder}")


def _conclude(world: World, job: "Job", outcome: "Outcome", folder: Path) -> None:
    instance, is_default = job.instance, job.settings.preset == PRESETS[0]
    if world.silent_ranks:
        silent = ", ".join(map(str, world.silent_ranks))
        note(f"Warning: no answer from rank {silent}; the last seconds of work there are not in the result")
    plan = outcome.require_plan()
    ending = "Stopped" if outcome.interrupted else "Finished"
    note(f"{ending} after {outcome.seconds:.1f} s and {outcome.iterations:,} iterations")
    if outcome.is_short and is_default:
        note(
            "Warning: the time was too short for an instance of this size, so the plan is valid but may be "
            "much dearer than need be. Search for longer, or on more ranks"
        )
    print_plan(instance, plan, [folder / PLAN_FILE, folder / RUN_FILE])
    quoted = shlex.quote(str(folder))
    if outcome.interrupted:
        click.echo(f"To go on    bsslrp run --resume --out {quoted}")
    elif not plan.settled and is_default:
        click.echo(f"To settle   bsslrp run --resume --until-settled --out {quoted}")
    click.echo(f"For a map   bsslrp report {quoted}")
