"""The optimum of a tiny instance by exhaustive search. It shares no code with any solver, or the checker.

It knows every rule but part charges: a charger always fills the battery.
"""

import math
from collections import defaultdict, deque
from itertools import combinations

from bsslrp.model.plan import IndexedRoute

SLACK = 1e-6
NO_PLAN = math.inf, ()


def optimal_cost(instance):
    """The least total cost, with any number of revisits, or None if no plan exists."""
    cost, _ = _optimum(instance)
    return None if math.isinf(cost) else cost


def optimal_trips(instance):
    """The trips of a cheapest plan, or None if no plan exists."""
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


class _RouteClass:
    """One kind of vehicle on one day. Sets of that day's customers are bit masks."""

    def __init__(self, instance, kind, day):
        sites = range(instance.num_sites)
        self.kind, self.day, self.vehicle = kind, day, instance.vehicles[kind]
        self.distance = [instance.distances(origin, sites).tolist() for origin in sites]
        self.minutes = [instance.minutes(origin, sites, kind).tolist() for origin in sites]
        self.factor = instance.calendar[day].range_factor
        customers, demands = (values.tolist() for values in instance.orders(day))
        self.orders = {site: (1 << n, demands[n]) for n, site in enumerate(customers)}
        self.earliest, self.latest = instance.earliest.tolist(), instance.latest.tolist()
        self.service, self.rate = instance.service_time.tolist(), instance.charge_time.tolist()
        self.swap = [
            self.vehicle.swap_time if math.isnan(own) else own for own in instance.swap_time.tolist()
        ]

    def shortest_routes(self, swap_sites):
        """The length and sites of the shortest feasible route for each set of customers.

        A partial route has a `clock` from the earliest departure, `busy` minutes that leave out the waiting,
        and the `last` departure that meets its windows. It lasts max(busy, clock - last).
        """
        vehicle, home = self.vehicle, self.vehicle.depot
        reach = vehicle.range * (1 - vehicle.reserve) + SLACK
        longest = vehicle.max_duration + SLACK
        has_shift = math.isfinite(longest)
        has_deadlines = any(map(math.isfinite, self.latest))
        shortest, fronts = {}, defaultdict(list)
        queue = deque([((), 0, 0.0, 0.0, 0.0, self.earliest[home], 0.0, math.inf)])

        def extend(path, served, load, length, used, clock, busy, last):
            if load > vehicle.capacity + SLACK or max(busy, clock - last) > longest:
                return
            # What cannot decide anything is left out of the comparison, which keeps the fronts short.
            c, b, t = clock if has_deadlines else 0, busy if has_shift else 0, last if has_shift else 0
            front = fronts[served, path[-1]]
            if not any(p <= length and q <= used and r <= c and s <= b and u >= t for p, q, r, s, u in front):
                front.append((length, used, c, b, t))
                queue.append((path, served, load, length, used, clock, busy, last))

        while queue:
            path, served, load, so_far, drawn, left_at, worked, last = queue.popleft()
            here = path[-1] if path else home
            for site, leg in enumerate(self.distance[here]):
                used, length = drawn + leg / self.factor, so_far + leg
                if math.isinf(leg) or used > reach:
                    continue
                clock, busy = left_at + self.minutes[here][site], worked + self.minutes[here][site]
                in_time, leave_by = clock <= self.latest[site] + SLACK, min(last, self.latest[site] - busy)
                ends_well = site == home and served and in_time and max(busy, clock - leave_by) <= longest
                if ends_well and length < shortest.get(served, NO_PLAN)[0]:
                    shortest[served] = length, path
                if site in swap_sites:
                    stay = self.swap[site] + self.rate[site] * used
                    extend((*path, site), served, load, length, 0.0, clock + stay, busy + stay, last)
                elif site in self.orders and in_time and not served & self.orders[site][0]:
                    (bit, demand), stay = self.orders[site], self.service[site]
                    done = max(clock, self.earliest[site]) + stay
                    extend(
                        (*path, site), served | bit, load + demand, length, used, done, busy + stay, leave_by
                    )
        return shortest


def _cheapest_partition(kinds, swap_sites):
    """The cheapest trips that serve each of a day's customers once, adding one vehicle at a time."""
    size = len(kinds[0].orders)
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
    return cheapest.get((1 << size) - 1, NO_PLAN)
