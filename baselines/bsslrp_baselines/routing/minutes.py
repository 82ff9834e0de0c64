"""The time of day in a routing model: durations, hours, shifts, releases and the minutes of charging."""

import math
from functools import partial
from typing import Any

import numpy as np

from bsslrp.model.instance import Floats
from bsslrp_baselines.network import Ints, has_chargers, has_hours, refill_minutes, table
from bsslrp_baselines.routing.builder import Builder, Units


def charges(model: Builder) -> bool:
    """Whether the model counts minutes of charging."""
    return not model.graph.is_relaxed and bool(_rates(model)[:, model.graph.refills].any())


def add_minutes(model: Builder) -> dict[int, Any]:
    """Add the time of day as a dimension, whose slack stands for waiting or charging.

    Return the least slack of each charger, by the library's index.
    """
    instance, by_clock = model.instance, has_hours(model.instance)
    units = Units(last_minute(model))
    matrices = model.register_each(
        lambda kind: units.uses(arc_minutes(model, kind)), lambda kind: (kind.speed, kind.swap_time)
    )
    slack = units.top if by_clock or has_chargers(instance) else 0
    ends = [units.limit(instance.hours(v)[1] if by_clock else v.max_duration) for v in model.vehicles]
    model.routing.AddDimensionWithVehicleTransitAndCapacity(matrices, slack, ends, not by_clock, "minutes")
    minutes = model.routing.GetDimensionOrDie("minutes")
    if by_clock:
        _add_windows(model, minutes, units, max(ends))
        for number, vehicle in enumerate(model.vehicles):
            opens = int(units.uses(instance.hours(vehicle)[0]))
            minutes.CumulVar(model.routing.Start(number)).SetMin(min(opens, ends[number]))
            if math.isfinite(vehicle.max_duration):
                minutes.SetSpanUpperBoundForVehicle(units.limit(vehicle.max_duration), number)
    if instance.release.any():
        _add_releases(model, minutes, units)
    return _add_charging(model, minutes, units) if charges(model) else {}


def _add_windows(model: Builder, minutes: Any, units: Units, last: int) -> None:
    instance = model.instance
    opens, ready = units.uses(instance.earliest).tolist(), units.uses(instance.release).tolist()
    for customer in instance.customers:
        index, first = model.manager.NodeToIndex(customer), max(opens[customer], ready[customer])
        closes = max(units.limit(instance.latest[customer]), opens[customer])
        if first <= min(closes, last):
            minutes.CumulVar(index).SetRange(first, closes)
        else:  # An empty range would fail the whole model.
            model.routing.ActiveVar(index).SetValue(0)


def _add_releases(model: Builder, minutes: Any, units: Units) -> None:
    """Hold each trip back until its goods are ready.

    A count that only slack raises is at most the top less the release at each customer. So the slack of a
    loading is at most the top less the trip's last release.
    """
    instance, graph = model.instance, model.graph
    spare = model.add_trip_gauge("release", np.zeros(len(graph.sites), dtype=np.int64), units.top)
    for customer in instance.customers:
        ready = min(int(units.uses(instance.release[customer])), units.top)
        spare.CumulVar(model.manager.NodeToIndex(customer)).SetMax(units.top - ready)
    for index in model.loadings:
        kind = graph.reloads.get(model.manager.IndexToNode(index))
        stay = 0 if kind is None else int(units.uses(_reload_minutes(model, kind)))
        model.routing.solver().Add(minutes.CumulVar(index) + spare.SlackVar(index) >= units.top - stay)


