"""The set of open stations as station moves see it, and copies of it to go back to."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.copying import copy_ints
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.region import Region, make_region
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.neighbourhoods.stations.cover import Coverage, make_cover
from bsslrp.search.params import FEW_FREE, FIRST_BAR
from bsslrp.search.state import State
from bsslrp.search.swaps.network import Network, close_station, open_station


class StationSet(Bundle):
    """A copy of the open set, to compare with and to go back to."""

    sites: Ints
    has: Ints  # by site
    count: int = 0


class Stations(Bundle):
    cover: Coverage
    ruin: Ruin  # that of the moves on the routes
    before: StationSet  # as it was before the change that is being priced
    saved: StationSet  # as it was before the trial, which may make several changes
    stays_open: Ints  # by site
    num_movable: int  # candidates that do not simply stay open
    focus: Region  # the customers of the routes that a trial mends
    bars: Floats  # by method and stage: how far behind a trial may be and still enter it


def make_stations(problem: Problem, ruin: Ruin, num_bars: int) -> Stations:
    candidates = slice(problem.num_customers + 1, problem.candidates_end)
    stays_open = problem.can_swap.copy()  # a depot's station always does
    is_free = problem.station_cost[candidates] == 0
    stays_open[candidates] = is_free & (is_free.sum() <= FEW_FREE)
    return Stations(
        cover=make_cover(problem),
        ruin=ruin,
        before=_make_station_set(problem),
        saved=_make_station_set(problem),
        stays_open=stays_open,
        focus=make_region(problem),
        bars=floats(num_bars) + FIRST_BAR * min(problem.vehicles[0].range, problem.longest_leg),
        num_movable=int((stays_open[candidates] == 0).sum()) if problem.has_swaps else 0,
    )


def _make_station_set(problem: Problem) -> StationSet:
    return StationSet(sites=ints(problem.num_sites), has=ints(problem.num_sites))


@kernel
def remember(network: Network, copy: StationSet) -> None:
    for index in range(copy.count):
        copy.has[copy.sites[index]] = 0
    copy_ints(network.sites, copy.sites, 0, network.count)
    copy.count = network.count
    for index in range(copy.count):
        copy.has[copy.sites[index]] = 1


@kernel
def restore(network: Network, copy: StationSet) -> None:
    for slot in range(network.count - 1, -1, -1):
        if not copy.has[network.sites[slot]]:
            close_station(network, network.sites[slot])
    for index in range(copy.count):
        open_station(network, copy.sites[index])


@kernel
def close_unused(state: State, stations: Stations) -> None:
    network = state.placer.network
    for slot in range(network.count - 1, -1, -1):
        site = network.sites[slot]
        if state.plan.uses[site] == 0 and not stations.stays_open[site]:
            close_station(network, site)
