"""What a reader must know beside the sizes, for the terminal and for the page."""

import math
from collections.abc import Iterator

from bsslrp.model.instance import Instance
from bsslrp.report.words import Units, count, kwh, some
from bsslrp.sizing.sizes import Sizing

_PROOFS = (
    "These sizes suffice, but are not proven least",
    "The bays are proven least. The packs and peaks suffice, but are not proven least",
    "The bays and packs are proven least. The peaks suffice, but are not proven least",
)
_MISSING = {
    "speed": "Bays, packs and peak kW need a speed or a duration matrix",
    "battery": "kWh and peak kW need the vehicle's battery",
    "recharge_time": "Packs and peak kW need the site's recharge_time, above 0",
}


def size_remarks(instance: Instance, sizing: Sizing, units: Units) -> list[str]:
    return [*_departures(instance, sizing), *_missing(sizing), *_overnight(sizing), *_money(sizing, units)]


def _departures(instance: Instance, sizing: Sizing) -> Iterator[str]:
    if not (sizing.sites and instance.has_times):
        return
    if sizing.moved:
        yield (
            f"So that nobody waits for a bay, the departure of {count(sizing.moved, 'route')} is moved, "
            "within every rule and at no extra cost."
        )
        if any(math.isinf(instance.hours(kind)[1]) for kind in instance.vehicles):
            yield "With no closing time, a van may be out until its next day begins; --depot-hours sets one."
    if sizing.proven:
        yield "It is proven that no departures on these routes need fewer bays, then packs, then peak kW."
    else:
        yield f"{_PROOFS[sizing.proofs]}; bsslrp size with a longer --time-limit may lower them."


def _missing(sizing: Sizing) -> Iterator[str]:
    for key, sentence in _MISSING.items():
        if sites := [site.id for site in sizing.sites if key in site.missing]:
            yield f"{sentence}, so they are empty at {some(sites, 5)}."


def _overnight(sizing: Sizing) -> Iterator[str]:
    for depot, mean, most, day in sizing.overnight:
        if mean is not None and most is not None:
            worst = f" on average, and {kwh(most)} after {day}" if most > mean else ""
            yield f"Overnight the vans take a further {kwh(mean)} at {depot}{worst}."
    if any(night.kwh_per_day is None for night in sizing.overnight):
        yield "The kWh that the vans take overnight need the vehicle's battery."


def _money(sizing: Sizing, units: Units) -> Iterator[str]:
    prices, price = sizing.prices, units.price
    if prices.bay or prices.pack:
        yield (
            f"At {price(prices.bay)} a bay and {price(prices.pack)} a pack, new stations and depots add "
            f"{units.money(sizing.equipment_cost)} to the investment. The search did not weigh these prices."
        )
        is_empty = (
            (prices.bay and one.bays is None) or (prices.pack and one.packs is None) for one in sizing.sites
        )
        if any(is_empty):
            yield "A figure that is empty adds nothing to that."
