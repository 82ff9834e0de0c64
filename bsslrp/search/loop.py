"""The adaptive loop: draw a method, shake, search locally, accept or not, and adapt the weights.

A small shake, string removal, is judged at once. A large one, a change of stations or the thesis's cyclic
exchange, becomes a trial that takes several steps, so that the loop can stop between any two.
"""

import math

from bsslrp.search.compiler.jit import entry, inline, kernel, kernel_if
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.pricing import LATE, MOST_PENALTY, OVERLOADED, reprice_plan
from bsslrp.search.core.problem import FEW_CUSTOMERS, HUGE, NONE
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.fleet import FIRM, dissolve_a_route, shrink
from bsslrp.search.methods import ROUTE_WHEEL, ROUTING_WHEEL, RUN_WHEEL, STATION_WHEEL
from bsslrp.search.neighbourhoods.routing.reroute import reroute
from bsslrp.search.neighbourhoods.routing.ruin import random_customer
from bsslrp.search.neighbourhoods.stations.moves import promising_candidate
from bsslrp.search.neighbourhoods.stations.open_set import close_unused
from bsslrp.search.neighbourhoods.stations.trial import (
    LOST,
    RUNNING,
    WON,
    begin_trial,
    focus_site,
    judge_trial,
    slide_new_station,
)
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import shake
from bsslrp.search.neighbourhoods.thesis.local_search import search_locally
from bsslrp.search.roulette import REJECTED, adapt, reward, spin
from bsslrp.search.state import allowance
from bsslrp.search.swaps.network import open_station
from bsslrp.search.workspace import Search, note_best, return_to_best, score

_STEP_WORK = 1000  # what a string removal takes without its pricing, by the clock of `Network.work`
_BATCH_WORK = 2_000_000
_PENALTY_PERIOD = 50
_RESCUE_PERIOD = 10
_SOFT_SPELL = 100  # iterations per customer


@entry
def advance(search: Search, steps: int, only_trial: bool) -> None:
    """Take up to so many steps at the state's temperature, or only those of the trial in hand."""
    network = search.state.placer.network
    network.work = 0
    for _ in range(steps):
        if only_trial and search.trial.method == NONE:
            return
        if search.state.params.is_thesis:
            _thesis_step(search)
        else:
            _default_step(search)
        if search.iterations >= search.next_adaptation:
            search.next_adaptation += search.state.params.segment
            adapt(search.roulette)
        if network.work > _BATCH_WORK:
            return


@kernel_if("is_thesis", False)
def _default_step(search: Search) -> None:
    params, network, absentees = search.state.params, search.state.placer.network, search.absentees
    work, credit = network.work, params.station_share - 1
    if search.trial.method != NONE:
        _continue_trial(search)
    elif absentees.is_on or (absentees.is_wanted and search.best_cost < HUGE):
        _shrink_fleet(search)
        credit = 0.0
    else:
        _between_iterations(search)
        if search.station_credit > 0 and search.stations.num_movable > 0:
            _shake_stations(search)
        else:
            _reroute_region(search)
            credit = params.station_share
    search.station_credit += credit * (1 + (network.work - work) / _STEP_WORK)


@kernel
def _between_iterations(search: Search) -> None:
    state = search.state
    patience = state.params.patience * state.problem.num_customers
    if search.iterations - search.last_improvement > patience and search.best_cost < HUGE:
        return_to_best(search)
    if search.iterations >= search.next_penalty_update and state.params.penalty_step > 0:
        search.next_penalty_update = search.iterations + _PENALTY_PERIOD
        _adapt_penalties(search)
    search.cost_before, search.best_before = total_cost(state.plan), search.best_cost


@kernel
def _reroute(search: Search, method: int, seed: int) -> bool:
    """Careful insertion is slow, so it gets a share of the effort and not of the iterations."""
    problem, params, network = search.state.problem, search.state.params, search.state.placer.network
    is_needed = problem.has_clock or problem.num_customers <= FEW_CUSTOMERS
    share = params.exact_share * (is_needed and problem.has_swaps)
    is_exact, work = search.exact_credit > 0, network.work
    is_kept = reroute(search.state, search.ruin, method - ROUTING_WHEEL[0], seed, is_exact)
    search.exact_credit += (share - is_exact) * (1 + (network.work - work) / _STEP_WORK)
    return is_kept


@inline
def _reroute_region(search: Search) -> None:
    method = spin(search.roulette, search.state.rng, ROUTING_WHEEL)
    is_kept = _reroute(search, method, _draw_seed(search))
    if is_kept:
        note_best(search)
    reward(search.roulette, method, score(search) if is_kept else REJECTED)
    search.iterations += 1


