"""A change of stations is judged only after the routes have had a chance to adapt to it.

Trials run a race in stages of growing length. At the end of each stage only the share `trial_pass` of the
trials that are least behind go on, so most of the effort goes to the few close rivals.
"""

import math

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.move_log import undo
from bsslrp.search.core.plan import LinkedPlan, depot_node, make_plan, next_customer, total_cost, vehicle_of
from bsslrp.search.core.problem import DEPOT, NONE, Problem, has_kinds
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.methods import NAMES, STATION_WHEEL, change_stations
from bsslrp.search.neighbourhoods.stations.moves import candidate_near
from bsslrp.search.neighbourhoods.stations.open_set import (
    Stations,
    StationSet,
    make_station_set,
    remember,
    restore,
)
from bsslrp.search.neighbourhoods.stations.repricing import price_change
from bsslrp.search.state import State, allowance, keep_touched
from bsslrp.search.swaps.network import close_station, is_open, open_station

RUNNING, WON, LOST = range(3)
_MOST_STAGES = 16


class Trial(Bundle):
    plan: LinkedPlan  # the incumbent, to go back to
    open_set: StationSet
    focus: Ints  # the customers of the routes that the change touched
    bar: Floats  # by method and stage: how far behind a trial may be and still go on
    is_day_touched: Ints
    num_days: int = 1  # that the change touched; each needs its own share of steps
    num_focus: int = 0
    method: int = NONE  # NONE between trials
    goal: float = 0.0  # the cost at which it has won
    stage: int = 0
    steps_left: int = 0


def make_trial(problem: Problem) -> Trial:
    return Trial(
        plan=make_plan(problem),
        open_set=make_station_set(problem),
        focus=ints(problem.num_customers),
        is_day_touched=ints(problem.num_vehicles),
        bar=np.full(len(NAMES) * _MOST_STAGES, 0.2 * min(problem.vehicles[0].range, problem.longest_leg)),
    )


@kernel
def begin_trial(state: State, stations: Stations, trial: Trial, method: int) -> int:
    """Change the stations with the orders kept. That may already win or lose."""
    network, allowed = state.placer.network, allowance(state)
    remember(network, stations.before)
    remember(network, trial.open_set)
    change_stations(method - STATION_WHEEL[0], state, stations)
    trial.method, trial.stage, trial.goal = method, 0, total_cost(state.plan) + allowed
    # The cover is only a guess on road matrices, and a route may do without it by changing its vehicle.
    is_cover_needed = state.problem.is_metric and not has_kinds(state.problem)
    repairs = is_cover_needed or uniform(state.rng) < 0.7
    if has_kinds(state.problem):  # pricing may change vehicles
        copy_plan(state.problem, state.plan, trial.plan)
    behind = price_change(state, stations, allowed + trial.bar[method * _MOST_STAGES], repairs) - allowed
    if behind > 0 and not _goes_on(state, trial, behind):
        undo(state.problem, state.plan, state.move)
        restore(network, stations.before)
        return LOST
    if behind > 0:
        if not has_kinds(state.problem):
            copy_plan(state.problem, state.plan, trial.plan)
        _focus_on_touched(state, trial)
        trial.steps_left = _stage_steps(state, trial, 0)
    keep_touched(state)
    return RUNNING if behind > 0 else WON


@kernel
def _focus_on_touched(state: State, trial: Trial) -> None:
    problem, plan = state.problem, state.plan
    trial.num_focus = trial.num_days = 0
    for day in range(problem.num_vehicles // problem.num_kinds):
        trial.is_day_touched[day] = 0
    for index in range(state.move.num_touched):
        day = vehicle_of(problem, plan, state.move.touched[index]).day
        trial.num_days += not trial.is_day_touched[day]
        trial.is_day_touched[day] = 1
        customer = next_customer(plan, depot_node(problem, state.move.touched[index]))
        while customer != DEPOT:
            trial.focus[trial.num_focus] = customer
            trial.num_focus += 1
            customer = next_customer(plan, customer)


@kernel
def _goes_on(state: State, trial: Trial, behind: float) -> bool:
    """Judge the end of a stage, and nudge its bar towards the level that lets `trial_pass` through."""
    params, index = state.params, trial.method * _MOST_STAGES + trial.stage
    passes = behind <= trial.bar[index]
    bar = trial.bar[index] * math.exp(0.3 * (params.trial_pass - passes))
    trial.bar[index] = min(max(bar, 1e-6 * state.problem.longest_leg), 0.1 * state.penalties.stranded)
    trial.steps_left = _stage_steps(state, trial, trial.stage)
    trial.stage += 1
    return passes and trial.stage <= params.trial_stages


@inline
def _stage_steps(state: State, trial: Trial, stage: int) -> int:
    return int(trial.num_days * state.params.trial_steps * state.params.trial_growth**stage)


@inline
def focus_site(state: State, trial: Trial) -> int:
    return int(trial.focus[below(state.rng, trial.num_focus)])


@kernel
def slide_new_station(state: State, stations: Stations, trial: Trial) -> None:
    """Try a station that the trial opened at a site nearby, with the orders kept."""
    network, site, seen = state.placer.network, NONE, 0
    for slot in range(network.count):
        if not trial.open_set.has[network.sites[slot]]:
            seen += 1
            if below(state.rng, seen) == 0:
                site = network.sites[slot]
    target = NONE if site == NONE else candidate_near(state, site)
    if target == NONE or is_open(network, target) or trial.open_set.has[target]:
        return
    remember(network, stations.before)
    close_station(network, site)
    open_station(network, target)
    limit = allowance(state)
    if price_change(state, stations, limit, False) <= limit:
        keep_touched(state)
    else:
        undo(state.problem, state.plan, state.move)
        restore(network, stations.before)


@kernel
def judge_trial(state: State, trial: Trial) -> int:
    """After each step of a trial: has it won, has it lost, or does it go on?"""
    behind = total_cost(state.plan) - trial.goal
    if behind <= 0:
        return WON
    trial.steps_left -= 1
    if trial.steps_left > 0 or _goes_on(state, trial, behind):
        return RUNNING
    give_up(state, trial)
    return LOST


@kernel
def give_up(state: State, trial: Trial) -> None:
    copy_plan(state.problem, trial.plan, state.plan)
    restore(state.placer.network, trial.open_set)
