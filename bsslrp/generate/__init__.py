"""Random instances that are feasible by construction.

Every customer lies within half a range of a station that hops of at most one range link to a depot, also
on the coldest day and with the reserve kept. So a van for each order is a plan, and every further limit is
set from a plan that is known to keep it.
"""

import math
from dataclasses import replace
from random import Random  # unlike NumPy's generators, its stream is the same in every release

import numpy as np

from bsslrp.generate import hours, rules
from bsslrp.generate.month import generate_month
from bsslrp.generate.network import SERVICE_MINUTES, SPEED, SWAP_MINUTES, Network, off_site
from bsslrp.generate.recipe import Recipe
from bsslrp.generate.region import Region
from bsslrp.model.instance import Instance, Vehicle

__all__ = ["Recipe", "generate"]

RANGE_PER_SIDE = {"tight": 0.35, "loose": 0.7}
RELOAD_MINUTES = 20.0


def generate(recipe: Recipe) -> Instance:
    """The instance of a recipe."""
    if recipe.month:
        return generate_month(recipe)
    instance, network = _draw_sites(recipe)
    instance = rules.with_carriers(rules.with_pickups(instance, recipe), recipe)
    round_trips = _round_trips(instance, network) if recipe.has_times else []
    if recipe.limit == "fleet":
        instance = replace(instance, vehicle=rules.tight_fleet(instance))
    elif recipe.has_times:
        instance = _with_times(instance, recipe, round_trips)
    if recipe.chargers:
        instance = rules.with_chargers(instance, recipe)
    if recipe.kinds > 1 or recipe.depots > 1:
        instance = rules.with_kinds(instance, recipe)
    return hours.with_shifts(instance, round_trips) if recipe.shifts else instance


def _draw_sites(recipe: Recipe) -> tuple[Instance, Network]:
    """The sites and the days, with one kind of vehicle that has no limit on its number or its hours."""
    rng, count, depots = Random(recipe.seed), recipe.customers, recipe.depots
    growth = math.sqrt(max(count / 100, 1))
    area = recipe.area or (200 * math.sqrt(growth),) * 2
    full_range = round(RANGE_PER_SIDE[recipe.battery] * sum(area) / 2)
    van = Vehicle(capacity=200 * round(growth), range=full_range, fixed_cost=50, reserve=recipe.reserve)
    region = Region(rng, recipe.layout, area, count)

    customers = np.round([region.draw() for _ in range(count)], 1)
    demands = [rng.randint(1, rules.MAX_DEMAND) for _ in range(count)]
    days = rules.draw_days(recipe, demands)
    wanted = math.ceil(2.5 * math.sqrt(count)) if recipe.candidates is None else recipe.candidates
    drawn = [off_site(region.draw(spread=2)) for _ in range(wanted)]
    least_range = van.usable_range * min((day.range_factor for day in days), default=1)
    network = Network(np.array([*np.round(region.depots(depots), 1), *drawn]), depots, least_range)
    for customer in customers:
        network.extend_to(customer)
    stations = network.points[depots:]
    costs = [round(full_range * rng.uniform(0.5, 2)) * max(len(days), 1) for _ in stations]

    instance = Instance(
        name=recipe.name,
        ids=(
            *(["depot"] if depots == 1 else _numbered("depot", depots)),
            *_numbered("c", count),
            *_numbered("s", len(stations)),
        ),
        num_depots=depots,
        num_customers=count,
        vehicle=van,
        days=days,
        demand=np.pad(demands, (depots, len(stations))).astype(float),
        service_time=np.zeros(depots + count + len(stations)),
        station_cost=np.concatenate([np.zeros(depots + count), costs]),
        coordinates=np.vstack([network.points[:depots], customers, stations]),
    )
    return instance, network


def _round_trips(instance: Instance, network: Network) -> list[float]:
    """The minutes that a van needs for each customer alone."""
    assert instance.coordinates is not None
    return [network.round_trip(point) for point in instance.coordinates[instance.customers]]


def _with_times(instance: Instance, recipe: Recipe, round_trips: list[float]) -> Instance:
    """Without opening hours there is a duration limit, or else charging and reloading would cost nothing."""
    van = replace(instance.vehicle, speed=SPEED, swap_time=SWAP_MINUTES)
    if recipe.trips > 1:
        van = replace(van, max_trips=recipe.trips, reload_time=RELOAD_MINUTES)
    if recipe.limit == "duration" or not recipe.has_hours:
        van = replace(van, max_duration=30 * math.ceil(1.1 * max(round_trips) / 30))
    service = np.zeros(instance.num_sites)
    service[instance.customers] = SERVICE_MINUTES
    instance = replace(instance, vehicle=van, service_time=service)
    return hours.with_hours(instance, recipe, round_trips) if recipe.has_hours else instance


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number + 1}" for number in range(count)]
