"""Where the sets of assets come from that may race a choice."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from bsslrp.search.params import FEW_CANDIDATES, SAMPLE_DAYS
from bsslrp.siting.assets import Assets, Catalogue, stations_of, vehicles_of
from bsslrp.siting.days import DayPlan, assets_of, routes_in
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rounds import Round, Step


class Offer(NamedTuple):
    """What a proposal may use."""

    built: Assets
    for_sale: Assets


def neighbouring_sets(ledger: Ledger, choice: Assets) -> list[Assets]:
    """Other stations for the same fleet, and other fleets for the same stations."""
    fleets = _other_fleets(ledger.days.assets, choice)
    return _other_stations(ledger, choice) + [stations_of(choice) | fleet for fleet in fleets]


def _other_fleets(catalogue: Catalogue, choice: Assets) -> list[Assets]:
    """Sell a vehicle, buy one, or exchange one or two for one or two of another kind."""
    counts, kinds = catalogue.counts(choice), catalogue.owned_kinds
    steps = [{kind: step} for kind in kinds for step in (-1, 1)]
    for one, other in permutations(kinds, 2):
        steps += [{one: -1, other: 1}, {one: -2, other: 1}, {one: -1, other: 2}]
    fleets = (catalogue.fleet({kind: counts[kind] + step.get(kind, 0) for kind in kinds}) for step in steps)
    return [
        fleet for fleet in dict.fromkeys(fleets) if fleet <= catalogue.all and fleet != vehicles_of(choice)
    ]


def _other_stations(ledger: Ledger, choice: Assets) -> list[Assets]:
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
        nearest = others[
            np.argsort(days.instance.distances(site, others), kind="stable")[: FEW_CANDIDATES - 1]
        ]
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


def other_offers(catalogue: Catalogue, choice: Assets) -> list[Offer]:
    """All candidates, all but one that is built, and all for each neighbouring fleet."""
    stations, fleet = catalogue.stations, vehicles_of(choice)
    offers = [
        Offer(fleet, stations),
        *(Offer(fleet, stations - {site}) for site in sorted(stations_of(choice))),
    ]
    return offers + [Offer(other, stations) for other in _other_fleets(catalogue, choice) if stations]


def proposed_sets(
    shop: Workshop,
    ledger: Ledger,
    rng: np.random.Generator,
    choice: Assets,
    offers: Sequence[Offer],
    effort: float,
    share: float,
) -> Step[list[Assets]]:
    """For each offer, anneal a few days together with their stations. The best set is first.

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
    results = yield Round([replace(job, built=built, for_sale=for_sale) for built, for_sale in offers], share)
    costs = {
        offer.built | _bought(days.assets, result.plans): sum(plan.cost for plan in result.plans)
        for offer, result in zip(offers, results, strict=True)
        if result.plans
    }
    return sorted(
        costs, key=lambda one: (days.assets.excess(one), days.assets.price(one) + scale * costs[one])
    )


def _bought(catalogue: Catalogue, plans: Sequence[DayPlan]) -> Assets:
    """Each day has chosen its own mix of kinds, so the dearest day's fleet may well do for all."""
    fleet = max((vehicles_of(plan.assets) for plan in plans), key=catalogue.price)
    return stations_of(assets_of(plans)) | fleet
