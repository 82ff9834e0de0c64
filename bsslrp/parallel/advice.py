"""What to tell a user whose search has found no plan. A search that fails proves nothing."""

import math
from collections.abc import Iterable

import numpy as np

from bsslrp.formats.faults import listed
from bsslrp.model.instance import TOLERANCE, Instance

LISTED_STATIONS = 40
_LIMITING_RULES = {
    **dict.fromkeys(("windows", "order.earliest", "order.latest"), "the time windows"),
    **dict.fromkeys(("site.release", "order.release"), "the release times"),
    **dict.fromkeys(("vehicle.earliest", "vehicle.latest"), "the shifts"),
}


def advice(instance: Instance, sets: Iterable[frozenset[int] | None]) -> str:
    """`sets` has, from each rank, any stations that would do but for the budget or their limit."""
    found = [sorted(stations) for stations in sets if stations is not None]
    limits = " and ".join(_station_limits(instance))
    within = f" within {limits}" if limits else ""
    doubt = f"Nothing is proven: a plan{within} may exist, so first search for longer (--time-limit)."
    if not found:
        return f"{doubt} If that finds none, loosen {_limits(instance)}"
    stations = min(found, key=lambda sites: (instance.station_cost[sites].sum(), len(sites), sites))
    prices = instance.station_cost[stations]
    cost, count = math.fsum(prices), np.count_nonzero(prices)
    flags = [f"--budget {cost:.15g}"] if cost > instance.budget + TOLERANCE else []
    if instance.max_stations is not None and count > instance.max_stations:
        flags.append(f"--max-stations {count}")
    names = listed((instance.ids[site] for site in stations), LISTED_STATIONS)
    return (
        f"{doubt} The cheapest set of stations that this search found to serve is {names}, which costs "
        f"{cost:.10g} and would need {' '.join(flags)}. That is only what was found, and less may do"
    )


def _station_limits(instance: Instance) -> list[str]:
    limits = [f"the budget of {instance.budget:.10g}"] if math.isfinite(instance.budget) else []
    return limits + ([] if instance.max_stations is None else [f"max_stations {instance.max_stations}"])


def _limits(instance: Instance) -> str:
    named = dict.fromkeys(_LIMITING_RULES[rule] for rule in instance.rules if rule in _LIMITING_RULES)
    return ", or ".join([*_station_limits(instance), *named, "the limit on vehicles or duration"])
