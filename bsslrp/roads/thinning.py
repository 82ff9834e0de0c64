"""Fewer points for a drawing."""

from collections.abc import Sequence

import numpy as np

from bsslrp.model.instance import Floats

_FINEST = 2e-5  # degrees, or about two metres


def thinned(lines: Sequence[Floats], most: int) -> list[Floats]:
    """The lines with about `most` points in all, or fewer. Each keeps both its ends.

    A point is dropped if it lies in the same cell of a grid as the point before it. The cells grow until
    few enough are left, so that winding roads lose detail evenly.
    """
    if sum(map(len, lines)) <= most:
        return list(lines)
    points, ends = np.concatenate(lines), np.cumsum([len(line) for line in lines])
    cell = _FINEST
    while True:
        keep = np.r_[True, np.diff(np.floor(points / cell), axis=0).any(axis=1)]
        keep[ends - 1] = keep[ends[:-1]] = True
        if keep.sum() <= max(most, 3 * len(lines)):
            return np.split(points[keep], np.cumsum(keep)[ends[:-1] - 1])
        cell *= 1.3
