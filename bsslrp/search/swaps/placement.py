"""The cheapest swaps for a route's order of customers.

`price_route` leaves the plan alone; `place_swaps` then writes what it found.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.edits import add_swap, remove_swaps
from bsslrp.search.core.plan import LinkedPlan, depot_node, vehicle_of
from bsslrp.search.core.pricing import Penalties, measure, stranding
from bsslrp.search.core.problem import HUGE, NONE, Problem, VehicleType
from bsslrp.search.swaps.chains import list_chain
from bsslrp.search.swaps.placer import Placer, least_length, list_choices, take_up
from bsslrp.search.swaps.shortest import shortest_placement
from bsslrp.search.swaps.timely import placement_lateness, timely_placement


@kernel
def price_route(
    problem: Problem, plan: LinkedPlan, placer: Placer, penalties: Penalties, route: int, limit: float
) -> float:
    placer.best_choice = NONE
    if plan.size[route] == 0:
        return 0.0
    take_up(problem, plan, placer, route, NONE, NONE)
    return price_stops(problem, vehicle_of(problem, plan, route), placer, penalties, limit)


@kernel
def price_stops(
    problem: Problem, vehicle: VehicleType, placer: Placer, penalties: Penalties, limit: float
) -> float:
    """The price of driving the stops taken up, with the best swaps and with any lateness and stranding.

    A price above `limit` may be given as HUGE.
    """
    longest, minute = min(limit / vehicle.price, HUGE / 2), penalties.minutes / vehicle.price
    placer.best_choice = NONE
    if least_length(problem, vehicle, placer) > longest:
        return HUGE
    length = shortest_placement(problem, vehicle, placer, longest)
    if length == HUGE:
        if penalties.stranded > limit:
            return HUGE
        late = placement_lateness(problem, vehicle, placer) if problem.is_timed else 0.0
        stranded = penalties.stranded * stranding(problem, vehicle, placer.direct[0] - vehicle.range)
        return float(vehicle.price * placer.direct[0] + penalties.minutes * late + stranded)
    # Mostly the shortest placement is also in time, and then no other can be cheaper.
    late = placement_lateness(problem, vehicle, placer) if problem.is_timed else 0.0
    length += minute * late
    if late > 0 and problem.has_swaps and (placer.best_choice != NONE or not problem.is_metric):
        timely = timely_placement(problem, vehicle, placer, minute, min(longest, length * (1 + 1e-9) + 1e-9))
        if timely == HUGE and length <= longest:  # a bound or a full list has lost even the shortest one
            shortest_placement(problem, vehicle, placer, longest)
        else:
            length = timely
    return vehicle.price * length if length < HUGE else HUGE


@kernel
def place_swaps(
    problem: Problem, plan: LinkedPlan, placer: Placer, penalties: Penalties, route: int, limit: float
) -> None:
    """Give a route its best swaps and measure it. `limit` should be at least its price, to save time."""
    vehicle, chains = vehicle_of(problem, plan, route), placer.ways.chains
    remove_swaps(problem, plan, route)
    if problem.has_swaps and plan.size[route] > 0:
        if price_route(problem, plan, placer, penalties, route, limit) == HUGE:
            price_route(problem, plan, placer, penalties, route, HUGE / 2)
        list_choices(placer)
        for position in range(placer.num_arcs):
            if placer.chosen[position] != NONE:
                choice = placer.choices[placer.chosen[position]]
                node = placer.stop[position] if position > 0 else depot_node(problem, route)
                for index in range(
                    list_chain(problem, vehicle, chains, choice.first, choice.last, choice.aim)
                ):
                    node = add_swap(problem, plan, chains.stations[index], node)
    measure(problem, plan, penalties, route)
