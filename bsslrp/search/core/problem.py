"""The instance as kernels see it. Costs are in units of distance, and every number is finite."""

import math

import numpy as np

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.neighbours import nearest, points

DEPOT = 0
NONE = -1
HUGE = 1e100
EPSILON = 1e-7  # smaller changes of cost are rounding noise

_SLACK = 0.9 * TOLERANCE  # inside the checker's tolerance, whatever the order of the sums
_PLANE_TABLE_SITES = 700  # beyond this a square root is quicker than a cache miss
_SPHERE_TABLE_SITES = 2000
_NEAR_CUSTOMERS = 100
_NEAR_STATIONS = 24


class Problem(Bundle, constant=True):
    """Arrays are indexed by site: the depot, customers 1..n, then the candidate stations."""

    num_customers: int
    num_sites: int
    max_routes: int
    capacity: float  # limits include the tolerance
    range: float
    max_minutes: float
    swap_minutes: float
    fixed_cost: float
    cost_unit: float  # money per unit of the search's cost
    longest_leg: float  # no road is longer; a missing road is longer than the range
    demand: Floats
    service: Floats
    station_cost: Floats
    depot_swaps: bool
    has_swaps: bool  # some swap could be of use
    is_timed: bool  # minutes matter
    is_symmetric: bool
    is_metric: bool  # passing a station never saves distance or minutes
    has_table: bool
    table: Floats  # [origin * num_sites + target]
    is_rounded: bool
    diameter: float  # of the earth, or 0 in the plane
    has_points: bool  # distances come from x, y and z
    x: Floats
    y: Floats
    z: Floats
    has_minutes_table: bool
    minutes_table: Floats
    minutes_per_distance: float
    num_near_customers: int
    near_customers: Ints  # [site * num_near_customers + rank]
    num_near_stations: int
    near_stations: Ints  # [site * num_near_stations + rank]


@inline
def distance(problem: Problem, origin: int, target: int) -> float:
    if problem.has_table:
        return float(problem.table[origin * problem.num_sites + target])
    dx, dy = problem.x[origin] - problem.x[target], problem.y[origin] - problem.y[target]
    if problem.diameter > 0:
        return _arc_length(problem, dx * dx + dy * dy, problem.z[origin] - problem.z[target])
    length = math.sqrt(dx * dx + dy * dy)
    return float(int(length + 0.5)) if problem.is_rounded else length


@kernel
def _arc_length(problem: Problem, flat_squared: float, dz: float) -> float:
    return problem.diameter * math.asin(min(1.0, 0.5 * math.sqrt(flat_squared + dz * dz)))


@inline
def travel_minutes(problem: Problem, origin: int, target: int, length: float) -> float:
    """Minutes on the road from `origin` to `target`, which is `length` long."""
    if problem.has_minutes_table:
        return float(problem.minutes_table[origin * problem.num_sites + target])
    return length * problem.minutes_per_distance


@inline
def is_customer(problem: Problem, site: int) -> bool:
    """Also true of exactly the customers' nodes in a plan."""
    return 0 < site <= problem.num_customers


@inline
def num_stations(problem: Problem) -> int:
    return problem.num_sites - problem.num_customers - 1


@inline
def near_customer(problem: Problem, site: int, rank: int) -> int:
    return int(problem.near_customers[site * problem.num_near_customers + rank])


@inline
def near_station(problem: Problem, site: int, rank: int) -> int:
    return int(problem.near_stations[site * problem.num_near_stations + rank])


def make_problem(instance: Instance) -> Problem:
    vehicle, size = instance.vehicle, instance.num_sites
    table = _distance_table(instance)
    has_gaps = bool(np.isinf(table).any())
    longest = float(table.max(where=np.isfinite(table), initial=0)) if len(table) else _span(instance)
    longest = longest or 1.0
    reach = min(vehicle.range, longest * (instance.num_customers + 2)) + _SLACK
    table[np.isinf(table)] = 2 * reach + longest
    is_timed = math.isfinite(vehicle.max_duration)
    minutes = instance.duration_matrix if is_timed else None
    is_metric = instance.distance in ("euclidean", "haversine") and minutes is None and not has_gaps
    can_swap = instance.depot_swaps or len(instance.stations) > 0
    # Free driving still needs a small price, to tell a tidy route from a tangled one.
    dearest = max(vehicle.fixed_cost, float(instance.station_cost.max())) or 1.0
    unit = vehicle.cost_per_distance or 1e-6 * dearest / longest
    x, y, z = points(instance).T
    near_customers = nearest(instance, instance.customers, min(_NEAR_CUSTOMERS, instance.num_customers))
    near_stations = nearest(instance, instance.stations, min(_NEAR_STATIONS, len(instance.stations)))
    return Problem(
        num_customers=instance.num_customers,
        num_sites=size,
        max_routes=max(1, min(instance.num_customers, vehicle.max_count or size)),
        capacity=min(vehicle.capacity + _SLACK, HUGE),
        range=reach,
        max_minutes=min(vehicle.max_duration + _SLACK, HUGE),
        swap_minutes=vehicle.swap_time if is_timed else 0.0,
        fixed_cost=vehicle.fixed_cost / unit,
        cost_unit=unit,
        longest_leg=longest,
        demand=_only(instance.demand, instance.customers),
        service=_only(instance.service_time, instance.customers) * is_timed,
        station_cost=_only(instance.station_cost, instance.stations) / unit,
        depot_swaps=instance.depot_swaps,
        has_swaps=can_swap and (math.isfinite(vehicle.range) or not is_metric),
        is_timed=is_timed,
        is_symmetric=bool(np.array_equal(table, table.T)) or (instance.distance != "matrix" and not has_gaps),
        is_metric=is_metric,
        has_table=len(table) > 0,
        table=table,
        is_rounded=instance.distance == "euclidean-rounded",
        diameter=2 * instance.earth_radius if instance.distance == "haversine" else 0.0,
        has_points=instance.distance != "matrix",
        x=x,
        y=y,
        z=z,
        has_minutes_table=minutes is not None,
        minutes_table=floats(0) if minutes is None else np.minimum(minutes, 2 * vehicle.max_duration + 1),
        minutes_per_distance=60 / vehicle.speed if is_timed and vehicle.speed else 0.0,
        num_near_customers=near_customers.shape[1],
        near_customers=near_customers,
        num_near_stations=near_stations.shape[1],
        near_stations=near_stations,
    )


def _distance_table(instance: Instance) -> Floats:
    """All distances, or an empty table where they are better computed on demand."""
    limit = _SPHERE_TABLE_SITES if instance.distance == "haversine" else _PLANE_TABLE_SITES
    if instance.num_sites > limit and instance.distance != "matrix" and instance.duration_matrix is None:
        return np.zeros((0, 0))
    sites = np.arange(instance.num_sites)
    table = instance.distances(sites[:, None], sites)
    np.fill_diagonal(table, 0)
    return table


def _span(instance: Instance) -> float:
    """An upper bound on any distance, by the triangle inequality."""
    return 2 * float(instance.distances(DEPOT, np.arange(instance.num_sites)).max()) + 2


def _only(values: Floats, sites: range) -> Floats:
    result = np.zeros_like(values)
    result[sites.start : sites.stop] = values[sites.start : sites.stop]
    return result
