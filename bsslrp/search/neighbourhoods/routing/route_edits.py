"""Steps on one route that many moves share. Each goes into the log of the move in hand."""

from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.move_log import put_in, take_out
from bsslrp.search.core.plan import (
    CUSTOMER,
    HOME,
    RELOAD,
    depot_node,
    next_customer,
    next_stop,
    vehicle_of,
)
from bsslrp.search.core.problem import DEPOT
from bsslrp.search.core.rng import below
from bsslrp.search.state import State


@kernel
def tidy_route(state: State, route: int) -> None:
    """For a route that has lost customers or changed its kind. With no customers left it keeps no swaps."""
    plan = state.plan
    if state.problem.has_trips:
        drop_idle_reloads(state, route)
    while plan.record[route].size == 0 and plan.record[route].swaps > 0:
        take_out(state.problem, plan, state.move, plan.next[depot_node(state.problem, route)])


@kernel_if("has_trips")
def drop_idle_reloads(state: State, route: int) -> None:
    """Leave no trip without customers, and no more trips than the route's vehicle may make."""
    problem, plan, node, kept = state.problem, state.plan, depot_node(state.problem, route), 0
    while kept < plan.record[route].reloads:
        following = next_stop(plan, node)
        is_reload = plan.kind[following] == RELOAD
        is_idle = plan.kind[node] != CUSTOMER or next_customer(plan, following) == DEPOT
        if is_reload and (is_idle or kept == vehicle_of(problem, plan, route).most_reloads):
            take_out(problem, plan, state.move, following)
        else:
            node, kept = following, kept + is_reload


@kernel
def random_customer(state: State, route: int) -> int:
    node = depot_node(state.problem, route)
    for _ in range(1 + below(state.rng, state.plan.record[route].size)):
        node = next_customer(state.plan, node)
    return node


@kernel
def move_stop(state: State, node: int, after: int) -> int:
    take_out(state.problem, state.plan, state.move, node)
    put_in(state.problem, state.plan, state.move, node, after)
    return node


@kernel
def move_tail(state: State, node: int, after: int) -> None:
    """Move the stops from `node` to the end of its route behind a node of another route."""
    while state.plan.kind[node] != HOME:
        onward = state.plan.next[node]
        after, node = move_stop(state, node, after), onward
