"""What follows from a route's sites, in which RELOAD separates the trips."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD

Sites = tuple[int, ...]


def trips_of(sites: Iterable[int]) -> list[Sites]:
    """The trips that have any stop."""
    return [tuple(run) for is_reload, run in groupby(sites, lambda site: site == RELOAD) if not is_reload]


def chained(trips: Iterable[Sequence[int]]) -> Sites:
    """One route that makes these trips in turn."""
    return tuple(site for trip in trips for site in (RELOAD, *trip))[1:]


def without_swaps(instance: Instance, sites: Iterable[int]) -> Sites:
    """The customers of a route, and the reloads between them."""
    return chained(trips_of(site for site in sites if site == RELOAD or site in instance.customers))


def heaviest_load(instance: Instance, trip: Sites) -> float:
    """The most that is on board during a trip."""
    demand, pickup = instance.demand[list(trip)], instance.pickup[list(trip)]
    return float(demand.sum() + (pickup - demand).cumsum().max(initial=0))


def carriers_price(instance: Instance, sites: Iterable[int]) -> float:
    """What it costs to leave a route's customers to carriers; inf if a van must serve one of them."""
    return float(instance.carrier_cost[[site for site in sites if site in instance.customers]].sum())
