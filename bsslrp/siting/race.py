"""Rival sets of stations race against the choice, day by day, with routes that are mended for them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from bsslrp.siting.days import DayPlan, Stations, trips_of
from bsslrp.siting.jobs import Job
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rounds import Round, Step
from bsslrp.siting.tuning import Tuning

_ROUNDING = 1e-9


@dataclass
class _Standing:
    """What is known of a rival. Its costs are those above the choice's."""

    stations: Stations
    open_days: list[int]  # on which it is yet to be tried
    num_tried: int
    bound: float  # if every open day went as well as it does with all stations
    estimate: float  # if they went as the others did


@dataclass
class Race:
    """All trials have the same effort, in iterations for each order of a day."""

    ledger: Ledger
    tuning: Tuning
    effort: float
    order: Sequence[int]  # of the days
    width: int  # the least jobs in a round, where there are so many
    tried: dict[Stations, set[int]] = field(default_factory=dict)
    _lent: dict[tuple[Stations, int], float] = field(default_factory=dict)

    def run(
        self, choice: Stations, rivals: Iterable[Stations], is_thorough: bool, goes_on: Callable[[], bool]
    ) -> Step[Stations | None]:
        """Return a rival that has won, or the choice if none has, or None if the race was cut short.

        A thorough race ends only when every rival has lost. Any other ends when none looks likely to win.
        """
        days = self.ledger.days
        rivals = [other for other in dict.fromkeys(rivals) if days.excess(other) <= days.excess(choice)]
        while goes_on():
            if jobs := self._with_all_stations(choice) or self._lent_back(choice):
                yield from self._try(jobs)
                continue
            standings = self._standings(choice, rivals)
            rivals = [standing.stations for standing in standings]
            if winners := [standing for standing in standings if not standing.open_days]:
                return winners[0].stations
            hopeful = [
                standing for standing in standings if is_thorough or self._is_hopeful(standing, choice)
            ]
            if not hopeful:
                return choice
            yield from self._try(self._next_jobs(choice, hopeful))
        return None

    def complete(self, choice: Stations, rival: Stations) -> Step[None]:
        """Try a rival that has lost on its other days too, so that its cost can be quoted."""
        yield from self._try([self._mending(rival, day, choice) for day in self._open_days(choice, rival)])

    def is_complete(self, choice: Stations, rival: Stations) -> bool:
        return not self._open_days(choice, rival)

    def _try(self, jobs: Sequence[Job]) -> Step[None]:
        results = yield Round(jobs)
        for job, result in zip(jobs, results, strict=True):
            if result.iterations >= job.iterations:  # else the budget has cut it short
                self.tried.setdefault(job.built, set()).update(job.days)

    def _with_all_stations(self, choice: Stations) -> list[Job]:
        """What a day costs with every candidate built tells how much any rival could gain on it."""
        everything = self.ledger.days.candidates
        tried = self.tried.get(everything, ())
        return [self._mending(everything, day, choice) for day in self.order if day not in tried]

    def _lent_back(self, choice: Stations) -> list[Job]:
        """A rival's cheaper day may owe nothing to its stations, so the choice may mend those routes too."""
        jobs = []
        for day in self.order:
            own, best = self.ledger.cost(day, choice), self.ledger.best(day, self.ledger.days.candidates)
            if best and best.cost < (1 - self.tuning.lending_gain) * min(
                own, self._lent.get((choice, day), own)
            ):
                self._lent[choice, day] = best.cost
                jobs.append(self._job(choice, best, best.stations - choice))
        return jobs

    def _open_days(self, choice: Stations, rival: Stations) -> list[int]:
        """A day needs no trial where the rival has the stations of the best plan that it could hope for."""
        ledger, tried = self.ledger, self.tried.get(rival, ())
        most = choice if rival < choice else ledger.days.candidates
        days = [
            day for day in self.order if day not in tried and ledger.cost(day, rival) > ledger.cost(day, most)
        ]
        return sorted(days, key=lambda day: -ledger.failures[day])

    def _standings(self, choice: Stations, rivals: Sequence[Stations]) -> list[_Standing]:
        """Of the rivals that have not lost, the most promising first."""
        ledger, days = self.ledger, self.ledger.days
        own = [ledger.cost(day, choice) for day in days.all]
        least = [ledger.cost(day, days.candidates) for day in days.all]
        standings = []
        for rival in rivals:
            open_days, tried = self._open_days(choice, rival), self.tried.get(rival, set())
            rise = {day: ledger.cost(day, rival) - own[day] for day in set(days.all).difference(open_days)}
            known = days.price(rival) - days.price(choice) + math.fsum(rise.values())
            hope = 0.0 if rival < choice else math.fsum(least[day] - own[day] for day in open_days)
            rate = math.fsum(rise[day] for day in tried) / (math.fsum(own[day] for day in tried) or 1.0)
            estimate = known + rate * math.fsum(own[day] for day in open_days) if tried else 0.0
            # A choice that exceeds the limits loses to any set that exceeds them less, whatever its cost.
            bar = math.inf if days.excess(rival) < days.excess(choice) else -_ROUNDING * math.fsum(own)
            if known + hope < bar:
                standings.append(_Standing(rival, open_days, len(tried), known + hope, estimate))
        return sorted(standings, key=lambda one: (days.excess(one.stations), one.estimate, one.bound))

    def _is_hopeful(self, standing: _Standing, choice: Stations) -> bool:
        excess = self.ledger.days.excess
        return standing.estimate <= 0 or excess(standing.stations) < excess(choice)

    def _next_jobs(self, choice: Stations, standings: Sequence[_Standing]) -> list[Job]:
        """Each of the leading rivals gets as many more days as it has had."""
        jobs: list[Job] = []
        for standing in standings:
            days = standing.open_days[: max(1, standing.num_tried)]
            jobs += [self._mending(standing.stations, day, choice) for day in days]
            if len(jobs) >= self.width:
                break
        return jobs

    def _mending(self, rival: Stations, day: int, choice: Stations) -> Job:
        start = self.ledger.best(day, choice)
        assert start is not None
        return self._job(rival, start, (start.stations - rival) | (rival - choice))

    def _job(self, stations: Stations, start: DayPlan, changed: Stations) -> Job:
        return Job(
            days=[start.day],
            built=stations,
            iterations=math.ceil(self.effort * self.ledger.days.orders([start.day])),
            hot=self.tuning.mending_heat,
            start=[trips_of(start)],
            parent_rank=start.rank,
            changed=changed,
            shrinks=True,
        )
