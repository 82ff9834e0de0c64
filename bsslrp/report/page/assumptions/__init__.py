"""What a plan takes for granted, in plain sentences."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.model.parts import SITE_KEYS
from bsslrp.model.rules import HILL_RULES, POWER_RULES, keys_in_use
from bsslrp.report.page.assumptions.energy import hills, refilling, vehicle_energy
from bsslrp.report.page.assumptions.money import payments, vehicle_prices
from bsslrp.report.topics import RULES_WITH_A_TOPIC, topics_of
from bsslrp.report.words import Units, count, duration, hours, number, some, span, units_of, which_days

MOST_KINDS = 4
_WORDED = RULES_WITH_A_TOPIC | {
    *("vehicle.reload_time", "order.service_time", "site.recharge_time", *HILL_RULES, *POWER_RULES)
}
_ROUNDING = {
    "euclidean-rounded": " Each is rounded to a whole number.",
    "euclidean-truncated": " Each is cut to one decimal.",
    "euclidean-ceiling": " Each is rounded up to a whole number.",
}


def assumptions(instance: Instance, total: float = 0.0) -> list[tuple[str, str]]:
    """Each assumption as a short lead and the sentences that follow it. The total sets their precision."""
    units = units_of(instance, total)
    found = [_distances(instance), _period(instance)]
    found += [_vehicle(instance, kind, units) for kind in instance.vehicles[:MOST_KINDS]]
    if others := [kind.id for kind in instance.vehicles[MOST_KINDS:]]:
        found.append(("More kinds:", f"{some(others, 8)}. The fleet's table has their limits."))
    found += [("Batteries.", " ".join(refilling(instance, units))), ("Hills.", " ".join(hills(instance)))]
    found += [("Money.", " ".join(payments(instance, units))), ("Hours.", " ".join(_hours(instance)))]
    found.append(("Orders.", " ".join(_orders(instance, units))))
    found += [("Limits.", " ".join(_limits(instance, units))), ("Units.", " ".join(_units(units)))]
    found.append(("Further rules.", " ".join(_further_rules(instance))))
    return [(lead, text) for lead, text in found if text]


def _distances(instance: Instance) -> tuple[str, str]:
    if instance.distance == "matrix":
        times = (
            ", and so do driving times, which are the same at every hour"
            if instance.duration_matrix is not None
            else ""
        )
        return "Distances are not straight lines.", f"They come from a table of roads{times}."
    rounding = _ROUNDING.get(instance.distance, "")
    if instance.road_factor != 1:
        lead = f"Distances are straight lines times {instance.road_factor:g}."
        return lead, f"That is an estimate: a real road may be longer.{rounding}"
    return "Distances are straight lines.", f"Real roads are longer, so a van may need more range.{rounding}"


def _period(instance: Instance) -> tuple[str, str]:
    if not instance.days and topics_of(instance).purchases:
        return "The period is one day.", (
            "The whole price of vehicles and stations is set against one day's driving. "
            "Plan again with --horizon and the days that they last."
        )
    if not instance.days and not instance.station_cost.any():
        return "The period is one day.", "Every customer is visited once."
    if not instance.days:
        return "The period is one day.", (
            "A station's whole cost is set against one day's driving. "
            "If it is the price of building, plan again with --horizon and the days that a station lasts."
        )
    days = instance.days
    text = "Every day is the same." if len(days) == 1 else f"It is made of {len(days)} kinds of day."
    factors = {f"{100 * day.range_factor:.0f}%": day.range_factor for day in days if day.range_factor != 1}
    cold = [
        f"{share} on {which_days([day.id for day in days if day.range_factor == factor], len(days))}"
        for share, factor in factors.items()
    ]
    text += f" The range is {some(cold, 4)}." if cold else ""
    return (
        f"The period is {count(sum(day.weight for day in days), 'day')}.",
        f"{text} Stations are paid once.",
    )


def _vehicle(instance: Instance, kind: Vehicle, units: Units) -> tuple[str, str]:
    load = "any load" if math.isinf(kind.capacity) else f"a load of {number(kind.capacity)}"
    reach = (
        "has no limit on its range"
        if math.isinf(kind.range)
        else f"goes {units.length(kind.range)} on a battery"
    )
    text = f"carries {load} and {reach}"
    if kind.reserve and math.isfinite(kind.range):
        text += f", of which {number(100 * kind.reserve)}% stays in reserve"
    elif math.isfinite(kind.range):
        text += ", with no reserve"
    sentences = [f"{text}.", *vehicle_energy(instance, kind, units), *vehicle_prices(kind, units)]
    return f"Each {kind.id or 'vehicle'}", " ".join(sentences) + _trips(kind)


def _trips(kind: Vehicle) -> str:
    if kind.max_trips == 1:
        return ""
    trips = "any number of" if kind.max_trips is None else f"up to {kind.max_trips}"
    reload = f", and a reload takes {duration(kind.reload_time)}" if kind.reload_time else ""
    return f" It makes {trips} trips a day, each with that load{reload}."


def _hours(instance: Instance) -> Iterator[str]:
    speeds = {kind.speed for kind in instance.vehicles if kind.speed is not None}
    if speeds and instance.duration_matrix is None:
        yield f"Vans drive {span(speeds)} {instance.unit or 'distance units'} an hour."
    limits = {kind.max_duration for kind in instance.vehicles}
    if math.isfinite(max(limits)) and len(limits) == 1:
        yield f"A route takes at most {duration(max(limits))}."
    elif math.isfinite(min(limits)):
        limited = [
            f"{duration(k.max_duration)} for {k.id}" for k in instance.vehicles if k.max_duration < math.inf
        ]
        yield f"A route takes at most {some(limited, MOST_KINDS)}."
    shifts = {kind.id: text for kind in instance.vehicles if (text := hours(kind.earliest, kind.latest))}
    for name, shift in list(shifts.items())[:MOST_KINDS]:
        yield f"Each {name or 'vehicle'} works {shift}."
    yield from _opening_hours(instance)
    if any(day.service_time for day in instance.days):
        yield "Some orders have a service time of their own."


def _opening_hours(instance: Instance) -> Iterator[str]:
    if not topics_of(instance).windows:
        yield "Customers are always open."
        return
    has_hours = _on_any_day(instance, "earliest") | _on_any_day(instance, "latest")
    by_day = ", and differ from day to day" * any(day.earliest or day.latest for day in instance.days)
    yield f"Opening hours hold for {count(int(has_hours[instance.customers].sum()), 'customer')}{by_day}."
    for depot in np.flatnonzero(has_hours[instance.depots])[:MOST_KINDS].tolist():
        name = instance.ids[depot] if instance.num_depots > 1 else "The depot"
        yield f"{name} is open {hours(instance.earliest.item(depot), instance.latest.item(depot))}."


def _orders(instance: Instance, units: Units) -> Iterator[str]:
    if senders := int(_on_any_day(instance, "pickup").sum()):
        yield f"Vans collect from {count(senders, 'customer')}, and keep that on board until the trip ends."
    if late := int(_on_any_day(instance, "release").sum()):
        yield f"For {count(late, 'customer')}, a trip cannot leave until the goods are ready."
    if len(prices := instance.carrier_cost[np.isfinite(instance.carrier_cost)]):
        price = f"{span(set(prices.tolist()))} {units.currency}".rstrip()
        yield f"A carrier may take the orders of {count(len(prices), 'customer')}, at {price} each."


def _on_any_day(instance: Instance, name: str) -> NDArray[np.bool_]:
    """By site, whether it ever has a value for this key."""
    values = np.array([instance.site_values(name, day) for day in instance.calendar])
    return np.asarray(~SITE_KEYS[name].is_default(values).all(axis=0))


def _limits(instance: Instance, units: Units) -> Iterator[str]:
    if math.isfinite(instance.budget):
        yield f"The budget for stations is {units.price(instance.budget)}."
        if topics_of(instance).money:
            yield "It covers only building them."
    if instance.max_stations is not None:
        yield f"At most {count(instance.max_stations, 'station')} may be built."
    if len(instance.vehicles) == 1 and instance.vehicle.max_count is not None:
        yield f"At most {count(instance.vehicle.max_count, 'vehicle')} may be out on a day."


def _further_rules(instance: Instance) -> Iterator[str]:
    """For a key after version 2 that has no sentence of its own here, its declaration speaks."""
    for record in ("vehicle", "site", "day", "order"):
        for key in keys_in_use(instance, record):
            if key.version > 2 and f"{record}.{key.name}" not in _WORDED:
                yield f"Some {record}s have a {key.name}: {key.meaning}"


def _units(units: Units) -> Iterator[str]:
    unnamed = [
        what for what, label in (("costs", units.currency), ("distances", units.distance)) if not label
    ]
    if unnamed:
        yield f"{', '.join(unnamed).capitalize()} and loads are in the input's own units."
