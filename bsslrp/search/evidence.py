"""What a search has found out about other sets of stations, and whether that settles its choice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from bsslrp.model.instance import Instance

MAX_SETS = 50


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """That of several ranks, or of several searches, adds up with `|`."""

    fair: Mapping[frozenset[int], float] = field(default_factory=dict)  # totals after a fair trial
    unbeaten: frozenset[frozenset[int]] = frozenset()  # choices whose rivals all had one, and lost
    barred: frozenset[int] = frozenset()  # stations that a fair restart had to do without

    def __or__(self, other: "Evidence") -> "Evidence":
        fair: dict[frozenset[int], float] = {}
        pairs = sorted([*self.fair.items(), *other.fair.items()], key=lambda pair: (pair[1], sorted(pair[0])))
        for stations, cost in pairs:
            if len(fair) < MAX_SETS:
                fair.setdefault(stations, cost)
        return Evidence(fair=fair, unbeaten=self.unbeaten | other.unbeaten, barred=self.barred | other.barred)

    def settles(self, instance: Instance, stations: Iterable[int]) -> bool:
        """Whether the choice has settled on these, which must be the stations of the best plan."""
        choice = paid(instance, stations)
        if not instance.station_cost.any() or choice in self.unbeaten:
            return True
        return bool(self.fair) and choice <= self.barred


def paid(instance: Instance, stations: Iterable[int]) -> frozenset[int]:
    """The others exist already, and are no part of the choice."""
    return frozenset(site for site in stations if instance.station_cost[site] > 0)
