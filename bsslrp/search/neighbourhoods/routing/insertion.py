"""Put removed customers back greedily, skipping a few places at random ("blinks")."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.journal import put_in
from bsslrp.search.core.plan import added_minutes, depot_node, empty_route
from bsslrp.search.core.pricing import overtime_penalty, standing_cost
from bsslrp.search.core.problem import DEPOT, EPSILON, HUGE, NONE, distance, near_customer, travel_minutes
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.neighbourhoods.routing.string_removal import Ruin
from bsslrp.search.state import State


@kernel
def reinsert(state: State, ruin: Ruin, limit: float) -> bool:
    """Insert all of the ruin's customers, unless the cost is seen to rise by more than `limit` first."""
    _order(state, ruin)
    for index in range(ruin.count):
        insert(state, ruin, ruin.customers[index])
        if _least_change(state) > limit:
            return False
    return True


@inline
def _order(state: State, ruin: Ruin) -> None:
    """Sort at random, by demand, farthest first or nearest first, with the odds 4 : 4 : 2 : 1."""
    rule = below(state.rng, 11)
    for index in range(ruin.count):
        customer = ruin.customers[index]
        if rule < 4:
            key = uniform(state.rng)
        elif rule < 8:
            key = -state.problem.demand[customer] * (1 + 1e-6 * uniform(state.rng))
        else:
            key = distance(state.problem, DEPOT, customer) * (1 if rule == 10 else -1)
        place = index
        while place > 0 and ruin.keys[place - 1] > key:
            ruin.keys[place], ruin.customers[place] = ruin.keys[place - 1], ruin.customers[place - 1]
            place -= 1
        ruin.keys[place], ruin.customers[place] = key, customer


@inline
def _least_change(state: State) -> float:
    """The change in cost so far, if the touched routes were rid of their detours."""
    plan, change = state.plan, 0.0
    for index in range(state.journal.num_touched):
        route = state.journal.touched[index]
        change += standing_cost(state.problem, plan, state.penalties, route) - plan.cost[route]
        change += plan.length[route] - plan.detour[route]
    return change


@kernel
def insert(state: State, ruin: Ruin, customer: int) -> None:
    """Insert a customer at its cheapest place, which may be a new route."""
    problem, plan = state.problem, state.plan
    ruin.best_cost, ruin.best_place = HUGE, NONE
    if _has_spare_vehicle(state) and uniform(state.rng) > ruin.blink_rate:
        ruin.best_cost = _cost_alone(state, customer)
        if ruin.is_wild and uniform(state.rng) < 0.3 * ruin.blink_rate:
            ruin.best_cost = -HUGE
    ruin.scan += 1
    for index in range(state.journal.num_touched):
        _scan(state, ruin, customer, state.journal.touched[index])
    if plan.num_routes > state.params.scan_all_routes:
        for rank in range(min(state.params.scan_neighbours, problem.num_near_customers)):
            route = plan.route[near_customer(problem, customer, rank)]
            if route != NONE:
                _scan(state, ruin, customer, route)
    if plan.num_routes <= state.params.scan_all_routes or _any_route_could_win(state, ruin, customer):
        for route in range(plan.num_routes):
            _scan(state, ruin, customer, route)
    if ruin.best_place == NONE:
        route = empty_route(problem, plan)
        ruin.best_place = depot_node(problem, route if route != NONE else below(state.rng, plan.num_routes))
    put_in(problem, plan, state.journal, customer, ruin.best_place)


@inline
def _any_route_could_win(state: State, ruin: Ruin, customer: int) -> bool:
    """A round trip from the depot fits any route with room, however far away the rest of it runs."""
    problem = state.problem
    round_trip = distance(problem, DEPOT, customer) + distance(problem, customer, DEPOT)
    return ruin.best_cost > round_trip + EPSILON or ruin.best_cost == HUGE


@inline
def _has_spare_vehicle(state: State) -> bool:
    if state.plan.num_routes < state.problem.max_routes:
        return True
    for route in range(state.plan.num_routes):  # noqa: SIM110 (no generators in compiled code)
        if state.plan.size[route] == 0:
            return True
    return False


@inline
def _cost_alone(state: State, customer: int) -> float:
    problem = state.problem
    out, back = distance(problem, DEPOT, customer), distance(problem, customer, DEPOT)
    cost = problem.fixed_cost + out + back
    if problem.is_timed:
        minutes = travel_minutes(problem, DEPOT, customer, out) + travel_minutes(
            problem, customer, DEPOT, back
        )
        cost += overtime_penalty(problem, state.penalties, minutes + problem.service[customer])
    return cost


@inline
def _scan(state: State, ruin: Ruin, customer: int, route: int) -> None:
    """Look along a route once, unless the overload alone would cost more than the best place so far."""
    problem, plan, penalties = state.problem, state.plan, state.penalties
    load = plan.load[route]
    overload = min(problem.demand[customer], load + problem.demand[customer] - problem.capacity)
    base = penalties.load * max(0.0, overload)
    if base < ruin.best_cost and ruin.scanned[route] != ruin.scan and plan.size[route] > 0:
        ruin.scanned[route] = ruin.scan
        _scan_places(state, ruin, customer, route, base)


@kernel
def _scan_places(state: State, ruin: Ruin, customer: int, route: int, base: float) -> None:
    problem, plan = state.problem, state.plan
    head = node = depot_node(problem, route)
    arrive, bar = distance(problem, DEPOT, customer), ruin.best_cost - base
    while True:
        following = plan.next[node]
        leave = distance(problem, customer, plan.site[following])
        added = arrive + leave - plan.leg[node]
        if added < bar:
            excess = min(added, plan.stretch[plan.origin[node]] + added - problem.range)
            cost = added + ruin.stretch_weight * max(0.0, excess)
            if problem.is_timed:
                cost += _added_overtime(state, customer, node, arrive, leave)
            if cost < bar and uniform(state.rng) > ruin.blink_rate:
                bar, ruin.best_cost, ruin.best_place = cost, cost + base, node
        if following == head:
            return
        arrive = leave if problem.is_symmetric else distance(problem, plan.site[following], customer)
        node = following


@kernel
def _added_overtime(state: State, customer: int, after: int, arrive: float, leave: float) -> float:
    problem, penalties = state.problem, state.penalties
    minutes = state.plan.minutes[state.plan.route[after]]
    longer = minutes + added_minutes(problem, state.plan, customer, after, arrive, leave)
    return overtime_penalty(problem, penalties, longer) - overtime_penalty(problem, penalties, minutes)
