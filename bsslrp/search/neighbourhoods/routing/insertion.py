"""Insert one customer at its cheapest place."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import put_in, set_vehicle
from bsslrp.search.core.pieces import NO_RELOAD, RELOAD_AFTER, begin_piece, run_alone
from bsslrp.search.core.plan import depot_node, is_spare, vehicle_of
from bsslrp.search.core.pricing import driving_cost, least_time_cost, route_cost
from bsslrp.search.core.problem import NO_LIMIT, NONE, distance, first_vehicle, has_kinds
from bsslrp.search.core.rng import below
from bsslrp.search.core.segment import join, leg_of, totals, visit
from bsslrp.search.core.trips import free_reload
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.neighbourhoods.routing.exact import price_alone, price_shortlist, reprice
from bsslrp.search.neighbourhoods.routing.places import scan_routes
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_scan, blinks
from bsslrp.search.neighbourhoods.routing.vehicles import refit
from bsslrp.search.state import State, spare_capacity


@kernel
def insert(state: State, ruin: Ruin, customer: int, bar: float) -> bool:
    """Insert a customer at its cheapest place, which may be a new route, if that costs less than `bar`.

    With a `bar` of HUGE it always succeeds.
    """
    problem = state.problem
    begin_scan(ruin, bar)
    if problem.has_trips:
        begin_piece(problem, ruin.piece, customer)
    consider_new_route(state, ruin, customer)
    cost_alone = ruin.best_cost
    if not ruin.opens_route or ruin.best_vehicle == NONE:
        scan_routes(state, ruin, customer)
    ruin.opens_route = False
    price = price_shortlist(state, ruin, customer, cost_alone) if ruin.is_exact else HUGE
    if ruin.best_place == NONE and ruin.best_vehicle == NONE:
        if bar < HUGE:
            return False
        take_any_place(state, ruin, customer)
    route = put_at_best(state, ruin, customer)
    if has_kinds(problem) and not ruin.keeps_vehicles and spare_capacity(state, route) < 0:
        refit(state, ruin, route)
        price = HUGE
    state.costs[route] = price
    if ruin.is_exact and price == HUGE:
        reprice(state, route)
    return True


@inline
def put_at_best(state: State, ruin: Ruin, customer: int) -> int:
    """Put a customer at the place that was found, with its reload if it has one. Return the route."""
    problem, plan, after = state.problem, state.plan, ruin.best_place
    if after == NONE:
        after = depot_node(problem, empty_route(problem, plan))
        set_vehicle(problem, plan, state.move, plan.route[after], ruin.best_vehicle)
    put_in(problem, plan, state.move, customer, after)
    if problem.has_trips and ruin.best_shape != NO_RELOAD:
        before_reload = customer if ruin.best_shape == RELOAD_AFTER else after
        put_in(problem, plan, state.move, free_reload(plan), before_reload)
    return int(plan.route[after])


@inline
def consider_new_route(state: State, ruin: Ruin, customer: int) -> None:
    problem, first = state.problem, first_vehicle(state.problem, customer)
    if state.plan.num_used >= state.most_routes:
        return
    for index in range(first, first + (problem.num_kinds if problem.has_classes else 1)):
        if is_spare(problem, state.plan, index) and not blinks(state, ruin):
            cost = _cost_alone(state, ruin, customer, index)
            if cost < ruin.best_cost:
                ruin.best_cost, ruin.best_vehicle = cost, index


@inline
def _cost_alone(state: State, ruin: Ruin, customer: int, index: int) -> float:
    problem, vehicle = state.problem, state.problem.vehicles[index]
    if problem.has_trips:
        cost = route_cost(vehicle, state.penalties, run_alone(problem, vehicle, ruin.piece))
        cost -= driving_cost(vehicle, ruin.piece.run.distance)
    else:
        cost = _round_trip_cost(state, ruin, customer, vehicle)
    if ruin.is_exact and (cost < ruin.best_cost or not problem.is_metric):
        return price_alone(state, customer, vehicle, min(ruin.best_cost, NO_LIMIT))
    return cost


@inline
def _round_trip_cost(state: State, ruin: Ruin, customer: int, vehicle: VehicleType) -> float:
    problem = state.problem
    out, back = distance(problem, vehicle.depot, customer), distance(problem, customer, vehicle.depot)
    cost = route_cost(vehicle, state.penalties, totals(out + back, 0.0, problem.demand[customer], 0.0))
    if problem.is_timed and cost < ruin.best_cost:
        home = visit(problem, vehicle.depot)
        run = join(home, leg_of(problem, vehicle, vehicle.depot, customer, out), visit(problem, customer))
        run = join(run, leg_of(problem, vehicle, customer, vehicle.depot, back), home)
        cost += least_time_cost(problem, vehicle, state.penalties, run, 0)
    return cost


@kernel
def take_any_place(state: State, ruin: Ruin, customer: int) -> None:
    """Every place was skipped or barred: take a spare vehicle, or else the start of any route of that day."""
    problem, plan, first = state.problem, state.plan, first_vehicle(state.problem, customer)
    for index in range(first, first + problem.num_kinds):
        if is_spare(problem, plan, index):
            ruin.best_vehicle = index
            return
    route = below(state.rng, plan.num_routes)
    while plan.record[route].size == 0 or vehicle_of(problem, plan, route).day != problem.day[customer]:
        route = (route + 1) % plan.num_routes
    ruin.best_place = depot_node(problem, route)
