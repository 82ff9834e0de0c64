"""What a rank has changed of the crew's plan, in a form that may still fit once the plan has moved on.

A *link* says what follows a node. A customer's link also tells whether a reload comes first, and that of a
depot node names the route's vehicle. An absent customer follows itself. Swaps are left out, since they follow
from the rest.
"""

from bsslrp.search.compiler.bundle import Bundle, Ints, Rows, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import (
    CUSTOMER,
    RELOAD,
    SWAP,
    LinkedPlan,
    depot_node,
    next_customer,
    next_stop,
    num_stops,
)
from bsslrp.search.core.problem import DEPOT, NONE, Problem


class Change(Bundle):
    index: int
    old: int
    new: int


class Patch(Bundle):
    routes: Ints  # those that differ
    links: Rows[Change]  # of nodes
    stations: Rows[Change]  # the swaps at sites that have come into use, or gone out of it
    num_routes: int = 0
    num_links: int = 0
    num_stations: int = 0
    # By node, for `relinking.py`.
    part: Ints  # named by one of its nodes
    is_void: Ints  # the part of this name no longer fits the plan
    wanted: Ints  # its link once the parts in hand are applied


def make_patch(plan: LinkedPlan) -> Patch:
    nodes = plan.first_swap_node
    return Patch(
        routes=ints(nodes),
        links=Rows(Change, nodes),
        stations=Rows(Change, 2 * plan.num_nodes),
        part=ints(nodes),
        is_void=ints(nodes),
        wanted=ints(nodes),
    )


@kernel
def find_changes(problem: Problem, old: LinkedPlan, new: LinkedPlan, patch: Patch) -> None:
    patch.num_routes = patch.num_links = patch.num_stations = 0
    for route in range(max(old.num_routes, new.num_routes)):
        if not _is_same(problem, old, new, route):
            patch.routes[patch.num_routes] = route
            patch.num_routes += 1
            _note_link(problem, old, new, patch, depot_node(problem, route))
            _note_stops(problem, old, new, patch, (route, False))
            _note_stops(problem, old, new, patch, (route, True))


@inline
def stops_of(plan: LinkedPlan, route: int) -> int:
    """As `num_stops`, also for a route that the plan does not have yet."""
    return num_stops(plan, route) if route < plan.num_routes else 0


@inline
def _is_same(problem: Problem, old: LinkedPlan, new: LinkedPlan, route: int) -> bool:
    """A move touches more routes than it changes."""
    count, one, other = stops_of(old, route), depot_node(problem, route), depot_node(problem, route)
    if count != stops_of(new, route):
        return False
    if count == 0 or old.record[route].stamp == new.record[route].stamp:
        return True
    for _ in range(count):
        one, other = old.next[one], new.next[other]
        if old.site[one] != new.site[other]:
            return False
    return old.record[route].vehicle == new.record[route].vehicle


@kernel
def _note_stops(
    problem: Problem, old: LinkedPlan, new: LinkedPlan, patch: Patch, which: tuple[int, bool]
) -> None:
    """Those of a route in one of the two plans. A customer that both serve is noted from the new one."""
    route, is_new = which
    plan, node = new if is_new else old, depot_node(problem, route)
    for _ in range(stops_of(plan, route)):
        node = plan.next[node]
        site = plan.site[node]
        if plan.kind[node] == SWAP and (old.uses[site] == 0 or new.uses[site] == 0):
            change, patch.num_stations = patch.stations[patch.num_stations], patch.num_stations + 1
            change.index, change.old, change.new = site, old.uses[site], new.uses[site]
        elif plan.kind[node] == CUSTOMER and (is_new or new.route[node] == NONE):
            _note_link(problem, old, new, patch, node)


@kernel
def _note_link(problem: Problem, old: LinkedPlan, new: LinkedPlan, patch: Patch, node: int) -> None:
    before, after = link_of(problem, old, node), link_of(problem, new, node)
    if before != after:
        change, patch.num_links = patch.links[patch.num_links], patch.num_links + 1
        change.index, change.old, change.new = node, before, after


@inline
def link_of(problem: Problem, plan: LinkedPlan, node: int) -> int:
    """DEPOT at the end of a route, and for a route that is empty."""
    if plan.kind[node] == CUSTOMER:
        if problem.has_carriers and plan.route[node] == NONE:
            return node
        reloads = problem.has_trips and plan.kind[next_stop(plan, node)] == RELOAD
        return next_customer(plan, node) + (problem.num_customers + 1) * reloads
    route = node - depot_node(problem, 0)
    if route >= plan.num_routes or plan.record[route].size == 0:
        return DEPOT
    return int(next_customer(plan, node) + (problem.num_customers + 1) * plan.record[route].vehicle)


@inline
def follower_in(problem: Problem, link: int) -> int:
    return link % (problem.num_customers + 1) if problem.has_classes else link


@inline
def vehicle_in(problem: Problem, link: int) -> int:
    return link // (problem.num_customers + 1)


@inline
def has_reload(problem: Problem, link: int) -> bool:
    """For a customer's link."""
    return link > problem.num_customers
