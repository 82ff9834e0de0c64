"""Run GLOP within a clock, on programmes that grow between solves."""

from typing import Any

from ortools.linear_solver import pywraplp

from bsslrp_baselines.progress import Clock, GaveUpError


def new_programme() -> Any:
    """An empty minimisation. Presolve is off, as it would throw away the last basis."""
    programme = pywraplp.Solver.CreateSolver("GLOP")
    programme.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
    return programme


def solve_programme(programme: Any, clock: Clock) -> None:
    """Solve to optimality, or give up."""
    programme.SetTimeLimit(clock.milliseconds())
    if programme.Solve() != pywraplp.Solver.OPTIMAL:
        clock.check(0.01)
        raise GaveUpError("a linear programme was not solved")
