"""Questions about many distances at once, answered in blocks so that memory stays linear in the sites."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Instance

Sites = NDArray[np.int64]

BLOCK_CELLS = 250_000


def block_rows(width: int) -> int:
    """How many rows of this width make a block."""
    return max(BLOCK_CELLS // max(width, 1), 1)


def in_blocks(sites: Sites, width: int) -> Iterator[Sites]:
    """The sites as columns, each short enough to broadcast against `width` others."""
    rows = block_rows(width)
    return (sites[start : start + rows, None] for start in range(0, len(sites), rows))


def longest_distance(instance: Instance, sites: Sites) -> float:
    """The longest road between two different sites of these."""
    if instance.is_metric:
        # Both ends of the longest road lie far from any centre, which rules out most sites.
        first = sites[instance.distances(sites[0], sites).argmax()]
        from_first = instance.distances(first, sites)
        centre = sites[np.maximum(from_first, instance.distances(sites[from_first.argmax()], sites)).argmin()]
        radii = instance.distances(centre, sites)
        sites = sites[radii + radii.max() >= from_first.max() * (1 - 1e-9)]
    longest = 0.0
    for block in in_blocks(sites, len(sites)):
        lengths = instance.distances(block, sites)
        longest = lengths.max(where=np.isfinite(lengths) & (block != sites), initial=longest)
    return float(longest)
