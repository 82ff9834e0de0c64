"""The upper level: make a first choice of stations, let rivals race it, and improve each day's routes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bsslrp.model.plan import Trip
from bsslrp.search.evidence import Evidence
from bsslrp.search.strategy.restarts import melting
from bsslrp.search.strategy.survey import unit_of
from bsslrp.siting.budget import Budget
from bsslrp.siting.days import Stations, trips_of
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.race import Race
from bsslrp.siting.rivals import neighbouring_sets
from bsslrp.siting.rounds import Round, Step
from bsslrp.siting.turns import Turns


class Contest:
    def __init__(self, shop: Workshop, ledger: Ledger, budget: Budget, turns: Turns) -> None:
        self.choice: Stations = frozenset()
        self.evidence = Evidence()
        self._ledger, self._days, self._budget = ledger, ledger.days, budget
        self._schedule, self._tuning, self._turns = shop.schedule, shop.tuning, turns
        self._rng, self._ranks = np.random.default_rng(shop.seed), budget.ranks

    def run(self, start: Sequence[Trip]) -> Step[None]:
        tuning = self._tuning
        yield from self._plan_every_day(start)
        if math.isinf(self._ledger.total(self.choice)):
            return
        yield from self._challenge(tuning.scouting_effort, is_thorough=False)
        effort = tuning.fair_effort
        while self._is_time_for_stations():
            yield from self._polish(effort, tuning.first_share)
            yield from self._challenge(effort, is_thorough=True)
            effort *= 2
        while self._budget.progress < 1:
            yield from self._polish(math.inf, 1.0)

    def _is_time_for_stations(self) -> bool:
        is_allowed = not any(self._days.excess(self.choice))
        return self._budget.progress < (self._tuning.station_share if is_allowed else 1)

    def _plan_every_day(self, start: Sequence[Trip]) -> Step[None]:
        days, tuning = self._days, self._tuning
        starts = days.by_day(start)
        if start:
            self.choice |= days.candidates.intersection(site for trip in start for site in trip.sites)
        elif self._ledger.plans(self.choice):
            return
        elif days.candidates:
            proposed = yield from self._propose([days.candidates], tuning.proposal_effort, tuning.sample_days)
            self.choice = proposed[0] if proposed else self.choice
        waiting, size, effort = self._by_hardness(), 1, 2 * tuning.scouting_effort
        while waiting:
            batch, share = waiting[:size], min(1.0, size / len(waiting))
            yield Round([self._fresh(day, starts[day], effort) for day in batch], share)
            failed = [day for day in batch if not self._ledger.best(day, self.choice)]
            waiting, size = failed + waiting[size:], max(1, size // 2) if failed else 2 * size
            if failed:
                job = replace(self._fresh(failed[0], [], effort), for_sale=days.candidates - self.choice)
                (result,) = yield Round([job], 1 / len(waiting))
                if result.plans:
                    self.choice |= result.plans[0].stations
                    waiting.pop(0)
                elif self._budget.progress >= 1:
                    return
                else:
                    effort *= 2
        self.choice = self._ledger.used(self.choice)

    def _fresh(self, day: int, start: Sequence[Trip], effort: float) -> Job:
        return Job(
            days=[day],
            built=self.choice,
            iterations=math.ceil(effort * self._days.orders([day])),
            hot=self._heat(self._schedule.hot, effort),
            start=[start] if start else (),
            shrinks=True,
        )

    def _heat(self, hot: float, effort: float) -> float:
        return max(self._schedule.cold, hot * melting(effort, 1))

    def _by_hardness(self) -> list[int]:
        """The days on which most jobs have failed come first, and the others in random order."""
        return sorted(
            self._rng.permutation(self._days.all).tolist(), key=lambda day: -self._ledger.failures[day]
        )

    def _propose(self, offers: Sequence[Stations], effort: float, size: int) -> Step[list[Stations]]:
        """Anneal a few days together with their stations, once for each offer of candidates."""
        days, sample = self._days, sorted(self._by_hardness()[:size])
        plans = [plan for day in sample if (plan := self._ledger.best(day, self.choice))]
        job = Job(
            days=sample,
            built=frozenset(),
            iterations=math.ceil(effort * days.orders(sample)),
            hot=self._heat(self._schedule.hot, effort),
            scale=math.fsum(days.weights) / (math.fsum(days.weights[day] for day in sample) or 1.0),
            start=[trips_of(plan) for plan in plans] if len(plans) == len(sample) else (),
        )
        results = yield Round([replace(job, for_sale=offer) for offer in offers], self._tuning.proposal_share)
        return [
            frozenset().union(*(plan.stations for plan in result.plans)) for result in results if result.plans
        ]

    def _challenge(self, effort: float, is_thorough: bool) -> Step[None]:
        """Go from winner to winner, until one has no rival left."""
        days, tuning = self._days, self._tuning
        race = Race(self._ledger, tuning, effort, self._by_hardness(), max(tuning.round_jobs, self._ranks))
        goes_on = self._is_time_for_stations
        while days.candidates:
            choice = self.choice = self._ledger.used(self.choice)
            rivals = neighbouring_sets(days, choice, tuning.exchanges)
            winner = yield from race.run(choice, rivals, is_thorough, goes_on)
            if winner == choice and goes_on():
                offers = [days.candidates, *(days.candidates - {site} for site in sorted(choice))]
                proposed = yield from self._propose(offers, effort, tuning.sample_days)
                winner = yield from race.run(choice, proposed, is_thorough, goes_on)
            if winner is None:
                return
            if winner == choice:
                break
            self.choice = winner
        if is_thorough:
            self.evidence |= Evidence(unbeaten=frozenset([self.choice]))

    def _polish(self, effort: float, share: float) -> Step[None]:
        self.choice = yield from self._turns.take(
            self.choice, self._rng, partial(self._anneal_days, effort, share)
        )

    def _anneal_days(self, effort: float, share: float, start: Sequence[Trip]) -> Step[Stations]:
        """Anneal each day again from its best plan, at most for the length of a fresh start."""
        days, schedule, jobs = self._days, self._schedule, []
        starts = days.by_day(start)
        built = self.choice | days.candidates.intersection(site for trip in start for site in trip.sites)
        affordable = share * self._budget.iterations_left / days.orders(days.all)
        for plan in self._ledger.plans(self.choice) * math.ceil(self._ranks / len(days.all)):
            orders = days.orders([plan.day])
            iterations = math.ceil(min(effort * orders, schedule.fresh_length * unit_of(orders)))
            jobs.append(
                Job(
                    days=[plan.day],
                    built=built,
                    iterations=iterations,
                    hot=self._heat(schedule.hot, min(affordable, iterations / orders)),
                    start=[starts[plan.day] or trips_of(plan)],
                    parent_rank=plan.rank,
                    shrinks=True,
                )
            )
        yield Round(jobs, share)
        options = map(self._ledger.used, (self.choice, built))
        return min(options, key=lambda option: (days.excess(option), self._ledger.total(option)))
