"""Lower the number of vehicles, by the absence counters of Christiaens and Vanden Berghe (2020).

A route is dissolved, and its customers wait outside the plan. Each iteration removes strings and puts back
whoever fits without breaking a rule. It is kept if fewer customers are then absent, or ones who have been
absent less often. Distance and carriers play no part. When nobody is absent, the plan has one vehicle less.
"""

from bsslrp.search.best import note_best, return_to_best
from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.copying import copy_ints
from bsslrp.search.core.plan import depot_node, next_customer, routes_on, vehicle_of
from bsslrp.search.core.pricing import driving_cost
from bsslrp.search.core.problem import DEPOT, NO_LIMIT, NONE, Problem, num_days
from bsslrp.search.core.rng import below, between, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.routing.recreate import begin_insertion
from bsslrp.search.neighbourhoods.routing.route_edits import tidy_route
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, begin_ruin, take_customer
from bsslrp.search.neighbourhoods.routing.string_removal import remove_strings
from bsslrp.search.params import FLEET_STRINGS
from bsslrp.search.state import State, keep_or_undo, keep_touched, price_touched

_FORBIDDING = 1e9  # times the usual penalties, so that any fault costs more than any place


class Absentees(Bundle):
    absent: Ints
    absences: Ints  # by customer: the iterations that it has spent outside the plan
    goal: Ints  # by day: no fewer routes are sought
    num_absent: int = 0
    most_routes: int = 0
    is_wanted: bool = False  # the phase is to begin once there is a plan, or to go on
    is_on: bool = False


def make_absentees(problem: Problem) -> Absentees:
    return Absentees(
        absent=ints(problem.num_customers),
        absences=ints(problem.num_customers + 1),
        goal=ints(num_days(problem)),
    )


@kernel_if("is_thesis", False)
def lower_fleet(state: State, ruin: Ruin, absentees: Absentees) -> None:
    """One step of the phase, which begins and ends at the best plan."""
    if not absentees.is_on:
        _switch(state, absentees, True)
    if absentees.num_absent == 0:
        absentees.is_wanted = absentees.is_wanted and _dissolve_a_route(state, ruin, absentees)
    if not absentees.is_wanted:
        _switch(state, absentees, False)
        return
    _readmit(state, ruin, absentees)
    state.iterations += 1
    if absentees.num_absent == 0:
        note_best(state)


@kernel
def _switch(state: State, absentees: Absentees, is_on: bool) -> None:
    return_to_best(state)
    absentees.is_on, absentees.num_absent = is_on, 0
    state.penalties.load *= _FORBIDDING if is_on else 1 / _FORBIDDING
    state.penalties.minutes *= _FORBIDDING if is_on else 1 / _FORBIDDING


@kernel
def _dissolve_a_route(state: State, ruin: Ruin, absentees: Absentees) -> bool:
    """Take the route whose customers have been the easiest to place. Return False if no day has too many."""
    problem, plan, chosen, least = state.problem, state.plan, NONE, HUGE
    for route in range(plan.num_routes):
        day = vehicle_of(problem, plan, route).day
        if plan.record[route].size > 0 and routes_on(problem, plan, day) > absentees.goal[day]:
            total, customer = uniform(state.rng), next_customer(plan, depot_node(problem, route))
            while customer != DEPOT:
                total, customer = total + 1 + absentees.absences[customer], next_customer(plan, customer)
            if total < least:
                chosen, least = route, total
    if chosen != NONE:
        begin_ruin(problem, ruin)
        while plan.record[chosen].size > 0:
            take_customer(state, ruin, next_customer(plan, depot_node(problem, chosen)))
        tidy_route(state, chosen)
        price_touched(state, NO_LIMIT)
        keep_touched(state)
        copy_ints(ruin.customers, absentees.absent, 0, ruin.count)
        absentees.num_absent, absentees.most_routes = ruin.count, plan.num_used
    return chosen != NONE


@kernel
def _readmit(state: State, ruin: Ruin, absentees: Absentees) -> None:
    """Ruin the routes near an absent customer, and put back all who fit."""
    problem, plan = state.problem, state.plan
    _ruin(state, ruin, absentees)
    begin_insertion(state, ruin)
    vehicle = vehicle_of(problem, plan, state.move.touched[0])
    bar, before = vehicle.fixed_cost + driving_cost(vehicle, 4 * problem.longest_leg), 0
    for index in range(absentees.num_absent):
        before += absentees.absences[absentees.absent[index]]
    left, after, is_kept = 0, 0, True
    for index in range(ruin.count):
        customer = ruin.customers[index]
        if not insert(state, ruin, customer, bar):
            ruin.customers[left], left, after = customer, left + 1, after + absentees.absences[customer]
            is_kept = after < before or left < absentees.num_absent + (after == before)
            if not is_kept:
                break
    limit = bar * (1 + ruin.count) + state.move.carriage
    if keep_or_undo(state, price_touched(state, limit) if is_kept else HUGE, limit):
        copy_ints(ruin.customers, absentees.absent, 0, left)
        absentees.num_absent = left
    for index in range(absentees.num_absent):
        absentees.absences[absentees.absent[index]] += 1


@inline
def _ruin(state: State, ruin: Ruin, absentees: Absentees) -> None:
    begin_ruin(state.problem, ruin)
    ruin.is_exact, ruin.most_routes = state.problem.has_swaps, absentees.most_routes
    seed = absentees.absent[below(state.rng, absentees.num_absent)]
    remove_strings(state, ruin, seed, between(state.rng, FLEET_STRINGS))
    for index in range(absentees.num_absent):
        ruin.customers[ruin.count + index] = absentees.absent[index]
    ruin.count += absentees.num_absent
