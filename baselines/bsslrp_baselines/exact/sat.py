"""Run CP-SAT within a clock, and state fractional values in the integers that it takes."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from bsslrp.model.instance import TOLERANCE
from bsslrp_baselines.progress import Clock

_POLL_SECONDS = 0.05


class Answer(NamedTuple):
    """What a solve established about an integer objective of at least 0."""

    solver: Any  # holds the values, if there is a solution
    has_solution: bool
    is_final: bool  # the solution is optimal, or there is none
    bound: float


class Solution(NamedTuple):
    """What a model established about the plans that cost at most its cutoff."""

    routes: list[list[int]] | None
    bound: float  # inf if there is no such plan
    is_final: bool


def weighted_sum(terms: Iterable[tuple[Any, int]]) -> Any:
    """The sum of variables times coefficients."""
    pairs = list(terms)
    return cp_model.LinearExpr.weighted_sum([pair[0] for pair in pairs], [pair[1] for pair in pairs])


def solve_model(model: Any, clock: Clock, cores: int = 1) -> Answer:
    """Solve in a thread, because Python handles a signal only while its main thread runs."""
    clock.check()
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = clock.left
    solver.parameters.num_workers = cores
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    # With this step of its presolve, CP-SAT 9.15 can prove a wrong optimum once coefficients pass 2^31.
    solver.parameters.presolve_inclusion_work_limit = 0
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while clock.left and not solving.done():
                wait([solving], _POLL_SECONDS)
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    status = solving.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    bound = math.inf if status == cp_model.INFEASIBLE else max(solver.best_objective_bound, 0.0)
    has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(solver, has_solution, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), bound)


class Units:
    """Integers for a limited quantity. Rounding never cuts off what the checker accepts."""

    def __init__(self, limit: float, *, whole: bool = False, steps: float = 1e9) -> None:
        self._scale = 1.0 if whole and limit < steps else steps / (limit + TOLERANCE)
        self.limit = math.floor((limit + TOLERANCE) * self._scale) + (self._scale != 1)

    @classmethod
    def of_money(cls, limit: float) -> "Units":
        """Units for costs, so fine that the rounding of a plan's terms stays far below the optimality gap."""
        return cls(max(limit, 0.0), steps=1e11)

    def minimise(self, model: Any, terms: Iterable[tuple[Any, float]]) -> None:
        """Make the priced variables the objective, and keep it within the limit."""
        cost = weighted_sum((variable, self(price)) for variable, price in terms)
        model.add(cost <= self.limit)
        model.minimize(cost)

    def __call__(self, value: float) -> int:
        return math.floor(min(value * self._scale, self.limit + 1))

    def original(self, value: float) -> float:
        """An integer as the quantity that it stands for. It errs downwards, so that a bound stays valid."""
        return value / self._scale
