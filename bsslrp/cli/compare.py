"""`bsslrp compare`: the search against OR-Tools, on the same wall clock."""

import math
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note
from bsslrp.cli.method_options import Job, job_options
from bsslrp.cli.options import counted
from bsslrp.errors import InfeasibleError, NoneFoundError
from bsslrp.parallel import signals
from bsslrp.parallel.world import World, join, relaunch
from bsslrp.search.settings import DEFAULT_SECONDS
from bsslrp.solvers import ALWAYS_COMPARED, IN_WORDS, METHODS

if TYPE_CHECKING:
    from bsslrp.solvers.runner import MethodResult

# Column of comparison.csv, heading and format.
_FIGURES = (
    ("cost", "cost", ".2f"),
    ("gap", "gap %", ".2f"),
    ("cost_stations", "of stations", ".2f"),
    ("cost_distance", "of distance", ".2f"),
    ("cost_vehicles", "of vehicles", ".2f"),
    ("cost_carriers", "of carriers", ".2f"),
    ("cost_wages", "of wages", ".2f"),
    ("cost_fees", "of fees", ".2f"),
    ("cost_upkeep", "of upkeep", ".2f"),
    ("cost_purchases", "of purchases", ".2f"),
    ("stations", "stations", "d"),
    ("vehicles", "vehicles", "d"),
    ("seconds", "seconds", ".1f"),
    ("cores", "cores", "d"),
)


@click.command("compare", short_help="Compare the search with OR-Tools on the same wall clock.")
@click.option(
    "--also",
    multiple=True,
    type=click.Choice([name for name in METHODS if name not in ALWAYS_COMPARED]),
    help="A further method; may be repeated.",
)
@click.option("--seed", type=int, metavar="N", help="Seed of the searches.  [default: drawn and printed]")
@click.option(
    "--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with N ranks for the searches."
)
@job_options(DEFAULT_SECONDS, "Wall-clock seconds for each method.")
def command(also: tuple[str, ...], ranks: int | None, **flags: Any) -> None:
    """Run avns, ortools-cover and ortools-avns-stations one after another, and tabulate their plans.

    ortools-cover chooses stations first and routes second, so it shows what choosing both together is worth.
    ortools-avns-stations gets the stations of the search's plan, so it isolates the routing.

    \b
    Examples:
      bsslrp compare --time-limit 5
      bsslrp compare CMT3.vrp --range 45 --also thesis-avns --also exact --out cmt3
      mpirun -n 16 bsslrp compare city.json --time-limit 60
    """
    job = Job(**flags)
    methods = [name for name in METHODS if name in ALWAYS_COMPARED + also]
    relaunch(ranks)
    with signals.deferred():
        from bsslrp.parallel.shared_memory import broadcast_shared
        from bsslrp.solvers.comparison import compare

        world = join()
        if world.rank == 0:
            _lead(world, job, methods)
        else:
            shared: Any = broadcast_shared(world, None)
            list(compare(world, *shared))


def _lead(world: World, job: Job, methods: list[str]) -> None:
    from bsslrp.parallel.shared_memory import broadcast_shared
    from bsslrp.solvers.comparison import compare
    from bsslrp.solvers.files import result_folder

    instance, settings, _ = broadcast_shared(world, (job.load(), job.settings(), methods))
    with result_folder(job.out, instance, "compare", job.overwrite) as folder:
        folder.clear_methods(job.overwrite)
        ranks = counted(world.size, "rank")
        note(
            f"Comparing {len(methods)} methods for {job.time_limit:g} s each on {ranks}, seed {settings.seed}"
        )
        results = []
        for result in compare(world, instance, settings, methods):
            results.append(result)
            table = folder.write_comparison(results)
            note(f"{result.method}: {f'{result.plan.cost.total:.2f}' if result.plan else result.reason}")
    _print_table(results)
    if any(result.lower_bound == math.inf for result in results):
        raise InfeasibleError(
            f"no plan can exist for {instance.name}, as the exact model proves; see {table}"
        )
    if not any(result.plan for result in results):
        raise NoneFoundError(f"no plan: none found by any method; see {table}")
    click.echo(f"Wrote       {table}")
    click.echo(f"For charts  bsslrp report {shlex.quote(str(folder.path))}")


def _print_table(results: Sequence["MethodResult"]) -> None:
    from bsslrp.bench.summary import figure, markdown_table
    from bsslrp.solvers.files import LATER_PARTS, comparison_rows

    rows = comparison_rows(results)
    unused = [f"cost_{part}" for part in LATER_PARTS if not any(row.get(f"cost_{part}") for row in rows)]
    shown = [item for item in _FIGURES if item[0] not in unused]
    cells = [[row["method"], *(figure(row.get(name), style) for name, _, style in shown)] for row in rows]
    click.echo(markdown_table(["method", *(heading for _, heading, _ in shown)], cells))
    click.echo("The gap is how much dearer a plan is than the cheapest one here.")
    for result in results:
        click.echo(f"{result.method}: {IN_WORDS[result.method]}")
        if result.reason or result.remark:
            click.echo(f"  {result.reason or result.remark}")
