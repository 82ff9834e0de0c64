"""Plans as programs give them: a `Plan`, the path of a file, or routes."""

import os
from collections.abc import Iterable
from typing import Any

from bsslrp.formats.native.plan_file import check_plan_file, read_routes
from bsslrp.model.checker import Verdict, check_stops
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.storage.start import given_routes, starting_routes

AnyPlan = Plan | str | os.PathLike[str] | Iterable[Any]


def check(instance: Instance, plan: AnyPlan) -> Verdict:
    """Recompute a plan's cost and list every rule that it breaks.

    `plan` is a `Plan`, the path of a plan file, or routes from the depot to the depot. A route is a list of
    ids, or a dict with `stops` and any of `vehicle`, `day`, `charge` and `reloads`. Routes alone leave to a
    carrier every order that has a `carrier_cost` and that they do not serve.
    """
    if isinstance(plan, str | os.PathLike):
        return check_plan_file(instance, plan)
    if isinstance(plan, Plan):
        return check_stops(instance, plan.routes, plan.by_carrier)
    return check_stops(instance, given_routes(plan, "plan"))


def start_of(instance: Instance, plan: AnyPlan) -> list[IndexedRoute]:
    """The routes with which a search begins from this plan."""
    if isinstance(plan, str | os.PathLike):
        return starting_routes(instance, read_routes(instance, plan), plan)[0]
    routes = plan.routes if isinstance(plan, Plan) else given_routes(plan, "start")
    return starting_routes(instance, routes, "start")[0]
