"""Remove short strings of customers from neighbouring routes (Christiaens and Vanden Berghe, 2020)."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.journal import take_out
from bsslrp.search.core.plan import Plan, depot_node, next_customer
from bsslrp.search.core.problem import DEPOT, NONE, Problem, is_customer, near_customer
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.state import State


class Ruin(Bundle):
    """The customers that are out of the plan, and how they are to go back in."""

    customers: Ints
    keys: Floats  # to order them by
    gaps: Ints  # by touched route: the node after which its string was taken
    scanned: Ints  # by route: the last `scan` that looked at it
    count: int = 0
    scan: int = 0
    is_wild: bool = False
    blink_rate: float = 0.0
    stretch_weight: float = 0.0  # price of each unit of distance by which a stretch exceeds the range
    best_cost: float = 0.0  # of the best place found so far for the customer in hand
    best_place: int = NONE


def make_ruin(problem: Problem) -> Ruin:
    return Ruin(
        customers=ints(problem.num_customers),
        keys=floats(problem.num_customers),
        gaps=ints(problem.max_routes),
        scanned=ints(problem.max_routes),
    )


@kernel
def remove_strings(
    state: State, ruin: Ruin, seed: int, num_strings: int, longest: int, drops_swaps: bool
) -> None:
    """Take a string of at most `longest` customers from each of the routes nearest to the site `seed`."""
    problem, plan = state.problem, state.plan
    ruin.count = 0
    for rank in range(problem.num_near_customers):
        customer = near_customer(problem, seed, rank)
        route = plan.route[customer]
        if route != NONE and not state.journal.is_touched[route]:
            size = 1 + below(state.rng, min(longest, plan.size[route]))
            _remove_string(state, ruin, customer, size, drops_swaps)
            if state.journal.num_touched >= num_strings:
                break


@inline
def _remove_string(state: State, ruin: Ruin, customer: int, size: int, drops_swaps: bool) -> None:
    """Remove `size` customers around this one. A split string spares a run in its middle."""
    problem, plan, rng = state.problem, state.plan, state.rng
    route, spared = plan.route[customer], 0
    if 1 < size < plan.size[route] and uniform(rng) < state.params.split_rate:
        spared = 1
        while size + spared < plan.size[route] and uniform(rng) < state.params.split_growth:
            spared += 1
    first_spared = 1 + below(rng, size - 1)
    node = _window_start(problem, plan, customer, size + spared, below(rng, size + spared))
    while drops_swaps and plan.previous[node] >= plan.first_swap_node:
        node = plan.previous[node]
    ruin.gaps[state.journal.num_touched] = plan.previous[node]
    passed = 0
    while passed < size + spared or (drops_swaps and node >= plan.first_swap_node):
        following = plan.next[node]
        is_spared = first_spared <= passed < first_spared + spared
        if is_customer(problem, node):
            passed += 1
            if not is_spared:
                take_out(problem, plan, state.journal, node)
                ruin.customers[ruin.count] = node
                ruin.count += 1
        elif drops_swaps and not is_spared:
            take_out(problem, plan, state.journal, node)
        node = following
    head = depot_node(problem, route)
    while plan.size[route] == 0 and plan.swaps[route] > 0:
        take_out(problem, plan, state.journal, plan.next[head])
    if plan.size[route] == 0:
        ruin.gaps[state.journal.num_touched - 1] = head


@inline
def _window_start(problem: Problem, plan: Plan, customer: int, span: int, offset: int) -> int:
    """The first of `span` consecutive customers that has `customer` at `offset`, or as near it as fits."""
    last, ahead = customer, 0
    while ahead < span - 1 - offset:
        last = next_customer(problem, plan, last)
        if last == DEPOT:
            break
        ahead += 1
    first = node = customer
    behind = span - 1 - ahead
    while behind > 0:
        node = plan.previous[node]
        if is_customer(problem, node):
            first = node
            behind -= 1
        elif node < plan.first_swap_node:
            break
    return first
