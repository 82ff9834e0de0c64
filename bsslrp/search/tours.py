"""Into and out of the compiled search. A tour lists each route's sites, then END_OF_ROUTE."""

from bsslrp.search.compiler.bundle import Bundle, Ints
from bsslrp.search.compiler.jit import entry, kernel
from bsslrp.search.core.journal import forget
from bsslrp.search.core.plan import Plan, add_swap, clear, depot_node, empty_route, link
from bsslrp.search.core.pricing import STRANDED, settle
from bsslrp.search.core.problem import DEPOT, HUGE, NONE, Problem, is_customer, near_station
from bsslrp.search.loop import Search, note_best
from bsslrp.search.mending import mend
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.stations.cover import repair_cover
from bsslrp.search.neighbourhoods.thesis.battery import repair_battery
from bsslrp.search.state import State
from bsslrp.search.strategy.elite import END_OF_ROUTE
from bsslrp.search.swaps.network import close_station, open_station
from bsslrp.search.swaps.placement import place_swaps

_FALLBACK_STATIONS = 8  # opened near every customer where no cover is found
_HEAD_START = 20.0  # string removals before the first station move, which closes what is unused


class Tour(Bundle):
    sites: Ints
    size: int


@entry
def read_tour(search: Search, tour: Tour, mends: bool) -> None:
    """Begin a restart. The tour may lack or repeat customers and break any rule; its stations are opened."""
    state = search.state
    problem, plan = state.problem, state.plan
    search.best_cost, search.trial.method, search.station_credit = HUGE, NONE, -_HEAD_START
    search.last_improvement = search.next_penalty_update = search.iterations
    search.shaker.k = 1
    _open_only(search, tour)
    _link_stops(state, tour)
    search.ruin.is_wild, search.ruin.blink_rate, search.ruin.stretch_weight = False, 0.0, 0.0
    for customer in range(1, problem.num_customers + 1):
        if plan.route[customer] == NONE:
            insert(state, search.ruin, customer)
            forget(state.journal)
    for route in range(plan.num_routes):
        settle(problem, plan, state.penalties, route)
        search.shaker.descent.is_dirty[route] = 1
    note_best(search)
    _add_swaps(search)
    if mends:
        mend(state)
    note_best(search)


@kernel
def _open_only(search: Search, tour: Tour) -> None:
    problem, network = search.state.problem, search.state.placer.network
    while network.count > 0:
        close_station(network, network.sites[0])
    for site in range(problem.num_sites):
        if search.stations.stays_open[site]:
            open_station(network, site)
    for index in range(tour.size):
        if tour.sites[index] > problem.num_customers:
            open_station(network, tour.sites[index])


@kernel
def _link_stops(state: State, tour: Tour) -> None:
    """Routes without a customer of their own, and those beyond the fleet, are left out."""
    problem, plan, start = state.problem, state.plan, 0
    clear(problem, plan)
    while start < tour.size:
        end, is_needed = start, False
        while tour.sites[end] != END_OF_ROUTE:
            is_needed = is_needed or (
                is_customer(problem, tour.sites[end]) and plan.route[tour.sites[end]] == NONE
            )
            end += 1
        route = empty_route(problem, plan) if is_needed else NONE
        after = depot_node(problem, route)
        for index in range(start, start if route == NONE else end):
            site = tour.sites[index]
            if is_customer(problem, site):
                if plan.route[site] == NONE:
                    link(problem, plan, site, after)
                    after = site
            elif site != plan.site[after] and (site != DEPOT or problem.depot_swaps):
                after = add_swap(problem, plan, site, after)
        start = end + 1


@kernel
def _add_swaps(search: Search) -> None:
    """The thesis inserts swaps greedily. Where that strands a route, it too gets exact placement."""
    state, cover = search.state, search.stations.cover
    problem, plan, is_thesis = state.problem, state.plan, state.params.is_thesis
    if is_thesis:
        for route in range(plan.num_routes):
            repair_battery(state, route)
    cover.num_needy = 0
    for customer in range(1, problem.num_customers + 1):
        if plan.faults[plan.route[customer]] & STRANDED:
            cover.needy[cover.num_needy] = customer
            cover.num_needy += 1
    if problem.has_swaps and not repair_cover(state, cover):
        for customer in range(problem.num_customers + 1):
            for rank in range(min(_FALLBACK_STATIONS, problem.num_near_stations)):
                site = near_station(problem, customer, rank)
                if problem.is_metric or not cover.is_barred[site]:  # there, no cover means no plan
                    open_station(state.placer.network, site)
    for route in range(plan.num_routes):
        if plan.faults[route] > 0 or not is_thesis:
            place_swaps(problem, plan, state.placer, state.penalties, route, HUGE / 2)


@entry
def write_tour(problem: Problem, plan: Plan, tour: Tour) -> None:
    size = 0
    for route in range(plan.num_routes):
        node = depot_node(problem, route)
        for _ in range(plan.size[route] + plan.swaps[route]):
            node = plan.next[node]
            tour.sites[size] = plan.site[node]
            size += 1
        if plan.size[route] > 0:
            tour.sites[size] = END_OF_ROUTE
            size += 1
    tour.size = size
