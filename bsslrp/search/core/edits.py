"""The smallest changes to a plan. Each keeps the running totals of its route right."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import with_trip
from bsslrp.search.core.label import begin_trip, depart, go_to_station, go_to_stop
from bsslrp.search.core.plan import (
    CUSTOMER,
    RELOAD,
    SWAP,
    LinkedPlan,
    depot_node,
    mark_changed,
    num_stops,
    set_record,
    vehicle_of,
)
from bsslrp.search.core.problem import NONE, Problem, distance, energy, stop_minutes
from bsslrp.search.core.segment import Segment, leg_of, pause, plus, totals, visit, with_load
from bsslrp.search.core.trips import cargo_after, is_loading


@kernel
def clear(problem: Problem, plan: LinkedPlan) -> None:
    """Leave no routes, and every customer unserved."""
    for node in range(plan.first_swap_node):
        plan.route[node] = NONE
    for site in range(problem.num_sites):
        plan.uses[site] = 0
    for vehicle in range(problem.num_vehicles):
        plan.in_use[vehicle] = 0
    plan.num_routes = plan.num_used = plan.num_faulty = plan.num_built = 0
    plan.routing_cost = plan.station_cost = plan.building_cost = plan.fine = 0.0
    plan.next_swap_node, plan.free_swap_node = plan.first_swap_node, NONE
    count_carriage(problem, plan)


@kernel
def count_carriage(problem: Problem, plan: LinkedPlan) -> None:
    plan.carriage = 0.0
    for customer in range(1, problem.num_customers + 1 if problem.has_carriers else 0):
        plan.carriage += problem.carrier_cost[customer] * (plan.route[customer] == NONE)


@kernel
def empty_route(problem: Problem, plan: LinkedPlan) -> int:
    """A route with no stops, or NONE if the whole fleet is in use."""
    for route in range(plan.num_routes):
        if num_stops(plan, route) == 0:
            return route
    return add_route(problem, plan) if plan.num_routes < problem.max_routes else NONE


@kernel
def add_route(problem: Problem, plan: LinkedPlan) -> int:
    route = plan.num_routes
    plan.num_routes += 1
    head = depot_node(problem, route)
    plan.next[head] = plan.previous[head] = plan.origin[head] = head
    plan.route[head], plan.site[head] = route, problem.vehicles[0].depot
    plan.leg[head] = plan.stretch[head] = 0.0
    set_record(plan, route, plan.record[problem.max_routes])
    mark_changed(plan, route)
    return route


@kernel
def link(problem: Problem, plan: LinkedPlan, node: int, after: int) -> None:
    """Put a node into a route: after-following becomes after-node-following."""
    if problem.has_trips and plan.kind[node] == RELOAD:
        plan.site[node] = vehicle_of(problem, plan, plan.route[after]).reload
    following, site = plan.next[after], plan.site[node]
    arrive, leave = distance(problem, plan.site[after], site), distance(problem, site, plan.site[following])
    added = added_by(problem, plan, node, (after, arrive, leave))
    plan.next[after] = plan.previous[following] = node
    plan.previous[node], plan.next[node], plan.route[node] = after, following, plan.route[after]
    plan.leg[after], plan.leg[node], plan.origin[node] = arrive, leave, plan.origin[after]
    _count_stop(problem, plan, node, after, added, 1)
    if plan.kind[node] != CUSTOMER:
        measure_stretch(problem, plan, node)


@kernel
def unlink(problem: Problem, plan: LinkedPlan, node: int) -> None:
    """The inverse of `link`."""
    after, following = plan.previous[node], plan.next[node]
    place = after, plan.leg[after], plan.leg[node]
    plan.next[after], plan.previous[following], plan.route[node] = following, after, NONE
    plan.leg[after] = distance(problem, plan.site[after], plan.site[following])
    _count_stop(problem, plan, node, after, added_by(problem, plan, node, place), -1)


@inline
def added_by(problem: Problem, plan: LinkedPlan, node: int, place: tuple[int, float, float]) -> Segment:
    """What a stop adds to a route's sums. The place is the node before it, and the lengths of its legs."""
    after, arrive, leave = place
    before, site, beyond = plan.site[after], plan.site[node], plan.site[plan.next[after]]
    vehicle = vehicle_of(problem, plan, plan.route[after])
    there = leg_of(problem, vehicle, before, site, arrive)
    onward = leg_of(problem, vehicle, site, beyond, leave)
    past = leg_of(problem, vehicle, before, beyond, plan.leg[after])
    stop = pause(stop_minutes(problem, vehicle, site)) if plan.kind[node] == SWAP else visit(problem, site)
    return totals(
        there.distance + onward.distance - past.distance,
        there.energy + onward.energy - past.energy,
        stop.load,
        there.minutes + onward.minutes - past.minutes + stop.busy,
    )


@inline
def _count_stop(problem: Problem, plan: LinkedPlan, node: int, after: int, added: Segment, sign: int) -> None:
    route = plan.route[after]
    plan.record[route].run = plus(plan.record[route].run, added, sign)
    plan.record[route].is_stale = True
    if plan.kind[node] == CUSTOMER:
        count_customers(plan, route, sign)
        plan.stretch[plan.origin[after]] += sign * added.energy
        if problem.has_carriers:
            plan.carriage -= sign * problem.carrier_cost[node]
        return
    if problem.has_trips and plan.kind[node] == RELOAD:
        plan.record[route].reloads += sign
    else:
        count_swap(problem, plan, route, plan.site[node], sign)
    measure_stretch(problem, plan, plan.origin[after])


