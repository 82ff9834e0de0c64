"""One search on all the ranks of a world."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

from bsslrp.errors import NoneFoundError
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan, Trip
from bsslrp.parallel import signals
from bsslrp.parallel.advice import advice
from bsslrp.parallel.root import Root, Save, Watch
from bsslrp.parallel.warmup import warm_up
from bsslrp.parallel.worker import Task, Worker
from bsslrp.parallel.world import World
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.operators import Operator
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.known import WithCharges, as_elite, valid_plan


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a search came to."""

    plan: Plan | None = None
    iterations: int = 0  # over all ranks
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds and cost of each new best
    interrupted: bool = False
    advice: str = ""  # with no plan: which limits may be in the way

    def require_plan(self) -> Plan:
        """The plan, or the error that says why there is none."""
        if self.plan is not None:
            return self.plan
        effort = f"{self.seconds:.1f} s, {self.iterations:,} iterations"
        cause = ", as the search was stopped early" if self.interrupted else ""
        raise NoneFoundError(f"no plan: none found in time{cause} ({effort}). {self.advice}".rstrip(". "))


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
    settings.require_supported(instance)
    with signals.deferred() if catch_signals else nullcontext():
        inheritance = world.broadcast(_inheritance(earlier))
        known = _known_best(instance, start, earlier) if world.rank == 0 else None
        if not warm_up(world, instance, settings):
            plan = None if earlier is None else checked_plan(instance, earlier.elites[0].trips(instance))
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
        finals = root.journal.finals.values()
        return Outcome(
            plan=None if root.best is None else checked_plan(instance, root.best.trips(instance)),
            iterations=root.journal.iterations,
            seconds=root.seconds,
            history=root.journal.tables().history(),
            interrupted=root.interrupted,
            advice="" if root.best else advice(instance, (final.over_budget for final in finals)),
        )


def _known_best(instance: Instance, start: list[Trip] | None, earlier: Checkpoint | None) -> Elite | None:
    """The plan to beat: a search never ends above the run that it resumes, or above a valid start."""
    plans = [] if earlier is None else [earlier.elites[0]]
    if start is not None and (plan := valid_plan(instance, start)) is not None:
        plans.append(as_elite(instance, plan, 0, 0 if earlier is None else earlier.next_restart))
    return min(plans, key=lambda elite: elite.cost, default=None)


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
        start=start,
        operators=operators,
        weights=past.weights[rank % len(past.weights)] if past.weights else None,
    )
    for elite in past.elites:
        searcher.pool.add(elite)
    return searcher
