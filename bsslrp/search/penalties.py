"""Steer the prices of an overload and of a late minute, so that the plan is feasible part of the time."""

import math

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.pricing import LATE, MOST_PENALTY, OVERLOADED, Penalties, reprice_plan
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.params import (
    ADAPTING_EFFORT,
    FEASIBLE_SHARE,
    MOST_HASTE,
    PENALTY_ORDERS,
    PENALTY_PERIOD,
    RESCUE_RISE,
    STRICT,
)
from bsslrp.search.state import State
from bsslrp.search.strategy.survey import Survey


def reset_penalties(penalties: Penalties, survey: Survey, is_strict: bool) -> None:
    """Strict penalties begin high and never fall below that. Soft ones find their own level."""
    penalties.load = STRICT * survey.load_penalty if is_strict else survey.soft_load_penalty
    penalties.least_load = penalties.load if is_strict else 1e-6 * penalties.load
    penalties.minutes = survey.minute_penalty * (STRICT if is_strict else 1)
    penalties.least_minutes = penalties.minutes if is_strict else 1e-6


def haste(effort: float) -> float:
    """How many times faster the penalties must adapt in a short anneal."""
    return max(1.0, min(MOST_HASTE, ADAPTING_EFFORT / max(effort, 1.0)))


def pace(haste: float, orders: int) -> float:
    """A fault is mended only when a move comes its way. Quicker steps would swing far past their level."""
    return haste / max(1.0, orders / PENALTY_ORDERS)


@kernel
def steer_penalties(state: State) -> None:
    """Every so often, raise the price of each rule that the plan breaks, and lower that of the others."""
    penalties = state.penalties
    if state.iterations < penalties.next_update or state.params.penalty_step == 0:
        return
    penalties.next_update = state.iterations + PENALTY_PERIOD
    faults = penalties.faults = reprice_plan(state.problem, state.plan, penalties)
    step = state.params.penalty_step * penalties.pace
    up = math.exp(step * FEASIBLE_SHARE) if state.best_cost < HUGE else RESCUE_RISE
    down = math.exp(-step * (1 - FEASIBLE_SHARE))
    load = penalties.load * (up if faults & OVERLOADED else down)
    minutes = penalties.minutes * (up if faults & LATE else down)
    penalties.load = max(penalties.least_load, min(MOST_PENALTY, load))
    penalties.minutes = max(penalties.least_minutes, min(MOST_PENALTY, minutes))
    reprice_plan(state.problem, state.plan, penalties)
