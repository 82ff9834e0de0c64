"""A plan of any number of days, with a van for each of forty orders a day."""

import math
from dataclasses import replace

from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import IndexedRoute, checked_plan


def many_days(days):
    instance = generate(Recipe(customers=60, seed=1, days=days, orders=40, windows=120))
    instance = replace(instance, vehicle=replace(instance.vehicle, range=math.inf))
    trips = [IndexedRoute([int(site)], day=day) for day in range(days) for site in instance.orders(day)[0]]
    return instance, checked_plan(instance, trips)
