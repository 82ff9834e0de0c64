"""Proofs that there are too few vehicles for a day's loads, working minutes or time windows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bsslrp.model.clock import clock_time
from bsslrp.model.diagnosis.obstacles import available_kinds, out_of_reach
from bsslrp.model.diagnosis.reach import Reach
from bsslrp.model.diagnosis.roads import SLACK, Mask, Roads
from bsslrp.model.diagnosis.wording import on_day
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import Floats, Instance, Vehicle

_MAX_NEIGHBOUR_SITES = 3000  # finding every customer's nearest neighbour takes quadratic time
_MAX_GROUPS = 32  # of kinds, on one day


@dataclass(frozen=True)
class _Orders:
    """Orders of one day, with the least minutes that the drive to each takes."""

    sites: Sites
    demands: Floats
    approach: Floats


def fleet_faults(roads: Roads) -> Iterator[str]:
    """For each day, a group of kinds that is too small for the orders that no other kind can serve."""
    instance = roads.instance
    kinds = available_kinds(instance)
    if all(kind.max_count is None for kind in kinds):
        return
    is_limited = np.array([kind.max_count is not None for kind in kinds])
    gets_there = _gets_there(roads, kinds)
    approach = _least_approach(roads, kinds)
    for day in instance.calendar:
        sites, demands = instance.orders(day)
        can_serve = gets_there[:, sites] & np.array([demands <= kind.capacity + SLACK for kind in kinds])
        patterns = np.unique(can_serve[:, ~can_serve[~is_limited].any(axis=0)], axis=1).T
        for group in (is_limited, *patterns[:_MAX_GROUPS]):
            theirs = can_serve.any(axis=0) & ~can_serve[~group].any(axis=0)
            members = [kind for kind, is_member in zip(kinds, group, strict=True) if is_member]
            orders = _Orders(sites[theirs], demands[theirs], approach[sites[theirs]])
            if theirs.any() and (cause := _shortage(instance, members, orders)):
                names = " or ".join(str(kind.id) for kind in members)
                only = (
                    ""
                    if group.all()
                    else f"only {names} can serve {theirs.sum()} of the customers; of those, "
                )
                how = "--max-vehicles" if len(instance.vehicles) == 1 else "max_count, or --max-vehicles"
                yield f"{on_day(day)}{only}{cause} ({how})"
                break


def _gets_there(roads: Roads, kinds: Sequence[Vehicle]) -> Mask:
    """By kind and site: false where it is cheap to prove that the kind never gets to the customer."""
    instance = roads.instance
    result = np.ones((len(kinds), instance.num_sites), dtype=np.bool_)
    if len(kinds) > 1 and instance.is_metric:
        warmest = max(day.range_factor for day in instance.calendar)
        for number, kind in enumerate(kinds):
            reach = Reach(roads, kind, warmest, instance.swaps)
            if len(doubtful := instance.visited[~reach.serves_simply(instance.visited)]):
                result[number, [site for site, _ in out_of_reach(reach, doubtful)]] = False
    return result


def _least_approach(roads: Roads, kinds: Sequence[Vehicle]) -> Floats:
    """By site, a lower bound on the minutes of the leg that leads to a customer."""
    instance, sites = roads.instance, roads.sites
    approach = np.zeros(len(sites))
    is_timed = math.isfinite(min(instance.latest.min(), *(kind.max_duration for kind in kinds)))
    if is_timed and instance.num_sites <= _MAX_NEIGHBOUR_SITES:
        fastest = max(kinds, key=lambda kind: kind.speed or math.inf)
        for block in in_blocks(instance.visited, len(sites)):
            minutes = instance.minutes(sites, block, fastest)
            approach[block[:, 0]] = minutes.min(axis=1, where=block != sites, initial=np.inf)
    return np.where(np.isfinite(approach), approach, 0)


def _shortage(instance: Instance, kinds: Sequence[Vehicle], orders: _Orders) -> str | None:
    """Why these kinds, all of limited number, cannot serve these orders."""
    counts = [kind.max_count or 0 for kind in kinds]
    shifts = [min(kind.max_duration, _depot_hours(instance, kind)) for kind in kinds]
    total = math.fsum(orders.demands)
    work = math.fsum(instance.service_time[orders.sites] + orders.approach)
    bounds = _vehicles_needed(instance, kinds, orders, max(shifts), work)
    cause, needed = max(bounds.items(), key=lambda bound: bound[1])
    if needed > sum(counts):
        return f"{cause} at least {needed} vehicles, but the fleet has {sum(counts)}"
    if len(kinds) > 1:
        room = math.fsum(count * kind.capacity for count, kind in zip(counts, kinds, strict=True))
        if total > room + SLACK * sum(counts):
            return f"the total demand is {total:.10g}, but all the vehicles together carry {room:.10g}"
        time = math.fsum(count * shift for count, shift in zip(counts, shifts, strict=True))
        if work > time + 2 * SLACK * sum(counts):
            return (
                f"the work takes {work:.8g} minutes or more, but all the vehicles together have {time:.10g}"
            )
    return None


def _depot_hours(instance: Instance, kind: Vehicle) -> float:
    return float(instance.latest[kind.depot] - instance.earliest[kind.depot])


def _vehicles_needed(
    instance: Instance, kinds: Sequence[Vehicle], orders: _Orders, shift: float, work: float
) -> dict[str, int]:
    """Lower bounds by their cause, if every vehicle were the largest and had the longest day."""
    capacity, total = max(kind.capacity for kind in kinds), math.fsum(orders.demands)
    room = capacity + SLACK
    bounds = {"the customers need": 1}
    bounds[f"the total demand {total:.10g} at a capacity of {capacity:.10g} needs"] = math.ceil(total / room)
    for most in (1, 2, 3):
        large = np.count_nonzero(orders.demands * (most + 1) > room)
        cause = f"{large} demands are so large that the capacity {capacity:.10g} holds only {most}"
        bounds[f"{cause}, which needs"] = math.ceil(large / most)
    limit = f"at a max_duration of {shift:.10g}"
    if all(kind.max_duration != shift for kind in kinds):
        limit = f"in the {shift:.10g} minutes that the depot is open"
    bounds[f"{work:.8g} minutes or more of work {limit} need"] = math.ceil(work / (shift + SLACK))
    busy, minute = _most_at_once(instance, orders)
    if busy:
        bounds[f"the time windows of {busy} customers clash at {clock_time(minute)}, which needs"] = busy
    return bounds


def _most_at_once(instance: Instance, orders: _Orders) -> tuple[int, float]:
    """The most customers that each hold a vehicle at one minute, and that minute.

    A vehicle must set off by `latest` less the drive, and is not free before `earliest` plus the service.
    """
    starts = instance.latest[orders.sites] - orders.approach + 2 * SLACK
    ends = instance.earliest[orders.sites] + instance.service_time[orders.sites]
    starts, ends = np.sort(starts[starts < ends]), np.sort(ends[starts < ends])
    if not len(starts):
        return 0, 0.0
    busy = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
    return int(busy.max()), max(round(float(starts[busy.argmax()]), 2), 0.0)
