"""Distances that follow from coordinates."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

_NUDGE = 1e-9  # keeps a value that floating point misses by a hair from being cut to the next one


def line_lengths(
    instance: "Instance", start: NDArray[np.int64], end: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Straight lines or great circles between sites, times the road factor, and then rounded as asked."""
    assert instance.coordinates is not None
    x, y = instance.coordinates[:, 0], instance.coordinates[:, 1]
    result: NDArray[np.float64]
    if instance.distance == "haversine":
        lon0, lat0, lon1, lat1 = map(np.radians, (x[start], y[start], x[end], y[end]))
        across = np.cos(lat0) * np.cos(lat1) * np.sin((lon1 - lon0) / 2) ** 2
        half_chord = np.sqrt(np.sin((lat1 - lat0) / 2) ** 2 + across)
        result = np.asarray(2 * instance.earth_radius * np.arcsin(np.minimum(half_chord, 1)))
    else:
        result = np.hypot(x[start] - x[end], y[start] - y[end])
    if instance.distance == "euclidean-truncated":
        return np.floor(10 * instance.road_factor * result + _NUDGE) / 10
    if instance.road_factor != 1:
        result = instance.road_factor * result
    if instance.distance == "euclidean-ceiling":
        return np.abs(np.ceil(result - _NUDGE))  # `abs` turns -0 into 0
    return np.floor(result + 0.5) if instance.distance == "euclidean-rounded" else result
