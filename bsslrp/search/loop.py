"""The adaptive loop: draw a method, shake, search locally, accept or not, and adapt the weights.

A small shake, string removal, is judged at once. A large one, a change of stations or the thesis's cyclic
exchange, becomes a trial that takes several steps, so that the loop can stop between any two.
"""

import math

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import entry, inline, kernel
from bsslrp.search.core.plan import Plan, copy_plan, make_plan, total_cost
from bsslrp.search.core.pricing import OVERLOADED, OVERTIME, rebook
from bsslrp.search.core.problem import EPSILON, HUGE, NONE, Problem
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.methods import ROUTE_WHEEL, ROUTING_WHEEL, RUN_WHEEL, STATION_WHEEL
from bsslrp.search.neighbourhoods.routing.reroute import reroute
from bsslrp.search.neighbourhoods.routing.string_removal import Ruin, make_ruin
from bsslrp.search.neighbourhoods.stations.cover import make_cover
from bsslrp.search.neighbourhoods.stations.moves import (
    Stations,
    close_unused,
    make_stations,
    open_used,
    promising_candidate,
)
from bsslrp.search.neighbourhoods.stations.trial import (
    LOST,
    RUNNING,
    WON,
    Trial,
    begin_trial,
    focus_site,
    judge_trial,
    make_trial,
    slide_new_station,
)
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import Shaker, make_shaker, shake
from bsslrp.search.neighbourhoods.thesis.local_search import search_locally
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
from bsslrp.search.state import State, allowance, make_state
from bsslrp.search.swaps.network import open_station

_STEP_WORK = 1000  # what a string removal takes without its pricing, by the clock of `Network.work`
_BATCH_WORK = 2_000_000
_PENALTY_PERIOD = 50
_RESCUE_PERIOD = 10


class Search(Bundle):
    state: State
    best: Plan  # of this restart
    roulette: Roulette
    ruin: Ruin
    stations: Stations
    trial: Trial
    shaker: Shaker
    region: Ints  # the customers around which strings are removed
    region_size: int
    best_cost: float = HUGE
    cost_before: float = 0.0  # the current and the best cost when the iteration in hand began
    best_before: float = 0.0
    station_credit: float = 0.0  # effort owed to station moves, in string removals
    iterations: int = 0
    last_improvement: int = 0  # these three are iteration numbers
    next_adaptation: int = 0
    next_penalty_update: int = 0
    faults: int = 0  # of the plan at the last update of the penalties


def make_search(problem: Problem, params: Params) -> Search:
    state = make_state(problem, params)
    return Search(
        state=state,
        best=make_plan(problem),
        roulette=make_roulette(params.reaction, params.least_weight),
        ruin=make_ruin(problem),
        stations=make_stations(problem, make_cover(problem)),
        trial=make_trial(problem),
        shaker=make_shaker(problem, state.plan),
        region=ints(problem.num_customers),
        region_size=0,
        next_adaptation=params.segment,
    )


@entry
def advance(search: Search, steps: int) -> None:
    """Take up to so many steps at the state's temperature. A step is at most one iteration."""
    params, network = search.state.params, search.state.placer.network
    network.work = 0
    for _ in range(steps):
        work, credit = network.work, params.station_share - 1
        if search.trial.method == NONE:
            _between_iterations(search)
            if params.is_thesis:
                _shake_routes(search)
            elif search.station_credit > 0 and search.stations.num_movable > 0:
                _shake_stations(search)
            else:
                _reroute_region(search)
                credit = params.station_share
        elif params.is_thesis:
            _descend(search)
        else:
            _continue_trial(search)
        search.station_credit += credit * (1 + (network.work - work) / _STEP_WORK)
        if search.iterations >= search.next_adaptation:
            search.next_adaptation += params.segment
            adapt(search.roulette)
        if network.work > _BATCH_WORK:
            return


@inline
def _between_iterations(search: Search) -> None:
    state = search.state
    patience = state.params.patience * state.problem.num_customers
    if search.iterations - search.last_improvement > patience and search.best_cost < HUGE:
        search.last_improvement = search.iterations
        copy_plan(state.problem, search.best, state.plan)
        open_used(state)
    if search.iterations >= search.next_penalty_update and state.params.penalty_step > 0:
        search.next_penalty_update = search.iterations + _PENALTY_PERIOD
        _adapt_penalties(search)
    search.cost_before, search.best_before = total_cost(state.plan), search.best_cost


