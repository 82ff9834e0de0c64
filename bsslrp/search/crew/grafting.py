"""What a rank does with a patch: judge it like a move of its own, or adopt it as it is."""

from bsslrp.search.best import note_best
from bsslrp.search.compiler.jit import entry, inline, kernel
from bsslrp.search.core.move_log import commit
from bsslrp.search.core.plan import vehicle_of
from bsslrp.search.core.pricing import reprice_plan
from bsslrp.search.core.problem import NO_LIMIT
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.patch import ALL_PARTS, Patch, find_parts, relink
from bsslrp.search.neighbourhoods.stations.open_set import close_unused, remember, restore
from bsslrp.search.neighbourhoods.stations.repricing import price_change, touch_for_change
from bsslrp.search.params import GRAFT_HEAT
from bsslrp.search.state import State, allowance, keep_or_undo, leaves_enough_routes
from bsslrp.search.swaps.network import close_station, open_station
from bsslrp.search.swaps.placement import place_swaps
from bsslrp.search.workspace import Search


@entry
def graft(search: Search, patch: Patch, is_forced: bool) -> None:
    """A patch is tried whole, since its parts may make room for each other, and then part by part."""
    state = search.state
    find_parts(state.problem, state.plan, patch)
    _change_stations(search, patch)
    if is_forced:
        _adopt(search, patch)
    elif not _is_kept(search, patch, ALL_PARTS):
        restore(state.placer.network, search.stations.before)
        for row in range(patch.num_links):
            node = patch.index[row]
            if patch.part[node] == node and not patch.is_void[node]:
                _is_kept(search, patch, node)
    note_best(state)


@inline
def _change_stations(search: Search, patch: Patch) -> None:
    state, stations, network = search.state, search.stations, search.state.placer.network
    close_unused(state, stations)
    remember(network, stations.before)
    for row in range(patch.num_links, patch.size):
        site = patch.index[row] - state.plan.first_swap_node
        if patch.new[row]:
            open_station(network, site)
        elif not stations.stays_open[site]:
            close_station(network, site)


@inline
def _adopt(search: Search, patch: Patch) -> None:
    state, move = search.state, search.state.move
    reprice_plan(state.problem, state.plan, state.penalties)
    relink(state, patch, ALL_PARTS)
    touch_for_change(state, search.stations)
    for index in range(move.num_touched):
        place_swaps(state.placer, state.plan, move.touched[index], NO_LIMIT)
    commit(move)


@kernel
def _is_kept(search: Search, patch: Patch, part: int) -> bool:
    state = search.state
    limit = GRAFT_HEAT * allowance(state)
    is_sound = relink(state, patch, part) and _fits_fleet(state) and leaves_enough_routes(state)
    rise = price_change(state, search.stations, limit, False) if is_sound else HUGE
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
