"""A record of one move's changes to the plan, so that a rejected move costs no more than it changed."""

from bsslrp.search.compiler.bundle import Bundle, Ints, Rows, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import assign, link, release_swap, unlink
from bsslrp.search.core.plan import SWAP, LinkedPlan, RouteRecord, set_record
from bsslrp.search.core.problem import NONE, Problem


class MoveLog(Bundle):
    node: Ints  # by step
    after: Ints  # by step: where an unlinked node stood, or NONE for a link
    touched: Ints  # the routes changed
    is_touched: Ints  # by route
    before: Rows[RouteRecord]  # by route, if it is touched
    num_steps: int = 0
    num_touched: int = 0
    carriage: float = 0.0  # how much that of the plan has risen


def make_move_log(problem: Problem, plan: LinkedPlan) -> MoveLog:
    steps, routes = 5 * plan.num_nodes, problem.max_routes
    return MoveLog(
        node=ints(steps),
        after=ints(steps),
        touched=ints(routes),
        is_touched=ints(routes),
        before=Rows(RouteRecord, routes),
    )


@inline
def touch(move: MoveLog, plan: LinkedPlan, route: int) -> None:
    if not move.is_touched[route]:
        move.is_touched[route] = 1
        move.touched[move.num_touched] = route
        move.num_touched += 1
        move.before[route] = plan.record[route]


@inline
def _note(move: MoveLog, node: int, after: int) -> None:
    move.node[move.num_steps], move.after[move.num_steps] = node, after
    move.num_steps += 1


@kernel
def take_out(problem: Problem, plan: LinkedPlan, move: MoveLog, node: int) -> None:
    touch(move, plan, plan.route[node])
    _note(move, node, plan.previous[node])
    if problem.has_carriers:
        move.carriage += problem.carrier_cost[plan.site[node]]
    unlink(problem, plan, node)


@kernel
def put_in(problem: Problem, plan: LinkedPlan, move: MoveLog, node: int, after: int) -> None:
    touch(move, plan, plan.route[after])
    _note(move, node, NONE)
    link(problem, plan, node, after)
    if problem.has_carriers:
        move.carriage -= problem.carrier_cost[plan.site[node]]


@inline
def set_vehicle(problem: Problem, plan: LinkedPlan, move: MoveLog, route: int, vehicle: int) -> None:
    if problem.has_classes and plan.record[route].vehicle != vehicle:
        touch(move, plan, route)
        assign(problem, plan, route, vehicle)


@kernel
def undo(problem: Problem, plan: LinkedPlan, move: MoveLog) -> None:
    for step in range(move.num_steps - 1, -1, -1):
        if move.after[step] == NONE:
            unlink(problem, plan, move.node[step])
        else:
            link(problem, plan, move.node[step], move.after[step])
    for index in range(move.num_touched):
        route = move.touched[index]
        set_vehicle(problem, plan, move, route, move.before[route].vehicle)
        set_record(plan, route, move.before[route])
    commit(move)


@kernel
def release_dropped_swaps(plan: LinkedPlan, move: MoveLog) -> None:
    """For a move that is kept: return the swap nodes that it took out, and left out, to the pool."""
    for step in range(move.num_steps):
        node = move.node[step]
        if plan.kind[node] == SWAP and plan.route[node] == NONE and plan.site[node] != NONE:
            plan.site[node] = NONE
            release_swap(plan, node)


@inline
def commit(move: MoveLog) -> None:
    """Leave the plan as it is, and begin a new move."""
    for index in range(move.num_touched):
        move.is_touched[move.touched[index]] = 0
    move.num_steps, move.num_touched, move.carriage = 0, 0, 0.0
