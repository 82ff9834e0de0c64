"""Into and out of the compiled search. A tour lists each route's sites, and then -1 less its vehicle."""

from bsslrp.search.best import note_best
from bsslrp.search.compiler.bundle import Bundle, Ints
from bsslrp.search.compiler.jit import entry, kernel
from bsslrp.search.core.edits import add_swap, assign, clear, empty_route, link
from bsslrp.search.core.move_log import commit, touch
from bsslrp.search.core.plan import LinkedPlan, depot_node, is_spare, num_stops, vehicle_of
from bsslrp.search.core.pricing import STRANDED, measure
from bsslrp.search.core.problem import (
    NO_LIMIT,
    NONE,
    Problem,
    has_kinds,
    is_customer,
    is_optional,
    near_station,
)
from bsslrp.search.core.trips import free_reload
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.mending import mend
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import begin_ruin
from bsslrp.search.neighbourhoods.stations.cover import cover_touched
from bsslrp.search.neighbourhoods.thesis.battery import repair_battery
from bsslrp.search.params import FEW_OPEN
from bsslrp.search.state import State
from bsslrp.search.swaps.network import close_station, open_station
from bsslrp.search.swaps.placement import place_swaps
from bsslrp.search.workspace import Search


class Tour(Bundle):
    sites: Ints
    size: int


@entry
def read_tour(search: Search, tour: Tour, mends: bool) -> None:
    """Begin a restart. The tour may lack or repeat customers and break any rule; its stations are opened."""
    state = search.state
    problem, plan = state.problem, state.plan
    state.best_cost, state.most_routes, search.fleet.is_on = HUGE, problem.max_routes, False
    state.last_improvement = state.penalties.next_update = state.iterations
    search.shaker.k, search.shaker.route_method = 1, NONE
    _open_only(search, tour)
    _link_stops(state, tour)
    _insert_missing(search)
    for route in range(plan.num_routes):
        measure(problem, plan, state.penalties, route)
        search.shaker.descent.is_dirty[route] = 1
    note_best(state)
    _add_swaps(search)
    if mends:
        mend(state, search.stations.cover.is_barred)
    note_best(state)


@kernel
def _open_only(search: Search, tour: Tour) -> None:
    problem, network = search.state.problem, search.state.placer.network
    while network.count > 0:
        close_station(network, network.sites[0])
    for site in range(problem.num_sites):
        if search.stations.stays_open[site]:
            open_station(network, site)
    for index in range(tour.size):
        if tour.sites[index] > 0 and problem.can_swap[tour.sites[index]]:
            open_station(network, tour.sites[index])


@kernel
def _link_stops(state: State, tour: Tour) -> None:
    """Routes without a customer of their own, and those beyond the fleet, are left out."""
    problem, plan, start = state.problem, state.plan, 0
    clear(problem, plan)
    while start < tour.size:
        end, is_needed = start, False
        while tour.sites[end] >= 0:
            is_needed |= is_customer(problem, tour.sites[end]) and plan.route[tour.sites[end]] == NONE
            end += 1
        if is_needed and is_spare(problem, plan, -1 - tour.sites[end]):
            _link_route(state, tour, start, end)
        start = end + 1


@kernel
def _link_route(state: State, tour: Tour, start: int, end: int) -> None:
    problem, plan = state.problem, state.plan
    route = empty_route(problem, plan)
    after = depot_node(problem, route)
    if problem.has_classes:
        assign(problem, plan, route, -1 - tour.sites[end])
    reload, record = vehicle_of(problem, plan, route).reload, plan.record[route]
    for index in range(start, end):
        site = tour.sites[index]
        if is_customer(problem, site) and plan.route[site] == NONE:
            link(problem, plan, site, after)
            after = site
        elif problem.has_trips and site == reload and record.reloads < record.size:
            link(problem, plan, free_reload(plan), after)
            after = plan.next[after]
        elif problem.can_swap[site] and site != plan.site[after]:
            after = add_swap(problem, plan, site, after)
    tidy_route(state, route)
    commit(state.move)


@kernel
def _insert_missing(search: Search) -> None:
    """A plan that is built from nothing gets exact swaps as it grows, so that its routes stay in time.

    Any other plan means to leave its missing orders to their carriers.
    """
    state, ruin = search.state, search.ruin
    problem, plan = state.problem, state.plan
    begin_ruin(ruin)
    is_new = plan.num_used == 0
    ruin.is_exact = is_new and problem.has_swaps
    for customer in range(1, problem.num_customers + 1):
        if plan.route[customer] == NONE and (is_new or not is_optional(problem, customer)):
            insert(state, ruin, customer, HUGE)
            commit(state.move)
            if ruin.is_exact:
                place_swaps(state.placer, plan, plan.route[customer], NO_LIMIT)


@kernel
def _add_swaps(search: Search) -> None:
    """The thesis inserts swaps greedily. Where that strands a route, it too gets exact placement."""
    state, cover = search.state, search.stations.cover
    problem, plan, is_thesis = state.problem, state.plan, state.params.is_thesis
    for route in range(plan.num_routes):
        if is_thesis:
            repair_battery(state, route)
        if plan.record[route].faults & STRANDED:
            touch(state.move, plan, route)
    is_uncovered = problem.has_swaps and not cover_touched(state, cover)
    if is_uncovered and not (problem.is_metric and not problem.has_hills and has_kinds(problem)):
        for customer in range(problem.num_customers + 1):
            for rank in range(min(FEW_OPEN, problem.num_near_stations)):
                site = near_station(problem, customer, rank)
                if not cover.is_barred[site]:
                    open_station(state.placer.network, site)
    commit(state.move)
    for route in range(plan.num_routes):
        if plan.record[route].faults > 0 or not is_thesis:
            place_swaps(state.placer, plan, route, NO_LIMIT)


@entry
def write_tour(problem: Problem, plan: LinkedPlan, tour: Tour) -> None:
    size = 0
    for route in range(plan.num_routes):
        node = depot_node(problem, route)
        for _ in range(num_stops(plan, route)):
            node = plan.next[node]
            tour.sites[size] = plan.site[node]
            size += 1
        if plan.record[route].size > 0:
            tour.sites[size] = -1 - plan.record[route].vehicle
            size += 1
    tour.size = size
