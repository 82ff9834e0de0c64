"""Sound tests that no plan can exist, with what would fix it. Passing them does not prove that one does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsslrp.errors import InfeasibleError
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import TOLERANCE, Instance, Skipped
from bsslrp.model.reach import SLACK, least_minutes, least_range, least_stretch, served_simply

_MAX_LISTED = 50
_MAX_NEIGHBOUR_SITES = 3000  # finding every customer's nearest neighbour takes quadratic time


@dataclass(frozen=True)
class _Obstacle:
    """A customer that one limit rules out, and the least value of that limit that could do."""

    site: int
    limit: str
    needed: float


def require_feasible(instance: Instance) -> None:
    """Raise `InfeasibleError` if a test of load, reach, duration or fleet size proves that no plan exists."""
    obstacles, fleet = _obstacles(instance), list(_fleet_faults(instance))
    if not obstacles and not fleet:
        return
    lines = [f"customer {instance.ids[o.site]}: {_reason(instance, o)}" for o in obstacles[:_MAX_LISTED]]
    if rest := obstacles[_MAX_LISTED:]:
        lines.append(f"and {len(rest)} more: {', '.join(instance.ids[o.site] for o in rest[:1000])}")
    listing = "\n  ".join([f"no plan can exist for {instance.name}:", *lines, *fleet])
    raise InfeasibleError("\n".join([listing, *_remedies(instance, obstacles)]))


def unreachable(instance: Instance) -> list[Skipped]:
    """The customers that no route could serve, also those reached only by way of such customers."""
    found: list[Skipped] = []
    while obstacles := _obstacles(instance):
        reasons: dict[int, list[str]] = {}
        for obstacle in obstacles:
            reasons.setdefault(obstacle.site, []).append(_reason(instance, obstacle))
        found += [Skipped(instance.ids[site], "; ".join(texts)) for site, texts in reasons.items()]
        if len(reasons) == instance.num_customers or instance.is_metric:
            break
        instance = instance.without(reasons)
    return found


def without_unreachable(instance: Instance) -> Instance:
    """The instance less the customers that no route could serve, who are listed in its `skipped`."""
    skipped = unreachable(instance)
    if len(skipped) == instance.num_customers:
        lines = [f"customer {customer.id}: {customer.reason}" for customer in skipped[:_MAX_LISTED]]
        listing = "\n  ".join(
            [f"no plan can exist for {instance.name}, as no customer can be served:", *lines]
        )
        raise InfeasibleError(
            "\n".join([listing, *_remedies(instance, _obstacles(instance), can_skip=False)])
        )
    return instance.skipping(skipped) if skipped else instance


def _obstacles(instance: Instance) -> list[_Obstacle]:
    vehicle = instance.vehicle
    heavy = np.flatnonzero(instance.demand > vehicle.capacity + SLACK)
    found = [_Obstacle(int(site), "capacity", instance.demand[site]) for site in heavy]
    customers = np.array(instance.customers)
    suspects = customers[~served_simply(instance)[customers]]
    if len(suspects):
        stretch = least_stretch(instance, suspects)
        stranded = np.isinf(stretch) | (stretch > vehicle.range + SLACK)
        found += [_Obstacle(int(suspects[at]), "range", stretch[at]) for at in np.flatnonzero(stranded)]
        suspects = suspects[~stranded]
    if len(suspects) and math.isfinite(vehicle.max_duration):
        minutes = least_minutes(instance, suspects)
        late = np.flatnonzero(minutes > vehicle.max_duration + SLACK)
        found += [_Obstacle(int(suspects[at]), "max_duration", minutes[at]) for at in late]
    return sorted(found, key=lambda obstacle: obstacle.site)


def _reason(instance: Instance, obstacle: _Obstacle) -> str:
    vehicle, needed = instance.vehicle, obstacle.needed
    if obstacle.limit == "capacity":
        return f"its demand {needed:.10g} exceeds the capacity {vehicle.capacity:.10g}"
    if obstacle.limit == "max_duration":
        return (
            f"a route to it takes at least {needed:.8g} minutes with service and swaps, "
            f"but max_duration is {vehicle.max_duration:.10g}"
        )
    if math.isinf(needed):
        within = f" within the range {vehicle.range:.10g}" if math.isfinite(vehicle.range) else ""
        return f"no road leads there and back{within}"
    return (
        f"the way there from a full battery and on to the next is at least {needed:.8g}, "
        f"but the range is {vehicle.range:.10g}{_nearest_candidate(instance, obstacle.site, needed)}"
    )


def _nearest_candidate(instance: Instance, customer: int, needed: float) -> str:
    stations = np.arange(instance.stations.start, instance.stations.stop)
    there = instance.distances(stations, customer)
    around = there + instance.distances(customer, stations)
    if not np.isfinite(around).any():
        return ""
    at = around.argmin()
    cut_off = " but itself out of reach" if around[at] < needed - SLACK else ""
    return f" (the nearest candidate, {instance.ids[stations[at]]}, is {there[at]:.6g} away{cut_off})"


def _fleet_faults(instance: Instance) -> Iterator[str]:
    vehicle = instance.vehicle
    if vehicle.max_count is None:
        return
    total = math.fsum(instance.demand)
    bounds = {"the customers need": 1}
    room = vehicle.capacity + SLACK
    if instance.demand.max() <= room:
        bounds[f"the total demand {total:.10g} at a capacity of {vehicle.capacity:.10g} needs"] = math.ceil(
            total / room
        )
        for most in (1, 2, 3):
            large = np.count_nonzero(instance.demand * (most + 1) > room)
            cause = (
                f"{large} demands are so large that the capacity {vehicle.capacity:.10g} holds only {most}"
            )
            bounds[f"{cause}, which needs"] = math.ceil(large / most)
    if math.isfinite(vehicle.max_duration) and math.isfinite(work := _least_work(instance)):
        cause = f"{work:.8g} minutes or more of work at a max_duration of {vehicle.max_duration:.10g}"
        bounds[f"{cause} need"] = math.ceil(work / (vehicle.max_duration + SLACK))
    cause, needed = max(bounds.items(), key=lambda bound: bound[1])
    if needed > vehicle.max_count:
        yield f"{cause} at least {needed} vehicles, but the fleet has {vehicle.max_count} (--max-vehicles)"


def _least_work(instance: Instance) -> float:
    """A lower bound on the minutes of all routes together: each customer is driven to, and served."""
    work = math.fsum(instance.service_time)
    if instance.num_sites <= _MAX_NEIGHBOUR_SITES:
        sites = np.arange(instance.num_sites)
        for block in in_blocks(np.array(instance.customers), len(sites)):
            work += instance.minutes(sites, block).min(axis=1, where=block != sites, initial=np.inf).sum()
    return work


def _remedies(instance: Instance, obstacles: list[_Obstacle], *, can_skip: bool = True) -> Iterator[str]:
    by_limit: dict[str, list[_Obstacle]] = {}
    for obstacle in obstacles:
        by_limit.setdefault(obstacle.limit, []).append(obstacle)
    if "capacity" in by_limit:
        yield f"Every demand fits with --capacity {instance.demand.max():.10g}; or split the large orders."
    if "range" in by_limit:
        yield from _range_remedies(instance, np.array([obstacle.site for obstacle in by_limit["range"]]))
    if "max_duration" in by_limit:
        needed = np.ceil(max(obstacle.needed for obstacle in by_limit["max_duration"]) - SLACK)
        yield f"Serving them needs at least --max-duration {needed:.10g}, or a higher speed."
    if can_skip and 0 < len({obstacle.site for obstacle in obstacles}) < instance.num_customers:
        yield "--skip-unreachable plans for the other customers."


def _range_remedies(instance: Instance, stranded: Sites) -> Iterator[str]:
    if not instance.is_metric:  # others may be reached only by way of a stranded customer
        stranded = np.array(instance.customers)
    if math.isfinite(reach := least_range(instance, stranded)):
        step = 10.0 ** (math.floor(math.log10(reach)) - 4)
        reach = math.ceil((reach - TOLERANCE / 2) / step) * step  # rounded up to five digits
        how = "" if instance.is_metric else " on a trip of its own"
        yield f"The least range that reaches every customer{how} is {reach:.10g} (--range)."
    if not instance.stations:
        yield "There are no candidate stations: list some, or add --stations-at-customers and --station-cost."
