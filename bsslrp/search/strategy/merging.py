"""Gather into one plan the improvements that several ranks made in different places or on different days.

Two plans differ in parts: groups of routes that serve the same customers in both. Each part can be taken
from either plan, and the result is feasible as long as the fleet and the budget suffice.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from bsslrp.search.core.layout import Layout, Route


@dataclass
class _Part:
    ours: list[Route] = field(default_factory=list)
    theirs: list[Route] = field(default_factory=list)


def merged_routes(layout: Layout, plans: Sequence[Sequence[Route]]) -> list[Route]:
    """The first plan, with every part of the others that makes it cheaper."""
    cost, routes = cache(layout.cost), set(plans[0])
    uses, vans = _uses(layout, routes), _vans(routes)
    for plan in plans[1:]:
        for part in _parts(layout, routes, set(plan), uses.keys() ^ _uses(layout, plan).keys()):
            new_uses = uses + _uses(layout, part.theirs) - _uses(layout, part.ours)
            new_vans = vans + _vans(part.theirs) - _vans(part.ours)
            change = math.fsum([*map(cost, part.theirs), *(-cost(route) for route in part.ours)])
            change += math.fsum([*layout.station_cost[list(new_uses)], *-layout.station_cost[list(uses)]])
            if change < 0 and _is_within_limits(layout, new_uses, new_vans):
                routes, uses, vans = routes.difference(part.ours).union(part.theirs), new_uses, new_vans
    return sorted(routes)


def _uses(layout: Layout, routes: Iterable[Route]) -> Counter[int]:
    first, end = layout.candidates.start, layout.candidates.stop
    return Counter(site for route in routes for site in route.stops if first <= site < end)


def _vans(routes: Iterable[Route]) -> Counter[int]:
    return Counter(route.van for route in routes)


def _is_within_limits(layout: Layout, stations: Collection[int], vans: Counter[int]) -> bool:
    instance, costs = layout.instance, layout.station_cost[list(stations)]
    counts = [(count, instance.vehicles[van % layout.num_kinds].max_count) for van, count in vans.items()]
    counts.append((int((costs > 0).sum()), instance.max_stations))
    return costs.sum() <= instance.budget and all(most is None or count <= most for count, most in counts)


def _parts(layout: Layout, ours: set[Route], theirs: set[Route], disputed: set[int]) -> list[_Part]:
    """Routes at a station that only one plan builds form one part, since their savings come together."""
    leader: dict[int, int] = {}

    def find(site: int) -> int:
        while leader.setdefault(site, site) != site:
            leader[site] = leader[leader[site]]
            site = leader[site]
        return site

    def keys(route: Route) -> list[int]:
        return [site for site in route.stops if site in layout.orders or site in disputed]

    changed = sorted(ours ^ theirs)
    for first, *others in map(keys, changed):
        for site in others:
            leader[find(site)] = find(first)
    parts: defaultdict[int, _Part] = defaultdict(_Part)
    for route in changed:
        part = parts[find(keys(route)[0])]
        (part.ours if route in ours else part.theirs).append(route)
    return list(parts.values())
