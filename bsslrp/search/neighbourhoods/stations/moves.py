"""The ways to change the set of open stations. The cover then adds whatever the change leaves lacking."""

from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.move_log import set_vehicle, touch
from bsslrp.search.core.plan import is_spare
from bsslrp.search.core.pricing import OVERLOADED, swap_burden
from bsslrp.search.core.problem import NONE, distance, near_station
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import between, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.routing.ruin import begin_ruin
from bsslrp.search.neighbourhoods.routing.vehicles import makes_trips, other_kind
from bsslrp.search.neighbourhoods.stations.cover import leave_uncovered
from bsslrp.search.neighbourhoods.stations.open_set import Stations
from bsslrp.search.neighbourhoods.stations.repricing import touch_routes_of_closed
from bsslrp.search.params import NEEDY_DRAWS
from bsslrp.search.state import State
from bsslrp.search.swaps.network import close_station, open_station


@kernel
def open_one(state: State, stations: Stations) -> None:
    """The customer's route enters the trial even if it needs no swap yet, since a longer one might."""
    customer = needy_customer(state)
    if state.plan.route[customer] != NONE:
        touch(state.move, state.plan, state.plan.route[customer])
    open_station(state.placer.network, candidate_near(state, customer))


@kernel
def close_one(state: State, stations: Stations) -> None:
    _close(state, stations)


@kernel
def move_one(state: State, stations: Stations) -> None:
    site = _close(state, stations)
    if site != NONE:
        open_station(state.placer.network, candidate_near(state, site))


@kernel_if("has_classes")
def equip_route(state: State, stations: Stations) -> None:
    """Give a route another kind, for which the cover then opens all the stations that it needs.

    No single station wins a route back from a dear kind that needs none.
    """
    route = state.plan.route[draw_customer(state.region, state.rng)]
    if route != NONE:
        vehicle = other_kind(state, route)
        if is_spare(state.problem, state.plan, vehicle) and makes_trips(state, vehicle, route):
            set_vehicle(state.problem, state.plan, state.move, route, vehicle)


@kernel_if("has_carriers")
def reach_order(state: State, stations: Stations) -> None:
    """Take an order back from its carrier. The cover then opens the stations that it needs."""
    for _ in range(state.region.size):
        customer = draw_customer(state.region, state.rng)
        if state.plan.route[customer] == NONE:
            begin_ruin(stations.ruin)
            insert(state, stations.ruin, customer, HUGE)
            return


@kernel_if("has_carriers")
def abandon_station(state: State, stations: Stations) -> None:
    """Close a station, and leave to carriers the orders that are then out of reach."""
    if _close(state, stations) != NONE:
        touch_routes_of_closed(state)
        leave_uncovered(state, stations.cover)


@kernel
def _close(state: State, stations: Stations) -> int:
    """Close a station and return it. A rank of a crew is likely to take one in its own region."""
    network, chosen, least = state.placer.network, NONE, HUGE
    is_local, near = state.region.size < state.problem.num_customers, draw_customer(state.region, state.rng)
    for slot in range(network.count):
        site = network.sites[slot]
        key = (0.5 + uniform(state.rng)) * (distance(state.problem, near, site) if is_local else 1.0)
        if key < least and not stations.stays_open[site]:
            chosen, least = site, key
    network.work += 2 * network.count
    if chosen == NONE:  # nothing is built yet
        open_one(state, stations)
    else:
        close_station(network, chosen)
    return chosen


@kernel
def candidate_near(state: State, site: int) -> int:
    """One of the nearest candidates, and more likely a nearer one."""
    problem = state.problem
    rank = int(uniform(state.rng) ** 2 * problem.num_near_stations)
    if near_station(problem, site, rank) == site:
        rank = min(1, problem.num_near_stations - 1) if rank == 0 else 0
    return near_station(problem, site, rank)


@kernel
def needy_customer(state: State) -> int:
    """Of a few random customers, the one whose route breaks a rule or pays the most for its swaps."""
    plan, chosen, most = state.plan, 1, -1.0
    for _ in range(between(state.rng, NEEDY_DRAWS)):
        customer = draw_customer(state.region, state.rng)
        route = plan.route[customer]
        record = plan.record[state.problem.max_routes if route == NONE else route]
        vehicle = state.problem.vehicles[record.vehicle]
        need = HUGE if record.faults > OVERLOADED else swap_burden(vehicle, record)
        if need > most:
            chosen, most = customer, need
    return chosen
