"""Each site's nearest customers and stations, without a full matrix for large coordinate input."""

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.search.compiler.bundle import Floats, Ints

_BLOCK = 2**20  # distances held at once


def points(instance: Instance) -> Floats:
    """x, y and z per site, such that straight lines rank pairs as the instance's distances do."""
    if instance.coordinates is None:
        return np.zeros((instance.num_sites, 3))
    if instance.distance != "haversine":
        return np.column_stack([instance.coordinates, np.zeros(instance.num_sites)])
    lon, lat = np.radians(instance.coordinates.T)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(instance: Instance, targets: range, count: int) -> Ints:
    """A row per site with its `count` nearest `targets`, nearest first. A target is in its own row."""
    size = instance.num_sites
    if count == 0:
        return np.zeros((size, 0), dtype=np.int64)
    if instance.distance != "matrix" and size * len(targets) > _BLOCK:
        from scipy.spatial import KDTree  # slow to import, so small instances do without

        located = points(instance)
        found: Ints = KDTree(located[targets.start : targets.stop]).query(located, k=count)[1]
        return found.reshape(size, count) + targets.start
    columns = np.array(targets)
    rows = []
    for block in np.array_split(np.arange(size)[:, None], size * len(targets) // _BLOCK + 1):
        apart = np.minimum(instance.distances(block, columns), instance.distances(columns, block))
        apart[block == columns] = -1
        rows.append(columns[np.argsort(apart, axis=1, kind="stable")[:, :count]])
    return np.concatenate(rows)
