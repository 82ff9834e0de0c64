"""Some days as an instance of their own, with the assets that a job may use."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsslrp.model.instance import Vehicle
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.siting.assets import Assets, stations_of
from bsslrp.siting.days import Days


class Part:
    """What is built is free here. The limits on stations hold only where their whole choice is open."""

    def __init__(
        self, whole: Days, days: Sequence[int], built: Assets, for_sale: Assets, scale: float
    ) -> None:
        """The days' weights are multiplied by `scale`."""
        instance, on_offer = whole.instance, list(stations_of(for_sale))
        is_kept = instance.station_price == 0
        is_kept[instance.customers.start : instance.customers.stop] = False
        is_kept[np.concatenate([whole.customers[day] for day in days])] = True
        is_kept[list(stations_of(built | for_sale))] = True
        sites = np.flatnonzero(is_kept)
        is_sold = np.isin(sites, on_offer)
        calendar = tuple(
            replace(instance.calendar[whole.equals[day][0]], weight=scale * whole.weights[day])
            for day in days
        )
        period = math.fsum(day.weight for day in calendar) or 1.0
        limits = {} if on_offer and not stations_of(built) else {"budget": math.inf, "max_stations": None}
        self.kinds, vehicles = zip(*_fleet(whole, built, for_sale), strict=True)  # the kinds in the whole
        self.instance = instance.only(
            sites,
            days=calendar,
            vehicles=tuple(replace(kind, id=str(index)) for index, kind in enumerate(vehicles)),
            station_cost=instance.station_cost[sites] * is_sold,
            daily_cost=instance.upkeep[sites] * is_sold / period,
            **limits,
        )
        self._has_assets = bool(whole.assets.owned_kinds)
        self._sites = dict(enumerate(sites.tolist())) | {RELOAD: RELOAD}

    def routes_in(self, by_day: Sequence[Sequence[IndexedRoute]]) -> list[IndexedRoute]:
        """Routes of the whole as routes of the part. Stops that the part lacks are left out."""
        index = {site: at for at, site in self._sites.items()}
        return [
            IndexedRoute([index[site] for site in route.sites if site in index], route.vehicle, day)
            for day, routes in enumerate(by_day)
            for route in (self._with_vehicles(routes) if self._has_assets else routes)
        ]

    def _with_vehicles(self, routes: Sequence[IndexedRoute]) -> list[IndexedRoute]:
        """The longest routes keep their kinds. The others take what is spare, or are dissolved."""
        counts = (
            len(routes) if kind.max_count is None else kind.max_count for kind in self.instance.vehicles
        )
        spare, placed, left = Counter(dict(enumerate(counts))), [], list(routes)
        for keeps_kind in (True, False):
            waiting, left = sorted(left, key=lambda route: -len(route.sites)), []
            for route in waiting:
                options = [kind for kind in +spare if not keeps_kind or self.kinds[kind] == route.vehicle]
                if options:
                    spare[options[0]] -= 1
                    placed.append(route._replace(vehicle=options[0]))
                else:
                    left.append(route)
        return placed + [route._replace(vehicle=0) for route in left]

    def route_out(self, route: IndexedRoute) -> IndexedRoute:
        """A route of the part with the sites and the kind that it has in the whole."""
        return route._replace(
            sites=[self._sites[site] for site in route.sites], vehicle=self.kinds[route.vehicle]
        )


def _fleet(whole: Days, built: Assets, for_sale: Assets) -> list[tuple[int, Vehicle]]:
    """A kind that is owned becomes two: the vehicles at hand, and those that are for sale."""
    at_hand, on_offer, fleet = whole.assets.counts(built), whole.assets.counts(for_sale), []
    for index, kind in enumerate(whole.instance.vehicles):
        if index not in whole.assets.owned_kinds:
            fleet.append((index, kind))
            continue
        if at_hand[index]:
            fleet.append((index, replace(kind, max_count=at_hand[index], purchase_cost=0.0)))
        if on_offer[index]:
            fleet.append((index, replace(kind, max_count=on_offer[index])))
    return fleet or [(0, replace(whole.instance.vehicles[0], max_count=0))]
