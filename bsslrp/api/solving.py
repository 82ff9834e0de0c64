"""`solve`, which checks all its arguments before it starts or writes anything."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path

from bsslrp.api.operators import Functions, named_functions
from bsslrp.api.plans import AnyPlan, start_of
from bsslrp.api.request import Request
from bsslrp.errors import InputError
from bsslrp.formats.candidates import named_candidates
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel.progress import Progress
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings


def solve(
    instance: Instance,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    preset: str = "default",
    progress: Callable[[Progress], object] | None = None,
    start: AnyPlan | None = None,
    stations: Iterable[str | int] | Plan | None = None,
    params: Mapping[str, float] | None = None,
    operators: Functions = (),
    ranks: int = 1,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    until_settled: bool = False,
) -> Plan:
    """Search, and return the cheapest plan found, checked.

    The search ends at whichever limit comes first, or after ten seconds if none is given. With `iterations`
    alone, the same seed and `ranks` give the same plan, which is also that of `bsslrp run`.

    - `progress` is called about five times a second and at the end. If it returns True, the search stops.
    - `start` is a plan to begin from, in any form that `check` takes. It may be partial or break rules.
    - `stations` are the ids of the only candidates that may be built, or a plan whose stations those are.
    - `params` sets parameters of the search by name.
    - `operators` are functions of a good plan and a NumPy generator that return routes to search on from.
    - `ranks` above 1 searches in so many child processes, which MPI starts.
    - `out` is a folder for `run.h5` and `solution.json`. Only `overwrite` replaces an earlier result.
    - `until_settled` searches until `plan.settled` is true, within any limits that are given.

    Raises `InfeasibleError` if no plan can exist, and `NoneFoundError` if none was found in time.
    """
    seed = draw_seed() if seed is None else seed
    settings = Settings(
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        preset=preset,
        params=dict(params or {}),
        until_settled=bool(until_settled),
    )
    require_ranks(ranks)
    require_instance(instance)
    if stations is not None:
        instance = instance.without(set(instance.stations) - _candidates(instance, stations))
    settings.require_supported(instance)
    functions = named_functions(operators)
    if functions:
        from bsslrp.search.searcher import require_usable  # Numba is slow to load

        require_usable(functions, settings)
    indexed = None if start is None else start_of(instance, start)
    require_feasible(instance)

    folder = None if out is None else Path(out)
    request = Request(
        instance=instance,
        settings=settings,
        start=indexed,
        operators=functions,
        out=folder,
        overwrite=overwrite,
    )
    if ranks == 1:
        return request.lead(World(), progress, warn)

    from bsslrp.api.ranks import on_ranks

    return on_ranks(request.packed(), int(ranks), progress, warn)


def require_ranks(ranks: object) -> None:
    if not isinstance(ranks, Integral) or int(ranks) < 1:
        raise InputError(f"ranks must be a whole number of at least 1, not {ranks!r}")


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise InputError(f"expected an Instance, as `read` and `build_instance` give, not a {kind}")


def _candidates(instance: Instance, ids: Iterable[str | int] | Plan) -> set[int]:
    if isinstance(ids, Plan):
        ids = ids.stations
    if not isinstance(ids, Iterable):
        raise InputError(f"stations: expected a list of ids or a plan, not {ids!r}")
    return named_candidates(instance, [ids] if isinstance(ids, str) else ids, "stations")


def warn(message: str) -> None:
    warnings.warn(message.removeprefix("Warning: "), RuntimeWarning, stacklevel=2)
