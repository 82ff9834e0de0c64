"""The CP-SAT model of some days' departures, with a cumulative limit for each measure at each site."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from bsslrp.sizing.grid import GridRoute, Shifts, Sizes, sizes_for
from bsslrp.sizing.uses import Limit


class Answer(NamedTuple):
    shifts: Shifts  # empty if none were found
    is_optimal: bool


class DepartureModel:
    """It has the measures up to `last`. No size is below its floor."""

    def __init__(self, days: Sequence[Sequence[GridRoute]], last: int, floors: Sizes, hints: Shifts) -> None:
        self._model, self._last = cp_model.CpModel(), last
        self._shifts = {
            route.number: self._model.new_int_var(route.least, route.most, "")
            for day in days
            for route in day
        }
        for index, shift in self._shifts.items():
            self._model.add_hint(shift, hints[index])
        hinted, ceilings = Sizes(floors), Sizes(floors)
        for day in days:
            hinted |= sizes_for(day, hints)
            ceilings |= _all_at_once(day)
        self._sizes = {
            limit: self._model.new_int_var(floors[limit], ceiling, "")
            for limit, ceiling in ceilings.items()
            if limit[0] <= last
        }
        for limit, size in self._sizes.items():
            self._model.add_hint(size, hinted[limit])
        for day in days:
            self._add_day(day, hints)

    def _add_day(self, day: Sequence[GridRoute], hints: Shifts) -> None:
        model = self._model
        tasks: dict[Limit, list[tuple[Any, int]]] = {}
        for route in day:
            for task in (task for task in route.tasks if task.limit in self._sizes):
                start: Any = self._shifts[route.number] + task.start
                if task.not_before > task.start + route.least:
                    unhindered, latest = start, max(task.not_before, task.start + route.most)
                    start = model.new_int_var(task.not_before, latest, "")
                    model.add_max_equality(start, [unhindered, task.not_before])
                    model.add_hint(start, max(task.not_before, task.start + hints[route.number]))
                interval = model.new_fixed_size_interval_var(start, task.ticks, "")
                tasks.setdefault(task.limit, []).append((interval, task.amount))
        for limit, pairs in tasks.items():
            model.add_cumulative(*zip(*pairs, strict=True), self._sizes[limit])

    def hold(self, measure: int, most: int) -> None:
        """Limit a measure's sum over the sites."""
        self._model.add(self._total(measure) <= most)

    def least_size(self, seconds: float) -> Answer:
        """Make the last measure's sum over the sites least."""
        self._model.minimize(self._total(self._last))
        return self._solve(seconds)

    def least_shifts(self, seconds: float) -> Answer:
        """Stay as near to the usual departures as can be."""
        model, distances = self._model, []
        for shift in self._shifts.values():
            distances.append(model.new_int_var(0, max(map(abs, shift.proto.domain)), ""))
            model.add_abs_equality(distances[-1], shift)
        model.minimize(sum(distances))
        return self._solve(seconds)

    def _total(self, measure: int) -> Any:
        return sum(size for limit, size in self._sizes.items() if limit[0] == measure)

    def _solve(self, seconds: float) -> Answer:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(seconds, 0.0)
        solver.parameters.num_workers = 1  # so that a solve which ends in time repeats exactly
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(self._model)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self._model.validate()}")
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer({}, False)
        shifts = {index: solver.value(shift) for index, shift in self._shifts.items()}
        return Answer(shifts, status == cp_model.OPTIMAL)


def _all_at_once(day: Sequence[GridRoute]) -> Sizes:
    sums = Sizes()
    for route in day:
        for task in route.tasks:
            sums[task.limit] += task.amount
    return sums
