"""2-opt: a-(b...c)-d becomes a-(c...b)-d."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.plan import total_cost
from bsslrp.search.neighbourhoods.thesis.descent import (
    Descent,
    gap,
    keep_if_better,
    list_route,
    move_run,
    promises_gain,
)
from bsslrp.search.params import REACH
from bsslrp.search.state import State


@kernel
def price_two_opt(state: State, descent: Descent, start: int, end: int) -> float:
    """For the positions `start` < `end` of the listed route."""
    a, b, c, d = descent.nodes[start - 1], descent.nodes[start], descent.nodes[end], descent.nodes[end + 1]
    turned = descent.backwards[end] - descent.backwards[start]
    return float(gap(state, a, c) + gap(state, b, d) - state.plan.leg[a] - state.plan.leg[c] + turned)


@kernel
def apply_two_opt(state: State, descent: Descent, start: int, end: int) -> None:
    move_run(state, descent.nodes[start + 1], descent.nodes[end], descent.nodes[start - 1], True)


@kernel
def two_opt(state: State, descent: Descent, route: int) -> bool:
    count, cost = list_route(state, descent, route), total_cost(state.plan)
    for start in range(1, count):
        for end in range(start + 1, min(count, start + REACH) + 1):
            if promises_gain(state, price_two_opt(state, descent, start, end), route, route, 0.0):
                apply_two_opt(state, descent, start, end)
                if keep_if_better(state, descent, cost):
                    return True
    return False
