"""Name the sites that the roads do not serve well."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bsslrp.errors import InputError
from bsslrp.formats.faults import shown
from bsslrp.model.geometry import Sites
from bsslrp.model.instance import Floats, Instance, Skipped
from bsslrp.roads.engine import Engine, points_of
from bsslrp.roads.table import NoRoadNearError

# OSRM moves every site to some road, however far. These are metres from the site to that road.
FAR = 200.0
OUTSIDE_THE_BOX = 1000.0  # for a site that also lies beyond the extract's outermost roads
OUTSIDE = 5000.0
_MAX_NAMED = 20


def judge_sites(
    instance: Instance, snaps: Floats, engine: Engine, *, skip: bool
) -> tuple[Instance, list[str]]:
    """The instance, which has its roads, and the warnings.

    Sites off the map are refused or left out, but for the customers that a carrier can take.
    """
    is_beyond = np.zeros(instance.num_sites, dtype=bool)
    if engine.box is not None:
        is_beyond = ~_inside(np.array(points_of(instance)), engine.box)
    is_outside = snaps > np.where(is_beyond, OUTSIDE_THE_BOX, OUTSIDE)
    is_carried = is_outside & np.isfinite(instance.carrier_cost)
    is_lost = is_outside & ~is_carried
    outside = np.flatnonzero(is_lost)
    can_skip = not is_lost[instance.depots].any() and not is_lost[instance.customers].all()
    if len(outside) and not (skip and can_skip):
        raise InputError(
            f"{engine.name}: these sites lie outside the map, or far from all its roads: "
            f"{_with_snaps(instance, outside, snaps)}. {_remedy(instance, outside, engine.box, can_skip)}"
        )
    warnings = []
    inland = "far from a road, or on one that the map cuts off from the rest"
    for is_named, where in ((is_beyond, "outside the extract"), (~is_beyond, inland)):
        if len(far := np.flatnonzero(is_named & (snaps > FAR) & ~is_outside)):
            warnings.append(
                f"warning: these sites lie {where}. The plan leaves out the last stretch to them: "
                f"{_with_snaps(instance, far, snaps)}"
            )
    if len(carried := np.flatnonzero(is_carried)):
        names = _with_snaps(instance, carried, snaps)
        warnings.append(f"warning: these customers lie outside the map, so their carrier takes them: {names}")
        instance = _without_roads_to(instance, carried)
    if len(outside):
        instance = _without(instance, outside, snaps, warnings)
    return instance, [*warnings, *_cut_off(instance)]


def without_site(instance: Instance, error: NoRoadNearError, *, skip: bool) -> Instance:
    """The instance less the site for which a server found no road, if it may be left out."""
    site, name = instance.index[error.site_id], error.site_id
    if site in instance.depots or list(instance.visited) == [site]:
        raise InputError(str(error)) from error
    if not skip:
        raise InputError(f"{error}. --skip-unreachable leaves out all such sites") from error
    if site in instance.customers:
        return instance.skipping([Skipped(name, "the server finds no road near it")])
    warning = f"warning: the candidate {shown(name)} is left out, as the server finds no road near it"
    return replace(instance.without([site]), notes=(*instance.notes, warning))


def _inside(points: Floats, box: Floats) -> NDArray[np.bool_]:
    return np.asarray(((box[0] <= points) & (points <= box[1])).all(axis=1))


def _remedy(instance: Instance, outside: Sites, box: Floats | None, can_skip: bool) -> str:
    text = "Check their coordinates, or use a map that covers them"
    if box is not None:
        (west, south), (east, north) = box
        text += f"; this one spans latitude {south:.3f} to {north:.3f} and longitude {west:.3f} to {east:.3f}"
        if _inside(np.array(points_of(instance))[outside, ::-1], box).any():
            text = f"Latitude and longitude look swapped. {text}"
    return f"{text}. --skip-unreachable leaves them out" if can_skip else text


def _without_roads_to(instance: Instance, sites: Sites) -> Instance:
    assert instance.distance_matrix is not None
    lengths = instance.distance_matrix.copy()
    lengths[sites] = lengths[:, sites] = np.inf
    lengths[sites, sites] = 0
    return replace(instance, distance_matrix=lengths)


def _without(instance: Instance, outside: Sites, snaps: Floats, warnings: list[str]) -> Instance:
    stations = outside[outside >= instance.stations.start]
    if len(stations):
        warnings.append(
            f"warning: candidates outside the map are left out: {_with_snaps(instance, stations, snaps)}"
        )
    skipped = [
        Skipped(instance.ids[site], f"it lies outside the map, {_length(snaps[site])} from the nearest road")
        for site in outside[outside < instance.stations.start]
    ]
    instance = instance.without(stations) if len(stations) else instance
    return instance.skipping(skipped) if skipped else instance


def _cut_off(instance: Instance) -> Iterator[str]:
    """The sites that no road connects with a depot.

    The matrix holds shortest paths, so a site that no depot reaches directly cannot be reached by way of
    others either.
    """
    sites, depots = np.arange(instance.num_sites), np.array(instance.depots)[:, None]
    there, back = (
        np.isfinite(instance.distances(depots, sites)),
        np.isfinite(instance.distances(sites, depots)),
    )
    is_served = (there & back).any(axis=0)
    for depot in instance.depots:
        if not (there & back)[depot, instance.customers].any():
            name = shown(instance.ids[depot])
            yield f"warning: no road links the depot {name} with any customer; check its coordinates"
    reached, left = there.any(axis=0), back.any(axis=0)
    kinds = {
        "can be neither reached from a depot nor left": ~reached & ~left,
        "cannot be reached from a depot": ~reached & left,
        "can be reached but not left, as no road leads back": reached & ~is_served,
    }
    for what, is_named in kinds.items():
        if names := [shown(instance.ids[site]) for site in np.flatnonzero(is_named)]:
            yield f"warning: these sites {what}, so no plan can visit them: {_some(names)}"


def _with_snaps(instance: Instance, sites: Sites, snaps: Floats) -> str:
    farthest_first = sites[np.argsort(-snaps[sites], kind="stable")]
    return _some([f"{shown(instance.ids[site])} ({_length(snaps[site])})" for site in farthest_first])


def _some(names: list[str]) -> str:
    rest = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + rest


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
