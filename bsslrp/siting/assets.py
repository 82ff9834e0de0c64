"""What is bought once and serves all days: stations, and vehicles that are owned.

A station is its site. A kind's first vehicle, its second and so on are each a number below 0, and a day with
three routes of that kind uses the first three. So a day's plan fits every choice that holds its assets.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import IndexedRoute

Assets = frozenset[int]  # those that cost money; the others are always on offer


def stations_of(assets: Assets) -> Assets:
    return frozenset(asset for asset in assets if asset >= 0)


def vehicles_of(assets: Assets) -> Assets:
    return frozenset(asset for asset in assets if asset < 0)


class Catalogue:
    """The assets of an instance, and their prices."""

    def __init__(self, instance: Instance, orders: Sequence[int]) -> None:
        """`orders` counts those of each day. On a single day a vehicle's price is simply its route's."""
        self._instance, kinds = instance, dict(enumerate(instance.vehicles))
        self.owned_kinds = [index for index, kind in kinds.items() if kind.purchase_cost and len(orders) > 1]
        limits = {index: kinds[index].max_count for index in self.owned_kinds}
        most = {index: max(orders) if limit is None else limit for index, limit in limits.items()}
        self.stations: Assets = frozenset(instance.station_price.nonzero()[0].tolist())
        self.vehicles = self.fleet({index: min(count, max(orders)) for index, count in most.items()})
        self.all = self.stations | self.vehicles

    def fleet(self, counts: Mapping[int, int]) -> Assets:
        """The first so many vehicles of each kind, as far as that kind is owned."""
        kinds = len(self._instance.vehicles)
        numbers = ((kind, number) for kind in self.owned_kinds for number in range(counts.get(kind, 0)))
        return frozenset(-1 - (number * kinds + kind) for kind, number in numbers)

    def counts(self, assets: Assets) -> Counter[int]:
        """The vehicles among them, by kind."""
        return Counter((-1 - asset) % len(self._instance.vehicles) for asset in vehicles_of(assets))

    def used_by(self, routes: Iterable[IndexedRoute]) -> Assets:
        used: set[int] = set()
        by_day: dict[int, Counter[int]] = {}
        for route in routes:
            used |= self.stations.intersection(route.sites)
            by_day.setdefault(route.day, Counter())[route.vehicle] += 1
        return self.all.intersection(used.union(*map(self.fleet, by_day.values())))

    def price(self, assets: Assets) -> float:
        kinds = self._instance.vehicles
        vehicles = (count * kinds[kind].purchase_cost for kind, count in self.counts(assets).items())
        return math.fsum([*self._instance.station_price[list(stations_of(assets))], *vehicles])

    def excess(self, assets: Assets) -> tuple[int, float]:
        """By how many stations, and by how much money, a choice exceeds the instance's limits."""
        costs, most = self._instance.station_cost[list(stations_of(assets))], self._instance.max_stations
        over = math.fsum(costs) - self._instance.budget
        return 0 if most is None else max(0, int(sum(costs > 0)) - most), over if over > TOLERANCE else 0.0
