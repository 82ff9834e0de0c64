"""Choose the van for a route: by a quick estimate while customers go back in, or exactly."""

from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.move_log import change_van, touch
from bsslrp.search.core.plan import is_spare, van_of
from bsslrp.search.core.pricing import load_penalty, standing_cost
from bsslrp.search.core.problem import EPSILON, HUGE, NONE
from bsslrp.search.core.rng import below
from bsslrp.search.neighbourhoods.routing.ruin import Ruin
from bsslrp.search.state import State
from bsslrp.search.swaps.placement import price_route


@inline
def estimate(state: State, index: int, route: int, load: float) -> float:
    """What a route of its present length would cost with this van and load."""
    van = state.problem.vans[index]
    return float(
        van.fixed_cost + van.price * state.plan.length[route] + load_penalty(van, state.penalties, load)
    )


@inline
def _can_stand_in(state: State, ruin: Ruin, index: int, route: int) -> bool:
    """Whether the estimate holds for this van, because it can drive whatever the route's own van can."""
    van, other = van_of(state.problem, state.plan, route), state.problem.vans[index]
    if other.depot != van.depot or ruin.is_bold:
        return other.depot == van.depot
    is_as_quick = other.pace <= van.pace and other.max_minutes >= van.max_minutes
    return is_as_quick and other.range >= min(van.range, state.plan.length[route])


@kernel_if("has_classes")
def cheapest_van(state: State, ruin: Ruin, route: int, load: float) -> tuple[int, float]:
    """Of the route's own van and the spare ones, with its estimate."""
    problem, best = state.problem, state.plan.van[route]
    least, first = estimate(state, best, route, load), problem.vans[best].day * problem.num_kinds
    for index in range(first, first + problem.num_kinds):
        cost = estimate(state, index, route, load)
        if (
            cost < least - EPSILON
            and is_spare(problem, state.plan, index)
            and _can_stand_in(state, ruin, index, route)
        ):
            best, least = index, cost
    return best, least


@kernel_if("has_classes")
def refit_touched(state: State, ruin: Ruin) -> None:
    """Give each touched route its cheapest van, which may be that of another touched route."""
    problem, plan, journal = state.problem, state.plan, state.journal
    for index in range(journal.num_touched):
        route = journal.touched[index]
        if plan.size[route] > 0:
            change_van(problem, plan, journal, route, cheapest_van(state, ruin, route, plan.load[route])[0])
            for earlier in range(index):
                _trade_if_cheaper(state, ruin, route, journal.touched[earlier])


@inline
def _trade_if_cheaper(state: State, ruin: Ruin, route: int, other: int) -> None:
    plan = state.plan
    van, theirs, load, their_load = plan.van[route], plan.van[other], plan.load[route], plan.load[other]
    if van == theirs or plan.size[other] == 0:
        return
    now = estimate(state, van, route, load) + estimate(state, theirs, other, their_load)
    traded = estimate(state, theirs, route, load) + estimate(state, van, other, their_load)
    if (
        traded < now - EPSILON
        and _can_stand_in(state, ruin, theirs, route)
        and _can_stand_in(state, ruin, van, other)
    ):
        change_van(state.problem, plan, state.journal, route, theirs)
        change_van(state.problem, plan, state.journal, other, van)


@kernel_if("has_classes")
def choose_van_exactly(state: State, route: int) -> None:
    """Price a route with its own van and with each spare one, swaps included, and take the cheapest."""
    problem, plan, journal, own = state.problem, state.plan, state.journal, state.plan.van[route]
    best, least, first = own, HUGE / 2, problem.vans[own].day * problem.num_kinds
    touch(journal, plan, route)
    for step in range(problem.num_kinds):
        index = first + (own - first + step) % problem.num_kinds
        if index == own or is_spare(problem, plan, index):
            change_van(problem, plan, journal, route, index)
            cost = standing_cost(problem, plan, state.penalties, route)
            cost += price_route(problem, plan, state.placer, state.penalties, route, least - cost)
            if cost < least - EPSILON:
                best, least = index, cost
    change_van(problem, plan, journal, route, best)


@kernel_if("has_classes")
def random_spare_van(state: State, first: int) -> int:
    """One of a day's vans, which begin at `first`; NONE if all are in use."""
    problem = state.problem
    start = below(state.rng, problem.num_kinds)
    for step in range(problem.num_kinds):
        if is_spare(problem, state.plan, first + (start + step) % problem.num_kinds):
            return first + (start + step) % problem.num_kinds
    return NONE
