"""Find a set of stations that serves whichever value comes true, and try it under each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bsslrp.errors import InfeasibleError
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import TOLERANCE, Floats
from bsslrp.model.plan import Plan
from bsslrp.parallel import signals
from bsslrp.parallel.world import World
from bsslrp.report.savings import STATION_LIMITS
from bsslrp.search.settings import Settings
from bsslrp.sweep.cases import Case, Stations, offer
from bsslrp.sweep.ranks import lead_search, shortened


class Trial(NamedTuple):
    """One set of stations under one value."""

    name: str  # of the set: vote or robust
    stations: Stations
    case: Case
    status: str  # works, impossible, none found or not tested
    cost: float | None = None  # with every station of the set built and kept up, used or not
    note: str = ""


def try_sets(world: World, cases: Sequence[Case], settings: Settings) -> list[Trial]:
    """Try the stations that most values build. If they fail somewhere, try a set that is known to serve."""
    solved = [case for case in cases if case.plan is not None]
    choices = frozenset(
        case.instance.ids[site] for case in cases for site in case.instance.station_price.nonzero()[0]
    )
    # A limit on stations is the user's own choice and not an uncertainty, so no set needs to hold under all
    # values.
    if len(solved) < 2 or not choices or cases[0].value.parameter in STATION_LIMITS:
        return []
    trier = _Trier(world, shortened(settings), solved, choices)
    vote = trier.vote()
    trials = [trier.trial("vote", vote, case) for case in solved]
    # The trials may have shown that the values are better off without some of these stations.
    recount = [trier.priced(Trial("vote", trier.vote(), case, "not tested")) for case in solved]
    if all(trial.status == "works" for trial in recount):
        trials = recount
    if (
        any(trial.status in ("impossible", "none found") for trial in trials)
        and (robust := trier.robust()) is not None
    ):
        trials += [trier.trial("robust", robust, case) for case in solved]
    # A later trial may have found a plan that an earlier one could use.
    return [trier.priced(trial) for trial in trials]


@dataclass
class _Trier:
    world: World
    settings: Settings
    cases: Sequence[Case]
    choices: Stations  # the stations that cost something under some value; the others exist already
    is_stopped: bool = False

    def vote(self) -> Stations:
        """The stations that more than half of the values build."""
        plans = [case.plan for case in self.cases if case.plan]
        votes = Counter(name for plan in plans for name in self.choices.intersection(plan.stations))
        return frozenset(name for name, times in votes.items() if 2 * times > len(plans))

    def trial(self, name: str, stations: Stations, case: Case) -> Trial:
        assert case.plan is not None
        trial = Trial(name, stations, case, "not tested")
        if excess := _excess(stations, case):
            return trial._replace(status="impossible", note=excess)
        if self._fits(case.plan, stations) or self.is_stopped or signals.stop_requested():
            return self.priced(trial)
        instance = case.instance.without(case.instance.index[other] for other in self.choices - stations)
        # The set is paid for already, so using it costs nothing more.
        instance = replace(
            instance, station_cost=0 * instance.station_cost, daily_cost=0 * instance.daily_cost
        )
        try:
            require_feasible(instance)
        except InfeasibleError as error:
            return trial._replace(status="impossible", note=str(error))
        fitting = (plan for plan in case.offers if self._fits(plan, stations))
        start = min(fitting, key=_beyond_stations, default=case.plan)
        outcome = lead_search(self.world, instance, self.settings, start)
        self.is_stopped = outcome.interrupted
        if outcome.plan is not None:
            offer(outcome.plan, case, self.cases)
        return self.priced(trial if outcome.interrupted else trial._replace(status="none found"))

    def priced(self, trial: Trial) -> Trial:
        """The trial with the cheapest plan so far that needs no other station."""
        cost = self._cost(trial.stations, trial.case)
        return trial if cost is None else trial._replace(status="works", cost=cost)

    def robust(self) -> Stations | None:
        """Of the sets known to serve under every value, the one whose worst extra cost is the least.

        The candidates are each plan's own set, and all of the best plans' stations together.
        """
        candidates = [self.choices.intersection(plan.stations) for case in self.cases for plan in case.offers]
        best = [case.plan for case in self.cases if case.plan]
        candidates.append(self.choices.intersection(name for plan in best for name in plan.stations))
        regrets = {}
        for stations in dict.fromkeys(candidates):
            costs = [cost for case in self.cases if (cost := self._cost(stations, case)) is not None]
            if len(costs) == len(best):
                regrets[stations] = max(
                    c / (plan.cost.total or 1) for c, plan in zip(costs, best, strict=True)
                )
        return min(regrets, key=regrets.__getitem__, default=None)

    def _fits(self, plan: Plan, stations: Stations) -> bool:
        return self.choices.intersection(plan.stations) <= stations

    def _cost(self, stations: Stations, case: Case) -> float | None:
        rests = [_beyond_stations(plan) for plan in case.offers if self._fits(plan, stations)]
        if not rests or _excess(stations, case):
            return None
        return sum(_prices(stations, case, case.instance.station_price)) + min(rests)


def _beyond_stations(plan: Plan) -> float:
    """What a plan costs where its stations are built and kept up already."""
    return plan.cost.running - plan.cost.upkeep + plan.cost.purchases


def _prices(stations: Stations, case: Case, by_site: Floats) -> list[float]:
    return [by_site.item(case.instance.index[name]) for name in sorted(stations)]


def _excess(stations: Stations, case: Case) -> str:
    """Why the value does not allow all of the stations to be built; empty if it does."""
    instance, prices = case.instance, _prices(stations, case, case.instance.station_cost)
    if sum(prices) > instance.budget + TOLERANCE:
        return f"the stations cost {sum(prices):.10g}, which is over the budget"
    if instance.max_stations is not None and sum(price > 0 for price in prices) > instance.max_stations:
        return "the set has more stations than are allowed"
    return ""
