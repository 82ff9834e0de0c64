"""Shaking by cyclic exchange: each of Ω routes passes a run of at most Γ stops on to the next."""

from bsslrp.search.compiler.bundle import Bundle, Ints, ints
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.move_log import commit, touch
from bsslrp.search.core.plan import LinkedPlan
from bsslrp.search.core.problem import NONE, Problem
from bsslrp.search.neighbourhoods.thesis.battery import repair_battery
from bsslrp.search.neighbourhoods.thesis.descent import (
    Descent,
    keep,
    make_descent,
    measure_touched,
    move_run,
    run_load,
)
from bsslrp.search.neighbourhoods.thesis.selection import (
    Centroids,
    draw_first_route,
    draw_next_route,
    draw_run,
    locate_routes,
    make_centroids,
)
from bsslrp.search.params import DRAWS
from bsslrp.search.state import KernelParams, State


class Shaker(Bundle):
    descent: Descent
    centroids: Centroids
    first: Ints  # by route of the cycle: its run
    last: Ints
    k: int = 1  # the neighbourhood
    route_method: int = NONE  # NONE between two iterations
    run_method: int = NONE
    goal: float = 0.0  # the cost at which the iteration in hand is accepted
    best_before: float = 0.0


def make_shaker(problem: Problem, plan: LinkedPlan) -> Shaker:
    return Shaker(
        descent=make_descent(problem, plan),
        centroids=make_centroids(problem),
        first=ints(problem.max_routes),
        last=ints(problem.max_routes),
    )


@inline
def neighbourhood(params: KernelParams, k: int) -> tuple[int, int]:
    """Ω and Γ, which grow from 2 routes and 1 stop to their limits as k rises to k_max."""
    routes = 2 + (k - 1) * (params.cycle_routes - 2) // max(1, params.k_max - 2)
    most = params.cycle_routes
    return most if k == params.k_max else min(routes, most), 1 + k * (params.run_stops - 1) // params.k_max


@kernel_if("is_thesis")
def shake(state: State, shaker: Shaker, route_method: int) -> None:
    """Make a cyclic exchange in neighbourhood k, and repair the batteries of its routes."""
    move = state.move
    locate_routes(state, shaker.descent, shaker.centroids)
    for _ in range(DRAWS):
        commit(move)
        if _draw_cycle(state, shaker, route_method):
            break
    count = move.num_touched
    if count > 1:
        # Each run goes in behind the one that it replaces, and the last one to where the first was.
        first_place = state.plan.previous[shaker.first[0]]
        for index in range(count):
            place = shaker.last[index + 1] if index + 1 < count else first_place
            move_run(state, shaker.first[index], shaker.last[index], place, False)
    measure_touched(state)
    for index in range(count):
        repair_battery(state, move.touched[index])
    keep(state, shaker.descent)


@kernel
def _draw_cycle(state: State, shaker: Shaker, route_method: int) -> bool:
    """Touch the cycle's routes and draw their runs. Say whether all loads would fit."""
    plan, move = state.plan, state.move
    num_routes, longest = neighbourhood(state.params, shaker.k)
    route = draw_first_route(state, route_method)
    while route != NONE:
        touch(move, plan, route)
        route = draw_next_route(state, shaker.centroids, route) if move.num_touched < num_routes else NONE
    count, fits = move.num_touched, True
    for index in range(count):
        route, target = move.touched[index], move.touched[(index + 1) % count]
        run = draw_run(state, shaker.descent, shaker.centroids, route, target, longest, shaker.run_method)
        shaker.first[index], shaker.last[index] = run
    for index in range(count):
        onward = (index + 1) % count
        load = plan.record[move.touched[onward]].run.load + run_load(
            state, shaker.first[index], shaker.last[index]
        )
        load -= run_load(state, shaker.first[onward], shaker.last[onward])
        fits = fits and load <= state.problem.vehicles[0].capacity
    return fits
