"""A bound on the routes: the two-index linear programme without the battery, with rounded capacity cuts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bsslrp.model.instance import TOLERANCE, Floats, Instance
from bsslrp_baselines.exact.cuts import vehicles_needed, violated_sets
from bsslrp_baselines.exact.glop import new_programme, solve_programme
from bsslrp_baselines.network import Bools, shortest_links, table
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_CUSTOMERS = 1_500
_FIRST_NEIGHBOURS = 8
_CUTS_PER_ROUND = 60
_IDLE_ROUNDS = 6
_SLACK_COST = 20  # the cost of a slack variable, as a multiple of the dearest arc
_ATTEMPTS = 6  # The random search for cuts stops after this many attempts without one.


@dataclass(frozen=True)
class Relaxation:
    """Any plan's routes cost `bound`, plus the `surcharge` of each arc that it uses, plus its detours."""

    bound: float
    lengths: Floats  # of the shortest link between two customers or the depot; detours count from these
    surcharge: Floats
    cuts: list[tuple[Bools, int]]  # sets of customers that bind, and the vehicles that each needs


def relaxations(instance: Instance, clock: Clock) -> Iterator[Relaxation]:
    """Valid relaxations, one per round of cuts, until there is nothing to add or the clock gives up."""
    if instance.num_customers > MAX_CUSTOMERS:
        raise GaveUpError(f"the linear programme takes at most {MAX_CUSTOMERS} customers")
    lengths, shares = shortest_links(instance, clock), _shares(instance, clock)
    programme = _Programme(instance, lengths, shares, clock)
    rng = np.random.default_rng(0)
    while True:
        flow, relaxation, entering = programme.solve(clock)
        yield relaxation
        # GLOP loses its basis when rows and columns are added at once.
        if entering:
            programme.add_arcs(entering)
            continue
        attempts = (violated_sets(flow, shares, rng, clock) for _ in range(_ATTEMPTS))
        if not (cuts := next(filter(None, attempts), [])):
            return
        programme.add_cuts(cuts[:_CUTS_PER_ROUND], clock)


def _shares(instance: Instance, clock: Clock) -> Floats:
    """The least share that each customer takes of a vehicle's capacity, and of its maximum duration."""
    vehicle, sites = instance.vehicle, np.arange(instance.num_customers + 1)
    minutes = instance.service_time[sites]
    if math.isfinite(vehicle.max_duration) and instance.is_metric:
        travel = table(instance.minutes, sites, sites, clock)
        np.fill_diagonal(travel, np.inf)
        minutes = minutes + travel.min(axis=0)
    limits = np.array([vehicle.capacity, vehicle.max_duration]) + TOLERANCE
    shares: Floats = np.minimum(np.column_stack([instance.demand[sites], minutes]) / limits, 1)
    return shares


