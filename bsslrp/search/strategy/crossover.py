"""A child takes one region's routes and stations from one parent, and the rest from another."""

import numpy as np

from bsslrp.model.instance import Instance
from bsslrp.search.strategy.elite import Elite


def regional_child(
    instance: Instance, base: Elite, donor: Elite, rng: np.random.Generator
) -> list[list[int]]:
    """Routes for `Engine.begin`, which drops a customer's second visit and inserts those that are missing."""
    donated, others = donor.routes, base.routes
    last = instance.num_customers
    customers = [[site for site in route if 0 < site <= last] for route in donated]
    apart = instance.distances(int(rng.integers(1, last + 1)), np.arange(last + 1))
    order = np.argsort([apart[route].mean() for route in customers])
    chosen = order[: max(1, round(len(order) * rng.uniform(0.15, 0.6)))]
    is_taken = np.zeros(instance.num_sites, dtype=bool)
    for index in chosen:
        is_taken[customers[index]] = True
    # As many of the base's routes give way as came in: those that have lost most of their customers.
    lost = [is_taken[route].sum() / sum(0 < site <= last for site in route) for route in others]
    kept = np.argsort(lost, kind="stable")[: max(0, len(others) - len(chosen))]
    return [donated[index] for index in chosen] + [others[index] for index in kept]
