"""The adaptive loop: select a method, change the plan, judge the change, and record the outcome."""

from bsslrp.search.best import outcome, return_if_stuck
from bsslrp.search.compiler.jit import entry, inline, kernel_if
from bsslrp.search.core.plan import total_cost
from bsslrp.search.core.problem import day_weight
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.crew.exchange import take_turn
from bsslrp.search.fleet import lower_fleet
from bsslrp.search.methods import ROUTING_WHEEL, STATION_WHEEL
from bsslrp.search.neighbourhoods.routing.reroute import draw_seed, reroute
from bsslrp.search.neighbourhoods.stations.trial import give_up, try_stations
from bsslrp.search.neighbourhoods.thesis.step import thesis_step
from bsslrp.search.params import BATCH_WORK, MOVE_WORK, REJECTED
from bsslrp.search.penalties import steer_penalties
from bsslrp.search.roulette import adapt, reward, spin
from bsslrp.search.state import State, allowance, keep_or_undo
from bsslrp.search.workspace import Search


@entry
def advance(search: Search, steps: int, last: int) -> None:
    """Take about so many steps at the state's temperature. A trial may run on until iteration `last`.

    A batch that had to wait for the crew is taken up where it stopped, so that waiting changes no result.
    """
    state, fleet, member, network = search.state, search.fleet, search.member, search.state.placer.network
    if not member.is_waiting:
        search.batch_end, network.work = state.iterations + steps, 0
    while True:
        if member.is_on and state.iterations >= member.next_turn:
            take_turn(state, search.stations, member)
        if member.is_waiting or state.iterations >= search.batch_end or network.work > BATCH_WORK:
            return
        if state.params.is_thesis:
            thesis_step(state, search.shaker, search.roulette)
        elif fleet.is_on or (fleet.is_wanted and state.best_cost < HUGE):
            lower_fleet(state, search.ruin, search.roulette, fleet)
        else:
            _iterate(search, last)
        if state.iterations >= search.next_adaptation:
            search.next_adaptation = state.iterations + state.params.segment
            adapt(search.roulette)


@kernel_if("is_thesis", False)
def _iterate(search: Search, last: int) -> None:
    state = search.state
    return_if_stuck(state)
    steer_penalties(state)
    before, work = (total_cost(state.plan), state.best_cost), _work_done(state)

    method, seed, limit = _select(search)
    rise = _change(search, method, seed, limit, last)
    is_kept = _judge(search, method, rise, limit)
    _record(search, method, outcome(state, before) if is_kept else REJECTED, work)


@inline
def _select(search: Search) -> tuple[int, int, float]:
    """A method, the customer around which it is to work, and the most by which the cost may rise."""
    state = search.state
    seed, limit = draw_seed(state, state.best_cost == HUGE), allowance(state)
    if search.station_credit > 0 and search.stations.num_movable > 0 and not search.member.has_moved:
        return spin(search.roulette, state.rng, STATION_WHEEL), seed, limit
    search.member.has_moved = search.member.is_on
    return spin(search.roulette, state.rng, ROUTING_WHEEL), seed, limit * day_weight(state.problem, seed)


@inline
def _change(search: Search, method: int, seed: int, limit: float, last: int) -> float:
    """Return the rise in cost. A change that is seen to exceed the limit may be left half made."""
    if _is_station_method(method):
        return try_stations(search, method, limit, last)
    return reroute(search.state, search.ruin, method, seed, limit)


@inline
def _judge(search: Search, method: int, rise: float, limit: float) -> bool:
    is_kept = keep_or_undo(search.state, rise, limit)
    if not is_kept and _is_station_method(method):
        give_up(search.state, search.stations)
    return is_kept


@inline
def _record(search: Search, method: int, score: float, work_before: float) -> None:
    """Station moves differ widely in the time that they take, so their share is one of work."""
    state = search.state
    reward(search.roulette, method, score)
    state.iterations += 1
    share = state.params.station_share - _is_station_method(method)
    search.station_credit += share * (_work_done(state) - work_before)


@inline
def _is_station_method(method: int) -> bool:
    return method >= STATION_WHEEL[0]


@inline
def _work_done(state: State) -> float:
    """In plain moves on the routes."""
    return state.iterations + state.placer.network.work / MOVE_WORK
