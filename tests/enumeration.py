"""The optimum of a tiny instance by exhaustive search. It shares no code with any solver, or the checker.

It knows every rule but part charges: a charger always fills the battery. A trip may be without customers.
"""

import math
from collections import defaultdict
from heapq import heappop, heappush
from itertools import combinations
from operator import le
from typing import NamedTuple

from bsslrp.model.plan import RELOAD, IndexedRoute

SLACK = 1e-6
NO_PLAN = math.inf, ()


def optimal_cost(instance):
    """The least total cost, with any number of revisits, or None if no plan exists."""
    cost, _ = _optimum(instance)
    return None if math.isinf(cost) else cost


def optimal_trips(instance):
    """The routes of a cheapest plan, or None if no plan exists."""
    cost, trips = _optimum(instance)
    return None if math.isinf(cost) else list(trips)


def _optimum(instance):
    assert instance.charging == "full" or "chargers" not in instance.rules, "part charges are not enumerated"
    paid = [site for site in instance.stations if instance.station_cost[site] > 0]
    given = [site for site in range(instance.num_sites) if instance.swaps[site] and site not in paid]
    classes = [
        [_RouteClass(instance, kind, day) for kind in range(len(instance.vehicles))]
        for day in range(len(instance.calendar))
    ]

    def routing(built):
        cost, trips = 0.0, ()
        for day, kinds in zip(instance.calendar, classes, strict=True):
            day_cost, day_trips = _cheapest_partition(kinds, [*given, *built])
            if math.isinf(day_cost):
                return NO_PLAN
            cost, trips = cost + day.weight * day_cost, trips + day_trips
        return cost, trips

    # More stations never make the routes dearer, so building them all gives a floor.
    (floor, _), best = routing(paid), NO_PLAN
    most = len(paid) if instance.max_stations is None else instance.max_stations
    for size in range(most + 1):
        for built in combinations(paid, size):
            price = sum(float(instance.station_cost[site]) for site in built)
            if price <= instance.budget + SLACK and price + floor < best[0]:
                cost, trips = routing(built)
                if price + cost < best[0]:
                    best = price + cost, trips
    return best


class _Trip(NamedTuple):
    """What a partial route knows of the trip that it is on."""

    number: int = 0
    ready: float = 0.0  # It waited for the goods that are released by then, and may carry only those.
    peak: float = 0.0  # the most on board so far, which each later delivery adds to
    collected: float = 0.0


