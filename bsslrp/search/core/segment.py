"""The one summary of a run of stops, and the one way to join two of them.

A vehicle that comes too late *warps* back to the end of the window and pays for those minutes. That lets the
search pass through late plans, and makes a join take constant time (Vidal, Crainic, Gendreau and Prins 2013).
"""

from typing import NamedTuple

from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.problem import Problem, energy, travel_minutes
from bsslrp.search.core.vehicle_type import HUGE, SLACK, VehicleType


class Leg(NamedTuple):
    """The drive from one stop to the next."""

    distance: float
    energy: float
    minutes: float


class Segment(NamedTuple):
    distance: float
    energy: float
    load: float  # its deliveries. For a whole route of trips it is the load that `cargo.py` explains
    busy: float  # minutes without the waiting
    duration: float  # minutes with the least waiting
    earliest: float  # the first and the last start that achieve this duration and this warp
    latest: float
    warp: float


NO_LEG = Leg(0.0, 0.0, 0.0)


@inline
def leg_of(problem: Problem, vehicle: VehicleType, origin: int, target: int, length: float) -> Leg:
    """The caller gives the leg's length, since it mostly has that at hand."""
    arc = origin, target, length
    return Leg(length, energy(problem, vehicle, *arc), travel_minutes(problem, vehicle, *arc))


@inline
def visit(problem: Problem, site: int) -> Segment:
    """A stop at a customer, at the depot at either end of the route, or for a reload."""
    minutes, load = problem.service[site], problem.demand[site]
    return Segment(0.0, 0.0, load, minutes, minutes, problem.earliest[site], problem.latest[site], 0.0)


@inline
def totals(length: float, used: float, load: float, minutes: float) -> Segment:
    """A run without windows, which is no more than its sums."""
    return Segment(length, used, load, minutes, minutes, -HUGE, HUGE, 0.0)


@inline
def pause(minutes: float) -> Segment:
    """A stop that only takes time, such as a swap."""
    return totals(0.0, 0.0, 0.0, minutes)


@inline
def gate(release: float) -> Segment:
    """The wait at the depot until a trip's goods are ready."""
    return Segment(0.0, 0.0, 0.0, 0.0, 0.0, release, HUGE, 0.0)


@inline
def with_load(run: Segment, load: float) -> Segment:
    return Segment(run.distance, run.energy, load, run.busy, run.duration, run.earliest, run.latest, run.warp)


@inline
def join(first: Segment, leg: Leg, second: Segment) -> Segment:
    """One run, a drive, and then another run."""
    delta = first.duration - first.warp + leg.minutes
    wait, warp = max(0.0, second.earliest - delta - first.latest), first.earliest + delta - second.latest
    warp = warp if warp > SLACK else 0.0
    return Segment(
        first.distance + leg.distance + second.distance,
        first.energy + leg.energy + second.energy,
        first.load + second.load,
        first.busy + leg.minutes + second.busy,
        first.duration + leg.minutes + wait + second.duration,
        max(second.earliest - delta, first.earliest) - wait,
        min(second.latest - delta, first.latest) + warp,
        first.warp + warp + second.warp,
    )


@inline
def plus(run: Segment, added: Segment, sign: int) -> Segment:
    """The sums of a run once a stop has come into it, or with a `sign` of -1 has left it."""
    return totals(
        run.distance + sign * added.distance,
        run.energy + sign * added.energy,
        run.load + sign * added.load,
        run.busy + sign * added.busy,
    )


@inline
def ready(run: Segment) -> float:
    """The earliest minute at which the run can end."""
    return run.earliest + run.duration - run.warp
