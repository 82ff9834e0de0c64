"""The adaptive loop: draw a method, shake, search locally, accept or not, and adapt the weights."""

import math

from bsslrp.search.core.bundle import Bundle, Ints
from bsslrp.search.core.jit import entry, inline, kernel
from bsslrp.search.core.journal import forget
from bsslrp.search.core.plan import (
    Plan,
    clear,
    copy_plan,
    depot_node,
    empty_route,
    link,
    make_plan,
    total_cost,
)
from bsslrp.search.core.pricing import OVERLOADED, OVERTIME, rebook
from bsslrp.search.core.problem import EPSILON, HUGE, NONE, Problem, is_customer, near_station
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.elite import END_OF_ROUTE
from bsslrp.search.methods import ROUTING_WHEEL, STATION_WHEEL
from bsslrp.search.params import Params
from bsslrp.search.roulette import (
    ACCEPTED,
    BETTER,
    NEW_BEST,
    REJECTED,
    Roulette,
    adapt,
    make_roulette,
    reward,
    spin,
)
from bsslrp.search.routing.insertion import insert
from bsslrp.search.routing.reroute import reroute
from bsslrp.search.routing.string_removal import Ruin, make_ruin
from bsslrp.search.state import State, make_state
from bsslrp.search.stations.cover import find_ways_home, make_cover, repair_cover
from bsslrp.search.stations.moves import Stations, close_unused, make_stations, promising_candidate
from bsslrp.search.stations.trial import (
    LOST,
    RUNNING,
    Trial,
    begin_trial,
    focus_site,
    judge_trial,
    make_trial,
    slide_new_station,
)
from bsslrp.search.swaps.network import close_station, open_station
from bsslrp.search.swaps.placement import place_swaps

_ARCS_PER_REROUTE = 25  # pricing so many arcs takes about as long as one string removal
_PENALTY_PERIOD = 50
_RESCUE_PERIOD = 10


class Search(Bundle):
    state: State
    best: Plan  # of this restart
    roulette: Roulette
    ruin: Ruin
    stations: Stations
    trial: Trial
    best_cost: float = HUGE
    cost_before: float = 0.0  # the current and the best cost when the trial in hand began
    best_before: float = 0.0
    station_credit: float = 0.0  # effort owed to station moves, in string removals
    iterations: int = 0
    faults: int = 0  # of the plan at the last update of the penalties
    next_penalty_update: int = 0
    knows_ways_home: bool = False


def make_search(problem: Problem, params: Params) -> Search:
    return Search(
        state=make_state(problem, params),
        best=make_plan(problem),
        roulette=make_roulette(params.reaction, params.least_weight),
        ruin=make_ruin(problem),
        stations=make_stations(problem, make_cover(problem)),
        trial=make_trial(problem),
    )


@entry
def advance(search: Search, steps: int) -> None:
    """Run some iterations at the state's temperature."""
    state = search.state
    for _ in range(steps):
        if search.trial.method != NONE:
            _continue_trial(search)
        elif search.station_credit > 0 and search.stations.num_movable > 0:
            _shake_stations(search)
        else:
            _reroute_anywhere(search)
        search.iterations += 1
        if search.iterations % state.params.segment == 0:
            adapt(search.roulette)
        if search.iterations >= search.next_penalty_update and search.trial.method == NONE:
            search.next_penalty_update = search.iterations + _PENALTY_PERIOD
            _adapt_penalties(search)


@inline
def _reroute_anywhere(search: Search) -> None:
    state, share = search.state, search.state.params.station_share
    method = spin(search.roulette, state.rng, ROUTING_WHEEL)
    if state.params.tail_rate >= 0:
        u = uniform(state.rng)
        method = 2 if u < state.params.tail_rate else (1 if u > 1 - state.params.a else 0)
    cost, best = total_cost(state.plan), search.best_cost
    if reroute(state, search.ruin, method, 1 + below(state.rng, state.problem.num_customers)):
        _note_best(search)
        reward(search.roulette, method, _score(search, cost, best))
    else:
        reward(search.roulette, method, REJECTED)
    search.station_credit += share / (1 - share)


@inline
def _shake_stations(search: Search) -> None:
    state, work = search.state, search.state.placer.work
    if search.best_cost == HUGE and search.faults > OVERLOADED:
        _rescue(search)
        return
    close_unused(state, search.stations)
    search.cost_before, search.best_before = total_cost(state.plan), search.best_cost
    method = spin(search.roulette, state.rng, STATION_WHEEL)
    _end_step(search, begin_trial(state, search.stations, search.trial, method), work)


