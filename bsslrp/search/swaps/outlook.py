"""Lower bounds on what is left of a route, which spare a placement most of its labels."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.pricing import wages
from bsslrp.search.core.problem import are_detours_slower, is_customer, travel_minutes
from bsslrp.search.core.segment import NO_LEG, Leg, gate, join, pause, visit
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.swaps.placer import Outlook, Placer, arc_at, refills_at
from bsslrp.search.swaps.ways import find_ways


@kernel_if("has_wages")
def least_wages(placer: Placer, vehicle: VehicleType) -> float:
    """Fill in each outlook's `run`. Return wages that no placement can beat."""
    problem, run = placer.problem, pause(0.0)
    placer.outlook[placer.num_arcs].run = run
    for position in range(placer.num_arcs - 1, -1, -1):
        origin, target, _ = arc_at(placer, position)
        is_loading = problem.has_trips and not is_customer(problem, origin)
        start = gate(placer.release[position]) if is_loading else pause(0.0)
        leg = Leg(0.0, 0.0, _least_minutes(placer, vehicle, position))
        placer.outlook[position].run = run = join(start, leg, join(visit(problem, target), NO_LEG, run))
    return wages(vehicle, join(visit(problem, vehicle.depot), NO_LEG, run).duration)


@inline
def _least_minutes(placer: Placer, vehicle: VehicleType, position: int) -> float:
    """Of the arc that starts here."""
    problem = placer.problem
    return are_detours_slower(problem) * travel_minutes(problem, vehicle, *arc_at(placer, position))


@kernel
def look_ahead(placer: Placer, vehicle: VehicleType) -> None:
    """Fill in the rest of the outlooks, once `least_length` has been called."""
    end = placer.outlook[placer.num_arcs]
    end.minutes, end.length, end.deadline = 0.0, 0.0, HUGE
    for position in range(placer.num_arcs - 1, -1, -1):
        here, there = placer.outlook[position], placer.outlook[position + 1]
        stop, minutes = (
            visit(placer.problem, placer.stop[position + 1]),
            _least_minutes(placer, vehicle, position),
        )
        here.deadline = min(there.deadline - stop.busy, stop.latest) - minutes
        here.minutes = there.minutes + stop.busy + minutes
        here.length = there.length + placer.rest[position] - placer.rest[position + 1]
        is_last = position + 1 == placer.num_arcs or refills_at(placer, vehicle, position + 1)
        if is_last:
            length, minutes_ahead = least_refilling(placer, vehicle, position + 1, 0.0, (0.0, HUGE))
            here.length, here.minutes = here.length + length, here.minutes + minutes_ahead
            here.detour = here.charging_stop = here.swapping_stop = here.rate = HUGE
        else:
            here.detour, here.rate = there.detour, there.rate
            here.charging_stop, here.swapping_stop = there.charging_stop, there.swapping_stop
        _note_ways(placer, vehicle, here, position, minutes)


@inline
def _note_ways(placer: Placer, vehicle: VehicleType, outlook: Outlook, position: int, direct: float) -> None:
    """`direct` is the arc's minutes without a swap."""
    bucket = find_ways(placer.problem, vehicle, placer.ways, placer.stop[position], placer.stop[position + 1])
    outlook.detour = min(outlook.detour, bucket.shortest - placer.rest[position] + placer.rest[position + 1])
    outlook.swapping_stop = min(outlook.swapping_stop, bucket.swapping_minutes - direct)
    outlook.charging_stop = min(outlook.charging_stop, bucket.charging_minutes - direct)
    outlook.rate = min(outlook.rate, bucket.rate)


@inline
def least_refilling(
    placer: Placer, vehicle: VehicleType, position: int, used: float, charger: tuple[float, float]
) -> tuple[float, float]:
    """The length and the minutes that it takes to reach the next refill or the end with this battery.

    `charger` is the energy that the latest one could still have given, and its rate.
    """
    outlook, (room, rate) = placer.outlook[position], charger
    lack = used + placer.direct_energy[position] - vehicle.range
    if lack <= 0 or not are_detours_slower(placer.problem):
        return 0.0, 0.0
    charging = max(0.0, lack - placer.direct[position] + placer.rest[position]) * min(rate, outlook.rate)
    if lack <= room:
        return 0.0, max(0.0, min(charging, outlook.swapping_stop))
    return max(0.0, outlook.detour), max(0.0, min(charging + outlook.charging_stop, outlook.swapping_stop))
