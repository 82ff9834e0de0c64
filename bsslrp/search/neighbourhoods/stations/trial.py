"""A change of stations is judged only after the routes have had a chance to adapt to it.

That chance is a *trial*, which runs in stages of growing length. Only the trials that are least behind enter
each stage, so most of the work goes to the few changes that could win.
"""

import math

from bsslrp.search.best import note_best
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.plan import depot_node, next_customer, total_cost
from bsslrp.search.core.pricing import OVERLOADED
from bsslrp.search.core.problem import DEPOT, NONE, day_weight, num_days
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.turns import postpone
from bsslrp.search.methods import ROUTING_WHEEL, STATION_WHEEL, change_stations
from bsslrp.search.neighbourhoods.routing.reroute import reroute
from bsslrp.search.neighbourhoods.stations.cover import is_cover_needed
from bsslrp.search.neighbourhoods.stations.moves import candidate_near, needy_customer
from bsslrp.search.neighbourhoods.stations.open_set import Stations, close_unused, remember, restore
from bsslrp.search.neighbourhoods.stations.repricing import price_change
from bsslrp.search.params import (
    MOVE_WORK,
    REFIT_RATE,
    RESCUE_WORK,
    TRIAL_BAR_STEP,
    TRIAL_GROWTH,
    TRIAL_PASS,
    TRIAL_STEPS,
)
from bsslrp.search.roulette import spin
from bsslrp.search.state import State, allowance, keep_or_undo, keep_touched
from bsslrp.search.swaps.network import close_station, is_open, open_station
from bsslrp.search.workspace import Search


@kernel
def try_stations(search: Search, method: int, limit: float, last: int) -> float:
    """Change the stations, and mend the routes until the cost has risen by at most `limit` or the trial ends.

    Return the rise. The trial's steps count as iterations, and leave room for one more before `last`.
    """
    state, stations, network = search.state, search.stations, search.state.placer.network
    if state.best_cost == HUGE and state.penalties.faults > OVERLOADED:
        _rescue(state, stations)
        return -HUGE
    close_unused(state, stations)
    remember(network, stations.before)
    remember(network, stations.saved)
    copy_plan(state.problem, state.plan, state.saved)
    change_stations(method - STATION_WHEEL[0], state, stations)
    repairs = is_cover_needed(state.problem) or uniform(state.rng) > REFIT_RATE
    first_bar = (method - STATION_WHEEL[0]) * (state.params.trial_stages + 1)
    rise = price_change(state, stations, limit + stations.bars[first_bar], repairs)
    unmended = rise
    for stage in range(state.params.trial_stages):
        if rise <= limit or not _passes(state, stations, first_bar + stage, rise - limit):
            break
        if stage == 0:
            _focus_on_touched(state, stations)
            keep_touched(state)
        steps = int(num_days(state.problem) * TRIAL_STEPS * TRIAL_GROWTH**stage)
        rise = _mend(search, min(steps, last - state.iterations - 1), limit)
    if rise <= limit < unmended:
        search.member.recovered = max(search.member.recovered, unmended)
    return rise


@inline
def _rescue(state: State, stations: Stations) -> None:
    """Until some plan keeps the range and its hours, only open stations: it may take several at once."""
    site = candidate_near(state, needy_customer(state))
    if not stations.cover.is_barred[site]:
        open_station(state.placer.network, site)
    state.placer.network.work += RESCUE_WORK * MOVE_WORK


@inline
def _focus_on_touched(state: State, stations: Stations) -> None:
    stations.focus.size = 0
    for index in range(state.move.num_touched):
        customer = next_customer(state.plan, depot_node(state.problem, state.move.touched[index]))
        while customer != DEPOT:
            stations.focus.customers[stations.focus.size] = customer
            stations.focus.size += 1
            customer = next_customer(state.plan, customer)


@inline
def _passes(state: State, stations: Stations, index: int, behind: float) -> bool:
    """Whether a trial may enter a stage. Its bar moves towards the level that lets `TRIAL_PASS` through."""
    passes = behind <= stations.bars[index]
    bar = stations.bars[index] * math.exp(TRIAL_BAR_STEP * (TRIAL_PASS - passes))
    stations.bars[index] = min(max(bar, 1e-6 * state.problem.longest_leg), 0.1 * state.penalties.stranded)
    return bool(passes)


@inline
def _mend(search: Search, steps: int, limit: float) -> float:
    """Anneal the routes that the change has touched. Return the rise since before that change."""
    state = search.state
    for _ in range(steps if search.stations.focus.size > 0 else 0):
        is_slide = uniform(state.rng) < state.params.slide_rate
        if _slide_new_station(state, search.stations) if is_slide else _reroute_focus(search):
            note_best(state)
        state.iterations += 1
        if search.member.is_on:  # so that the crew does not wait for the trial's end
            postpone(search.member.turns, state.iterations)
        if _rise(state, search.stations) <= limit:
            break
    return _rise(state, search.stations)


@inline
def _reroute_focus(search: Search) -> bool:
    state = search.state
    method = spin(search.roulette, state.rng, ROUTING_WHEEL)
    seed = draw_customer(search.stations.focus, state.rng)
    allowed = allowance(state) * day_weight(state.problem, seed)
    return keep_or_undo(state, reroute(state, search.ruin, method, seed, allowed), allowed)


@kernel
def _slide_new_station(state: State, stations: Stations) -> bool:
    """Try a new station at a site nearby. Its first site was chosen for routes that have changed since."""
    network, site = state.placer.network, _draw_new_station(state, stations)
    if site == NONE:
        return False
    target = candidate_near(state, site)
    if is_open(network, target) or stations.saved.has[target]:
        return False
    remember(network, stations.before)
    close_station(network, site)
    open_station(network, target)
    allowed = allowance(state)
    is_kept = keep_or_undo(state, price_change(state, stations, allowed, False), allowed)
    if not is_kept:
        restore(network, stations.before)
    return is_kept


@inline
def _draw_new_station(state: State, stations: Stations) -> int:
    """One of those that the trial has opened, or NONE."""
    network, chosen, seen = state.placer.network, NONE, 0
    for slot in range(network.count):
        if not stations.saved.has[network.sites[slot]]:
            seen += 1
            if below(state.rng, seen) == 0:
                chosen = network.sites[slot]
    return chosen


@kernel
def _rise(state: State, stations: Stations) -> float:
    """A new station counts as paid while it is unused, or the trial would win before it had begun."""
    network, rise = state.placer.network, total_cost(state.plan) - total_cost(state.saved)
    for slot in range(network.count):
        site = network.sites[slot]
        if state.plan.uses[site] == 0 and not stations.saved.has[site]:
            rise += state.problem.station_cost[site]
    return rise


@kernel
def give_up(state: State, stations: Stations) -> None:
    """Go back to the plan and the stations from before the change."""
    copy_plan(state.problem, state.saved, state.plan)
    restore(state.placer.network, stations.saved)
