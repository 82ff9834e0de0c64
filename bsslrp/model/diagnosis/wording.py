"""Why a customer cannot be served, and what would help, in words."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from bsslrp.model.clock import clock_time
from bsslrp.model.diagnosis.hills import Slope, slope_of
from bsslrp.model.diagnosis.least_range import least_ranges
from bsslrp.model.diagnosis.obstacles import Obstacle, Unservable, available_kinds
from bsslrp.model.diagnosis.roads import SLACK, Roads
from bsslrp.model.geometry import Sites
from bsslrp.model.instance import TOLERANCE, Day, Floats, Instance, Vehicle

_CAUSES = {
    "elevation": "The climb is the cause: on flat ground a van could serve it",
    "max_power": "The van's max_power is the cause: at the chargers' full power it could be served",
    "power": "Charging at so few kW (power) is the cause: if it took no time, a van could serve it",
}
_CAUSE_REMEDIES = {
    "elevation": "A lighter van (mass), or a station higher up, may manage the climb.",
    "max_power": "A van that takes more kW (max_power) would charge sooner.",
    "power": "A swap station would save the time of charging, and more kW (power, max_power) some of it.",
}


def on_day(day: Day) -> str:
    """The start of a sentence about one day, if the instance has days."""
    return "" if day.id is None else f"on day {day.id!r}, "


def reasons(instance: Instance, item: Unservable) -> list[str]:
    """A sentence for each broken limit of the only kind, or one that goes through the kinds."""
    texts = [_cause(instance, item, obstacle) for obstacle in item.obstacles]
    blame = f". {_CAUSES[item.cause]}" if item.cause else ""
    if len(instance.vehicles) == 1:
        return [on_day(item.day) + text + blame for text in texts]
    by_kind = {obstacle.vehicle.id: text for obstacle, text in zip(item.obstacles, texts, strict=True)}
    causes = (f"{kind.id}: {by_kind.get(kind.id, 'its max_count is 0')}" for kind in instance.vehicles)
    return [f"{on_day(item.day)}no kind of vehicle can serve it. {'; '.join(causes)}{blame}"]


def reason(instance: Instance, item: Unservable) -> str:
    """Why a customer is skipped."""
    rest = " (so it is left out on every day)" if len(instance.days) > 1 else ""
    return "; ".join(reasons(instance, item)) + rest


def _cause(instance: Instance, item: Unservable, obstacle: Obstacle) -> str:
    vehicle, needed = obstacle.vehicle, obstacle.needed
    if obstacle.limit == "capacity":
        load = "demand" if instance.site_values("demand", item.day)[item.site] == needed else "pickup"
        return f"its {load} {needed:.10g} exceeds the capacity {vehicle.capacity:.10g}"
    if math.isinf(needed):
        within = f" within the range {_range(item, obstacle)}" if math.isfinite(vehicle.range) else ""
        return f"no road leads there and back{within}"
    if obstacle.limit == "window":
        return (
            f"its time window closes at {clock_time(instance.site_values('latest', item.day)[item.site])}, "
            f"but the earliest possible arrival is {clock_time(needed)}{_late_start(instance, item, vehicle)}"
        )
    if obstacle.limit == "closing":
        closes, depot = instance.hours(vehicle)[1], instance.ids[vehicle.depot]
        end = "its shift ends" if closes == vehicle.latest else f"the depot {depot!r} closes"
        return (
            f"a van that serves it in its time window is back at {clock_time(needed)} at the earliest"
            f"{_late_start(instance, item, vehicle)}, but {end} at {clock_time(closes)}"
        )
    if obstacle.limit == "max_duration":
        return (
            f"a route to it takes at least {round(needed, 5):.8g} minutes with service and swaps, "
            f"but max_duration is {vehicle.max_duration:.10g}"
        )
    slope = slope_of(instance, vehicle, item.day.range_factor)
    hills = f" with its hills, of which 100 m uphill count as {100 * slope.up:.4g}" if slope.up else ""
    return (
        f"the way there from a full battery and on to the next is at least {needed:.8g}{hills}, "
        f"but the range is {_range(item, obstacle)}{_nearest_candidate(instance, slope, item.site, needed)}"
    )


def _late_start(instance: Instance, item: Unservable, vehicle: Vehicle) -> str:
    """What keeps the van at the depot after that has opened, if anything does."""
    opens, release = instance.hours(vehicle)[0], instance.site_values("release", item.day)[item.site]
    if release > opens:
        return f", as its goods are not ready until {clock_time(release)} (release)"
    return f", as the shift begins at {clock_time(opens)}" if opens > instance.earliest[vehicle.depot] else ""


def _range(item: Unservable, obstacle: Obstacle) -> str:
    vehicle, factor = obstacle.vehicle, item.day.range_factor
    cuts = [f"a reserve of {vehicle.reserve:.10g}"] if vehicle.reserve else []
    cuts += [] if factor == 1 else [f"a range_factor of {factor:.10g}"]
    left = f", which with {' and '.join(cuts)} allows {vehicle.usable_range * factor:.8g}" if cuts else ""
    return f"{vehicle.range:.10g}{left}"


def _nearest_candidate(instance: Instance, slope: Slope, customer: int, needed: float) -> str:
    stations = np.arange(instance.stations.start, instance.stations.stop)
    there = instance.distances(stations, customer)
    around = there + instance.distances(customer, stations)
    if not np.isfinite(around).any():
        return ""
    at = around.argmin()
    site, height = int(stations[at]), ""
    if slope.up and (rise := instance.elevation[customer] - instance.elevation[site]):
        height = f" and {abs(rise):.6g} m {'lower' if rise > 0 else 'higher'}"
    taken = slope.legs(instance, site, customer) + slope.legs(instance, customer, site)
    cut_off = " but itself out of reach" if taken < needed - SLACK else ""
    return f" (the nearest candidate, {instance.ids[site]}, is {there[at]:.6g} away{height}{cut_off})"


def remedies(roads: Roads, found: Sequence[Unservable]) -> Iterator[str]:
    """For each limit that stands in the way, the value that would lift it."""
    instance = roads.instance
    least: dict[str, dict[int, float]] = {}  # by limit and customer, over the kinds
    for item in found:
        for obstacle in item.obstacles:
            needs = least.setdefault(obstacle.limit, {})
            needs[item.site] = min(obstacle.needed, needs.get(item.site, math.inf))
    heaviest = max(orders.loads.max(initial=0) for orders in roads.days)
    if heaviest > max(kind.capacity for kind in available_kinds(instance)) + SLACK:
        yield f"Every order fits with --capacity {heaviest:.10g}; or split the large orders."
    elif "capacity" in least:
        yield "A smaller kind may be able to serve a large order that is split."
    if "range" in least:
        yield from _range_remedies(roads, np.array(list(least["range"])))
    if "window" in least or "closing" in least:
        yield _hours_remedy(instance)
    if "max_duration" in least and math.isfinite(needed := max(least["max_duration"].values())):
        yield f"Serving them needs at least --max-duration {np.ceil(needed - SLACK):.10g}, or a higher speed."
    causes = {item.cause for item in found}
    yield from (remedy for cause, remedy in _CAUSE_REMEDIES.items() if cause in causes)


def _hours_remedy(instance: Instance) -> str:
    rules = set(instance.rules)
    shifts = ", the shifts" if rules & {"vehicle.earliest", "vehicle.latest"} else ""
    goods = ", have the goods ready sooner" if rules & {"site.release", "order.release"} else ""
    return f"Widen those time windows{shifts} or the depot's hours{goods}, or give a higher speed."


def _range_remedies(roads: Roads, stranded: Sites) -> Iterator[str]:
    instance = roads.instance
    # The advice must then hold for all customers. Where roads are not metric, others may be reached only by
    # way of a stranded one. With several kinds, `--range` may also shorten the range of some.
    if not instance.is_metric or len(instance.vehicles) > 1 or len(instance.days) > 1:
        stranded = roads.required
    if math.isfinite(reach := _least_range(roads, stranded)) and reach > 0:
        step = 10.0 ** (math.floor(math.log10(reach)) - 4)
        reach = math.ceil((reach - TOLERANCE / 2) / step) * step  # rounded up to five digits
        how = "" if instance.is_metric else " on a trip of its own"
        flags = _range_flags(instance, reach)
        yield f"The least range that reaches every customer{how} is {reach:.10g} {flags}."
    if not instance.stations:
        yield "There are no candidate stations: list some, or add --stations-at-customers and --station-cost."


def _range_flags(instance: Instance, reach: float) -> str:
    """A longer range from the same battery leaves a climb its share of that battery, so both must grow."""
    if not any(slope_of(instance, kind, 1).up for kind in instance.vehicles):
        return "(--range)"
    if len(instance.vehicles) > 1:
        return "(--range), if each kind's battery changes in step with its range"
    battery = reach * (instance.vehicle.consumption or 0)
    return f"at the same consumption (--range {reach:.10g} --battery {battery:.10g})"


def _least_range(roads: Roads, customers: Sites) -> float:
    """The least range, the same for all kinds, with which some kind that carries each order gets to it."""
    instance = roads.instance
    kinds = available_kinds(instance)

    @cache
    def distances(depot: int, slope: Slope) -> Floats:
        by_site = np.zeros(instance.num_sites)
        by_site[customers] = least_ranges(instance, depot, slope, customers)
        return by_site

    largest, least = max(kind.capacity for kind in kinds), 0.0
    for orders in roads.days:
        sites, loads = orders.sites, np.minimum(orders.loads, largest)
        needs = []
        for kind in kinds:
            taken = distances(kind.depot, slope_of(instance, kind, orders.day.range_factor))[sites]
            needs.append(np.where(loads <= kind.capacity + SLACK, taken / (1 - kind.reserve), np.inf))
        least = max(least, np.min(needs, axis=0).max(initial=0) / orders.day.range_factor)
    return least