@inline
def _rescue(search: Search) -> None:
    """Until a plan keeps the range and the duration, stations are only opened: it may take several at once."""
    open_station(search.state.placer.network, promising_candidate(search.state))
    search.station_credit -= _RESCUE_PERIOD


@inline
def _continue_trial(search: Search) -> None:
    state, trial, work = search.state, search.trial, search.state.placer.work
    if uniform(state.rng) < state.params.slide_rate:
        slide_new_station(state, search.stations, trial)
    else:
        reroute(state, search.ruin, spin(search.roulette, state.rng, ROUTING_WHEEL), focus_site(state, trial))
        work = state.placer.work
    _end_step(search, judge_trial(state, trial), work)


@kernel
def _end_step(search: Search, verdict: int, work: int) -> None:
    search.station_credit -= 1 + (search.state.placer.work - work) / _ARCS_PER_REROUTE
    _note_best(search)
    if verdict != RUNNING:
        score = REJECTED if verdict == LOST else _score(search, search.cost_before, search.best_before)
        reward(search.roulette, search.trial.method, score)
        search.trial.method = NONE


@kernel
def _note_best(search: Search) -> None:
    plan = search.state.plan
    if plan.num_faulty == 0 and total_cost(plan) < search.best_cost - EPSILON:
        search.best_cost = total_cost(plan)
        copy_plan(search.state.problem, plan, search.best)


@inline
def _score(search: Search, cost_before: float, best_before: float) -> float:
    if search.best_cost < best_before:
        return NEW_BEST
    change = total_cost(search.state.plan) - cost_before
    return BETTER if change < -EPSILON else ACCEPTED if change > EPSILON else REJECTED


@kernel
def _adapt_penalties(search: Search) -> None:
    """Steer each penalty so that the plan keeps its rule for `feasible_share` of the time."""
    state = search.state
    penalties, params = state.penalties, state.params
    faults = search.faults = rebook(state.problem, state.plan, penalties)
    up = math.exp(params.penalty_step * params.feasible_share) if search.best_cost < HUGE else 1.3
    down = math.exp(-params.penalty_step * (1 - params.feasible_share))
    if params.hard:
        penalties.load = 1e6
    else:
        penalties.load = min(1e12, max(1e-6, penalties.load * (up if faults & OVERLOADED else down)))
    penalties.minutes = min(1e12, max(1e-6, penalties.minutes * (up if faults & OVERTIME else down)))
    rebook(state.problem, state.plan, penalties)


@entry
def begin(search: Search, tour: Ints, size: int) -> None:
    """Start from a tour, opening the stations in it. Customers that it lacks are inserted."""
    state, stations = search.state, search.stations
    problem, plan, network, cover = state.problem, state.plan, state.placer.network, stations.cover
    if not search.knows_ways_home:
        find_ways_home(problem, cover)
        search.knows_ways_home = True
    clear(problem, plan)
    while network.count > 0:
        close_station(network, network.sites[0])
    for site in range(problem.num_sites):
        if stations.stays_open[site]:
            open_station(network, site)
    after = NONE
    for index in range(size):
        site = tour[index]
        if site == END_OF_ROUTE:
            after = NONE
        elif not is_customer(problem, site):
            if site > 0:
                open_station(network, site)
        elif plan.route[site] == NONE:
            if after == NONE:
                route = empty_route(problem, plan)
                if route == NONE:
                    continue
                after = depot_node(problem, route)
            link(problem, plan, site, after)
            after = site
    search.ruin.blink_rate = search.ruin.stretch_weight = 0.0
    for customer in range(1, problem.num_customers + 1):
        cover.needy[customer - 1] = customer
        if plan.route[customer] == NONE:
            insert(state, search.ruin, customer)
            forget(state.journal)
    cover.num_needy = problem.num_customers
    if problem.has_swaps and not repair_cover(state, cover):
        for customer in range(problem.num_customers + 1):
            for rank in range(min(8, problem.num_near_stations)):
                open_station(network, near_station(problem, customer, rank))
    for route in range(plan.num_routes):
        place_swaps(problem, plan, state.placer, state.penalties, route, HUGE / 2)
    search.best_cost, search.trial.method, search.station_credit = HUGE, NONE, -20.0
    search.next_penalty_update = 0
    _note_best(search)


@entry
def write_tour(problem: Problem, plan: Plan, tour: Ints) -> int:
    size = 0
    for route in range(plan.num_routes):
        node = depot_node(problem, route)
        for _ in range(plan.size[route] + plan.swaps[route]):
            node = plan.next[node]
            tour[size] = plan.site[node]
            size += 1
        if plan.size[route] > 0:
            tour[size] = END_OF_ROUTE
            size += 1
    return size
