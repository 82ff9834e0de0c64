"""Days, pickups, carriers, chargers and fleets for a random instance. Each leaves the instance feasible."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from bsslrp.generate.recipe import Recipe
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.parts import SITE_KEYS

MAX_DEMAND = 50
WEEK = (0.7, 0.55, 0.6, 0.65, 0.85, 0.4, 0.25)  # the share of the customers that order on each weekday
COLD = 0.8  # the range factor of one day a week
CARRIER_FEE = 10
CARRIER_RATES = (0.2, 1.0)  # for each unit of distance from the nearest depot
CHARGER_PRICE = 0.35  # of the swap station's on the same site
PLUG_MINUTES = 5.0
FULL_CHARGE_MINUTES = 60.0
# Name; then capacity, range, fixed cost and cost per distance as multiples of the van's.
KINDS = (
    ("van", 1, 1, 1, 1),
    ("truck", 2, 0.7, 1.8, 1.3),
    ("mini", 0.5, 0.8, 0.5, 0.75),
    ("lorry", 3, 0.55, 2.6, 1.6),
)


def draw_days(recipe: Recipe, demands: Sequence[int]) -> tuple[Day, ...]:
    """Days of weight 1, each with its own orders. The third day of every week is cold."""
    rng, days = stream(recipe, "days"), []
    for day in range(recipe.days or 0):
        count = recipe.orders or math.ceil(WEEK[day % len(WEEK)] * recipe.customers)
        orders = {
            f"c{customer + 1}": min(math.ceil(demands[customer] * rng.uniform(0.5, 1.5)), MAX_DEMAND)
            for customer in sorted(rng.sample(range(recipe.customers), count))
        }
        days.append(Day(f"day{day + 1}", range_factor=COLD if day % len(WEEK) == 2 else 1.0, demand=orders))
    return tuple(days)


def with_pickups(instance: Instance, recipe: Recipe) -> Instance:
    """Some customers send back as much as a demand may be, so that any van can take it."""
    rng, pickup = stream(recipe, "pickups"), np.zeros(instance.num_sites)
    for customer in share_of(instance.customers, recipe.pickups, rng):
        pickup[customer] = rng.randint(1, MAX_DEMAND)
    return replace(instance, pickup=pickup)


def with_carriers(instance: Instance, recipe: Recipe) -> Instance:
    """A carrier's price grows with the distance, and lies around what an order adds to a route."""
    rng, price = stream(recipe, "carriers"), np.full(instance.num_sites, np.inf)
    for customer in share_of(instance.customers, recipe.carriers, rng):
        distance = instance.distances(instance.depots, customer).min()
        price[customer] = round(CARRIER_FEE + rng.uniform(*CARRIER_RATES) * distance)
    return replace(instance, carrier_cost=price)


def with_chargers(instance: Instance, recipe: Recipe) -> Instance:
    """Some sites also offer a charger, which is cheaper to build than their swap station, and slower."""
    assert instance.coordinates is not None
    sites = share_of(instance.stations, recipe.chargers, stream(recipe, "chargers"))
    added = {
        **{key.attribute: key.default for key in SITE_KEYS.values()},
        "station_cost": np.ceil(CHARGER_PRICE * instance.station_cost[sites]),
        "swap_time": PLUG_MINUTES,
        "charge_time": float(f"{FULL_CHARGE_MINUTES / instance.vehicle.range:.2g}"),
        "swaps": True,
    }
    arrays: dict[str, Any] = {
        name: np.append(getattr(instance, name), np.full(len(sites), value)) for name, value in added.items()
    }
    return replace(
        instance,
        ids=(*instance.ids, *(f"{instance.ids[site]}-charger" for site in sites)),
        coordinates=np.vstack([instance.coordinates, instance.coordinates[sites]]),
        **arrays,
    )


def with_kinds(instance: Instance, recipe: Recipe) -> Instance:
    """Every depot gets every kind. Only the vans are unlimited in number, and they reach every customer."""
    van = instance.vehicle
    busiest = max(float(instance.orders(day)[1].sum()) for day in instance.calendar)
    kinds = [
        replace(
            van,
            id=name if instance.num_depots == 1 else f"{name}-{depot + 1}",
            depot=depot,
            capacity=load * van.capacity,
            range=round(reach * van.range),
            fixed_cost=round(fixed * van.fixed_cost),
            cost_per_distance=price,
            max_count=None if load == 1 else math.ceil(busiest / (2 * load * van.capacity * recipe.depots)),
        )
        for depot in instance.depots
        for name, load, reach, fixed, price in KINDS[: recipe.kinds]
    ]
    return replace(instance, vehicles=tuple(kinds))


def tight_fleet(instance: Instance) -> Vehicle:
    """No vehicle to spare on the busiest day, and a capacity with which the loads are known to fit."""
    days = [instance.orders(day)[1].tolist() for day in instance.calendar]
    fleet = math.ceil(max(map(sum, days)) / instance.vehicle.capacity)
    load = max(_heaviest_load(demands, fleet) for demands in days)
    return replace(instance.vehicle, max_count=fleet, capacity=math.ceil(1.02 * load))


def _heaviest_load(demands: list[float], fleet: int) -> float:
    """The capacity that suffices when each demand, largest first, goes to the emptiest vehicle."""
    loads = [0.0] * fleet
    for demand in sorted(demands, reverse=True):
        heapq.heapreplace(loads, loads[0] + demand)
    return max(loads)


def share_of(sites: range, share: float, rng: Random) -> list[int]:
    """A random share of some sites, rounded up, in their order."""
    return sorted(rng.sample(sites, math.ceil(share * len(sites))))


def stream(recipe: Recipe, rule: str) -> Random:
    """Each rule draws from its own stream, so that adding one leaves the others as they were."""
    return Random(f"{rule} {recipe.seed}")
