"""Which search a rank runs, and what it takes over from a run that is resumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.parallel.shared_memory import host_memory
from bsslrp.parallel.world import World
from bsslrp.search.evidence import Evidence
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.search.strategy.operators import Operator
from bsslrp.siting.jobs import Workshop
from bsslrp.siting.searchers import HelpingSearcher, LeadingSearcher, needs_contest
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.known import WithCharges

AnySearcher = Searcher | LeadingSearcher | HelpingSearcher


@dataclass(frozen=True, kw_only=True)
class Inheritance:
    epoch: int = 0
    first_restart: int = 0
    iterations: int = 0
    elites: tuple[Elite, ...] = ()
    weights: Sequence[dict[str, float]] = ()
    evidence: Evidence = field(default_factory=Evidence)


def inheritance(earlier: Checkpoint | None) -> Inheritance:
    if earlier is None:
        return Inheritance()
    return Inheritance(
        epoch=earlier.resumes + 1,
        first_restart=earlier.next_restart,
        iterations=earlier.iterations,
        elites=tuple(elite for elite in earlier.elites if not isinstance(elite, WithCharges)),
        weights=earlier.tables.last_weights(),
        evidence=earlier.evidence,
    )


def searcher_of(
    world: World,
    instance: Instance,
    settings: Settings,
    share: bool,
    start: list[IndexedRoute] | None,
    operators: Mapping[str, Operator],
    past: Inheritance,
) -> AnySearcher:
    rank, team = world.rank, range(world.size) if share else [world.rank]
    weights = past.weights[rank % len(past.weights)] if past.weights else None
    searcher: AnySearcher
    if settings.preset != "default" or not needs_contest(instance):
        searcher = Searcher(
            instance,
            settings,
            rank=rank,
            ranks=len(team),
            epoch=past.epoch,
            first_restart=past.first_restart,
            start=start,
            operators=operators,
            weights=weights,
            known=past.evidence,
            connect=partial(host_memory, world) if len(team) > 1 and settings.preset == "default" else None,
        )
    else:
        shop = Workshop.of(instance, settings, rank, seed=(settings.seed, past.epoch, team[0]))
        if rank != team[0]:
            return HelpingSearcher(shop)
        searcher = LeadingSearcher(
            shop,
            settings,
            team,
            first_restart=past.first_restart,
            past_iterations=past.iterations,
            start=start,
            weights=weights,
            operators=operators,
        )
    for elite in past.elites:
        searcher.pool.add(elite)
    return searcher
