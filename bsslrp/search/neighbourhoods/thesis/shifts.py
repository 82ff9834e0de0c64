"""Moves that take a run of stops to another place: Or-opt, 1-0 and relocate.

a-(b...c)-d and e-f become a-d and e-(b...c)-f, or e-(c...b)-f.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.edits import empty_route
from bsslrp.search.core.plan import CUSTOMER, depot_node, total_cost
from bsslrp.search.core.problem import NONE, near_customer
from bsslrp.search.neighbourhoods.thesis.descent import (
    Descent,
    gap,
    is_elsewhere,
    keep_if_better,
    list_route,
    move_run,
    promises_gain,
)
from bsslrp.search.params import REACH
from bsslrp.search.state import State


@kernel
def price_shift(state: State, b: int, c: int, e: int, is_reversed: bool) -> float:
    """`e` is neither in the run nor right before it."""
    plan = state.plan
    a, d, f = plan.previous[b], plan.next[c], plan.next[e]
    change = gap(state, a, d) - plan.leg[a] - plan.leg[c] - plan.leg[e]
    if not is_reversed:
        return float(change + gap(state, e, b) + gap(state, c, f))
    change += gap(state, e, c) + gap(state, b, f)
    while b != c:
        change += gap(state, plan.next[b], b) - plan.leg[b]
        b = plan.next[b]
    return float(change)


@kernel
def or_opt(state: State, descent: Descent, route: int) -> bool:
    """Move one to three stops within their route, in either direction."""
    count, cost = list_route(state, descent, route), total_cost(state.plan)
    for start in range(1, count + 1):
        for end in range(start, min(count, start + 2) + 1):
            for place in range(max(0, start - REACH), min(count, end + REACH) + 1):
                if start - 1 <= place <= end:
                    continue
                first, last, after = descent.nodes[start], descent.nodes[end], descent.nodes[place]
                for turn in range(2 if end > start else 1):
                    if promises_gain(
                        state, price_shift(state, first, last, after, turn == 1), route, route, 0.0
                    ):
                        move_run(state, first, last, after, turn == 1)
                        if keep_if_better(state, descent, cost):
                            return True
    return False


@kernel
def one_zero(state: State, descent: Descent, route: int) -> bool:
    """1-0: move one stop, a customer or a swap, to another route."""
    return _shift_one(state, descent, route, False)


@kernel
def relocate(state: State, descent: Descent, route: int) -> bool:
    """Move one customer to another route, or to a new one."""
    return _shift_one(state, descent, route, True)


@kernel
def _shift_one(state: State, descent: Descent, route: int, customers_only: bool) -> bool:
    problem, plan = state.problem, state.plan
    spare = empty_route(problem, plan) if customers_only else NONE
    for position in range(1, list_route(state, descent, route) + 1):
        node = descent.nodes[position]
        if customers_only and plan.kind[node] != CUSTOMER:
            continue
        for rank in range(problem.num_near_customers):
            near = near_customer(problem, plan.site[node], rank)
            if is_elsewhere(state, near, route):
                for after in (near, plan.previous[near]):
                    if _try_shift(state, descent, node, after):
                        return True
        if spare != NONE and _try_shift(state, descent, node, depot_node(problem, spare)):
            return True
    return False


@kernel
def _try_shift(state: State, descent: Descent, node: int, after: int) -> bool:
    problem, plan = state.problem, state.plan
    route, other, cost = plan.route[node], plan.route[after], total_cost(plan)
    change = price_shift(state, node, node, after, False)
    if plan.record[route].size == 1 and plan.kind[node] == CUSTOMER:  # the whole route goes
        change -= plan.record[route].cost
    if not promises_gain(state, change, route, other, problem.demand[plan.site[node]]):
        return False
    move_run(state, node, node, after, False)
    return keep_if_better(state, descent, cost)
