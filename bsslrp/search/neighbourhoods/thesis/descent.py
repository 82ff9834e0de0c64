"""What the thesis's local moves share: runs of stops, and the rule that keeps only an improving move.

A move's `price_*` gives its change in distance and leaves the plan alone. Only a move that promises a gain
is made, and it is undone unless the full cost, with battery, duration and stations, has fallen.
"""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.move_log import commit, put_in, release_dropped_swaps, take_out, undo
from bsslrp.search.core.plan import HOME, LinkedPlan, depot_node, num_stops, total_cost
from bsslrp.search.core.pricing import OVERLOADED, load_penalty, measure
from bsslrp.search.core.problem import EPSILON, NONE, Problem, distance
from bsslrp.search.state import State


class Descent(Bundle):
    is_dirty: Ints  # by route: changed since it was last searched
    nodes: Ints  # the route in hand: its depot node, its stops, its depot node
    backwards: Floats  # by position: what driving the route up to there in reverse would add
    order: Ints  # of the four moves


def make_descent(problem: Problem, plan: LinkedPlan) -> Descent:
    return Descent(
        is_dirty=ints(problem.max_routes),
        nodes=ints(plan.num_nodes),
        backwards=floats(plan.num_nodes),
        order=ints(4),
    )


@inline
def gap(state: State, node: int, other: int) -> float:
    """The distance from one node to another."""
    return distance(state.problem, state.plan.site[node], state.plan.site[other])


@kernel
def list_route(state: State, descent: Descent, route: int) -> int:
    """Fill `nodes` and `backwards`, and return the number of stops."""
    plan, node = state.plan, depot_node(state.problem, route)
    count = num_stops(plan, route)
    descent.nodes[0], descent.backwards[0] = node, 0.0
    for position in range(1, count + 2):
        following = descent.nodes[position] = plan.next[node]
        descent.backwards[position] = (
            descent.backwards[position - 1] + gap(state, following, node) - plan.leg[node]
        )
        node = following
    return int(count)


@kernel
def move_run(state: State, first: int, last: int, after: int, is_reversed: bool) -> None:
    """Move the stops from `first` to `last` to the place after a node that is not among them."""
    node = first
    while True:
        following = state.plan.next[node]
        take_out(state.problem, state.plan, state.move, node)
        put_in(state.problem, state.plan, state.move, node, after)
        if node == last:
            return
        after, node = after if is_reversed else node, following


@kernel
def run_load(state: State, first: int, last: int) -> float:
    load = state.problem.demand[state.plan.site[first]]
    while first != last:
        first = state.plan.next[first]
        load += state.problem.demand[state.plan.site[first]]
    return float(load)


@kernel
def promises_gain(state: State, change: float, route: int, other: int, load: float) -> bool:
    """Is a move worth making that adds `change` and takes `load` from `route` to `other`?"""
    problem, plan, penalties = state.problem, state.plan, state.penalties
    for changed, added in ((route, -load), (other, load)):
        change += load_penalty(problem.vehicles[0], penalties, plan.record[changed].run.load + added)
        change -= load_penalty(problem.vehicles[0], penalties, plan.record[changed].run.load)
    # What a move does for the battery or the duration shows only once it is made.
    return change < -EPSILON or max(plan.record[route].faults, plan.record[other].faults) > OVERLOADED


@kernel
def measure_touched(state: State) -> None:
    problem, plan, move = state.problem, state.plan, state.move
    for index in range(move.num_touched):
        route = move.touched[index]
        while plan.record[route].size == 0 and plan.record[route].swaps > 0:
            take_out(problem, plan, move, plan.next[depot_node(problem, route)])
        measure(problem, plan, state.penalties, route)


@kernel
def keep(state: State, descent: Descent) -> None:
    """Keep a measured move, and have its routes searched again."""
    for index in range(state.move.num_touched):
        descent.is_dirty[state.move.touched[index]] = 1
    release_dropped_swaps(state.plan, state.move)
    commit(state.move)


@kernel
def keep_if_better(state: State, descent: Descent, cost_before: float) -> bool:
    plan = state.plan
    routing_cost, num_faulty = plan.routing_cost, plan.num_faulty
    measure_touched(state)
    if total_cost(plan) < cost_before - EPSILON - 1e-12 * cost_before:
        keep(state, descent)
        return True
    undo(state.problem, plan, state.move)
    plan.routing_cost, plan.num_faulty = routing_cost, num_faulty
    return False


@inline
def is_stop(state: State, node: int) -> bool:
    return bool(state.plan.kind[node] != HOME)


@inline
def is_elsewhere(state: State, customer: int, route: int) -> bool:
    return bool(state.plan.route[customer] != route and state.plan.route[customer] != NONE)
