"""Put removed customers back one by one, each at its cheapest place."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.move_log import put_in, set_vehicle
from bsslrp.search.core.plan import depot_node, is_spare, spare_capacity, vehicle_of
from bsslrp.search.core.prefixes import direct_run
from bsslrp.search.core.pricing import driving_cost, least_time_cost, route_cost, standing_cost
from bsslrp.search.core.problem import NO_LIMIT, NONE, distance, first_vehicle, has_kinds
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.segment import join, leg_of, totals, visit
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.exact import price_alone, price_shortlist, reprice
from bsslrp.search.neighbourhoods.routing.places import scan_routes
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, blinks
from bsslrp.search.neighbourhoods.routing.vehicles import refit, refit_touched
from bsslrp.search.params import ORDER_ODDS
from bsslrp.search.state import State


@kernel
def reinsert(state: State, ruin: Ruin, limit: float) -> bool:
    """Insert all of the ruin's customers, unless the cost is seen to rise by more than `limit` first."""
    begin_insertion(state, ruin)
    # While routes hold on to their kinds, a change of kinds at the end could still make up for a lot.
    bound = HUGE if has_kinds(state.problem) and ruin.keeps_vehicles else limit
    for index in range(ruin.count):
        bar = bound - least_change(state, ruin) if bound < HUGE else HUGE
        if bar < 0 or not insert(state, ruin, ruin.customers[index], bar if ruin.is_exact else HUGE):
            return False
    if has_kinds(state.problem):
        refit_touched(state, ruin)
    return ruin.is_exact or least_change(state, ruin) <= limit


@kernel
def begin_insertion(state: State, ruin: Ruin) -> None:
    _order(state, ruin)
    if has_kinds(state.problem) and not ruin.keeps_vehicles:
        refit_touched(state, ruin)
    for index in range(state.move.num_touched if ruin.is_exact else 0):
        reprice(state, state.move.touched[index])


@inline
def _order(state: State, ruin: Ruin) -> None:
    """Sort at random, by demand, farthest or nearest first (Christiaens and Vanden Berghe 2020)."""
    at_random, by_demand, farthest, nearest = ORDER_ODDS
    problem, rule = state.problem, below(state.rng, at_random + by_demand + farthest + nearest)
    home = vehicle_of(problem, state.plan, state.move.touched[0]).depot
    for index in range(ruin.count):
        customer = ruin.customers[index]
        if rule < at_random:
            key = uniform(state.rng)
        elif rule < at_random + by_demand:
            key = -problem.demand[customer] * (1 + 1e-6 * uniform(state.rng))
        else:
            key = distance(problem, home, customer) * (-1 if rule < at_random + by_demand + farthest else 1)
        place = index
        while place > 0 and ruin.keys[place - 1] > key:
            ruin.keys[place], ruin.customers[place] = ruin.keys[place - 1], ruin.customers[place - 1]
            place -= 1
        ruin.keys[place], ruin.customers[place] = key, customer


@inline
def least_change(state: State, ruin: Ruin) -> float:
    """The change in cost so far: exact in an exact move, else as if the routes were rid of their detours."""
    problem, plan, change = state.problem, state.plan, 0.0
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        vehicle, record = vehicle_of(problem, plan, route), plan.record[route]
        change -= record.cost
        if ruin.is_exact:
            change += state.costs[route]
            continue
        change += standing_cost(vehicle, state.penalties, record.run.load) * (record.size > 0)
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
    problem, plan = state.problem, state.plan
    ruin.best_cost, ruin.best_place, ruin.best_vehicle, ruin.num_places = bar, NONE, NONE, 0
    if plan.num_used < ruin.most_routes:
        _consider_new_route(state, ruin, customer)
    cost_alone = ruin.best_cost
    scan_routes(state, ruin, customer)
    price = price_shortlist(state, ruin, customer, cost_alone) if ruin.is_exact else HUGE
    if ruin.best_place == NONE and ruin.best_vehicle == NONE:
        if bar < HUGE:
            return False
        _take_any_place(state, ruin, customer)
    if ruin.best_place == NONE:
        ruin.best_place = depot_node(problem, empty_route(problem, plan))
        set_vehicle(problem, plan, state.move, plan.route[ruin.best_place], ruin.best_vehicle)
    route = plan.route[ruin.best_place]
    put_in(problem, plan, state.move, customer, ruin.best_place)
    if has_kinds(problem) and not ruin.keeps_vehicles and spare_capacity(problem, plan, route) < 0:
        refit(state, ruin, route)
        price = HUGE
    state.costs[route] = price
    if ruin.is_exact and price == HUGE:
        reprice(state, route)
    return True


@inline
def _consider_new_route(state: State, ruin: Ruin, customer: int) -> None:
    problem, first = state.problem, first_vehicle(state.problem, customer)
    for index in range(first, first + (problem.num_kinds if problem.has_classes else 1)):
        if is_spare(problem, state.plan, index) and not blinks(state, ruin):
            cost = _cost_alone(state, ruin, customer, index)
            if cost < ruin.best_cost:
                ruin.best_cost, ruin.best_vehicle = cost, index


@inline
def _cost_alone(state: State, ruin: Ruin, customer: int, index: int) -> float:
    problem, vehicle = state.problem, state.problem.vehicles[index]
    out, back = distance(problem, vehicle.depot, customer), distance(problem, customer, vehicle.depot)
    cost = route_cost(vehicle, state.penalties, totals(out + back, 0.0, problem.demand[customer], 0.0))
    if problem.is_timed and cost < ruin.best_cost:
        home = visit(problem, vehicle.depot)
        run = join(home, leg_of(problem, vehicle, vehicle.depot, customer, out), visit(problem, customer))
        run = join(run, leg_of(problem, vehicle, customer, vehicle.depot, back), home)
        cost += least_time_cost(problem, vehicle, state.penalties, run)
    if ruin.is_exact and (cost < ruin.best_cost or not problem.is_metric):
        return price_alone(state, customer, vehicle, min(ruin.best_cost, NO_LIMIT))
    return cost


@kernel
def _take_any_place(state: State, ruin: Ruin, customer: int) -> None:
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
