"""The costs of a routing model: arcs, vehicles, fees and wages."""

import math
from collections.abc import Hashable

import numpy as np

from bsslrp.model.instance import Floats, Vehicle
from bsslrp_baselines.network import Ints
from bsslrp_baselines.routing.builder import Builder
from bsslrp_baselines.routing.minutes import arc_minutes

_TYPICAL_ARC = 10**5
_NO_ROAD = 10**14


def add_costs(model: Builder) -> float:
    """Price the arcs and the vehicles, and return the library's cost for one unit of money."""
    examples = {_prices(model.instance.vehicles[kind]): kind for kind in model.kinds}
    money = {prices: _arc_costs(model, kind) for prices, kind in examples.items()}
    dearest = max(*map(_typical, money.values()), *(vehicle.fixed_cost / 1000 for vehicle in model.vehicles))
    scale = _TYPICAL_ARC / (dearest or 1)

    def arcs(kind: int) -> Ints:
        costs = money[_prices(model.instance.vehicles[kind])]
        result: Ints = np.minimum(np.rint(costs * scale), _NO_ROAD).astype(np.int64)
        return result

    for number, matrix in enumerate(model.register_each(arcs, _prices)):
        model.routing.SetArcCostEvaluatorOfVehicle(matrix, number)
        model.routing.SetFixedCostOfVehicle(round(model.vehicles[number].fixed_cost * scale), number)
    return scale


def _prices(vehicle: Vehicle) -> Hashable:
    """What the costs of a kind's arcs depend on."""
    paid_time = vehicle.cost_per_hour and (vehicle.cost_per_hour, vehicle.speed, vehicle.swap_time)
    return vehicle.cost_per_distance, paid_time


def _arc_costs(model: Builder, kind: int) -> Floats:
    """The stop at each arc's origin, and then the drive; inf without a road."""
    graph, vehicle = model.graph, model.instance.vehicles[kind]
    roads = np.isfinite(graph.lengths)
    costs = np.where(roads, graph.lengths, 0) * vehicle.cost_per_distance
    costs[graph.refills] += model.instance.stop_cost[graph.sites[graph.refills], None]
    if vehicle.cost_per_hour:
        costs += arc_minutes(model, kind) * (vehicle.cost_per_hour / 60)
    costs[~roads] = math.inf
    return costs


def _typical(costs: Floats) -> float:
    # The median is used because some users mark a closed road by a huge distance, which would spoil a mean.
    sample = costs[:50][(costs[:50] > 0) & np.isfinite(costs[:50])]
    return float(np.median(sample) if len(sample) else costs.max(where=np.isfinite(costs), initial=0))
