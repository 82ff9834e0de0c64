"""The answer of OSRM's table service: `distances` in metres and `durations` in seconds."""

from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.formats.draft import Site
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.native.json_text import json_matrix, read_json
from bsslrp.model.instance import Floats

_UNITS = {"distance": (1000, "metres to kilometres"), "duration": (60, "seconds to minutes")}
_SNAP_DEGREES = 0.05  # OSRM moves each point to a road, but seldom by 5 km


def read_osrm(path: Path, kind: str, sites: list[Site], geographic: bool, notes: list[str]) -> Floats:
    """The distances or durations between `sites`, which the request must have listed in this order."""
    document, faults, key = read_json(path), Faults(path), f"{kind}s"
    if str(code := document.get("code", "Ok")).lower() != "ok":
        faults.stop("code", f"OSRM answered {shown(code)}: {shown(document.get('message', ''))}")
    if key not in document:
        faults.stop("", f"no {key!r} as in OSRM's table service; ask it for annotations=distance,duration")
    divisor, conversion = _UNITS[kind]
    matrix = json_matrix(key, document[key], [site.id for site in sites], faults) / divisor
    sources, targets = (_locations(document.get(name), len(sites)) for name in ("sources", "destinations"))
    if (
        sources is not None
        and targets is not None
        and not np.allclose(sources, targets, rtol=0, atol=_SNAP_DEGREES)
    ):
        faults.add("destinations", "these are not the sources in the same order")
    for pair in _listed(document.get("fallback_speed_cells")):  # guesses for where there is no road
        if len(_listed(pair)) == 2 and all(type(at) is int and 0 <= at < len(sites) for at in pair):
            matrix[tuple(pair)] = np.inf
        else:
            faults.add("fallback_speed_cells", "expected pairs of a row and a column")
    faults.raise_any()
    notes.append(f"{path}: OSRM's {key}, {conversion}, taken in the order of the sites' rows")
    if geographic and sources is not None:
        moved = [
            site.id
            for site, source in zip(sites, sources, strict=True)
            if site.point and np.abs(source - site.point).max() > _SNAP_DEGREES
        ]
        if moved:
            notes.append(
                f"warning: {path} places {listed(moved)} far from their coordinates; "
                "did the request list the sites in the same order, each as longitude,latitude?"
            )
    return matrix


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _locations(waypoints: Any, size: int) -> Floats | None:
    try:
        return np.array([waypoint["location"] for waypoint in waypoints], dtype=np.float64).reshape(size, 2)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None  # waypoints are optional, and serve only as a cross-check
