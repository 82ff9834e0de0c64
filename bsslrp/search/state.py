"""What every neighbourhood is handed, and how it has its changes priced and kept."""

import math

from bsslrp.search.compiler.bundle import Bundle, Floats, floats
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.journal import Journal, forget, make_journal, release_dropped_swaps
from bsslrp.search.core.plan import Plan, make_plan
from bsslrp.search.core.pricing import Penalties, overtime_penalty, standing_cost
from bsslrp.search.core.problem import EPSILON, HUGE, Problem
from bsslrp.search.core.rng import Rng, uniform
from bsslrp.search.params import Params
from bsslrp.search.swaps.placement import Placer, least_length, make_placer, place_swaps, price_route


class State(Bundle):
    problem: Problem
    params: Params
    plan: Plan
    journal: Journal
    placer: Placer
    penalties: Penalties
    rng: Rng
    prices: Floats  # of the journal's touched routes, as `price_route` gives them
    temperature: float = 0.0


def make_state(problem: Problem, params: Params) -> State:
    plan = make_plan(problem)
    # Dearer than any set of stations or any route that would avoid the stranding.
    stranded = problem.station_cost.sum() + problem.fixed_cost + 4 * (problem.longest_leg + problem.range)
    return State(
        problem=problem,
        params=params,
        plan=plan,
        journal=make_journal(problem, plan),
        placer=make_placer(problem),
        penalties=Penalties(load=1.0, least_load=0.0, minutes=1.0, stranded=10 * stranded),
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
    problem, plan, journal, penalties = state.problem, state.plan, state.journal, state.penalties
    change = 0.0  # first with a lower bound for each route, which rejects most moves unpriced
    for index in range(journal.num_touched):
        route = journal.touched[index]
        if plan.size[route] == 0:
            price = 0.0
        elif _needs_no_swaps(problem, plan, route):
            price = plan.length[route] + overtime_penalty(problem, penalties, plan.minutes[route])
        else:
            price = least_length(problem, plan, state.placer, route)
        state.prices[index] = price
        change += price + standing_cost(problem, plan, penalties, route) - plan.cost[route]
    for index in range(journal.num_touched):
        route = journal.touched[index]
        if change > limit:
            break
        if plan.size[route] > 0 and not _needs_no_swaps(problem, plan, route):
            change -= state.prices[index]
            state.prices[index] = price_route(problem, plan, state.placer, penalties, route, limit - change)
            change += state.prices[index]
    return change if change <= limit else HUGE


@inline
def _needs_no_swaps(problem: Problem, plan: Plan, route: int) -> bool:
    could_gain = problem.has_swaps and not problem.is_metric
    return bool(plan.swaps[route] == 0 and plan.length[route] <= problem.range and not could_gain)


@kernel
def keep_touched(state: State) -> None:
    """Make the priced move part of the plan."""
    journal = state.journal
    release_dropped_swaps(state.plan, journal)
    for index in range(journal.num_touched):
        limit = state.prices[index] * (1 + 1e-9) + EPSILON
        place_swaps(state.problem, state.plan, state.placer, state.penalties, journal.touched[index], limit)
    forget(journal)
