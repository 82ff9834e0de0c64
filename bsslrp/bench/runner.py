"""Make the runs that a benchmark still lacks. Every rank takes part; only rank 0 has the results."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from bsslrp.bench.experiment import Experiment
from bsslrp.bench.results import Results, Row
from bsslrp.bench.table import Case
from bsslrp.errors import InputError, NoPlanError
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.fleet import fleet_size
from bsslrp.model.instance import Instance
from bsslrp.parallel import signals
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import World
from bsslrp.solvers import NEED_A_SEARCH
from bsslrp.solvers.runner import MethodResult, run_method

Run = tuple[int, Case, str]  # seed, case and method


@dataclass
class Runner:
    """`results` is None on every rank but 0, which alone reads instances and reports rows."""

    world: World
    experiment: Experiment
    results: Results | None
    read: Callable[[Case], Instance]
    on_row: Callable[[Row, int, int], None]  # the row, its number, and how many there will be

    def run(self, part: int = 1, parts: int = 1) -> bool:
        """Save after every run. Returns whether the part is complete, which a signal can prevent."""
        pending = self.world.broadcast(self._pending(part, parts))
        for number, run in enumerate(pending, 1):
            if any(self.world.allgather(signals.stop_requested())):
                return False
            row = self._attempt(*run)
            # A run that was cut short gets no row, so that --resume makes it again in full.
            if self.world.broadcast(row is None):
                return False
            if self.results is not None and row is not None:
                self.results.add(row)
                self.results.save()
                self.on_row(row, number, len(pending))
        return True

    def _pending(self, part: int, parts: int) -> list[Run]:
        if self.results is None:
            return []
        trials, methods = self.experiment.trials(part, parts), self.experiment.methods
        runs = [(seed, case, method) for seed, case in trials for method in methods]
        return [run for run in runs if self.results.find(*run) is None]

    def _attempt(self, seed: int, case: Case, method: str) -> Row | None:
        """The run's row, on rank 0. None if it was interrupted."""
        row = Row(suite=case.suite, name=case.name, method=method, seed=seed, reference=case.reference)
        instance = broadcast_shared(self.world, self._feasible_instance(case) if self.results else "")
        if isinstance(instance, str):
            return replace(row, reason=instance)
        avns_plan = None
        if self.results is not None and method in NEED_A_SEARCH:
            avns_plan = self.results.plan_of(self.results.find(seed, case, "avns"), instance)
        settings = self.experiment.settings(seed, case, method)
        result = run_method(
            method, self.world, instance, settings, share=self.experiment.share, avns_plan=avns_plan
        )
        if self.results is None or result is None or result.interrupted:
            return None
        row = _measured(row, result)
        return row if result.plan is None else self.results.with_plan(row, result.plan)

    def _feasible_instance(self, case: Case) -> Instance | str:
        """The case's instance, or why it cannot be run."""
        try:
            instance = self.read(case)
            require_feasible(instance)
        except (InputError, NoPlanError) as error:
            return " ".join(str(error).split())
        return instance


def _measured(row: Row, result: MethodResult) -> Row:
    row = replace(
        row,
        seconds=round(result.seconds, 3),
        cores=result.cores,
        lower_bound=result.lower_bound,
        reason=result.reason,
    )
    if result.iterations and result.seconds:
        rate = round(result.iterations / result.seconds)
        row = replace(row, iterations=result.iterations, iterations_per_second=rate)
    if (plan := result.plan) is None:
        return row
    gap = round(100 * (plan.cost.total / row.reference - 1), 6) if row.reference else None
    return replace(row, cost=plan.cost.total, gap=gap, stations=len(plan.stations), vehicles=fleet_size(plan))
