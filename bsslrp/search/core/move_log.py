"""A record of one move's changes to the plan, so that a rejected move costs no more than it changed."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.edits import assign, link, release_swap, unlink
from bsslrp.search.core.plan import Plan
from bsslrp.search.core.problem import NONE, Problem


class Journal(Bundle):
    node: Ints  # by step
    after: Ints  # by step: where an unlinked node stood, or NONE for a link
    touched: Ints  # the routes changed
    is_touched: Ints  # by route
    van: Ints  # by route, before the move
    load: Floats
    length: Floats
    minutes: Floats
    num_steps: int = 0
    num_touched: int = 0


def make_journal(problem: Problem, plan: Plan) -> Journal:
    steps, routes = 5 * plan.num_nodes, problem.max_routes
    return Journal(
        node=ints(steps),
        after=ints(steps),
        touched=ints(routes),
        is_touched=ints(routes),
        van=ints(routes),
        load=floats(routes),
        length=floats(routes),
        minutes=floats(routes),
    )


@inline
def touch(journal: Journal, plan: Plan, route: int) -> None:
    if not journal.is_touched[route]:
        journal.is_touched[route] = 1
        journal.touched[journal.num_touched] = route
        journal.num_touched += 1
        journal.load[route], journal.length[route] = plan.load[route], plan.length[route]
        journal.van[route], journal.minutes[route] = plan.van[route], plan.minutes[route]


@inline
def _note(journal: Journal, node: int, after: int) -> None:
    journal.node[journal.num_steps], journal.after[journal.num_steps] = node, after
    journal.num_steps += 1


@kernel
def take_out(problem: Problem, plan: Plan, journal: Journal, node: int) -> None:
    touch(journal, plan, plan.route[node])
    _note(journal, node, plan.previous[node])
    unlink(problem, plan, node)


@kernel
def put_in(problem: Problem, plan: Plan, journal: Journal, node: int, after: int) -> None:
    touch(journal, plan, plan.route[after])
    _note(journal, node, NONE)
    link(problem, plan, node, after)


@inline
def change_van(problem: Problem, plan: Plan, journal: Journal, route: int, van: int) -> None:
    if problem.has_classes and plan.van[route] != van:
        touch(journal, plan, route)
        assign(problem, plan, route, van)


@kernel
def undo(problem: Problem, plan: Plan, journal: Journal) -> None:
    for step in range(journal.num_steps - 1, -1, -1):
        if journal.after[step] == NONE:
            unlink(problem, plan, journal.node[step])
        else:
            link(problem, plan, journal.node[step], journal.after[step])
    for index in range(journal.num_touched):
        route = journal.touched[index]
        change_van(problem, plan, journal, route, journal.van[route])
        plan.load[route], plan.length[route] = journal.load[route], journal.length[route]
        plan.minutes[route] = journal.minutes[route]
    forget(journal)


@kernel
def release_dropped_swaps(plan: Plan, journal: Journal) -> None:
    """For a move that is kept: return the swap nodes that it took out, and left out, to the pool."""
    for step in range(journal.num_steps):
        node = journal.node[step]
        if node >= plan.first_swap_node and plan.route[node] == NONE and plan.site[node] != NONE:
            plan.site[node] = NONE
            release_swap(plan, node)


@inline
def forget(journal: Journal) -> None:
    for index in range(journal.num_touched):
        journal.is_touched[journal.touched[index]] = 0
    journal.num_steps = journal.num_touched = 0
