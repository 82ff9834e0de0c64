"""One search on all the ranks of a world."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

from bsslrp.errors import NoneFoundError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.parallel import signals
from bsslrp.parallel.advice import advice
from bsslrp.parallel.root import Root, Save, Watch
from bsslrp.parallel.searchers import inheritance, searcher_of
from bsslrp.parallel.stages import Stages
from bsslrp.parallel.warmup import warm_up
from bsslrp.parallel.worker import Task, Worker
from bsslrp.parallel.world import World
from bsslrp.search.core.layout import count_orders
from bsslrp.search.params import FAIR_EFFORT
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.operators import Operator
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.known import as_elite, valid_plan


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a search came to."""

    plan: Plan | None = None
    iterations: int = 0  # over all ranks
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds and cost of each new best
    interrupted: bool = False
    is_short: bool = False  # The search has had fewer iterations for each order than a fair trial takes.
    advice: str = ""  # with no plan: which limits may be in the way

    def require_plan(self) -> Plan:
        """The plan, or the error that says why there is none."""
        if self.plan is not None:
            return self.plan
        effort = f"{self.seconds:.1f} s, {self.iterations:,} iterations"
        cause = ", as the search was stopped early" if self.interrupted else ""
        raise NoneFoundError(f"no plan: none found in time{cause} ({effort}). {self.advice}".rstrip(". "))


def search(
    world: World,
    instance: Instance,
    settings: Settings,
    *,
    share: bool = True,
    start: list[IndexedRoute] | None = None,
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
        if not warm_up(world, instance, settings):
            plan = None if earlier is None else earlier.elites[0].checked(instance)
            return Outcome(plan=plan, interrupted=True) if world.rank == 0 else None
        stages = Stages(instance, settings, world.size)
        watch = progress and (lambda now: progress(stages.overall(now)))
        stage: Settings | None
        stage, past = world.broadcast((stages.first(), inheritance(earlier)))
        while stage is not None:
            searcher = searcher_of(world, instance, stage, share, start, operators or {}, past)
            task = Task(world=world, searcher=searcher, settings=stage, share=share)
            known = _known_best(instance, start, earlier) if world.rank == 0 else None
            world.change_topic()
            world.barrier()  # so that the ranks' clocks start together
            if world.rank > 0:
                Worker(task).run()
            else:
                root = Root(task, earlier, known, save, watch)
                root.run()
                earlier = root.checkpoint("finished")
                stage = stages.after(root.journal.iterations, root.seconds, _is_settled(instance, earlier))
                stage = None if root.interrupted or world.is_stuck else stage
            if not settings.until_settled or world.is_stuck:
                break
            stage, past = world.broadcast((stage, inheritance(earlier)))
            start = None if past.elites else start
        return _outcome(instance, root, earlier, stages) if world.rank == 0 else None


def _is_settled(instance: Instance, state: Checkpoint | None) -> bool | None:
    return None if state is None else state.evidence.settles(instance, state.elites[0])


def _outcome(instance: Instance, root: Root, state: Checkpoint | None, stages: Stages) -> Outcome:
    plan = None if state is None else state.elites[0].checked(instance)
    overspent = (final.over_budget for final in root.journal.finals.values())
    return Outcome(
        plan=plan and replace(plan, settled=_is_settled(instance, state)),
        iterations=stages.iterations,
        seconds=stages.seconds,
        history=root.journal.tables().history(),
        interrupted=root.interrupted,
        is_short=state is not None and state.iterations < FAIR_EFFORT * count_orders(instance),
        advice="" if plan else advice(instance, overspent),
    )


def _known_best(
    instance: Instance, start: list[IndexedRoute] | None, earlier: Checkpoint | None
) -> Elite | None:
    """The plan to beat: a search never ends above the run that it resumes, or above a valid start."""
    plans = [] if earlier is None else [earlier.elites[0]]
    if start is not None and (plan := valid_plan(instance, start)) is not None:
        plans.append(as_elite(instance, plan, 0, 0 if earlier is None else earlier.next_restart))
    return min(plans, key=lambda elite: elite.cost, default=None)
