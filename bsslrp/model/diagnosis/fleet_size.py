"""Proofs that there are too few vehicles for a day's loads, working minutes or time windows."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bsslrp.model.clock import clock_time
from bsslrp.model.diagnosis.obstacles import available_kinds, out_of_reach
from bsslrp.model.diagnosis.orders import Orders
from bsslrp.model.diagnosis.reach import Reach
from bsslrp.model.diagnosis.roads import SLACK, Mask, Roads
from bsslrp.model.diagnosis.wording import on_day
from bsslrp.model.geometry import in_blocks
from bsslrp.model.instance import Floats, Instance, Vehicle

_MAX_NEIGHBOUR_SITES = 3000  # finding every customer's nearest neighbour takes quadratic time
_MAX_GROUPS = 32  # of kinds, on one day


def fleet_faults(roads: Roads) -> list[str]:
    """The shortages, each with the key that would mend it."""
    how = "--max-vehicles" if len(roads.instance.vehicles) == 1 else "max_count, or --max-vehicles"
    return [f"{shortage} ({how})" for shortage in fleet_shortages(roads)]


def fleet_shortages(roads: Roads) -> Iterator[str]:
    """For each day, a group of kinds that is too small for the orders that no other kind can serve."""
    instance = roads.instance
    kinds = available_kinds(instance)
    if all(kind.max_count is None for kind in kinds):
        return
    is_limited = np.array([kind.max_count is not None for kind in kinds])
    gets_there = _gets_there(roads, kinds)
    approach = _least_approach(roads, kinds)
    for orders in roads.days:
        carries = np.array([orders.loads <= kind.capacity + SLACK for kind in kinds])
        can_serve = gets_there[:, orders.sites] & carries
        patterns = np.unique(can_serve[:, ~can_serve[~is_limited].any(axis=0)], axis=1).T
        for group in (is_limited, *patterns[:_MAX_GROUPS]):
            theirs = can_serve.any(axis=0) & ~can_serve[~group].any(axis=0)
            members = [kind for kind, is_member in zip(kinds, group, strict=True) if is_member]
            if theirs.any() and (cause := _shortage(instance, members, orders.only(theirs), approach)):
                names = " or ".join(str(kind.id) for kind in members)
                only = (
                    ""
                    if group.all()
                    else f"only {names} can serve {theirs.sum()} of the customers; of those, "
                )
                yield f"{on_day(orders.day)}{only}{cause}"
                break


def _gets_there(roads: Roads, kinds: Sequence[Vehicle]) -> Mask:
    """By kind and site: false where it is cheap to prove that the kind never gets to the customer."""
    instance = roads.instance
    result = np.ones((len(kinds), instance.num_sites), dtype=np.bool_)
    if len(kinds) > 1 and instance.is_metric:
        warmest = max(day.range_factor for day in instance.calendar)
        for number, kind in enumerate(kinds):
            reach = Reach(roads, kind, warmest, roads.easiest, instance.swaps)
            if len(doubtful := roads.required[~reach.serves_simply(roads.required)]):
                result[number, [site for site, _ in out_of_reach(reach, doubtful)]] = False
    return result


def _least_approach(roads: Roads, kinds: Sequence[Vehicle]) -> Floats:
    """By site, a lower bound on the minutes of the leg that leads to a customer."""
    instance, sites = roads.instance, roads.sites
    approach = np.zeros(len(sites))
    ends = [orders.times.latest.min() for orders in roads.days]
    is_timed = math.isfinite(min(*ends, *(_working_minutes(instance, kind) for kind in kinds)))
    if is_timed and instance.num_sites <= _MAX_NEIGHBOUR_SITES:
        fastest = max(kinds, key=lambda kind: kind.speed or math.inf)
        for block in in_blocks(roads.required, len(sites)):
            minutes = instance.minutes(sites, block, fastest)
            approach[block[:, 0]] = minutes.min(axis=1, where=block != sites, initial=np.inf)
    return np.where(np.isfinite(approach), approach, 0)


def _shortage(instance: Instance, kinds: Sequence[Vehicle], orders: Orders, approach: Floats) -> str | None:
    """Why these kinds, all of limited number, cannot serve these orders."""
    loads = {"demand": orders.demands, "pickup": orders.pickups}
    work = math.fsum(orders.times.service_time[orders.sites] + approach[orders.sites])
    # These are lower bounds by their cause, if every vehicle were the largest and had the longest day.
    bounds = {"the customers need": 1}
    for name, amounts in loads.items():
        bounds |= _needed_for_loads(kinds, name, amounts)
    bounds |= _needed_for_work(instance, kinds, work)
    busy, minute = _most_at_once(orders, approach)
    bounds[f"the time windows of {busy} customers clash at {clock_time(minute)}, which needs"] = busy
    cause, needed = max(bounds.items(), key=lambda bound: bound[1])
    if needed > (count := sum(kind.max_count or 0 for kind in kinds)):
        return f"{cause} at least {needed} vehicles, but the fleet has {count}"
    return _joint_shortage(instance, kinds, loads, work) if len(kinds) > 1 else None


def _joint_shortage(
    instance: Instance, kinds: Sequence[Vehicle], loads: Mapping[str, Floats], work: float
) -> str | None:
    """What unlike vehicles lack when their room and their minutes are added up."""
    counts = np.array([kind.max_count for kind in kinds])
    trips = counts * [_trips(kind) for kind in kinds]
    room = math.fsum(many * kind.capacity for many, kind in zip(trips, kinds, strict=True) if kind.capacity)
    for name, amounts in loads.items():
        if (total := math.fsum(amounts)) > room + SLACK * trips.sum():
            return f"the total {name} is {total:.10g}, but all the vehicles together carry {room:.10g}"
    time = math.fsum(counts * [_working_minutes(instance, kind) for kind in kinds])
    if work > time + 2 * SLACK * counts.sum():
        return f"the work takes {work:.8g} minutes or more, but all the vehicles together have {time:.10g}"
    return None


def _trips(kind: Vehicle) -> float:
    return kind.max_trips or math.inf


def _working_minutes(instance: Instance, kind: Vehicle) -> float:
    opens, closes = instance.hours(kind)
    return min(kind.max_duration, max(closes - opens, 0))


def _needed_for_loads(kinds: Sequence[Vehicle], name: str, amounts: Floats) -> dict[str, int]:
    """A trip leaves with all its demands and ends with all its pickups, so each must fit on their own."""
    capacity, trips = max(kind.capacity for kind in kinds), max(map(_trips, kinds))
    room, total = capacity + SLACK, math.fsum(amounts)
    each = f" on each of {trips} trips" if trips > 1 else ""
    loadings = {f"the total {name} {total:.10g} at a capacity of {capacity:.10g}{each} needs": total / room}
    for most in (1, 2, 3):
        large = np.count_nonzero(amounts * (most + 1) > room)
        cause = f"{large} {name}s are so large that the capacity {capacity:.10g} holds only {most}{each}"
        loadings[f"{cause}, which needs"] = large / most
    return {cause: math.ceil(number / trips) for cause, number in loadings.items()}


def _needed_for_work(instance: Instance, kinds: Sequence[Vehicle], work: float) -> dict[str, int]:
    minutes = max(_working_minutes(instance, kind) for kind in kinds)
    if any(kind.max_duration == minutes for kind in kinds):
        limit = f"at a max_duration of {minutes:.10g}"
    elif any(kind.earliest or math.isfinite(kind.latest) for kind in kinds):
        limit = f"in a shift of {minutes:.10g} minutes"
    else:
        limit = f"in the {minutes:.10g} minutes that the depot is open"
    return {f"{work:.8g} minutes or more of work {limit} need": math.ceil(work / (minutes + SLACK))}


def _most_at_once(orders: Orders, approach: Floats) -> tuple[int, float]:
    """The most customers that each hold a vehicle at one minute, and that minute.

    A vehicle must set off by `latest` less the drive, and is not free before `earliest` plus the service.
    """
    starts = (orders.times.latest - approach + 2 * SLACK)[orders.sites]
    ends = (orders.times.earliest + orders.times.service_time)[orders.sites]
    starts, ends = np.sort(starts[starts < ends]), np.sort(ends[starts < ends])
    if not len(starts):
        return 0, 0.0
    busy = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
    return int(busy.max()), max(round(float(starts[busy.argmax()]), 2), 0.0)
