"""Build the kernels' `Problem` from an instance."""

import math
from typing import Any

import numpy as np

from bsslrp.model.geometry import in_blocks
from bsslrp.model.instance import Instance
from bsslrp.search.compiler.bundle import Floats, Ints, Rows, floats, ints
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.neighbours import nearest, points
from bsslrp.search.core.problem import DEPOT, Problem
from bsslrp.search.core.vehicle_type import (
    HUGE,
    SLACK,
    TOKEN,
    VehicleType,
    farthest_hop,
    reload_minutes,
    vehicle_types,
)
from bsslrp.search.params import NEAR_CUSTOMERS, NEAR_STATIONS, PLANE_TABLE_SITES, SPHERE_TABLE_SITES

_COMPUTED = ("euclidean", "euclidean-rounded", "haversine")  # the distances that kernels can work out


def is_timed(layout: Layout) -> bool:
    has_deadline = bool(np.isfinite(layout.hours[1]).any())
    has_duration = any(math.isfinite(kind.max_duration) for kind in layout.instance.vehicles)
    return has_deadline or has_duration or has_wages(layout)


def has_clock(layout: Layout) -> bool:
    earliest, latest = layout.hours
    has_windows = bool(earliest.any() or np.isfinite(latest).any())
    has_chargers = bool(layout.charge_times[:, layout.instance.swaps].any())
    return has_trips(layout) or (is_timed(layout) and (has_windows or has_chargers))


def has_trips(layout: Layout) -> bool:
    return bool(layout.reloads or layout.pickup.any() or (layout.release.any() and is_timed(layout)))


def has_carriers(layout: Layout) -> bool:
    return bool(np.isfinite(layout.carrier_cost).any())


def has_hills(layout: Layout) -> bool:
    return layout.relief > 0 and any(kind.climb for kind in layout.instance.vehicles)


def has_wages(layout: Layout) -> bool:
    return any(kind.cost_per_hour for kind in layout.instance.vehicles)


def has_fees(layout: Layout) -> bool:
    return bool(layout.instance.stop_cost[layout.instance.swaps].any())


def has_classes(layout: Layout) -> bool:
    has_own_places = not np.array_equal(layout.place, np.arange(layout.instance.num_sites))
    return has_own_places or layout.num_kinds * len(layout.days) > 1


def make_problem(layout: Layout) -> Problem:
    instance, size = layout.instance, len(layout.orders)
    table = _distance_table(instance)
    has_gaps = bool(table.max(initial=0) == math.inf)
    longest = float(table.max(where=np.isfinite(table), initial=0)) if len(table) else _span(instance)
    longest = longest or 1.0
    unit = _cost_unit(layout, longest)
    vehicles = vehicle_types(layout, unit, longest, is_timed(layout))
    if has_gaps:
        table = np.where(np.isinf(table), 2 * farthest_hop(layout, vehicles) + longest, table)
    minutes = _minutes_table(layout)
    dearest = _dearest_stops(layout, vehicles, longest, minutes)
    is_metric = instance.distance in ("euclidean", "haversine") and not len(minutes) and not has_gaps
    is_symmetric = _is_symmetric(table) if instance.distance == "matrix" or has_gaps else True
    transposed = table if is_symmetric else table.T if len(table) <= SPHERE_TABLE_SITES else floats(0)
    has_range = any(math.isfinite(kind.range) for kind in instance.vehicles)
    is_spherical = instance.distance == "haversine"
    x, y, z = points(layout).T * (1 if is_spherical else instance.road_factor)
    return Problem(
        num_customers=size,
        candidates_end=layout.candidates.stop,
        num_sites=layout.num_sites,
        max_routes=min(size, sum(vehicle.most for vehicle in vehicles)),
        num_kinds=layout.num_kinds,
        num_vehicles=len(vehicles),
        num_batteries=1 + max(vehicle.battery for vehicle in vehicles),
        vehicles=Rows.of(vehicles),
        has_classes=has_classes(layout),
        cost_unit=unit,
        longest_leg=longest,
        day=layout.day,
        demand=layout.demand,
        has_trips=has_trips(layout),
        can_reload=len(layout.reloads) > 0,
        pickup=layout.pickup,
        release=layout.release,
        has_carriers=has_carriers(layout),
        is_optional=np.isfinite(layout.carrier_cost).astype(np.int64),
        carrier_cost=_carrier_prices(layout) / unit,
        has_hills=has_hills(layout),
        height=np.nan_to_num(instance.elevation)[layout.place],
        has_wages=has_wages(layout),
        has_fees=has_fees(layout),
        fee=instance.stop_cost[layout.place],
        dearest_stops=dearest,
        station_cost=layout.station_cost / unit,
        building_cost=instance.station_cost[layout.place] / unit,
        can_swap=_can_swap(layout),
        has_range=has_range,
        has_swaps=bool(instance.swaps.any()) and (has_range or not is_metric),
        is_symmetric=is_symmetric,
        is_metric=is_metric,
        has_gaps=has_gaps,
        place=layout.place,
        num_places=instance.num_sites,
        has_table=len(table) > 0,
        table=table,
        has_transposed=len(transposed) > 0,
        transposed=transposed,
        has_minutes_table=len(minutes) > 0,
        minutes_table=minutes,
        is_rounded=instance.distance == "euclidean-rounded",
        diameter=2 * instance.earth_radius * instance.road_factor * is_spherical,
        has_points=instance.distance != "matrix",
        x=x,
        y=y,
        z=z,
        **_budget(layout, vehicles, unit, longest, dearest),
        **_minutes(layout),
        **_neighbours(layout),
    )


def _carrier_prices(layout: Layout) -> Floats:
    return np.nan_to_num(layout.carrier_cost, posinf=0.0)


