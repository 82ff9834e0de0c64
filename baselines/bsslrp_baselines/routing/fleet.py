"""Turn routes that were made without the battery into routes that the fleet can drive."""

from collections import Counter
from collections.abc import Sequence

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.swaps import NEAREST, THOROUGH, SwapPlacer, Way

Placed = tuple[Way, int]  # with its kind of vehicle


class Fleet:
    """The kinds of vehicle, and how many of each there are."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance = instance
        most = instance.num_customers
        self.counts = [most if k.max_count is None else min(k.max_count, most) for k in instance.vehicles]
        self._kinds = [kind for kind, count in enumerate(self.counts) if count]
        self._quick, self._thorough = (
            {kind: SwapPlacer(instance, clock, kind, nearest=nearest) for kind in self._kinds}
            for nearest in (NEAREST, THOROUGH)
        )

    def drive(self, sequences: Sequence[IndexedRoute]) -> tuple[list[IndexedRoute], list[float]]:
        """Routes with their swaps, and their lengths. Customers for whom no vehicle is left are left out."""
        used = Counter(sequence.vehicle for sequence in sequences)
        pieces = [piece for sequence in sequences for piece in self._pieces(sequence, used)]
        kept: list[Placed] = []
        used.clear()

        def keep(piece: Placed | None) -> bool:
            if piece is None or used[piece[1]] == self.counts[piece[1]]:
                return False
            kept.append(piece)
            used[piece[1]] += 1
            return True

        customers = self._instance.customers
        surplus = [piece[0] for piece in sorted(pieces, key=lambda p: -len(p[0].stops)) if not keep(piece)]
        for way in surplus:
            keep(self._cheapest(tuple(site for site in way.stops if site in customers), self._quick, used))
        for customer in sorted(set(customers).difference(*(way.stops for way, _ in kept))):
            alone = (customer,)
            keep(self._cheapest(alone, self._quick, used) or self._cheapest(alone, self._thorough, used))
        return [IndexedRoute(way.stops, kind) for way, kind in kept], [way.length for way, _ in kept]

    def _pieces(self, sequence: IndexedRoute, used: Counter[int]) -> list[Placed]:
        """The sequence in one piece, with another kind of vehicle if need be, or else cut up."""
        sites, kind = tuple(sequence.sites), sequence.vehicle
        if way := self._quick[kind].place(sites):
            return [(way, kind)]
        used[kind] -= 1
        other = self._cheapest(sites, self._quick, used)
        pieces = [other] if other else [(way, kind) for way in self._quick[kind].split(sites)]
        used.update(kind for _, kind in pieces)
        return pieces

    def _cheapest(
        self, sites: tuple[int, ...], placers: dict[int, SwapPlacer], used: Counter[int]
    ) -> Placed | None:
        def cost(piece: Placed) -> float:
            vehicle = self._instance.vehicles[piece[1]]
            return vehicle.fixed_cost + vehicle.cost_per_distance * piece[0].length

        idle = (kind for kind in self._kinds if used[kind] < self.counts[kind])
        return min(
            ((way, kind) for kind in idle if (way := placers[kind].place(sites))), key=cost, default=None
        )