def _add_charging(model: Builder, minutes: Any, time_units: Units) -> dict[int, Any]:
    """A charger takes time for the range used since the last refill, which is counted exactly here."""
    graph, routing, refills = model.graph, model.routing, set(model.graph.refills)
    rates = _rates(model)
    longest = max(_longest(model.drains(kind)) for kind in set(model.kinds)) * (len(graph.sites) + 1)
    longest = min(max(vehicle.usable_range for vehicle in model.vehicles), longest) + 1
    # Both the distances and the minutes for a unit of them round up. This scale balances the two errors.
    scale = math.sqrt(10 * time_units.scale * rates.max() / longest)
    top = math.ceil(longest * scale) + len(graph.sites)

    def drain(kind: int) -> Ints:
        used: Ints = np.minimum(np.ceil(model.drains(kind) * scale), top + 1).astype(np.int64)
        used[graph.refills] -= top
        return used

    transits = model.register_each(drain, lambda kind: (kind.climb, kind.descent))
    routing.AddDimensionWithVehicleTransits(transits, top, top, True, "used")
    counter, charging = routing.GetDimensionOrDie("used"), {}
    for index in range(routing.Size()):
        node, slack, count = (
            model.manager.IndexToNode(index),
            counter.SlackVar(index),
            counter.CumulVar(index),
        )
        if node not in refills:
            slack.SetValue(0)
            continue
        routing.solver().Add(slack == top - count)
        if rates[:, node].any():
            rate = _of_visitor(
                model, index, [math.ceil(r * time_units.scale / scale) for r in rates[:, node]]
            )
            free = math.floor(_free_minutes(model, node) * time_units.scale)
            charging[index] = count * rate - free
            routing.solver().Add(minutes.SlackVar(index) >= charging[index])
    return charging


def _rates(model: Builder) -> Floats:
    """By vehicle and node, the minutes for each unit of range."""
    return np.array([model.instance.charge_times(vehicle)[model.graph.sites] for vehicle in model.vehicles])


def _of_visitor(model: Builder, index: int, values: list[int]) -> Any:
    """The value of the vehicle that visits a node. A node that is left out has the vehicle -1."""
    if len(set(values)) == 1:
        return values[0]
    return model.routing.solver().Element([0, *values], (model.routing.VehicleVar(index) + 1).Var())


def _free_minutes(model: Builder, node: int) -> float:
    """How long a van can charge at a refill while it is still being loaded."""
    if (kind := model.graph.reloads.get(node)) is None:
        return 0.0
    return _reload_minutes(model, kind) - refill_minutes(model.instance, kind).item(model.graph.sites[node])


def _reload_minutes(model: Builder, kind: int) -> float:
    """The longer of the loading and the fixed minutes of the refill, if there is one."""
    instance, vehicle = model.instance, model.instance.vehicles[kind]
    refill = refill_minutes(instance, kind).item(vehicle.depot) if instance.swaps[vehicle.depot] else 0.0
    return max(vehicle.reload_time, refill)


def arc_minutes(model: Builder, kind: int) -> Floats:
    """The minutes of each arc: the stop at its origin, and then the drive."""
    instance, graph, sites = model.instance, model.graph, model.graph.sites
    stay = instance.service_time[sites]
    stay[graph.refills] = refill_minutes(instance, kind)[sites[graph.refills]]
    stay[list(graph.reloads)] = [_reload_minutes(model, owner) for owner in graph.reloads.values()]
    travel = table(partial(instance.minutes, vehicle=kind), sites, sites, model.clock)
    if graph.is_relaxed:
        travel[np.isinf(travel)] = 0
    result: Floats = travel + stay[:, None]
    return result


def last_minute(model: Builder) -> float:
    """A time by which any route can be over."""
    instance, graph, lasts = model.instance, model.graph, []
    opened = max(instance.earliest.max(), instance.release.max(), *(v.earliest for v in model.vehicles))
    for kind in set(model.kinds):
        vehicle = instance.vehicles[kind]
        last = min(instance.hours(vehicle)[1], opened + vehicle.max_duration)
        if math.isinf(last):
            charge = _longest(model.drains(kind)) * instance.charge_times(vehicle).max()
            leg = _longest(arc_minutes(model, kind)) + charge
            last = opened + leg * (len(graph.sites) + 1)
        lasts.append(last)
    return float(max(opened, *lasts))


def _longest(values: Floats) -> float:
    return float(values.max(where=np.isfinite(values), initial=0))
