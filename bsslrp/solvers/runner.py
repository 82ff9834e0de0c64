"""Run any one method within a time limit."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from bsslrp.errors import InputError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel import signals
from bsslrp.parallel.world import World
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.solvers import METHODS, SEARCHES
from bsslrp_baselines.exact import require_supported
from bsslrp_baselines.progress import Clock

_EASY_CUSTOMERS = 8  # up to here, with as few candidates, a proof is quicker than loading the search
_SEARCH_SHARE = 0.25
_ITERATIONS_PER_CUSTOMER = 10_000


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """What a method came to."""

    method: str
    plan: Plan | None = None
    reason: str = ""  # why there is no plan
    seconds: float = 0.0
    cores: int = 1
    iterations: int = 0  # of the search, over all ranks
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds and cost of each new best
    interrupted: bool = False
    lower_bound: float | None = None  # inf proves that no plan exists
    remark: str = ""  # on the model that was solved


def run_method(
    name: str,
    world: World,
    instance: Instance,
    settings: Settings,
    *,
    share: bool = True,
    avns_plan: Plan | None = None,
) -> MethodResult | None:
    """Run one of `METHODS`. Every rank must call this, and only rank 0 gets the result.

    The baselines run on rank 0 alone. Those that build on the search's plan take rank 0's `avns_plan`, and
    without one they first run the search, which their seconds do not include.
    """
    if name not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {name!r}")
    with signals.deferred():
        if name in SEARCHES:
            return run_search(name, world, instance, settings, share=share)
        wants_plan = name == "ortools-avns-stations" or (name == "exact" and _exact_models(instance))
        if wants_plan and world.broadcast(avns_plan is None):
            searched = run_search("avns", world, instance, settings, share=share)
            avns_plan = searched.plan if searched else None
        seconds = settings.time_limit or DEFAULT_SECONDS
        result = run_alone(name, instance, seconds, avns_plan) if world.rank == 0 else None
        world.barrier()
        return result


def run_search(
    name: str, world: World, instance: Instance, settings: Settings, *, share: bool = True
) -> MethodResult | None:
    """The search on every rank. `avns` keeps the preset of `settings`."""
    from bsslrp.parallel.launcher import search

    try:
        outcome = search(
            world, instance, settings if name == "avns" else replace(settings, preset=name), share=share
        )
    except InputError as error:  # Every rank raises the same error, so none is left waiting.
        return _refusal(name, error) if world.rank == 0 else None
    if outcome is None:
        return None
    cause = "interrupted" if outcome.interrupted else "the time ran out"
    return MethodResult(
        method=name,
        plan=outcome.plan,
        reason="" if outcome.plan else f"none found: {cause}",
        seconds=outcome.seconds,
        cores=world.size,
        iterations=outcome.iterations,
        history=outcome.history,
        interrupted=outcome.interrupted,
    )


def run_alone(name: str, instance: Instance, seconds: float, avns_plan: Plan | None) -> MethodResult:
    """One of the methods that use OR-Tools, in this process. One that refuses the instance says why."""
    try:
        return _run_alone(name, instance, seconds, avns_plan)
    except InputError as error:
        return _refusal(name, error)


def _refusal(name: str, error: InputError) -> MethodResult:
    return MethodResult(method=name, reason=f"refused: {error}", cores=0)


def _exact_models(instance: Instance) -> bool:
    try:
        require_supported(instance)
    except InputError:
        return False
    return True


def _run_alone(name: str, instance: Instance, seconds: float, avns_plan: Plan | None) -> MethodResult:
    if name == "exact":
        return run_exact(instance, seconds, avns_plan)
    if name != "ortools-avns-stations":
        return run_baseline(name, instance, seconds, None if name == "ortools-cover" else instance.stations)
    if avns_plan is None:
        reason = "not run: avns found no plan to take the stations from"
        return MethodResult(method=name, reason=reason, interrupted=signals.stop_requested())
    return run_baseline(name, instance, seconds, [instance.index[site] for site in avns_plan.stations])


def run_baseline(
    name: str,
    instance: Instance,
    seconds: float,
    stations: Collection[int] | None,
    *,
    report: Callable[[str], None] = lambda line: None,
) -> MethodResult:
    """OR-Tools routing with these stations, or those of a greedy cover if None."""
    from bsslrp_baselines.routing.caveats import caveats
    from bsslrp_baselines.routing.solve import solve_baseline

    clock = Clock(seconds, signals.stop_requested)
    result = solve_baseline(instance, stations, clock, report=report)
    remark = f"stations offered {result.stations}, station copies {result.copies}"
    remark += f", start {result.strategy or 'none'}"
    return MethodResult(
        method=name,
        plan=result.plan,
        reason=result.reason,
        seconds=clock.elapsed,
        history=result.history,
        interrupted=signals.stop_requested(),
        remark="; ".join([remark, *caveats(instance, is_cover=stations is None)]),
    )


def run_exact(
    instance: Instance,
    seconds: float,
    start: Plan | None,
    *,
    cores: int = 1,
    report: Callable[[str], None] = lambda line: None,
) -> MethodResult:
    """The exact model, from a known plan if there is one."""
    from bsslrp_baselines.exact.solve import solve_exact

    clock = Clock(seconds, signals.stop_requested)
    result = solve_exact(instance, clock, start=start, cores=cores, report=report)
    return MethodResult(
        method="exact",
        plan=result.plan,
        reason="" if result.plan else result.reason,
        seconds=clock.elapsed,
        cores=cores,
        history=result.history,
        interrupted=signals.stop_requested(),
        lower_bound=result.lower_bound,
        remark=_standing(result.plan, result.lower_bound, result.reason) if result.plan else "",
    )


def search_and_prove(
    instance: Instance, settings: Settings, start: Plan | None, *, cores: int, report: Callable[[str], None]
) -> MethodResult:
    """The exact model within one time limit, of which the search gets a share unless there is a start."""
    require_supported(instance)
    seconds = settings.time_limit or DEFAULT_SECONDS
    searched = MethodResult(method="avns", plan=start)
    if start is None and (
        instance.num_customers > _EASY_CUSTOMERS or len(instance.stations) > _EASY_CUSTOMERS
    ):
        report(f"Searching for a first plan, seed {settings.seed}")
        iterations = _ITERATIONS_PER_CUSTOMER * instance.num_customers
        brief = replace(settings, time_limit=_SEARCH_SHARE * seconds, iterations=iterations)
        searched = run_search("avns", World(), instance, brief) or searched
    if searched.plan:
        report(f"Starting from a plan of cost {searched.plan.cost.total:.2f}")
    result = run_exact(instance, seconds - searched.seconds, searched.plan, cores=cores, report=report)
    history = searched.history + [(searched.seconds + at, cost) for at, cost in result.history]
    return replace(result, seconds=searched.seconds + result.seconds, history=history)


def _standing(plan: Plan, bound: float, obstacle: str) -> str:
    """How far the plan can be from the optimum, rounded so that the statement stays true."""
    if plan.optimal:
        return f"optimal; lower bound {bound:.2f}"
    gap = math.ceil(1e4 * (1 - bound / plan.cost.total)) / 100
    bound = math.floor(100 * bound) / 100
    return f"not proven ({obstacle}); lower bound {bound:.2f}, {gap:.2f} % below the plan"
