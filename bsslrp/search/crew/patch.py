"""Carry the difference between two sketches over to a plan that may have moved on from the first.

The changed followers fall into *parts*: those that share a customer belong together. Each part leaves every
customer with one predecessor, so it can be applied alone, provided that its old entries still stand.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.edits import add_route
from bsslrp.search.core.move_log import put_in, set_vehicle, take_out, touch
from bsslrp.search.core.plan import CUSTOMER, RELOAD, LinkedPlan, depot_node, next_customer, next_stop
from bsslrp.search.core.problem import DEPOT, NONE, Problem
from bsslrp.search.core.trips import free_reload
from bsslrp.search.crew.sketch import entry_of, follower_in, has_reload, vehicle_in
from bsslrp.search.state import State

ALL_PARTS = NONE


class Patch(Bundle):
    index: Ints  # of the entries that differ, rising
    old: Ints
    new: Ints
    size: int = 0
    num_links: int = 0  # the first so many are of nodes, and the rest of stations
    # By node.
    part: Ints  # named by one of its nodes
    is_void: Ints  # the part of this name no longer fits the plan
    wanted: Ints  # its entry once the parts in hand are applied


def make_patch(problem: Problem, plan: LinkedPlan) -> Patch:
    nodes, size = plan.first_swap_node, plan.first_swap_node + problem.num_sites
    return Patch(
        index=ints(size),
        old=ints(size),
        new=ints(size),
        part=ints(nodes),
        is_void=ints(nodes),
        wanted=ints(nodes),
    )


@kernel
def find_parts(problem: Problem, plan: LinkedPlan, patch: Patch) -> None:
    patch.num_links = 0
    while patch.num_links < patch.size and patch.index[patch.num_links] < plan.first_swap_node:
        node, follower = patch.index[patch.num_links], follower_in(problem, patch.old[patch.num_links])
        patch.part[node], patch.part[follower], patch.is_void[node] = node, follower, 0
        patch.num_links += 1
    for row in range(patch.num_links):
        for value in (patch.old[row], patch.new[row]):
            if follower_in(problem, value) != DEPOT:
                patch.part[_name(patch, follower_in(problem, value))] = _name(patch, patch.index[row])
    for row in range(patch.num_links):
        node = patch.index[row]
        patch.part[node] = _name(patch, node)
        patch.is_void[patch.part[node]] |= entry_of(problem, plan, node) != patch.old[row]


@kernel
def _name(patch: Patch, node: int) -> int:
    while patch.part[node] != node:
        patch.part[node] = patch.part[patch.part[node]]
        node = patch.part[node]
    return node


@inline
def _is_taken(patch: Patch, row: int, part: int) -> bool:
    own = patch.part[patch.index[row]]
    return bool(not patch.is_void[own] and part in (own, ALL_PARTS))


@kernel
def relink(state: State, patch: Patch, part: int) -> bool:
    """Move customers as one part says, or as all that still fit do. The move is left unpriced.

    Say whether the routes reach them all. With another rank's changes, some may form a ring of their own.
    """
    problem, plan, move = state.problem, state.plan, state.move
    for row in range(patch.num_links):
        if _is_taken(patch, row, part):
            _take_in_route(state, patch, patch.index[row])
            patch.wanted[patch.index[row]] = patch.new[row]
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
        node = patch.index[row]
        if _is_taken(patch, row, part) and plan.kind[node] == CUSTOMER:
            count += plan.route[node] == NONE
            if patch.new[row] == node:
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
            patch.wanted[node] = entry_of(problem, plan, node)
            node = next_customer(plan, node)
