"""Look up each site's elevation in the files of `--elevation`."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft
from bsslrp.formats.faults import listed
from bsslrp.formats.heights import geotiff, srtm
from bsslrp.formats.heights.raster import Raster

_SUFFIXES = (*srtm.SUFFIXES, *geotiff.SUFFIXES)


def take_heights(draft: Draft, paths: Sequence[Path]) -> None:
    """Give every site the height of the first file that has one for it."""
    sites = draft.sites
    if not draft.geographic or not all(site.point for site in sites):
        raise InputError(
            "--elevation needs every site's latitude and longitude. In a table, call those columns lat and "
            "lon; on a flat map, give a column elevation instead"
        )
    lookup = _Lookup(np.array([site.point for site in sites]))
    for file in [file for path in paths for file in _files(path)]:
        lookup.add(file)
    ids, is_missing = np.array([site.id for site in sites], dtype=object), np.isnan(lookup.heights)
    if (is_outside := ~lookup.is_covered).any():
        points = zip(lookup.longitudes[is_outside], lookup.latitudes[is_outside], strict=True)
        tiles = dict.fromkeys(srtm.tile_name(*point) for point in points)
        raise InputError(
            f"no file of --elevation covers {listed(ids[is_outside])}. Check their coordinates, or add the "
            f"SRTM tiles {listed(tiles)}"
        )
    if is_missing.any():
        raise InputError(
            f"the files of --elevation have no heights at or near {listed(ids[is_missing])}. Check their "
            "coordinates, or add a file without that void"
        )
    note = f"the elevations are from {listed(path.name for path in paths)}"
    if any(not math.isnan(site["elevation"]) for site in sites):
        note += ", in place of those that the sites had"
    if lookup.is_filled.any():
        note += f"; voids were filled from their neighbours at {listed(ids[lookup.is_filled])}"
    draft.notes.append(note)
    for site, height in zip(sites, lookup.heights.round(1).tolist(), strict=True):
        site["elevation"] = height


def _files(path: Path) -> Iterator[Path]:
    """The file itself, or those of a folder that hold heights."""
    try:
        if path.is_dir():
            files = (file for file in sorted(path.iterdir()) if not file.name.startswith("."))
            yield from (file for file in files if file.suffix.lower() in _SUFFIXES)
            return
        path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: expected an SRTM tile (.hgt, .hgt.zip or .hgt.gz) or a GeoTIFF (.tif)")
    yield path


class _Lookup:
    """What the files so far have said of each point."""

    def __init__(self, points: np.ndarray) -> None:
        self.longitudes, self.latitudes = points[:, 0] - 360 * (points[:, 0] > 180), points[:, 1]
        self.heights = np.full(len(points), math.nan)
        self.is_covered, self.is_filled = np.zeros((2, len(points)), dtype=bool)

    def add(self, path: Path) -> None:
        if path.suffix.lower() in geotiff.SUFFIXES:
            with geotiff.open_geotiff(path) as raster:
                self._take(raster)
        else:
            for raster in srtm.read_tiles(path, self._has_point_in):
                self._take(raster)

    def _has_point_in(self, west: int, south: int) -> bool:
        offsets = np.maximum(abs(self.longitudes - west - 0.5), abs(self.latitudes - south - 0.5))
        return bool((offsets <= 0.5).any())

    def _take(self, raster: Raster) -> None:
        """A later file serves where the earlier ones have nothing, or only a filled void."""
        rows, columns = raster.locate(self.longitudes, self.latitudes)
        is_inside = raster.covers(rows, columns)
        self.is_covered |= is_inside
        for at in np.flatnonzero(is_inside & (np.isnan(self.heights) | self.is_filled)):
            height, is_filled = raster.height(float(rows[at]), float(columns[at]))
            if math.isnan(self.heights[at]) or not is_filled:
                self.heights[at], self.is_filled[at] = height, is_filled
