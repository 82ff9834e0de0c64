"""A user's routes in the form that a search begins from. They may be partial, or made for other data."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

from bsslrp.errors import InputError
from bsslrp.formats.faults import listed, shown
from bsslrp.model.checker import check_stops, indexed_routes
from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute, Route, StatedRoute

AnyRoute = StatedRoute | Route


class _Trip(NamedTuple):
    sites: list[int]
    load: float


def starting_routes(
    instance: Instance, routes: Sequence[AnyRoute], source: object
) -> tuple[list[IndexedRoute], str]:
    """The routes of a plan to start from, and a sentence on how well it fits the instance."""
    verdict = check_stops(instance, routes)
    if verdict.plan is not None:  # it keeps its charges, so that it counts as a plan from the beginning
        whole = indexed_routes(instance, verdict.plan)
        indexed = [route for route in whole if any(site in instance.customers for site in route.sites)]
        return indexed, f"Starting from {source}, which costs {verdict.cost.total:.2f}"
    if not (indexed := usable_routes(instance, routes)):
        raise InputError(f"{source}: serves none of the customers of {instance.name}")
    unknown = dict.fromkeys(stop for route in routes for stop in route.stops if stop not in instance.index)
    cause = f"the instance has no {listed(unknown)}" if unknown else verdict.faults[0]
    return indexed, f"Starting from {source}, which needs repair: {cause}"


def usable_routes(instance: Instance, routes: Sequence[AnyRoute]) -> list[IndexedRoute]:
    """The routes less the stops that the instance lacks, that repeat, or that have no order on their day.

    A day that no route names takes the routes of no known day, so that one day's plan can begin a week's.
    A route of no known kind gets the kind that suits it best, and the trips that are too many for a vehicle
    go to further ones. Charges are left to the search.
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
            trips = list(_usable_trips(instance, route, unserved))
            while trips:
                kind = _kind(instance, route, trips, in_use)
                in_use[kind] += 1
                most = instance.vehicles[kind].max_trips or len(trips)
                stops = [site for trip in trips[:most] for site in (RELOAD, *trip.sites)]
                indexed.append(IndexedRoute(stops[1:], kind, index))
                del trips[:most]
    return indexed


def _usable_trips(instance: Instance, route: AnyRoute, unserved: dict[int, float]) -> Iterator[_Trip]:
    """The trips that still serve somebody. Their orders are taken out of `unserved`."""
    sites = [instance.index.get(stop) for stop in route.stops]
    reloads = [
        at for at, site in enumerate(sites) if at in route.reloads and site in (None, *instance.depots)
    ]
    for start, end in pairwise([0, *reloads, len(sites)]):
        stops = [site for site in sites[start : end + 1] if site is not None]
        kept, loads = _usable_stops(instance, stops, unserved)
        if loads:
            yield _Trip(kept, sum(loads))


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


def _kind(instance: Instance, route: AnyRoute, trips: Sequence[_Trip], in_use: Counter[int]) -> int:
    first = next(instance.index[stop] for stop in route.stops if stop in instance.index)
    load = max(trip.load for trip in trips)

    def misfit(kind: int) -> tuple[bool, ...]:
        vehicle = instance.vehicles[kind]
        is_used_up = vehicle.max_count is not None and in_use[kind] >= vehicle.max_count
        is_short = vehicle.max_trips is not None and len(trips) > vehicle.max_trips
        return (
            vehicle.id != route.vehicle,
            is_used_up,
            vehicle.depot != first,
            load > vehicle.capacity,
            is_short,
        )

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
        known = "stops, vehicle, day, charge or reloads"
        raise InputError(f"{place}: unknown key {listed(unknown)}; expected {known}")
    vehicle, day = (None if keys.get(key) is None else _id(keys[key], place) for key in ("vehicle", "day"))
    stops = [_id(stop, place) for stop in keys["stops"]]
    return StatedRoute(stops, vehicle, day, _charge(keys, place), reloads=_reloads(keys, place))


def _reloads(keys: Mapping[str, Any], place: str) -> list[int]:
    given = () if keys.get("reloads") is None else keys["reloads"]
    positions: list[Any] = list(given) if _is_list(given) else [None]
    if not all(isinstance(at, Integral) and not isinstance(at, bool) for at in positions):
        raise InputError(f"{place}: reloads must list positions in stops, counted from 0, not {shown(given)}")
    return [int(at) for at in positions]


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
