"""The cheapest placement of swaps and charges when minutes count too: a shortest path with full labels.

This is exact for swaps and full charges. With part charges every result is valid, but where rates differ
or a duration meets windows, a cheaper placement may be missed. Prices here are in units of distance.
"""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.label import Label, depart, last_departure, lateness
from bsslrp.search.core.pricing import go_to_station, go_to_stop
from bsslrp.search.core.problem import (
    HUGE,
    NONE,
    SLACK,
    Problem,
    VehicleType,
    charge_rate,
    distance,
    is_small_and_odd,
    travel_minutes,
)
from bsslrp.search.swaps.chains import DIRECT, list_chain
from bsslrp.search.swaps.placer import MOST_LABELS, Placer, list_choices, note_choice
from bsslrp.search.swaps.ways import find_ways

_SCRATCH = 2 * MOST_LABELS


@kernel
def placement_lateness(problem: Problem, vehicle: VehicleType, placer: Placer) -> float:
    """Drive the placement that ends in `best_choice`."""
    label = placer.labels[_SCRATCH]
    depart(label, problem.earliest[vehicle.depot])
    list_choices(placer)
    for position in range(placer.num_arcs):
        if placer.chosen[position] == NONE:
            go_to_stop(
                problem,
                vehicle,
                label,
                placer.stop[position],
                placer.stop[position + 1],
                placer.arc[position],
            )
        else:
            choice = placer.choices[placer.chosen[position]]
            _drive_way(problem, vehicle, placer, position, (choice.first, choice.last, choice.aim))
    placer.network.work += 5 * placer.num_arcs
    return lateness(label, vehicle.max_minutes)


@kernel
def _drive_way(
    problem: Problem, vehicle: VehicleType, placer: Placer, position: int, way: tuple[int, int, int]
) -> None:
    """Take the scratch label along a way's first station, last station and aim."""
    label, chains, (first, last, aim) = placer.labels[_SCRATCH], placer.ways.chains, way
    site, target, is_single = (
        placer.stop[position],
        placer.stop[position + 1],
        aim == DIRECT and first == last,
    )
    for index in range(1 if is_single else list_chain(problem, vehicle, chains, first, last, aim)):
        station = first if is_single else chains.stations[index]
        go_to_station(problem, vehicle, label, site, station, distance(problem, site, station))
        site = station
    go_to_stop(problem, vehicle, label, site, target, distance(problem, site, target))


@kernel
def _bound_minutes(problem: Problem, vehicle: VehicleType, placer: Placer) -> None:
    """A detour takes no less time than the direct road. Only on small odd matrices is that not assumed."""
    is_sure = not (is_small_and_odd(problem) or problem.has_gaps)
    rest, deadline = 0.0, HUGE
    for position in range(placer.num_arcs, 0, -1):
        placer.rest_minutes[position], placer.deadline[position] = rest, deadline
        origin, target = placer.stop[position - 1], placer.stop[position]
        minutes = is_sure * travel_minutes(problem, vehicle, origin, target, placer.arc[position - 1])
        rest += minutes + problem.service[target]
        deadline = min(deadline - problem.service[target], problem.latest[target]) - minutes


@inline
def _least_price(
    problem: Problem, vehicle: VehicleType, placer: Placer, label: Label, position: int, minute: float
) -> float:
    """A lower bound on the price at which a label at this position gets home, and at home that price."""
    rest, to_come = placer.rest[position], placer.rest_minutes[position]
    if position == placer.num_arcs:
        return label.length + minute * lateness(label, vehicle.max_minutes)
    late = 0.0
    if problem.has_clock:
        to_come += max(0.0, label.used + rest - vehicle.range) * vehicle.drain * problem.least_rate
        free = label.waited if label.room > 0 else 0.0
        late = label.clock - min(placer.deadline[position], problem.latest[vehicle.depot] - to_come + free)
        late = label.warp + max(0.0, late - 2 * SLACK)
    late += max(0.0, label.busy + to_come - vehicle.max_minutes - SLACK)
    return float(label.length + rest + minute * late)


