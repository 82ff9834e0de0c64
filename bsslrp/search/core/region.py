"""The customers around which a restart searches."""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.rng import Rng, below

MOST_REPEATS = 8


class Region(Bundle):
    customers: Ints  # the orders of a weighty day stand here several times, so that they get more effort
    size: int = 0
    is_partial: bool = False


def make_region(problem: Problem) -> Region:
    return Region(customers=ints(MOST_REPEATS * problem.num_customers))


@inline
def draw_customer(region: Region, rng: Rng) -> int:
    return int(region.customers[below(rng, region.size)])
