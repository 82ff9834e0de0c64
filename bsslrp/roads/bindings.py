"""OSRM inside this process, on a prepared map extract."""

import re
import tarfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.model.instance import Floats
from bsslrp.roads.engine import Display, OsrmError, Point
from bsslrp.roads.prepare import BASE, prepared, require
from bsslrp.roads.source import Source


class Bindings:
    """The engine behind `--osm`."""

    tile_size = 1000  # larger tiles are no quicker, and take much memory

    def __init__(self, source: Source, display: Display) -> None:
        self.name = source.name
        self.folder = prepared(source, display)
        self._osrm = require("osrm")
        try:
            self._router = self._osrm.OSRM(
                storage_config=str(self.folder / BASE), algorithm="CH", use_shared_memory=False
            )
        except RuntimeError as error:
            raise InputError(
                f"{self.folder}: the prepared map is damaged; delete this folder: {error}"
            ) from error
        self.box = _box(self.folder)

    def table(self, points: Sequence[Point], origins: Sequence[int], targets: Sequence[int]) -> Any:
        request = self._osrm.TableParameters(
            coordinates=points,
            sources=origins,
            destinations=targets,
            annotations=["distance", "duration"],
            generate_hints=False,
        )
        return self._ask(self._router.Table, request)

    def route(self, points: Sequence[Point]) -> Any:
        request = self._osrm.RouteParameters(
            coordinates=points,
            steps=True,
            geometries="geojson",
            overview="false",
            continue_straight=False,
            generate_hints=False,
        )
        return self._ask(self._router.Route, request)

    def _ask(self, service: Callable[[Any], Any], request: Any) -> Any:
        try:
            return service(request)
        except RuntimeError as error:
            code, *message = re.split(r" - ", str(error), maxsplit=1)
            raise OsrmError(self.name, code, "".join(message)) from error


def _box(folder: Path) -> Floats | None:
    """The corners of the roads. An extract's header often has none, so they come from OSRM's own nodes."""
    path = folder / f"{BASE}.nbg_nodes"
    try:
        with tarfile.open(path) as archive:
            start = (member := archive.getmember("/common/nbn_data/coordinates")).offset_data
        nodes = np.memmap(path, np.int32, "r", start, (member.size // 8, 2))
        return np.asarray(np.array([nodes.min(axis=0), nodes.max(axis=0)]) / 1e6)
    except (OSError, tarfile.TarError, KeyError, ValueError):
        return None
