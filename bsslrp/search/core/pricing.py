"""What a route costs. Broken rules have a price too, so that the search can pass through infeasible plans.

Every price in the search is `route_cost`, or a bound or an estimate that is made of its terms.
"""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import excess
from bsslrp.search.core.edits import count_carriage, drive_route, fine_for
from bsslrp.search.core.plan import (
    LinkedPlan,
    RouteRecord,
    depot_node,
    direct_leg,
    mark_changed,
    next_stop,
    num_arcs,
    vehicle_of,
)
from bsslrp.search.core.problem import Problem, toll, travel_minutes
from bsslrp.search.core.segment import Segment
from bsslrp.search.core.vehicle_type import SLACK, VehicleType

OVERLOADED, LATE, STRANDED = 1, 2, 4
MOST_PENALTY = 1e16


class Penalties(Bundle):
    stranded: float  # per route whose battery runs out, and again per range that it falls short
    load: float = 1.0  # per unit above the capacity
    least_load: float = 0.0
    minutes: float = 1.0  # per minute past a window or above the duration
    least_minutes: float = 0.0
    pace: float = 1.0  # a factor on the steps by which they adapt
    faults: int = 0  # of the plan at the last update
    next_update: int = 0  # an iteration


@inline
def route_cost(vehicle: VehicleType, penalties: Penalties, run: Segment) -> float:
    """Without `fee_cost`, and for a battery that lasts. A stranded route pays `stranding_cost` on top."""
    standing = standing_cost(vehicle, penalties, run.load)
    return standing + driving_cost(vehicle, run.distance) + time_cost(vehicle, penalties, run)


@inline
def standing_cost(vehicle: VehicleType, penalties: Penalties, load: float) -> float:
    """The term that neither the order of the stops nor the swaps can change."""
    return vehicle.fixed_cost + load_penalty(vehicle, penalties, load)


@inline
def load_penalty(vehicle: VehicleType, penalties: Penalties, load: float) -> float:
    return penalties.load * excess(vehicle, load)


@inline
def driving_cost(vehicle: VehicleType, length: float) -> float:
    return vehicle.cost_per_distance * length


@inline
def distance_within(vehicle: VehicleType, cost: float) -> float:
    """The inverse of `driving_cost`, for loops that compare many lengths with one limit."""
    return cost / vehicle.cost_per_distance


@inline
def fee_cost(problem: Problem, vehicle: VehicleType, tolls: float, reloads: int) -> float:
    """For swaps with these tolls, and for the refills that come with reloads."""
    if not problem.has_fees:
        return 0.0
    return driving_cost(vehicle, tolls + reloads * vehicle.refills * toll(problem, vehicle, vehicle.depot))


@inline
def time_cost(vehicle: VehicleType, penalties: Penalties, run: Segment) -> float:
    return wages(vehicle, run.duration) + penalties.minutes * lateness(vehicle, run)


@inline
def wages(vehicle: VehicleType, minutes: float) -> float:
    return vehicle.wage * minutes if vehicle.has_wages else 0.0


@inline
def least_added_wages(vehicle: VehicleType, run: Segment, minutes: float) -> float:
    """For so many more busy minutes in a route, whose waiting may absorb them."""
    return wages(vehicle, max(0.0, minutes + run.busy - run.duration))


@inline
def swap_burden(vehicle: VehicleType, record: RouteRecord) -> float:
    """All that a route's swaps cost, as a distance."""
    return record.detour + record.tolls + distance_within(vehicle, wages(vehicle, record.delay))


@inline
def lateness(vehicle: VehicleType, run: Segment) -> float:
    """The minutes by which windows are missed, plus those by which the day is too long."""
    return run.warp + max(0.0, run.duration - vehicle.max_minutes)


@inline
def least_charging(vehicle: VehicleType, needed: float, reloads: int) -> float:
    """The fewest minutes in which any stations could supply what a battery and the reloads leave lacking."""
    return max(0.0, needed - vehicle.range - reloads * vehicle.free_energy) * vehicle.least_rate


