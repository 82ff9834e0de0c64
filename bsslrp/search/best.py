"""The best plan of the restart under way, and what an accepted plan scores."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.pricing import reprice_plan
from bsslrp.search.core.problem import EPSILON
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.params import ACCEPTED, BETTER, NEW_BEST, REJECTED
from bsslrp.search.state import State
from bsslrp.search.swaps.network import open_station


@kernel
def note_best(state: State) -> None:
    """Keep the plan if it is the best so far. It must serve every customer that has no carrier."""
    plan = state.plan
    if plan.num_faulty == 0 and total_cost(plan) < state.best_cost - EPSILON:
        reprice_plan(state.problem, plan, state.penalties)  # past penalties leave rounding behind
        if total_cost(plan) < state.best_cost:
            state.best_cost, state.last_improvement = total_cost(plan), state.iterations
            copy_plan(state.problem, plan, state.best)


@kernel
def return_to_best(state: State) -> None:
    state.last_improvement = state.iterations
    copy_plan(state.problem, state.best, state.plan)
    for site in range(state.problem.num_customers + 1, state.problem.candidates_end):
        if state.plan.uses[site] > 0:
            open_station(state.placer.network, site)


@inline
def return_if_stuck(state: State) -> None:
    patience = state.params.patience * state.problem.num_customers
    if state.iterations - state.last_improvement > patience and state.best_cost < HUGE:
        return_to_best(state)


@inline
def outcome(state: State, before: tuple[float, float]) -> float:
    """Note an accepted plan, and return its score. `before` holds the earlier current and best costs."""
    note_best(state)
    if state.best_cost < before[1]:
        return NEW_BEST
    change = total_cost(state.plan) - before[0]
    return BETTER if change < -EPSILON else ACCEPTED if change > EPSILON else REJECTED
