"""The cheapest placement of swaps and charges when minutes count too: a shortest path with full labels.

This is exact for swaps and full charges. With part charges every result is valid, but where rates differ,
or a duration or a wage meets windows, a cheaper placement may be missed. Costs here leave out the standing
cost and the fees of reloads.
"""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.label import (
    Label,
    begin_trip,
    depart,
    go_to_station,
    go_to_stop,
    idle_minutes,
    length_of,
    spare_minutes,
)
from bsslrp.search.core.pricing import driving_cost, time_cost, wages
from bsslrp.search.core.problem import (
    NONE,
    are_detours_slower,
    charge_rate,
    distance,
    has_reloads,
    is_customer,
)
from bsslrp.search.core.segment import NO_LEG, Segment, join, ready, visit
from bsslrp.search.core.vehicle_type import HUGE, SLACK, VehicleType
from bsslrp.search.params import MOST_LABELS
from bsslrp.search.swaps.chains import DIRECT, list_chain
from bsslrp.search.swaps.frontier import Way
from bsslrp.search.swaps.outlook import least_refilling, look_ahead
from bsslrp.search.swaps.placer import Placer, arc_at, list_choices, note_choice, refills_at
from bsslrp.search.swaps.ways import Bucket, find_ways

_SCRATCH = 2 * MOST_LABELS


@kernel
def drive_placement(placer: Placer, vehicle: VehicleType) -> Segment:
    """The whole route, with the placement that ends in `best_choice`."""
    label = placer.labels[_SCRATCH]
    depart(label, visit(placer.problem, vehicle.depot))
    list_choices(placer)
    for position in range(placer.num_arcs):
        _begin_any_trip(placer, vehicle, label, position)
        if placer.chosen[position] == NONE:
            go_to_stop(placer.problem, vehicle, label, arc_at(placer, position))
        else:
            choice = placer.choices[placer.chosen[position]]
            _drive_way(placer, vehicle, position, (choice.first, choice.last, choice.aim))
    placer.network.work += 5 * placer.num_arcs
    return label.run


@inline
def _begin_any_trip(placer: Placer, vehicle: VehicleType, label: Label, position: int) -> None:
    problem, site = placer.problem, placer.stop[position]
    if problem.has_trips and not is_customer(problem, site):
        begin_trip(problem, vehicle, label, site, placer.release[position])


@inline
def may_save_time(placer: Placer, vehicle: VehicleType) -> bool:
    """Whether a needless swap could, as a shortcut or by sparing a slow charge at a reload."""
    problem = placer.problem
    charges = has_reloads(problem) and vehicle.refills and charge_rate(problem, vehicle, vehicle.reload) > 0
    return charges or not are_detours_slower(problem)


@kernel
def _drive_way(placer: Placer, vehicle: VehicleType, position: int, way: tuple[int, int, int]) -> None:
    """Take the scratch label along a way, which is given by its first station, its last one and its aim."""
    problem, label, chains = placer.problem, placer.labels[_SCRATCH], placer.ways.chains
    (first, last, aim), (site, target, _) = way, arc_at(placer, position)
    is_single = aim == DIRECT and first == last
    for index in range(1 if is_single else list_chain(problem, vehicle, chains, first, last, aim)):
        station = first if is_single else chains.stations[index]
        go_to_station(problem, vehicle, label, (site, station, distance(problem, site, station)))
        site = station
    go_to_stop(problem, vehicle, label, (site, target, distance(problem, site, target)))


