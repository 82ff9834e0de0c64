"""Divide a plan's routes among ranks, so that their changes can be merged afterwards."""

from collections.abc import Sequence

import numpy as np

from bsslrp.search.core.layout import Layout, Route


def own_region(
    layout: Layout, routes: Sequence[Route], group: int, groups: int, rng: np.random.Generator
) -> list[int]:
    """The customers of one of so many groups of neighbouring routes. Equal arguments give groups that fit.

    The routes are halved again and again, by which of two random customers they lie nearer to.
    """
    last = len(layout.orders)
    members = [[site for site in route.stops if 0 < site <= last] for route in routes]
    while groups > 1:
        customers = np.sort(np.concatenate(members))
        poles = customers[(rng.random(2) * len(customers)).astype(int)]
        apart = np.minimum(layout.distances(poles[:, None], np.arange(last + 1)), 1e30)
        leaning = apart[0] - apart[1]
        members.sort(key=lambda route: leaning[route].mean())
        half = groups // 2
        cut = len(members) * half // groups
        members, group, groups = (
            (members[:cut], group, half) if group < half else (members[cut:], group - half, groups - half)
        )
    return [site for route in members for site in route]
