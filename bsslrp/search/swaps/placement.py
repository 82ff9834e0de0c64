"""The cheapest swaps for a route's order of customers: a shortest path with labels.

A label stands for one way of arriving at a customer: its length so far, the distance since the last full
battery, and its minutes. `price_route` leaves the plan alone; `place_swaps` then writes what it found.
"""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import Plan, add_swap, depot_node, next_customer, remove_swaps
from bsslrp.search.core.pricing import Penalties, overtime_penalty, settle, stranding
from bsslrp.search.core.problem import DEPOT, HUGE, NONE, Problem, distance, travel_minutes
from bsslrp.search.swaps.network import Network, chains_to, is_one_hop, make_network
from bsslrp.search.swaps.ways import Ways, find_ways, make_ways

_MOST_LABELS = 32  # at one customer


class Placer(Bundle):
    network: Network
    ways: Ways
    # By position in the route being priced: the depot, its customers, the depot.
    stop: Ints
    arc: Floats  # direct distance to the next stop
    rest: Floats  # a lower bound on the distance still to drive
    # By label. Those at the present stop and those at the next take turns in the two halves.
    length: Floats
    used: Floats
    minutes: Floats
    choice: Ints  # its latest choice of swaps, or NONE
    # By choice: an arc driven with swaps.
    position: Ints
    first: Ints
    last: Ints
    aim: Ints
    earlier: Ints  # the choice before it on the route
    max_choices: int
    num_choices: int = 0
    num_arcs: int = 0
    best_choice: int = NONE  # the last choice of the cheapest placement


def make_placer(problem: Problem) -> Placer:
    network = make_network(problem)
    stops = problem.num_customers + 2
    choices = 2 * _MOST_LABELS * stops
    return Placer(
        network=network,
        ways=make_ways(problem, network),
        stop=ints(stops),
        arc=floats(stops),
        rest=floats(stops),
        length=floats(2 * _MOST_LABELS),
        used=floats(2 * _MOST_LABELS),
        minutes=floats(2 * _MOST_LABELS),
        choice=ints(2 * _MOST_LABELS),
        position=ints(choices),
        first=ints(choices),
        last=ints(choices),
        aim=ints(choices),
        earlier=ints(choices),
        max_choices=choices,
    )


@kernel
def least_length(problem: Problem, plan: Plan, placer: Placer, route: int) -> float:
    """Take up a route's customers, and return a length that no placement of swaps can beat."""
    node, origin, count = depot_node(problem, route), DEPOT, plan.size[route] + 1
    for position in range(count):
        target = next_customer(problem, plan, node)
        is_direct = plan.next[node] < plan.first_swap_node
        placer.stop[position] = origin
        placer.arc[position] = plan.leg[node] if is_direct else distance(problem, origin, target)
        node = origin = target
    placer.stop[count], placer.num_arcs = DEPOT, count
    rest = placer.rest[count] = 0.0
    for position in range(count - 1, -1, -1):
        least = placer.arc[position]
        if problem.has_swaps and not problem.is_metric:
            start, end = find_ways(
                problem, placer.network, placer.ways, placer.stop[position], placer.stop[position + 1]
            )
            if start < end:
                least = min(least, placer.ways.length[start])
        rest += least
        placer.rest[position] = rest
    return rest


@kernel
def price_route(
    problem: Problem, plan: Plan, placer: Placer, penalties: Penalties, route: int, limit: float
) -> float:
    """A route's length with the best swaps, plus its penalties for overtime and stranding.

    A price above `limit` may be given as HUGE.
    """
    placer.best_choice = NONE
    if plan.size[route] == 0:
        return 0.0
    if least_length(problem, plan, placer, route) > limit:
        return HUGE
    price = _label(problem, placer, penalties, limit)
    if price < HUGE or penalties.stranded > limit:
        return price
    length = minutes = 0.0
    for position in range(placer.num_arcs):
        origin, arc = placer.stop[position], placer.arc[position]
        length += arc
        minutes += travel_minutes(problem, origin, placer.stop[position + 1], arc) + problem.service[origin]
    price = length + overtime_penalty(problem, penalties, minutes)
    return price + penalties.stranded * stranding(problem, length - problem.range)


