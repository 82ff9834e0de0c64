"""The cheapest swaps for a route's order of customers.

`price_route` leaves the plan alone; `place_swaps` then writes what it found.
"""

from bsslrp.search.compiler.jit import kernel
from bsslrp.search.core.edits import add_swap, remove_swaps
from bsslrp.search.core.plan import LinkedPlan, depot_node, next_stop, vehicle_of
from bsslrp.search.core.pricing import (
    distance_within,
    driving_cost,
    fee_cost,
    measure,
    standing_cost,
    stranding_cost,
    time_cost,
)
from bsslrp.search.core.problem import NO_LIMIT, NONE
from bsslrp.search.core.vehicle_type import HUGE, VehicleType
from bsslrp.search.swaps.chains import list_chain
from bsslrp.search.swaps.outlook import least_wages
from bsslrp.search.swaps.placer import Placer, least_length, list_choices, take_up
from bsslrp.search.swaps.shortest import shortest_placement
from bsslrp.search.swaps.timely import drive_placement, may_save_time, timely_placement


@kernel
def price_route(placer: Placer, plan: LinkedPlan, route: int, limit: float) -> float:
    placer.best_choice = NONE
    if plan.record[route].size == 0:
        return 0.0
    take_up(placer, plan, route)
    return price_stops(placer, vehicle_of(placer.problem, plan, route), limit)


@kernel
def price_stops(placer: Placer, vehicle: VehicleType, limit: float) -> float:
    """The cost of the route that was taken up, with its best swaps. Above `limit` it may be given as HUGE."""
    problem, penalties = placer.problem, placer.penalties
    standing = standing_cost(vehicle, penalties, placer.load) + fee_cost(
        problem, vehicle, 0.0, placer.reloads
    )
    unavoidable = least_wages(placer, vehicle) if vehicle.has_wages else 0.0
    longest = min(distance_within(vehicle, limit - standing - unavoidable), NO_LIMIT)
    placer.best_choice = NONE
    if least_length(placer, vehicle) > longest:
        return HUGE
    length, stranding = shortest_placement(placer, vehicle, longest), 0.0
    if length == HUGE:
        if standing + penalties.stranded > limit:
            return HUGE
        length = placer.direct[0]
        stranding = stranding_cost(problem, vehicle, penalties, placer.shortfall)
    timing = time_cost(vehicle, penalties, drive_placement(placer, vehicle)) if problem.is_timed else 0.0
    cost = driving_cost(vehicle, length) + timing
    # Mostly the shortest placement is also in time and adds no wages, and then no other can be cheaper.
    has_choice = problem.has_swaps and (placer.best_choice != NONE or may_save_time(placer, vehicle))
    if timing > unavoidable and stranding == 0 and has_choice:
        timely = timely_placement(placer, vehicle, min(limit - standing, cost * (1 + 1e-9) + 1e-9))
        if timely < HUGE or standing + cost > limit:
            return min(standing + timely, HUGE)
        shortest_placement(placer, vehicle, longest)  # a bound or a full list of labels has lost this one
    return float(standing + cost + stranding)


@kernel
def place_swaps(placer: Placer, plan: LinkedPlan, route: int, limit: float) -> None:
    """Give a route its best swaps and measure it. A `limit` just above its cost saves time."""
    problem, chains = placer.problem, placer.ways.chains
    vehicle = vehicle_of(problem, plan, route)
    remove_swaps(problem, plan, route)
    if problem.has_swaps and plan.record[route].size > 0:
        if price_route(placer, plan, route, limit) == HUGE:
            price_route(placer, plan, route, NO_LIMIT)
        list_choices(placer)
        node = depot_node(problem, route)
        for position in range(placer.num_arcs):
            if placer.chosen[position] != NONE:
                choice = placer.choices[placer.chosen[position]]
                for index in range(
                    list_chain(problem, vehicle, chains, choice.first, choice.last, choice.aim)
                ):
                    node = add_swap(problem, plan, chains.stations[index], node)
            node = next_stop(plan, node)
    measure(problem, plan, placer.penalties, route)
