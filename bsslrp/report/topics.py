"""Which of the optional rules a report must show. An instance without one gets no columns or words for it."""

from typing import NamedTuple

from bsslrp.model.instance import Instance

_RULES = {
    "trips": {"vehicle.max_trips"},
    "pickups": {"site.pickup", "order.pickup"},
    "releases": {"site.release", "order.release"},
    "shifts": {"vehicle.earliest", "vehicle.latest"},
    "windows": {"windows", "order.earliest", "order.latest"},
    "chargers": {"chargers"},
    "carriers": {"site.carrier_cost"},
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

    @property
    def clock(self) -> bool:
        """Whether minutes are times of day. Otherwise nothing ties a route to the clock."""
        return self.windows or self.shifts or self.releases


def topics_of(instance: Instance) -> Topics:
    return Topics(**{topic: not rules.isdisjoint(instance.rules) for topic, rules in _RULES.items()})
