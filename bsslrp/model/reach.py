"""What it takes to serve one customer: the battery and the minutes, there and back.

A hub is a place that gives a full battery: the depot at the start, or a station. Passing the depot
mid-route never beats starting there, so it does not matter here whether the depot has a station.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.geometry import Sites, block_rows, in_blocks
from bsslrp.model.instance import TOLERANCE, Floats, Instance

Legs = Callable[[Sites, Sites], tuple[Floats, Floats]]  # origins, targets -> lengths, minutes

SLACK = 1.001 * TOLERANCE  # sums taken in another order than the checker's must not cost a customer
_MAX_CLOSURE_SITES = 600  # shortest paths between all pairs take cubic time


def served_simply(instance: Instance) -> NDArray[np.bool_]:
    """A quick test by site: true where a trip out from one hub and back to it keeps range and duration."""
    vehicle, hubs = instance.vehicle, _hubs(instance)
    out, back = _both_ways(instance, partial(_legs, instance))
    around = np.add(*_each_way(instance, partial(_hub_minutes, instance)))
    usable = np.flatnonzero(np.isfinite(around))
    served = np.zeros(instance.num_sites, dtype=np.bool_)
    pending = np.array(instance.customers)
    while len(pending) and len(usable):
        batch, usable = np.split(usable, [block_rows(len(pending))])
        there, home = out(hubs[batch, None], pending), back(hubs[batch, None], pending)
        length = there[0] + home[0]
        minutes = around[batch, None] + there[1] + home[1] + instance.service_time[pending]
        fits = _within(length, vehicle.range) & _within(minutes, vehicle.max_duration)
        served[pending] = fits.any(axis=0)
        pending = pending[~served[pending]]
    return served


def least_stretch(instance: Instance, customers: Sites) -> Floats:
    """A lower bound on the distance between the full batteries before and after each customer."""
    if instance.is_metric:
        legs = partial(_legs, instance)
        hubs = _hubs(instance)[np.isfinite(_hub_minutes(instance, legs))]
        blocks = in_blocks(customers, len(hubs))
        return np.concatenate([2 * instance.distances(hubs, block).min(axis=1) for block in blocks])
    there, home = _each_way(instance, partial(_battery_used, instance))
    return there[customers] + home[customers]


def least_minutes(instance: Instance, customers: Sites) -> Floats:
    """A lower bound on the minutes of any route that serves each customer."""
    if instance.is_metric:
        minutes = _quickest_trips(instance, partial(_legs, instance), customers)
    elif instance.num_sites <= _MAX_CLOSURE_SITES:
        minutes = _quickest_trips(instance, _shortcuts(instance), customers)
    else:
        there, home = _each_way(instance, partial(_earliest_arrival, instance))
        minutes = (there + home)[customers]
    return minutes + instance.service_time[customers]


def least_range(instance: Instance, customers: Sites) -> float:
    """The least range that gives each of these customers a trip of its own; inf if roads are missing."""
    hubs = _hubs(instance)
    linking = _each_way(instance, partial(_linking_range, instance))
    ranges = np.union1d(*linking)
    orders = [needs.argsort() for needs in linking]
    linked = [np.searchsorted(np.sort(needs), ranges, side="right") - 1 for needs in linking]
    least = 0.0
    for block in in_blocks(customers, 2 * len(hubs)):
        # For each range at which another hub is linked: the way from, and to, the nearest linked hub.
        there = home = np.minimum.accumulate(instance.distances(hubs[orders[0]], block), axis=1)
        if linking[0] is not linking[1]:
            home = np.minimum.accumulate(instance.distances(block, hubs[orders[1]]), axis=1)
        least = max(least, np.maximum(ranges, there[:, linked[0]] + home[:, linked[1]]).min(axis=1).max())
    return float(least)


def _within(values: Floats, limit: float) -> NDArray[np.bool_]:
    return np.isfinite(values) & (values <= limit + SLACK)


def _hubs(instance: Instance) -> Sites:
    return np.array([0, *instance.stations])


def _legs(instance: Instance, origins: Sites, targets: Sites) -> tuple[Floats, Floats]:
    lengths, speed = instance.distances(origins, targets), instance.vehicle.speed
    if instance.duration_matrix is not None:
        return lengths, np.where(np.isinf(lengths), np.inf, instance.duration_matrix[origins, targets])
    return lengths, np.zeros_like(lengths) if speed is None else lengths * (60 / speed)


def _both_ways(instance: Instance, legs: Legs) -> tuple[Legs, Legs]:
    """The roads as driven from the depot, and reversed, to search back from it."""
    is_symmetric = instance.distance_matrix is None and instance.duration_matrix is None
    return legs, legs if is_symmetric else lambda origins, targets: legs(targets, origins)


def _each_way(instance: Instance, search: Callable[[Legs], Floats]) -> tuple[Floats, Floats]:
    """The result of a search from the depot, and of one back to it."""
    out, back = _both_ways(instance, partial(_legs, instance))
    there = search(out)
    return there, there if back is out else search(back)


def _linking_range(instance: Instance, legs: Legs) -> Floats:
    """The least range with which hops from the depot reach each hub, by Prim's method."""
    hubs = _hubs(instance)
    needs = np.full(len(hubs), np.inf)
    needs[0] = 0
    waiting = np.arange(len(hubs))
    while len(waiting) > 1:
        at = needs[waiting].argmin()
        hub, waiting = waiting[at], np.delete(waiting, at)
        needs[waiting] = np.minimum(needs[waiting], np.maximum(needs[hub], legs(hubs[hub], hubs[waiting])[0]))
    return needs


