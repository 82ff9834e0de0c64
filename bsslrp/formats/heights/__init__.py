"""The sites' elevations: from flags and files of heights, and for every site or for none."""

import math

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft
from bsslrp.formats.faults import listed
from bsslrp.formats.heights.lookup import take_heights
from bsslrp.formats.overrides import Overrides


def settle_heights(draft: Draft, overrides: Overrides) -> None:
    if "elevation" in overrides:
        take_heights(draft, overrides["elevation"])
    if "depot_elevation" in overrides:
        if len(draft.depots) > 1:
            raise InputError(
                f"--depot-elevation cannot tell which of the {len(draft.depots)} depots is meant"
            )
        draft.depots[0]["elevation"] = overrides["depot_elevation"]
    _require_all_or_none(draft, overrides)


def _require_all_or_none(draft: Draft, overrides: Overrides) -> None:
    """Exports often have a column of altitudes by the way. Without a mass, its gaps are no reason to stop."""
    sites = draft.sites
    missing = [site.id for site in sites if math.isnan(site["elevation"])]
    if len(missing) in (0, len(sites)):
        return
    is_depot = len(draft.depots) == 1 and draft.depots[0].id in missing
    cause = (
        f"the elevation of {listed(missing)} must be given, because other sites have one. Fill it in, or "
        f"give {'--depot-elevation M or ' * is_depot}--elevation FILE"
    )
    if not draft.has_site_rows or any((kind | overrides).get("mass") for kind in draft.vehicles):
        raise InputError(cause)
    for site in sites:
        site.values.pop("elevation", None)
    draft.notes.append(
        f"warning: the elevations are ignored. They count only with a vehicle's mass, and {cause}"
    )
