"""The shortest placement of swaps, whatever its minutes: a shortest path with labels.

A label stands for one way of arriving at a customer: its length so far with its tolls, and the energy used
since the last full battery. Only labels that no other beats on both are kept.
"""

from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import NONE, energy
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.params import MOST_LABELS
from bsslrp.search.swaps.frontier import Way
from bsslrp.search.swaps.placer import Placer, ShortLabel, arc_at, note_choice, refills_at
from bsslrp.search.swaps.ways import short_ways


@kernel
def shortest_placement(placer: Placer, vehicle: VehicleType, limit: float) -> float:
    """Extend labels arc by arc. Return the least length, or HUGE if no label gets home within `limit`."""
    problem, labels, here, count, best = placer.problem, placer.short_labels, 0, 1, HUGE
    labels[0].length, labels[0].used, labels[0].choice, placer.num_choices = 0.0, 0.0, NONE, 0
    for position in range(placer.num_arcs + 1):
        origin, target, arc = arc_at(placer, position)
        direct, rest = placer.direct[position], placer.rest[position]
        there, arrived, shortest, least_used = MOST_LABELS - here, 0, HUGE, HUGE
        if refills_at(placer, vehicle, position):
            count = _refill(placer, here, count)
        for index in range(here, here + count):
            label = labels[index]
            lasts = label.used + placer.direct_energy[position] <= vehicle.range and direct <= rest
            if lasts and (not problem.has_trips or position >= placer.last_need):
                if label.length + direct <= limit:  # home without a further swap, which could only add to it
                    best, placer.best_choice = label.length + direct, label.choice
                    limit = best - 1e-9
                label.used = HUGE
                continue
            if not lasts:
                shortest, least_used = min(shortest, label.length), min(least_used, label.used)
            used = label.used + energy(problem, vehicle, origin, target, arc)
            if used <= vehicle.range and label.length + arc + placer.rest[position + 1] <= limit:
                onward = labels[there + arrived]
                onward.length, onward.used, onward.choice = label.length + arc, used, label.choice
                arrived += 1
        if problem.has_swaps and shortest + rest <= limit:
            placer.network.work += 20
            room = limit - placer.rest[position + 1]
            most = room - shortest, vehicle.range - least_used
            bucket = short_ways(problem, vehicle, placer.ways, origin, target, most)
            for row in range(bucket.start, bucket.end if shortest + bucket.shortest <= room else 0):
                way = placer.ways.frontier.ways[row]
                if shortest + way.length > room:
                    break
                source = _shortest_label(placer, vehicle, way, here, count, room - way.length)
                if source != NONE:
                    arrived = _swap_on_arc(placer, position, labels[source], way, there, arrived)
        here, count = there, arrived
        if count == 0:
            break
    return best


@inline
def _refill(placer: Placer, here: int, count: int) -> int:
    """With a full battery only the shortest label is of use. Return the new count."""
    labels = placer.short_labels
    for index in range(here + 1, here + count):
        if labels[index].length < labels[here].length:
            labels[here] = labels[index]
    labels[here].used = 0.0
    return 1


@inline
def _shortest_label(
    placer: Placer, vehicle: VehicleType, way: Way, here: int, count: int, most: float
) -> int:
    """Of the `count` labels from `here` on that reach a way's first station; NONE if all exceed `most`."""
    labels, shortest = placer.short_labels, NONE
    for index in range(here, here + count):
        if labels[index].used + way.energy_in <= vehicle.range and labels[index].length <= most:
            shortest, most = index, labels[index].length
    return shortest


@inline
def _swap_on_arc(placer: Placer, position: int, label: ShortLabel, way: Way, there: int, count: int) -> int:
    """Extend a label by a way, among the `count` labels from `there` on. Return their new count."""
    labels, length, used = placer.short_labels, label.length + way.length, way.energy_out
    for other in range(there, there + count):
        if labels[other].length <= length and labels[other].used <= used:
            return count
    if placer.num_choices == placer.max_choices:
        return count
    end = there
    for other in range(there, there + count):
        if labels[other].length < length or labels[other].used < used:
            labels[end] = labels[other]
            end += 1
    end = min(end, there + MOST_LABELS - 1)
    labels[end].length, labels[end].used = length, used
    labels[end].choice = note_choice(placer, position, way, label.choice)
    return end + 1 - there