class _Programme:
    """The programme over some arcs and cuts. Symmetric data needs only the arcs i < j."""

    def __init__(self, instance: Instance, lengths: Floats, shares: Floats, clock: Clock) -> None:
        vehicle, size = instance.vehicle, len(lengths)
        self._lengths, self._shares, self._fleet = lengths, shares, vehicle.max_count
        self._symmetric = bool((lengths == lengths.T).all())
        costs = np.where(np.isfinite(lengths), lengths, 0) * vehicle.cost_per_distance
        costs[0] += vehicle.fixed_cost / 2
        costs[:, 0] += vehicle.fixed_cost / 2
        self._unit = float(costs.max()) or 1.0
        self._costs = costs / self._unit
        exists = np.isfinite(lengths) & ~np.eye(size, dtype=bool)
        self._most = (np.triu(exists) if self._symmetric else exists).astype(float)
        self._most[0] *= 2 if self._symmetric else 1  # out and back on one edge

        first = np.argsort(np.argsort(np.where(exists, lengths, np.inf))) < _FIRST_NEIGHBOURS
        first[0] = True
        self._present = (first | first.T) & (self._most > 0)
        self._build([np.arange(size) > 0], clock)

    def _build(self, cuts: list[Bools], clock: Clock) -> None:
        """Start afresh from the present arcs and these cuts, as GLOP cannot drop rows."""
        size = len(self._lengths)
        self._solver = new_programme()
        self._arcs: dict[tuple[int, int], Any] = {}
        self._cuts: list[_Cut] = []
        self._leave = self._degree_rows(size)
        self._enter = self._leave if self._symmetric else self._degree_rows(size)
        vehicles = size if self._fleet is None else min(self._fleet, size)
        self._depot = self._solver.Constraint(-math.inf, 2 * vehicles)
        self.add_arcs(np.argwhere(self._present).tolist())
        self.add_cuts(cuts, clock)

    def solve(self, clock: Clock) -> tuple[Floats, Relaxation, list[list[int]]]:
        """The flow, the bound that the duals prove over all arcs, and the absent arcs that would lower it."""
        try:
            solve_programme(self._solver, clock)
        except GaveUpError:  # the last basis may be too ill-conditioned to go on from
            clock.check()
            self._build([cut.members for cut in self._cuts], clock)
            solve_programme(self._solver, clock)
        flow = np.zeros_like(self._costs)
        for arc, variable in self._arcs.items():
            flow[arc] = variable.solution_value()
        bound, reduced = self._price()
        surcharge = np.where(self._most > 0, np.maximum(reduced, 0) * self._unit, np.inf)
        if self._symmetric:
            surcharge = np.minimum(surcharge, surcharge.T)
        binding = [(cut.members, cut.vehicles) for cut in self._cuts if cut.idle == 0]
        gain = np.where(self._present | (self._most == 0), 0, reduced)
        heads = gain.argmin(axis=1).tolist()
        entering = [[tail, head] for tail, head in enumerate(heads) if gain[tail, head] < -1e-7]
        return flow + flow.T, Relaxation(bound * self._unit, self._lengths, surcharge, binding), entering

    def add_arcs(self, arcs: list[list[int]]) -> None:
        for tail, head in arcs:
            self._add_arc(tail, head)

    def add_cuts(self, cuts: list[Bools], clock: Clock) -> None:
        """Add cuts, and drop the slack ones once they are many."""
        active = [cut.members for cut in self._cuts if cut.idle < _IDLE_ROUNDS]
        if len(self._cuts) > 2 * len(active) + _CUTS_PER_ROUND:
            self._build(active, clock)
        for members in cuts:
            clock.check()
            self._add_cut(members)

    def _price(self) -> tuple[float, Floats]:
        """The Lagrangian bound. It holds for any duals, so absent arcs and tolerances cannot spoil it."""
        leave = np.array([0, *(row.dual_value() for row in self._leave[1:])])
        enter = np.array([0, *(row.dual_value() for row in self._enter[1:])])
        depot = min(self._depot.dual_value(), 0.0)
        bound = leave.sum() + enter.sum() + depot * self._depot.ub()
        leave[0] = enter[0] = depot
        reduced = self._costs - leave[:, None] - enter
        for cut in self._cuts:
            dual = min(cut.row.dual_value(), 0.0)
            cut.idle = 0 if dual < 0 else cut.idle + 1
            if dual < 0:
                bound += dual * cut.row.ub()
                reduced[np.ix_(cut.members, cut.members)] -= dual
        return float(bound + (np.minimum(reduced, 0) * self._most).sum()), reduced

    def _degree_rows(self, size: int) -> list[Any]:
        """A customer is entered and left once. Dear slacks keep the programme feasible on few arcs."""
        degree, rows = 2 if self._symmetric else 1, [None]
        for _ in range(1, size):
            row, slack = self._solver.Constraint(degree, degree), self._solver.NumVar(0, degree, "")
            row.SetCoefficient(slack, 1)
            self._solver.Objective().SetCoefficient(slack, _SLACK_COST)
            rows.append(row)
        return rows

    def _add_arc(self, tail: int, head: int) -> None:
        variable = self._arcs[tail, head] = self._solver.NumVar(0, self._most[tail, head], "")
        self._present[tail, head] = True
        self._solver.Objective().SetCoefficient(variable, self._costs[tail, head])
        rows = [self._leave[tail] or self._depot, self._enter[head] or self._depot]
        for row in rows + [cut.row for cut in self._cuts if cut.members[tail] and cut.members[head]]:
            row.SetCoefficient(variable, 1)

    def _add_cut(self, members: Bools) -> None:
        vehicles = int(vehicles_needed(self._shares[members].sum(axis=0)))
        row = self._solver.Constraint(-math.inf, max(int(members.sum()) - vehicles, 0))
        for tail, head in np.argwhere(self._present & members & members[:, None]).tolist():
            row.SetCoefficient(self._arcs[tail, head], 1)
        self._cuts.append(_Cut(members, vehicles, row))


@dataclass
class _Cut:
    members: Bools
    vehicles: int
    row: Any
    idle: int = 0  # rounds for which it has been slack
