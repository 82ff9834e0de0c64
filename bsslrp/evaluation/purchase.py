"""What a plan has bought, and an instance that may use only that."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bsslrp.errors import InputError
from bsslrp.formats.candidates import named_candidates
from bsslrp.formats.faults import listed, shown
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Route, StatedRoute


def frozen(
    instance: Instance, routes: Sequence[Route | StatedRoute], stations: Iterable[str], source: object
) -> Instance:
    """The instance with only a plan's stations, and with its numbers of vehicles as the limits.

    The routes may be of another instance, so they are not checked. `stations` are any that the plan lists.
    """
    visited = {instance.index.get(stop, 0) for route in routes for stop in route.stops}
    others = set(instance.stations) - visited - named_candidates(instance, stations, f"{source}, stations")
    fleet, notes = _fleet(instance, routes, source), []
    if idle := [instance.ids[site] for site in sorted(others) if not instance.station_price[site]]:
        notes.append(f"left out: the plan does not use the existing {listed(idle)}")
    if math.isfinite(instance.budget) or instance.max_stations is not None:
        notes.append("ignored: the limits on stations, since the plan has chosen them")
    for kind, count in zip(instance.vehicles, fleet, strict=True):
        if kind.max_count is not None and kind.max_count < count:
            raise InputError(
                f"{source}: has {count} of {kind.label} out, but its max_count is {kind.max_count}"
            )
    return replace(
        instance.without(others),
        vehicles=tuple(replace(kind, max_count=n) for kind, n in zip(instance.vehicles, fleet, strict=True)),
        budget=math.inf,
        max_stations=None,
        notes=(*instance.notes, *notes),
    )


def _fleet(instance: Instance, routes: Sequence[Route | StatedRoute], source: object) -> list[int]:
    """By kind, the most that are out on one day. The only kind of both need not have the same name."""
    kinds = [kind.id for kind in instance.vehicles]
    named = dict.fromkeys(route.vehicle for route in routes)
    is_only = len(kinds) == 1 and len(named.keys() - {None}) <= 1
    for name in (name for name in named if name not in kinds and not is_only):
        cause = "names no vehicle" if name is None else f"has the vehicle {shown(name)}"
        own = f"the kinds {listed(map(str, kinds))}" if kinds[0] is not None else "one kind, without an id"
        raise InputError(f"{source}: a route {cause}, but {instance.name} has {own}")
    out = Counter((0 if is_only else kinds.index(route.vehicle), route.day) for route in routes)
    return [max((n for (own, _), n in out.items() if own == kind), default=0) for kind in range(len(kinds))]


def investment_in(instance: Instance) -> float:
    """All the stations and vehicles of a frozen instance, whether they are used or not."""
    vehicles = (kind.purchase_cost * (kind.max_count or 0) for kind in instance.vehicles)
    return math.fsum([*instance.station_cost, *vehicles])
