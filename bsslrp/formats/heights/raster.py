"""A grid of heights, and the height between its samples."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Floats

_LAND = (-500, 9000)  # metres; any other value marks a void, whether or not the file says so
_VOID_RADII = (1, 2, 4, 8, 16, 32, 64)  # samples


class Raster(NamedTuple):
    shape: tuple[int, int]
    # For longitudes and latitudes, their rows and columns. A sample lies at whole numbers.
    locate: Callable[[Floats, Floats], tuple[Floats, Floats]]
    read: Callable[[slice, slice], Floats]  # metres
    margin: float  # how far the grid reaches beyond its outer samples

    def covers(self, rows: Floats, columns: Floats) -> NDArray[np.bool_]:
        reach = self.margin + 1e-6
        height, width = self.shape
        is_inside = (rows >= -reach) & (rows <= height - 1 + reach)
        return is_inside & (columns >= -reach) & (columns <= width - 1 + reach)

    def height(self, row: float, column: float) -> tuple[float, bool]:
        """The bilinear height, and whether a void was filled for it. It is NaN deep inside a void."""
        row, column = min(max(row, 0), self.shape[0] - 1), min(max(column, 0), self.shape[1] - 1)
        top, left = int(row), int(column)
        samples = self._window(top, math.ceil(row), left, math.ceil(column))
        voids = np.argwhere(np.isnan(samples)).tolist()
        for down, right in voids:
            samples[down, right] = self._filled(top + down, left + right)
        downs, rights = np.array([1 - row % 1, row % 1]), np.array([1 - column % 1, column % 1])
        return float(downs[: samples.shape[0]] @ samples @ rights[: samples.shape[1]]), bool(voids)

    def _filled(self, row: int, column: int) -> float:
        """The mean of the nearest samples around a void, weighted by the inverse square of their distance."""
        for radius in _VOID_RADII:
            top, left = max(row - radius, 0), max(column - radius, 0)
            samples = self._window(top, row + radius, left, column + radius)
            rows, columns = np.nonzero(~np.isnan(samples))
            if len(rows):
                squares = (top + rows - row) ** 2 + (left + columns - column) ** 2
                return float(np.average(samples[rows, columns], weights=1 / squares))
        return math.nan

    def _window(self, top: int, bottom: int, left: int, right: int) -> Floats:
        """Both ends are included. A void is NaN."""
        height, width = self.shape
        samples = self.read(slice(top, min(bottom + 1, height)), slice(left, min(right + 1, width)))
        return np.where((samples >= _LAND[0]) & (samples <= _LAND[1]), samples, np.nan)
