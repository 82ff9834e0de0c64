"""Where the sets of assets come from that may race a choice."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from bsslrp.search.params import NEAR_RIVALS, SAMPLE_DAYS
from bsslrp.siting.assets import Assets, Catalogue, stations_of, vehicles_of
from bsslrp.siting.days import DayPlan, assets_of, routes_in
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rounds import Round, Step


def other_fleets(catalogue: Catalogue, choice: Assets) -> list[Assets]:
    """Sell a vehicle, buy one, or exchange one or two for one or two of another kind."""
    counts, kinds = catalogue.counts(choice), catalogue.owned_kinds
    steps = [{kind: step} for kind in kinds for step in (-1, 1)]
    for one, other in permutations(kinds, 2):
        steps += [{one: -1, other: 1}, {one: -2, other: 1}, {one: -1, other: 2}]
    fleets = (catalogue.fleet({kind: counts[kind] + step.get(kind, 0) for kind in kinds}) for step in steps)
    return [stations_of(choice) | fleet for fleet in fleets if fleet <= catalogue.all]


def other_stations(ledger: Ledger, choice: Assets) -> list[Assets]:
    """Drop a station, add one, or exchange one for any of the nearest candidates.

    The same site with another technology is at no distance, and so always among those.
    """
    days = ledger.days
    built, others = (
        sorted(stations_of(choice)),
        np.array(sorted(days.assets.stations - choice), dtype=np.int64),
    )
    sets = [_within_limits(ledger, choice), *(choice - {site} for site in built)]
    for site in built:
        nearest = others[np.argsort(days.instance.distances(site, others), kind="stable")[:NEAR_RIVALS]]
        sets += [choice - {site} | {other} for other in nearest.tolist()]
    return sets + [choice | {other} for other in others.tolist()]


def _within_limits(ledger: Ledger, choice: Assets) -> Assets:
    """The most used of the stations, as far as the budget and their number allow."""
    built, kept = stations_of(choice), vehicles_of(choice)
    uses = Counter(site for plan in ledger.plans(choice) for site in plan.tour.tolist() if site in built)
    for site, _ in uses.most_common():
        if not any(ledger.days.assets.excess(kept | {site})):
            kept |= {site}
    return kept


def trades(catalogue: Catalogue, choice: Assets, sets: Sequence[Assets]) -> list[Assets]:
    """Dearer stations for a cheaper fleet, and the reverse, from `sets` that have the choice's fleet."""
    price, own = catalogue.price, catalogue.price(choice)
    return [
        stations_of(one) | vehicles_of(fleet)
        for fleet in other_fleets(catalogue, choice)
        for one in sets
        if (price(one) - own) * (price(fleet) - own) < 0
    ]


def proposed_sets(
    shop: Workshop,
    ledger: Ledger,
    rng: np.random.Generator,
    choice: Assets,
    offers: Sequence[Assets],
    effort: float,
    share: float,
) -> Step[list[Assets]]:
    """For each offer of assets, anneal a few days together with their stations. The best set is first.

    This finds what no single step does, such as two chargers in place of a swap station.
    """
    days, sample = shop.days, sorted(ledger.by_hardness(rng)[:SAMPLE_DAYS])
    plans = [plan for day in sample if (plan := ledger.best(day, choice))]
    scale = math.fsum(days.weights) / (math.fsum(days.weights[day] for day in sample) or 1.0) or 1.0
    job = Job(
        days=sample,
        built=vehicles_of(choice),
        iterations=math.ceil(effort * days.orders(sample)),
        effort=effort,
        hot=shop.schedule.hot,
        scale=scale,
        start=[routes_in(plan) for plan in plans],
        is_strict=not plans,
        is_needed=not plans,
    )
    results = yield Round([replace(job, for_sale=offer - job.built) for offer in offers], share)
    costs = {
        job.built | _bought(days.assets, result.plans): sum(plan.cost for plan in result.plans)
        for result in results
        if result.plans
    }
    return sorted(
        costs, key=lambda one: (days.assets.excess(one), days.assets.price(one) + scale * costs[one])
    )


def _bought(catalogue: Catalogue, plans: Sequence[DayPlan]) -> Assets:
    """Each day has chosen its own mix of kinds, so the dearest day's fleet may well do for all."""
    fleet = max((vehicles_of(plan.assets) for plan in plans), key=catalogue.price)
    return stations_of(assets_of(plans)) | fleet
