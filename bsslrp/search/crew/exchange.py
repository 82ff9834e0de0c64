"""A rank's turn: offer what it has changed, read what the others have, and go on from the crew's plan."""

from bsslrp.search.best import note_best
from bsslrp.search.compiler.atomics import load, store
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.copying import copy_plan
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.problem import NONE
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.grafting import graft
from bsslrp.search.crew.levels import share_levels
from bsslrp.search.crew.log import MISSED, NOTHING, append, fetch
from bsslrp.search.crew.member import Member
from bsslrp.search.crew.patch import find_changes
from bsslrp.search.crew.replay import begin_entry, fits, measure_replayed, replay, write_route
from bsslrp.search.crew.stopwatch import start, stop
from bsslrp.search.crew.turns import await_turn, postpone
from bsslrp.search.neighbourhoods.stations.open_set import Stations, close_unused
from bsslrp.search.params import LONGEST_STRIDE, OFFERS, STALE_ENTRIES
from bsslrp.search.state import State
from bsslrp.search.swaps.network import open_station


@kernel_if("is_thesis", False)
def take_turn(state: State, stations: Stations, member: Member) -> None:
    """In lock-step the turn may not have come yet, and then the member `is_waiting`."""
    start(member.watch)
    member.is_waiting = not await_turn(member.turns, state.iterations)
    if not member.is_waiting:
        position = member.log.position
        _exchange(state, stations, member)
        if member.turns.size > 0:
            _adapt_stride(state, member, member.log.position - position)
        member.recovered, member.has_moved, member.next_turn = 0.0, False, state.iterations + member.stride
        postpone(member.turns, member.next_turn)
    stop(member.watch)


@inline
def _adapt_stride(state: State, member: Member, entries: int) -> None:
    """Turns in lock-step cost a wait, so they come only as often as the plan changes."""
    elapsed = state.iterations - (member.next_turn - member.stride)  # a trial may have delayed this turn
    is_stale = entries * member.stride > STALE_ENTRIES * elapsed
    member.stride = max(1, member.stride - 1) if is_stale else min(LONGEST_STRIDE, member.stride + 1)


@inline
def _exchange(state: State, stations: Stations, member: Member) -> None:
    share_levels(state, stations, member)
    if member.recovered > 0 and not member.is_lost and _has_fewer_stations(state, member):
        # Such a trial needs all of its routes as they are. It is rare, and worth what the others lose by it.
        member.offered += 1
        member.kept += _catch_up(state, stations, member, _offer_whole_plan(state, member))
    else:
        _share_changes(state, stations, member)
    if member.is_lost and member.log.position > 0:
        store(member.is_plan_wanted, 0, 1)
    elif member.is_lost or (load(member.is_plan_wanted, 0) and store(member.is_plan_wanted, 0, 0)):
        _catch_up(state, stations, member, _offer_whole_plan(state, member))


@inline
def _has_fewer_stations(state: State, member: Member) -> bool:
    more = 0
    for site in range(state.problem.num_customers + 1, state.problem.candidates_end):
        more += int(state.plan.uses[site] > 0) - int(member.plan.uses[site] > 0)
    return more < 0


@inline
def _share_changes(state: State, stations: Stations, member: Member) -> None:
    """A change that the log drops is made again on the newer plan, and offered again.

    That loses some of a trial's mending. The crew can redo it, so the trial may cost what it has made up for.
    """
    for attempt in range(OFFERS):
        rise, position = total_cost(state.plan) - total_cost(member.plan), _offer(state, member)
        member.offered += attempt == 0 and position != NONE
        is_kept = _catch_up(state, stations, member, position)
        member.kept += is_kept
        if is_kept or position == NONE or member.is_lost or attempt == OFFERS - 1:
            return
        graft(state, stations, member.patch, max(member.recovered, rise))


@inline
def _offer(state: State, member: Member) -> int:
    """Return the entry's position, or NONE if there is nothing to offer."""
    if member.is_lost:
        return NONE
    patch = member.patch
    find_changes(state.problem, member.plan, state.plan, patch)
    if patch.num_routes == 0:
        return NONE
    begin_entry(member, False)
    for index in range(patch.num_routes):
        write_route(state.problem, state.plan, patch.routes[index], member.log.entry)
    return append(member.log)


@kernel
def _offer_whole_plan(state: State, member: Member) -> int:
    begin_entry(member, True)
    for route in range(state.plan.num_routes):
        write_route(state.problem, state.plan, route, member.log.entry)
    return append(member.log)


@kernel
def _catch_up(state: State, stations: Stations, member: Member, own: int) -> bool:
    """Read the log to its end, and say whether the entry at position `own` was kept."""
    log, first, is_kept = member.log, member.log.position, False
    member.plan.last_stamp = max(member.plan.last_stamp, state.plan.last_stamp)  # no stamp is given twice
    found = fetch(log)
    while found != NOTHING:
        member.is_lost |= found == MISSED
        if found != MISSED and fits(member, log.position - 1):
            replay(state, member, log.position - 1)
            is_kept |= log.position - 1 == own
        found = fetch(log)
    if log.position > first and not member.is_lost:
        measure_replayed(state, member, first)
        copy_plan(state.problem, member.plan, state.plan)
        if own != NONE or member.purchases_changed_at >= first:
            _open_those_in_use(state, stations)
        note_best(state)
    return is_kept


@inline
def _open_those_in_use(state: State, stations: Stations) -> None:
    """Until there is a plan, the others stay open too: it may take several at once."""
    plan = state.plan
    if state.best_cost < HUGE:
        close_unused(state, stations)
    for node in range(plan.first_swap_node, plan.next_swap_node):
        if plan.route[node] != NONE:
            open_station(state.placer.network, plan.site[node])
