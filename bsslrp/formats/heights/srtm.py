"""SRTM tiles: squares of big-endian 16-bit metres, north row first, named after their south-west corner."""

import gzip
import math
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.heights.raster import Raster

SUFFIXES = (".hgt", ".zip", ".gz")

_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})", re.IGNORECASE)
_MAX_BYTES = 2 * 3601**2  # a tile of one arc second


def tile_name(longitude: float, latitude: float) -> str:
    west, south = math.floor(longitude), math.floor(latitude)
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def read_tiles(path: Path, wanted: Callable[[int, int], bool]) -> Iterator[Raster]:
    """The tiles in a file. Only those are unpacked whose west and south edges are `wanted`."""
    try:
        if path.suffix.lower() != ".zip":
            opener = gzip.open if path.suffix.lower() == ".gz" else open
            yield from _tile(str(path), path.name, partial(opener, path, "rb"), wanted)
            return
        with zipfile.ZipFile(path) as archive:
            # macOS adds a hidden twin of each file.
            names = [name for name in archive.namelist() if re.search(r"(?i)(^|/)[^./][^/]*\.hgt$", name)]
            if not names:
                raise InputError(f"{path}: holds no .hgt file; if it holds a GeoTIFF, unpack that")
            for name in names:
                yield from _tile(f"{path}, {name}", Path(name).name, partial(archive.open, name), wanted)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from error


def _tile(
    place: str, name: str, opened: Callable[[], Any], wanted: Callable[[int, int], bool]
) -> Iterator[Raster]:
    if not (found := _NAME.search(name)):
        raise InputError(
            f"{place}: only its name says where a tile lies, so it needs one such as N42E001.hgt"
        )
    south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
    west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
    if not wanted(west, south):
        return
    with opened() as file:
        data = file.read(_MAX_BYTES + 1)
    side = math.isqrt(len(data) // 2)
    if side < 2 or len(data) != 2 * side**2:
        raise InputError(
            f"{place}: is no SRTM tile, which is a square of 1201 or 3601 rows; is the download cut off?"
        )
    samples = np.frombuffer(data, ">i2").reshape(side, side)
    yield Raster(
        (side, side),
        lambda x, y: ((south + 1 - y) * (side - 1), (x - west) * (side - 1)),
        lambda rows, columns: samples[rows, columns].astype(np.float64),
        margin=0,
    )
