"""Look along a route of trips for the place where a piece adds least, with or without a new reload."""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.cargo import excess, stack
from bsslrp.search.core.pieces import NO_RELOAD, RELOAD_AFTER, RELOAD_BEFORE, run_with_piece, trips_with
from bsslrp.search.core.plan import CUSTOMER, depot_node, vehicle_of
from bsslrp.search.core.prefixes import direct_run, open_places
from bsslrp.search.core.pricing import driving_cost, least_time_cost, load_penalty
from bsslrp.search.core.problem import distance, distance_to, has_kinds, is_small_and_odd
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
    may_reload = plan.record[route].reloads < vehicle.most_reloads
    if vehicle.most_reloads == 0 and _least_overload(state, ruin, route) >= ruin.best_cost:
        return
    ruin.time_cost = least_time_cost(problem, vehicle, state.penalties, run)
    relief = load_penalty(vehicle, state.penalties, run.load) * may_reload
    # A station may bridge a long or missing road, so there no estimate can rule a place out.
    is_blind = ruin.is_exact and is_small_and_odd(problem)
    late = HUGE if is_blind else (ruin.time_cost + relief + ruin.best_cost) / state.penalties.minutes
    node, count = open_places(problem, plan, prefixes, piece.run, route, late)
    for _ in range(count):
        site, following = plan.site[node], prefixes[node].following
        arrive = distance_to(problem, piece.first, site) - prefixes[node].leg.distance
        leave = distance(problem, piece.last, plan.site[following])
        for shape in range(NO_RELOAD, RELOAD_AFTER + 1 if may_reload else NO_RELOAD + 1):
            cost = driving_cost(vehicle, arrive + leave + _reload_detour(state, ruin, vehicle, node, shape))
            if is_blind and cost < HUGE / 2:
                cost = -problem.longest_leg * uniform(state.rng)
            if cost - relief < ruin.best_cost:
                _consider(state, ruin, node, shape, cost, is_blind)
        node = following


@inline
def _least_overload(state: State, ruin: Ruin, route: int) -> float:
    """For a route of one trip, which leaves with all deliveries and returns with all pickups."""
    problem, piece = state.problem, ruin.piece.cargo
    cargo = state.prefixes[depot_node(problem, route)].ahead
    load = max(cargo.delivery + piece.delivery, cargo.pickup + piece.pickup, cargo.peak)
    return overload_cost(state, ruin, route, cargo.peak, load - cargo.peak)


@inline
def _reload_detour(state: State, ruin: Ruin, vehicle: VehicleType, after: int, shape: int) -> float:
    """HUGE where the reload would leave a trip without customers."""
    problem, plan, following = state.problem, state.plan, state.prefixes[after].following
    if shape == NO_RELOAD:
        return 0.0
    origin, target = (after, ruin.piece.first) if shape == RELOAD_BEFORE else (ruin.piece.last, following)
    if plan.kind[origin] != CUSTOMER or plan.kind[target] != CUSTOMER:
        return HUGE
    way_round = distance_to(problem, vehicle.reload, origin) + distance(problem, vehicle.reload, target)
    return way_round - distance(problem, origin, target)


@inline
def _consider(state: State, ruin: Ruin, after: int, shape: int, driving: float, is_blind: bool) -> None:
    problem, plan = state.problem, state.plan
    vehicle, base = vehicle_of(problem, plan, plan.route[after]), _load_cost(state, ruin, after, shape)
    cost = driving + base
    if problem.is_timed and cost < ruin.best_cost and not is_blind:
        run = run_with_piece(problem, plan, state.prefixes, ruin.piece, after, shape)
        cost += least_time_cost(problem, vehicle, state.penalties, run) - ruin.time_cost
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
