"""Put removed customers back one by one, each at its cheapest place."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import cargo_of
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import put_in, set_vehicle
from bsslrp.search.core.pieces import NO_RELOAD, RELOAD_AFTER, begin_piece, run_alone
from bsslrp.search.core.plan import depot_node, is_spare, vehicle_of
from bsslrp.search.core.prefixes import direct_run
from bsslrp.search.core.pricing import driving_cost, least_time_cost, route_cost, standing_cost
from bsslrp.search.core.problem import NO_LIMIT, NONE, distance, first_vehicle, has_kinds, is_optional
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.segment import join, leg_of, totals, visit
from bsslrp.search.core.trips import free_reload
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.neighbourhoods.routing.carriers import drop_if_dear
from bsslrp.search.neighbourhoods.routing.exact import price_alone, price_shortlist, reprice
from bsslrp.search.neighbourhoods.routing.places import scan_routes
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_scan, blinks
from bsslrp.search.neighbourhoods.routing.vehicles import refit, refit_touched
from bsslrp.search.params import ORDER_ODDS
from bsslrp.search.state import State, load_of, spare_capacity


@kernel
def reinsert(state: State, ruin: Ruin, limit: float) -> bool:
    """Insert the ruin's customers or leave them to carriers, unless the cost is seen to exceed `limit`."""
    problem = state.problem
    begin_insertion(state, ruin)
    # While routes hold on to their kinds, a change of kinds at the end could still make up for a lot.
    bound = HUGE if ruin.may_fall or (has_kinds(problem) and ruin.keeps_vehicles) else limit
    for index in range(ruin.count):
        customer = ruin.customers[index]
        bar = bound - least_change(state, ruin, index) if bound < HUGE else HUGE
        if bar < 0:
            return False
        if is_optional(problem, customer):
            _insert_if_cheap(state, ruin, customer)
        elif not insert(state, ruin, customer, bar if ruin.is_exact else HUGE):
            return False
    if problem.has_carriers and ruin.boldness > 1:
        _drop_losses(state, ruin)
    if has_kinds(problem):
        refit_touched(state, ruin)
    return ruin.is_exact or least_change(state, ruin, ruin.count) <= limit


@kernel_if("has_carriers")
def _insert_if_cheap(state: State, ruin: Ruin, customer: int) -> None:
    price = state.problem.carrier_cost[customer]
    is_inserted = insert(state, ruin, customer, ruin.boldness * price)
    ruin.is_at_loss[customer] = is_inserted and ruin.best_cost > price


@kernel_if("has_carriers")
def _drop_losses(state: State, ruin: Ruin) -> None:
    for index in range(ruin.count - 1, -1, -1):
        if ruin.is_at_loss[ruin.customers[index]]:
            drop_if_dear(state, ruin, ruin.customers[index])


@kernel
def begin_insertion(state: State, ruin: Ruin) -> None:
    _order(state, ruin)
    if has_kinds(state.problem) and not ruin.keeps_vehicles:
        refit_touched(state, ruin)
    for index in range(state.move.num_touched if ruin.is_exact else 0):
        reprice(state, state.move.touched[index])


@inline
def _order(state: State, ruin: Ruin) -> None:
    """Sort at random, by load, farthest or nearest first (Christiaens and Vanden Berghe 2020)."""
    at_random, by_demand, farthest, nearest = ORDER_ODDS
    problem, rule = state.problem, below(state.rng, at_random + by_demand + farthest + nearest)
    home = vehicle_of(problem, state.plan, state.move.touched[0]).depot  # any depot would do
    for index in range(ruin.count):
        customer = ruin.customers[index]
        if rule < at_random:
            key = uniform(state.rng)
        elif rule < at_random + by_demand:
            key = -cargo_of(problem, customer).peak * (1 + 1e-6 * uniform(state.rng))
        else:
            key = distance(problem, home, customer) * (-1 if rule < at_random + by_demand + farthest else 1)
        place = index
        while place > 0 and ruin.keys[place - 1] > key:
            ruin.keys[place], ruin.customers[place] = ruin.keys[place - 1], ruin.customers[place - 1]
            place -= 1
        ruin.keys[place], ruin.customers[place] = key, customer


@inline
def least_change(state: State, ruin: Ruin, done: int) -> float:
    """The change in cost so far: exact in an exact move, else as if the routes were rid of their detours.

    The ruin's customers after the first `done` cost nothing yet.
    """
    problem, plan, change = state.problem, state.plan, state.move.carriage
    for index in range(done, ruin.count if problem.has_carriers else 0):
        change -= problem.carrier_cost[ruin.customers[index]]
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        vehicle, record = vehicle_of(problem, plan, route), plan.record[route]
        change -= record.cost
        if ruin.is_exact:
            change += state.costs[route]
            continue
        change += standing_cost(vehicle, state.penalties, load_of(state, route)) * (record.size > 0)
        change += driving_cost(vehicle, record.run.distance - record.detour)
        if problem.has_clock and record.size > 0:
            run = direct_run(problem, plan, state.prefixes, route)
            change += least_time_cost(problem, vehicle, state.penalties, run)
    return change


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
    scan_routes(state, ruin, customer)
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
    if state.plan.num_used >= ruin.most_routes:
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
        cost += least_time_cost(problem, vehicle, state.penalties, run)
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
