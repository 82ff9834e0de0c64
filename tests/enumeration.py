"""The optimum of a tiny instance by exhaustive search. It shares no code with any solver, or the checker.

It knows every rule but part charges: a charger always fills the battery. A trip may be without customers.
"""

import math
from collections import defaultdict
from heapq import heappop, heappush
from itertools import combinations, product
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
    assert instance.charging == "full" or not instance.is_charger.any(), "part charges are not enumerated"
    prices = (
        instance.station_cost + instance.daily_cost * sum(day.weight for day in instance.calendar)
    ).tolist()
    paid = [site for site in instance.stations if prices[site] > 0]
    given = [site for site in range(instance.num_sites) if instance.swaps[site] and site not in paid]
    classes = [
        [_RouteClass(instance, kind, day) for kind in range(len(instance.vehicles))]
        for day in range(len(instance.calendar))
    ]

    def routing(built):
        routes = [[item.cheapest_routes([*given, *built]) for item in kinds] for kinds in classes]
        return min((with_fleet(fleet, routes) for fleet in _fleets(instance)), key=lambda plan: plan[0])

    def with_fleet(fleet, routes):
        cost = sum(count * kind.purchase_cost for count, kind in zip(fleet, instance.vehicles, strict=True))
        trips = ()
        for day, kinds, options in zip(instance.calendar, classes, routes, strict=True):
            day_cost, day_trips = _cheapest_partition(kinds, options, fleet)
            if math.isinf(day_cost):
                return NO_PLAN
            cost, trips = cost + day.weight * day_cost, trips + day_trips
        return cost, trips

    # More stations never make the routes dearer, so building them all gives a floor.
    (floor, _), best = routing(paid), NO_PLAN
    most = len(paid) if instance.max_stations is None else instance.max_stations
    for size in range(len(paid) + 1):
        for built in combinations(paid, size):
            price, new = sum(prices[site] for site in built), instance.station_cost[list(built)]
            if new.sum() <= instance.budget + SLACK and sum(new > 0) <= most and price + floor < best[0]:
                cost, trips = routing(built)
                if price + cost < best[0]:
                    best = price + cost, trips
    return best


def _fleets(instance):
    """Every number of each kind that is bought, and the most of any other."""
    orders = max(len(instance.orders(day)[0]) for day in instance.calendar)
    most = [orders if kind.max_count is None else min(kind.max_count, orders) for kind in instance.vehicles]
    pairs = zip(most, instance.vehicles, strict=True)
    return product(*(range(count + 1) if kind.purchase_cost else [count] for count, kind in pairs))


def _range_used(instance, vehicle, day, origin, target):
    used = float(instance.distances(origin, target)) / instance.calendar[day].range_factor
    rise = instance.elevation[target] - instance.elevation[origin]
    if math.isnan(rise) or not vehicle.mass or math.isinf(vehicle.range):
        return used
    kwh = vehicle.mass * 9.81 * rise / 3_600_000 * (1.32 if rise > 0 else vehicle.recovery)
    return max(0.0, used + kwh * vehicle.range / vehicle.battery)


