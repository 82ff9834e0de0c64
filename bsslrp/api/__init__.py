"""The Python interface. docs/python.md shows it in use."""

import os
from collections.abc import Callable, Iterable, Sequence

from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.formats.python import build_instance, read
from bsslrp.model.checker import Verdict, check_stops
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel.progress import Progress
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings

__all__ = ["build_instance", "check", "read", "solve"]


def solve(
    instance: Instance,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    preset: str = "default",
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Search in this process, and return the cheapest plan found, checked.

    The search ends at whichever limit comes first, or after ten seconds if none is given. With `iterations`
    alone, the same seed gives the same plan. `progress` is called about five times a second and at the end;
    if it returns True, the search stops there.

    Raises `InfeasibleError` if no plan can exist, and `NoneFoundError` if none was found in time.
    """
    from bsslrp.parallel.launcher import search  # Numba is slow to load, and reading does not need it

    seed = draw_seed() if seed is None else seed
    settings = Settings(seed=seed, time_limit=time_limit, iterations=iterations, preset=preset)
    require_feasible(instance)
    outcome = search(World(), instance, settings, progress=progress, catch_signals=False)
    assert outcome is not None
    return outcome.require_plan()


def check(instance: Instance, plan: Plan | str | os.PathLike[str] | Iterable[Sequence[str]]) -> Verdict:
    """Recompute a plan's cost and list every rule that it breaks.

    `plan` is a `Plan`, the path of a plan file, or routes as lists of ids from the depot to the depot.
    """
    if isinstance(plan, Plan):
        return check_stops(instance, [route.stops for route in plan.routes])
    if isinstance(plan, str | os.PathLike):
        return check_plan_file(instance, plan)
    return check_stops(instance, plan)
