"""Room that the search only reserves takes no memory."""

import mmap
from pathlib import Path

import numpy as np
import pytest

from bsslrp.search.core.layout import Layout
from bsslrp.search.core.plan import make_plan
from bsslrp.search.core.translation import make_problem
from search_support import make_instance

STATM = Path("/proc/self/statm")


def resident_bytes():
    return int(STATM.read_text().split()[1]) * mmap.PAGESIZE


@pytest.mark.skipif(not STATM.exists(), reason="only Linux tells a process its resident memory")
def test_the_pool_of_swaps_takes_no_memory_until_it_is_used():
    sites = np.random.default_rng(0).uniform(0, 1000, (4000, 2))
    problem = make_problem(Layout(make_instance(sites[:2000], sites[2000:], range=3)))
    before = resident_bytes()
    plan = make_plan(problem)
    assert resident_bytes() - before < plan.site.nbytes / 2  # of one of its eight arrays
