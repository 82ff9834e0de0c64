"""The instance as kernels see it, numbered as `layout.py` says. To kernels, an order is simply a customer.

Costs are in units of an average vehicle's distance on an average day, and every number is finite.
"""

import math

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.params import FEW_CUSTOMERS

DEPOT = 0  # the first one
NONE = -1
NO_LIMIT = HUGE / 2  # above every true cost, and below the HUGE that stands for a failure
EPSILON = 1e-7  # smaller changes of cost are rounding noise


class Problem(Bundle, constant=True):
    """Arrays are indexed by site."""

    num_customers: int
    candidates_end: int  # the candidates are the sites after the customers and before this one
    num_sites: int
    max_routes: int
    num_kinds: int
    num_vehicles: int
    num_batteries: int
    vehicles: Rows[VehicleType]  # [day * num_kinds + kind]
    has_classes: bool  # there are several vehicles or depots, so a site's number may not be its place
    cost_unit: float  # money per unit of the search's cost
    longest_leg: float  # no road is longer; a missing road is longer than any range
    day: Ints
    demand: Floats
    # Trips and carriers.
    has_trips: bool  # a route's load is more than a sum, because there are reloads, pickups or releases
    can_reload: bool
    pickup: Floats
    release: Floats
    has_carriers: bool
    is_optional: Ints  # a carrier would take the order
    carrier_cost: Floats  # 0 for the others
    # Hills, wages and fees.
    has_hills: bool
    height: Floats
    has_wages: bool
    has_fees: bool
    fee: Floats  # for a refill, in the instance's money
    dearest_stops: float  # about the most that wages and fees add to a route for one customer
    # Stations.
    station_cost: Floats  # with the upkeep
    building_cost: Floats  # the part of that which the budget covers
    can_swap: Ints
    has_range: bool  # some battery could run out
    has_swaps: bool  # some swap could be of use
    has_budget: bool  # or a limit on their number
    budget: float
    max_built: int
    fine: float  # for each station too many: more than any routes could save by it
    # Minutes.
    is_timed: bool  # they matter
    has_clock: bool  # they are more than a sum, because there are windows, chargers or trips
    service: Floats
    earliest: Floats
    latest: Floats
    swap_minutes: Floats  # below 0 for the vehicle's own
    charge_rate: Floats  # [kind * num_sites + site]: minutes per unit of range
    is_partial: bool  # a charger may give any amount
    are_stations_alike: bool  # a stop takes as long at any of them
    # Distances.
    is_symmetric: bool
    is_metric: bool  # passing a station never saves distance or minutes
    has_gaps: bool  # some roads are missing
    place: Ints  # the site's row in the tables
    num_places: int
    has_table: bool
    table: Floats  # [origin * num_places + target]
    has_transposed: bool
    transposed: Floats
    has_minutes_table: bool
    minutes_table: Floats
    is_rounded: bool
    diameter: float  # of the earth, or 0 in the plane
    has_points: bool  # distances come from x, y and z
    x: Floats
    y: Floats
    z: Floats
    num_near_customers: int
    near_customers: Ints  # [site * num_near_customers + rank], all of one day
    num_near_stations: int
    near_stations: Ints  # [site * num_near_stations + rank]


@inline
def _cell(problem: Problem, origin: int, target: int) -> int:
    if problem.has_classes:
        return int(problem.place[origin] * problem.num_places + problem.place[target])
    return origin * problem.num_places + target


@inline
def distance(problem: Problem, origin: int, target: int) -> float:
    if problem.has_table:
        return float(problem.table[_cell(problem, origin, target)])
    dx, dy = problem.x[origin] - problem.x[target], problem.y[origin] - problem.y[target]
    if problem.diameter > 0:
        return _arc_length(problem, dx * dx + dy * dy, problem.z[origin] - problem.z[target])
    length = math.sqrt(dx * dx + dy * dy)
    return float(int(length + 0.5)) if problem.is_rounded else length


@inline
def distance_to(problem: Problem, target: int, origin: int) -> float:
    """The same as `distance`, but it reads the target's row, which is quicker if that is in the cache."""
    if problem.has_transposed:
        return float(problem.transposed[_cell(problem, target, origin)])
    return distance(problem, origin, target)


