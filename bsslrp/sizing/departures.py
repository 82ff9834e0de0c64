"""Choose departures so that the bays, then the packs, then the peaks are least, summed over the sites.

Days meet only in the sizes, and few of them decide those. So a *pass* fits one day at a time into the sizes
so far, and the days that do not fit are then solved together. That gives a lower bound, and the sizes with
which the next pass begins.
"""

import time
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

from bsslrp.sizing.grid import TICKS, GridRoute, Shifts, Sizes, on_grid, sizes_for, total
from bsslrp.sizing.model import DepartureModel
from bsslrp.sizing.uses import MEASURES, Outing

_DAY_SHARE = 0.1  # of a step's remaining time, that one day may take


def best_departures(
    days: Sequence[Sequence[Outing]], known: Mapping[int, float], seconds: float
) -> tuple[dict[int, float], int]:
    """The departures by route, which beat or equal the `known`, and how many measures are proven least."""
    outings = [outing for day in days for outing in day]
    chooser, deadline = _Chooser([list(map(on_grid, day)) for day in days if day]), time.monotonic() + seconds
    chooser.offer(
        {one.index: round(TICKS * (known.get(one.index, one.usual) - one.usual)) for one in outings}
    )
    proofs = []
    for measure in MEASURES:
        now = time.monotonic()
        proofs.append(chooser.lower(measure, now + (deadline - now) / 2))
    chooser.calm(deadline)
    departures = {one.index: one.usual + chooser.shifts[one.index] / TICKS for one in outings}
    return departures, [*proofs, False].index(False)


class _Chooser:
    def __init__(self, days: Sequence[Sequence[GridRoute]]) -> None:
        self._days = days
        self.shifts: Shifts = {route.number: 0 for day in days for route in day}
        self._sizes = self._sizes_for(self.shifts)
        self._deciding: list[int] = []  # days

    def offer(self, shifts: Shifts) -> None:
        """Take these shifts if they are allowed, and need less."""
        if all(route.least <= shifts[route.number] <= route.most for day in self._days for route in day):
            sizes = self._sizes_for(shifts)
            if [total(sizes, one) for one in MEASURES] < [total(self._sizes, one) for one in MEASURES]:
                self.shifts, self._sizes = shifts, sizes

    def lower(self, measure: int, deadline: float) -> bool:
        """Make one measure least while the earlier ones stay so. Say whether that is proven."""
        floors = Sizes()
        for task in (task for day in self._days for route in day for task in route.tasks):
            floors[task.limit] = max(floors[task.limit], task.amount)
        bound, shifts = total(floors, measure), dict(self.shifts)
        sizes = floors | Sizes({limit: size for limit, size in self._sizes.items() if limit[0] < measure})
        while total(self._sizes, measure) > bound and time.monotonic() < deadline:
            self._pass(measure, sizes, shifts, deadline)
            self.offer(dict(shifts))
            if total(self._sizes, measure) <= bound:
                break
            days = [self._days[day] for day in self._deciding]
            model = self._model(days, measure, floors, self.shifts)
            answer = model.least_size((deadline - time.monotonic()) / 2)
            if not answer.shifts:
                break
            shifts |= answer.shifts
            sizes = reduce(or_, (sizes_for(day, shifts) for day in days), floors)
            bound = total(sizes, measure) if answer.is_optimal else bound
        return total(self._sizes, measure) <= bound

    def _pass(self, measure: int, sizes: Sizes, shifts: dict[int, int], deadline: float) -> None:
        """Change `shifts` so that each day, the fullest first, adds as little to `sizes` as it can."""
        needs = [sizes_for(day, shifts) for day in self._days]
        for at in sorted(range(len(needs)), key=lambda at: -total(needs[at], measure)):
            day, left = self._days[at], deadline - time.monotonic()
            if _fits(needs[at], sizes, measure) or left <= 0:
                continue
            shifts |= self._model([day], measure, sizes, shifts).least_size(_DAY_SHARE * left).shifts
            if not _fits(need := sizes_for(day, shifts), sizes, measure):
                sizes = sizes | need
                self._deciding += [] if at in self._deciding else [at]

    def calm(self, deadline: float) -> None:
        """Move the departures back towards the usual ones, as far as the sizes allow."""
        for at, day in enumerate(self._days):
            shifts: Shifts = {route.number: 0 for route in day}
            if not _fits(sizes_for(day, shifts), self._sizes, MEASURES[-1]):
                if (seconds := (deadline - time.monotonic()) / (len(self._days) - at)) <= 0:
                    continue
                model = self._model([day], MEASURES[-1], self._sizes, self.shifts)
                model.hold(MEASURES[-1], total(self._sizes, MEASURES[-1]))
                shifts = model.least_shifts(seconds).shifts
            if sum(map(abs, shifts.values())) < sum(abs(self.shifts[index]) for index in shifts):
                self.shifts = {**self.shifts, **shifts}

    def _model(
        self, days: Sequence[Sequence[GridRoute]], measure: int, floors: Sizes, hints: Shifts
    ) -> DepartureModel:
        model = DepartureModel(days, measure, floors, hints)
        for earlier in MEASURES[:measure]:
            model.hold(earlier, total(self._sizes, earlier))
        return model

    def _sizes_for(self, shifts: Shifts) -> Sizes:
        return reduce(or_, (sizes_for(day, shifts) for day in self._days), Sizes())


def _fits(needs: Sizes, sizes: Sizes, last: int) -> bool:
    return all(need <= sizes[limit] for limit, need in needs.items() if limit[0] <= last)
