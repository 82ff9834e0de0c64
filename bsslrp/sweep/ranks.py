"""Run one search of a sweep on all ranks. Rank 0 decides what to search, and the others follow."""

import math
from dataclasses import replace
from typing import Any

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.parallel.launcher import Outcome, search
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.storage.start import starting_routes

SHORT_SHARE = 0.25  # of a value's limits, for a search that only has to mend a plan that it is given


def shortened(settings: Settings) -> Settings:
    """The settings of a search that comes after the values' own."""
    seconds, iterations = settings.time_limit, settings.iterations
    return replace(
        settings,
        time_limit=None if seconds is None else SHORT_SHARE * seconds,
        iterations=None if iterations is None else math.ceil(SHORT_SHARE * iterations),
    )


def lead_search(world: World, instance: Instance, settings: Settings, start: Plan | None) -> Outcome:
    """Search on all ranks, of which the others are in `follow_searches`. `start` may break any rule."""
    indexed = starting_routes(instance, start.routes, "a lent plan")[0] if start and start.routes else None
    outcome = _search(world, *broadcast_shared(world, (instance, settings, indexed)))
    assert outcome is not None
    return outcome


def dismiss(world: World) -> None:
    """Tell the other ranks that there is nothing more to search."""
    broadcast_shared(world, None)


def follow_searches(world: World) -> None:
    """The other ranks' part: search whatever rank 0 sends, until they are dismissed."""
    job: Any
    while job := broadcast_shared(world, None):
        _search(world, *job)


def _search(
    world: World, instance: Instance, settings: Settings, start: list[IndexedRoute] | None
) -> Outcome | None:
    return search(world, instance, settings, start=start)
