"""What a plan takes for granted about batteries, stations and hills."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.report.topics import topics_of
from bsslrp.report.words import Units, count, number, some, span


def vehicle_energy(instance: Instance, kind: Vehicle, units: Units) -> Iterator[str]:
    if kind.consumption:
        use = f"{number(100 * kind.consumption)} kWh per {units.length(100)}"
        power = f", and takes at most {number(kind.max_power)} kW" if math.isfinite(kind.max_power) else ""
        yield f"Its battery holds {number(kind.battery)} kWh, which is {use}{power}."
    if instance.has_heights and kind.climb:
        yield (
            f"With a mass of {number(kind.mass)} kg, a climb of 100 m takes {units.length(100 * kind.climb)} "
            f"of range. Downhill its recovery is {number(100 * kind.recovery)}%."
        )


def refilling(instance: Instance, units: Units) -> Iterator[str]:
    if all(math.isinf(kind.range) for kind in instance.vehicles):
        return
    at_depots = int(instance.swaps[instance.depots].sum())
    where = "the depot" if instance.num_depots == 1 else count(at_depots, "depot")
    price = "" if (instance.stop_cost * instance.swaps)[instance.depots].any() else " for free"
    yield "Vans leave full" + (f", and may refill at {where}{price}." if at_depots else ".")
    if topics_of(instance).trips:
        yield "They do so while they reload there." if at_depots else "A reload adds no range."
    if (times := _fixed_minutes(instance, ~instance.is_charger)) and instance.has_times:
        yield f"A swap takes {span(times)} min."
    yield from _charging(instance, units)
    if recharges := {time for time in instance.recharge_time.tolist() if not math.isnan(time)}:
        yield f"A pack's recharge time of {span(recharges)} min limits no plan: a full one is always ready."
    yield "No van ever queues, so each site needs its bays."


def _fixed_minutes(instance: Instance, sites: NDArray[np.bool_]) -> set[float]:
    own = instance.swap_time[instance.swaps & sites]
    usual = {kind.swap_time for kind in instance.vehicles} if np.isnan(own).any() else set()
    return {*own[~np.isnan(own)].tolist(), *usual}


def _charging(instance: Instance, units: Units) -> Iterator[str]:
    chargers = instance.swaps & instance.is_charger
    rates = {rate for kind in instance.vehicles for rate in instance.charge_times(kind)[chargers].tolist()}
    if rates := rates - {0}:
        amount = "always fills the battery" if instance.charging == "full" else "may give a part charge"
        yield f"A charger {amount}, at {span(rates)} min per {units.distance or 'distance unit'}."
    if any(times := _fixed_minutes(instance, instance.is_charger)):
        yield f"Each stop at a charger takes a further {span(times)} min."
    if powers := {*instance.power[chargers & (instance.power > 0)].tolist()}:
        yield f"A power of {span(powers)} kW holds until the battery is full."


def hills(instance: Instance) -> Iterator[str]:
    limited = [kind for kind in instance.vehicles if math.isfinite(kind.range)]
    if not instance.has_heights:
        if any(kind.mass for kind in limited):
            yield "No site has an elevation, so the land counts as flat and the mass has no effect."
        return
    yield f"The sites' elevation is {span({*instance.elevation.round().tolist()})} m."
    if any(kind.climb for kind in limited):
        yield (
            "A leg climbs only from the height of one stop to that of the next, so a pass between two stops "
            "is left out. So is the load on board: a van always has its loaded mass. "
            "A descent at best makes its leg free, and stores nothing for the next."
        )
    if weightless := [kind.id or "the vehicle" for kind in limited if not kind.mass]:
        yield f"No mass is given for {some(weightless, 8)}, so there hills take no range."