def _charge_time(instance, vehicle, site):
    if math.isnan(instance.power[site]) or math.isinf(vehicle.range):
        return float(instance.charge_time[site])
    return 60 * vehicle.battery / vehicle.range / min(instance.power[site], vehicle.max_power)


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
        self.used = [
            [_range_used(instance, vehicle, day, origin, site) for site in sites] for origin in sites
        ]
        self.fee = instance.stop_cost.tolist()
        self.bits = {site: 1 << n for n, site in enumerate(instance.orders(day)[0].tolist())}
        self.demand, self.pickup, self.service, self.earliest, self.latest, self.release, self.price = (
            instance.site_values(name, day).tolist()
            for name in ("demand", "pickup", "service_time", "earliest", "latest", "release", "carrier_cost")
        )
        self.earliest[vehicle.depot] = max(self.earliest[vehicle.depot], vehicle.earliest)
        self.latest[vehicle.depot] = min(self.latest[vehicle.depot], vehicle.latest)
        has_deadlines = any(math.isfinite(self.latest[site]) for site in (vehicle.depot, *self.bits))
        self.has_deadlines = has_deadlines or vehicle.cost_per_hour > 0  # paid waiting is as good as one
        self.rate = [_charge_time(instance, vehicle, site) for site in sites]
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

    def cheapest_routes(self, swap_sites):
        """The cost and sites of the cheapest feasible route for each set of customers.

        A partial route has a `clock` from the earliest departure, `busy` minutes that leave out the waiting,
        and the `last` departure that meets its windows. It lasts max(busy, clock - last).
        """
        vehicle, home = self.vehicle, self.vehicle.depot
        reach = vehicle.range * (1 - vehicle.reserve) + SLACK
        longest = vehicle.max_duration + SLACK
        has_shift, wage = math.isfinite(longest) or vehicle.cost_per_hour, vehicle.cost_per_hour / 60
        cheapest, fronts, queue = {}, defaultdict(list), []

        def extend(path, here, served, trip, spent, used, clock, busy, last):
            if trip is None or max(busy, clock - last) > longest:
                return
            # What cannot decide anything is left out of the comparison, which keeps the fronts short.
            times = (clock if self.has_deadlines else 0, *((busy, -last) if has_shift else ()))
            burden = (used, *times, trip.peak, trip.collected, trip.number, -trip.ready)
            heappush(queue, (spent, burden, len(path), path, here, served, trip, used, clock, busy, last))

        for trip in self.next_trips(_Trip(), 0, opens := self.earliest[home]):
            extend((), home, 0, trip, 0.0, 0.0, max(opens, trip.ready), 0.0, math.inf)
        while queue:
            so_far, burden, _, path, here, served, trip, drawn, left_at, worked, last = heappop(queue)
            # Cheaper partial routes come first, so a later one must be better than each in some other way.
            if any(all(map(le, other, burden)) for other in reversed(fronts[served, here])):
                continue
            fronts[served, here].append(burden)
            for site, leg in enumerate(self.distance[here]):
                used, spent = drawn + self.used[here][site], so_far + vehicle.cost_per_distance * leg
                if math.isinf(leg) or used > reach:
                    continue
                clock, busy = left_at + self.minutes[here][site], worked + self.minutes[here][site]
                in_time, leave_by = clock <= self.latest[site] + SLACK, min(last, self.latest[site] - busy)
                ends_well = site == home and served and in_time and max(busy, clock - leave_by) <= longest
                cost = vehicle.fixed_cost + spent + wage * max(busy, clock - leave_by)
                if ends_well and cost < cheapest.get(served, NO_PLAN)[0]:
                    cheapest[served] = cost, path
                stay = 0.0
                if site in swap_sites:
                    used, stay = 0.0, self.swap[site] + self.rate[site] * used
                    spent += self.fee[site]
                    extend((*path, site), site, served, trip, spent, used, clock + stay, busy + stay, last)
                if site == home:
                    stay = max(stay, vehicle.reload_time)
                    for new in self.next_trips(trip, served, clock + stay):
                        done = max(clock + stay, new.ready)
                        extend((*path, RELOAD), site, served, new, spent, used, done, busy + stay, last)
                elif site in self.bits and in_time and not served & self.bits[site]:
                    stay, more, new = (
                        self.service[site],
                        served | self.bits[site],
                        self.with_order(trip, site),
                    )
                    done = max(clock, self.earliest[site]) + stay
                    extend((*path, site), site, more, new, spent, used, done, busy + stay, leave_by)
        return cheapest

    def by_carrier(self, served):
        """The price of all other orders, which is infinite if a van must serve one of them."""
        return sum(self.price[site] for site, bit in self.bits.items() if not served & bit)


def _cheapest_partition(kinds, options, fleet):
    """The cheapest routes for a day, adding one vehicle at a time. A carrier takes what they leave."""
    cheapest = {0: (0.0, ())}
    for item, own, count in zip(kinds, options, fleet, strict=True):
        routes = [
            (served, cost, IndexedRoute(path, item.kind, item.day)) for served, (cost, path) in own.items()
        ]
        improved = dict(cheapest)
        for _ in range(count):
            starts, improved = improved, {}
            for served, (cost, trips) in starts.items():
                for route, price, trip in routes:
                    if not route & served and cost + price < cheapest.get(served | route, NO_PLAN)[0]:
                        cheapest[served | route] = improved[served | route] = cost + price, (*trips, trip)
    plans = ((cost + kinds[0].by_carrier(served), trips) for served, (cost, trips) in cheapest.items())
    return min(plans, key=lambda plan: plan[0])
