"""Rival sets of assets race against the choice, day by day, with routes that are mended for them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bsslrp.search.params import (
    DAY_SPREAD,
    LEAST_GAIN,
    LENDING_GAIN,
    MENDING_HEAT,
    PRIOR_DAYS,
    THOROUGH_EFFORT,
)
from bsslrp.siting.assets import Assets, stations_of
from bsslrp.siting.days import DayPlan, routes_in
from bsslrp.siting.jobs import Job
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.rounds import Round, Step

Share = Callable[[], float]  # of the remaining budget, that a race may still take


class Standing(NamedTuple):
    """What is known of a rival. Its costs are those above the choice's."""

    assets: Assets
    open_days: list[int]  # on which it is yet to be tried
    num_tried: int
    estimate: float  # if the open days go as the others did
    doubt: float  # how far the estimate may be out
    bound: float  # if the open days go as well as they could


class Pass(NamedTuple):
    """What the choice has had over its rivals."""

    effort: float = 0.0
    gain: float = 0.0


@dataclass
class Race:
    """A *thorough* race ends when every rival has lost. Any other ends when none is likely to win."""

    ledger: Ledger
    effort: float  # of every trial
    is_thorough: bool
    order: Sequence[int]  # of the days
    width: int  # the jobs of a round
    _tried: dict[Assets, set[int]] = field(default_factory=dict)
    _rematched: set[tuple[Assets, int]] = field(default_factory=set)
    _lent: dict[tuple[Assets, int], float] = field(default_factory=dict)

    def run(self, choice: Assets, rivals: Iterable[Assets], share: Share) -> Step[Assets | None]:
        """Return a rival that has won, or the choice if none has, or None if the race was cut short."""
        excess = self.ledger.days.assets.excess
        is_allowed = not any(excess(choice))
        rivals = [one for one in dict.fromkeys(rivals) if one != choice]
        rivals = [one for one in rivals if not any(excess(one)) or excess(one) < excess(choice)]
        if self.is_thorough and is_allowed:
            # What a day costs with every candidate built tells how much any rival could gain on it.
            yield from self._try_everywhere(choice, self.ledger.days.assets.all, share)
        contenders = rivals
        while share() > 0:
            standings = self._contenders(choice, contenders)
            contenders = [standing.assets for standing in standings]
            jobs = self._lent_back(choice) if is_allowed else []
            if not jobs and (winners := [one for one in standings if not one.open_days]):
                return winners[0].assets
            jobs += self._next_jobs(choice, standings)
            if not jobs and self.is_thorough and is_allowed:
                jobs = self._second_chances(choice, rivals) or self._rematches(choice, rivals)
                contenders = rivals
            if not jobs:
                return choice
            yield from self._try(jobs, share)
        return None

    def fair_sets(self, choice: Assets, rivals: Sequence[Assets], share: Share) -> Step[list[Assets]]:
        """The losers that were tried on every day. The closest is, to give a cost to compare with."""
        standings = self._losers(choice, rivals)
        if standings:
            yield from self._try_everywhere(choice, standings[0].assets, share)
        return [one.assets for one in standings if not self._open_days(choice, one.assets)]

    def play_off(self, choice: Assets, last: Pass, share: Share) -> Step[Assets | None]:
        """The closest loser races again at the last pass's effort, if it lost by less than that gained."""
        close = [one.assets for one in self._losers(choice, self._tried) if one.estimate < last.gain]
        race = Race(self.ledger, last.effort, False, self.order, self.width)
        return (yield from race.run(choice, close[:1], share))

    def _losers(self, choice: Assets, rivals: Iterable[Assets]) -> list[Standing]:
        """Those that were tried and have failed on no day, the closest first."""
        tried = (one for one in rivals if one in self._tried and self.ledger.used(one) != choice)
        standings = (self._standing(choice, one) for one in tried)
        return sorted((one for one in standings if math.isfinite(one.estimate)), key=lambda one: one.estimate)

    def _try_everywhere(self, choice: Assets, rival: Assets, share: Share) -> Step[None]:
        days = [day for day in self.order if day not in self._tried.get(rival, ())]
        if days and share() > 0:
            yield from self._try([self._trial(choice, rival, day) for day in days], share)

    def _try(self, jobs: Sequence[Job], share: Share) -> Step[None]:
        """Only a thorough race repeats a trial that has found no plan before."""
        ledger, new = self.ledger, []
        for job in jobs:
            if self.is_thorough or not ledger.has_failed(job.days[0], job.built, job.effort):
                new.append(job)
            else:
                self._tried.setdefault(job.built, set()).update(job.days)
        results = (yield Round(new, share())) if new else []
        for job, result in zip(new, results, strict=True):
            if result.iterations >= job.iterations:  # else the budget has cut it short
                self._tried.setdefault(job.built, set()).update(job.days)
                if not ledger.best(job.days[0], job.built):
                    ledger.add_failure(job.days[0], job.built, job.effort)

    def _lent_back(self, choice: Assets) -> list[Job]:
        """A rival's cheaper day may owe nothing to its assets, so the choice may mend those routes too."""
        ledger, jobs = self.ledger, []
        for day in self.order:
            best = ledger.best(day, ledger.days.assets.all)
            to_beat = min(ledger.cost(day, choice), self._lent.get((choice, day), math.inf))
            if best and best.cost < (1 - LENDING_GAIN) * to_beat:
                self._lent[choice, day] = best.cost
                jobs.append(self._job(choice, best, self.effort))
        return jobs

    def _rematches(self, choice: Assets, rivals: Sequence[Assets]) -> list[Job]:
        """A loser that one day could make the winner gets a long trial there, from its cheapest routes.

        The choice has had far more effort, and a short trial often misses a day's fewest vehicles.
        """
        ledger, jobs = self.ledger, []
        for rival in rivals:
            needed = self._standing(choice, rival).estimate + LEAST_GAIN * ledger.total(choice)
            for day in sorted(self._tried.get(rival, ())):
                best = ledger.best(day, ledger.days.assets.all)
                is_open = (rival, day) not in self._rematched
                if best and is_open and ledger.cost(day, rival) - self._hope(choice, rival, day) > needed:
                    self._rematched.add((rival, day))
                    jobs.append(self._job(rival, best, max(self.effort, THOROUGH_EFFORT)))
        return jobs

    def _second_chances(self, choice: Assets, rivals: Sequence[Assets]) -> list[Job]:
        """A day that fails for want of a station is mostly hopeless. One short of a vehicle is tight."""
        ledger, jobs = self.ledger, []
        for rival in rivals:
            is_smaller = ledger.days.assets.price(rival) < ledger.days.assets.price(choice)
            if not (is_smaller and stations_of(rival) == stations_of(choice)):
                continue
            for day in sorted(self._tried.get(rival, ())):
                start = ledger.best(day, choice)
                if start and not ledger.best(day, rival) and (rival, day) not in self._rematched:
                    self._rematched.add((rival, day))
                    jobs.append(self._job(rival, start, max(self.effort, THOROUGH_EFFORT)))
        return jobs

    def _hope(self, choice: Assets, rival: Assets, day: int) -> float:
        """The least that a rival could come to on a day."""
        if rival < choice:
            return self.ledger.cost(day, choice)
        return self.ledger.cost(day, self.ledger.days.assets.all) if self.is_thorough else 0.0

    def _open_days(self, choice: Assets, rival: Assets) -> list[int]:
        """Those on which it has not been tried, and has not all that it could hope for. Hard ones first."""
        ledger, tried = self.ledger, self._tried.get(rival, ())
        days = (day for day in self.order if day not in tried)
        days = (day for day in days if ledger.cost(day, rival) > self._hope(choice, rival, day))
        return sorted(days, key=lambda day: -ledger.failures[day])

    def _standing(self, choice: Assets, rival: Assets) -> Standing:
        ledger, days = self.ledger, self.ledger.days
        own, open_days = ledger.costs(choice), self._open_days(choice, rival)
        tried = self._tried.get(rival, set())
        rise = {day: ledger.cost(day, rival) - own[day] for day in set(days.all).difference(open_days)}
        known = days.assets.price(rival) - days.assets.price(choice) + math.fsum(rise.values())
        bound = known + math.fsum(self._hope(choice, rival, day) - own[day] for day in open_days)
        # A van more or less makes single days erratic, so a few days without any change count as well.
        seen = math.fsum(own[day] for day in tried) + PRIOR_DAYS * math.fsum(own) / len(own)
        rate = math.fsum(rise[day] for day in tried) / (seen or 1.0)
        at_stake = math.fsum(own[day] for day in open_days)
        doubt = DAY_SPREAD * at_stake / math.sqrt(len(tried) + PRIOR_DAYS)
        estimate = known + rate * at_stake if math.isfinite(known) else known
        return Standing(rival, open_days, len(tried), estimate, doubt, bound)

    def _contenders(self, choice: Assets, rivals: Sequence[Assets]) -> list[Standing]:
        """The rivals that have not lost, the most promising first.

        A choice that exceeds the limits loses to any set that exceeds them less, whatever its cost.
        """
        excess = self.ledger.days.assets.excess
        bar = math.inf if any(excess(choice)) else -LEAST_GAIN * self.ledger.total(choice)
        standings = [self._standing(choice, rival) for rival in rivals]
        standings = [one for one in standings if one.bound < (bar if one.open_days else max(bar, 0.0))]
        return sorted(standings, key=lambda one: (excess(one.assets), one.estimate))

    def _next_jobs(self, choice: Assets, standings: Sequence[Standing]) -> list[Job]:
        """Each of the leading rivals gets as many more days as it has had."""
        excess = self.ledger.days.assets.excess
        if any(excess(choice)):
            standings = [one for one in standings if excess(one.assets) == excess(standings[0].assets)]
        elif not self.is_thorough:
            standings = [one for one in standings if one.estimate < one.doubt]
        jobs: list[Job] = []
        for standing in standings:
            days = standing.open_days[: max(1, standing.num_tried)]
            jobs += [self._trial(choice, standing.assets, day) for day in days]
            if len(jobs) >= self.width:
                break
        return jobs

    def _trial(self, choice: Assets, rival: Assets, day: int) -> Job:
        start = self.ledger.best(day, choice)
        assert start is not None
        job = self._job(rival, start, self.effort)
        # Against a choice that is not allowed, all that counts is whether the rival has a plan.
        return replace(job, is_strict=any(self.ledger.days.assets.excess(choice)))

    def _job(self, assets: Assets, start: DayPlan, effort: float) -> Job:
        return Job(
            days=[start.day],
            built=assets,
            iterations=math.ceil(effort * self.ledger.days.orders([start.day])),
            effort=effort,
            hot=MENDING_HEAT,
            start=[routes_in(start)],
            parent_rank=start.rank,
        )
