"""Which of the optional rules a report must show. An instance without one gets no columns or words for it."""

from functools import lru_cache
from typing import NamedTuple

from bsslrp.model.instance import Instance

_RULES = {
    "trips": {"vehicle.max_trips"},
    "pickups": {"site.pickup", "order.pickup"},
    "releases": {"site.release", "order.release"},
    "shifts": {"vehicle.earliest", "vehicle.latest"},
    "windows": {"windows", "order.earliest", "order.latest"},
    "chargers": {"chargers", "site.power"},
    "carriers": {"site.carrier_cost"},
    "heights": {"site.elevation"},
    "kwh": {"vehicle.battery"},
    "wages": {"vehicle.cost_per_hour"},
    "fees": {"site.stop_cost"},
    "upkeep": {"site.daily_cost"},
    "purchases": {"vehicle.purchase_cost"},
}
RULES_WITH_A_TOPIC = frozenset().union(*_RULES.values())


class Topics(NamedTuple):
    """Whether the instance has each of these."""

    trips: bool
    pickups: bool
    releases: bool
    shifts: bool
    windows: bool
    chargers: bool
    carriers: bool
    heights: bool
    kwh: bool
    wages: bool
    fees: bool
    upkeep: bool
    purchases: bool

    @property
    def money(self) -> bool:
        """Whether the total has so many parts that it is shown as an investment and a running cost."""
        return self.wages or self.fees or self.upkeep or self.purchases

    @property
    def clock(self) -> bool:
        """Whether minutes are times of day. Otherwise nothing ties a route to the clock."""
        return self.windows or self.shifts or self.releases


def topics_of(instance: Instance) -> Topics:
    return _topics(instance.rules)


@lru_cache  # it is asked for at every stop of a year
def _topics(in_use: tuple[str, ...]) -> Topics:
    return Topics(**{topic: not rules.isdisjoint(in_use) for topic, rules in _RULES.items()})
