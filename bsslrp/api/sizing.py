"""`size`."""

import os

from bsslrp.api.plans import AnyPlan, check
from bsslrp.api.solving import require_instance
from bsslrp.formats.native.plan_file import read_departures, read_plan, require_valid
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.sizing import DEFAULT_SECONDS
from bsslrp.sizing.sizes import Prices, Sizing, size_plan


def size(
    instance: Instance,
    plan: AnyPlan,
    *,
    bay_cost: float = 0.0,
    pack_cost: float = 0.0,
    time_limit: float = DEFAULT_SECONDS,
) -> Sizing:
    """Choose a plan's departures so that the bays, then the packs, then the peak kW are least.

    `plan` is valid, and in any form that `check` takes. The result's `table()` has the sizes, its `plan`
    the departures, and `proven` says whether they were shown to be the best within `time_limit` seconds.
    """
    require_instance(instance)
    prices = Prices(bay_cost, pack_cost)
    if isinstance(plan, str | os.PathLike):
        return size_plan(instance, read_plan(instance, plan), prices, time_limit, read_departures(plan))
    checked = require_valid(check(instance, plan), "plan")
    known = dict(enumerate(route.departure_minute for route in plan.routes)) if isinstance(plan, Plan) else {}
    return size_plan(instance, checked, prices, time_limit, known)
