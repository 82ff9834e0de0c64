"""Heights in a GeoTIFF file, which rasterio reads a window at a time."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.heights.raster import Raster
from bsslrp.model.instance import Floats

SUFFIXES = (".tif", ".tiff", ".geotiff")

_FOOT = 0.3048


@contextmanager
def open_geotiff(path: Path) -> Iterator[Raster]:
    try:
        import rasterio
    except ImportError as error:
        raise InputError(
            f"{path}: GeoTIFF needs the extra 'geotiff': pip install rasterio. SRTM tiles (.hgt) need nothing"
        ) from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Other drivers take a file that only points to further files or to servers.
            dataset = rasterio.open(path.absolute(), driver="GTiff")
        with dataset:
            if not dataset.crs or not (dataset.crs.is_geographic or dataset.crs.is_projected):
                raise InputError(f"{path}: does not say where it lies; export it with its coordinate system")
            if dataset.count > 2:
                raise InputError(f"{path}: has {dataset.count} bands, so it is a picture and not heights")
            yield Raster(dataset.shape, partial(_locate, dataset), partial(_read, dataset), margin=0.5)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cannot be read as a GeoTIFF: {error.__cause__ or error}") from error


def _locate(dataset: Any, longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
    from rasterio.warp import transform, transform_bounds

    # A projection fails for points far from its area, so only those within the file's bounds are projected.
    west, south, east, north = transform_bounds(dataset.crs, "EPSG:4326", *dataset.bounds)
    is_near = (min(south, north) <= latitudes) & (latitudes <= max(south, north))
    is_near &= (longitudes - west) % 360 <= ((east - west) % 360 or 360)
    xs, ys = np.full((2, len(longitudes)), math.nan)
    if is_near.any():
        xs[is_near], ys[is_near] = transform(
            "EPSG:4326", dataset.crs, longitudes[is_near], latitudes[is_near]
        )
    to = ~dataset.transform
    return to.d * xs + to.e * ys + to.f - 0.5, to.a * xs + to.b * ys + to.c - 0.5


def _read(dataset: Any, rows: slice, columns: slice) -> Floats:
    window = (rows.start, rows.stop), (columns.start, columns.stop)
    stored = dataset.read(1, window=window, masked=True).astype(np.float64).filled(math.nan)
    is_in_feet = any(word in (dataset.units[0] or "").lower() for word in ("ft", "foot", "feet"))
    metres: Floats = (stored * dataset.scales[0] + dataset.offsets[0]) * (_FOOT if is_in_feet else 1)
    return metres
