"""The orders that a van must serve, day by day. One that a carrier may take never rules a plan out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.geometry import Sites
from bsslrp.model.instance import Day, Floats, Instance


class Times(NamedTuple):
    """The keys of these names, by site."""

    service_time: Floats
    earliest: Floats
    latest: Floats
    release: Floats


@dataclass(frozen=True)
class Orders:
    """Orders of one day. Demands and pickups are in the order of `sites`."""

    day: Day
    sites: Sites
    demands: Floats
    pickups: Floats
    times: Times

    @property
    def loads(self) -> Floats:
        """The capacity that each order needs. Its demand is unloaded before its pickup comes on board."""
        return np.maximum(self.demands, self.pickups)

    def only(self, chosen: NDArray[np.bool_]) -> "Orders":
        return Orders(self.day, self.sites[chosen], self.demands[chosen], self.pickups[chosen], self.times)


def required_orders(instance: Instance, day: Day) -> Orders:
    sites, demands = instance.orders(day)
    times = Times(*(instance.site_values(name, day) for name in Times._fields))
    orders = Orders(day, sites, demands, instance.site_values("pickup", day)[sites], times)
    return orders.only(np.isinf(instance.carrier_cost[sites]))


def easiest_times(days: Sequence[Orders]) -> Times:
    """Each value as it is on the day that asks least. What these rule out is ruled out on every day."""
    service, earliest, latest, release = zip(*(orders.times for orders in days), strict=True)
    return Times(
        reduce(np.minimum, service),
        reduce(np.minimum, earliest),
        reduce(np.maximum, latest),
        reduce(np.minimum, release),
    )
