"""Gather into one plan the improvements that several ranks made in different places.

Two plans differ in parts: groups of routes that serve the same customers in both. Each part can be taken
from either plan, and the result is feasible as long as the fleet suffices.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from bsslrp.model.instance import Instance
from bsslrp.search.strategy.elite import Elite

Route = tuple[int, ...]


@dataclass
class _Part:
    ours: list[Route] = field(default_factory=list)
    theirs: list[Route] = field(default_factory=list)


def merged_routes(instance: Instance, elites: Sequence[Elite]) -> list[Route]:
    """The first plan, with every part of the others that makes it cheaper."""
    vehicle = instance.vehicle

    @cache
    def cost(route: Route) -> float:
        length = float(instance.distances([0, *route], [*route, 0]).sum())
        return vehicle.fixed_cost + vehicle.cost_per_distance * length

    routes = set(map(tuple, elites[0].routes))
    uses = _uses(instance, list(routes))
    for elite in elites[1:]:
        for part in _parts(instance, routes, set(map(tuple, elite.routes)), uses.keys() ^ elite.stations):
            new_uses = uses + _uses(instance, part.theirs) - _uses(instance, part.ours)
            change = math.fsum([*map(cost, part.theirs), *(-cost(route) for route in part.ours)])
            change += math.fsum(instance.station_cost[list(new_uses)]) - math.fsum(
                instance.station_cost[list(uses)]
            )
            fits = len(routes) + len(part.theirs) - len(part.ours) <= (vehicle.max_count or math.inf)
            if change < 0 and fits:
                routes, uses = routes.difference(part.ours).union(part.theirs), new_uses
    return sorted(routes)


def _uses(instance: Instance, routes: list[Route]) -> Counter[int]:
    return Counter(site for route in routes for site in route if site > instance.num_customers)


def _parts(instance: Instance, ours: set[Route], theirs: set[Route], disputed: set[int]) -> list[_Part]:
    """Routes at stations that only one plan builds form one part, since their savings come together."""
    leader: dict[int, int] = {}

    def find(site: int) -> int:
        while leader.setdefault(site, site) != site:
            leader[site] = leader[leader[site]]
            site = leader[site]
        return site

    def keys(route: Route) -> list[int]:
        ties = [0] if disputed.intersection(route) else []
        return [site for site in route if 0 < site <= instance.num_customers] + ties

    changed = sorted(ours ^ theirs)
    for first, *others in map(keys, changed):
        for site in others:
            leader[find(site)] = find(first)
    parts: defaultdict[int, _Part] = defaultdict(_Part)
    for route in changed:
        part = parts[find(keys(route)[0])]
        (part.ours if route in ours else part.theirs).append(route)
    return list(parts.values())
