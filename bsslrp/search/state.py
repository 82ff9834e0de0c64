"""What every neighbourhood is handed, and how it has its changes priced and kept."""

import math

from bsslrp.search.compiler.bundle import Bundle, Floats, floats
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.label import Label
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.move_log import MoveLog, commit, make_move_log, release_dropped_swaps
from bsslrp.search.core.plan import LinkedPlan, make_plan, routes_on, vehicle_of
from bsslrp.search.core.prefixes import Spans, make_spans
from bsslrp.search.core.pricing import MOST_PENALTY, Penalties, overtime_penalty, standing_cost
from bsslrp.search.core.problem import EPSILON, HUGE, NONE, Problem
from bsslrp.search.core.region import Region, make_region
from bsslrp.search.core.rng import Rng, uniform
from bsslrp.search.params import Params
from bsslrp.search.swaps.network import make_network
from bsslrp.search.swaps.placement import place_swaps, price_route
from bsslrp.search.swaps.placer import Placer, least_length, make_placer, take_up


class State(Bundle):
    problem: Problem
    params: Params
    plan: LinkedPlan
    move: MoveLog
    spans: Spans
    region: Region
    placer: Placer
    penalties: Penalties
    rng: Rng
    prices: Floats  # of the move's touched routes, as `price_route` gives them
    temperature: float = 0.0


def make_state(layout: Layout, problem: Problem, params: Params) -> State:
    plan, vehicles = make_plan(problem), [problem.vehicles[index] for index in range(problem.num_vehicles)]
    # Dearer than any set of stations or any route that would avoid the stranding.
    route = max(
        vehicle.fixed_cost + 4 * vehicle.price * (problem.longest_leg + vehicle.range) for vehicle in vehicles
    )
    stranded = 10 * (problem.station_cost.sum() + route + 4 * problem.fine)
    return State(
        problem=problem,
        params=params,
        plan=plan,
        move=make_move_log(problem, plan),
        region=make_region(problem),
        spans=make_spans(problem, plan),
        placer=make_placer(problem, make_network(layout, problem)),
        penalties=Penalties(
            load=1.0,
            least_load=0.0,
            most_load=MOST_PENALTY,
            minutes=1.0,
            least_minutes=0.0,
            stranded=stranded,
            label=Label(),
        ),
        rng=Rng(),
        prices=floats(problem.max_routes),
    )


@inline
def allowance(state: State) -> float:
    """The acceptance policy: how much worse the next plan may be. At temperature 0 it must be better."""
    return -state.temperature * math.log(uniform(state.rng)) - EPSILON


@kernel
def price_touched(state: State, limit: float) -> float:
    """The change in routing cost once the touched routes get their best swaps, or HUGE if above `limit`."""
    problem, plan, move, penalties = state.problem, state.plan, state.move, state.penalties
    change = 0.0  # first with a lower bound for each route, which rejects most moves unpriced
    for index in range(move.num_touched):
        route = move.touched[index]
        vehicle = vehicle_of(problem, plan, route)
        if plan.size[route] == 0:
            price = 0.0
        elif _is_plain(problem, plan, route):
            price = vehicle.price * plan.length[route] + overtime_penalty(
                vehicle, penalties, plan.minutes[route]
            )
        elif index == 0:  # it is priced first, and that begins with its bound
            price = 0.0
        else:
            take_up(problem, plan, state.placer, route, NONE, NONE)
            price = vehicle.price * least_length(problem, vehicle, state.placer)
        state.prices[index] = price
        change += price + standing_cost(problem, plan, penalties, route) - plan.cost[route]
    for index in range(move.num_touched):
        route = move.touched[index]
        if change > limit:
            break
        if plan.size[route] > 0 and not _is_plain(problem, plan, route):
            change -= state.prices[index]
            state.prices[index] = price_route(problem, plan, state.placer, penalties, route, limit - change)
            change += state.prices[index]
    return change if change <= limit else HUGE


@inline
def _is_plain(problem: Problem, plan: LinkedPlan, route: int) -> bool:
    """Whether a route's running totals are all there is to its price."""
    if problem.has_clock or (problem.has_swaps and not problem.is_metric):
        return False
    return bool(plan.swaps[route] == 0 and plan.length[route] <= vehicle_of(problem, plan, route).range)


@inline
def leaves_enough_routes(state: State) -> bool:
    """Cheap overloads could empty a route that the loads need, and a new one would then be hard to fill."""
    problem, plan = state.problem, state.plan
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        if plan.size[route] == 0:
            vehicle = vehicle_of(problem, plan, route)
            if routes_on(problem, plan, vehicle.day) < vehicle.fewest:
                return False
    return True


@kernel
def keep_touched(state: State) -> None:
    """Make the priced move part of the plan."""
    move = state.move
    release_dropped_swaps(state.plan, move)
    for index in range(move.num_touched):
        limit = state.prices[index] * (1 + 1e-9) + EPSILON
        place_swaps(state.problem, state.plan, state.placer, state.penalties, move.touched[index], limit)
    commit(move)
