"""The vehicles that a plan needs."""

from collections import Counter

from bsslrp.model.plan import Plan


def fleet_of(plan: Plan) -> Counter[str | None]:
    """Of each kind, the most that are out on one day."""
    most: Counter[str | None] = Counter()
    for (kind, _), routes in Counter((route.vehicle, route.day) for route in plan.routes).items():
        most[kind] = max(most[kind], routes)
    return most


def fleet_size(plan: Plan) -> int:
    return fleet_of(plan).total()
