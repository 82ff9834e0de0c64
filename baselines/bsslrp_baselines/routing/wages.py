"""The wages for waiting and charging. Those for driving and for the fixed minutes are part of the arcs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bsslrp_baselines.routing.builder import Builder, Units
from bsslrp_baselines.routing.minutes import arc_minutes, last_minute

_TICK = 100  # the library's cost for a tick at the highest wage, so that the others are right to a percent


def add_idle_wages(model: Builder, scale: float, charging: Mapping[int, Any]) -> None:
    """Pay for the slack of a second clock. `charging` has the time at each charger, as the first counts it.

    The library's price for a tick is a whole number, and the first clock's ticks are far too short for that.
    This one rounds in the route's favour, so it forbids nothing that the first allows.
    """
    instance, routing, last = model.instance, model.routing, last_minute(model)
    wage, fine = max(vehicle.cost_per_hour for vehicle in model.vehicles), Units(last)
    ratio = math.ceil(fine.scale * 60 * _TICK / (wage * scale))  # ticks of the first clock in one of this
    if not (top := fine.top // ratio):
        return

    def ticks(minutes: Any) -> Any:
        return np.minimum(np.floor(np.multiply(minutes, fine.scale / ratio)), top + 1).astype(np.int64)

    matrices = model.register_each(lambda k: ticks(arc_minutes(model, k)), lambda v: (v.speed, v.swap_time))
    routing.AddDimensionWithVehicleTransits(matrices, top + 1, top + 1, False, "paid")
    paid = routing.GetDimensionOrDie("paid")
    for number, vehicle in enumerate(model.vehicles):
        paid.SetSlackCostCoefficientForVehicle(round(_TICK * vehicle.cost_per_hour / wage), number)
    opens, closes = ticks(instance.earliest).tolist(), (ticks(instance.latest) + 1).tolist()
    for customer in instance.customers:
        paid.CumulVar(model.manager.NodeToIndex(customer)).SetRange(opens[customer], closes[customer])
    for index, time in charging.items():
        routing.solver().Add((paid.SlackVar(index) + 1) * ratio >= time)
