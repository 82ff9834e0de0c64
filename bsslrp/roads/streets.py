"""The main streets of a map extract, to lie under the routes."""

import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from bsslrp.atomic import replacing
from bsslrp.errors import BsslrpError, InputError
from bsslrp.model.instance import Floats
from bsslrp.roads.cache import digest
from bsslrp.roads.prepare import format_of, require
from bsslrp.roads.thinning import thinned

MOST_POINTS = 80_000
_MOST_STREETS = 15_000
# The values of OpenStreetMap's tag `highway`, from the largest roads down.
_CLASSES = (
    ("motorway", "trunk", "motorway_link", "trunk_link"),
    ("primary", "primary_link"),
    ("secondary", "secondary_link"),
    ("tertiary", "tertiary_link"),
    ("unclassified", "residential", "living_street"),
)
_TOWN = 1.0  # degrees; in a wider view, minor streets would only blur


def main_streets(extract: Path, box: Floats, cache: Path) -> list[Floats]:
    """As many classes of street as a page can take, between these corners. `cache` keeps the last answer."""
    path, key = cache / "streets.npz", digest(box.tolist())
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as kept:
        if kept["key"] == key:
            return np.split(kept["points"], kept["ends"][:-1])
    streets: list[Floats] = []
    for lines in _read(extract, box):
        if streets and len(streets) + len(lines) > _MOST_STREETS:
            break
        streets += sorted(lines, key=len, reverse=True)[:_MOST_STREETS]
    if streets := thinned(streets, MOST_POINTS):
        with suppress(BsslrpError), replacing(path) as draft, draft.open("wb") as file:
            np.savez(file, key=key, points=np.concatenate(streets), ends=np.cumsum(list(map(len, streets))))
    return streets


def _read(extract: Path, box: Floats) -> list[list[Floats]]:
    """The pieces of street inside the box, by class."""
    osmium = require("osmium")
    classes = _CLASSES if np.ptp(box, axis=0).min() < _TOWN else _CLASSES[:-1]
    ranks = {value: rank for rank, values in enumerate(classes) for value in values}
    found: list[list[Floats]] = [[] for _ in classes]
    try:
        ways = (
            osmium.FileProcessor(
                osmium.io.File(str(extract), format_of(extract)), osmium.osm.NODE | osmium.osm.WAY
            )
            .with_locations()
            .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
            .with_filter(osmium.filter.TagFilter(*(("highway", value) for value in ranks)))
        )
        for way in ways:
            # A node that the extract lacks has a place far beyond the poles, and so is outside the box.
            points = np.array([(node.x, node.y) for node in way.nodes]).reshape(-1, 2) / 1e7
            found[ranks[way.tags["highway"]]] += _pieces(points, box)
    except RuntimeError as error:
        raise InputError(f"{extract}: its streets cannot be read: {error}") from error
    return found


def _pieces(points: Floats, box: Floats) -> list[Floats]:
    """The stretches of a street that lie in the box, each with the next point beyond its edge."""
    is_inside = ((box[0] <= points) & (points <= box[1])).all(axis=1)
    if not is_inside.any():
        return []
    keep = (is_inside | np.r_[is_inside[1:], False] | np.r_[False, is_inside[:-1]]) & (points[:, 1] <= 90)
    edges = np.flatnonzero(np.diff(np.r_[False, keep, False])).reshape(-1, 2)
    return [points[start:end] for start, end in edges if end - start > 1]
