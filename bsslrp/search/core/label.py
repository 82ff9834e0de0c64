"""A vehicle part of the way along a route: the segment that it has driven, and its battery.

A part charge is decided in hindsight. The vehicle leaves a charger with nothing, and whenever the battery
would run out it takes just what it lacks (after Desaulniers, Errico, Irnich and Schneider 2016). Those
minutes lie between two segments, the one up to the charger and the one since, so waiting absorbs them.
"""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.problem import NONE, Problem, charge_rate, stop_minutes, toll
from bsslrp.search.core.segment import NO_LEG, Leg, Segment, gate, join, leg_of, pause, ready, totals, visit
from bsslrp.search.core.vehicle_type import SLACK, VehicleType


class Label(Bundle):
    run: Segment = pause(0.0)  # from the depot to here
    used: float = 0.0  # the energy that the battery lacks
    tolls: float = 0.0
    choice: int = NONE  # its latest choice of swaps
    # The latest station, if it gives part charges. The fields after `room` count only while that is above 0.
    room: float = 0.0  # the energy that it could still have given
    rate: float = 0.0  # minutes per unit of energy
    charging: float = 0.0  # minutes so far
    before: Segment = pause(0.0)
    since: Segment = pause(0.0)


@inline
def depart(label: Label, home: Segment) -> None:
    label.run, label.used, label.room, label.choice = home, 0.0, 0.0, NONE
    label.tolls = 0.0


@inline
def drive(label: Label, leg: Leg, stop: Segment, battery: float, has_clock: bool) -> bool:
    """Drive one leg and make the stop at its end. Say whether the battery has lasted."""
    label.used += leg.energy
    if has_clock and label.room > 0:
        label.since = join(label.since, leg, stop)
        _top_up(label, label.used - battery + SLACK if label.used > battery else 0.0)
    else:  # without a clock only the sums are kept, so that the compiler drops the rest of the join
        run = join(label.run, leg, stop)
        label.run = run if has_clock else totals(run.distance, run.energy, run.load, run.busy)
    return label.used <= battery


@kernel
def _top_up(label: Label, wanted: float) -> None:
    amount = min(label.room, wanted)
    label.used -= amount
    label.room -= amount
    label.charging += amount * label.rate
    label.run = join(label.before, Leg(0.0, 0.0, label.charging), label.since)


@inline
def idle_minutes(label: Label) -> float:
    """How much longer the open part charge could last without making the vehicle any later."""
    return max(0.0, label.since.earliest - ready(label.before) - label.charging)


@inline
def spare_minutes(label: Label) -> float:
    """How much longer it could last without breaking a window."""
    return max(0.0, label.since.latest - ready(label.before) - label.charging)


@inline
def close_charge(label: Label, next_rate: float) -> None:
    """On reaching a charger, take from the one before whatever is quicker to take there."""
    if label.room > 0 and next_rate > 0:
        minutes = spare_minutes(label) if label.rate < next_rate else idle_minutes(label)
        _top_up(label, minutes / label.rate)
    label.room = 0.0


@inline
def refill(label: Label, rate: float, is_partial: bool) -> None:
    """Swap, or charge if `rate` is above 0. The fixed minutes of the stop are the caller's to add."""
    close_charge(label, rate)
    if rate > 0 and is_partial:
        label.room, label.rate, label.charging = label.used, rate, 0.0
        label.before, label.since = label.run, pause(0.0)
        return
    if rate > 0:
        label.run = join(label.run, NO_LEG, pause(rate * label.used))
    label.used = 0.0


@inline
def refill_meanwhile(label: Label, rate: float, minutes: float, is_partial: bool) -> None:
    """As `refill`, at a stop whose fixed minutes leave so many for charging."""
    close_charge(label, rate)
    if rate > 0:
        label.used = max(0.0, label.used - minutes / rate)
    refill(label, rate, is_partial)


@kernel_if("has_trips")
def begin_trip(problem: Problem, vehicle: VehicleType, label: Label, site: int, release: float) -> None:
    """At the depot or after a reload's fixed minutes: refill if the reload does, and wait for the goods."""
    if site == vehicle.reload and vehicle.refills:
        minutes = problem.service[site] - stop_minutes(problem, vehicle, site)
        refill_meanwhile(label, charge_rate(problem, vehicle, site), minutes, problem.is_partial)
    drive(label, NO_LEG, gate(release), vehicle.range, True)


@inline
def go_to_stop(problem: Problem, vehicle: VehicleType, label: Label, arc: tuple[int, int, float]) -> bool:
    """Drive an arc (origin, target, length) to any stop but a swap. Say whether the battery has lasted."""
    leg, stop = leg_of(problem, vehicle, *arc), visit(problem, arc[1])
    return drive(label, leg, stop, vehicle.range, problem.has_clock)


@kernel
def go_to_station(problem: Problem, vehicle: VehicleType, label: Label, arc: tuple[int, int, float]) -> None:
    stop = pause(stop_minutes(problem, vehicle, arc[1]))
    drive(label, leg_of(problem, vehicle, *arc), stop, vehicle.range, problem.has_clock)
    refill(label, charge_rate(problem, vehicle, arc[1]), problem.is_partial)
    if problem.has_fees:
        label.tolls += toll(problem, vehicle, arc[1])


@inline
def length_of(problem: Problem, label: Label) -> float:
    """With its tolls."""
    return label.run.distance + label.tolls if problem.has_fees else label.run.distance
