"""The costs and limits of a routing model, in the integers that the library takes."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsslrp.model.instance import TOLERANCE, Floats, Instance, Vehicle
from bsslrp_baselines.network import Ints, is_timed, refill_minutes, table
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.graph import Graph

_TYPICAL_ARC = 10**5
_NO_ROAD = 10**14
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
class Limits:
    """Writes an instance's rules into a model. `kinds` has the kind of each of the model's vehicles."""

    instance: Instance
    graph: Graph
    kinds: Sequence[int]
    manager: Any
    routing: Any
    clock: Clock

    def add_all(self) -> None:
        self._add_costs()
        if any(math.isfinite(vehicle.capacity) for vehicle in self._vehicles):
            self._add_loads()
        units = self._add_minutes() if is_timed(self.instance) else None
        if self.graph.has_battery:
            self._add_battery()
        if units and self.instance.charge_time[self.graph.sites[self._copies]].any():
            self._add_charging(units)

    @cached_property
    def _vehicles(self) -> list[Vehicle]:
        return [self.instance.vehicles[kind] for kind in self.kinds]

    @property
    def _copies(self) -> range:
        return range(self.instance.stations.start, len(self.graph.sites))

    def _add_costs(self) -> None:
        roads = np.isfinite(self.graph.lengths)
        lengths = np.where(roads, self.graph.lengths, 0)
        # The median is used because some users mark a closed road by a huge distance, which would spoil a
        # mean.
        sample = lengths[:50][lengths[:50] > 0]
        typical = float(np.median(sample) if len(sample) else lengths.max())
        dearest = max(max(typical * v.cost_per_distance, v.fixed_cost / 1000) for v in self._vehicles)
        scale = _TYPICAL_ARC / (dearest or 1)

        def arcs(kind: int) -> Ints:
            costs = np.rint(lengths * (self.instance.vehicles[kind].cost_per_distance * scale))
            return np.where(roads, np.minimum(costs, _NO_ROAD), _NO_ROAD).astype(np.int64)

        for number, matrix in enumerate(self._register_each(arcs, lambda kind: kind.cost_per_distance)):
            self.routing.SetArcCostEvaluatorOfVehicle(matrix, number)
            self.routing.SetFixedCostOfVehicle(round(self._vehicles[number].fixed_cost * scale), number)

    def _add_loads(self) -> None:
        demand = self.instance.demand[self.graph.sites]
        capacities = [min(vehicle.capacity, demand.sum()) for vehicle in self._vehicles]
        units = Units(max(capacities))
        loads = self.routing.RegisterUnaryTransitVector(units.uses(demand).tolist())
        self.routing.AddDimensionWithVehicleCapacity(
            loads, 0, list(map(units.limit, capacities)), True, "load"
        )

    def _add_minutes(self) -> Units:
        """Add the time of day as a dimension. Its slack stands for waiting or charging."""
        instance, has_windows = self.instance, "windows" in self.instance.rules
        units = Units(self._last_minute())
        matrices = self._register_each(
            lambda kind: units.uses(self._minutes(kind)), lambda kind: (kind.speed, kind.swap_time)
        )
        slack = units.top if has_windows or "chargers" in instance.rules else 0
        ends = [
            units.limit(instance.latest[v.depot] if has_windows else v.max_duration) for v in self._vehicles
        ]
        self.routing.AddDimensionWithVehicleTransitAndCapacity(
            matrices, slack, ends, not has_windows, "minutes"
        )
        if has_windows:
            minutes, opens = self.routing.GetDimensionOrDie("minutes"), units.uses(instance.earliest).tolist()
            for customer in instance.customers:
                start = minutes.CumulVar(self.manager.NodeToIndex(customer))
                start.SetRange(opens[customer], max(units.limit(instance.latest[customer]), opens[customer]))
            for number, vehicle in enumerate(self._vehicles):
                minutes.CumulVar(self.routing.Start(number)).SetMin(min(opens[vehicle.depot], ends[number]))
                if math.isfinite(vehicle.max_duration):
                    minutes.SetSpanUpperBoundForVehicle(units.limit(vehicle.max_duration), number)
        return units

    def _minutes(self, kind: int) -> Floats:
        """The minutes of each arc: the stop at its origin, and then the drive."""
        instance, sites = self.instance, self.graph.sites
        stay = instance.service_time[sites]
        stay[self._copies] = refill_minutes(instance, kind)[sites[self._copies]]
        travel = table(partial(instance.minutes, vehicle=kind), sites, sites, self.clock)
        if self.graph.is_relaxed:
            travel[np.isinf(travel)] = 0
        result: Floats = travel + stay[:, None]
        return result

    def _last_minute(self) -> float:
        """A time by which any route can be over."""
        instance, lasts = self.instance, []
        opened = float(instance.earliest.max())
        for kind in set(self.kinds):
            vehicle = instance.vehicles[kind]
            last = min(instance.latest[vehicle.depot], opened + vehicle.max_duration)
            if math.isinf(last):
                legs = (
                    _longest(self._minutes(kind)) + _longest(self.graph.lengths) * instance.charge_time.max()
                )
                last = opened + legs * (len(self.graph.sites) + 1)
            lasts.append(last)
        return float(max(opened, *lasts))

    def _add_battery(self) -> None:
        """Count the distance since a full battery, so that the count is at the top when the battery is empty.

        Slack brings the count to exactly the top at a swap, and leaving takes the range off again. That
        is a plain time window to the library, whose move filters cannot see side constraints on slacks.
        """
        units = Units(max((v.usable_range for v in self._vehicles if math.isfinite(v.range)), default=0))

        def drain(kind: int) -> Ints:
            usable = self.instance.vehicles[kind].usable_range
            used = units.uses(self.graph.lengths) * math.isfinite(usable)
            used[self.instance.depots] += units.top - units.limit(usable)
            used[self._copies] -= units.limit(usable)
            return used

        matrices = self._register_each(drain, lambda kind: kind.usable_range)
        self.routing.AddDimensionWithVehicleTransits(matrices, units.top, units.top, True, "battery")
        battery = self.routing.GetDimensionOrDie("battery")
        for node in self._copies:
            battery.CumulVar(self.manager.NodeToIndex(node)).SetValue(units.top)

    def _add_charging(self, time_units: Units) -> None:
        """A charger takes time for the range used since the last refill, which is counted exactly here."""
        graph, routing = self.graph, self.routing
        rates = self.instance.charge_time[graph.sites]
        longest = _longest(graph.lengths) * (len(graph.sites) + 1)
        longest = min(max(vehicle.usable_range for vehicle in self._vehicles), longest) + 1
        # Both the distances and the minutes for a unit of them round up. This scale balances the two errors.
        scale = math.sqrt(10 * time_units.scale * rates.max() / longest)
        top = math.ceil(longest * scale) + len(graph.sites)
        used = np.minimum(np.ceil(graph.lengths * scale), top + 1).astype(np.int64)
        used[self._copies] -= top
        routing.AddDimension(self._register(used), top, top, True, "used")
        counter, minutes = routing.GetDimensionOrDie("used"), routing.GetDimensionOrDie("minutes")
        for index in range(routing.Size()):
            node, slack, count = (
                self.manager.IndexToNode(index),
                counter.SlackVar(index),
                counter.CumulVar(index),
            )
            if node not in self._copies:
                slack.SetValue(0)
                continue
            routing.solver().Add(slack == top - count)
            if rates[node]:
                routing.solver().Add(
                    minutes.SlackVar(index) >= count * math.ceil(rates[node] * time_units.scale / scale)
                )

    def _register_each(self, matrix: Callable[[int], Ints], key: Callable[[Vehicle], Hashable]) -> list[int]:
        """A matrix for each vehicle. Kinds with the same key share theirs."""
        examples = {key(self.instance.vehicles[kind]): kind for kind in self.kinds}
        registered = {value: self._register(matrix(kind)) for value, kind in examples.items()}
        return [registered[key(vehicle)] for vehicle in self._vehicles]

    def _register(self, matrix: Ints) -> int:
        began, rows = time.monotonic(), []
        for row in matrix:
            self.clock.check()
            rows.append(row.tolist())
        self.clock.check(_SETUP_PER_MATRIX * (time.monotonic() - began))
        return int(self.routing.RegisterTransitMatrix(rows))


def _longest(values: Floats) -> float:
    return float(values.max(where=np.isfinite(values), initial=0))
