"""What a search has found out about other sets of stations, and whether that settles its choice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from bsslrp.model.instance import Instance
from bsslrp.search.params import CONVERGED_GAIN
from bsslrp.search.strategy.elite import Elite

MAX_SETS = 50
_Key = TypeVar("_Key")


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """That of several ranks, or of several searches, adds up with `|`."""

    fair: Mapping[frozenset[int], float] = field(default_factory=dict)  # totals after a fair trial
    unbeaten: frozenset[frozenset[int]] = frozenset()  # choices whose rivals all had one, and lost
    # The stations that a fair restart did without or found indispensable, with the best cost at the time.
    tried: Mapping[int, float] = field(default_factory=dict)

    def __or__(self, other: "Evidence") -> "Evidence":
        fair = sorted(_least(self.fair, other.fair).items(), key=lambda pair: (pair[1], sorted(pair[0])))
        unbeaten, tried = self.unbeaten | other.unbeaten, _least(self.tried, other.tried)
        return Evidence(fair=dict(fair[:MAX_SETS]), unbeaten=unbeaten, tried=tried)

    def untried(self, instance: Instance, best: Elite) -> frozenset[int]:
        """The best plan's stations that are owed a trial. One from before a real gain no longer counts."""
        tried = {site for site, cost in self.tried.items() if best.cost >= (1 - CONVERGED_GAIN) * cost}
        return paid(instance, best.stations) - tried

    def settles(self, instance: Instance, best: Elite) -> bool:
        """Whether the choice has settled on the stations of the best plan."""
        if not instance.station_price.any() or paid(instance, best.stations) in self.unbeaten:
            return True
        return bool(self.fair) and not self.untried(instance, best)


def _least(one: Mapping[_Key, float], other: Mapping[_Key, float]) -> dict[_Key, float]:
    return {**one, **{key: min(cost, one.get(key, cost)) for key, cost in other.items()}}


def paid(instance: Instance, stations: Iterable[int]) -> frozenset[int]:
    """The others exist already, and are no part of the choice."""
    return frozenset(site for site in stations if instance.station_price[site] > 0)
