"""Each site's nearest orders and stations, without a full matrix for large coordinate input."""

import numpy as np

from bsslrp.model.geometry import in_blocks
from bsslrp.search.compiler.bundle import Floats, Ints
from bsslrp.search.core.layout import Layout
from bsslrp.search.params import MANY_PAIRS


def points(layout: Layout) -> Floats:
    """x, y and z per site, such that straight lines rank pairs as the instance's distances do."""
    instance = layout.instance
    if instance.coordinates is None:
        return np.zeros((layout.num_sites, 3))
    coordinates = instance.coordinates[layout.place]
    if instance.distance != "haversine":
        return np.column_stack([coordinates, np.zeros(layout.num_sites)])
    lon, lat = np.radians(coordinates.T)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(layout: Layout, sites: Ints, targets: Ints, count: int) -> Ints:
    """A row per site with its `count` nearest `targets`, nearest first. A target is in its own row.

    Where there are fewer targets, the farthest one fills the row.
    """
    found = min(count, len(targets))
    if found == 0:
        return np.zeros((len(sites), 0), dtype=np.int64)
    if layout.instance.distance != "matrix" and len(sites) * len(targets) > MANY_PAIRS:
        from scipy.spatial import KDTree  # slow to import, so small instances do without

        located = points(layout)
        ranks = KDTree(located[targets]).query(located[sites], k=found)[1].reshape(len(sites), found)
    else:
        ranks = np.concatenate(
            [_rank(layout, block, targets, found) for block in in_blocks(sites, len(targets))]
        )
    result: Ints = targets[ranks]
    return result if found == count else np.pad(result, ((0, 0), (0, count - found)), mode="edge")


def _rank(layout: Layout, block: Ints, targets: Ints, count: int) -> Ints:
    apart = layout.distances(block, targets)
    if layout.instance.distance == "matrix":
        apart = np.minimum(apart, layout.distances(targets, block))
    apart[block == targets] = -1
    # Partitioning may break ties differently on another CPU, so it only finds the bar.
    bar = np.partition(apart, count - 1, axis=1)[:, count - 1 : count]
    return np.argsort(np.where(apart <= bar, apart, np.inf), axis=1, kind="stable")[:, :count]
