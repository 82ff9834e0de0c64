"""A month of orders at real prices, in which every site offers a swap station and a charger.

A van for each order is a plan: `valleys.py` keeps every site within one cold battery of the depot, and every
customer within half of one of the depot or a site. Such a trip takes under five hours and fits any window.
"""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from bsslrp.generate.recipe import Recipe
from bsslrp.generate.rules import stream
from bsslrp.generate.valleys import ROAD_FACTOR, Valleys
from bsslrp.model.instance import Day, Floats, Instance, Vehicle

DAYS = 22
SITES = 6
PERIOD = 10 * 250  # the working days for which a station lasts
WEEK = (0.45, 0.33, 0.3, 0.38, 0.5)  # the share of the customers that order on each working day
RANGE_FACTORS = (0.75, 0.75, 0.85, 1.0, 1.0)
DEPOT_HOURS = (360, 1140)
WINDOWS = ((420, 660), (480, 720), (540, 720), (540, 780), (600, 840), (780, 960), (0, math.inf))
SERVICE_MINUTES = 12.0
SWAP_PRICES = (260_000, 330_000)
CHARGER_PRICES = (50_000, 60_000)
PLUG_MINUTES = 4.0
CHARGE_MINUTES = (0.6, 1.2, 2.0)  # for a km. A weak grid is what can make a swap station worth its price.
# Name, kg, km, and the prices of a day with its driver and of a km.
KINDS = (("van", 1100, 110, 185, 0.14), ("truck", 2400, 80, 220, 0.22))
VEHICLES = tuple(
    Vehicle(
        id=name,
        capacity=load,
        range=reach,
        fixed_cost=daily,
        cost_per_distance=price,
        reserve=0.15,
        speed=45,
        max_duration=480,
        swap_time=6,
    )
    for name, load, reach, daily, price in KINDS
)


def generate_month(recipe: Recipe) -> Instance:
    """The instance of a recipe with `month`."""
    rng, count = stream(recipe, "month"), recipe.customers
    valleys = Valleys(rng)
    charge_minutes = rng.choice(CHARGE_MINUTES)
    sites = valleys.sites(SITES if recipe.candidates is None else recipe.candidates)
    prices = [round(rng.uniform(*span), -3) for span in (SWAP_PRICES, CHARGER_PRICES) for _ in sites]
    customers = valleys.customers(count)
    opens, closes = zip(*(rng.choice(WINDOWS) for _ in customers), strict=True)

    def column(depot: float, customer: float | Sequence[float], swap: float, charger: float) -> Floats:
        parts = ((depot, 1), (customer, count), (swap, len(sites)), (charger, len(sites)))
        return np.concatenate([np.full(size, values, dtype=float) for values, size in parts])

    return Instance(
        name=recipe.name,
        ids=(
            "depot",
            *(f"c{customer + 1}" for customer in range(count)),
            *(f"s{site + 1}-{kind}" for kind in ("swap", "charger") for site in range(len(sites))),
        ),
        num_customers=count,
        vehicles=VEHICLES,
        days=_draw_days(recipe),
        demand=column(0, 0, 0, 0),
        service_time=column(0, SERVICE_MINUTES, 0, 0),
        station_cost=np.pad(prices, (1 + count, 0)),
        earliest=column(DEPOT_HOURS[0], opens, 0, 0),
        latest=column(DEPOT_HOURS[1], closes, math.inf, math.inf),
        swap_time=column(math.nan, math.nan, math.nan, PLUG_MINUTES),
        charge_time=column(0, 0, 0, charge_minutes),
        depot_swaps=False,
        coordinates=np.array([(0, 0), *customers, *sites, *sites]),
        road_factor=ROAD_FACTOR,
        distance_unit="km",
        currency="EUR",
    )


def _draw_days(recipe: Recipe) -> tuple[Day, ...]:
    """Days of equal weight. The first customer, who needs a station, orders on the first of them."""
    rng, count, days = stream(recipe, "days"), recipe.days or DAYS, []
    usual = [rng.lognormvariate(math.log(90), 0.6) for _ in range(recipe.customers)]
    habits = [rng.uniform(0.3, 1.7) for _ in usual]
    for day in range(count):
        share = WEEK[day % len(WEEK)] * rng.uniform(0.85, 1.15)
        ordering = _draw_customers(rng, habits, recipe.orders or math.ceil(share * recipe.customers))
        if day == 0:
            ordering[0] = 0
        orders = {
            f"c{customer + 1}": min(math.ceil(usual[customer] * rng.uniform(0.5, 1.5)), VEHICLES[0].capacity)
            for customer in ordering
        }
        weight, factor = round(PERIOD / count), rng.choice(RANGE_FACTORS)
        days.append(Day(f"day{day + 1}", weight=weight, range_factor=factor, demand=orders))
    return tuple(days)


def _draw_customers(rng: Random, habits: Sequence[float], count: int) -> list[int]:
    """Draw `count` customers without replacement, each in proportion to its habit of ordering.

    Each gets an exponential waiting time at that rate, and the earliest are taken. They are returned sorted.
    """
    waits = [rng.expovariate(habit) for habit in habits]
    return sorted(sorted(range(len(habits)), key=waits.__getitem__)[:count])
