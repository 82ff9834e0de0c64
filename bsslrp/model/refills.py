"""Which of a checked route's stops count as a swap or a charge."""

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Route


def refill_at(instance: Instance, route: Route, at: int) -> str | None:
    """`swap`, `charge` or None. A reload counts only if a battery gains by it, or a fee is paid for it."""
    if (added := route.range_added[at]) is None:
        return None
    site = instance.index[route.stops[at]]
    if at in route.reloads and (not added or route.range_left[at] is None) and not instance.stop_cost[site]:
        return None
    return "charge" if instance.is_charger[site] else "swap"
