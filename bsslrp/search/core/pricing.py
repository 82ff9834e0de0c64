"""What a route costs. Broken limits are priced, so that the search can pass through infeasible plans."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.plan import Plan, depot_node, measure_stretch
from bsslrp.search.core.problem import DEPOT, Problem, distance, is_customer, travel_minutes

OVERLOADED, OVERTIME, STRANDED = 1, 2, 4


class Penalties(Bundle):
    load: float  # per unit above the capacity
    least_load: float
    minutes: float  # per minute above the duration
    stranded: float  # per route whose battery runs out, and again per range that it falls short


@inline
def load_penalty(problem: Problem, penalties: Penalties, load: float) -> float:
    return penalties.load * max(0.0, load - problem.capacity)


@inline
def overtime_penalty(problem: Problem, penalties: Penalties, minutes: float) -> float:
    return penalties.minutes * max(0.0, minutes - problem.max_minutes)


@inline
def standing_cost(problem: Problem, plan: Plan, penalties: Penalties, route: int) -> float:
    """The part of a route's cost that no order of its stops changes."""
    if plan.size[route] == 0:
        return 0.0
    return problem.fixed_cost + load_penalty(problem, penalties, plan.load[route])


@kernel
def settle(problem: Problem, plan: Plan, penalties: Penalties, route: int) -> None:
    """Measure a changed route from its legs, free of accumulated rounding, and book its cost."""
    head = node = depot_node(problem, route)
    last_served = DEPOT
    load = length = minutes = direct = shortfall = 0.0
    for _ in range(plan.size[route] + plan.swaps[route] + 1):
        following = plan.next[node]
        site, beyond = plan.site[node], plan.site[following]
        length += plan.leg[node]
        if problem.is_timed and following != node:
            minutes += travel_minutes(problem, site, beyond, plan.leg[node]) + problem.service[site]
        load += problem.demand[site]
        if not is_customer(problem, node):
            measure_stretch(problem, plan, node)
            shortfall += max(0.0, plan.stretch[node] - problem.range)
        if following < plan.first_swap_node:
            is_direct = node == head or is_customer(problem, node)
            direct += plan.leg[node] if is_direct else distance(problem, last_served, beyond)
            last_served = beyond
        node = following
    plan.load[route], plan.length[route] = load, length
    plan.minutes[route] = minutes + plan.swaps[route] * problem.swap_minutes
    plan.detour[route] = max(0.0, length - direct)
    plan.stranded[route] = stranding(problem, shortfall)
    book(problem, plan, penalties, route)


@inline
def stranding(problem: Problem, shortfall: float) -> float:
    """How many times `Penalties.stranded` a route pays when its batteries fall short by this distance."""
    return 1.0 + shortfall / max(problem.range, 1e-3 * problem.longest_leg) if shortfall > 0 else 0.0


@kernel
def book(problem: Problem, plan: Plan, penalties: Penalties, route: int) -> None:
    """Price a measured route and bring the plan's totals up to date."""
    cost = standing_cost(problem, plan, penalties, route) + plan.length[route]
    cost += overtime_penalty(problem, penalties, plan.minutes[route])
    cost += penalties.stranded * plan.stranded[route]
    faults = (
        OVERLOADED * (plan.load[route] > problem.capacity)
        + OVERTIME * (plan.minutes[route] > problem.max_minutes)
        + STRANDED * (plan.stranded[route] > 0)
    )
    plan.routing_cost += cost - plan.cost[route]
    plan.num_faulty += int(faults > 0) - int(plan.faults[route] > 0)
    plan.cost[route], plan.faults[route] = cost, faults


@kernel
def rebook(problem: Problem, plan: Plan, penalties: Penalties) -> int:
    """Price all routes anew, after the penalties have changed. Return the faults that any of them has."""
    total, faults = 0.0, 0
    for route in range(plan.num_routes):
        if plan.faults[route] > 0:
            book(problem, plan, penalties, route)
        total += plan.cost[route]
        faults |= plan.faults[route]
    plan.routing_cost = total
    return faults
