"""The penalised cost of a plan under search, worked out slowly from the instance alone.

It takes only the search's penalty rates and its unit of cost. A charger always fills the battery.
"""

import math
from collections import Counter
from itertools import pairwise

from search_support import routes_with_vehicles

SLACK = 9e-7


def full_cost(engine):
    """In the search's own unit. It also asserts that the plan serves every order once, within the fleet."""
    instance, layout, problem = engine.instance, engine.layout, engine.problem
    penalties, routes = engine.search.state.penalties, routes_with_vehicles(engine)
    served = [site for route in routes for site in route.stops if site in layout.orders]
    assert sorted(served) == list(layout.orders)
    for van, count in Counter(route.vehicle for route in routes).items():
        most = instance.vehicles[van % layout.num_kinds].max_count
        assert most is None or count <= most
    prices = layout.station_cost[list({site for route in routes for site in route.stops})]
    cost = (prices.sum() + sum(map(layout.cost, routes))) / problem.cost_unit
    cost += problem.fine * _stations_too_many(instance, prices[prices > 0])
    for stops, van in routes:
        day, kind = divmod(van, layout.num_kinds)
        assert all(site in layout.orders_on[day] for site in stops if site in layout.orders)
        vehicle, factor = instance.vehicles[kind], instance.calendar[layout.days[day][0]].range_factor
        late, shortfall = drive(instance, vehicle, factor, layout.place[stops].tolist())
        cost += penalties.load * max(0, layout.demand[stops].sum() - vehicle.capacity - SLACK)
        cost += penalties.minutes * late
        cost += penalties.stranded * (1 + shortfall / (vehicle.usable_range + SLACK)) * (shortfall > 0)
    return cost


def _stations_too_many(instance, prices):
    overspent = prices.sum() - instance.budget - SLACK
    by_money = 1 + overspent / prices.mean() if overspent > 0 else 0
    return by_money + (0 if instance.max_stations is None else max(0, len(prices) - instance.max_stations))


def drive(instance, vehicle, factor, sites):
    """The minutes by which a route is late, and the range by which its batteries fall short.

    A van that misses a window pays for those minutes and goes on from the window's end. Its day lasts
    as long as its driving, its stops and the waiting that no later departure would save.
    """
    clock, last_departure = instance.earliest[vehicle.depot], math.inf
    used = shortfall = late = busy = 0.0
    for position, (origin, site) in enumerate(pairwise([vehicle.depot, *sites, vehicle.depot])):
        minutes = float(instance.minutes(origin, site, vehicle))
        used += float(instance.distances(origin, site)) / factor
        clock, busy = clock + minutes, busy + minutes
        if site in instance.customers or position == len(sites):
            if clock > instance.latest[site] + SLACK:
                late, clock = late + clock - instance.latest[site], instance.latest[site]
            last_departure = min(last_departure, instance.latest[site] - busy + late)
            clock, stay = max(clock, instance.earliest[site]), instance.service_time[site]
        else:
            stay = vehicle.swap_time if math.isnan(instance.swap_time[site]) else instance.swap_time[site]
            stay += instance.charge_time[site] * used
        if site not in instance.customers:
            shortfall, used = shortfall + max(0, used - vehicle.usable_range - SLACK), 0.0
        clock, busy = clock + stay, busy + stay
    return late + max(0, max(busy, clock + late - last_departure) - vehicle.max_duration - SLACK), shortfall
