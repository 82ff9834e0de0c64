"""List the shortest route for each set of customers that a plan below a given cost could serve together."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.exact.links import Allowance, Links
from bsslrp_baselines.network import Bools, Ints, Link, reach
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_CUSTOMERS = 62  # a set of customers is the bits of an integer
MAX_LABELS = 8_000_000
MAX_CANDIDATES = 2_000_000  # at one customer, before dominance


class _Labels(NamedTuple):
    """Beginnings of routes that end at one site, a column per field."""

    served: Ints
    length: Floats
    extra: Floats  # surcharges and detours so far
    used: Floats
    minutes: Floats
    load: Floats
    parent: Ints  # number of the label before the last link, or -1
    link: Ints

    def take(self, rows: NDArray[Any]) -> "_Labels":
        return _Labels._make(column[rows] for column in self)


class RouteList:
    """Labels are extended one customer at a time; those at one site with the same customers compete."""

    def __init__(self, instance: Instance, links: Links, allowance: Allowance, clock: Clock) -> None:
        self._instance, self._allowance, self._clock = instance, allowance, clock
        self._links = [(*arc, link) for arc, options in links.items() for link in options]
        self._parents: list[Ints] = []
        self._last_links: list[Ints] = []
        self._count = 0
        self._routes = self._enumerate()
        self.served: Ints = self._routes.served  # bit c is set for customer c
        self.costs: Floats = (
            instance.vehicle.fixed_cost + instance.vehicle.cost_per_distance * self._routes.length
        )

    def stops(self, route: int) -> list[int]:
        """The sites of a route, swaps included."""
        parents, last_links = np.concatenate(self._parents), np.concatenate(self._last_links)
        stops: list[int] = []
        label, number = self._routes.parent[route], self._routes.link[route]
        while True:
            origin, _, link = self._links[number]
            stops[:0] = link.swaps
            if origin == 0:
                return stops
            stops.insert(0, origin)
            label, number = parents[label], last_links[label]

    def _enumerate(self) -> _Labels:
        into = defaultdict(list)
        for number, (_, target, _) in enumerate(self._links):
            into[target].append(number)
        zero, nothing = np.zeros(1), np.zeros(1, dtype=np.int64)
        start = _Labels(nothing, zero, zero, zero, zero, zero, nothing, nothing)
        layer, finished = {0: (-1, start)}, [start.take(nothing[:0])]
        while layer:
            following = {}
            for target, numbers in into.items():
                labels = self._arrivals(layer, numbers)
                if labels is not None and target == 0:
                    finished.append(_shortest(labels))
                elif labels is not None:
                    following[target] = self._keep(_undominated(labels))
            layer = following
        return _joined(finished)

    def _arrivals(self, layer: dict[int, tuple[int, _Labels]], numbers: list[int]) -> _Labels | None:
        parts, count = [], 0
        for number in numbers:
            origin, target, link = self._links[number]
            if origin in layer:
                self._clock.check()
                parts.append(self._extend(*layer[origin], origin, target, link, number))
                count += len(parts[-1].served)
                if count > MAX_CANDIDATES:
                    raise GaveUpError("there are too many routes to list")
        return _joined(parts) if count else None

    def _extend(
        self, first: int, labels: _Labels, origin: int, target: int, link: Link, number: int
    ) -> _Labels:
        instance, vehicle = self._instance, self._instance.vehicle
        extra = self._allowance.extra(origin, target, np.array(link.length))
        bit, demand, minutes = 0, 0.0, link.minutes
        if target:
            bit, demand, minutes = (
                1 << target,
                instance.demand[target],
                minutes + instance.service_time[target],
            )
        if np.isinf(vehicle.max_duration):
            minutes = 0.0
        rows = np.flatnonzero(
            (labels.extra <= self._allowance.slack - extra)
            & (labels.served & bit == 0)
            & (labels.used + link.head <= reach(instance))
            & (labels.load + demand <= vehicle.capacity + TOLERANCE)
            & (labels.minutes + minutes <= vehicle.max_duration + TOLERANCE)
        )
        keeps_battery = not link.swaps and np.isfinite(vehicle.range)
        return _Labels(
            served=labels.served[rows] | bit,
            length=labels.length[rows] + link.length,
            extra=labels.extra[rows] + extra,
            used=labels.used[rows] * keeps_battery + link.tail * np.isfinite(vehicle.range),
            minutes=labels.minutes[rows] + minutes,
            load=labels.load[rows] + demand,
            parent=rows + first,
            link=np.full(len(rows), number),
        )

    def _keep(self, labels: _Labels) -> tuple[int, _Labels]:
        """Number the labels, and remember what it takes to trace them back."""
        first = self._count
        self._count += len(labels.served)
        if self._count > MAX_LABELS:
            raise GaveUpError("there are too many routes to list")
        self._parents.append(labels.parent)
        self._last_links.append(labels.link)
        return first, labels


def _joined(parts: list[_Labels]) -> _Labels:
    return _Labels._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def _shortest(labels: _Labels) -> _Labels:
    order = np.lexsort((labels.length, labels.served))
    return labels.take(order[np.diff(labels.served[order], prepend=-1) != 0])


def _undominated(labels: _Labels) -> _Labels:
    """Drop labels that a shorter one with the same customers matches in battery and minutes."""
    labels = labels.take(np.lexsort((labels.length, labels.served)))
    labels = labels.take(_unbeaten(labels.served, labels.used, labels.minutes))
    if labels.minutes.any():
        labels = labels.take(_unbeaten(labels.served, labels.minutes, labels.used))
    return labels


def _unbeaten(served: Ints, first: Floats, second: Floats) -> Bools:
    """Compare each row with the one before it in its group that is least in `first`.

    That may keep a dominated label, which costs only time, and never drops another.
    """
    rows = np.arange(len(served))
    group = np.cumsum(np.diff(served, prepend=-1) != 0)
    # Shifting each group below all earlier ones makes one running minimum start afresh in every group.
    shifted = first - group * 2 * (first.max() + 1)
    is_record = np.diff(np.minimum.accumulate(shifted), prepend=np.inf) < 0
    rival = np.maximum.accumulate(np.where(is_record, rows, 0))
    unbeaten: Bools = is_record | (first < first[rival]) | (second < second[rival])
    return unbeaten
