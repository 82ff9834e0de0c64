"""What every neighbourhood is handed, and how it has its changes priced and kept."""

import math

from bsslrp.search.compiler.bundle import Bundle, Floats, floats
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.move_log import MoveLog, commit, make_move_log, release_dropped_swaps, undo
from bsslrp.search.core.plan import LinkedPlan, make_plan, routes_on, vehicle_of
from bsslrp.search.core.prefixes import Prefixes, direct_run, make_prefixes
from bsslrp.search.core.pricing import Penalties, driving_cost, route_cost, standing_cost
from bsslrp.search.core.problem import EPSILON, Problem
from bsslrp.search.core.region import Region, make_region
from bsslrp.search.core.rng import Rng, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.params import Params
from bsslrp.search.swaps.network import make_network
from bsslrp.search.swaps.outlook import least_wages
from bsslrp.search.swaps.placement import place_swaps, price_route
from bsslrp.search.swaps.placer import Placer, least_length, make_placer, take_up


class KernelParams(Bundle, Params, constant=True):
    """The same fields, where compiled code can read them."""


class State(Bundle):
    problem: Problem
    params: KernelParams
    plan: LinkedPlan
    best: LinkedPlan  # of this restart: its routes keep the rules, but its stations may be fined
    saved: LinkedPlan  # to go back to, after a change that takes many moves
    move: MoveLog
    prefixes: Prefixes
    region: Region
    placer: Placer
    penalties: Penalties
    rng: Rng
    costs: Floats  # by route: what a touched one would cost with its best swaps
    most_routes: int  # no new route is opened beyond so many
    temperature: float = 0.0
    best_cost: float = HUGE
    iterations: int = 0
    last_improvement: int = 0  # an iteration


def make_state(layout: Layout, problem: Problem, params: Params) -> State:
    plan = make_plan(problem)
    # Stranding must be dearer than any stations, carriers or route that would avoid it.
    route = max(
        vehicle.fixed_cost + driving_cost(vehicle, 4 * (problem.longest_leg + vehicle.range))
        for vehicle in problem.vehicles
    )
    prices = problem.station_cost.sum() + problem.carrier_cost.sum()
    penalties = Penalties(stranded=10 * (prices + route + problem.dearest_stops + 4 * problem.fine))
    return State(
        problem=problem,
        params=KernelParams(**vars(params)),
        plan=plan,
        best=make_plan(problem),
        saved=make_plan(problem),
        move=make_move_log(problem, plan),
        region=make_region(problem),
        prefixes=make_prefixes(problem, plan),
        placer=make_placer(problem, plan, penalties, make_network(layout, problem)),
        penalties=penalties,
        rng=Rng(),
        most_routes=problem.max_routes,
        costs=floats(problem.max_routes),
    )


@inline
def allowance(state: State) -> float:
    """The acceptance policy: how much worse the next plan may be. At temperature 0 it must be better."""
    return -state.temperature * math.log(uniform(state.rng)) - EPSILON


@inline
def load_of(state: State, route: int) -> float:
    """As the route stands, even in the middle of a move."""
    if state.problem.has_trips:
        return direct_run(state.problem, state.plan, state.prefixes, route).load
    return state.plan.record[route].run.load


@inline
def spare_capacity(state: State, route: int) -> float:
    """Below 0 where the route is overloaded."""
    return vehicle_of(state.problem, state.plan, route).capacity - load_of(state, route)


@kernel
def price_touched(state: State, limit: float) -> float:
    """The change in the cost of routes and carriers, with the best swaps; or HUGE if above `limit`."""
    plan, move, change = state.plan, state.move, state.move.carriage
    for index in range(move.num_touched):  # lower bounds reject most moves unpriced
        route = move.touched[index]
        state.costs[route] = _least_cost(state, route, index == 0)
        change += state.costs[route] - plan.record[route].cost
    for index in range(move.num_touched):
        route = move.touched[index]
        if change > limit:
            break
        if plan.record[route].size > 0 and not _is_plain(state.problem, plan, route):
            change -= state.costs[route]
            state.costs[route] = price_route(state.placer, plan, route, limit - change)
            change += state.costs[route]
    return change if change <= limit else HUGE


@inline
def _least_cost(state: State, route: int, is_next: bool) -> float:
    """The route that is priced next needs no good bound, since pricing begins with one."""
    vehicle, record = vehicle_of(state.problem, state.plan, route), state.plan.record[route]
    if record.size == 0:
        return 0.0
    if _is_plain(state.problem, state.plan, route):
        return route_cost(vehicle, state.penalties, record.run)
    cost = standing_cost(vehicle, state.penalties, load_of(state, route))
    if not is_next:
        take_up(state.placer, state.plan, route)
        cost += driving_cost(vehicle, least_length(state.placer, vehicle))
        if vehicle.has_wages:
            cost += least_wages(state.placer, vehicle)
    return cost


@inline
def _is_plain(problem: Problem, plan: LinkedPlan, route: int) -> bool:
    """Whether a route's sums are all there is to its cost, because it needs no swaps and has no windows."""
    if problem.has_clock or (problem.has_swaps and not problem.is_metric):
        return False
    record = plan.record[route]
    return record.swaps == 0 and record.run.energy <= vehicle_of(problem, plan, route).range


@inline
def leaves_enough_routes(state: State) -> bool:
    """Cheap overloads could empty a route that the loads need, and a new one would then be hard to fill."""
    problem, plan = state.problem, state.plan
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        if plan.record[route].size == 0:
            vehicle = vehicle_of(problem, plan, route)
            if routes_on(problem, plan, vehicle.day) < vehicle.fewest:
                return False
    return True


@inline
def keep_or_undo(state: State, rise: float, limit: float) -> bool:
    """Judge the move in hand, and say whether it was kept."""
    if rise <= limit:
        keep_touched(state)
    else:
        undo(state.problem, state.plan, state.move)
    return rise <= limit


@kernel
def keep_touched(state: State) -> None:
    """Make the priced move part of the plan."""
    move = state.move
    release_dropped_swaps(state.plan, move)
    for index in range(move.num_touched):
        route = move.touched[index]
        place_swaps(state.placer, state.plan, route, state.costs[route] * (1 + 1e-9) + EPSILON)
    commit(move)
