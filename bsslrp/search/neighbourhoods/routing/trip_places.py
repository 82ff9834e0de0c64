"""Look along a route of trips for the place where a piece adds least, with or without a new reload."""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.cargo import excess, stack
from bsslrp.search.core.pieces import NO_RELOAD, RELOAD_AFTER, RELOAD_BEFORE, run_with_piece, trips_with
from bsslrp.search.core.plan import CUSTOMER, depot_node, vehicle_of
from bsslrp.search.core.prefixes import direct_run, open_places
from bsslrp.search.core.pricing import (
    distance_within,
    driving_cost,
    fee_cost,
    least_added_wages,
    least_time_cost,
    load_penalty,
    wages,
)
from bsslrp.search.core.problem import (
    Problem,
    distance,
    distance_to,
    has_kinds,
    is_small_and_odd,
    travel_minutes,
)
from bsslrp.search.core.rng import uniform
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, blinks, note_place
from bsslrp.search.neighbourhoods.routing.vehicles import overload_cost
from bsslrp.search.state import State, load_of


@kernel_if("has_trips")
def scan_trips(state: State, ruin: Ruin, route: int) -> None:
    """Estimate each place for `ruin.piece` as if the route had no swaps."""
    problem, plan, prefixes, piece = state.problem, state.plan, state.prefixes, ruin.piece
    vehicle, run = vehicle_of(problem, plan, route), direct_run(problem, plan, prefixes, route)
    if vehicle.most_reloads == 0 and _least_overload(state, ruin, route) >= ruin.best_cost:
        return
    ruin.time_cost = least_time_cost(problem, vehicle, state.penalties, run, plan.record[route].reloads)
    may_reload = plan.record[route].reloads < vehicle.most_reloads
    relief = HUGE if _is_blind(state, ruin) else load_penalty(vehicle, state.penalties, run.load) * may_reload
    room = relief - least_added_wages(vehicle, run, piece.run.busy)
    late = (ruin.time_cost - wages(vehicle, run.duration) + room + ruin.best_cost) / state.penalties.minutes
    node, count = open_places(problem, plan, prefixes, piece.run, route, late)
    bar = distance_within(vehicle, ruin.best_cost + room)
    for _ in range(count):
        following = prefixes[node].following
        length = distance_to(problem, piece.first, plan.site[node]) - prefixes[node].leg.distance
        length += distance(problem, piece.last, plan.site[following])
        if length < bar:  # a reload could only make it longer
            minutes = _added_minutes(state, ruin, node) if vehicle.has_wages else 0.0
            if (
                driving_cost(vehicle, length) + least_added_wages(vehicle, run, minutes)
                < ruin.best_cost + relief
            ):
                _consider(state, ruin, node, NO_RELOAD, length)
                if may_reload:
                    paid = least_added_wages(vehicle, run, minutes + problem.service[vehicle.reload])
                    _consider_reloads(state, ruin, node, length, relief - paid)
                bar = distance_within(vehicle, ruin.best_cost + room)
        node = following


@inline
def _consider_reloads(state: State, ruin: Ruin, after: int, length: float, room: float) -> None:
    """`room` is the most by which a place may be cheaper than its distance."""
    problem, plan, following = state.problem, state.plan, state.prefixes[after].following
    vehicle = vehicle_of(problem, plan, plan.route[after])
    most = distance_within(vehicle, ruin.best_cost + room) - length
    if most > 0 and plan.kind[after] == CUSTOMER:
        detour = _way_round(problem, vehicle, after, ruin.piece.first)
        if detour < most:
            _consider(state, ruin, after, RELOAD_BEFORE, length + detour)
    if most > 0 and plan.kind[following] == CUSTOMER:
        detour = _way_round(problem, vehicle, ruin.piece.last, following)
        if detour < most:
            _consider(state, ruin, after, RELOAD_AFTER, length + detour)


@inline
def _added_minutes(state: State, ruin: Ruin, after: int) -> float:
    """Of the piece's visits and its detour. They give a bound far sooner than a join would."""
    problem, plan, prefix, piece = state.problem, state.plan, state.prefixes[after], ruin.piece
    vehicle, minutes = vehicle_of(problem, plan, plan.route[after]), piece.run.busy - prefix.leg.minutes
    there, onward = (plan.site[after], piece.first), (piece.last, plan.site[prefix.following])
    minutes += travel_minutes(problem, vehicle, there[0], there[1], distance(problem, *there))
    return minutes + travel_minutes(problem, vehicle, onward[0], onward[1], distance(problem, *onward))


@inline
def _is_blind(state: State, ruin: Ruin) -> bool:
    """A station may bridge a long or missing road, so no estimate can rule a place out. Chance picks."""
    return ruin.is_exact and is_small_and_odd(state.problem)


@inline
def _least_overload(state: State, ruin: Ruin, route: int) -> float:
    """For a route of one trip, which leaves with all deliveries and returns with all pickups."""
    problem, piece = state.problem, ruin.piece.cargo
    cargo = state.prefixes[depot_node(problem, route)].ahead
    load = max(cargo.delivery + piece.delivery, cargo.pickup + piece.pickup, cargo.peak)
    return overload_cost(state, ruin, route, cargo.peak, load - cargo.peak)


@inline
def _way_round(problem: Problem, vehicle: VehicleType, origin: int, target: int) -> float:
    """What a reload between two customers adds to the distance."""
    by_depot = distance_to(problem, vehicle.reload, origin) + distance(problem, vehicle.reload, target)
    return by_depot - distance(problem, origin, target)


@inline
def _consider(state: State, ruin: Ruin, after: int, shape: int, length: float) -> None:
    problem, plan = state.problem, state.plan
    vehicle, base = vehicle_of(problem, plan, plan.route[after]), _load_cost(state, ruin, after, shape)
    cost = base + driving_cost(vehicle, length) + fee_cost(problem, vehicle, 0.0, shape != NO_RELOAD)
    if _is_blind(state, ruin):
        cost = base - problem.longest_leg * uniform(state.rng)
    elif problem.is_timed and cost < ruin.best_cost:
        run = run_with_piece(problem, plan, state.prefixes, ruin.piece, after, shape)
        reloads = plan.record[plan.route[after]].reloads + (shape != NO_RELOAD)
        cost += least_time_cost(problem, vehicle, state.penalties, run, reloads) - ruin.time_cost
    if cost < ruin.best_cost and not blinks(state, ruin):
        note_place(ruin, cost, base, after, shape)


@inline
def _load_cost(state: State, ruin: Ruin, after: int, shape: int) -> float:
    """Below 0 where a reload divides an overloaded trip."""
    problem, prefix, route = state.problem, state.prefixes[after], state.plan.route[after]
    vehicle, (own, new) = vehicle_of(problem, state.plan, route), trips_with(prefix, ruin.piece, shape)
    added = excess(vehicle, own.peak) + excess(vehicle, new.peak) * (shape != NO_RELOAD)
    added -= excess(vehicle, stack(prefix.behind, prefix.ahead).peak)
    if added <= 0 or not has_kinds(problem):
        return state.penalties.load * added
    return overload_cost(state, ruin, route, max(vehicle.capacity, load_of(state, route)), added)
