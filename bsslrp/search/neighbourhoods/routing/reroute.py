"""One iteration on the routes: ruin, recreate, price with exact swaps, then keep or undo."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.move_log import undo
from bsslrp.search.core.pricing import LATE
from bsslrp.search.core.problem import EPSILON, HUGE, first_vehicle, has_kinds
from bsslrp.search.core.rng import uniform
from bsslrp.search.methods import ruin_routes
from bsslrp.search.neighbourhoods.routing.insertion import reinsert
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_ruin
from bsslrp.search.state import State, allowance, keep_touched, leaves_enough_routes, price_touched

_FIRM = 10.0


@kernel
def reroute(state: State, ruin: Ruin, method: int, seed: int, is_exact: bool) -> bool:
    """Rebuild the routes around the customer `seed`, and say whether the plan changed."""
    problem = state.problem
    _choose_manner(state, ruin)
    ruin.is_exact = is_exact
    # Days meet only at the stations, so each anneals on the scale of its own weight.
    limit = (allowance(state) + EPSILON) * problem.vehicles[first_vehicle(problem, seed)].weight - EPSILON
    ruin_routes(method, state, ruin, seed)
    is_kept = (
        reinsert(state, ruin, HUGE if ruin.is_random else limit)
        and (ruin.is_random or not _is_as_before(state))
        and leaves_enough_routes(state)
        and price_touched(state, limit) <= limit
    )
    if is_kept:
        keep_touched(state)
    else:
        undo(problem, state.plan, state.move)
    return is_kept


@inline
def _choose_manner(state: State, ruin: Ruin) -> None:
    problem, params, rng = state.problem, state.params, state.rng
    begin_ruin(problem, ruin)
    # Greedy insertion cannot see that a station or another customer makes a detour short, or a missing
    # road passable. A few wild iterations try any order, unfiltered.
    ruin.is_random = uniform(rng) < max(0.002, min(0.5, 10 / problem.num_near_customers**2))
    ruin.drops_swaps = uniform(rng) < params.drop_swaps_rate
    ruin.blink_rate = 0.5 * uniform(rng) if ruin.is_random else params.blink_rate
    ruin.stretch_weight = 0.0 if ruin.drops_swaps else params.stretch_weight * 2 * uniform(rng) ** 2
    if state.placer.network.count <= params.few_stations and uniform(rng) < params.firm_range_rate:
        ruin.stretch_weight *= _FIRM  # stations are far, so any excess costs a long detour
    if has_kinds(problem):
        ruin.keeps_vehicles, ruin.is_bold = (
            uniform(rng) < params.keep_vehicles_rate,
            uniform(rng) < params.bold_rate,
        )


@inline
def _is_as_before(state: State) -> bool:
    """Reinsertion often rebuilds the very same routes, which need no pricing."""
    plan, move = state.plan, state.move
    for index in range(move.num_touched):
        now, before = plan.record[move.touched[index]], move.before[move.touched[index]]
        change = abs(now.run.distance - before.run.distance) + abs(now.run.load - before.run.load)
        if change > EPSILON or now.vehicle != before.vehicle or before.faults & LATE:
            return False
    return True
