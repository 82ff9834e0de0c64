"""A user's routes in the form that a search begins from. They may be partial, or made for other data."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bsslrp.errors import InputError
from bsslrp.formats.faults import listed, shown
from bsslrp.model.checker import check_stops, indexed_routes
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Route, StatedRoute

AnyRoute = StatedRoute | Route


def starting_routes(
    instance: Instance, routes: Sequence[AnyRoute], source: object
) -> tuple[list[IndexedRoute], str]:
    """The routes of a plan to start from, and a sentence on how well it fits the instance."""
    indexed = usable_routes(instance, routes)
    if not indexed:
        raise InputError(f"{source}: serves none of the customers of {instance.name}")
    verdict = check_stops(instance, routes)
    if verdict.plan is not None:  # it keeps its charges, so that it counts as a plan from the beginning
        whole = indexed_routes(instance, verdict.plan)
        indexed = [route for route in whole if any(site in instance.customers for site in route.sites)]
        return indexed, f"Starting from {source}, which costs {verdict.cost.total:.2f}"
    unknown = dict.fromkeys(stop for route in routes for stop in route.stops if stop not in instance.index)
    cause = f"the instance has no {listed(unknown)}" if unknown else verdict.faults[0]
    return indexed, f"Starting from {source}, which needs repair: {cause}"


def usable_routes(instance: Instance, routes: Sequence[AnyRoute]) -> list[IndexedRoute]:
    """The routes less the stops that the instance lacks, that repeat, or that have no order on their day.

    A day that no route names takes the routes of no known day, so that one day's plan can begin a week's.
    A route of no known kind gets the kind that suits it best. Charges are left to the search.
    """
    days = {day.id for day in instance.calendar}
    named: dict[str | None, list[AnyRoute]] = {}
    for route in routes:
        named.setdefault(route.day, []).append(route)
    undated = [route for route in routes if route.day not in days]
    indexed = []
    for index, day in enumerate(instance.calendar):
        sites, demands = instance.orders(index)
        unserved = dict(zip(sites.tolist(), demands.tolist(), strict=True))
        own = [route for route in routes if route.day is None] if len(days) == 1 and day.id else []
        in_use: Counter[int] = Counter()
        for route in [*named.get(day.id, ()), *own] or undated:
            stops = [instance.index[stop] for stop in route.stops if stop in instance.index]
            kept, loads = _usable_stops(instance, stops, unserved)
            if loads:
                kind = _kind(instance, route.vehicle, stops[0], sum(loads), in_use)
                in_use[kind] += 1
                indexed.append(IndexedRoute(kept, kind, index))
    return indexed


def _usable_stops(
    instance: Instance, stops: Sequence[int], unserved: dict[int, float]
) -> tuple[list[int], list[float]]:
    """The stops between the depots, and the demands that they take out of `unserved`."""
    kept, loads = [], []
    for place, site in enumerate(stops):
        if site in unserved:
            kept.append(site)
            loads.append(unserved.pop(site))
        elif instance.swaps[site] and (site not in instance.depots or 0 < place < len(stops) - 1):
            kept.append(site)
    return kept, loads


def _kind(instance: Instance, name: str | None, first: int, load: float, in_use: Counter[int]) -> int:
    def misfit(kind: int) -> tuple[bool, ...]:
        vehicle = instance.vehicles[kind]
        is_used_up = vehicle.max_count is not None and in_use[kind] >= vehicle.max_count
        return vehicle.id != name, is_used_up, vehicle.depot != first, load > vehicle.capacity

    return min(range(len(instance.vehicles)), key=misfit)


def given_routes(values: object, source: str) -> list[AnyRoute]:
    """Routes as a program gives them: a plan's own, lists of ids, or dicts with the keys of a plan file."""
    if not _is_list(values):
        raise InputError(f"{source}: expected a list of routes, not {shown(values)}")
    assert isinstance(values, Iterable)
    return [_given_route(value, f"{source}, route {number}") for number, value in enumerate(values, 1)]


def _given_route(value: Any, place: str) -> AnyRoute:
    if isinstance(value, AnyRoute):
        return value
    keys = value if isinstance(value, Mapping) else {"stops": value}
    if not _is_list(keys.get("stops")):
        raise InputError(f"{place}: expected a list of ids, or a dict with `stops`, not {shown(value)}")
    if unknown := keys.keys() - Route.__dataclass_fields__:
        raise InputError(f"{place}: unknown key {listed(unknown)}; expected stops, vehicle, day or charge")
    vehicle, day = (None if keys.get(key) is None else _id(keys[key], place) for key in ("vehicle", "day"))
    return StatedRoute([_id(stop, place) for stop in keys["stops"]], vehicle, day, _charge(keys, place))


def _charge(keys: Mapping[str, Any], place: str) -> list[float | None] | None:
    if keys.get("charge") is None:
        return None
    try:
        return [None if amount is None else float(amount) for amount in keys["charge"]]
    except (TypeError, ValueError):
        raise InputError(f"{place}: charge must list a number or None for each stop") from None


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _id(value: object, place: str) -> str:
    """Whole numbers stand for their digits, as in a site table."""
    if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__index__")):
        raise InputError(f"{place}: expected an id, not {shown(value)}")
    return str(value)
