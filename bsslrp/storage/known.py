"""Plans that come from outside the search, such as a start or a saved best, in the form of elite plans."""

from dataclasses import dataclass

from bsslrp.model.checker import check_stops, indexed_routes, stated_route
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.search.strategy.elite import Elite, as_tour


@dataclass(frozen=True, eq=False)
class WithCharges(Elite):
    """A plan whose part charges the search would not find again. It can be saved, but is not for a pool."""

    given: tuple[IndexedRoute, ...] = ()

    def indexed_routes(self, instance: Instance) -> list[IndexedRoute]:
        return list(self.given)


def valid_plan(instance: Instance, routes: list[IndexedRoute]) -> Plan | None:
    """The plan of these routes, if they keep every rule."""
    return check_stops(instance, [stated_route(instance, route) for route in routes]).plan


def as_elite(instance: Instance, plan: Plan, rank: int, restart: int) -> Elite:
    """A checked plan, credited to this rank and restart."""
    routes = indexed_routes(instance, plan)
    stations = frozenset(instance.index[station] for station in plan.stations)
    fields = (plan.cost.total, as_tour(instance, routes), stations, rank, restart)
    if valid_plan(instance, Elite(*fields).indexed_routes(instance)) is None:
        return WithCharges(*fields, given=tuple(routes))
    return Elite(*fields)