@kernel
def _label(problem: Problem, placer: Placer, penalties: Penalties, limit: float) -> float:
    """Extend labels arc by arc. Return the best price, or HUGE if no label gets home within `limit`."""
    ways, here, count = placer.ways, 0, 1
    placer.length[0] = placer.used[0] = placer.minutes[0] = 0.0
    placer.choice[0], placer.num_choices = NONE, 0
    best, can_finish_early = HUGE, problem.is_metric and not problem.is_timed
    for position in range(placer.num_arcs):
        origin, target, arc = placer.stop[position], placer.stop[position + 1], placer.arc[position]
        rest, there, arrived, shortest = placer.rest[position + 1], _MOST_LABELS - here, 0, HUGE
        driving = travel_minutes(problem, origin, target, arc) + problem.service[target]
        for label in range(here, here + count):
            length, used = placer.length[label] + arc, placer.used[label] + arc
            if can_finish_early and used + rest <= problem.range:
                if length + rest <= limit:  # home without a further swap, which could only add to it
                    best, placer.best_choice = length + rest, placer.choice[label]
                    limit = best - 1e-9
                placer.used[label] = HUGE
                continue
            shortest = min(shortest, placer.length[label])
            if used <= problem.range and length + rest <= limit:
                _set_label(
                    placer,
                    there + arrived,
                    length,
                    used,
                    placer.minutes[label] + driving,
                    placer.choice[label],
                )
                arrived += 1
        if problem.has_swaps and shortest + placer.rest[position] <= limit:
            placer.network.work += 30
            start, end = find_ways(problem, placer.network, ways, origin, target)
            for way in range(start, end):
                if shortest + ways.length[way] + rest > limit:
                    break
                for label in range(here, here + count):
                    can_reach = placer.used[label] + ways.way_in[way] <= problem.range
                    if can_reach and placer.length[label] + ways.length[way] + rest <= limit:
                        arrived = _swap_on_arc(problem, placer, position, label, way, there, arrived)
        here, count = there, arrived
        if count == 0:
            break
    for label in range(here, here + count):
        price = placer.length[label] + overtime_penalty(problem, penalties, placer.minutes[label])
        if price <= limit:
            best, placer.best_choice, limit = price, placer.choice[label], price - 1e-9
    return best


@inline
def _swap_on_arc(
    problem: Problem, placer: Placer, position: int, label: int, way: int, there: int, count: int
) -> int:
    """Extend a label by a way, among the `count` labels from `there` on. Return their new count."""
    ways, choice = placer.ways, placer.num_choices
    length, used = placer.length[label] + ways.length[way], ways.way_out[way]
    minutes = placer.minutes[label] + ways.minutes[way] + problem.service[placer.stop[position + 1]]
    for other in range(there, there + count):
        if placer.length[other] <= length and placer.used[other] <= used and placer.minutes[other] <= minutes:
            return count
    if choice == placer.max_choices:
        return count
    end = there
    for other in range(there, there + count):
        if placer.length[other] < length or placer.used[other] < used or placer.minutes[other] < minutes:
            _set_label(
                placer,
                end,
                placer.length[other],
                placer.used[other],
                placer.minutes[other],
                placer.choice[other],
            )
            end += 1
    end = min(end, there + _MOST_LABELS - 1)
    _set_label(placer, end, length, used, minutes, choice)
    placer.position[choice], placer.earlier[choice] = position, placer.choice[label]
    placer.first[choice], placer.last[choice], placer.aim[choice] = (
        ways.first[way],
        ways.last[way],
        ways.aim[way],
    )
    placer.num_choices += 1
    return end + 1 - there


@inline
def _set_label(placer: Placer, label: int, length: float, used: float, minutes: float, choice: int) -> None:
    placer.length[label], placer.used[label] = length, used
    placer.minutes[label], placer.choice[label] = minutes, choice


@kernel
def place_swaps(
    problem: Problem, plan: Plan, placer: Placer, penalties: Penalties, route: int, limit: float
) -> None:
    """Give a route its best swaps and settle it. `limit` is at least its price."""
    network = placer.network
    remove_swaps(problem, plan, route)
    if problem.has_swaps:
        price_route(problem, plan, placer, penalties, route, limit)
    choice = placer.best_choice if problem.has_swaps else NONE
    while choice != NONE:
        position = placer.position[choice]
        node = placer.stop[position] if position > 0 else depot_node(problem, route)
        slot, last = network.slot[placer.first[choice]], network.slot[placer.last[choice]]
        node = add_swap(problem, plan, network.sites[slot], node)
        while slot != last:
            if is_one_hop(problem, network, slot, last):
                slot = last
            else:
                slot = network.onward[chains_to(problem, network, last, placer.aim[choice]) + slot]
            node = add_swap(problem, plan, network.sites[slot], node)
        choice = placer.earlier[choice]
    settle(problem, plan, penalties, route)
