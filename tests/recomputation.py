"""The penalised cost of a plan under search, worked out slowly from the instance alone.

It takes only the search's penalty rates and its unit of cost. A charger always fills the battery.
"""

import math
from collections import Counter
from itertools import groupby, pairwise

from bsslrp.model.plan import RELOAD
from search_support import routes_with_vehicles

SLACK = 9e-7


def full_cost(engine):
    """In the search's unit. It also asserts that no order is served twice or lost, within the fleet."""
    instance, layout, problem = engine.instance, engine.layout, engine.problem
    penalties, routes = engine.search.state.penalties, routes_with_vehicles(engine)
    served = [site for route in routes for site in route.stops if site in layout.orders]
    assert len(served) == len(set(served))
    left = list(set(layout.orders).difference(served))
    carriers = instance.carrier_cost[layout.place[left]] @ layout.weights[layout.day[left]]
    assert carriers < math.inf
    for van, count in Counter(route.vehicle for route in routes).items():
        most = instance.vehicles[van % layout.num_kinds].max_count
        assert most is None or count <= most
    used = list({int(layout.place[site]) for route in routes for site in route.stops})
    prices, upkeep = instance.station_cost[used], instance.daily_cost[used].sum() * layout.weights.sum()
    cost = (prices.sum() + upkeep + carriers) / problem.cost_unit
    cost += problem.fine * _stations_too_many(instance, prices[prices > 0])
    for stops, van in routes:
        day, kind = divmod(van, layout.num_kinds)
        assert all(site in layout.orders_on[day] for site in stops if site in layout.orders)
        weight, purchase = layout.weights[day], layout.purchase[day, kind]
        vehicle, day = instance.vehicles[kind], layout.days[day][0]
        sites = [RELOAD if site in layout.reloads else int(layout.place[site]) for site in stops]
        cost += (weight * daily_cost(instance, vehicle, day, sites) + purchase) / problem.cost_unit
        late, shortfall = drive(instance, vehicle, day, sites)
        trips = trips_of(instance, sites)
        assert len(trips) == sites.count(RELOAD) + 1 <= (vehicle.max_trips or math.inf)
        cost += penalties.load * sum(
            max(0, _peak(instance, day, trip) - vehicle.capacity - SLACK) for trip in trips
        )
        cost += penalties.minutes * late
        cost += penalties.stranded * (1 + shortfall / (vehicle.usable_range + SLACK)) * (shortfall > 0)
    return cost


def daily_cost(instance, vehicle, day, sites):
    """Of a route, without any penalty."""
    stops = [vehicle.depot if site == RELOAD else site for site in sites]
    length = instance.distances([vehicle.depot, *stops], [*stops, vehicle.depot]).sum()
    fees = instance.stop_cost[stops] @ instance.swaps[stops]
    hours = _replay(instance, vehicle, day, sites)[2] / 60
    return vehicle.fixed_cost + vehicle.cost_per_distance * length + vehicle.cost_per_hour * hours + fees


def trips_of(instance, sites):
    """The customers of each trip that has any."""
    stops = [site for site in sites if site == RELOAD or site in instance.customers]
    return [list(trip) for is_reload, trip in groupby(stops, lambda site: site == RELOAD) if not is_reload]


def _peak(instance, day, trip):
    demand, pickup = (instance.site_values(name, day)[trip] for name in ("demand", "pickup"))
    return max(demand[done:].sum() + pickup[:done].sum() for done in range(len(trip) + 1))


def _stations_too_many(instance, prices):
    overspent = prices.sum() - instance.budget - SLACK
    by_money = 1 + overspent / prices.mean() if overspent > 0 else 0
    return by_money + (0 if instance.max_stations is None else max(0, len(prices) - instance.max_stations))


def drive(instance, vehicle, day, sites):
    """The minutes by which a route is late, and the range by which its batteries fall short."""
    return _replay(instance, vehicle, day, sites)[:2]


def _replay(instance, vehicle, day, sites):
    """As `drive`, and the route's duration.

    A van that misses a window pays for those minutes and goes on from the window's end. Its day lasts
    as long as its driving, its stops and the waiting that no later departure would save.
    """
    names = ("earliest", "latest", "service_time", "release")
    earliest, latest, service, release = (instance.site_values(name, day).copy() for name in names)
    earliest[vehicle.depot], latest[vehicle.depot] = instance.hours(vehicle)
    releases = (release[trip].max() for trip in trips_of(instance, sites))
    places = [vehicle.depot, *(vehicle.depot if site == RELOAD else site for site in sites), vehicle.depot]
    clock, last_departure = max(earliest[vehicle.depot], next(releases)), math.inf
    used = shortfall = late = busy = 0.0
    for position, (origin, site) in enumerate(pairwise(places)):
        minutes, is_home = float(instance.minutes(origin, site, vehicle)), position == len(sites)
        used += float(instance.range_used(origin, site, vehicle, instance.calendar[day]))
        clock, busy, stay = clock + minutes, busy + minutes, 0.0
        if site in instance.customers or is_home:
            if clock > latest[site] + SLACK:
                late, clock = late + clock - latest[site], latest[site]
            last_departure = min(last_departure, latest[site] - busy + late)
            clock, stay = max(clock, earliest[site]), service[site]
        elif instance.swaps[site]:
            stay = vehicle.swap_time if math.isnan(instance.swap_time[site]) else instance.swap_time[site]
            stay += instance.charge_times(vehicle)[site] * used
        if instance.swaps[site] or is_home:
            shortfall, used = shortfall + max(0, used - vehicle.usable_range - SLACK), 0.0
        if not is_home and sites[position] == RELOAD:
            stay = max(stay, vehicle.reload_time)
            clock = max(clock, next(releases) - stay)
        clock, busy = clock + stay, busy + stay
    duration = max(busy, clock + late - last_departure)
    return late + max(0, duration - vehicle.max_duration - SLACK), shortfall, duration