@kernel
def timely_placement(placer: Placer, vehicle: VehicleType, limit: float) -> float:
    """The least cost of the driving, the swaps and the minutes, or HUGE if that is above `limit`.

    `least_length` must have been called, and `least_wages` where there are any.
    """
    problem, labels, here, count = placer.problem, placer.labels, 0, 1
    look_ahead(placer, vehicle)
    depart(labels[0], visit(problem, vehicle.depot))
    placer.num_choices, placer.best_choice, tries_all = 0, NONE, may_save_time(placer, vehicle)
    if _least_cost(placer, vehicle, labels[0], 0) > limit:
        return HUGE
    for position in range(placer.num_arcs):
        there = end = MOST_LABELS - here
        for index in range(here, here + count):
            _begin_any_trip(placer, vehicle, labels[index], position)
            labels[end] = labels[index]
            if go_to_stop(problem, vehicle, labels[end], arc_at(placer, position)):
                end += _least_cost(placer, vehicle, labels[end], position + 1) <= limit
        bucket = find_ways(problem, vehicle, placer.ways, placer.stop[position], placer.stop[position + 1])
        placer.network.work += 20 + 10 * count
        has_shortcut = placer.rest[position] < placer.direct[position]
        for index in range(here, here + count):
            if (
                tries_all
                or has_shortcut
                or labels[index].used + placer.direct_energy[position] > vehicle.range
            ):
                end = _try_ways(placer, vehicle, labels[index], bucket, (position, there, end), limit)
        here, count = there, end - there
        if count == 0:
            break
    best = HUGE
    for index in range(here, here + count):
        cost = _least_cost(placer, vehicle, labels[index], placer.num_arcs)
        if cost < best - 1e-9:
            best, placer.best_choice = cost, labels[index].choice
    return best


@inline
def _try_ways(
    placer: Placer, vehicle: VehicleType, label: Label, bucket: Bucket, at: tuple[int, int, int], limit: float
) -> int:
    """Extend a label by each way. `at` is the arc's position and the range of the labels at its end."""
    position, there, end = at
    scratch, minute = placer.labels[_SCRATCH], placer.penalties.minutes
    ahead, paid = placer.outlook[position + 1], _wages_ahead(placer, vehicle, label, position)
    length = length_of(placer.problem, label) + ahead.length
    busy = label.run.busy + placer.problem.service[placer.stop[position + 1]] + ahead.minutes
    for row in range(bucket.start, bucket.end):
        way = placer.ways.frontier.ways[row]
        cost = driving_cost(vehicle, length + way.length)
        if cost + paid + minute * label.run.warp > limit:
            break
        is_too_far = label.used - label.room + way.energy_in > vehicle.range
        if is_too_far or placer.num_choices == placer.max_choices:
            continue
        cost += max(paid, wages(vehicle, busy + way.least_minutes))
        if cost + minute * max(0.0, _least_delay(placer, vehicle, label, way, position + 1)) > limit:
            continue
        placer.network.work += 25
        placer.labels[_SCRATCH] = label
        _drive_way(placer, vehicle, position, (way.first, way.last, way.aim))
        is_hopeful = _least_cost(placer, vehicle, scratch, position + 1) <= limit
        if is_hopeful and not _is_beaten(placer, vehicle, there, end):
            scratch.choice = note_choice(placer, position, way, label.choice)
            end = _keep_scratch(placer, vehicle, there, end)
    return end


@inline
def _least_delay(placer: Placer, vehicle: VehicleType, label: Label, way: Way, position: int) -> float:
    """How late a way gets to the stop at this position, without charging or with its full charges."""
    problem, stop = placer.problem, visit(placer.problem, placer.stop[position])
    minutes = way.least_minutes
    if not problem.is_partial:
        minutes = way.minutes + charge_rate(problem, vehicle, way.first) * label.used
    due = min(stop.latest, placer.outlook[position].deadline - stop.busy) + 2 * SLACK
    return float(ready(label.run) + minutes - due)


