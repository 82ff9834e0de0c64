"""One iteration of string removal: ruin, recreate, price with exact swaps, then keep or undo."""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.journal import undo
from bsslrp.search.core.problem import EPSILON, HUGE
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.methods import LONG_STRINGS, SHORT_STRINGS, TAIL_EXCHANGE
from bsslrp.search.neighbourhoods.routing.insertion import reinsert
from bsslrp.search.neighbourhoods.routing.string_removal import Ruin, remove_strings
from bsslrp.search.neighbourhoods.routing.tail_exchange import exchange_tails
from bsslrp.search.state import State, allowance, keep_touched, price_touched

_FIRM = 100.0


@kernel
def reroute(state: State, ruin: Ruin, method: int, seed: int) -> bool:
    """Rebuild the routes around the site `seed`, and say whether the plan changed."""
    params, rng = state.params, state.rng
    # Greedy insertion cannot see that a station or another customer makes a detour short, or a missing
    # road passable. A few wild iterations try any order, unfiltered.
    is_wild = ruin.is_wild = uniform(rng) < max(0.002, min(0.5, 10 / state.problem.num_customers**2))
    drops_swaps = uniform(rng) < params.drop_swaps_rate
    ruin.blink_rate = 0.5 * uniform(rng) if is_wild else params.blink_rate
    ruin.stretch_weight = 0.0 if drops_swaps else params.stretch_weight * 2 * uniform(rng) ** 2
    if state.placer.network.count <= params.few_stations and uniform(rng) < params.firm_range_rate:
        ruin.stretch_weight *= _FIRM  # stations are far, so any excess costs a long detour
    limit = allowance(state)

    num_strings, longest = _strings(state, method)
    remove_strings(state, ruin, seed, num_strings, longest, drops_swaps)
    if method == TAIL_EXCHANGE:
        exchange_tails(state, ruin)
    is_kept = (
        reinsert(state, ruin, HUGE if is_wild else limit)
        and (is_wild or not _is_as_before(state))
        and price_touched(state, limit) <= limit
    )
    if is_kept:
        keep_touched(state)
    else:
        undo(state.problem, state.plan, state.journal)
    return is_kept


@inline
def _strings(state: State, method: int) -> tuple[int, int]:
    """How many strings a method removes, and their greatest length."""
    params = state.params
    if method == SHORT_STRINGS:
        return 3 + below(state.rng, 3), params.short_string
    if method == LONG_STRINGS:
        return 1 + below(state.rng, 2), params.long_string
    return 2 + below(state.rng, 2), params.string


@inline
def _is_as_before(state: State) -> bool:
    """Reinsertion often rebuilds the very same routes, which need no pricing."""
    plan, journal = state.plan, state.journal
    for index in range(journal.num_touched):
        route = journal.touched[index]
        if (
            abs(plan.length[route] - journal.length[route]) + abs(plan.load[route] - journal.load[route])
            > EPSILON
        ):
            return False
    return True
