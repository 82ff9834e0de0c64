"""Runs of the routing baseline that end after a number of solutions, and not by the clock."""

from itertools import count

from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.graph import full_graph
from bsslrp_baselines.routing.model import Model
from bsslrp_baselines.routing.solve import solve_baseline


def first_plan(instance, stations=None):
    return solve_baseline(instance, stations, Clock(60), improve=False).plan


def library_solutions(instance, start, copies, most):
    seen, clock, number = [], Clock(60), count(1)

    def visit(routes):
        seen.append(routes)
        if next(number) == most:
            raise GaveUpError

    counts = [1 + sum(trip.vehicle == kind for trip in start) for kind in range(len(instance.vehicles))]
    Model(instance, full_graph(instance, copies, clock), counts, clock).improve(start, visit)
    return seen
