"""The ways to change the set of open stations. The cover then adds whatever the change leaves lacking."""

from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.move_log import set_vehicle, touch
from bsslrp.search.core.plan import is_spare
from bsslrp.search.core.pricing import OVERLOADED
from bsslrp.search.core.problem import NONE, distance, near_station
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import between, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.vehicles import other_kind
from bsslrp.search.neighbourhoods.stations.open_set import Stations
from bsslrp.search.params import NEEDY_DRAWS
from bsslrp.search.state import State
from bsslrp.search.swaps.network import close_station, open_station


@kernel
def open_one(state: State, stations: Stations) -> None:
    """The customer's route enters the trial even if it needs no swap yet, since a longer one might."""
    customer = needy_customer(state)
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
    vehicle = other_kind(state, route)
    if is_spare(state.problem, state.plan, vehicle):
        set_vehicle(state.problem, state.plan, state.move, route, vehicle)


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
    """Of a few random customers, the one whose route breaks a rule or makes the longest detour."""
    plan, chosen, most = state.plan, 1, -1.0
    for _ in range(between(state.rng, NEEDY_DRAWS)):
        customer = draw_customer(state.region, state.rng)
        record = plan.record[plan.route[customer]]
        need = HUGE if record.faults > OVERLOADED else record.detour
        if need > most:
            chosen, most = customer, need
    return chosen
