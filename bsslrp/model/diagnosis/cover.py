"""A lower bound on what the stations that reach every customer cost, and a set that does so.

This is Wong's dual ascent (1984). A customer who is out of reach of the stations taken so far needs one of
the stations just beyond its own surroundings. The bound rises by the least price among those, all of them
become that much cheaper, and a station whose price falls to 0 is taken. Only the range counts here.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bsslrp.model.diagnosis.hills import Slope, slope_of
from bsslrp.model.diagnosis.obstacles import available_kinds
from bsslrp.model.diagnosis.roads import SLACK, Mask, Roads, within
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import Floats

Lengths = Callable[[Sites, Sites], Floats]

MAX_HUBS = 2000
MAX_CELLS = 6_000_000  # of customers or hubs, by hubs and slopes


@dataclass(frozen=True)
class _Traveller:
    """A kind of vehicle on a day, reduced to its depot, its range and what hills take of that."""

    home: int  # among the hubs
    range: float
    slope: Slope


class _Tables:
    """What the legs take out of the battery on one slope."""

    def __init__(self, roads: Roads, hubs: Sites, lengths: Lengths, slope: Slope) -> None:
        def drain(origins: Sites, targets: Sites) -> Floats:
            return slope.drain(roads.instance, lengths(origins, targets), origins, targets)

        self.hops = drain(hubs[:, None], hubs)
        self.hops_back = np.ascontiguousarray(self.hops.T)
        # By customer and hub: the least range with which the hub can be the last one before the customer.
        rows, is_symmetric = [], roads.instance.is_metric and not slope.up
        for block in in_blocks(roads.required, len(hubs)):
            there = drain(hubs, block)
            rows.append(there + (there if is_symmetric else drain(block, hubs).min(axis=1, keepdims=True)))
        self.near = np.concatenate(rows)


class _Growth:
    """The hubs that can be reached from some first ones, by way of open hubs. It grows as more are opened."""

    def __init__(self, hops: Floats, reach: float, first: Mask) -> None:
        self._hops, self._reach = hops, reach
        self.touched = first.copy()
        self.passed = np.zeros_like(first)

    def grow(self, is_open: Mask) -> None:
        while (fresh := self.touched & is_open & ~self.passed).any():
            self.passed |= fresh
            self.touched |= within(self._hops[fresh].min(axis=0), self._reach)


class Cover:
    """The covering problem: the hubs, and for each customer the order that is hardest to reach.

    A hub is a place that gives a full battery. `lengths` measures the legs between sites.
    """

    def __init__(self, roads: Roads, lengths: Lengths) -> None:
        instance = self._instance = roads.instance
        self.hubs = np.r_[instance.depots, instance.stations].astype(np.int64)
        self._size = len(roads.required)
        factors, demands = np.full(instance.num_sites, np.inf), np.zeros(instance.num_sites)
        for orders in roads.days:
            day, sites, loads = orders.day, orders.sites, orders.loads
            is_colder, is_as_cold = day.range_factor < factors[sites], day.range_factor == factors[sites]
            harder = is_colder | (is_as_cold & (loads > demands[sites]))
            factors[sites[harder]], demands[sites[harder]] = day.range_factor, loads[harder]
        factors, demands = factors[roads.required], demands[roads.required]
        self._serves: dict[_Traveller, Mask] = {}
        for kind in available_kinds(instance):
            for factor in np.unique(factors).tolist():
                reach = kind.usable_range * factor + SLACK * max(factor - 1, 0)
                traveller = _Traveller(kind.depot, reach, slope_of(instance, kind, factor))
                carried = (factors == factor) & (demands <= kind.capacity + SLACK)
                self._serves[traveller] = self._serves.get(traveller, carried) | carried
        slopes = {traveller.slope for traveller in self._serves}
        self._tables = {slope: _Tables(roads, self.hubs, lengths, slope) for slope in slopes}

    def ascend(self, prices: Floats) -> tuple[float, Mask]:
        """The bound under these prices by site, and the sites taken. The bound is inf if no set will do."""
        left = np.where(self._instance.swaps[self.hubs], prices[self.hubs], np.inf)
        outward = {traveller: self._from_home(traveller) for traveller in self._serves}
        is_pending = ~self._reached(outward, left <= 0)
        # Customers with few hubs around them force a choice, so they raise the bound most.
        weakest = min(self._serves, key=lambda item: item.range)
        choices = np.count_nonzero(within(self._tables[weakest.slope].near, weakest.range), axis=1)
        bound = 0.0
        while is_pending.any():
            row = int(np.where(is_pending, choices, np.inf).argmin())
            inward = {
                item: self._from_customer(item, row) for item, serves in self._serves.items() if serves[row]
            }
            while (cut := self._cut(inward, left <= 0)) is not None:
                if math.isinf(step := left[cut].min(initial=np.inf)):
                    return math.inf, self._instance.swaps
                bound += step
                left[cut] -= step
            is_pending &= ~self._reached(outward, left <= 0, is_pending)
            is_pending[row] = False
        return bound, self._as_sites(left <= 0)

    def pruned(self, taken: Mask, prices: Floats) -> Mask:
        """The sites less those that the range can do without, dearest first."""
        is_open = taken[self.hubs]
        for hub in np.argsort(-prices[self.hubs], kind="stable"):
            if is_open[hub] and prices[self.hubs[hub]] > 0:
                is_open[hub] = False
                outward = {traveller: self._from_home(traveller) for traveller in self._serves}
                is_open[hub] = not self._reached(outward, is_open).all()
        return self._as_sites(is_open)

    def _as_sites(self, is_open: Mask) -> Mask:
        return np.isin(np.arange(self._instance.num_sites), self.hubs[is_open])

    def _from_home(self, traveller: _Traveller) -> _Growth:
        hops = self._tables[traveller.slope].hops
        growth = _Growth(hops, traveller.range, within(hops[traveller.home], traveller.range))
        growth.passed[traveller.home] = True
        return growth

    def _from_customer(self, traveller: _Traveller, row: int) -> _Growth:
        tables = self._tables[traveller.slope]
        return _Growth(tables.hops_back, traveller.range, within(tables.near[row], traveller.range))

    def _reached(self, outward: dict[_Traveller, _Growth], is_open: Mask, among: Mask | None = None) -> Mask:
        reached = np.zeros(self._size, dtype=np.bool_)
        for traveller, growth in outward.items():
            asked = self._serves[traveller] & ~reached
            if len(rows := np.flatnonzero(asked if among is None else asked & among)):
                growth.grow(is_open)
                near = self._tables[traveller.slope].near
                nearest = near[np.ix_(rows, np.flatnonzero(growth.passed))].min(axis=1)
                reached[rows] = within(nearest, traveller.range)
        return reached

    def _cut(self, inward: dict[_Traveller, _Growth], is_open: Mask) -> Mask | None:
        """The closed hubs of which the customer needs one, or None if some kind now gets there."""
        cut = np.zeros(len(self.hubs), dtype=np.bool_)
        for traveller, growth in inward.items():
            growth.grow(is_open)
            if growth.touched[traveller.home]:
                return None
            cut |= growth.touched & ~is_open
        return cut
