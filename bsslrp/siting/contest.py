"""The upper level: make a first choice of assets, let rivals race it, and improve each day's routes."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from bsslrp.model.plan import IndexedRoute
from bsslrp.search.evidence import Evidence
from bsslrp.search.params import (
    CONFIRMING_EFFORT,
    CONTEST_SHARE,
    CONVERGED_GAIN,
    FAIR_EFFORT,
    FRESH_LENGTH,
    PROPOSAL_SHARE,
    RESUMED_SHARE,
    ROUND_JOBS,
    SCOUTING_EFFORT,
    SETTLING_EFFORT,
    unit_of,
)
from bsslrp.siting.assets import Assets, stations_of
from bsslrp.siting.budget import Budget
from bsslrp.siting.days import routes_in
from bsslrp.siting.first_plan import first_plan
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.race import Pass, Race
from bsslrp.siting.rivals import other_fleets, other_stations, proposed_sets, trades
from bsslrp.siting.rounds import Round, Step
from bsslrp.siting.turns import Turns


class Contest:
    def __init__(self, shop: Workshop, ledger: Ledger, budget: Budget, turns: Turns) -> None:
        self.choice: Assets = frozenset()
        self.evidence = Evidence()
        self._ledger, self._days, self._budget, self._turns = ledger, ledger.days, budget, turns
        self._shop = shop
        self._rng = np.random.default_rng(shop.seed)

    def run(self, start: Sequence[IndexedRoute], until_settled: bool) -> Step[None]:
        ledger = self._ledger
        self.choice = yield from first_plan(self._shop, ledger, self._budget, self._rng, self.choice, start)
        if math.isinf(ledger.total(self.choice)):
            return
        yield from self._challenge(SCOUTING_EFFORT, math.inf, Pass())
        yield from self._choose(until_settled)
        while self._budget.progress < 1 and not (until_settled and self._has_settled):
            yield from self._improve_days(math.inf, 1.0)

    @property
    def _has_settled(self) -> bool:
        return stations_of(self.choice) in self.evidence.unbeaten

    def _choose(self, until_settled: bool) -> Step[None]:
        """Passes over the days and races take turns, each time with twice the effort.

        One anneal often misses a day's fewest vehicles, so it takes several quiet passes to trust them.
        """
        ledger, budget, orders = self._ledger, self._budget, self._days.orders(self._days.all)
        # A short pass over routes that an earlier run has improved would gain nothing.
        effort, last_trial = max(FAIR_EFFORT, RESUMED_SHARE * budget.past_iterations / orders), 0.0
        converged, quiet = (1 - CONVERGED_GAIN) * ledger.total(self.choice), 0.0
        while self._days.assets.all and self._share_for_stations() > 0:
            before, total = budget.iterations, ledger.total(self.choice)
            yield from self._improve_days(effort, self._share_for_stations())
            quiet += (budget.iterations - before) / orders
            if ledger.total(self.choice) < converged:
                converged, quiet = (1 - CONVERGED_GAIN) * ledger.total(self.choice), 0.0
            # Until one race has been run to its end, its cost must not grow as fast as the budget.
            is_settling = not self.evidence.unbeaten and not any(self._days.assets.excess(self.choice))
            trial = min(effort / 2, SETTLING_EFFORT) if is_settling else effort / 2
            if quiet >= CONFIRMING_EFFORT or trial > last_trial:
                last = Pass(effort, total - ledger.total(self.choice))
                yield from self._challenge(trial, converged if quiet >= CONFIRMING_EFFORT else math.inf, last)
            if until_settled and self._has_settled:
                return
            effort, last_trial = 2 * effort, trial

    def _share_for_stations(self, end: float = math.inf) -> float:
        """Of the budget that is left. Its last part is for the routes alone, if the stations are allowed."""
        end = min(end, 1.0 if any(self._days.assets.excess(self.choice)) else CONTEST_SHARE)
        progress = self._budget.progress
        return (end - progress) / (1 - progress) if progress < end else 0.0

    def _patience(self) -> float:
        """The progress at which a race without a winner ends. Among very many rivals it may lead nowhere."""
        if any(self._days.assets.excess(self.choice)):
            return math.inf
        progress = self._budget.progress
        return max(2 * progress, (progress + CONTEST_SHARE) / 2)

    def _challenge(self, effort: float, converged: float, last: Pass) -> Step[None]:
        """Go from winner to winner, until one has beaten its neighbours and what annealing proposes.

        That settles the choice unless its total has fallen below `converged`.
        """
        ledger, days = self._ledger, self._days
        is_thorough = ledger.total(self.choice) >= converged
        order, width = ledger.by_hardness(self._rng), max(ROUND_JOBS, self._budget.ranks)
        race = Race(ledger, effort, is_thorough, order, width)
        while days.assets.all:
            choice = self.choice
            share = partial(self._share_for_stations, math.inf if is_thorough else self._patience())
            # Another fleet is tried on few days and may save much, so those rivals go first.
            rivals = other_stations(ledger, choice)
            winner: Assets | None = choice
            if fleets := other_fleets(days.assets, choice):
                winner = yield from race.run(choice, fleets, share)
            if winner == choice:
                rivals += trades(days.assets, choice, rivals) if is_thorough else []
                winner = yield from race.run(choice, rivals, share)
            if winner == choice and share() > 0 and (stations := days.assets.stations):
                offers = [stations, *(stations - {site} for site in sorted(stations_of(choice)))]
                most = min(PROPOSAL_SHARE, share())
                proposed = yield from proposed_sets(
                    self._shop, ledger, self._rng, choice, offers, effort, most
                )
                winner, rivals = (yield from race.run(choice, proposed, share)), rivals + proposed
            if winner == choice and last.gain > 0 and not is_thorough:
                winner, last = (yield from race.play_off(choice, last, share)), Pass()
            if winner is None:
                return
            self.choice = ledger.used(winner)
            if self.choice == choice:
                if is_thorough and ledger.total(choice) >= converged and not any(days.assets.excess(choice)):
                    yield from self._conclude(race, rivals)
                return

    def _conclude(self, race: Race, rivals: Sequence[Assets]) -> Step[None]:
        ledger, choice = self._ledger, self.choice
        self.evidence |= Evidence(unbeaten=frozenset([stations_of(choice)]))
        rivals = [rival for rival in rivals if not any(self._days.assets.excess(rival))]
        sets = [choice, *(yield from race.fair_sets(choice, rivals, self._share_for_stations))]
        plans = [
            self._days.joined(ledger.plans(one), 0, 0) for one in sets if math.isfinite(ledger.total(one))
        ]
        for plan in plans:  # several fleets may go with the same stations
            self.evidence |= Evidence(fair={plan.stations: plan.cost})
        self.choice = ledger.used(min(sets, key=ledger.total))

    def _improve_days(self, effort: float, share: float) -> Step[None]:
        anneal = partial(self._anneal_days, effort, share)
        self.choice = yield from self._turns.take(self.choice, self._rng, anneal)

    def _anneal_days(self, effort: float, share: float, start: Sequence[IndexedRoute]) -> Step[Assets]:
        """Anneal each day again, from `start` or its best plan, for the length of a fresh start at most."""
        ledger, days, schedule, jobs = self._ledger, self._days, self._shop.schedule, []
        starts, built = days.by_day(start), self.choice | days.assets.used_by(start)
        plans = ledger.plans(self.choice) * math.ceil(self._budget.ranks / len(days.all))
        affordable = share * self._budget.iterations_left / days.orders(plan.day for plan in plans)
        for plan in plans:
            orders = days.orders([plan.day])
            most = FRESH_LENGTH * unit_of(orders) / orders
            job = Job(
                days=[plan.day],
                built=built,
                iterations=math.ceil(min(effort, most) * orders),
                effort=min(effort, most, affordable),
                hot=schedule.hot,
                start=[starts[plan.day] or routes_in(plan)],
                parent_rank=plan.rank,
            )
            jobs.append(job)
        yield Round(jobs, share)
        options = map(ledger.used, (self.choice, built))
        return min(options, key=lambda option: (days.assets.excess(option), ledger.total(option)))