@inline
def _routing_method(search: Search) -> int:
    state, first = search.state, ROUTING_WHEEL[0]
    return spin(search.roulette, state.rng, (first, first + state.params.routing_methods))


@inline
def _reroute_region(search: Search) -> None:
    state = search.state
    method = _routing_method(search)
    is_kept = reroute(state, search.ruin, method, search.region[below(state.rng, search.region_size)])
    if is_kept:
        note_best(search)
    reward(search.roulette, method, _score(search) if is_kept else REJECTED)
    search.iterations += 1


@inline
def _shake_stations(search: Search) -> None:
    state = search.state
    if search.best_cost == HUGE and search.faults > OVERLOADED:
        # Until some plan keeps the range and the duration, only open: it may take several stations at once.
        site = promising_candidate(state)
        if not search.stations.cover.is_barred[site]:
            open_station(state.placer.network, site)
        search.station_credit -= _RESCUE_PERIOD
    else:
        close_unused(state, search.stations)
        method = spin(search.roulette, state.rng, STATION_WHEEL)
        _end_station_step(search, begin_trial(state, search.stations, search.trial, method))


@inline
def _continue_trial(search: Search) -> None:
    state, trial = search.state, search.trial
    if uniform(state.rng) < state.params.slide_rate:
        slide_new_station(state, search.stations, trial)
    else:
        reroute(state, search.ruin, _routing_method(search), focus_site(state, trial))
    _end_station_step(search, judge_trial(state, trial))


@kernel
def _end_station_step(search: Search, verdict: int) -> None:
    search.iterations += 1
    note_best(search)
    if verdict != RUNNING:
        reward(search.roulette, search.trial.method, _score(search) if verdict == WON else REJECTED)
        search.trial.method = NONE


@inline
def _shake_routes(search: Search) -> None:
    state, trial = search.state, search.trial
    copy_plan(state.problem, state.plan, trial.plan)
    trial.goal = total_cost(state.plan) + allowance(state)
    trial.method = spin(search.roulette, state.rng, ROUTE_WHEEL)
    search.shaker.run_method = spin(search.roulette, state.rng, RUN_WHEEL)
    shake(state, search.shaker, trial.method)


@inline
def _descend(search: Search) -> None:
    """One step of the thesis's local search; at its end, acceptance and the next neighbourhood."""
    state, trial, shaker = search.state, search.trial, search.shaker
    if search_locally(state, shaker.descent):
        note_best(search)
        return
    rebook(state.problem, state.plan, state.penalties)
    verdict = WON if total_cost(state.plan) <= trial.goal else LOST
    if verdict == LOST:
        copy_plan(state.problem, trial.plan, state.plan)
    shaker.k = 1 if verdict == WON else shaker.k % state.params.k_max + 1
    for method in (trial.method, shaker.run_method):
        reward(search.roulette, method, _score(search) if verdict == WON else REJECTED)
    trial.method = NONE
    search.iterations += 1


@kernel
def note_best(search: Search) -> None:
    plan = search.state.plan
    if plan.num_faulty == 0 and total_cost(plan) < search.best_cost - EPSILON:
        rebook(search.state.problem, plan, search.state.penalties)  # past penalties leave rounding behind
        search.best_cost, search.last_improvement = total_cost(plan), search.iterations
        copy_plan(search.state.problem, plan, search.best)


@inline
def _score(search: Search) -> float:
    """For an accepted plan."""
    if search.best_cost < search.best_before:
        return NEW_BEST
    change = total_cost(search.state.plan) - search.cost_before
    return BETTER if change < -EPSILON else ACCEPTED if change > EPSILON else REJECTED


@kernel
def _adapt_penalties(search: Search) -> None:
    """Steer each penalty so that the plan keeps its rule for `feasible_share` of the time."""
    state = search.state
    penalties, params = state.penalties, state.params
    faults = search.faults = rebook(state.problem, state.plan, penalties)
    up = math.exp(params.penalty_step * params.feasible_share) if search.best_cost < HUGE else 1.3
    down = math.exp(-params.penalty_step * (1 - params.feasible_share))
    penalties.load = min(
        1e16, max(penalties.least_load, penalties.load * (up if faults & OVERLOADED else down))
    )
    penalties.minutes = min(1e16, max(1e-6, penalties.minutes * (up if faults & OVERTIME else down)))
    rebook(state.problem, state.plan, penalties)
