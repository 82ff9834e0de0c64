"""Customers around which moves are made."""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.rng import Rng, below


class Region(Bundle):
    customers: Ints
    size: int = 0


def make_region(problem: Problem) -> Region:
    return Region(customers=ints(problem.num_customers))


@inline
def draw_customer(region: Region, rng: Rng) -> int:
    return int(region.customers[below(rng, region.size)])