@kernel
def _arc_length(problem: Problem, flat_squared: float, dz: float) -> float:
    return problem.diameter * math.asin(min(1.0, 0.5 * math.sqrt(flat_squared + dz * dz)))


@inline
def energy(problem: Problem, vehicle: VehicleType, origin: int, target: int, length: float) -> float:
    """What a leg of this length takes out of the battery. The unit is a unit of level road on the day.

    A descent gives back less than the climb takes. So no drive of that length between the two sites takes
    less, whatever it passes.
    """
    if not problem.has_hills:
        return length
    rise = problem.height[target] - problem.height[origin]
    return float(max(0.0, length + max(rise * vehicle.climb, rise * vehicle.descent)))


@inline
def energy_between(problem: Problem, vehicle: VehicleType, origin: int, target: int) -> float:
    return energy(problem, vehicle, origin, target, distance(problem, origin, target))


@inline
def is_nearest_best(problem: Problem) -> bool:
    """Whether the nearest station takes the least energy to reach, and costs the least."""
    return not (problem.has_hills or problem.has_fees)


@inline
def travel_minutes(problem: Problem, vehicle: VehicleType, origin: int, target: int, length: float) -> float:
    """Minutes on the road from `origin` to `target`, which is `length` long."""
    if problem.has_minutes_table:
        return float(problem.minutes_table[_cell(problem, origin, target)])
    return length * vehicle.pace


@inline
def stop_minutes(problem: Problem, vehicle: VehicleType, station: int) -> float:
    """The fixed minutes of a swap or a charge."""
    own = float(problem.swap_minutes[station])
    return vehicle.swap_minutes if own < 0 else own


@inline
def charge_rate(problem: Problem, vehicle: VehicleType, station: int) -> float:
    """The minutes of charging that a unit of energy needs; 0 at a swap station."""
    return float(problem.charge_rate[vehicle.rates + station] * vehicle.drain) if problem.has_clock else 0.0


@inline
def toll(problem: Problem, vehicle: VehicleType, station: int) -> float:
    """The fee for a refill, as the distance that would cost as much. So the shortest way is the cheapest."""
    return float(problem.fee[station] * vehicle.toll_rate) if problem.has_fees else 0.0


@inline
def is_customer(problem: Problem, site: int) -> bool:
    return 0 < site <= problem.num_customers


@inline
def has_reloads(problem: Problem) -> bool:
    return problem.has_trips and problem.can_reload


@inline
def is_optional(problem: Problem, customer: int) -> bool:
    return problem.has_carriers and problem.is_optional[customer] > 0


@inline
def has_kinds(problem: Problem) -> bool:
    return problem.has_classes and problem.num_kinds > 1


@inline
def is_small_and_odd(problem: Problem) -> bool:
    """Whether a detour may be a shortcut, and the instance is small enough to look for every one."""
    return not problem.is_metric and problem.num_customers <= FEW_CUSTOMERS


@inline
def are_detours_slower(problem: Problem) -> bool:
    """Than the direct road. Only on small odd matrices, and where roads are missing, is that not assumed."""
    return not (is_small_and_odd(problem) or problem.has_gaps)


@inline
def first_vehicle(problem: Problem, customer: int) -> int:
    """The `num_kinds` vehicles from this one on are those that may take the customer."""
    return int(problem.day[customer] * problem.num_kinds) if problem.has_classes else 0


@inline
def day_weight(problem: Problem, customer: int) -> float:
    """Days meet only at the stations, so each anneals on the scale of its own weight."""
    return problem.vehicles[first_vehicle(problem, customer)].weight


@inline
def num_days(problem: Problem) -> int:
    return problem.num_vehicles // problem.num_kinds


@inline
def num_stations(problem: Problem) -> int:
    return problem.candidates_end - problem.num_customers - 1


@inline
def near_customer(problem: Problem, site: int, rank: int) -> int:
    return int(problem.near_customers[site * problem.num_near_customers + rank])


@inline
def near_station(problem: Problem, site: int, rank: int) -> int:
    return int(problem.near_stations[site * problem.num_near_stations + rank])
