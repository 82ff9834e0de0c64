"""The limits and prices of a kind of vehicle on a day, as kernels see them."""

import math
from collections.abc import Iterable

import numpy as np

from bsslrp.model.instance import TOLERANCE, Instance, Vehicle
from bsslrp.search.compiler.bundle import Bundle, Floats
from bsslrp.search.core.layout import Layout

HUGE = 1e100  # stands for infinity
SLACK = 0.9 * TOLERANCE  # inside the checker's tolerance, whatever the order of the sums
TOKEN = 1e-6  # free driving still needs a small price, to tell a tidy route from a tangled one


class VehicleType(Bundle, constant=True):
    """A kind of vehicle as it is on one day. Every route has one. Its limits include the tolerance."""

    depot: int  # the site that has the hours of its shift
    reload: int  # the site at which it reloads, if any kind does
    most_reloads: int
    refills: bool  # a reload also fills its battery
    day: int
    most: int  # routes
    fewest: int  # routes of all kinds that its day needs, as far as the loads tell
    capacity: float
    range: float  # the energy of a battery without its reserve, in the unit that `energy` explains
    drain: float  # the instance's units of range in a unit of energy
    climb: float  # the energy that a metre uphill takes
    descent: float  # and that a metre downhill gives back
    rates: int  # where its kind's entries of `Problem.charge_rate` begin
    least_rate: float  # minutes per unit of energy, at the quickest station
    free_energy: float  # the most that a reload gives without taking any longer for it
    max_minutes: float
    swap_minutes: float
    pace: float  # minutes per unit of distance
    weight: float  # of its day, relative to the average
    fixed_cost: float  # this and the other prices include the weight
    cost_per_distance: float
    token: float  # the part of `cost_per_distance` that is no real cost
    has_wages: bool  # it is a switch of the variants, as that of `Problem` is
    wage: float  # per minute
    toll_rate: float  # the distance that costs as much as a unit of the instance's money
    battery: int  # vehicles with the same number have the same ways and chains


def vehicle_types(layout: Layout, unit: float, longest: float, timed: bool) -> list[VehicleType]:
    instance, vehicles = layout.instance, []
    mean_weight = float(layout.weights.mean())
    has_fleet = any(kind.max_count != 0 for kind in instance.vehicles)
    prices = np.outer(layout.weights, [kind.cost_per_distance for kind in instance.vehicles]) / unit
    token = TOKEN if np.outer(layout.weights, layout.driving_prices).any() else 1.0
    most_legs = max(map(len, layout.orders_on)) * (2 if layout.reloads else 1) + 2
    batteries: dict[tuple[object, ...], int] = {}
    for day, (equals, orders) in enumerate(zip(layout.days, layout.orders_on, strict=True)):
        factor, weight = instance.calendar[equals[0]].range_factor, float(layout.weights[day])
        fewest = _fewest_routes(layout, orders)
        for index, (kind, price) in enumerate(zip(instance.vehicles, prices[day].tolist(), strict=True)):
            battery = _battery(layout, kind, factor, (most_legs, longest), timed)
            # The weight is cancelled by hand, so that days get equal rates and can share their ways.
            toll_rate = 1 / kind.cost_per_distance if price >= token else weight / unit / token
            prices_of_ways = toll_rate * instance.stop_cost.any(), toll_rate * kind.cost_per_hour
            rates = layout.charge_times[index] * timed
            key = layout.homes[index], *battery.values(), *prices_of_ways, rates[instance.swaps].tobytes()
            most = len(orders) if kind.max_count is None else min(len(orders), int(kind.max_count))
            vehicle = VehicleType(
                depot=layout.homes[index],
                reload=layout.reloads[index] if layout.reloads else -1,
                most_reloads=min(kind.max_trips or len(orders), len(orders)) - 1,
                refills=instance.swaps[kind.depot],
                day=day,
                most=most if has_fleet else 1,  # customers need a route to be in, which is then overloaded
                fewest=fewest,
                capacity=min(kind.capacity + SLACK, HUGE) if has_fleet else -1.0,
                rates=index * layout.num_sites,
                least_rate=float(rates[instance.swaps].min(initial=rates.max())) / factor,
                free_energy=min(battery["range"], _free_range(layout, kind, rates) * factor),
                max_minutes=min(kind.max_duration + SLACK, HUGE),
                weight=max(weight / mean_weight, TOKEN) if mean_weight else 1.0,
                fixed_cost=(weight * kind.fixed_cost + layout.purchase[day, index]) / unit,
                cost_per_distance=max(price, token),
                token=max(price, token) - price,
                has_wages=kind.cost_per_hour > 0,
                wage=weight * kind.cost_per_hour / 60 / unit,
                toll_rate=toll_rate,
                battery=batteries.setdefault(key, len(batteries)),
                **battery,
            )
            vehicles.append(vehicle)
    return vehicles


def farthest_hop(layout: Layout, vehicles: Iterable[VehicleType]) -> float:
    """The most distance that any battery lasts, which is downhill."""
    return max(vehicle.range + vehicle.descent * layout.relief for vehicle in vehicles)


def swap_minutes(instance: Instance, vehicle: Vehicle, place: int) -> float:
    own = instance.swap_time.item(place)
    return vehicle.swap_time if math.isnan(own) else own


def reload_minutes(instance: Instance, vehicle: Vehicle) -> float:
    """Without any charging that lasts longer."""
    refills = instance.swaps[vehicle.depot]
    return max(vehicle.reload_time, swap_minutes(instance, vehicle, vehicle.depot) if refills else 0.0)


def _battery(
    layout: Layout, kind: Vehicle, factor: float, legs: tuple[int, float], timed: bool
) -> dict[str, float]:
    """What decides a vehicle's ways. `legs` is the most that a route has, and the length of the longest."""
    climb, descent = (factor * slope * (layout.relief > 0) for slope in (kind.climb, kind.descent))
    most_energy = legs[0] * (legs[1] + climb * layout.relief)
    return {
        "range": min(kind.usable_range * factor, most_energy) + SLACK * factor,
        "drain": 1 / factor,
        "climb": climb,
        "descent": descent,
        "swap_minutes": kind.swap_time * timed,
        "pace": 60 / kind.speed if timed and kind.speed else 0.0,
    }


def _free_range(layout: Layout, kind: Vehicle, rates: Floats) -> float:
    if not layout.instance.swaps[kind.depot]:
        return 0.0
    spare = reload_minutes(layout.instance, kind) - swap_minutes(layout.instance, kind, kind.depot)
    return spare / float(rates[kind.depot]) if rates[kind.depot] else HUGE


def _fewest_routes(layout: Layout, orders: range) -> int:
    """For the orders that no carrier would take."""
    needed = np.array(orders)[np.isinf(layout.carrier_cost[orders])]
    kinds = layout.instance.vehicles
    largest = min(max((kind.capacity + SLACK) * (kind.max_trips or len(orders)) for kind in kinds), HUGE)
    load = max(layout.demand[needed].sum(), layout.pickup[needed].sum())
    return math.ceil(min(len(needed), max(1, load / largest)))
