"""Make a change again on a plan that has moved on, as far as it still fits and is still accepted."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import vehicle_of
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.patch import Patch
from bsslrp.search.crew.relinking import ALL_PARTS, find_parts, relink
from bsslrp.search.neighbourhoods.stations.open_set import Stations, remember, restore
from bsslrp.search.neighbourhoods.stations.repricing import price_change
from bsslrp.search.state import State, allowance, keep_or_undo, leaves_enough_routes
from bsslrp.search.swaps.network import close_station, open_station


@kernel
def graft(state: State, stations: Stations, patch: Patch, granted: float) -> None:
    """A patch is tried whole, since its parts may make room for each other, and then part by part.

    The change has passed the annealing's test once, so only a rise beyond what is `granted` is tested again.
    """
    network = state.placer.network
    for row in range(patch.num_stations):  # another rank may have moved the same station elsewhere
        if (state.plan.uses[patch.stations[row].index] == 0) != (patch.stations[row].old == 0):
            return
    find_parts(state.problem, state.plan, patch)
    remember(network, stations.before)
    for row in range(patch.num_stations):
        change = patch.stations[row]
        if change.new > 0:
            open_station(network, change.index)
        elif not stations.stays_open[change.index]:
            close_station(network, change.index)
    if not _is_kept(state, stations, patch, ALL_PARTS, granted):
        restore(network, stations.before)
        for row in range(patch.num_links):
            node = patch.links[row].index
            if patch.part[node] == node and not patch.is_void[node]:
                _is_kept(state, stations, patch, node, 0.0)


@kernel
def _is_kept(state: State, stations: Stations, patch: Patch, part: int, granted: float) -> bool:
    limit = granted + allowance(state)
    is_sound = relink(state, patch, part) and _fits_fleet(state) and leaves_enough_routes(state)
    rise = price_change(state, stations, limit, False) if is_sound else HUGE
    return keep_or_undo(state, rise, limit)


@inline
def _fits_fleet(state: State) -> bool:
    """Two ranks may each have taken the last vehicle, or given a route its last trip."""
    plan = state.plan
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        record, vehicle = plan.record[route], vehicle_of(state.problem, plan, route)
        if plan.in_use[record.vehicle] > vehicle.most or record.reloads > vehicle.most_reloads:
            return False
    return True
