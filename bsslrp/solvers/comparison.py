"""Give several methods the same wall clock, one after another."""

from collections.abc import Iterator, Sequence

from bsslrp.model.instance import Instance
from bsslrp.parallel import signals
from bsslrp.parallel.world import World
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.solvers import SEARCHES
from bsslrp.solvers.runner import MethodResult, run_alone, run_search


def compare(
    world: World, instance: Instance, settings: Settings, methods: Sequence[str]
) -> Iterator[MethodResult]:
    """Yield each method's result on rank 0. Every rank must run this to its end; `avns` comes first."""
    avns_plan = None
    for name in methods:
        result = None
        if any(world.allgather(signals.stop_requested())):
            result = MethodResult(method=name, reason="not run: interrupted", cores=0, interrupted=True)
        elif name in SEARCHES:
            result = run_search(name, world, instance, settings)
        elif world.rank == 0:
            result = run_alone(name, instance, settings.time_limit or DEFAULT_SECONDS, avns_plan)
        if result is not None and world.rank == 0:
            avns_plan = result.plan if name == "avns" else avns_plan
            yield result
    world.barrier()