@inline
def _draw_seed(search: Search) -> int:
    """Until there is a plan, half of the moves go to the routes that break a rule."""
    plan, rng = search.state.plan, search.state.rng
    if search.best_cost < HUGE or plan.num_faulty == 0 or below(rng, 2) == 0:
        return draw_customer(search.state.region, rng)
    route = below(rng, plan.num_routes)
    while plan.record[route].faults == 0 or plan.record[route].size == 0:
        route = (route + 1) % plan.num_routes
    return random_customer(search.state, route)


@inline
def _shake_stations(search: Search) -> None:
    state = search.state
    if search.best_cost == HUGE and search.faults > OVERLOADED:
        # Until some plan keeps the range and its hours, only open: it may take several stations at once.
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
        method, seed = spin(search.roulette, state.rng, ROUTING_WHEEL), focus_site(state, trial)
        if state.problem.has_clock:  # an estimate cannot mend lateness, and a trial has few steps
            reroute(state, search.ruin, method - ROUTING_WHEEL[0], seed, True)
        else:
            _reroute(search, method, seed)
    _end_station_step(search, judge_trial(state, trial))


@kernel
def _end_station_step(search: Search, verdict: int) -> None:
    search.iterations += 1
    note_best(search)
    if verdict != RUNNING:
        reward(search.roulette, search.trial.method, score(search) if verdict == WON else REJECTED)
        search.trial.method = NONE


@kernel
def _shrink_fleet(search: Search) -> None:
    """A step of the phase that lowers the number of vehicles. It begins and ends at the best plan."""
    state, absentees = search.state, search.absentees
    if not absentees.is_on:
        _switch_shrinking(search, True)
    if absentees.num_absent == 0:
        note_best(search)
        absentees.is_wanted = absentees.is_wanted and dissolve_a_route(state, search.ruin, absentees)
    if absentees.is_wanted:
        shrink(state, search.ruin, absentees)
        search.iterations += 1
        if absentees.num_absent == 0:
            note_best(search)
    else:
        _switch_shrinking(search, False)


@kernel
def _switch_shrinking(search: Search, is_on: bool) -> None:
    return_to_best(search)
    search.absentees.is_on, search.absentees.num_absent = is_on, 0
    search.state.penalties.load *= FIRM if is_on else 1 / FIRM
    search.state.penalties.minutes *= FIRM if is_on else 1 / FIRM


@kernel_if("is_thesis")
def _thesis_step(search: Search) -> None:
    """Shake; or take one step of the local search, and at its end judge and go to the next neighbourhood."""
    state, trial, shaker = search.state, search.trial, search.shaker
    if trial.method == NONE:
        _between_iterations(search)
        copy_plan(state.problem, state.plan, trial.plan)
        trial.goal = total_cost(state.plan) + allowance(state)
        trial.method = spin(search.roulette, state.rng, ROUTE_WHEEL)
        shaker.run_method = spin(search.roulette, state.rng, RUN_WHEEL) - RUN_WHEEL[0]
        shake(state, shaker, trial.method - ROUTE_WHEEL[0])
    elif search_locally(state, shaker.descent):
        note_best(search)
    else:
        reprice_plan(state.problem, state.plan, state.penalties)
        verdict = WON if total_cost(state.plan) <= trial.goal else LOST
        if verdict == LOST:
            copy_plan(state.problem, trial.plan, state.plan)
        shaker.k = 1 if verdict == WON else shaker.k % state.params.k_max + 1
        for method in (trial.method, RUN_WHEEL[0] + shaker.run_method):
            reward(search.roulette, method, score(search) if verdict == WON else REJECTED)
        trial.method = NONE
        search.iterations += 1


@kernel
def _adapt_penalties(search: Search) -> None:
    """Steer each penalty so that the plan keeps its rule for `feasible_share` of the time."""
    state = search.state
    penalties, params = state.penalties, state.params
    faults = search.faults = reprice_plan(state.problem, state.plan, penalties)
    step = params.penalty_step * penalties.step_factor
    up = math.exp(step * params.feasible_share) if search.best_cost < HUGE else 1.3
    down = math.exp(-step * (1 - params.feasible_share))
    load, minutes = penalties.load * (up if faults & OVERLOADED else down), penalties.minutes
    penalties.load = max(penalties.least_load, min(_most_load_penalty(search), load))
    penalties.minutes = min(
        MOST_PENALTY, max(penalties.least_minutes, minutes * (up if faults & LATE else down))
    )
    reprice_plan(state.problem, state.plan, penalties)


@inline
def _most_load_penalty(search: Search) -> float:
    """Cheap overloads last only a while, so that a run that is cut short has a recent plan to show."""
    penalties = search.state.penalties
    if not search.faults & OVERLOADED:
        search.soft_until = search.iterations + _SOFT_SPELL * search.state.problem.num_customers
        return penalties.most_load
    is_soft = search.iterations < search.soft_until and search.best_cost < HUGE
    return max(penalties.most_load, penalties.load) if is_soft else MOST_PENALTY
