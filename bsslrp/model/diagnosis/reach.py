"""What it takes one kind of vehicle to serve one customer: the battery and the minutes, there and back.

A hub is a place that gives a full battery: the vehicle's own depot at the start, a station, or another depot
that has one. Passing the own depot on the way never beats starting there, so neither its station nor a
reload plays a part. Every length here includes its hills, as `hills.py` counts them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bsslrp.model.diagnosis.hills import slope_of
from bsslrp.model.diagnosis.orders import Times
from bsslrp.model.diagnosis.roads import SLACK, Legs, Mask, Roads, within
from bsslrp.model.geometry import Sites, block_rows, in_blocks
from bsslrp.model.instance import Floats, Vehicle

_MAX_RATES = 4  # chargers are grouped by their rate, and each group costs a pass


@dataclass(frozen=True)
class Needs:
    """Lower bounds for each customer. Each field assumes that the limits on the fields above it are kept."""

    stretch: Floats  # the distance between the full batteries before and after the customer
    arrival: Floats  # minutes since midnight
    back: Floats  # the minute of coming home
    minutes: Floats  # from leaving to coming home


class Reach:
    """One kind of vehicle under one day's range factor and times, which may refill at the sites of a mask."""

    def __init__(self, roads: Roads, vehicle: Vehicle, factor: float, times: Times, refills: Mask) -> None:
        instance = roads.instance
        self.roads, self.instance, self.vehicle, self.times = roads, instance, vehicle, times
        # The checker's tolerance is on the battery, so it stretches with a factor above 1.
        self.range = vehicle.usable_range * factor + SLACK * max(factor - 1, 0)
        self.hubs = np.r_[vehicle.depot, np.flatnonzero(refills & (roads.sites != vehicle.depot))]
        self._stays = np.where(np.isnan(instance.swap_time), vehicle.swap_time, instance.swap_time)[self.hubs]
        self._rates = instance.charge_times(vehicle)[self.hubs] / factor  # minutes for each unit of distance
        self._stays[0] = self._rates[0] = 0
        opens, self.closes = instance.hours(vehicle)
        self._leaves = np.maximum(opens, times.release)  # by customer, the soonest that its trip can start
        self._slope = slope_of(instance, vehicle, factor)
        self._is_symmetric = roads.is_symmetric and not self._slope.up
        self._direct = roads.direct(vehicle, self._slope)
        self._is_timed = math.isfinite(min(vehicle.max_duration, self.closes, times.latest.min()))

    def serves_simply(self, customers: Sites) -> Mask:
        """A quick test: true where a trip out from one hub and back to it keeps the range and all times."""
        times, (to_hub, from_hub) = self.times, self._some_hub_minutes
        usable = np.flatnonzero(np.isfinite(to_hub + from_hub))
        served = np.zeros(len(customers), dtype=np.bool_)
        first = 1  # The first batch is the depot alone, since it often serves most customers.
        while len(pending := np.flatnonzero(~served)) and len(usable):
            batch, usable = np.split(usable, [min(first, block_rows(len(pending)))])
            first *= 8
            hubs, sites, at = self.hubs[batch, None], customers[pending], batch[:, None]
            there = self._direct(hubs, sites)
            home = there if self._is_symmetric else self._direct(sites, hubs)
            length = there[0] + home[0]
            fits = within(length, self.range)
            if self._is_timed:
                before = to_hub[at] + there[1]
                after = home[1] + self._stays[at] + self._rates[at] * np.where(fits, length, 0) + from_hub[at]
                after += times.service_time[sites]
                begin = np.maximum(self._leaves[sites] + before, times.earliest[sites])
                fits &= within(begin, times.latest[sites]) & within(begin + after, self.closes)
                fits &= within(before + after, self.vehicle.max_duration)
            served[pending] = fits.any(axis=0)
        return served

    def needs(self, customers: Sites, *, own_trips: bool = False) -> Needs:
        """What any route to each customer needs at least.

        With `own_trips`, exactly what a trip to it alone needs when it fills the battery at each stop.
        """
        if own_trips or self.instance.is_metric:
            return self._over_hubs(self._direct, customers, own_trips)
        there, home = (self._battery_used(back) for back in (False, True))
        stretch = there[customers] + home[customers]
        if not self._is_timed or not within(stretch, self.range).any():
            return Needs(stretch, *np.zeros((3, len(customers))))
        if self.roads.has_shortcuts:
            timed = self._over_hubs(self.roads.shortcuts(self.vehicle, self._slope), customers, False)
            return Needs(stretch, timed.arrival, timed.back, timed.minutes)
        before, after = (self._least_minutes(back)[customers, None] for back in (False, True))
        return Needs(stretch, *self._timetable(customers[:, None], before, after, before + after))

    @cached_property
    def _some_hub_minutes(self) -> tuple[Floats, Floats]:
        return self._hub_minutes(self._direct, self._rates, least=False)

    def _hub_minutes(self, legs: Legs, rates: Floats, *, least: bool) -> tuple[Floats, Floats]:
        """The minutes from the depot to a full battery at each hub, and from there home; else inf."""
        there = self._hops(legs, rates, least=least, back=False)
        if self._is_symmetric and not rates.any():
            return there, there - self._stays
        return there, self._hops(legs, rates, least=least, back=True)

    def _hops(self, legs: Legs, rates: Floats, *, least: bool, back: bool) -> Floats:
        """`least` finds the quickest hops. Otherwise the first way found stands, which is far cheaper."""
        hubs = self.hubs
        minutes = np.full(len(hubs), np.inf)
        minutes[0] = 0
        waiting = np.ones(len(hubs), dtype=np.bool_)
        while True:
            queue = np.where(waiting, minutes, np.inf)
            batch = queue.argsort()[: min(block_rows(len(hubs)), 32 if least else len(hubs))]
            batch = batch[np.isfinite(queue[batch]), None]
            if not len(batch):
                return minutes
            targets = np.flatnonzero(minutes > minutes[batch[0]] if least else np.isinf(minutes))
            if not len(targets):
                return minutes
            waiting[batch] = False
            origins, ends = (targets, batch) if back else (batch, targets)
            lengths, travel = legs(hubs[origins], hubs[ends])
            fits = within(lengths, self.range)
            hop = travel + self._stays[ends] + rates[ends] * np.where(fits, lengths, 0)
            arrivals = np.where(fits, minutes[batch] + hop, np.inf).min(axis=0)
            better = arrivals < minutes[targets]
            minutes[targets[better]], waiting[targets[better]] = arrivals[better], True

    def _over_hubs(self, legs: Legs, customers: Sites, own_trips: bool) -> Needs:
        """The best over all pairs of a hub before and a hub after each customer."""
        fills = own_trips or self.instance.charging == "full"
        rates = self._rates if fills else np.zeros(len(self.hubs))
        to_hub, from_hub = self._hub_minutes(legs, rates, least=self._is_timed)
        linked = np.isfinite(to_hub) | np.isfinite(from_hub)
        hubs, rates, to_hub = self.hubs[linked], rates[linked], to_hub[linked]
        onward = (self._stays + from_hub)[linked]
        results = []
        for block in in_blocks(customers, 4 * len(hubs)):
            length_in, minutes_in = legs(hubs, block)
            length_out, minutes_out = (length_in, minutes_in) if self._is_symmetric else legs(block, hubs)
            length_in = np.where(np.isfinite(to_hub), length_in, np.inf)
            length_out = np.where(np.isfinite(onward), length_out, np.inf)
            nearest = length_out.min(axis=1, keepdims=True)
            stretch = length_in.min(axis=1) + nearest[:, 0]
            if not self._is_timed:
                results.append((stretch, *np.zeros((3, len(block)))))
                continue
            before = np.where(within(length_in + nearest, self.range), to_hub + minutes_in, np.inf)
            after = self._ways_home(length_in, length_out, minutes_out + onward, rates, own_trips)
            whole = before + after
            if not fills and self.instance.is_metric:
                so_far, driven = legs(hubs[:1], hubs)[0] + length_in, to_hub + minutes_in
                prices = self._rates[linked]
                before = np.maximum(before, self._with_part_charges(driven, so_far + nearest, prices))
                around = self._with_part_charges(
                    driven + minutes_out[:, :1], so_far + length_out[:, :1], prices
                )
                if not self._is_symmetric:  # The best hub may come after the customer, which differs then.
                    rest = length_in[:, :1] + length_out + legs(hubs, hubs[:1])[0]
                    later = self._with_part_charges(minutes_in[:, :1] + minutes_out + onward, rest, prices)
                    around = np.minimum(around, later)
                whole = np.maximum(before + after, around)
            results.append((stretch, *self._timetable(block, before, after, whole)))
        return Needs(*map(np.concatenate, zip(*results, strict=True)))

    def _ways_home(
        self, length_in: Floats, length_out: Floats, onward: Floats, rates: Floats, exact: bool
    ) -> Floats:
        """By customer (row) and hub before it (column), the least minutes home by a hub within range."""
        levels = np.unique(rates)
        if len(levels) > _MAX_RATES and not exact:  # a rate that is rounded down still gives a lower bound
            levels = levels[np.linspace(0, len(levels), _MAX_RATES, endpoint=False).astype(int)]
        groups = np.searchsorted(levels, rates, side="right") - 1
        driven_in, driven_out = (np.where(np.isfinite(x), x, 0) for x in (length_in, length_out))
        # Each way to the customer leaves some range, and needs the best way onward that fits into it. Sorting
        # both by distance and taking a running minimum finds that for all of them at once.
        width = length_out.shape[1]
        order = np.hstack([length_out, self.range + SLACK - driven_in]).argsort(axis=1, kind="stable")
        best = np.full(length_in.shape, np.inf)
        for group, rate in enumerate(levels):
            costs = np.full(order.shape, np.inf)
            costs[:, :width] = np.where(
                (groups == group) & np.isfinite(length_out), onward + rates * driven_out, np.inf
            )
            np.put_along_axis(costs, order, np.minimum.accumulate(np.take_along_axis(costs, order, 1), 1), 1)
            best = np.minimum(best, costs[:, width:] + rate * driven_in)
        return best

    def _with_part_charges(self, minutes: Floats, distance: Floats, rates: Floats) -> Floats:
        """By customer (row), the least minutes of a way on which the first battery may not be enough.

        Some hub (column) has the best rate of those on the way. The way takes at least the `minutes` and the
        `distance` by that hub, and what the first battery does not cover is bought at no better rate.
        """
        bought = np.where(np.isfinite(distance), distance, 0) - self.range - SLACK
        total = minutes + rates * np.maximum(bought, 0)
        total[bought[:, 0] > 0, 0] = np.inf  # the depot stands for a way without any stop
        least: Floats = total.min(axis=1, keepdims=True)
        return least

    def _timetable(
        self, block: Sites, before: Floats, after: Floats, whole: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The least arrival, return and duration, from the minutes of the ways (columns) to each customer."""
        service, leaves = self.times.service_time[block], self._leaves[block]
        arrival = leaves + before
        back = np.maximum(leaves + whole, self.times.earliest[block] + after) + service
        back = np.where(within(arrival, self.times.latest[block]), back, np.inf)
        minutes = np.where(within(back, self.closes), whole + service, np.inf)
        return arrival.min(axis=1), back.min(axis=1), minutes.min(axis=1)

    @cached_property
    def _is_passable(self) -> Mask:
        return np.isin(self.roads.sites, np.r_[self.hubs, self.instance.customers])

    def _battery_used(self, back: bool) -> Floats:
        """The least distance since a full battery with which each site is reached, by way of any sites."""
        keeps_label = ~np.isin(self.roads.sites, self.hubs)

        def on_leaving(used: Floats) -> Floats:
            return np.where(
                within(used, self.range) & self._is_passable, np.where(keeps_label, used, 0), np.inf
            )

        return self.roads.spread(self.vehicle.depot, on_leaving, back=back, slope=self._slope)

    def _least_minutes(self, back: bool) -> Floats:
        """The least minutes to each site by way of any sites, if the battery never ran out."""
        stays = np.where(self._is_passable, self.times.service_time, np.inf)
        stays[self.hubs] = self._stays
        pace = 60 / (self.vehicle.speed or math.inf)
        return self.roads.spread(self.vehicle.depot, lambda clock: clock + stays, pace=pace, back=back)
