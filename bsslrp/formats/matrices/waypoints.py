"""Check that a routing service was asked about these sites, in this order.

An answer has no ids. It does have a waypoint for each site: the place on a road to which the service
moved it, and often how far that was. The site must then lie just that far from the waypoint.
"""

from typing import Any

import numpy as np

from bsslrp.formats.draft import Site
from bsslrp.formats.faults import Faults, listed, shown
from bsslrp.formats.matrices.straight import kilometres_between
from bsslrp.model.instance import Floats

_EXACT = 10.0  # metres, which leaves room for coordinates rounded to four decimals
# metres beyond the snap, which is the distance by which the service says that it moved the site
_ELSEWHERE = 150.0
_LONGEST_SNAP = 3000.0  # metres, for an answer that does not state its snaps
_ADVICE = "The request must list the sites in the order of their rows"


def check_order(lists: dict[str, Any], sites: list[Site], geographic: bool, faults: Faults) -> list[str]:
    """Stop if the waypoints are those of other sites. Return warnings about single ones that are off."""
    known = {key: found for key, value in lists.items() if (found := _waypoints(value, len(sites)))}
    if not geographic or any(site.point is None for site in sites):
        if len(known) == 2:
            (origins, _), (targets, _) = known.values()
            if (1000 * kilometres_between(origins, targets) > _ELSEWHERE).any():
                faults.stop(list(known)[1], "these are not the sources in the same order")
        return []
    points = np.array([site.point for site in sites])
    moved: dict[str, None] = {}
    for key, (places, snaps) in known.items():
        gaps = 1000 * kilometres_between(places, points)
        owners = _other_owners(places, snaps, gaps, points)
        # If the sites were reordered, the other site's waypoint is misplaced too. A site that merely lies
        # nearby keeps its own.
        if swapped := [at for at, owner in owners.items() if owner in owners]:
            at = swapped[0]
            faults.stop(
                key,
                f"the sites are in another order: number {at + 1} should be {shown(sites[at].id)}, but lies "
                f"at {shown(sites[owners[at]].id)} ({len(swapped)} sites are out of place). {_ADVICE}",
            )
        far = np.flatnonzero(gaps > np.where(np.isnan(snaps), _LONGEST_SNAP, 1.01 * snaps + _ELSEWHERE))
        if 2 * len(far) > len(sites):
            faults.stop(
                key,
                f"the answer is for other places than {listed(sites[at].id for at in far)}. {_ADVICE}, "
                "with longitude and latitude the way round that the service wants",
            )
        moved |= dict.fromkeys(sites[at].id for at in far)
    if not moved:
        return []
    return [
        f"warning: {faults.source} places {listed(moved)} far from their coordinates; "
        "was it made for an earlier list of sites?"
    ]


def _other_owners(places: Floats, snaps: Floats, gaps: Floats, points: Floats) -> dict[int, int]:
    """For each waypoint that does not fit its own site, the other site that fits it far better."""
    snaps = np.nan_to_num(snaps)
    misfits = np.abs(gaps - snaps) - 0.01 * snaps
    owners = {}
    for at in np.flatnonzero(misfits > _EXACT).tolist():
        others = np.abs(1000 * kilometres_between(places[at], points) - snaps[at])
        if others.min() < misfits[at] / 4:
            owners[at] = int(others.argmin())
    return owners


def _waypoints(items: Any, size: int) -> tuple[Floats, Floats] | None:
    """Each one's longitude and latitude, and its snap in metres; NaN where the answer does not say."""
    if isinstance(items, list) and len(items) == 1 and isinstance(items[0], list):  # older Valhalla
        items = items[0]
    if not isinstance(items, list) or len(items) != size:
        return None
    values = np.full((size, 3), np.nan)
    for at, item in enumerate(items):
        try:
            values[at, :2] = item["location"] if "location" in item else (item["lon"], item["lat"])
            values[at, 2] = item.get("distance", item.get("snapped_distance", np.nan))
        except (KeyError, TypeError, ValueError, OverflowError):
            continue  # waypoints are optional, and openrouteservice has null for a site that it did not find
    return values[:, :2], values[:, 2]
