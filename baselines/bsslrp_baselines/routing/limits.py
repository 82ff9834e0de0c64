"""The limits of a routing model on loads, trips and the battery."""

import math
from typing import Any

import numpy as np

from bsslrp_baselines.network import Ints
from bsslrp_baselines.routing.builder import Builder, Units


def add_loads(model: Builder) -> None:
    """Keep what is on board within the capacity."""
    instance, sites = model.instance, model.graph.sites
    total = instance.demand.sum() + instance.pickup.sum()
    units = Units(max(min(vehicle.capacity, total) for vehicle in model.vehicles))
    demand, pickup = units.uses(instance.demand[sites]), units.uses(instance.pickup[sites])
    if not (model.graph.reloads or pickup.any()):  # The library is quicker with a dimension without slack.
        capacities = [units.limit(vehicle.capacity) for vehicle in model.vehicles]
        model.routing.AddDimensionWithVehicleCapacity(model.register(demand), 0, capacities, True, "load")
        return
    delivered = _add_trip_total(model, "delivered", demand, units)
    if pickup.any():
        _add_trip_total(model, "collected", pickup, units)  # follows from the rest, but move filters see it
        # The slack of `delivered` at a loading is at most the room that the trip's deliveries leave.
        on_board = model.add_trip_gauge("on board", pickup - demand, units.top)
        for index in model.loadings:
            model.routing.solver().Add(on_board.SlackVar(index) + delivered.SlackVar(index) >= units.top)


def _add_trip_total(model: Builder, name: str, amounts: Ints, units: Units) -> Any:
    """Keep each trip's sum within the capacity, by a count that is at the top when the van is full."""

    def counted(kind: int) -> Ints:
        capacity, values = units.limit(model.instance.vehicles[kind].capacity), amounts.copy()
        values[model.instance.depots] = units.top - capacity
        values[list(model.graph.reloads)] = -capacity
        return values

    transits = model.register_each(counted, lambda kind: kind.capacity)
    return model.add_gauge(name, transits, units.top, model.graph.reloads)


def add_trips(model: Builder) -> None:
    """Count each vehicle's reloads. A node that is meant for another kind counts as too many."""
    reloads = model.graph.reloads

    def counted(kind: int) -> Ints:
        values = np.zeros(len(model.graph.sites), dtype=np.int64)
        values[list(reloads)] = [1 if owner == kind else len(reloads) + 1 for owner in reloads.values()]
        return values

    most = [
        len(reloads) if v.max_trips is None else min(v.max_trips - 1, len(reloads)) for v in model.vehicles
    ]
    transits = model.register_each(counted, lambda kind: kind.id)
    model.routing.AddDimensionWithVehicleTransitAndCapacity(transits, 0, most, True, "reloads")


def add_battery(model: Builder) -> None:
    """Count the range used since a full battery, so that the count is at the top when it is empty."""
    graph = model.graph
    units = Units(max((v.usable_range for v in model.vehicles if math.isfinite(v.range)), default=0))

    def drain(kind: int) -> Ints:
        usable = model.instance.vehicles[kind].usable_range
        used = units.uses(model.drains(kind)) * math.isfinite(usable)
        used[model.instance.depots] += units.top - units.limit(usable)
        used[graph.refills] -= units.limit(usable)
        return used

    transits = model.register_each(drain, lambda kind: (kind.usable_range, kind.climb, kind.descent))
    model.add_gauge("battery", transits, units.top, graph.refills)
