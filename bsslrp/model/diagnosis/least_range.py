"""The least range that would bring customers within reach, for the advice that ends a refusal."""

import numpy as np

from bsslrp.model.diagnosis.hills import Slope
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import Floats, Instance


def least_ranges(instance: Instance, depot: int, slope: Slope, customers: Sites) -> Floats:
    """The least distance on a battery that gives each customer a trip of its own; inf without roads."""
    refills = np.flatnonzero(instance.swaps)
    hubs = np.r_[depot, refills[refills != depot]]
    is_symmetric = instance.distance_matrix is None and instance.duration_matrix is None and not slope.up
    out = _linking_range(instance, slope, hubs, back=False)
    linking = out, out if is_symmetric else _linking_range(instance, slope, hubs, back=True)
    ranges = np.union1d(*linking)
    orders = [needs.argsort() for needs in linking]
    linked = [np.searchsorted(np.sort(needs), ranges, side="right") - 1 for needs in linking]
    least = []
    for block in in_blocks(customers, 2 * len(hubs)):
        # For each range at which another hub is linked: the way from, and to, the nearest linked hub.
        there = home = np.minimum.accumulate(slope.legs(instance, hubs[orders[0]], block), axis=1)
        if not is_symmetric:
            home = np.minimum.accumulate(slope.legs(instance, block, hubs[orders[1]]), axis=1)
        least.append(np.maximum(ranges, there[:, linked[0]] + home[:, linked[1]]).min(axis=1))
    return np.concatenate(least)


def _linking_range(instance: Instance, slope: Slope, hubs: Sites, *, back: bool) -> Floats:
    """The least range with which hops from the first hub reach each hub, or lead back, by Prim's method."""
    needs = np.full(len(hubs), np.inf)
    needs[0] = 0
    waiting = np.arange(len(hubs))
    while len(waiting) > 1:
        at = needs[waiting].argmin()
        hub, waiting = waiting[at], np.delete(waiting, at)
        ends = (hubs[waiting], hubs[hub]) if back else (hubs[hub], hubs[waiting])
        needs[waiting] = np.minimum(needs[waiting], np.maximum(needs[hub], slope.legs(instance, *ends)))
    return needs
