"""The prices of version 3 that are only other names for those of version 1, where there is a single day."""

from dataclasses import replace

import numpy as np

from bsslrp.model.instance import Instance

FOLDED_RULES = ("site.daily_cost", "vehicle.purchase_cost")


def folded(instance: Instance) -> Instance:
    """An instance without days, with upkeep as part of a station's cost and a purchase as a fixed cost.

    Every plan costs the same in both. The limits on the stations are lifted, as they do not cover upkeep.
    """
    assert not instance.days
    if set(FOLDED_RULES).isdisjoint(instance.rules):
        return instance
    return replace(
        instance,
        vehicles=tuple(
            replace(kind, fixed_cost=kind.fixed_cost + kind.purchase_cost, purchase_cost=0)
            for kind in instance.vehicles
        ),
        station_cost=instance.station_price,
        daily_cost=np.zeros(instance.num_sites),
        budget=np.inf,
        max_stations=None,
    )
