"""A vehicle part of the way along a route: its length so far, its battery and its clock.

A vehicle that comes too late *warps* back to the end of the window and pays for those minutes, which lets the
search pass through late plans (Vidal, Crainic, Gendreau and Prins, 2013).

A part charge is decided in hindsight. The vehicle leaves a charger with nothing, and whenever the battery
would run out it takes, after the fact, just what it lacks (after Desaulniers, Errico, Irnich and
Schneider, 2016). The minutes of that charge first use up any waiting that the vehicle has done since.
"""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import HUGE, NONE, SLACK


class Label(Bundle):
    length: float = 0.0
    used: float = 0.0  # distance that the battery lacks
    clock: float = 0.0  # if the vehicle left as early as it may
    busy: float = 0.0  # minutes without the waiting
    warp: float = 0.0
    leave_by: float = 0.0  # the last departure that keeps the windows before the latest station
    recent_leave_by: float = 0.0  # the same for those after it
    # What the latest station could still have given, if it gives part charges.
    room: float = 0.0  # distance
    rate: float = 0.0  # minutes per unit of distance
    waited: float = 0.0  # minutes of charging that would not delay the vehicle
    leeway: float = 0.0  # minutes of charging that would break no window
    choice: int = NONE  # its latest choice of swaps


@inline
def depart(label: Label, minute: float) -> None:
    label.length = label.used = label.busy = label.warp = label.room = label.rate = label.waited = 0.0
    label.leave_by = label.recent_leave_by = label.leeway = HUGE
    label.clock, label.choice = minute, NONE


@inline
def drive(label: Label, length: float, minutes: float, reach: float) -> bool:
    """Drive one leg, and say whether the battery has lasted."""
    label.length += length
    label.used += length
    label.clock += minutes
    label.busy += minutes
    if label.used > reach and label.room > 0:
        _top_up(label, min(label.room, label.used - reach + SLACK))
    return label.used <= reach


@kernel
def _top_up(label: Label, amount: float) -> None:
    minutes = amount * label.rate
    label.used -= amount
    label.room -= amount
    label.busy += minutes
    label.recent_leave_by -= minutes
    if minutes > label.leeway + SLACK:
        label.warp += minutes - label.leeway
        minutes = label.leeway
    label.leeway -= minutes
    label.clock += max(0.0, minutes - label.waited)
    label.waited = max(0.0, label.waited - minutes)


@inline
def serve(label: Label, earliest: float, latest: float, service: float) -> None:
    if label.clock > latest + SLACK:
        label.warp += label.clock - latest
        label.clock = latest
    label.recent_leave_by = min(label.recent_leave_by, latest - label.busy)
    label.leeway = min(label.leeway, label.waited + latest - label.clock)
    label.waited += max(0.0, earliest - label.clock)
    label.clock = max(label.clock, earliest) + service
    label.busy += service


@inline
def close_charge(label: Label, next_rate: float) -> None:
    """On reaching a charger, take from the one before whatever is quicker to take there."""
    if label.room > 0 and next_rate > 0:
        minutes = label.leeway if label.rate < next_rate else min(label.waited, label.leeway)
        _top_up(label, min(label.room, max(0.0, minutes) / label.rate))
    label.room = 0.0


@inline
def refill(label: Label, minutes: float, rate: float, is_partial: bool) -> None:
    """Swap, or charge if `rate` is above 0."""
    close_charge(label, rate)
    label.leave_by, label.recent_leave_by = min(label.leave_by, label.recent_leave_by), HUGE
    label.rate, label.waited, label.leeway = rate, 0.0, HUGE
    if is_partial and rate > 0:
        label.room = label.used
    else:
        minutes += rate * label.used
        label.used = 0.0
    label.clock += minutes
    label.busy += minutes


@inline
def last_departure(label: Label) -> float:
    return min(label.leave_by, label.recent_leave_by)


@inline
def lateness(label: Label, max_minutes: float) -> float:
    """The minutes by which the vehicle has missed windows, plus those by which its day is too long."""
    return label.warp + max(0.0, max(label.busy, label.clock - last_departure(label)) - max_minutes)
