"""Turn routes that were made without the battery into routes that the fleet can drive."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp_baselines.network import is_available
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.swaps import NEAREST, THOROUGH, SwapPlacer, Way
from bsslrp_baselines.routing.trips import Sites, carriers_price, chained, trips_of, without_swaps


class Placed(NamedTuple):
    """A feasible route with its kind of vehicle."""

    way: Way
    kind: int


class Fleet:
    """The kinds of vehicle, and how many of each there are."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance = instance
        most = instance.num_customers
        self.counts = [min(k.max_count or most, most) * is_available(instance, k) for k in instance.vehicles]
        self._kinds = [kind for kind, count in enumerate(self.counts) if count]
        self.reloading = [kind for kind in self._kinds if instance.vehicles[kind].max_trips != 1]
        self._required = {site for site in instance.customers if math.isinf(instance.carrier_cost[site])}
        self._quick, self._thorough = (
            {kind: SwapPlacer(instance, clock, kind, nearest=nearest) for kind in self._kinds}
            for nearest in (NEAREST, THOROUGH)
        )

    def left_out(self, routes: Sequence[IndexedRoute]) -> int:
        """How many customers the routes miss that no carrier takes."""
        return len(self._required.difference(*(route.sites for route in routes)))

    def drive(self, sequences: Sequence[IndexedRoute]) -> tuple[list[IndexedRoute], list[float]]:
        """Routes with their swaps, and their costs. Customers for whom no vehicle is left are left out."""
        used = Counter(sequence.vehicle for sequence in sequences)
        pieces = [piece for sequence in sequences for piece in self._pieces(sequence, used)]
        pieces.sort(key=lambda piece: -len(piece.way.stops))
        kept: list[Placed] = []
        for way, _ in [piece for piece in pieces if not self._keep(piece, kept)]:
            self._keep_any(without_swaps(self._instance, way.stops), self._quick, kept)
        wanted = self._required.union(*(route.sites for route in sequences)) - {RELOAD}
        for customer in sorted(wanted.difference(*(way.stops for way, _ in kept))):
            if not self._keep_any((customer,), self._quick, kept):
                self._keep_any((customer,), self._thorough, kept)
        return [IndexedRoute(way.stops, kind) for way, kind in kept], list(map(self._cost, kept))

    def _pieces(self, sequence: IndexedRoute, used: Counter[int]) -> list[Placed]:
        """The sequence in one piece, with another kind of vehicle if need be, or else cut up."""
        sites, kind = tuple(sequence.sites), sequence.vehicle
        if way := self._quick[kind].place(sites):
            return [Placed(way, kind)]
        used[kind] -= 1
        idle = [other for other in self._kinds if used[other] < self.counts[other]]
        pieces = self._alone(sites, self._quick, idle)[:1]
        pieces = pieces or [Placed(way, kind) for way in self._quick[kind].split(sites)]
        used.update(kind for _, kind in pieces)
        return pieces

    def _alone(self, sites: Sites, placers: dict[int, SwapPlacer], kinds: Sequence[int]) -> list[Placed]:
        """The route of each kind that can drive the sequence, the cheapest first."""
        pieces = (Placed(way, kind) for kind in kinds if (way := placers[kind].place(sites)))
        return sorted(pieces, key=self._cost)

    def _keep_any(self, sites: Sites, placers: dict[int, SwapPlacer], kept: list[Placed]) -> bool:
        kinds = [kind for kind in self._kinds if kind in self.reloading or self._is_idle(kind, kept)]
        return any(self._keep(piece, kept) for piece in self._alone(sites, placers, kinds))

    def _keep(self, piece: Placed, kept: list[Placed]) -> bool:
        """Give a piece an idle vehicle or one that is out already, whichever adds less to the cost."""
        options = [(self._cost(piece), len(kept), piece)] if self._is_idle(piece.kind, kept) else []
        # Sharing a vehicle saves only its fixed cost.
        if self.reloading and (not options or self._instance.vehicles[piece.kind].fixed_cost):
            price = carriers_price(self._instance, piece.way.stops)
            options += (option for option in self._with_others(piece.way, kept) if option[0] < price)
        if options:
            _, at, route = min(options)
            kept[at : at + 1] = [route]
        return bool(options)

    def _with_others(self, way: Way, kept: Sequence[Placed]) -> Iterator[tuple[float, int, Placed]]:
        """For each route that can make these trips too: the added cost, its place and the result."""
        trips = trips_of(without_swaps(self._instance, way.stops))
        for at, host in enumerate(kept):
            longest = self._instance.vehicles[host.kind].max_duration
            if host.kind not in self.reloading or host.way.minutes + way.minutes > longest:
                continue
            own = trips_of(without_swaps(self._instance, host.way.stops))
            orders = (chained([*own[:cut], *trips, *own[cut:]]) for cut in range(len(own), -1, -1))
            if joined := next(filter(None, map(self._quick[host.kind].place, orders)), None):
                route = Placed(joined, host.kind)
                yield self._cost(route) - self._cost(host), at, route

    def _cost(self, piece: Placed) -> float:
        return self._instance.vehicles[piece.kind].fixed_cost + piece.way.cost

    def _is_idle(self, kind: int, kept: Sequence[Placed]) -> bool:
        return sum(piece.kind == kind for piece in kept) < self.counts[kind]
