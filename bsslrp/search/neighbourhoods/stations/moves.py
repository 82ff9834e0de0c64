"""The ways to change the set of open stations. The cover then adds whatever the change leaves lacking."""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.problem import HUGE, NONE, distance, near_station, num_stations
from bsslrp.search.core.region import draw_customer
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.neighbourhoods.stations.open_set import Stations
from bsslrp.search.state import State
from bsslrp.search.swaps.network import close_station, open_station


@kernel
def open_one(state: State, stations: Stations) -> None:
    open_station(state.placer.network, promising_candidate(state))


@kernel
def close_one(state: State, stations: Stations) -> None:
    _close_near(state, stations, NONE)


@kernel
def move_one(state: State, stations: Stations) -> None:
    site = _close_near(state, stations, NONE)
    if site != NONE:
        open_station(state.placer.network, candidate_near(state, site))


@kernel
def regroup(state: State, stations: Stations) -> None:
    """Close two or three neighbours."""
    site = _close_near(state, stations, NONE)
    if site != NONE:
        for _ in range(1 + below(state.rng, 2)):
            _close_near(state, stations, site)
        if below(state.rng, 2) == 0:
            open_station(state.placer.network, candidate_near(state, site))


@kernel
def _close_near(state: State, stations: Stations, near: int) -> int:
    """Close a station that is likely close to `near`, or with NONE to the region under search. Return it."""
    network, chosen, least = state.placer.network, NONE, HUGE
    if near == NONE and state.region.is_partial:
        near = draw_customer(state.region, state.rng)
    for slot in range(network.count):
        site = network.sites[slot]
        key = uniform(state.rng)
        if near != NONE:
            key = (0.5 + key) * distance(state.problem, near, site)
        if key < least and not stations.stays_open[site]:
            chosen, least = site, key
    network.work += 2 * network.count
    if chosen != NONE:
        close_station(network, chosen)
    elif near == NONE:  # nothing is built yet
        open_one(state, stations)
    return chosen


@kernel
def candidate_near(state: State, site: int) -> int:
    """Mostly one of the nearest candidates, else the nearest of a sample whose size sets the scale."""
    problem, rng = state.problem, state.rng
    if uniform(rng) < 0.7:
        rank = int(uniform(rng) ** 2 * problem.num_near_stations)
        if near_station(problem, site, rank) == site:
            rank = min(rank + 1, problem.num_near_stations - 1) if rank == 0 else 0
        return near_station(problem, site, rank)
    chosen, least = problem.num_customers + 1, HUGE
    for _ in range(int((1 + num_stations(problem) / 12) ** uniform(rng))):
        other = problem.num_customers + 1 + below(rng, num_stations(problem))
        if distance(problem, site, other) < least:
            chosen, least = other, distance(problem, site, other)
    return chosen


@kernel
def promising_candidate(state: State) -> int:
    """A candidate near a customer whose route breaks a rule or makes a long detour."""
    plan, chosen, most = state.plan, 1, -1.0
    for _ in range(1 + below(state.rng, 4)):
        customer = draw_customer(state.region, state.rng)
        need = (
            HUGE if plan.record[plan.route[customer]].faults > 1 else plan.record[plan.route[customer]].detour
        )
        if need > most:
            chosen, most = customer, need
    return candidate_near(state, chosen)