@kernel
def timely_placement(
    problem: Problem, vehicle: VehicleType, placer: Placer, minute: float, limit: float
) -> float:
    """The least length plus `minute` for each minute late, or HUGE if that is above `limit`."""
    labels, scratch, here, count = placer.labels, placer.labels[_SCRATCH], 0, 1
    _bound_minutes(problem, vehicle, placer)
    depart(labels[0], problem.earliest[vehicle.depot])
    placer.num_choices, placer.best_choice = 0, NONE
    for position in range(placer.num_arcs):
        origin, target = placer.stop[position], placer.stop[position + 1]
        there, arrived, rest = MOST_LABELS - here, 0, placer.rest[position + 1]
        for index in range(here, here + count):
            onward = labels[there + arrived]
            labels[there + arrived] = labels[index]
            if go_to_stop(problem, vehicle, onward, origin, target, placer.arc[position]):
                arrived += _least_price(problem, vehicle, placer, onward, position + 1, minute) <= limit
        bucket = find_ways(problem, vehicle, placer.ways, origin, target)
        due = min(problem.latest[target], placer.deadline[position + 1] - problem.service[target]) + 2 * SLACK
        placer.network.work += 20 + 10 * count
        for index in range(here, here + count):
            label = labels[index]
            if problem.is_metric and label.used + placer.direct[position] <= vehicle.range:
                continue
            for row in range(bucket.start, bucket.end):
                way = placer.ways.frontier.ways[row]
                if label.length + way.length + rest + minute * label.warp > limit:
                    break
                if (
                    label.used - label.room + way.way_in > vehicle.range
                    or placer.num_choices == placer.max_choices
                ):
                    continue
                # The drive alone, or with a full charge, may already come too late.
                least = way.length * vehicle.pace * (not problem.has_minutes_table)
                if not problem.is_partial:
                    least = way.minutes + charge_rate(problem, vehicle, way.first) * label.used
                if label.length + way.length + rest + minute * (label.clock + least - due) > limit:
                    continue
                placer.network.work += 25
                labels[_SCRATCH] = label
                _drive_way(problem, vehicle, placer, position, (way.first, way.last, way.aim))
                is_hopeful = _least_price(problem, vehicle, placer, scratch, position + 1, minute) <= limit
                if is_hopeful and not _is_beaten(problem, vehicle, placer, there, arrived, minute):
                    scratch.choice = note_choice(placer, position, way, label.choice)
                    arrived = _keep_scratch(problem, vehicle, placer, there, arrived, minute)
        here, count = there, arrived
        if count == 0:
            break
    best = HUGE
    for index in range(here, here + count):
        price = labels[index].length + minute * lateness(labels[index], vehicle.max_minutes)
        if price < best - 1e-9:
            best, placer.best_choice = price, labels[index].choice
    return best


@inline
def _beats(problem: Problem, vehicle: VehicleType, one: Label, other: Label, minute: float) -> bool:
    if one.length + minute * (one.warp - other.warp) > other.length:
        return False
    if not problem.has_clock:
        return one.used <= other.used and one.busy <= other.busy
    if one.clock > other.clock:
        return False
    busy = one.busy
    if one.room > 0 or other.room > 0:  # compare what each could have by the other's clock, and at most
        head_start = other.clock - one.clock
        if _least_used(one, head_start) > _least_used(other, 0.0) or _least_used(one, HUGE) > _least_used(
            other, HUGE
        ):
            return False
        if other.room > 0 and one.room > 0 and one.rate > other.rate:
            return False
        busy += one.rate * max(0.0, one.used - other.used)
    elif one.used > other.used:
        return False
    return vehicle.max_minutes == HUGE or (
        busy <= other.busy and last_departure(one) >= last_departure(other)
    )


@inline
def _least_used(label: Label, delay: float) -> float:
    """What the battery would lack after as much charge as fits in the waiting and this delay."""
    if label.room == 0:
        return label.used
    return label.used - min(label.room, min(label.leeway, label.waited + delay) / label.rate)


@inline
def _is_beaten(
    problem: Problem, vehicle: VehicleType, placer: Placer, there: int, count: int, minute: float
) -> bool:
    for index in range(there, there + count):
        if _beats(problem, vehicle, placer.labels[index], placer.labels[_SCRATCH], minute):
            return True
    return False


@kernel
def _keep_scratch(
    problem: Problem, vehicle: VehicleType, placer: Placer, there: int, count: int, minute: float
) -> int:
    """Put the scratch label among the `count` from `there` on, or in place of the dearest. Count them."""
    labels, end, dearest, most = placer.labels, there, there, -HUGE
    for index in range(there, there + count):
        if not _beats(problem, vehicle, labels[_SCRATCH], labels[index], minute):
            labels[end] = labels[index]
            price = labels[end].length + minute * labels[end].warp
            if price > most:
                dearest, most = end, price
            end += 1
    is_full = end - there == MOST_LABELS
    labels[dearest if is_full else end] = labels[_SCRATCH]
    return end - there + (not is_full)