def _can_swap(layout: Layout) -> Ints:
    """A depot's station is one site, whatever else stands there."""
    can_swap, sites = ints(layout.num_sites), [*layout.depots, *layout.candidates]
    can_swap[sites] = layout.instance.swaps[layout.place[sites]]
    return can_swap


def _cost_unit(layout: Layout, longest: float) -> float:
    vehicles, weight = layout.instance.vehicles, float(layout.weights.mean())
    price = weight * float(np.mean(layout.driving_prices))
    daily = max(layout.instance.stop_cost.max(), *(kind.fixed_cost + kind.cost_per_hour for kind in vehicles))
    dearest = max(layout.station_cost.max(), layout.purchase.max(), _carrier_prices(layout).max())
    return price or TOKEN * (float(max(dearest, weight * daily)) or 1.0) / longest


def _dearest_stops(layout: Layout, vehicles: list[VehicleType], longest: float, minutes: Floats) -> float:
    """About the most that wages and fees add to a route for one customer, with a refill after each leg."""
    instance = layout.instance
    waiting = max(layout.hours[0].max(), layout.release.max()) + layout.values("service_time").max()
    own_swap, rate = np.nan_to_num(instance.swap_time).max(), layout.charge_times.max()

    def cost(vehicle: VehicleType) -> float:
        stop = max(own_swap, vehicle.swap_minutes) + rate * vehicle.range * vehicle.drain
        leg = max(longest * vehicle.pace, minutes.max(initial=0)) if vehicle.wage else 0.0
        fee = instance.stop_cost.max() * vehicle.toll_rate * vehicle.cost_per_distance
        return float(vehicle.wage * (waiting + 4 * (leg + stop)) + 4 * fee)

    return max(map(cost, vehicles))


def _budget(
    layout: Layout, vehicles: list[VehicleType], unit: float, longest: float, stops: float
) -> dict[str, Any]:
    instance = layout.instance
    has_budget = math.isfinite(instance.budget) or instance.max_stations is not None
    dearest_route = max(vehicle.fixed_cost + 4 * longest * vehicle.cost_per_distance for vehicle in vehicles)
    prices = layout.station_cost.max() + _carrier_prices(layout).sum()
    return {
        "has_budget": has_budget,
        "budget": min((instance.budget + SLACK) / unit, HUGE),
        "max_built": layout.num_sites if instance.max_stations is None else instance.max_stations,
        "fine": has_budget * (len(layout.orders) * (dearest_route + stops) + prices / unit),
    }


def _minutes(layout: Layout) -> dict[str, Any]:
    instance, timed = layout.instance, is_timed(layout)
    own_minutes = np.nan_to_num(instance.swap_time, nan=-1.0) * timed
    rates = layout.charge_times * timed
    service = layout.values("service_time")
    service[layout.reloads] = [reload_minutes(instance, kind) for kind in instance.vehicles if layout.reloads]
    return {
        "is_timed": timed,
        "has_clock": has_clock(layout),
        "service": service * timed,
        "earliest": layout.hours[0],
        "latest": np.minimum(layout.hours[1], HUGE),
        "swap_minutes": own_minutes[layout.place],
        "charge_rate": rates[:, layout.place].ravel(),
        "is_partial": instance.charging == "partial",
        "are_stations_alike": all(len(set(part[instance.swaps])) < 2 for part in (own_minutes, *rates)),
    }


def _neighbours(layout: Layout) -> dict[str, Any]:
    sites = np.arange(layout.num_sites)
    count = min(NEAR_CUSTOMERS, max(map(len, layout.orders_on)))
    customers: Ints = np.empty((layout.num_sites, count), dtype=np.int64)
    for day, orders in enumerate(layout.orders_on):
        rows = sites[layout.day == day]
        customers[rows] = nearest(layout, rows, sites[orders], count)
    stations = nearest(layout, sites, sites[layout.candidates], min(NEAR_STATIONS, len(layout.candidates)))
    return {
        "num_near_customers": count,
        "near_customers": customers,
        "num_near_stations": stations.shape[1],
        "near_stations": stations,
    }


def _distance_table(instance: Instance) -> Floats:
    """All distances, or an empty table where they are better computed on demand.

    The instance's own matrix is used where it can be, since the ranks on a host share it.
    """
    limit = SPHERE_TABLE_SITES if instance.distance == "haversine" else PLANE_TABLE_SITES
    matrix, minutes = instance.distance_matrix, instance.duration_matrix
    if instance.num_sites > limit and instance.distance in _COMPUTED and minutes is None:
        return np.zeros((0, 0))
    if matrix is not None and not matrix.diagonal().any() and (minutes is None or minutes.max() < math.inf):
        return matrix
    sites = np.arange(instance.num_sites)
    table = np.empty((len(sites), len(sites)))
    for block in in_blocks(sites, len(sites)):
        table[block[:, 0]] = instance.distances(block, sites)
    np.fill_diagonal(table, 0)
    return table


def _minutes_table(layout: Layout) -> Floats:
    minutes = layout.instance.duration_matrix
    if minutes is None or not is_timed(layout):
        return floats(0)
    if minutes.max() < math.inf and not minutes.diagonal().any():
        return minutes
    minutes = np.where(np.isinf(minutes), 2 * minutes.max(where=np.isfinite(minutes), initial=1), minutes)
    np.fill_diagonal(minutes, 0)
    return minutes


def _is_symmetric(table: Floats) -> bool:
    return all(np.array_equal(table[site], table[:, site]) for site in range(len(table)))


def _span(instance: Instance) -> float:
    """An upper bound on any distance, by the triangle inequality."""
    return 2 * float(instance.distances(DEPOT, np.arange(instance.num_sites)).max()) + 2
