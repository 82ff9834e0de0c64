"""The means to write rules into a routing model, in the integers that the library takes."""

import math
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsslrp.model.instance import TOLERANCE, Floats, Instance, Vehicle
from bsslrp_baselines.network import Ints, drains, table
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.graph import Graph

_SETUP_PER_MATRIX = 3  # the library's set-up cannot be stopped, and takes about this many matrix copies


class Units:
    """Turns a limited quantity into integers.

    Amounts used are rounded up and limits down, finely enough that a limit which is met exactly still holds.
    """

    def __init__(self, largest: float) -> None:
        self.scale = 2.0 ** min(30, math.floor(math.log2(1e15 / max(largest, 1))))
        self.top = math.floor((largest + 0.9 * TOLERANCE) * self.scale)

    def uses(self, values: ArrayLike) -> Ints:
        result: Ints = np.minimum(np.ceil(np.multiply(values, self.scale)), self.top + 1).astype(np.int64)
        return result

    def limit(self, value: float) -> int:
        return math.floor(min((value + 0.9 * TOLERANCE) * self.scale, self.top))


@dataclass
class Builder:
    """A model in the making. `kinds` has the kind of each of its vehicles."""

    instance: Instance
    graph: Graph
    kinds: Sequence[int]
    manager: Any
    routing: Any
    clock: Clock

    @cached_property
    def vehicles(self) -> list[Vehicle]:
        return [self.instance.vehicles[kind] for kind in self.kinds]

    @cached_property
    def loadings(self) -> list[int]:
        """The library's indices at which a trip can begin."""
        starts = map(self.routing.Start, range(len(self.kinds)))
        return [*starts, *map(self.manager.NodeToIndex, self.graph.reloads)]

    def drains(self, kind: int) -> Floats:
        """What each arc takes out of a kind's battery."""
        if not self.instance.has_heights:
            return self.graph.lengths
        return table(drains(self.instance, kind), self.graph.sites, self.graph.sites, self.clock)

    def add_gauge(self, name: str, transits: Sequence[int], top: int, resets: Iterable[int]) -> Any:
        """Add a count that starts again at the nodes `resets`. Their transits must take off what they give.

        Slack brings the count to exactly the top at such a node. That is a plain time window to the library,
        whose move filters cannot see side constraints on slacks.
        """
        self.routing.AddDimensionWithVehicleTransits(transits, top, top, True, name)
        gauge = self.routing.GetDimensionOrDie(name)
        for node in resets:
            gauge.CumulVar(self.manager.NodeToIndex(node)).SetValue(top)
        return gauge

    def add_trip_gauge(self, name: str, amounts: Ints, top: int) -> Any:
        """Add a count of the nodes' amounts that begins each trip at 0, plus the slack of its loading."""
        amounts = amounts.copy()
        amounts[list(self.graph.reloads)] = -top
        return self.add_gauge(name, [self.register(amounts)] * len(self.kinds), top, self.graph.reloads)

    def register_each(self, values: Callable[[int], Ints], key: Callable[[Vehicle], Hashable]) -> list[int]:
        """Transits for each vehicle. Kinds with the same key share theirs."""
        examples = {key(self.instance.vehicles[kind]): kind for kind in self.kinds}
        registered = {}
        for value, kind in examples.items():
            transits = values(kind)
            # With several vectors in one dimension, OR-Tools 9.15 refuses routes that are feasible.
            if transits.ndim == 1 and len(examples) > 1:
                transits = np.broadcast_to(transits[:, None], (len(transits), len(transits)))
            registered[value] = self.register(transits)
        return [registered[key(vehicle)] for vehicle in self.vehicles]

    def register(self, values: Ints) -> int:
        """Hand the library a matrix of arcs, or a vector of what counts on leaving each node."""
        if values.ndim == 1:
            return int(self.routing.RegisterUnaryTransitVector(values.tolist()))
        began, rows = time.monotonic(), []
        for row in values:
            self.clock.check()
            rows.append(row.tolist())
        self.clock.check(_SETUP_PER_MATRIX * (time.monotonic() - began))
        return int(self.routing.RegisterTransitMatrix(rows))
