"""The trips of a route in the plan. Each begins at a *loading*, which is the depot node or a reload."""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.cargo import NO_CARGO, Cargo, cargo_of, stack
from bsslrp.search.core.plan import CUSTOMER, HOME, RELOAD, LinkedPlan, next_stop, previous_stop
from bsslrp.search.core.problem import NONE, Problem


@inline
def is_loading(plan: LinkedPlan, node: int) -> bool:
    return plan.kind[node] in (HOME, RELOAD)


@inline
def loading_of(plan: LinkedPlan, node: int) -> int:
    """The one that begins a node's trip."""
    while not is_loading(plan, node):
        node = plan.previous[node]
    return int(node)


@inline
def trip_end(plan: LinkedPlan, node: int) -> int:
    """The next loading, or the depot node after the last trip."""
    node = plan.next[node]
    while not is_loading(plan, node):
        node = plan.next[node]
    return int(node)


@kernel_if("has_trips")
def trip_size(plan: LinkedPlan, node: int) -> int:
    """The customers of a node's trip."""
    if plan.record[plan.route[node]].reloads == 0:
        return plan.record[plan.route[node]].size
    count, node = 0, next_stop(plan, loading_of(plan, node))
    while plan.kind[node] == CUSTOMER:
        count, node = count + 1, next_stop(plan, node)
    return count


@kernel_if("has_trips")
def cargo_after(problem: Problem, plan: LinkedPlan, node: int) -> Cargo:
    """Of the rest of a node's trip. For a loading that is the whole trip."""
    cargo, node = NO_CARGO, next_stop(plan, node)
    while plan.kind[node] == CUSTOMER:
        cargo, node = stack(cargo, cargo_of(problem, node)), next_stop(plan, node)
    return cargo


@kernel_if("has_trips")
def cargo_up_to(problem: Problem, plan: LinkedPlan, node: int) -> Cargo:
    cargo, node = NO_CARGO, previous_stop(plan, plan.next[node])
    while plan.kind[node] == CUSTOMER:
        cargo, node = stack(cargo_of(problem, node), cargo), previous_stop(plan, node)
    return cargo


@kernel_if("has_trips")
def free_reload(plan: LinkedPlan) -> int:
    """A reload node that is in no route. There are more than can ever be in use."""
    node = plan.first_reload_node
    while plan.route[node] != NONE:
        node += 1
    return node
