"""Proofs that no stations within the budget and `max_stations` reach every customer, and a set that would."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from bsslrp.model.diagnosis.cover import MAX_CELLS, MAX_HUBS, Cover
from bsslrp.model.diagnosis.hills import slope_of
from bsslrp.model.diagnosis.obstacles import unservable
from bsslrp.model.diagnosis.roads import SLACK, Mask, Roads
from bsslrp.model.instance import Floats, Instance

MAX_ENUMERATED = 6  # candidates of which every set is tried
_MAX_DROPPED = 40  # candidates that are tested one by one, in the search for a set to suggest
_MAX_NAMED = 30
_PROVEN = "This is proven, so a longer search cannot help."


def investment_faults(roads: Roads) -> tuple[list[str], list[str]]:
    """What is wrong with the limits, and advice. With all stations, every customer must be within reach."""
    instance = roads.instance
    paid = np.flatnonzero(instance.station_cost > 0).tolist()
    if _is_allowed(instance, paid) or not len(roads.required):
        return [], []
    cover = _cover(roads, shortcuts=False)
    fault = _by_trying(roads, paid)
    if fault is None and len(paid) > MAX_ENUMERATED and cover is not None:
        fault = next(_by_bounds(roads, cover), None)
    if fault is None:
        return [], []
    sets = [_set_that_would_do(roads, paid, instance.station_cost, cover)]
    total = instance.station_cost.sum()
    # Only the number of stations is limited then, so a small set is better advice than a cheap one.
    if is_count_only := total <= instance.budget + SLACK:
        prices = instance.station_cost + total * np.sign(instance.station_cost)
        sets.append(_set_that_would_do(roads, paid, prices, cover))
    built = min((built for built in sets if built is not None), key=len, default=None)
    return [fault], [_PROVEN] if built is None else [_PROVEN, _advice(instance, built, is_count_only)]


def _is_allowed(instance: Instance, built: Sequence[int]) -> bool:
    is_few = instance.max_stations is None or len(built) <= instance.max_stations
    return is_few and math.fsum(instance.station_cost[list(built)]) <= instance.budget + SLACK


def _with(instance: Instance, built: Sequence[int]) -> Mask:
    """Where vehicles may refill, given these stations beside the free ones."""
    refills: Mask = instance.swaps & (instance.station_cost == 0)
    refills[list(built)] = True
    return refills


def _subsets(sites: Sequence[int]) -> list[tuple[int, ...]]:
    return [built for size in range(len(sites) + 1) for built in combinations(sites, size)]


def _limits(instance: Instance) -> str:
    limits = [f"the budget of {instance.budget:.10g} (--budget)"] if math.isfinite(instance.budget) else []
    if instance.max_stations is not None:
        limits.append(f"max_stations {instance.max_stations} (--max-stations)")
    return " and ".join(limits)


def _by_trying(roads: Roads, paid: Sequence[int]) -> str | None:
    """Prove by enumeration that no allowed set of stations serves everyone, and say why. None if one might.

    With few candidates, every maximal set within the limits is tried. With many, one set is tried: all the
    candidates that the limits would allow on their own.
    """
    instance = roads.instance
    singles = [site for site in paid if _is_allowed(instance, [site])]
    sets = [tuple(singles)] if len(singles) < len(paid) else []
    if len(singles) <= MAX_ENUMERATED:
        allowed = [built for built in _subsets(singles) if _is_allowed(instance, built)]
        sets = [built for built in allowed if not any(set(built) < set(other) for other in allowed)]
    left_out = []
    for built in sets:
        if not (found := unservable(roads, _with(instance, built))):
            return None
        left_out.append({item.site for item in found})
    if not left_out:
        return None
    always = [instance.ids[site] for site in sorted(set.intersection(*left_out))]
    whom = f": none serves {_named(always)}" if always else ""
    return f"no set of stations within {_limits(instance)} serves every customer{whom}"


def _cover(roads: Roads, *, shortcuts: bool) -> Cover | None:
    instance = roads.instance
    hubs = instance.num_sites - instance.num_customers
    slopes = {slope_of(instance, v, day.range_factor) for v in instance.vehicles for day in instance.calendar}
    cells = len(slopes) * hubs * max(hubs, instance.num_customers)
    if hubs > MAX_HUBS or cells > MAX_CELLS or (shortcuts and not roads.has_shortcuts):
        return None
    return Cover(roads, (lambda a, b: roads.least_lengths[a, b]) if shortcuts else instance.distances)


def _by_bounds(roads: Roads, direct: Cover) -> Iterator[str]:
    instance = roads.instance

    def bound_above(prices: Floats, limit: float) -> float | None:
        if prices.sum() <= limit:
            return None
        bound = direct.ascend(prices)[0]
        if bound > limit and not instance.is_metric:  # a way through customers may spare a station
            cover = _cover(roads, shortcuts=True)
            bound = 0.0 if cover is None else cover.ascend(prices)[0]
        return bound if limit * (1 + 1e-9) + SLACK < bound < math.inf else None

    if (cost := bound_above(instance.station_cost, instance.budget)) is not None:
        yield (
            f"stations that reach every customer cost at least {cost:.10g}, "
            f"but the budget is {instance.budget:.10g} (--budget)"
        )
    most = instance.max_stations
    if most is not None and (count := bound_above(np.sign(instance.station_cost), most)) is not None:
        yield (
            f"reaching every customer takes at least {count:.0f} new stations, "
            f"but max_stations is {most} (--max-stations)"
        )


def _set_that_would_do(
    roads: Roads, paid: list[int], prices: Floats, cover: Cover | None
) -> Sequence[int] | None:
    """A cheap set with which each customer can have a trip of its own."""

    def would_do(built: Sequence[int]) -> bool:
        return not unservable(roads, _with(roads.instance, built), own_trips=True)

    if not would_do(paid):
        return None
    if len(paid) <= MAX_ENUMERATED:
        return next(filter(would_do, sorted(_subsets(paid), key=lambda built: prices[list(built)].sum())))
    built = paid
    if cover is not None:
        taken = cover.ascend(prices)[1]
        for refills in (cover.pruned(taken, prices), taken):
            if would_do(chosen := [site for site in paid if refills[site]]):
                if refills is not taken:
                    return chosen
                built = chosen
    if len(built) > _MAX_DROPPED:
        return None if built is paid else built
    for site in sorted(built, key=lambda site: -prices[site]):
        if would_do(rest := [other for other in built if other != site]):
            built = rest
    return built


def _advice(instance: Instance, built: Sequence[int], is_count_only: bool) -> str:
    cost = math.fsum(instance.station_cost[list(built)])
    flags = [f"--budget {cost:.15g}"] if cost > instance.budget + SLACK else []
    if instance.max_stations is not None and len(built) > instance.max_stations:
        flags.append(f"--max-stations {len(built)}")
    best = "smallest" if is_count_only else "cheapest"
    return (
        f"The {best} set found that brings every customer within reach "
        f"is {', '.join(instance.ids[site] for site in built)}, which costs {cost:.10g} ({' '.join(flags)}). "
        "That set is only what was found: it is not proven to be the least that a plan needs."
    )


def _named(ids: Sequence[str]) -> str:
    rest = f" and {len(ids) - _MAX_NAMED} more" if len(ids) > _MAX_NAMED else ""
    return ", ".join(ids[:_MAX_NAMED]) + rest
