"""Look through the routes for the places where a customer adds least, skipping a few at random ("blinks")."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import added_minutes
from bsslrp.search.core.plan import depot_node, direct_leg, next_stop, previous_stop, vehicle_of
from bsslrp.search.core.prefixes import added_lateness, open_places, route_lateness
from bsslrp.search.core.pricing import overtime_penalty
from bsslrp.search.core.problem import (
    EPSILON,
    HUGE,
    NONE,
    distance,
    distance_to,
    first_vehicle,
    has_kinds,
    is_small_and_odd,
    near_customer,
)
from bsslrp.search.core.rng import uniform
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.neighbourhoods.routing.vehicles import cheapest_vehicle, estimate
from bsslrp.search.state import State


@inline
def scan_routes(state: State, ruin: Ruin, customer: int) -> None:
    """Lower `ruin.best_cost` and set `best_place`; or, if the move is careful, fill the shortlist."""
    problem, plan = state.problem, state.plan
    ruin.scan += 1
    ruin.scanned[NONE + 1], count = ruin.scan, 0
    for index in range(state.move.num_touched):
        count = _list(ruin, state.move.touched[index], count)
    has_many = plan.num_routes > state.params.scan_all_routes
    for rank in range(min(state.params.scan_neighbours, problem.num_near_customers) * has_many):
        count = _list(ruin, plan.route[near_customer(problem, customer, rank)], count)
    for index in range(count):
        _scan(state, ruin, customer, ruin.routes[index])
    if not has_many or _any_route_could_win(state, ruin, customer):
        for route in range(plan.num_routes):
            is_of_day = (
                not problem.has_classes or vehicle_of(problem, plan, route).day == problem.day[customer]
            )
            if is_of_day and ruin.scanned[route + 1] != ruin.scan:
                _scan(state, ruin, customer, route)


@inline
def _list(ruin: Ruin, route: int, count: int) -> int:
    """Add a route to the list unless it is there. A branch here would be mispredicted too often."""
    ruin.routes[count] = route
    count += ruin.scanned[route + 1] != ruin.scan
    ruin.scanned[route + 1] = ruin.scan
    return int(count)


@inline
def _any_route_could_win(state: State, ruin: Ruin, customer: int) -> bool:
    """A round trip from the depot fits any route with room, however far away the rest of it runs."""
    problem, vehicle = state.problem, state.problem.vehicles[first_vehicle(state.problem, customer)]
    round_trip = vehicle.price * (
        distance(problem, vehicle.depot, customer) + distance(problem, customer, vehicle.depot)
    )
    cost = ruin.places[0].cost if ruin.num_places > 0 else ruin.best_cost
    return cost > round_trip + EPSILON or cost == HUGE


@inline
def _scan(state: State, ruin: Ruin, customer: int, route: int) -> None:
    """Look along a route, unless the load alone would cost more than the best place so far."""
    problem, plan = state.problem, state.plan
    load, demand = plan.load[route], problem.demand[customer]
    base = state.penalties.load * max(
        0.0, min(demand, load + demand - vehicle_of(problem, plan, route).capacity)
    )
    if has_kinds(problem) and base > 0 and not ruin.keeps_vehicles:
        base = cheapest_vehicle(state, ruin, route, load + demand)[1] - estimate(
            state, plan.vehicle[route], route, load
        )
    if base < ruin.best_cost and plan.size[route] > 0:
        if ruin.is_exact and is_small_and_odd(problem):
            _list_any_places(state, ruin, route, base)
        elif ruin.is_exact or (problem.has_clock and plan.swaps[route] == 0):
            _list_places(state, ruin, customer, route, base)
        else:
            _scan_places(state, ruin, customer, route, base)


@kernel
def _scan_places(state: State, ruin: Ruin, customer: int, route: int, base: float) -> None:
    """The route's swaps stay where they are, and a stretch beyond the range has a price."""
    problem, plan, vehicle = state.problem, state.plan, vehicle_of(state.problem, state.plan, route)
    head = node = depot_node(problem, route)
    arrive, bar = distance(problem, vehicle.depot, customer), (ruin.best_cost - base) / vehicle.price
    while True:
        following = plan.next[node]
        leave = distance(problem, customer, plan.site[following])
        added = arrive + leave - plan.leg[node]
        if added < bar:
            excess = min(added, plan.stretch[plan.origin[node]] + added - vehicle.range)
            cost = added + ruin.stretch_weight * max(0.0, excess)
            if problem.is_timed and cost < bar:
                cost += _minutes_penalty(state, customer, node, arrive, leave) / vehicle.price
            if cost < bar and uniform(state.rng) > ruin.blink_rate:
                bar, ruin.best_cost, ruin.best_place = cost, vehicle.price * cost + base, node
        if following == head:
            return
        arrive = leave if problem.is_symmetric else distance_to(problem, customer, plan.site[following])
        node = following


