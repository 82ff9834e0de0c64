"""The thesis's iteration: shake, search locally, and accept only an improvement.

The local search of a large plan takes long, so it is cut into steps, between which the clock can be read.
"""

from bsslrp.search.best import note_best, outcome, return_if_stuck
from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.pricing import reprice_plan
from bsslrp.search.core.problem import NONE
from bsslrp.search.methods import ROUTE_WHEEL, RUN_WHEEL
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import Shaker, shake
from bsslrp.search.neighbourhoods.thesis.local_search import search_locally
from bsslrp.search.params import REJECTED
from bsslrp.search.roulette import Roulette, reward, spin
from bsslrp.search.state import State, allowance


@kernel_if("is_thesis")
def thesis_step(state: State, shaker: Shaker, roulette: Roulette) -> None:
    if shaker.route_method == NONE:
        _begin(state, shaker, roulette)
    elif search_locally(state, shaker.descent):
        note_best(state)
    else:
        _judge(state, shaker, roulette)


@inline
def _begin(state: State, shaker: Shaker, roulette: Roulette) -> None:
    return_if_stuck(state)
    copy_plan(state.problem, state.plan, state.saved)
    shaker.best_before, shaker.goal = state.best_cost, total_cost(state.plan) + allowance(state)
    shaker.route_method = spin(roulette, state.rng, ROUTE_WHEEL) - ROUTE_WHEEL[0]
    shaker.run_method = spin(roulette, state.rng, RUN_WHEEL) - RUN_WHEEL[0]
    shake(state, shaker, shaker.route_method)


@inline
def _judge(state: State, shaker: Shaker, roulette: Roulette) -> None:
    """An improvement leads back to the first neighbourhood, and anything else on to the next."""
    reprice_plan(state.problem, state.plan, state.penalties)
    if total_cost(state.plan) <= shaker.goal:
        shaker.k, score = 1, outcome(state, (total_cost(state.saved), shaker.best_before))
    else:
        copy_plan(state.problem, state.saved, state.plan)
        shaker.k, score = shaker.k % state.params.k_max + 1, REJECTED
    reward(roulette, ROUTE_WHEEL[0] + shaker.route_method, score)
    reward(roulette, RUN_WHEEL[0] + shaker.run_method, score)
    shaker.route_method = NONE
    state.iterations += 1
