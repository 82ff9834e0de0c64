"""Whether the hills or slow charging are what keeps a customer from being served."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bsslrp.model.diagnosis.obstacles import Unservable, unservable
from bsslrp.model.diagnosis.roads import Roads
from bsslrp.model.instance import Instance


def with_causes(instance: Instance, found: Sequence[Unservable]) -> list[Unservable]:
    """Give each customer the first key without which it could have a trip of its own, if there is one."""
    causes: dict[int, str] = {}
    if found and {"site.elevation", "site.power"}.intersection(instance.rules):
        theirs = instance.without(set(instance.customers).difference(item.site for item in found))
        for key, eased in _eased(theirs):
            left = {item.site for item in unservable(Roads(eased), own_trips=True)}
            for site in set(eased.customers) - left:
                causes.setdefault(instance.index[eased.ids[site]], key)
    return [replace(item, cause=causes.get(item.site)) for item in found]


def _eased(instance: Instance) -> Iterator[tuple[str, Instance]]:
    missing = np.full(instance.num_sites, np.nan)
    if "vehicle.max_power" in instance.rules:
        kinds = tuple(replace(kind, max_power=math.inf) for kind in instance.vehicles)
        yield "max_power", replace(instance, vehicles=kinds)
    if instance.has_heights:
        yield "elevation", replace(instance, elevation=missing)
    if "site.power" in instance.rules:
        yield "power", replace(instance, power=missing)
