"""The customers that no kind of vehicle can serve on some day, and what stops each kind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsslrp.model.diagnosis.reach import Reach
from bsslrp.model.diagnosis.roads import SLACK, Mask, Roads, within
from bsslrp.model.geometry import Sites
from bsslrp.model.instance import Day, Instance, Vehicle


@dataclass(frozen=True)
class Obstacle:
    """A limit that keeps one kind from a customer, and the least value of that limit that could do."""

    vehicle: Vehicle
    limit: str  # capacity, range, window, closing or max_duration
    needed: float


@dataclass(frozen=True)
class Unservable:
    """A customer, the coldest day on which no kind can serve it, and at least one obstacle for each kind."""

    site: int
    day: Day
    obstacles: list[Obstacle]
    cause: str | None = None  # elevation, power or max_power, if it could be served but for that key


def available_kinds(instance: Instance) -> list[Vehicle]:
    """The kinds whose number is not limited to 0, or all kinds if every one is.

    An empty fleet is then reported as too small, and not as a fault of every customer.
    """
    return [kind for kind in instance.vehicles if kind.max_count != 0] or list(instance.vehicles)


def unservable(roads: Roads, refills: Mask | None = None, *, own_trips: bool = False) -> list[Unservable]:
    """The customers that need a van and that no route could serve, with refills only at a mask's sites.

    With `own_trips`, those that cannot be served by a trip to them alone that always fills the battery.
    """
    instance = roads.instance
    kinds = available_kinds(instance)
    refills = instance.swaps if refills is None else refills
    # Days go from cold to warm, so a kind that got to a customer is tested again only if its times change.
    passes = np.zeros((len(kinds), instance.num_sites), dtype=np.bool_)
    found: dict[int, Unservable] = {}
    times = roads.easiest
    for orders in sorted(roads.days, key=lambda orders: orders.day.range_factor):
        passes[:, np.not_equal(times, orders.times).any(axis=0)] = False
        day, times = orders.day, orders.times
        is_new = ~np.isin(orders.sites, list(found))
        sites, loads = orders.sites[is_new], orders.loads[is_new]
        carries = np.array([loads <= kind.capacity + SLACK for kind in kinds])
        reaches = [Reach(roads, kind, day.range_factor, times, refills) for kind in kinds]
        for number, reach in enumerate(reaches):
            if len(tested := sites[carries[number] & ~(carries & passes[:, sites]).any(axis=0)]):
                passes[number, tested] = reach.serves_simply(tested)
        stopped: dict[int, list[Obstacle]] = {}
        for number, reach in enumerate(reaches):
            is_open = ~(carries & passes[:, sites]).any(axis=0)
            for at in np.flatnonzero(is_open & ~carries[number]):
                stopped.setdefault(int(sites[at]), []).append(Obstacle(kinds[number], "capacity", loads[at]))
            # With a single kind, all that is wrong with a customer is told at once.
            if len(tested := sites[is_open & (carries[number] | (len(kinds) == 1))]):
                passes[number, tested] = True
                for site, obstacle in out_of_reach(reach, tested, own_trips=own_trips):
                    passes[number, site] = False
                    stopped.setdefault(site, []).append(obstacle)
        for site in sites[~(carries & passes[:, sites]).any(axis=0)].tolist():
            found[site] = Unservable(site, day, stopped[site])
    return [found[site] for site in sorted(found)]


def out_of_reach(
    reach: Reach, customers: Sites, *, own_trips: bool = False
) -> Iterator[tuple[int, Obstacle]]:
    """The customers that a kind cannot get to and back from, each with the first limit in the way."""
    vehicle = reach.vehicle
    needs = reach.needs(customers, own_trips=own_trips)
    is_open = within(needs.stretch, reach.range)
    broken = [("range", needs.stretch, ~is_open)]
    for limit, needed, most in (
        ("window", needs.arrival, reach.times.latest[customers]),
        ("closing", needs.back, reach.closes),
        ("max_duration", needs.minutes, vehicle.max_duration),
    ):
        broken.append((limit, needed, is_open & (needed > most + SLACK)))
        is_open = is_open & ~broken[-1][2]
    for limit, needed, is_broken in broken:
        for at in np.flatnonzero(is_broken):
            yield int(customers[at]), Obstacle(vehicle, limit, float(needed[at]))
