"""Choose among listed routes by set partitioning: a linear programme first, CP-SAT for what it leaves."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from bsslrp.model.instance import Floats, Instance
from bsslrp_baselines.exact.glop import new_programme, solve_programme
from bsslrp_baselines.exact.relaxation import Relaxation
from bsslrp_baselines.exact.routes import RouteList
from bsslrp_baselines.exact.sat import Solution, Units, solve_model, weighted_sum
from bsslrp_baselines.network import Ints, fewest_vehicles
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_ROUTES = 50_000  # for CP-SAT
_ROUTES_PER_ROUND = 100


class _Row(NamedTuple):
    """A constraint on the number of chosen routes that visit a set of customers."""

    customers: int
    least: int
    most: int


def best_partition(
    instance: Instance, routes: RouteList, relaxation: Relaxation, cutoff: float, clock: Clock, cores: int
) -> Solution:
    """The cheapest routes that serve every customer once, if they cost at most `cutoff`."""
    rows = _rows(instance, relaxation)
    if np.bitwise_or.reduce(routes.served) != rows[0].customers or any(row.least > row.most for row in rows):
        return Solution(None, math.inf, True)
    bound, reduced = _relax(routes, rows, clock)
    kept = np.flatnonzero(bound + reduced <= cutoff + 1e-9 * abs(bound))
    if len(kept) == 0:
        return Solution(None, math.inf, True)
    if len(kept) > MAX_ROUTES:
        raise GaveUpError("there are too many routes to choose among")

    model = cp_model.CpModel()
    driven = [model.new_bool_var("") for _ in kept]
    for row in rows:
        clock.check()
        visits = weighted_sum((driven[k], 1) for k in np.flatnonzero(routes.served[kept] & row.customers))
        model.add_linear_constraint(visits, row.least, row.most)
    money = Units.of_money(min(cutoff, instance.num_customers * routes.costs.max()))
    money.minimise(model, zip(driven, routes.costs[kept].tolist(), strict=True))
    answer = solve_model(model, clock, cores)
    chosen = None
    if answer.has_solution:
        chosen = [
            routes.stops(int(k)) for k, route in zip(kept, driven, strict=True) if answer.solver.value(route)
        ]
    return Solution(chosen, money.original(answer.bound), answer.is_final)


def _rows(instance: Instance, relaxation: Relaxation) -> list[_Row]:
    """The fleet, each customer, and the capacity cuts."""
    size, cap = instance.num_customers, instance.vehicle.max_count
    rows = [_Row((2 << size) - 2, fewest_vehicles(instance), size if cap is None else min(cap, size))]
    rows += [_Row(1 << customer, 1, 1) for customer in instance.customers]
    for members, vehicles in relaxation.cuts:
        if vehicles > 1:
            rows.append(_Row(sum(1 << site for site in np.flatnonzero(members).tolist()), vehicles, size))
    return rows


def _relax(routes: RouteList, rows: list[_Row], clock: Clock) -> tuple[float, Floats]:
    """A lower bound and what each route adds to it, by column generation over the list."""
    unit = float(routes.costs.max()) or 1.0
    costs, programme = routes.costs / unit, new_programme()
    constraints = [programme.Constraint(row.least, row.most) for row in rows]
    for constraint in constraints:
        slack = programme.NumVar(0, math.inf, "")
        constraint.SetCoefficient(slack, 1)
        programme.Objective().SetCoefficient(slack, 10)
    is_present = np.zeros(len(costs), dtype=bool)
    while True:
        solve_programme(programme, clock)
        duals = [constraint.dual_value() for constraint in constraints]
        reduced = costs.copy()
        for row, dual in zip(rows, duals, strict=True):
            if dual:
                reduced -= dual * (routes.served & row.customers != 0)
        entering = _most_negative(np.where(is_present, 0, reduced))
        if len(entering) == 0:
            break
        is_present[entering] = True
        for route in entering.tolist():
            _add_route(programme, constraints, rows, int(routes.served[route]), costs[route])
    # This Lagrangian bound holds for any duals, so the solver's tolerances cannot make it wrong.
    bound = sum(dual * (row.least if dual > 0 else row.most) for row, dual in zip(rows, duals, strict=True))
    bound += rows[0].most * min(reduced.min(), 0)
    return bound * unit, np.maximum(reduced, 0) * unit


def _most_negative(reduced: Floats) -> Ints:
    negative = np.flatnonzero(reduced < -1e-8)
    if len(negative) > _ROUTES_PER_ROUND:
        negative = negative[np.argpartition(reduced[negative], _ROUTES_PER_ROUND)[:_ROUTES_PER_ROUND]]
    return negative


def _add_route(
    programme: pywraplp.Solver,
    constraints: list[pywraplp.Constraint],
    rows: list[_Row],
    served: int,
    cost: float,
) -> None:
    variable = programme.NumVar(0, math.inf, "")
    programme.Objective().SetCoefficient(variable, cost)
    for row, constraint in zip(rows, constraints, strict=True):
        if served & row.customers:
            constraint.SetCoefficient(variable, 1)