def _hub_minutes(instance: Instance, legs: Legs, *, least: bool = False) -> Floats:
    """Minutes from the depot to a full battery at each hub by hops within range; inf if there is no way.

    With `least` this is Dijkstra's method. Otherwise the first way found stands, which is far quicker.
    """
    hubs = _hubs(instance)
    minutes = np.full(len(hubs), np.inf)
    minutes[0] = 0
    waiting = np.ones(len(hubs), dtype=np.bool_)
    while True:
        queue = np.where(waiting, minutes, np.inf)
        targets = np.flatnonzero(waiting if least else np.isinf(minutes))
        batch = np.array([queue.argmin()]) if least else queue.argsort()[: block_rows(len(targets))]
        batch = batch[np.isfinite(queue[batch])]
        if not len(batch) or not len(targets):
            return minutes
        waiting[batch] = False
        lengths, travel = legs(hubs[batch, None], hubs[targets])
        arrivals = np.where(
            _within(lengths, instance.vehicle.range), minutes[batch, None] + travel, np.inf
        ).min(axis=0)
        minutes[targets] = np.minimum(minutes[targets], arrivals + instance.vehicle.swap_time)


def _quickest_trips(instance: Instance, legs: Legs, customers: Sites) -> Floats:
    """The least driving and swapping minutes over all pairs of a hub before and a hub after a customer."""
    hubs, reach = _hubs(instance), instance.vehicle.range
    out, back = _both_ways(instance, legs)
    to_hub = _hub_minutes(instance, out, least=True)
    from_hub = to_hub if back is out else _hub_minutes(instance, back, least=True)
    result = np.full(len(customers), np.inf)
    for number, customer in enumerate(customers):
        length_in, minutes_in = out(hubs, customer)
        length_out, minutes_out = (length_in, minutes_in) if back is out else back(hubs, customer)
        before, after = (np.flatnonzero(_within(length, reach)) for length in (length_in, length_out))
        after = after[length_out[after].argsort()]
        # Entry k is the quickest way home through one of the k nearest hubs.
        home = np.minimum.accumulate(np.r_[np.inf, minutes_out[after] + from_hub[after]])
        choices = np.searchsorted(length_out[after], reach + SLACK - length_in[before], side="right")
        result[number] = (to_hub[before] + minutes_in[before] + home[choices]).min(initial=np.inf)
    return result


def _shortcuts(instance: Instance) -> Legs:
    """Legs that may pass customers on the way. Length and minutes are each the least possible."""
    sites = np.arange(instance.num_sites)
    lengths, minutes = _legs(instance, sites[:, None], sites)
    for via in instance.customers:
        np.minimum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
        np.minimum(minutes, minutes[:, via, None] + instance.service_time[via] + minutes[via], out=minutes)
    return lambda origins, targets: (lengths[origins, targets], minutes[origins, targets])


def _battery_used(instance: Instance, legs: Legs) -> Floats:
    """The least distance since a full battery with which each site is reached, by way of any sites."""
    is_station = np.arange(instance.num_sites) > instance.num_customers

    def on_leaving(used: Floats) -> Floats:
        return np.where(_within(used, instance.vehicle.range), np.where(is_station, 0, used), np.inf)

    return _spread(instance, lambda origins, targets: legs(origins, targets)[0], on_leaving)


def _earliest_arrival(instance: Instance, legs: Legs) -> Floats:
    """The least minutes to each site by way of any sites, if the battery never ran out."""
    stay = np.where(np.arange(instance.num_sites) > instance.num_customers, instance.vehicle.swap_time, 0)
    stay = stay + instance.service_time
    return _spread(instance, lambda origins, targets: legs(origins, targets)[1], lambda clock: clock + stay)


def _spread(
    instance: Instance, weigh: Callable[[Sites, Sites], Floats], on_leaving: Callable[[Floats], Floats]
) -> Floats:
    """Shortest paths from the depot by correcting labels, where a site may change the label that passes."""
    sites = np.arange(instance.num_sites)
    arriving, leaving = np.full(len(sites), np.inf), np.full(len(sites), np.inf)
    arriving[0] = 0
    while len(improved := np.flatnonzero((labels := on_leaving(arriving)) < leaving)):
        leaving = labels
        for block in in_blocks(improved, len(sites)):
            arriving = np.minimum(arriving, (leaving[block] + weigh(block, sites)).min(axis=0))
    return arriving
