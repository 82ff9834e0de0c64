"""Put the ruin's customers back one by one, or leave them to their carriers."""

from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import cargo_of
from bsslrp.search.core.plan import vehicle_of
from bsslrp.search.core.prefixes import direct_run
from bsslrp.search.core.pricing import driving_cost, least_time_cost, standing_cost, wages
from bsslrp.search.core.problem import distance, has_kinds, is_optional
from bsslrp.search.core.rng import below, uniform
from bsslrp.search.core.vehicle_type import HUGE
from bsslrp.search.neighbourhoods.routing.carriers import drop_if_dear
from bsslrp.search.neighbourhoods.routing.exact import reprice
from bsslrp.search.neighbourhoods.routing.insertion import insert
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.neighbourhoods.routing.vehicles import refit_touched
from bsslrp.search.params import ORDER_ODDS
from bsslrp.search.state import State, load_of


@kernel
def reinsert(state: State, ruin: Ruin, limit: float) -> bool:
    """Insert the ruin's customers or leave them to carriers, unless the cost is seen to exceed `limit`."""
    problem = state.problem
    begin_insertion(state, ruin)
    # While routes hold on to their kinds, a change of kinds at the end could still make up for a lot.
    bound = HUGE if ruin.may_fall or (has_kinds(problem) and ruin.keeps_vehicles) else limit
    for index in range(ruin.count):
        customer = ruin.customers[index]
        bar = bound - least_change(state, ruin, index) if bound < HUGE else HUGE
        if bar < 0:
            return False
        if is_optional(problem, customer):
            _insert_if_cheap(state, ruin, customer)
        elif not insert(state, ruin, customer, bar if ruin.is_exact else HUGE):
            return False
    if problem.has_carriers and ruin.boldness > 1:
        _drop_losses(state, ruin)
    if has_kinds(problem):
        refit_touched(state, ruin)
    return ruin.is_exact or least_change(state, ruin, ruin.count) <= limit


@kernel_if("has_carriers")
def _insert_if_cheap(state: State, ruin: Ruin, customer: int) -> None:
    price = state.problem.carrier_cost[customer]
    is_inserted = insert(state, ruin, customer, ruin.boldness * price)
    ruin.is_at_loss[customer] = is_inserted and ruin.best_cost > price


@kernel_if("has_carriers")
def _drop_losses(state: State, ruin: Ruin) -> None:
    for index in range(ruin.count - 1, -1, -1):
        if ruin.is_at_loss[ruin.customers[index]]:
            drop_if_dear(state, ruin, ruin.customers[index])


@kernel
def begin_insertion(state: State, ruin: Ruin) -> None:
    _order(state, ruin)
    if has_kinds(state.problem) and not ruin.keeps_vehicles:
        refit_touched(state, ruin)
    for index in range(state.move.num_touched if ruin.is_exact else 0):
        reprice(state, state.move.touched[index])


@inline
def _order(state: State, ruin: Ruin) -> None:
    """Sort at random, by load, farthest or nearest first (Christiaens and Vanden Berghe 2020)."""
    at_random, by_demand, farthest, nearest = ORDER_ODDS
    problem, rule = state.problem, below(state.rng, at_random + by_demand + farthest + nearest)
    home = vehicle_of(problem, state.plan, state.move.touched[0]).depot  # any depot would do
    for index in range(ruin.count):
        customer = ruin.customers[index]
        if rule < at_random:
            key = uniform(state.rng)
        elif rule < at_random + by_demand:
            key = -cargo_of(problem, customer).peak * (1 + 1e-6 * uniform(state.rng))
        else:
            key = distance(problem, home, customer) * (-1 if rule < at_random + by_demand + farthest else 1)
        place = index
        while place > 0 and ruin.keys[place - 1] > key:
            ruin.keys[place], ruin.customers[place] = ruin.keys[place - 1], ruin.customers[place - 1]
            place -= 1
        ruin.keys[place], ruin.customers[place] = key, customer


@inline
def least_change(state: State, ruin: Ruin, done: int) -> float:
    """The change in cost so far: exact in an exact move, else as if the routes were rid of their detours.

    The ruin's customers after the first `done` cost nothing yet.
    """
    problem, plan, change = state.problem, state.plan, state.move.carriage
    for index in range(done, ruin.count if problem.has_carriers else 0):
        change -= problem.carrier_cost[ruin.customers[index]]
    for index in range(state.move.num_touched):
        route = state.move.touched[index]
        vehicle, record = vehicle_of(problem, plan, route), plan.record[route]
        change -= record.cost
        if ruin.is_exact:
            change += state.costs[route]
            continue
        change += standing_cost(vehicle, state.penalties, load_of(state, route)) * (record.size > 0)
        change += driving_cost(vehicle, record.run.distance - record.detour)
        if problem.has_clock and record.size > 0:
            run = direct_run(problem, plan, state.prefixes, route)
            change += least_time_cost(problem, vehicle, state.penalties, run, record.reloads)
        elif problem.has_wages and record.size > 0:
            change += wages(vehicle, record.run.busy - record.delay)
    return change
