"""A child takes one region's routes and stations from one parent, and the rest from another."""

from collections.abc import Sequence

import numpy as np

from bsslrp.search.core.layout import Itinerary, Layout
from bsslrp.search.params import DONOR_SHARE


def regional_child(
    layout: Layout, base: Sequence[Itinerary], donor: Sequence[Itinerary], rng: np.random.Generator
) -> list[Itinerary]:
    """Routes for `Engine.begin`, which drops a customer's second visit and inserts those that are missing."""
    last = len(layout.orders)
    customers = [[site for site in route.stops if 0 < site <= last] for route in donor]
    apart = layout.distances(int(rng.integers(1, last + 1)), np.arange(last + 1))
    order = np.argsort([apart[route].mean() for route in customers], kind="stable")
    chosen = order[: max(1, round(len(order) * rng.uniform(*DONOR_SHARE)))]
    is_taken = np.zeros(layout.num_sites, dtype=bool)
    for index in chosen:
        is_taken[customers[index]] = True
    # As many of the base's routes give way as came in: those that have lost most of their customers.
    lost = [is_taken[list(stops)].sum() / sum(0 < site <= last for site in stops) for stops, _ in base]
    kept = np.argsort(lost, kind="stable")[: max(0, len(base) - len(chosen))]
    return [donor[index] for index in chosen] + [base[index] for index in kept]
