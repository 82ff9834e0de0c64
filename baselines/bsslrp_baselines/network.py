"""Distances between groups of sites, and the links that lead from one customer to the next."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bsslrp.model.geometry import block_rows
from bsslrp.model.instance import TOLERANCE, Day, Floats, Instance, Vehicle
from bsslrp_baselines.progress import Clock, GaveUpError

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

MAX_SITES = 3_000  # for work on a full matrix


class Link(NamedTuple):
    """A way between two consecutive customers, or a customer and the depot: direct, or through swaps."""

    length: float
    minutes: float  # travel and swaps
    head: float  # range taken from the battery that the vehicle leaves with
    tail: float  # range taken from the battery that it arrives with
    swaps: tuple[int, ...]
    rate: float = 0.0  # further minutes, at the first swap, for each unit of range used before the link
    fees: float = 0.0


def swap_sites(instance: Instance) -> Ints:
    """The sites where a vehicle could swap."""
    return np.flatnonzero(instance.swaps)


def reach(instance: Instance) -> float:
    """The longest stretch that the checker accepts. It is finite, so that a missing road exceeds it."""
    fall = float(np.ptp(instance.elevation)) if instance.has_heights else 0.0
    return min(max(kind.usable_range + fall * kind.descent for kind in instance.vehicles) + TOLERANCE, 1e300)


def drains(instance: Instance, kind: int) -> Callable[[ArrayLike, ArrayLike], Floats]:
    """What legs take out of a kind's battery, on an instance without days."""
    return partial(instance.range_used, vehicle=instance.vehicles[kind], day=Day())


def fewest_vehicles(instance: Instance, kind: int = 0) -> int:
    """As many vehicles of one kind as the total load needs, at one trip each."""
    capacity = instance.vehicles[kind].capacity + TOLERANCE
    return max(1, math.ceil(max(instance.demand.sum(), instance.pickup.sum()) / capacity - 1e-9))


def is_available(instance: Instance, vehicle: Vehicle) -> bool:
    """Whether there is any vehicle of a kind, and its shift meets its depot's hours."""
    opens, closes = instance.hours(vehicle)
    return vehicle.max_count != 0 and opens <= closes


def refill_minutes(instance: Instance, kind: int) -> Floats:
    """By site, the fixed minutes of a swap or a charge."""
    return np.where(np.isnan(instance.swap_time), instance.vehicles[kind].swap_time, instance.swap_time)


def has_chargers(instance: Instance) -> bool:
    return bool(instance.is_charger[instance.swaps].any())


def has_hours(instance: Instance) -> bool:
    """Whether the time of day matters, on an instance without days."""
    return not {"windows", "site.release", "vehicle.earliest", "vehicle.latest"}.isdisjoint(instance.rules)


def is_timed(instance: Instance) -> bool:
    """Whether minutes can decide if a route is allowed."""
    return has_hours(instance) or any(math.isfinite(kind.max_duration) for kind in instance.vehicles)


def counts_minutes(instance: Instance, kind: int) -> bool:
    """Whether minutes can decide if a route of this kind is allowed, or what it costs."""
    return is_timed(instance) or instance.vehicles[kind].cost_per_hour > 0


def table(
    measure: Callable[[ArrayLike, ArrayLike], Floats], origins: ArrayLike, targets: ArrayLike, clock: Clock
) -> Floats:
    """A row per origin, computed in blocks to spare memory and to watch the clock."""
    rows, columns = np.asarray(origins, dtype=np.int64), np.asarray(targets, dtype=np.int64)
    result = np.empty((len(rows), len(columns)))
    step = block_rows(len(columns))
    for first in range(0, len(rows), step):
        clock.check()
        result[first : first + step] = measure(rows[first : first + step, None], columns)
    return result


def linked(hops: Bools, built: Bools, sources: Bools | None = None) -> Bools:
    """The built sites that can be reached from `sources`, or from the depot, with a swap at each."""
    found = frontier = np.arange(len(built)) == 0 if sources is None else sources
    while frontier.any():
        frontier = hops[frontier].any(axis=0) & built & ~found
        found = found | frontier
    return found


def shortest_through(instance: Instance, stops: ArrayLike, clock: Clock) -> Floats:
    """Shortest paths between all sites by legs within range, passing only `stops` (Floyd and Warshall)."""
    if instance.num_sites > MAX_SITES:
        raise GaveUpError(f"shortest paths between all sites are worked out for at most {MAX_SITES:,} sites")
    sites = np.arange(instance.num_sites)
    lengths = table(instance.distances, sites, sites, clock)
    lengths[lengths > reach(instance)] = np.inf
    for stop in np.asarray(stops):
        clock.check()
        np.minimum(lengths, lengths[:, stop, None] + lengths[stop], out=lengths)
    return lengths


def shortest_links(instance: Instance, clock: Clock) -> Floats:
    """A lower bound on the length of any link between two depots or customers, or inf if there is none."""
    served = np.arange(instance.stations.start)
    if instance.is_metric:
        return table(instance.distances, served, served, clock)
    return shortest_through(instance, swap_sites(instance), clock)[np.ix_(served, served)]