@inline
def least_time_cost(
    problem: Problem, vehicle: VehicleType, penalties: Penalties, run: Segment, reloads: int
) -> float:
    """Of a route that has no swaps yet. Wherever they go, its day must also hold the charging."""
    cost = time_cost(vehicle, penalties, run)
    if run.energy <= vehicle.range:
        return cost
    day = min(vehicle.max_minutes, problem.latest[vehicle.depot] - problem.earliest[vehicle.depot] + SLACK)
    busy = run.busy + least_charging(vehicle, run.energy, reloads)
    return max(cost, wages(vehicle, busy) + penalties.minutes * max(0.0, busy - day))


@inline
def stranding_cost(problem: Problem, vehicle: VehicleType, penalties: Penalties, shortfall: float) -> float:
    if shortfall <= 0:
        return 0.0
    return penalties.stranded * (1.0 + shortfall / max(vehicle.range, 1e-3 * problem.longest_leg))


@kernel
def measure(problem: Problem, plan: LinkedPlan, penalties: Penalties, route: int) -> None:
    """Bring a changed route's record up to date, free of the rounding that edits have left in it."""
    drive_route(problem, plan, route)
    record, node, direct = plan.record[route], depot_node(problem, route), 0.0
    for _ in range(num_arcs(plan, route)):
        direct += direct_leg(problem, plan, node)
        node = next_stop(plan, node)
    record.detour = max(0.0, record.run.distance - direct)
    if problem.has_wages:
        record.delay = max(0.0, record.run.busy - _direct_minutes(problem, plan, route))
    mark_changed(plan, route)
    _update_cost(problem, plan, penalties, route)


@kernel_if("has_wages")
def _direct_minutes(problem: Problem, plan: LinkedPlan, route: int) -> float:
    """A route's busy minutes without its swaps."""
    vehicle, node, minutes = vehicle_of(problem, plan, route), depot_node(problem, route), 0.0
    for _ in range(num_arcs(plan, route)):
        origin, length, node = plan.site[node], direct_leg(problem, plan, node), next_stop(plan, node)
        minutes += travel_minutes(problem, vehicle, origin, plan.site[node], length)
        minutes += problem.service[plan.site[node]]
    return minutes


@kernel
def _update_cost(problem: Problem, plan: LinkedPlan, penalties: Penalties, route: int) -> None:
    vehicle, record = vehicle_of(problem, plan, route), plan.record[route]
    cost, faults = 0.0, 0
    if record.size > 0:
        cost = route_cost(vehicle, penalties, record.run)
        cost += fee_cost(problem, vehicle, record.tolls, record.reloads)
        cost += stranding_cost(problem, vehicle, penalties, record.shortfall)
        faults = OVERLOADED * (record.run.load > vehicle.capacity) + STRANDED * (record.shortfall > 0)
        faults += LATE * (lateness(vehicle, record.run) > 0)
    plan.routing_cost += cost - record.cost
    plan.num_faulty += int(faults > 0) - int(record.faults > 0)
    record.cost, record.faults = cost, faults


@kernel
def reprice_plan(problem: Problem, plan: LinkedPlan, penalties: Penalties) -> int:
    """Price the plan anew, after the penalties have changed. Return the faults that any route has."""
    total, faults = 0.0, 0
    for route in range(plan.num_routes):
        if plan.record[route].faults > 0:
            _update_cost(problem, plan, penalties, route)
        total += plan.record[route].cost
        faults |= plan.record[route].faults
    plan.routing_cost = total
    count_carriage(problem, plan)
    if problem.has_budget:  # a budget may be met to the cent, which a running total cannot tell
        plan.building_cost = 0.0
        for site in range(problem.num_customers + 1, problem.candidates_end):
            plan.building_cost += problem.building_cost[site] * (plan.uses[site] > 0)
        plan.fine = fine_for(problem, plan.building_cost, plan.num_built)
    return faults