@inline
def count_customers(plan: LinkedPlan, route: int, change: int) -> None:
    record = plan.record[route]
    if record.size == 0 or record.size + change == 0:
        more = int(record.size + change > 0) - int(record.size > 0)
        plan.in_use[record.vehicle] += more
        plan.num_used += more
    record.size += change


@inline
def count_swap(problem: Problem, plan: LinkedPlan, route: int, site: int, change: int) -> None:
    plan.record[route].swaps += change
    if plan.uses[site] == 0 or plan.uses[site] + change == 0:
        plan.station_cost += change * problem.station_cost[site]
        if problem.has_budget and problem.building_cost[site] > 0:
            plan.num_built += change
            plan.building_cost += change * problem.building_cost[site]
            plan.fine = fine_for(problem, plan.building_cost, plan.num_built)
    plan.uses[site] += change


@kernel
def fine_for(problem: Problem, cost: float, count: int) -> float:
    """For a set of stations. It rises with the overspending, so that the search can find its way down."""
    over = 1 + count * (cost - problem.budget) / cost if cost > problem.budget and count > 0 else 0.0
    return problem.fine * (over + max(0, count - problem.max_built))


@kernel
def measure_stretch(problem: Problem, plan: LinkedPlan, start: int) -> None:
    """Tell the customers after any other node that their stretch starts there, and add it up."""
    vehicle, node, used = vehicle_of(problem, plan, plan.route[start]), start, 0.0
    while True:
        plan.origin[node] = start
        used += energy(problem, vehicle, plan.site[node], plan.site[plan.next[node]], plan.leg[node])
        node = plan.next[node]
        if plan.kind[node] != CUSTOMER:
            break
    plan.stretch[start] = used


@kernel
def add_swap(problem: Problem, plan: LinkedPlan, site: int, after: int) -> int:
    """Link a new swap node and return it. With the pool used up, return `after`: the route is stranded."""
    node = new_swap(plan)
    if node == NONE:
        return after
    plan.site[node] = site
    link(problem, plan, node, after)
    return node


@inline
def new_swap(plan: LinkedPlan) -> int:
    """Take a swap node from the pool, or NONE if that is used up."""
    node = plan.free_swap_node
    if node != NONE:
        plan.free_swap_node = plan.next[node]
    elif plan.next_swap_node < plan.num_nodes:
        node = plan.next_swap_node
        plan.next_swap_node += 1
    return node


@inline
def release_swap(plan: LinkedPlan, node: int) -> None:
    """Return an unlinked swap node to the pool."""
    plan.next[node] = plan.free_swap_node
    plan.free_swap_node = node


@kernel
def remove_swaps(problem: Problem, plan: LinkedPlan, route: int) -> None:
    node = plan.next[depot_node(problem, route)]
    while plan.record[route].swaps > 0:
        following = plan.next[node]
        if plan.kind[node] == SWAP:
            unlink(problem, plan, node)
            release_swap(plan, node)
        node = following


@kernel_if("has_classes")
def assign(problem: Problem, plan: LinkedPlan, route: int, index: int) -> None:
    """Have another vehicle drive a route, from its own depot."""
    vehicle, head = problem.vehicles[index], depot_node(problem, route)
    if plan.record[route].size > 0:
        plan.in_use[plan.record[route].vehicle] -= 1
        plan.in_use[index] += 1
    plan.record[route].vehicle, plan.record[route].is_stale = index, True
    _move_to(problem, plan, head, vehicle.depot)
    node = head
    for _ in range(num_stops(plan, route) if problem.has_trips else 0):
        node = plan.next[node]
        if plan.kind[node] == RELOAD:
            _move_to(problem, plan, node, vehicle.reload)
    drive_route(problem, plan, route)


@inline
def _move_to(problem: Problem, plan: LinkedPlan, node: int, site: int) -> None:
    plan.site[node] = site
    for origin in (node, plan.previous[node]):
        plan.leg[origin] = distance(problem, plan.site[origin], plan.site[plan.next[origin]])


@kernel
def drive_route(problem: Problem, plan: LinkedPlan, route: int) -> None:
    """Work out a route's segment, its stretches and its shortfall from its legs."""
    vehicle, label, record = vehicle_of(problem, plan, route), plan.label, plan.record[route]
    node, record.shortfall, load, used = depot_node(problem, route), 0.0, 0.0, 0.0
    depart(label, visit(problem, vehicle.depot))
    for _ in range(num_stops(plan, route) + 1):
        if plan.kind[node] != CUSTOMER:
            measure_stretch(problem, plan, node)
            if not (problem.has_trips and plan.kind[node] == RELOAD and not vehicle.refills):
                record.shortfall, used = record.shortfall + max(0.0, used - vehicle.range), 0.0
            used += plan.stretch[node]
        if problem.has_trips and is_loading(plan, node):
            cargo = cargo_after(problem, plan, node)
            load = with_trip(vehicle, load, cargo.peak)
            begin_trip(problem, vehicle, label, plan.site[node], cargo.release)
        arc, node = (plan.site[node], plan.site[plan.next[node]], plan.leg[node]), plan.next[node]
        if plan.kind[node] == SWAP:
            go_to_station(problem, vehicle, label, arc)
        else:
            go_to_stop(problem, vehicle, label, arc)
    record.shortfall += max(0.0, used - vehicle.range)
    record.run = with_load(label.run, load) if problem.has_trips else label.run
    record.tolls = label.tolls
