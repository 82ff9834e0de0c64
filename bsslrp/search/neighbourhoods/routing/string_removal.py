"""Remove short strings of customers from neighbouring routes (Christiaens and Vanden Berghe, 2020)."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.move_log import take_out
from bsslrp.search.core.plan import CUSTOMER, RELOAD, SWAP, LinkedPlan, depot_node, next_stop
from bsslrp.search.core.problem import NONE, Problem, near_customer
from bsslrp.search.core.rng import below, between, uniform
from bsslrp.search.core.trips import trip_size
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, take_customer
from bsslrp.search.params import SPLIT_GROWTH, USUAL_STRINGS
from bsslrp.search.state import State


@kernel
def usual_strings(state: State, ruin: Ruin, seed: int) -> None:
    remove_strings(state, ruin, seed, between(state.rng, USUAL_STRINGS))


@kernel
def remove_strings(state: State, ruin: Ruin, seed: int, count: int) -> None:
    """Take so many strings, each from another stretch near `seed`."""
    problem, plan = state.problem, state.plan
    ruin.scan += 1
    for rank in range(-1, problem.num_near_customers):
        customer = seed if rank < 0 else near_customer(problem, seed, rank)
        if plan.route[customer] == NONE:
            continue
        start = plan.origin[customer]
        if ruin.ruined[start] != ruin.scan:
            ruin.ruined[start] = ruin.scan
            _remove_string(state, ruin, customer)
            count -= 1
            if count == 0:
                return


@inline
def _remove_string(state: State, ruin: Ruin, customer: int) -> None:
    """Remove a few customers of this one's trip, around it. A split string spares a run in its middle."""
    problem, plan, rng = state.problem, state.plan, state.rng
    route, spared, drops_stops = plan.route[customer], 0, ruin.drops_stops
    most = trip_size(plan, customer) if problem.has_trips else plan.record[route].size
    size = 1 + below(rng, min(state.params.string, most))
    if 1 < size < most and uniform(rng) < state.params.split_rate:
        spared = 1
        while size + spared < most and uniform(rng) < SPLIT_GROWTH:
            spared += 1
    first_spared = 1 + below(rng, size - 1)
    node = _window_start(problem, plan, customer, size + spared, below(rng, size + spared))
    while drops_stops and plan.kind[plan.previous[node]] <= RELOAD:
        node = plan.previous[node]
    gap, passed = plan.previous[node], 0
    while passed < size + spared or (drops_stops and plan.kind[node] <= RELOAD):
        following = plan.next[node]
        is_spared = first_spared <= passed < first_spared + spared
        if plan.kind[node] == CUSTOMER:
            passed += 1
            if not is_spared:
                take_customer(state, ruin, node)
        elif drops_stops and not is_spared:
            ruin.may_fall |= problem.has_trips and plan.kind[node] == RELOAD  # a new one may end an overload
            take_out(problem, plan, state.move, node)
        node = following
    tidy_route(state, route)
    ruin.gaps[route] = gap if plan.route[gap] == route else plan.previous[depot_node(problem, route)]


@inline
def _window_start(problem: Problem, plan: LinkedPlan, customer: int, span: int, offset: int) -> int:
    """The first of `span` consecutive customers that has `customer` at `offset`, or as near it as fits."""
    last, ahead = customer, 0
    while ahead < span - 1 - offset:
        last = next_stop(plan, last)
        if plan.kind[last] != CUSTOMER:
            break
        ahead += 1
    first = node = customer
    behind = span - 1 - ahead
    while behind > 0:
        node = plan.previous[node]
        if plan.kind[node] == CUSTOMER:
            first = node
            behind -= 1
        elif plan.kind[node] != SWAP:
            break
    return first
