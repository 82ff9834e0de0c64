"""Move customers as a patch says, in a plan that has moved on since the patch was made.

The changed links fall into *parts*: those that share a customer belong together. Each part leaves every
customer with one predecessor, so it can be applied alone, provided that its old links still stand.
"""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.edits import add_route
from bsslrp.search.core.move_log import put_in, set_vehicle, take_out, touch
from bsslrp.search.core.plan import CUSTOMER, RELOAD, LinkedPlan, depot_node, next_customer, next_stop
from bsslrp.search.core.problem import DEPOT, NONE, Problem
from bsslrp.search.core.trips import free_reload
from bsslrp.search.crew.patch import Patch, follower_in, has_reload, link_of, vehicle_in
from bsslrp.search.state import State

ALL_PARTS = NONE


@kernel
def find_parts(problem: Problem, plan: LinkedPlan, patch: Patch) -> None:
    for row in range(patch.num_links):
        node, follower = patch.links[row].index, follower_in(problem, patch.links[row].old)
        patch.part[node], patch.part[follower], patch.is_void[node] = node, follower, 0
    for row in range(patch.num_links):
        change = patch.links[row]
        for link in (change.old, change.new):
            if follower_in(problem, link) != DEPOT:
                patch.part[_name(patch, follower_in(problem, link))] = _name(patch, change.index)
    for row in range(patch.num_links):
        node = patch.links[row].index
        patch.part[node] = _name(patch, node)
        patch.is_void[patch.part[node]] |= link_of(problem, plan, node) != patch.links[row].old


@kernel
def _name(patch: Patch, node: int) -> int:
    while patch.part[node] != node:
        patch.part[node] = patch.part[patch.part[node]]
        node = patch.part[node]
    return node


@inline
def _is_taken(patch: Patch, row: int, part: int) -> bool:
    own = patch.part[patch.links[row].index]
    return bool(not patch.is_void[own] and part in (own, ALL_PARTS))


@kernel
def relink(state: State, patch: Patch, part: int) -> bool:
    """Move customers as one part says, or as all that still fit do. The move is left unpriced.

    Say whether the routes reach them all. With another rank's changes, some may form a ring of their own.
    """
    problem, plan, move = state.problem, state.plan, state.move
    for row in range(patch.num_links):
        if _is_taken(patch, row, part):
            _take_in_route(state, patch, patch.links[row].index)
            patch.wanted[patch.links[row].index] = patch.links[row].new
    missed = _trade_with_carriers(state, patch, part) if problem.has_carriers else 0
    for index in range(move.num_touched):
        missed += plan.record[move.touched[index]].size
    for index in range(move.num_touched):
        missed -= _reorder(state, patch, move.touched[index])
    for index in range(move.num_touched if problem.has_trips else 0):
        _renew_reloads(state, patch, move.touched[index])
    return missed == 0


@kernel_if("has_carriers")
def _trade_with_carriers(state: State, patch: Patch, part: int) -> int:
    """Take out the customers that go to a carrier, and count those that come back from one."""
    plan, count = state.plan, 0
    for row in range(patch.num_links):
        node = patch.links[row].index
        if _is_taken(patch, row, part) and plan.kind[node] == CUSTOMER:
            count += plan.route[node] == NONE
            if patch.links[row].new == node:
                take_out(state.problem, plan, state.move, node)
    return count


@inline
def _reorder(state: State, patch: Patch, route: int) -> int:
    """Give a route the vehicle and the customers that are wanted, and count those."""
    problem, plan, node, count = state.problem, state.plan, depot_node(state.problem, route), 0
    if patch.wanted[node] != DEPOT:
        set_vehicle(problem, plan, state.move, route, vehicle_in(problem, patch.wanted[node]))
    while patch.wanted[node] != DEPOT:
        follower = follower_in(problem, patch.wanted[node])
        if next_customer(plan, node) != follower:
            if plan.route[follower] != NONE:
                take_out(problem, plan, state.move, follower)
            put_in(problem, plan, state.move, follower, node)
        node, count = follower, count + 1
    return count


@kernel_if("has_trips")
def _renew_reloads(state: State, patch: Patch, route: int) -> None:
    problem, plan, node = state.problem, state.plan, depot_node(state.problem, route)
    for _ in range(plan.record[route].size + 1):
        while plan.kind[next_stop(plan, node)] == RELOAD:
            take_out(problem, plan, state.move, next_stop(plan, node))
        if plan.kind[node] == CUSTOMER and has_reload(problem, patch.wanted[node]):
            put_in(problem, plan, state.move, free_reload(plan), node)
        node = next_customer(plan, node)


@kernel
def _take_in_route(state: State, patch: Patch, node: int) -> None:
    """Touch a node's route, and note its order as it stands."""
    problem, plan = state.problem, state.plan
    route = plan.route[node] if plan.kind[node] == CUSTOMER else node - depot_node(problem, 0)
    while route >= plan.num_routes:
        add_route(problem, plan)
    if route != NONE and not state.move.is_touched[route]:
        touch(state.move, plan, route)
        node = depot_node(problem, route)
        for _ in range(plan.record[route].size + 1):
            patch.wanted[node] = link_of(problem, plan, node)
            node = next_customer(plan, node)
