"""What a plan takes for granted about the prices of vehicles and stations."""

from collections.abc import Iterator

from bsslrp.model.instance import Floats, Instance, Vehicle
from bsslrp.report.topics import topics_of
from bsslrp.report.words import Units, count, number, span


def vehicle_prices(kind: Vehicle, units: Units) -> Iterator[str]:
    price = f"{number(kind.cost_per_distance)} {units.currency}".rstrip()
    daily = f" and {units.price(kind.fixed_cost)} a day" if kind.fixed_cost else ""
    yield f"It costs {price} per {units.distance or 'distance unit'}{daily}."
    if kind.cost_per_hour:
        yield f"Wages are {units.price(kind.cost_per_hour)} an hour."
    if kind.purchase_cost:
        yield f"Its purchase costs {units.price(kind.purchase_cost)}."


def payments(instance: Instance, units: Units) -> Iterator[str]:
    has = topics_of(instance)
    if has.purchases:
        yield "A vehicle is bought once, for as many as are out on that kind's busiest day, and never resold."
    if has.wages:
        yield "Wages run from leaving to coming back, waiting and refills included."
    if has.kwh:
        yield "A kWh has no price of its own, so the cost of distance must include the energy."
    if has.fees:
        places, fees = _priced(instance.stop_cost, "site", units)
        yield f"Each refill at {places} costs a fee of {fees}, however much it puts in."
    if has.upkeep:
        places, upkeep = _priced(instance.daily_cost, "station", units)
        yield f"The upkeep of {places} is {upkeep} on every day of the period, if any route uses the station."


def _priced(prices: Floats, thing: str, units: Units) -> tuple[str, str]:
    """How many sites have a price, and what the prices are."""
    given = prices[prices > 0].tolist()
    return count(len(given), thing), f"{span(set(given))} {units.currency}".rstrip()
