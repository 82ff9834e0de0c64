"""The thesis's local search, one changed route at a time, so that the clock can be read in between."""

from bsslrp.search.compiler.jit import kernel, kernel_if
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.thesis.battery import remove_needless_swap
from bsslrp.search.neighbourhoods.thesis.descent import Descent
from bsslrp.search.neighbourhoods.thesis.exchanges import exchange, two_two
from bsslrp.search.neighbourhoods.thesis.shifts import one_zero, or_opt, relocate
from bsslrp.search.neighbourhoods.thesis.two_opt import two_opt
from bsslrp.search.state import State


@kernel_if("is_thesis")
def search_locally(state: State, descent: Descent) -> bool:
    """Make the first improving move on a changed route. Return False once no such route is left."""
    for route in range(state.plan.num_routes):
        if descent.is_dirty[route]:
            descent.is_dirty[route] = 0
            _improve(state, descent, route)
            return True
    return False


@kernel
def _improve(state: State, descent: Descent, route: int) -> bool:
    for index in range(4):
        other = below(state.rng, index + 1)
        descent.order[index] = descent.order[other]
        descent.order[other] = index
    for index in range(4):
        move = descent.order[index]
        if (
            (move == 0 and two_opt(state, descent, route))
            or (move == 1 and or_opt(state, descent, route))
            or (move == 2 and one_zero(state, descent, route))
            or (move == 3 and two_two(state, descent, route))
        ):
            return True
    return (
        remove_needless_swap(state, descent, route)
        or relocate(state, descent, route)
        or exchange(state, descent, route)
    )
