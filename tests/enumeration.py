"""The optimum of a tiny instance by exhaustive search. It shares no code with any solver."""

import math
from collections import defaultdict, deque
from itertools import combinations

SLACK = 1e-6


def optimal_cost(instance):
    """The least total cost, with any number of revisits, or None if no plan exists."""
    sites = range(instance.num_sites)
    distance = [instance.distances(origin, sites).tolist() for origin in sites]
    minutes = [instance.minutes(origin, sites).tolist() for origin in sites]
    given = [site for site in instance.stations if instance.station_cost[site] == 0]
    paid = [site for site in instance.stations if site not in given]
    if instance.depot_swaps:
        given.append(0)

    def routing_cost(built):
        return _cheapest_partition(instance, _shortest_routes(instance, distance, minutes, [*given, *built]))

    # More stations never make the routes dearer, so building them all gives a floor.
    floor, best = routing_cost(paid), math.inf
    for size in range(len(paid) + 1):
        for built in combinations(paid, size):
            price = sum(float(instance.station_cost[site]) for site in built)
            if price + floor < best:
                best = min(best, price + routing_cost(built))
    return None if math.isinf(best) else best


def _shortest_routes(instance, distance, minutes, swap_sites):
    """The length of the shortest feasible route for each set of customers, as a bit mask."""
    vehicle = instance.vehicle
    demand, service = instance.demand.tolist(), instance.service_time.tolist()
    timed = math.isfinite(vehicle.max_duration)
    shortest, fronts = {}, defaultdict(list)
    queue = deque([(0, 0, 0.0, 0.0, 0.0, 0.0)])

    def reach(served, site, load, length, used, clock):
        if load > vehicle.capacity + SLACK or clock > vehicle.max_duration + SLACK:
            return
        front = fronts[served, site]
        if not any(a <= length and b <= used and (c <= clock or not timed) for a, b, c in front):
            front.append((length, used, clock))
            queue.append((served, site, load, length, used, clock))

    while queue:
        served, here, load, length, used, clock = queue.popleft()
        for site, leg in enumerate(distance[here]):
            if math.isinf(leg) or used + leg > vehicle.range + SLACK:
                continue
            arrival = clock + minutes[here][site]
            if site == 0 and served and arrival <= vehicle.max_duration + SLACK:
                shortest[served] = min(shortest.get(served, math.inf), length + leg)
            if site in swap_sites:
                reach(served, site, load, length + leg, 0.0, arrival + vehicle.swap_time)
            elif 0 < site <= instance.num_customers and not served >> (site - 1) & 1:
                more = served | 1 << (site - 1)
                reach(more, site, load + demand[site], length + leg, used + leg, arrival + service[site])
    return shortest


def _cheapest_partition(instance, shortest):
    """The least cost of routes that serve every customer once, adding one vehicle at a time."""
    vehicle, everyone = instance.vehicle, (1 << instance.num_customers) - 1
    fleet = instance.num_customers if vehicle.max_count is None else vehicle.max_count
    cheapest = {0: 0.0}
    for _ in range(min(fleet, instance.num_customers)):
        for served, cost in list(cheapest.items()):
            first_unserved = ~served & (served + 1)
            for route, length in shortest.items():
                if route & first_unserved and not route & served:
                    total = cost + vehicle.fixed_cost + vehicle.cost_per_distance * length
                    cheapest[served | route] = min(total, cheapest.get(served | route, math.inf))
    return cheapest.get(everyone, math.inf)