@inline
def _least_cost(placer: Placer, vehicle: VehicleType, label: Label, position: int) -> float:
    """A lower bound on the cost at which a label at this position gets home, and at home that cost."""
    problem, run, outlook = placer.problem, label.run, placer.outlook[position]
    length = length_of(problem, label)
    if position == placer.num_arcs:
        return driving_cost(vehicle, length) + time_cost(vehicle, placer.penalties, run)
    used = 0.0 if refills_at(placer, vehicle, position) else label.used
    charger = label.room, label.rate if label.room > 0 else HUGE
    detour, refilling = least_refilling(placer, vehicle, position, used, charger)
    late, to_come = 0.0, outlook.minutes + refilling
    if problem.has_clock:
        idle = idle_minutes(label) if label.room > 0 else 0.0
        late = ready(run) - min(outlook.deadline, problem.latest[vehicle.depot] - to_come + idle)
        late = run.warp + max(0.0, late - 2 * SLACK)
    late += max(0.0, run.busy + to_come - vehicle.max_minutes - SLACK)
    paid = max(_wages_ahead(placer, vehicle, label, position), wages(vehicle, run.busy + to_come))
    return driving_cost(vehicle, length + outlook.length + detour) + placer.penalties.minutes * late + paid


@inline
def _wages_ahead(placer: Placer, vehicle: VehicleType, label: Label, position: int) -> float:
    """For the whole route, if it needs no further swap."""
    if not vehicle.has_wages:
        return 0.0
    return wages(vehicle, join(label.run, NO_LEG, placer.outlook[position].run).duration)


@inline
def _cost_so_far(placer: Placer, vehicle: VehicleType, label: Label) -> float:
    return driving_cost(vehicle, length_of(placer.problem, label)) + placer.penalties.minutes * label.run.warp


@inline
def _beats(placer: Placer, vehicle: VehicleType, one: Label, other: Label) -> bool:
    if _cost_so_far(placer, vehicle, one) > _cost_so_far(placer, vehicle, other):
        return False
    busy, head_start = one.run.busy, ready(other.run) - ready(one.run)
    if not placer.problem.has_clock:
        return one.used <= other.used and busy <= other.run.busy
    is_duration_free = vehicle.max_minutes == HUGE and not vehicle.has_wages
    # Most pairs differ in their minutes, which are quicker to compare than their batteries.
    is_as_quick = is_duration_free | ((busy <= other.run.busy) & (one.run.latest >= other.run.latest))
    if not (is_as_quick & (head_start >= 0)):
        return False
    # Compare what each battery could hold by the time that the other is ready, and what it could at most.
    if _least_used(one, head_start) > _least_used(other, 0.0):
        return False
    if one.room > 0 or other.room > 0:
        is_slower = one.room > 0 and other.room > 0 and one.rate > other.rate
        if is_slower or _least_used(one, HUGE) > _least_used(other, HUGE):
            return False
        busy += one.rate * max(0.0, one.used - other.used) * (one.room > 0)
    return is_duration_free or busy <= other.run.busy


@inline
def _least_used(label: Label, delay: float) -> float:
    """What the battery would lack after as much charge as fits in the waiting and this delay."""
    if label.room == 0:
        return label.used
    return label.used - min(label.room, min(spare_minutes(label), idle_minutes(label) + delay) / label.rate)


@inline
def _is_beaten(placer: Placer, vehicle: VehicleType, start: int, end: int) -> bool:
    for index in range(end - 1, start - 1, -1):  # the newest labels are the most like it
        if _beats(placer, vehicle, placer.labels[index], placer.labels[_SCRATCH]):
            return True
    return False


@kernel
def _keep_scratch(placer: Placer, vehicle: VehicleType, start: int, end: int) -> int:
    """Put the scratch label among these, in place of the dearest if there is no room. Return their end."""
    labels, kept, dearest, most = placer.labels, start, start, -HUGE
    for index in range(start, end):
        if not _beats(placer, vehicle, labels[_SCRATCH], labels[index]):
            labels[kept] = labels[index]
            if _cost_so_far(placer, vehicle, labels[kept]) > most:
                dearest, most = kept, _cost_so_far(placer, vehicle, labels[kept])
            kept += 1
    is_full = kept - start == MOST_LABELS
    labels[dearest if is_full else kept] = labels[_SCRATCH]
    return kept + (not is_full)
