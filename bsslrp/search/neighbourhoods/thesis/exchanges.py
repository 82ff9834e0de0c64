"""Moves that trade runs of stops between two routes: 2-2 and exchange.

a-(b...c)-d and e-(f...g)-h become a-(f...g)-d and e-(b...c)-h.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.problem import is_customer, near_customer
from bsslrp.search.neighbourhoods.thesis.descent import (
    Descent,
    gap,
    is_elsewhere,
    is_stop,
    keep_if_better,
    list_route,
    move_run,
    promises_gain,
    run_load,
)
from bsslrp.search.state import State


@kernel
def price_trade(state: State, b: int, c: int, f: int, g: int) -> float:
    plan = state.plan
    a, d, e, h = plan.previous[b], plan.next[c], plan.previous[f], plan.next[g]
    added = gap(state, a, f) + gap(state, g, d) + gap(state, e, b) + gap(state, c, h)
    return float(added - plan.leg[a] - plan.leg[c] - plan.leg[e] - plan.leg[g])


@kernel
def apply_trade(state: State, b: int, c: int, f: int, g: int) -> None:
    a = state.plan.previous[b]
    move_run(state, b, c, g, False)
    move_run(state, f, g, a, False)


@kernel
def two_two(state: State, descent: Descent, route: int) -> bool:
    """2-2: trade two consecutive stops for two of another route."""
    problem, plan = state.problem, state.plan
    for position in range(1, list_route(state, descent, route)):
        first, last = descent.nodes[position], descent.nodes[position + 1]
        for rank in range(problem.num_near_customers):
            near = near_customer(problem, plan.site[first], rank)
            if is_elsewhere(state, near, route):
                for other in (near, plan.previous[near]):
                    is_pair = is_stop(state, other) and is_stop(state, plan.next[other])
                    if is_pair and _try_trade(state, descent, first, last, other, plan.next[other]):
                        return True
    return False


@kernel
def exchange(state: State, descent: Descent, route: int) -> bool:
    """Trade a customer for one of another route."""
    for position in range(1, list_route(state, descent, route) + 1):
        customer = descent.nodes[position]
        if is_customer(state.problem, customer):
            for rank in range(state.problem.num_near_customers):
                near = near_customer(state.problem, customer, rank)
                if is_elsewhere(state, near, route) and _try_trade(
                    state, descent, customer, customer, near, near
                ):
                    return True
    return False


@kernel
def _try_trade(state: State, descent: Descent, b: int, c: int, f: int, g: int) -> bool:
    plan, cost = state.plan, total_cost(state.plan)
    load = run_load(state, b, c) - run_load(state, f, g)
    if not promises_gain(state, price_trade(state, b, c, f, g), plan.route[b], plan.route[f], load):
        return False
    apply_trade(state, b, c, f, g)
    return keep_if_better(state, descent, cost)
