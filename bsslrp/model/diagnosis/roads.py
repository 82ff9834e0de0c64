"""An instance's roads, and lower bounds on the ways between sites where a detour may be a shortcut."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.diagnosis.hills import FLAT, Slope
from bsslrp.model.diagnosis.orders import easiest_times, required_orders
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import TOLERANCE, Floats, Instance, Vehicle

Legs = Callable[
    [Sites, Sites], tuple[Floats, Floats]
]  # origins, targets -> lengths with their hills, minutes
Mask = NDArray[np.bool_]

# It exceeds the checker's tolerance, so that summing in another order cannot rule out a feasible customer.
SLACK = 1.001 * TOLERANCE
MAX_CLOSURE_SITES = 600  # shortest paths between all pairs take cubic time
_MAX_TABLE_SITES = 2500  # all distances between this many sites take 50 MB


def within(values: Floats, limit: float | Floats) -> Mask:
    return np.isfinite(values) & (values <= limit + SLACK)


class Roads:
    """An instance's roads and orders. What is costly to work out is kept, since all tests share it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.sites = np.arange(instance.num_sites)
        self.is_symmetric = instance.distance_matrix is None and instance.duration_matrix is None
        self.has_shortcuts = instance.num_sites <= MAX_CLOSURE_SITES
        self.days = [required_orders(instance, day) for day in instance.calendar]
        self.required = np.unique(np.concatenate([orders.sites for orders in self.days]))
        self.easiest = easiest_times(self.days)
        self._least_minutes: dict[float | None, Floats] = {}

    def direct(self, vehicle: Vehicle, slope: Slope = FLAT) -> Legs:
        """The roads as they are."""
        table = self.instance.duration_matrix

        def legs(origins: Sites, targets: Sites) -> tuple[Floats, Floats]:
            lengths = self.instance.distances(origins, targets)
            if table is not None:
                minutes = np.where(np.isinf(lengths), np.inf, table[origins, targets])
            else:
                minutes = np.zeros_like(lengths) if vehicle.speed is None else lengths * (60 / vehicle.speed)
            return slope.drain(self.instance, lengths, origins, targets), minutes

        return legs

    def shortcuts(self, vehicle: Vehicle, slope: Slope) -> Legs:
        """Legs that may pass customers on the way. Length and minutes are each the least possible."""
        key = vehicle.speed if self.instance.duration_matrix is None else None
        if key not in self._least_minutes:
            direct = self.direct(vehicle)(self.sites[:, None], self.sites)[1]
            self._least_minutes[key] = self._closure(direct, self.easiest.service_time)
        lengths, minutes = self.least_lengths, self._least_minutes[key]
        return lambda a, b: (slope.drain(self.instance, lengths[a, b], a, b), minutes[a, b])

    @cached_property
    def least_lengths(self) -> Floats:
        """The shortest way between any two sites by way of customers only."""
        direct = self.instance.distances(self.sites[:, None], self.sites)
        return self._closure(direct, np.zeros(len(self.sites)))

    def _closure(self, table: Floats, stay: Floats) -> Floats:
        for via in self.instance.customers if table.any() else ():
            np.minimum(table, (table[:, via] + stay[via])[:, None] + table[via], out=table)
        return table

    def spread(
        self,
        home: int,
        on_leaving: Callable[[Floats], Floats],
        *,
        back: bool,
        pace: float | None = None,
        slope: Slope = FLAT,
    ) -> Floats:
        """Shortest paths from a depot, or back to it, where a site may change the label that passes it.

        Labels are lengths on a `slope`, or minutes if given a `pace` in minutes for each unit of length.
        """
        arriving, leaving = np.full(len(self.sites), np.inf), np.full(len(self.sites), np.inf)
        arriving[home] = 0
        while True:
            labels = on_leaving(arriving)
            labels[home] = 0
            if not len(improved := np.flatnonzero(labels < leaving)):
                return arriving
            # Taking the nearest quarter first spares most of the corrections that the others would need.
            improved = improved[labels[improved].argsort()[: max(len(improved) // 4, 32)]]
            leaving[improved] = labels[improved]
            for block in in_blocks(improved, len(self.sites)):
                ends = (self.sites, block) if back else (block, self.sites)
                rows = slope.drain(self.instance, self._rows(block, pace, back), *ends)
                arriving = np.minimum(arriving, (leaving[block] + rows).min(axis=0))

    def _rows(self, block: Sites, pace: float | None, back: bool) -> Floats:
        durations, rows = self.instance.duration_matrix, block[:, 0]
        table = durations if pace is not None and durations is not None else self._lengths
        if table is None:
            result = self.instance.distances(*((self.sites, block) if back else (block, self.sites)))
        else:
            result = table[:, rows].T if back and not self.is_symmetric else table[rows]
        if pace is None or durations is not None:
            return result
        return result * pace if pace else np.zeros_like(result)

    @cached_property
    def _lengths(self) -> Floats | None:
        """All distances, if they are at hand or few enough to keep."""
        instance = self.instance
        if instance.distance_matrix is not None and instance.duration_matrix is None:
            return instance.distance_matrix
        if instance.num_sites > _MAX_TABLE_SITES:
            return None
        table = np.empty((len(self.sites), len(self.sites)))
        for block in in_blocks(self.sites, len(self.sites)):
            table[block[:, 0]] = instance.distances(block, self.sites)
        return table