@inline
def _minutes_penalty(state: State, customer: int, after: int, arrive: float, leave: float) -> float:
    problem, plan, penalties = state.problem, state.plan, state.penalties
    if not problem.has_clock:
        route = plan.route[after]
        vehicle, minutes = vehicle_of(problem, plan, route), plan.minutes[route]
        spare = vehicle.max_minutes - minutes - problem.service[customer]
        if 2 * minutes * (arrive + leave - plan.leg[after]) < spare * plan.length[route]:
            return 0.0  # it fits at half the route's speed, which saves looking the minutes up
        longer = minutes + added_minutes(problem, plan, customer, after, arrive, leave)
        return overtime_penalty(vehicle, penalties, longer) - overtime_penalty(vehicle, penalties, minutes)
    if max(after, plan.next[after]) >= plan.first_swap_node:  # spans know only the customers
        after = previous_stop(plan, plan.next[after])
        arrive = distance(problem, plan.site[after], customer)
        leave = distance(problem, customer, plan.site[next_stop(plan, after)])
    legs = arrive, leave, direct_leg(problem, plan, after)
    return penalties.minutes * added_lateness(problem, plan, state.spans, customer, after, legs)


@kernel
def _list_places(state: State, ruin: Ruin, customer: int, route: int, base: float) -> None:
    """Estimate each place as if the route had no swaps."""
    problem, plan, vehicle = state.problem, state.plan, vehicle_of(state.problem, state.plan, route)
    node, count, minute = depot_node(problem, route), plan.size[route] + 1, state.penalties.minutes
    if problem.has_clock:
        late = route_lateness(problem, plan, state.spans, route) + (ruin.best_cost - base) / minute
        node, count = open_places(problem, plan, state.spans, customer, route, late)
    arrive = distance_to(problem, customer, plan.site[node])
    for _ in range(count):
        following = next_stop(plan, node)
        legs = arrive, distance(problem, customer, plan.site[following]), direct_leg(problem, plan, node)
        cost = base + vehicle.price * (legs[0] + legs[1] - legs[2])
        if problem.has_clock and cost < ruin.best_cost:
            cost += minute * added_lateness(problem, plan, state.spans, customer, node, legs)
        if cost < ruin.best_cost and uniform(state.rng) > ruin.blink_rate:
            if ruin.is_exact:
                _shortlist(ruin, cost, base, node, state.params.exact_places)
            else:
                ruin.best_cost, ruin.best_place = cost, node
        node = following
        arrive = legs[1] if problem.is_symmetric else distance_to(problem, customer, plan.site[node])


@kernel
def _list_any_places(state: State, ruin: Ruin, route: int, base: float) -> None:
    """A station may bridge a long or missing road, so no estimate can rule a place out. Chance picks."""
    node = depot_node(state.problem, route)
    for _ in range(state.plan.size[route] + 1):
        cost = base - state.problem.longest_leg * uniform(state.rng)
        if cost < ruin.best_cost and uniform(state.rng) > ruin.blink_rate:
            _shortlist(ruin, cost, base, node, state.params.exact_places)
        node = next_stop(state.plan, node)


@inline
def _shortlist(ruin: Ruin, cost: float, base: float, after: int, most: int) -> None:
    ruin.num_places = min(ruin.num_places + 1, most)
    places, rank = ruin.places, ruin.num_places - 1
    while rank > 0 and places[rank - 1].cost > cost:
        places[rank] = places[rank - 1]
        rank -= 1
    places[rank].cost, places[rank].base, places[rank].after = cost, base, after
    if ruin.num_places == most:
        ruin.best_cost = places[most - 1].cost
