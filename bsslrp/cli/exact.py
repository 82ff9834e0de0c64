"""`bsslrp exact`: prove a plan optimal, or bound the optimum."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note, print_plan
from bsslrp.cli.method_options import Job, job_options, run_once
from bsslrp.cli.run import PATH
from bsslrp.errors import InfeasibleError, InputError, NoneFoundError

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import Plan


@click.command("exact", short_help="Prove a plan optimal, or bound how far it can be from that.")
@click.option("--start", type=PATH, metavar="PLAN", help="Begin from this valid plan, and skip the search.")
@click.option("--seed", type=int, metavar="N", help="Seed of the search for a first plan.")
@click.option(
    "--cores",
    type=click.IntRange(1, 256),
    default=1,
    show_default=True,
    metavar="N",
    help="Threads for CP-SAT.",
)
@job_options(60, "Wall-clock seconds, the search for a first plan included.")
def command(start: Path | None, cores: int, **flags: Any) -> None:
    """Solve the mixed-integer model. solution.json gains lower_bound and optimal.

    Proofs reach about 20 customers. Beyond that you get the best plan found and a lower bound on the cost of
    every plan. Ctrl-C, TERM and USR1 keep both.

    \b
    Examples:
      bsslrp exact small.json
      bsslrp exact P-n19-k2.vrp --depot 1,-1 --time-limit 600
      bsslrp exact city.json --start runs/monday/solution.json --out bound
    """
    job = Job(**flags)
    run_once(lambda: _solve(job, start, cores))


def _solve(job: Job, start: Path | None, cores: int) -> None:
    from bsslrp.solvers.files import result_folder
    from bsslrp.solvers.runner import search_and_prove
    from bsslrp_baselines.exact import require_supported

    instance = job.load()
    require_supported(instance)
    plan = None if start is None else _read_plan(instance, start)
    with result_folder(job.out, instance, "exact", job.overwrite) as folder:
        result = search_and_prove(instance, job.settings(), plan, cores=cores, report=note)
        note(f"{'Stopped' if result.interrupted else 'Finished'} after {result.seconds:.1f} s")
        if result.lower_bound == math.inf:
            raise InfeasibleError(
                f"no plan can exist for {instance.name}: the exact model proves that no routes serve all the "
                f"customers within {_limits(instance)}"
            )
        if result.plan is None:
            raise NoneFoundError(f"no plan: {result.reason}; one may still exist")
        print_plan(instance, result.plan, [folder.write_plan(result)])
        click.echo(f"Proof       {result.remark}")


def _read_plan(instance: "Instance", path: Path) -> "Plan":
    from bsslrp.formats.native.plan_file import read_routes
    from bsslrp.model.checker import check_stops

    verdict = check_stops(instance, read_routes(instance, path))
    if verdict.plan is None:
        raise InputError(
            f"{path}: is not a valid plan for {instance.name}: {verdict.faults[0]}; "
            "`bsslrp run --start` repairs plans"
        )
    return verdict.plan


def _limits(instance: "Instance") -> str:
    vehicle = instance.vehicle
    limits = {name: getattr(vehicle, name) for name in ("capacity", "range", "max_duration", "max_count")}
    limits["reserve"] = vehicle.reserve or None
    named = [f"{name} {value:g}" for name, value in limits.items() if value not in (None, math.inf)]
    return f"the vehicle limits ({', '.join(named)})" if named else "the roads that exist"
