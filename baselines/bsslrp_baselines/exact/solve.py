"""Bound routes and stations, then close the gap with models under a rising cutoff."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bsslrp.errors import BsslrpError
from bsslrp.model.checker import site_routes
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp_baselines.exact import require_supported
from bsslrp_baselines.exact.links import Allowance, all_links
from bsslrp_baselines.exact.model import LinkModel
from bsslrp_baselines.exact.partition import best_partition
from bsslrp_baselines.exact.radial import radial_bound, vehicles_bound
from bsslrp_baselines.exact.relaxation import Relaxation, relaxations
from bsslrp_baselines.exact.routes import MAX_CUSTOMERS, RouteList
from bsslrp_baselines.exact.stations import StationBound, station_bound, station_sets
from bsslrp_baselines.prices import folded
from bsslrp_baselines.progress import Clock, GaveUpError, Incumbent
from bsslrp_baselines.routing.solve import solve_baseline

OPTIMALITY_GAP = 1e-7  # relative; covers the rounding of costs to integers
CUTOFF_STEPS = (0.01, 0.03, 0.1, 0.3)  # the cutoffs to try, as shares above the first lower bound
MAX_STATIONS = 2_000  # for the cover model
MAX_STATION_SETS = 300  # above this, the link model chooses the stations
# Up to this many customers all routes are quickly listed, so lower cutoffs would only repeat work.
_FEW_CUSTOMERS = 8
_START_SECONDS = 0.5
_NOISE = 1e-9  # relative error of a bound summed in floating point


@dataclass(frozen=True)
class ExactResult:
    """The best plan, which carries `lower_bound` and `optimal`, or the reason why there is none."""

    plan: Plan | None
    reason: str  # why there is no plan, or why it is not proven optimal
    history: list[tuple[float, float]]  # seconds and cost of each new best
    lower_bound: float  # inf proves that no plan exists


def solve_exact(
    instance: Instance,
    clock: Clock,
    *,
    start: Plan | None = None,
    cores: int = 1,
    report: Callable[[str], None] = lambda line: None,
) -> ExactResult:
    """Prove a plan optimal, or bound the optimum as closely as the clock and the size allow."""
    require_supported(instance)
    proof = _Proof(instance, clock, cores, report)
    start = (
        start
        or solve_baseline(
            instance, None, Clock(min(0.1 * clock.left, _START_SECONDS), clock.interrupted), improve=False
        ).plan
    )
    if start:
        proof.best.offer(site_routes(instance, start))
    cause = ""
    try:
        proof.run()
    except GaveUpError as error:
        cause = str(error)
    best, bound = proof.best, proof.bound
    if best.plan is None:
        reason = "infeasible: the exact model has no solution" if proof.is_closed else f"none found: {cause}"
        return ExactResult(None, reason, [], bound)
    bound = best.cost if proof.is_closed else bound
    plan = replace(best.plan, lower_bound=bound, optimal=proof.is_closed)
    return ExactResult(plan, "" if proof.is_closed else cause, best.history, bound)


class _Proof:
    """The best plan and the best bound, which the stages move towards each other."""

    def __init__(self, instance: Instance, clock: Clock, cores: int, report: Callable[[str], None]) -> None:
        self.best = Incumbent(instance, clock)
        instance = folded(instance)
        self.bound = vehicles_bound(instance)
        self._instance, self._clock, self._cores, self._report = instance, clock, cores, report
        self._stations = StationBound()
        self._relaxation: Relaxation
        self._lists_routes = instance.num_customers <= MAX_CUSTOMERS

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.best.cost * (1 - OPTIMALITY_GAP)

    def run(self) -> None:
        instance, clock = self._instance, self._clock
        radial = radial_bound(instance, clock)
        self._raise_bound(radial)
        if len(instance.stations) <= MAX_STATIONS:
            self._stations = station_bound(instance, clock.share(0.2))
        stations = self._stations.cost
        self._raise_bound(radial + stations)
        if self.is_closed:
            return
        # This may take all the time, but then the instance is beyond a proof anyway.
        for self._relaxation in relaxations(instance, clock):
            self._raise_bound(self._relaxation.bound + stations)
        self._report(f"Lower bound {self.bound:.2f}, of which stations {stations:.2f}")
        floor = self.bound
        for step in CUTOFF_STEPS if instance.num_customers > _FEW_CUSTOMERS else ():
            if floor * (1 + 1.5 * step) < self.best.cost:
                self._search_below(floor * (1 + step))
        while not self.is_closed:
            self._search_below(self._goal)

    @property
    def _goal(self) -> float:
        """The cost to beat."""
        return self.best.cost * (1 - OPTIMALITY_GAP / 2)

    def _search_below(self, cutoff: float) -> None:
        """Find the best plan that costs at most `cutoff`, or prove that there is none."""
        if self.is_closed:
            return
        wanted = "any plan" if math.isinf(cutoff) else f"a plan below {cutoff:.2f}"
        self._report(f"Looking for {wanted}")
        budget = cutoff * (1 + _NOISE) - self._relaxation.bound + _NOISE
        sets = station_sets(self._instance, self._stations, budget, MAX_STATION_SETS)
        if sets is not None and self._lists_routes:
            try:
                bounds = [self._by_routes(stations, min(cutoff, self._goal)) for stations in sets]
                self._raise_bound(min([cutoff, *bounds]))
                return
            except GaveUpError:
                self._clock.check()
                self._lists_routes = False  # a higher cutoff only makes the lists longer
        self._by_links(min(cutoff, self._goal))

    def _by_routes(self, stations: list[int], cutoff: float) -> float:
        """Solve with these stations paid for, and bound the plans that build exactly them."""
        instance = self._instance
        price = float(instance.station_cost[stations].sum())
        built = instance.without(
            site for site in instance.stations if instance.station_cost[site] and site not in stations
        )
        built = replace(built, station_cost=np.zeros(built.num_sites))
        allowance = self._allowance(cutoff - price, 0.0)
        routes = RouteList(built, all_links(built, allowance, self._clock), allowance, self._clock)
        solution = best_partition(built, routes, self._relaxation, cutoff - price, self._clock, self._cores)
        renamed = [[instance.index[built.ids[site]] for site in route] for route in solution.routes or ()]
        if not (self._accepts(renamed) and solution.is_final):
            raise GaveUpError("the choice among routes was not settled")
        return min(price + solution.bound, cutoff)

    def _by_links(self, cutoff: float) -> None:
        links = all_links(self._instance, self._allowance(cutoff, self._stations.cost), self._clock)
        model = LinkModel(self._instance, links, cutoff, self._clock)
        model.add_cuts(self._relaxation, self._stations)
        solution = model.solve(self._cores)
        while not self._accepts(solution.routes):
            model.forbid_last()
            solution = model.solve(self._cores)
        self._raise_bound(min(solution.bound, cutoff))
        if not solution.is_final:
            self._clock.check(math.inf)

    def _allowance(self, cutoff: float, stations: float) -> Allowance:
        slack = cutoff + _NOISE * (abs(cutoff) + 1) - self._relaxation.bound - stations
        return Allowance(self._relaxation, stations, slack, self._instance.vehicle.cost_per_distance)

    def _accepts(self, routes: list[list[int]] | None) -> bool:
        """Pass a solution's routes to the checker, and say whether they hold.

        The models round in the plan's favour, so they can accept routes that break a limit.
        """
        try:
            if routes:
                self.best.offer(routes)
        except BsslrpError:
            return False
        return True

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound * (1 - _NOISE))
