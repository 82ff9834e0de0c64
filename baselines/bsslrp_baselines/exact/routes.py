"""List the shortest route for each set of customers that a plan below a given cost could serve together."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.geometry import in_blocks
from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.exact.links import Allowance, Links
from bsslrp_baselines.network import Bools, Ints, Link, reach
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_CUSTOMERS = 62  # a set of customers is the bits of an integer
MAX_LABELS = 8_000_000
# the most labels with the same number of customers, before dominated ones are dropped
MAX_CANDIDATES = 6_000_000


class _Labels(NamedTuple):
    """Partial routes that end at one site. Each field is an array with an entry for every label."""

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


class _Steps:
    """The links as columns, with what they take at their target. A limit that does not apply counts 0."""

    def __init__(self, instance: Instance, links: list[tuple[int, int, Link]], allowance: Allowance) -> None:
        vehicle = instance.vehicle
        self.origin, self.target = np.array([arc for *arc, _ in links], dtype=np.int64).reshape(-1, 2).T
        self.length, minutes, self.head, tail = np.array([link[:4] for *_, link in links]).reshape(-1, 4).T
        self.is_direct = np.array([not link.swaps for *_, link in links], dtype=bool)
        self.bit = np.where(self.target > 0, 1 << self.target, 0)
        self.extra = allowance.extra(self.origin, self.target, self.length)
        self.demand = instance.demand[self.target]
        self.tail = tail * np.isfinite(vehicle.range)
        self.minutes = (minutes + instance.service_time[self.target]) * np.isfinite(vehicle.max_duration)


class RouteList:
    """Lists routes by extending labels one customer at a time.

    A label can dominate only those that end at the same site and have served the same customers.
    """

    def __init__(self, instance: Instance, links: Links, allowance: Allowance, clock: Clock) -> None:
        self._instance, self._slack, self._clock = instance, allowance.slack, clock
        self._links = [(*arc, link) for arc, options in links.items() for link in options]
        self._steps = _Steps(instance, self._links, allowance)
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
        zero, nothing = np.zeros(1), np.zeros(1, dtype=np.int64)
        start = _Labels(nothing, zero, zero, zero, zero, zero, nothing, nothing)
        layer, finished = {0: (-1, start)}, [start.take(nothing[:0])]
        while layer:
            arrivals = self._arrivals(layer)
            targets = self._steps.target[arrivals.link]
            layer = {}
            for target in np.flatnonzero(np.bincount(targets)).tolist():
                self._clock.check()
                labels = arrivals.take(np.flatnonzero(targets == target))
                if target == 0:
                    finished.append(_shortest(labels))
                else:
                    layer[target] = self._keep(_undominated(labels))
        return _joined(finished)

    def _arrivals(self, layer: dict[int, tuple[int, _Labels]]) -> _Labels:
        """Every label of a layer along every link that it can take."""
        parts, count = [], 0
        for origin, (first, labels) in layer.items():
            links = np.flatnonzero(self._steps.origin == origin)
            for rows in in_blocks(np.arange(len(labels.served)), len(links)):
                self._clock.check()
                parts.append(self._extend(labels, first, rows, links))
                count += len(parts[-1].served)
                if count > MAX_CANDIDATES:
                    raise GaveUpError("there are too many routes to list")
        return _joined(parts)

    def _extend(self, labels: _Labels, first: int, rows: Ints, links: Ints) -> _Labels:
        vehicle, steps = self._instance.vehicle, self._steps
        row, column = np.nonzero(
            (labels.extra[rows] + steps.extra[links] <= self._slack)
            & (labels.served[rows] & steps.bit[links] == 0)
            & (labels.used[rows] + steps.head[links] <= reach(self._instance))
            & (labels.load[rows] + steps.demand[links] <= vehicle.capacity + TOLERANCE)
            & (labels.minutes[rows] + steps.minutes[links] <= vehicle.max_duration + TOLERANCE)
        )
        rows, links = rows[row, 0], links[column]
        return _Labels(
            served=labels.served[rows] | steps.bit[links],
            length=labels.length[rows] + steps.length[links],
            extra=labels.extra[rows] + steps.extra[links],
            used=labels.used[rows] * steps.is_direct[links] + steps.tail[links],
            minutes=labels.minutes[rows] + steps.minutes[links],
            load=labels.load[rows] + steps.demand[links],
            parent=rows + first,
            link=links,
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
    """Which labels are not dominated, by a quick test that may keep too many but never too few.

    Among the labels with the same customers, each is compared with just one earlier label: that with the
    least `first`. Keeping a dominated label costs only time.
    """
    rows = np.arange(len(served))
    group = np.cumsum(np.diff(served, prepend=-1) != 0)
    # Shifting each group below all earlier ones makes one running minimum start afresh in every group.
    shifted = first - group * 2 * (first.max() + 1)
    is_record = np.diff(np.minimum.accumulate(shifted), prepend=np.inf) < 0
    rival = np.maximum.accumulate(np.where(is_record, rows, 0))
    unbeaten: Bools = is_record | (first < first[rival]) | (second < second[rival])
    return unbeaten
