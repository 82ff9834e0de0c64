"""`evaluate`, which checks all its arguments before it starts or writes anything."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bsslrp.api.plans import AnyPlan
from bsslrp.api.solving import require_instance, require_ranks, warn
from bsslrp.evaluation.files import write_evaluation
from bsslrp.evaluation.purchase import frozen
from bsslrp.evaluation.verdicts import Evaluation
from bsslrp.formats.native.plan_file import read_routes, read_stations
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.storage.folder import EVALUATION_TABLES, claim, refuse_to_replace
from bsslrp.storage.start import AnyRoute, given_routes

if TYPE_CHECKING:
    from bsslrp.parallel.progress import Progress


def evaluate(
    instance: Instance,
    plan: AnyPlan,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    ranks: int = 1,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Evaluation:
    """Plan the instance's days with only a plan's stations and its numbers of vehicles.

    `plan` is in any form that `check` takes, and may be of another instance with the same stations and kinds.
    The limits hold for all days together, and the other arguments are as for `solve`. The result's `table()`
    has a row for each day, and a day that fails raises no error.
    """
    settings = Settings(
        seed=draw_seed() if seed is None else seed, time_limit=time_limit, iterations=iterations
    )
    require_ranks(ranks)
    require_instance(instance)
    routes: list[AnyRoute]
    path = Path(plan) if isinstance(plan, str | os.PathLike) else None
    if isinstance(plan, str | os.PathLike):
        routes, stations = [*read_routes(instance, plan)], read_stations(instance, plan)
    elif isinstance(plan, Plan):
        routes, stations = [*plan.routes], [*plan.stations]
    else:
        routes, stations = given_routes(plan, "plan"), []
    folder = None if out is None else Path(out)
    refuse_to_replace(folder, path, EVALUATION_TABLES)
    request = _Request(
        frozen(instance, routes, stations, path or "plan"), routes, settings, folder, overwrite
    )
    settings.require_supported(request.instance)
    if ranks == 1:
        return request.lead(World(), None, warn)

    from bsslrp.api.ranks import on_ranks

    return on_ranks(request, int(ranks), None, warn)


@dataclass(frozen=True)
class _Request:
    instance: Instance
    routes: list[AnyRoute]
    settings: Settings
    out: Path | None
    overwrite: bool

    def lead(
        self, world: World, progress: Callable[["Progress"], object] | None, warn: Callable[[str], None]
    ) -> Evaluation:
        with claim(self.out, "", overwrite=self.overwrite) if self.out else nullcontext() as folder:
            evaluation = self.follow(world)
            if folder is not None:
                write_evaluation(folder, evaluation)
            return evaluation

    def follow(self, world: World) -> Evaluation:
        from bsslrp.evaluation.rounds import Task  # Numba is slow to load

        return Task(self.instance, self.routes, self.settings).run(world)
