"""Where the sets of stations come from that may race a choice."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsslrp.search.params import FEW_CANDIDATES, SAMPLE_DAYS
from bsslrp.siting.days import Stations, routes_in
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rounds import Round, Step


def neighbouring_sets(ledger: Ledger, choice: Stations) -> list[Stations]:
    """Drop a station, add one, or exchange one for any of the nearest candidates.

    The same site with another technology is at no distance, and so always among those.
    """
    days = ledger.days
    built, others = sorted(choice), np.array(sorted(days.candidates - choice), dtype=np.int64)
    sets = [_within_limits(ledger, choice), *(choice - {site} for site in built)]
    for site in built:
        nearest = others[
            np.argsort(days.instance.distances(site, others), kind="stable")[: FEW_CANDIDATES - 1]
        ]
        sets += [choice - {site} | {other} for other in nearest.tolist()]
    return sets + [choice | {other} for other in others.tolist()]


def _within_limits(ledger: Ledger, choice: Stations) -> Stations:
    """The most used of the stations, as far as the budget and their number allow."""
    uses = Counter(site for plan in ledger.plans(choice) for site in plan.tour.tolist() if site in choice)
    kept: Stations = frozenset()
    for site, _ in uses.most_common():
        if not any(ledger.days.excess(kept | {site})):
            kept |= {site}
    return kept


def proposed_sets(
    shop: Workshop,
    ledger: Ledger,
    rng: np.random.Generator,
    choice: Stations,
    offers: Sequence[Stations],
    effort: float,
    share: float,
) -> Step[list[Stations]]:
    """For each offer of candidates, anneal a few days together with their stations. The best set is first.

    This finds what no single step does, such as two chargers in place of a swap station.
    """
    days, sample = shop.days, sorted(ledger.by_hardness(rng)[:SAMPLE_DAYS])
    plans = [plan for day in sample if (plan := ledger.best(day, choice))]
    scale = math.fsum(days.weights) / (math.fsum(days.weights[day] for day in sample) or 1.0) or 1.0
    job = Job(
        days=sample,
        built=frozenset(),
        iterations=math.ceil(effort * days.orders(sample)),
        effort=effort,
        hot=shop.schedule.hot,
        scale=scale,
        start=[routes_in(plan) for plan in plans],
        is_strict=not plans,
        is_needed=not plans,
    )
    results = yield Round([replace(job, for_sale=offer) for offer in offers], share)
    costs = {
        frozenset().union(*(plan.stations for plan in result.plans)): sum(plan.cost for plan in result.plans)
        for result in results
        if result.plans
    }
    return sorted(costs, key=lambda one: (days.excess(one), days.price(one) + scale * costs[one]))