class _RouteClass:
    """One kind of vehicle on one day. Sets of that day's customers are bit masks."""

    def __init__(self, instance, kind, day):
        sites, vehicle = range(instance.num_sites), instance.vehicles[kind]
        self.kind, self.day, self.vehicle = kind, day, vehicle
        self.distance = [instance.distances(origin, sites).tolist() for origin in sites]
        self.minutes = [instance.minutes(origin, sites, kind).tolist() for origin in sites]
        self.factor = instance.calendar[day].range_factor
        self.bits = {site: 1 << n for n, site in enumerate(instance.orders(day)[0].tolist())}
        self.demand, self.pickup, self.service, self.earliest, self.latest, self.release, self.price = (
            instance.site_values(name, day).tolist()
            for name in ("demand", "pickup", "service_time", "earliest", "latest", "release", "carrier_cost")
        )
        self.earliest[vehicle.depot] = max(self.earliest[vehicle.depot], vehicle.earliest)
        self.latest[vehicle.depot] = min(self.latest[vehicle.depot], vehicle.latest)
        self.has_deadlines = any(math.isfinite(self.latest[site]) for site in (vehicle.depot, *self.bits))
        self.rate = instance.charge_time.tolist()
        self.swap = [vehicle.swap_time if math.isnan(own) else own for own in instance.swap_time.tolist()]

    def next_trips(self, trip, served, clock):
        """The trips that may follow, one for each release that the van could wait for after `clock`."""
        if trip.number == self.vehicle.max_trips:
            return []
        number = 1 if self.vehicle.max_trips is None else trip.number + 1
        releases = sorted({self.release[site] for site, bit in self.bits.items() if not served & bit})
        free = [ready for ready in releases if ready <= clock or not self.has_deadlines]
        return [_Trip(number, ready) for ready in releases[max(len(free) - 1, 0) :]]

    def with_order(self, trip, site):
        """The trip after a visit, or None if it cannot carry that order too."""
        # Rounding keeps sums equal whatever their order.
        collected = round(trip.collected + self.pickup[site], 9)
        peak = max(round(trip.peak + self.demand[site], 9), collected)
        fits = peak <= self.vehicle.capacity + SLACK and self.release[site] <= trip.ready
        return _Trip(trip.number, trip.ready, peak, collected) if fits else None

    def shortest_routes(self, swap_sites):
        """The length and sites of the shortest feasible route for each set of customers.

        A partial route has a `clock` from the earliest departure, `busy` minutes that leave out the waiting,
        and the `last` departure that meets its windows. It lasts max(busy, clock - last).
        """
        vehicle, home = self.vehicle, self.vehicle.depot
        reach = vehicle.range * (1 - vehicle.reserve) + SLACK
        longest = vehicle.max_duration + SLACK
        has_shift = math.isfinite(longest)
        shortest, fronts, queue = {}, defaultdict(list), []

        def extend(path, here, served, trip, length, used, clock, busy, last):
            if trip is None or max(busy, clock - last) > longest:
                return
            # What cannot decide anything is left out of the comparison, which keeps the fronts short.
            times = (clock if self.has_deadlines else 0, *((busy, -last) if has_shift else ()))
            burden = (used, *times, trip.peak, trip.collected, trip.number, -trip.ready)
            heappush(queue, (length, burden, len(path), path, here, served, trip, used, clock, busy, last))

        for trip in self.next_trips(_Trip(), 0, opens := self.earliest[home]):
            extend((), home, 0, trip, 0.0, 0.0, max(opens, trip.ready), 0.0, math.inf)
        while queue:
            so_far, burden, _, path, here, served, trip, drawn, left_at, worked, last = heappop(queue)
            # Shorter partial routes come first, so a later one must be better than each in some other way.
            if any(all(map(le, other, burden)) for other in reversed(fronts[served, here])):
                continue
            fronts[served, here].append(burden)
            for site, leg in enumerate(self.distance[here]):
                used, length = drawn + leg / self.factor, so_far + leg
                if math.isinf(leg) or used > reach:
                    continue
                clock, busy = left_at + self.minutes[here][site], worked + self.minutes[here][site]
                in_time, leave_by = clock <= self.latest[site] + SLACK, min(last, self.latest[site] - busy)
                ends_well = site == home and served and in_time and max(busy, clock - leave_by) <= longest
                if ends_well and length < shortest.get(served, NO_PLAN)[0]:
                    shortest[served] = length, path
                stay = 0.0
                if site in swap_sites:
                    used, stay = 0.0, self.swap[site] + self.rate[site] * used
                    extend((*path, site), site, served, trip, length, used, clock + stay, busy + stay, last)
                if site == home:
                    stay = max(stay, vehicle.reload_time)
                    for new in self.next_trips(trip, served, clock + stay):
                        done = max(clock + stay, new.ready)
                        extend((*path, RELOAD), site, served, new, length, used, done, busy + stay, last)
                elif site in self.bits and in_time and not served & self.bits[site]:
                    stay, more, new = (
                        self.service[site],
                        served | self.bits[site],
                        self.with_order(trip, site),
                    )
                    done = max(clock, self.earliest[site]) + stay
                    extend((*path, site), site, more, new, length, used, done, busy + stay, leave_by)
        return shortest

    def by_carrier(self, served):
        """The price of all other orders, which is infinite if a van must serve one of them."""
        return sum(self.price[site] for site, bit in self.bits.items() if not served & bit)


def _cheapest_partition(kinds, swap_sites):
    """The cheapest routes for a day, adding one vehicle at a time. A carrier takes what they leave."""
    size = len(kinds[0].bits)
    cheapest = {0: (0.0, ())}
    for item in kinds:
        vehicle = item.vehicle
        routes = [
            (
                served,
                vehicle.fixed_cost + vehicle.cost_per_distance * length,
                IndexedRoute(path, item.kind, item.day),
            )
            for served, (length, path) in item.shortest_routes(swap_sites).items()
        ]
        improved = dict(cheapest)
        for _ in range(size if vehicle.max_count is None else min(vehicle.max_count, size)):
            starts, improved = improved, {}
            for served, (cost, trips) in starts.items():
                for route, price, trip in routes:
                    if not route & served and cost + price < cheapest.get(served | route, NO_PLAN)[0]:
                        cheapest[served | route] = improved[served | route] = cost + price, (*trips, trip)
    plans = ((cost + kinds[0].by_carrier(served), trips) for served, (cost, trips) in cheapest.items())
    return min(plans, key=lambda plan: plan[0])
