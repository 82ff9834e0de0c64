"""All that one restart of the compiled search works with, and how it notes its best plan."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.plan import LinkedPlan, make_plan, total_cost
from bsslrp.search.core.pricing import reprice_plan
from bsslrp.search.core.problem import EPSILON, HUGE, Problem
from bsslrp.search.fleet import Absentees, make_absentees
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, make_ruin
from bsslrp.search.neighbourhoods.stations.open_set import Stations, make_stations, open_used
from bsslrp.search.neighbourhoods.stations.trial import Trial, make_trial
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import Shaker, make_shaker
from bsslrp.search.params import Params
from bsslrp.search.roulette import ACCEPTED, BETTER, NEW_BEST, REJECTED, Roulette, make_roulette
from bsslrp.search.state import State, make_state


class Search(Bundle):
    state: State
    best: LinkedPlan  # of this restart: all of its routes keep the rules, but its stations may be fined
    roulette: Roulette
    ruin: Ruin
    absentees: Absentees
    stations: Stations
    trial: Trial
    shaker: Shaker
    best_cost: float = HUGE
    cost_before: float = 0.0  # the current and the best cost when the iteration in hand began
    best_before: float = 0.0
    station_credit: float = 0.0  # effort owed to station moves, in string removals
    exact_credit: float = 0.0  # the same for careful insertion
    iterations: int = 0
    last_improvement: int = 0  # these four are iteration numbers
    next_adaptation: int = 0
    next_penalty_update: int = 0
    soft_until: int = 0
    faults: int = 0  # of the plan at the last update of the penalties


def make_search(layout: Layout, problem: Problem, params: Params, methods: list[int]) -> Search:
    state = make_state(layout, problem, params)
    return Search(
        state=state,
        best=make_plan(problem),
        roulette=make_roulette(methods, params.reaction, params.least_weight),
        ruin=make_ruin(problem, state.plan),
        absentees=make_absentees(problem),
        stations=make_stations(problem),
        trial=make_trial(problem),
        shaker=make_shaker(problem, state.plan),
        next_adaptation=params.segment,
    )


@kernel
def note_best(search: Search) -> None:
    """The plan must serve every customer."""
    plan = search.state.plan
    if plan.num_faulty == 0 and total_cost(plan) < search.best_cost - EPSILON:
        reprice_plan(
            search.state.problem, plan, search.state.penalties
        )  # past penalties leave rounding behind
        if total_cost(plan) < search.best_cost:
            search.best_cost, search.last_improvement = total_cost(plan), search.iterations
            copy_plan(search.state.problem, plan, search.best)


@kernel
def return_to_best(search: Search) -> None:
    search.last_improvement = search.iterations
    copy_plan(search.state.problem, search.best, search.state.plan)
    open_used(search.state)


@inline
def score(search: Search) -> float:
    """For an accepted plan."""
    if search.best_cost < search.best_before:
        return NEW_BEST
    change = total_cost(search.state.plan) - search.cost_before
    return BETTER if change < -EPSILON else ACCEPTED if change > EPSILON else REJECTED
