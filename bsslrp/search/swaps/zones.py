"""Divide the sites into zones, and work out which stations are within range of each zone.

The search then looks only at the open stations near an arc, and a station that opens or closes makes it
forget only what it knew about the arcs nearby.
"""

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.geometry import in_blocks
from bsslrp.search.compiler.bundle import Ints, ints
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.neighbours import nearest
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.vehicle_type import farthest_hop
from bsslrp.search.params import MOST_NEAR, MOST_ZONES, SITES_PER_ZONE


def make_zones(layout: Layout, problem: Problem) -> tuple[Ints, NDArray[np.bool_]]:
    """Each site's zone, and by site and zone whether a station there is in range of some of the zone."""
    sites = np.arange(layout.num_sites)
    one_zone = ints(len(sites)), np.ones((len(sites), 1), dtype=np.bool_)
    if not problem.has_swaps:
        return one_zone
    reach = farthest_hop(layout, problem.vehicles)
    count = min(MOST_ZONES, 1 + layout.instance.num_sites // SITES_PER_ZONE)
    centres = np.sort(np.random.default_rng(0).choice(sites, count, replace=False))
    zone = np.searchsorted(centres, nearest(layout, sites, centres, 1)[:, 0])
    stations = sites[problem.can_swap > 0]
    is_near = np.zeros((len(sites), count), dtype=np.bool_)
    for index, centre in enumerate(centres):
        members = sites[zone == index]
        if layout.instance.distance == "matrix":
            for block in in_blocks(members, len(stations)):
                apart = np.minimum(layout.distances(block, stations), layout.distances(stations, block))
                is_near[stations, index] |= apart.min(axis=0) <= reach
        else:  # rounding can break the triangle inequality by two units
            radius = layout.distances(centre, members).max(initial=0) + 2 * (not problem.is_metric)
            apart = layout.distances(centre, stations)
            is_near[stations, index] = (apart <= reach + radius) | np.isinf(apart)
    return one_zone if is_near[stations].mean() > MOST_NEAR else (zone, is_near)
