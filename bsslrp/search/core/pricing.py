"""What a route costs. Broken limits are priced, so that the search can pass through infeasible plans."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.edits import fine_for, measure_stretch, route_minutes
from bsslrp.search.core.label import Label, depart, drive, lateness, refill, serve
from bsslrp.search.core.plan import LinkedPlan, depot_node, direct_leg, mark_changed, vehicle_of
from bsslrp.search.core.problem import (
    Problem,
    VehicleType,
    charge_rate,
    is_customer,
    stop_minutes,
    travel_minutes,
)

OVERLOADED, LATE, STRANDED = 1, 2, 4
MOST_PENALTY = 1e16


class Penalties(Bundle):
    load: float  # per unit above the capacity
    least_load: float
    most_load: float  # while overloads are meant to be cheap
    minutes: float  # per minute past a window or above the duration
    least_minutes: float
    stranded: float  # per route whose battery runs out, and again per range that it falls short
    label: Label  # scratch, for driving a route
    step_factor: float = 1.0  # on the steps by which they adapt


@inline
def load_penalty(vehicle: VehicleType, penalties: Penalties, load: float) -> float:
    return penalties.load * max(0.0, load - vehicle.capacity)


@inline
def overtime_penalty(vehicle: VehicleType, penalties: Penalties, minutes: float) -> float:
    return penalties.minutes * max(0.0, minutes - vehicle.max_minutes)


@inline
def standing_cost(problem: Problem, plan: LinkedPlan, penalties: Penalties, route: int) -> float:
    """The part of a route's cost that no order of its stops changes."""
    if plan.size[route] == 0:
        return 0.0
    vehicle = vehicle_of(problem, plan, route)
    return vehicle.fixed_cost + load_penalty(vehicle, penalties, plan.load[route])


@inline
def go_to_stop(
    problem: Problem, vehicle: VehicleType, label: Label, origin: int, target: int, length: float
) -> bool:
    """Drive to a customer and serve it, or drive home. Say whether the battery has lasted."""
    lasts = drive(label, length, travel_minutes(problem, vehicle, origin, target, length), vehicle.range)
    if problem.has_clock:
        serve(label, problem.earliest[target], problem.latest[target], problem.service[target])
    else:
        label.busy += problem.service[target]
    return lasts


@inline
def go_to_station(
    problem: Problem, vehicle: VehicleType, label: Label, origin: int, target: int, length: float
) -> bool:
    lasts = drive(label, length, travel_minutes(problem, vehicle, origin, target, length), vehicle.range)
    refill(
        label,
        stop_minutes(problem, vehicle, target),
        charge_rate(problem, vehicle, target),
        problem.is_partial,
    )
    return lasts


@kernel
def measure(problem: Problem, plan: LinkedPlan, penalties: Penalties, route: int) -> None:
    """Measure a changed route from its legs, free of accumulated rounding, and update_cost its cost."""
    vehicle, node = vehicle_of(problem, plan, route), depot_node(problem, route)
    load = length = direct = shortfall = late = 0.0
    for _ in range(plan.size[route] + plan.swaps[route] + 1):
        length += plan.leg[node]
        load += problem.demand[plan.site[node]]
        if not is_customer(problem, node):
            measure_stretch(problem, plan, node)
            shortfall += max(0.0, plan.stretch[node] - vehicle.range)
        if node < plan.first_swap_node:
            direct += direct_leg(problem, plan, node)
        node = plan.next[node]
    if problem.has_clock:
        late = _lateness(problem, plan, penalties.label, route)
    elif problem.is_timed:
        plan.minutes[route] = route_minutes(problem, plan, route)
        late = max(0.0, plan.minutes[route] - vehicle.max_minutes)
    plan.load[route], plan.length[route], plan.late[route] = load, length, late
    plan.detour[route] = max(0.0, length - direct)
    plan.stranded[route] = stranding(problem, vehicle, shortfall)
    mark_changed(plan, route)
    update_cost(problem, plan, penalties, route)


@kernel_if("has_clock")
def _lateness(problem: Problem, plan: LinkedPlan, label: Label, route: int) -> float:
    vehicle, node = vehicle_of(problem, plan, route), depot_node(problem, route)
    depart(label, problem.earliest[vehicle.depot])
    for _ in range(plan.size[route] + plan.swaps[route] + 1):
        following = plan.next[node]
        if following < plan.first_swap_node:
            go_to_stop(problem, vehicle, label, plan.site[node], plan.site[following], plan.leg[node])
        else:
            go_to_station(problem, vehicle, label, plan.site[node], plan.site[following], plan.leg[node])
        node = following
    return lateness(label, vehicle.max_minutes)


@inline
def stranding(problem: Problem, vehicle: VehicleType, shortfall: float) -> float:
    """How many times `Penalties.stranded` a route pays when its batteries fall short by this distance."""
    return 1.0 + shortfall / max(vehicle.range, 1e-3 * problem.longest_leg) if shortfall > 0 else 0.0


@kernel
def update_cost(problem: Problem, plan: LinkedPlan, penalties: Penalties, route: int) -> None:
    """Price a measured route and bring the plan's totals up to date."""
    vehicle = vehicle_of(problem, plan, route)
    cost = standing_cost(problem, plan, penalties, route) + vehicle.price * plan.length[route]
    cost += penalties.minutes * plan.late[route] + penalties.stranded * plan.stranded[route]
    faults = (
        OVERLOADED * (plan.load[route] > vehicle.capacity)
        + LATE * (plan.late[route] > 0)
        + STRANDED * (plan.stranded[route] > 0)
    )
    plan.routing_cost += cost - plan.cost[route]
    plan.num_faulty += int(faults > 0) - int(plan.faults[route] > 0)
    plan.cost[route], plan.faults[route] = cost, faults


@kernel
def reprice_plan(problem: Problem, plan: LinkedPlan, penalties: Penalties) -> int:
    """Price the plan anew, after the penalties have changed. Return the faults that any route has."""
    total, faults = 0.0, 0
    for route in range(plan.num_routes):
        if plan.faults[route] > 0:
            update_cost(problem, plan, penalties, route)
        total += plan.cost[route]
        faults |= plan.faults[route]
    plan.routing_cost = total
    if problem.has_budget:  # a budget may be met to the cent, which a running total cannot tell
        plan.station_cost = 0.0
        for site in range(problem.num_customers + 1, problem.candidates_end):
            plan.station_cost += problem.station_cost[site] * (plan.uses[site] > 0)
        plan.fine = fine_for(problem, plan.station_cost, plan.num_built)
    return faults
