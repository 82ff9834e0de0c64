"""One search on all the ranks of a world."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np

from bsslrp.errors import NoneFoundError
from bsslrp.formats.faults import listed
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import Plan, Trip
from bsslrp.parallel import signals
from bsslrp.parallel.root import Root, Save, Watch
from bsslrp.parallel.warmup import warm_up
from bsslrp.parallel.worker import Task, Worker
from bsslrp.parallel.world import World
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.known import WithCharges, as_elite, valid_plan

Operator = Callable[[Elite, np.random.Generator], list[Trip]]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a search came to."""

    plan: Plan | None = None
    iterations: int = 0  # over all ranks
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds and cost of each new best
    interrupted: bool = False
    obstacle: str = ""  # with no plan: the limit on stations that was in the way, and a set that would do

    def require_plan(self) -> Plan:
        """The plan, or the error that says why there is none."""
        if self.plan is not None:
            return self.plan
        effort = f"{self.seconds:.1f} s, {self.iterations:,} iterations"
        if self.obstacle:
            early = ", stopped early" if self.interrupted else ""
            raise NoneFoundError(f"no plan: none found in time ({effort}{early}) {self.obstacle}")
        if self.interrupted:
            raise NoneFoundError(f"no plan: none found in time, as the search was stopped early ({effort})")
        raise NoneFoundError(
            f"no plan: none found in time ({effort}). One may still exist: search for longer, "
            "or loosen the limit on vehicles or duration"
        )


@dataclass(frozen=True, kw_only=True)
class _Inheritance:
    """What every rank takes over from a run that is resumed."""

    epoch: int = 0
    first_restart: int = 0
    elites: tuple[Elite, ...] = ()
    weights: Sequence[dict[str, float]] = ()


def search(
    world: World,
    instance: Instance,
    settings: Settings,
    *,
    share: bool = True,
    start: list[Trip] | None = None,
    operators: Mapping[str, Operator] | None = None,
    earlier: Checkpoint | None = None,
    save: Save | None = None,
    progress: Watch | None = None,
    catch_signals: bool = True,
) -> Outcome | None:
    """Search on every rank; all must call this. Only rank 0 gets the outcome.

    `earlier` (a run to resume), `save` and `progress` count on rank 0 alone. A `progress` callback that
    returns True stops the search.
    """
    with signals.deferred() if catch_signals else nullcontext():
        inheritance = world.broadcast(_inheritance(earlier))
        known = _known_best(instance, start, earlier) if world.rank == 0 else None
        if not warm_up(world):
            plan = None if earlier is None else checked_plan(instance, earlier.elites[0].routes)
            return Outcome(plan=plan, interrupted=True) if world.rank == 0 else None
        team = world.size if share else 1  # a rank on its own cannot leave regions to others
        searcher = _searcher(world.rank, team, instance, settings, start, operators or {}, inheritance)
        task = Task(world=world, searcher=searcher, settings=settings, share=share)
        world.change_topic()
        world.barrier()  # so that the ranks' clocks start together
        if world.rank > 0:
            Worker(task).run()
            return None
        root = Root(task, earlier, known, save, progress)
        root.run()
        return Outcome(
            plan=None if root.best is None else checked_plan(instance, root.best.routes),
            iterations=root.journal.iterations,
            seconds=root.seconds,
            history=root.journal.tables().history(),
            interrupted=root.interrupted,
            obstacle=""
            if root.best
            else _obstacle(instance, (final.over_budget for final in root.journal.finals.values())),
        )


def _known_best(instance: Instance, start: list[Trip] | None, earlier: Checkpoint | None) -> Elite | None:
    """The plan to beat: a search never ends above the run that it resumes, or above a valid start."""
    plans = [] if earlier is None else [earlier.elites[0]]
    if start is not None and (plan := valid_plan(instance, start)) is not None:
        plans.append(as_elite(instance, plan, 0, 0 if earlier is None else earlier.next_restart))
    return min(plans, key=lambda elite: elite.cost, default=None)


def _obstacle(instance: Instance, sets: Iterable[frozenset[int] | None]) -> str:
    """Name the limits that the cheapest of the ranks' sets breaks."""
    found = [sorted(stations) for stations in sets if stations is not None]
    if not found:
        return ""
    stations = min(found, key=lambda sites: (instance.station_cost[sites].sum(), len(sites), sites))
    prices = instance.station_cost[stations]
    cost, count = prices.sum(), np.count_nonzero(prices)
    limits, flags = [], []
    if cost > instance.budget + TOLERANCE:
        limits.append(f"the budget of {instance.budget:.10g}")
        flags.append(f"--budget {cost:.15g}")
    if instance.max_stations is not None and count > instance.max_stations:
        limits.append(f"max_stations {instance.max_stations}")
        flags.append(f"--max-stations {count}")
    if not limits:
        return ""
    names = listed((instance.ids[site] for site in stations), most=40)
    return (
        f"within {' and '.join(limits)}. The cheapest set found that would do is {names}, which costs "
        f"{cost:.10g}. Allow it with {' '.join(flags)}, or search for longer"
    )


def _inheritance(earlier: Checkpoint | None) -> _Inheritance:
    if earlier is None:
        return _Inheritance()
    return _Inheritance(
        epoch=earlier.resumes + 1,
        first_restart=earlier.next_restart,
        elites=tuple(elite for elite in earlier.elites if not isinstance(elite, WithCharges)),
        weights=earlier.tables.last_weights(),
    )


def _searcher(
    rank: int,
    team: int,
    instance: Instance,
    settings: Settings,
    start: list[Trip] | None,
    operators: Mapping[str, Operator],
    past: _Inheritance,
) -> Searcher:
    searcher = Searcher(
        instance,
        settings,
        rank=rank,
        ranks=team,
        epoch=past.epoch,
        first_restart=past.first_restart,
        start=None if start is None else [list(trip.sites) for trip in start],
        weights=past.weights[rank % len(past.weights)] if past.weights else None,
    )
    for elite in past.elites:
        searcher.pool.add(elite)
    return searcher
