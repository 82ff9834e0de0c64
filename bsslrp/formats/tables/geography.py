"""Warnings about coordinates that are valid but probably wrong."""

from collections.abc import Iterator

import numpy as np

from bsslrp.formats.draft import Site
from bsslrp.formats.faults import listed
from bsslrp.model.instance import Floats

_INHABITED_LATITUDES = (-56, 71.5)
_FAR = 6  # times the radius that holds three quarters of the sites
_NEAR = 0.25  # degrees; a site this near to the others is never doubted
_MAX_NAMED = 5


def doubts(sites: list[Site], geographic: bool) -> Iterator[str]:
    """Warnings about sites that all have a point."""
    if geographic and (lost := [site.id for site in sites if site.point == (0, 0)]):
        yield f"warning: {listed(lost)} lie at 0, 0, where a geocoder puts an address that it cannot find"
        sites = [site for site in sites if site.point != (0, 0)] or sites
    points = np.array([site.point for site in sites])
    centre = np.median(points, axis=0)
    south, north = _INHABITED_LATITUDES
    if geographic and not south <= centre[1] <= north and south <= centre[0] <= north:
        yield f"warning: latitude and longitude look swapped: latitude {centre[1]:.4g} is near a pole"

    def radii(places: Floats) -> Floats:
        east, up = (places - centre).T
        if geographic:
            east = ((east + 180) % 360 - 180) * np.cos(np.radians(centre[1]))
        result: Floats = np.hypot(east, up)
        return result

    usual = _FAR * float(np.quantile(radii(points), 0.75, method="lower"))
    usual = max(usual, _NEAR) if geographic and usual > 0 else usual
    far = np.flatnonzero(radii(points) > usual)
    # More distant sites than that are a second region, not typing errors.
    if usual > 0 and len(sites) > 3 and len(far) <= _MAX_NAMED:
        for at in far:
            is_swapped = geographic and radii(points[at, ::-1]) <= usual
            hint = "its latitude and longitude look swapped" if is_swapped else "check its coordinates"
            yield f"warning: {sites[at].id} lies far from all the other sites; {hint}"
