"""The search over many days: its choice of stations, its evidence, and its ranks."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import bsslrp
from bsslrp.generate import Recipe, generate
from bsslrp.model.instance import Day, Vehicle
from bsslrp.search.evidence import Evidence
from bsslrp.search.params import CONFIRMING_EFFORT
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.siting.budget import Budget
from bsslrp.siting.days import DayPlan, Days
from bsslrp.siting.jobs import Job, Workshop
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.searchers import HelpingSearcher, LeadingSearcher, needs_contest
from enumeration import optimal_cost
from search_support import checked_cost, found_plan, make_instance, search
from support import DATA, ROOT, needs_data

WEEK = ROOT / "instances" / "uniform-40-tight-7days-s25.json"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def three_days(**limits):
    """Two valleys with a station each, for 10.1 and 10.2, and one for 45 between them."""
    stations = [(60, 25), (60, -25), (62, 0)]
    instance = make_instance([(60, 25), (60, -25)], stations, cost=[10.1, 10.2, 45], range=100, capacity=1)
    days = Day("north", 2, demand={"1": 1}), Day("south", 3, demand={"2": 1}), Day("both")
    return replace(instance, days=days, **limits)


def search_on_ranks(instance, ranks, settings, absent=()):
    """Step the ranks in turn and carry their letters. Those that are absent never answer."""
    shops = [Workshop.of(instance, settings, rank, [settings.seed]) for rank in range(ranks)]
    team = [LeadingSearcher(shops[0], settings, range(ranks)), *map(HelpingSearcher, shops[1:])]
    present = [rank for rank in reversed(range(ranks)) if rank not in absent]
    while not all(team[rank].done for rank in present):
        for rank in present:
            if not team[rank].role.waiting and not team[rank].done:
                team[rank].step()
            while team[rank].role.outbox:
                receivers, letter = team[rank].role.outbox.pop(0)
                for receiver in receivers:
                    team[receiver].role.receive(rank, letter)
    return team[0]


@needs_data
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_january_gets_chargers_and_no_swap_station(seed):
    plan = bsslrp.solve(bsslrp.read(DATA / "months" / "january.json"), iterations=60_000, seed=seed)
    assert not [name for name in plan.stations if "swap" in name]
    assert plan.cost.total < 1.03 * 3_125_804.83


def test_a_needless_swap_station_in_the_start_is_given_up():
    instance = generate(Recipe(month=True, customers=80, days=8, seed=1))
    swaps = [name for name in instance.ids if name.endswith("-swap")]
    dear = bsslrp.solve(instance, iterations=5000, seed=1, stations=swaps)
    plan = bsslrp.solve(instance, iterations=60_000, seed=1, start=dear)
    assert dear.stations
    assert plan.stations and not set(plan.stations) & set(swaps)


@needs_data
@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_plan_is_found_within_a_budget_that_only_one_set_keeps(seed):
    instance = bsslrp.read(DATA / "months" / "tight-budget.json")
    assert bsslrp.solve(instance, iterations=20_000, seed=seed).stations == ("s1",)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_dear_van_that_needs_no_stations_stays_unused(seed):
    instance = generate(Recipe(customers=80, seed=seed, windows=120))
    van = replace(instance.vehicle, id="van")
    hired = replace(van, id="hired", range=math.inf, capacity=10 * van.capacity, fixed_cost=1e7)
    plan = bsslrp.solve(replace(instance, vehicles=(hired, van)), iterations=3000, seed=seed)
    assert {route.vehicle for route in plan.routes} == {"van"}


@pytest.mark.parametrize(
    ("limits", "built"),
    [
        ({}, ("3", "4")),
        ({"budget": 20.3}, ("3", "4")),
        ({"budget": 20.29}, None),
        ({"max_stations": 1}, None),
    ],
)
def test_the_best_set_within_the_limits_is_chosen_and_settles(limits, built):
    instance = three_days(**limits)
    searcher = search(instance, 12_000)
    plan = found_plan(instance, searcher)
    assert plan.cost.total == pytest.approx(optimal_cost(instance))
    assert plan.stations == built if built else len(plan.stations) == 1
    assert searcher.evidence.settles(instance, searcher.best)


def test_a_choice_settles_only_after_passes_that_gain_nothing():
    instance = three_days()
    searcher = search(instance, 4 * CONFIRMING_EFFORT)  # for its four orders, but races take a part of that
    assert found_plan(instance, searcher).cost.total == pytest.approx(optimal_cost(instance))
    assert not searcher.evidence.settles(instance, searcher.best)


def test_a_contest_without_limits_ends_once_it_has_settled():
    instance = three_days()
    leader = search_on_ranks(instance, 2, Settings(seed=1, until_settled=True))
    assert leader.evidence.settles(instance, leader.best)


def test_a_set_that_had_a_fair_trial_is_quoted_at_its_true_cost():
    instance = three_days()
    fair = search(instance, 8000).evidence.fair
    assert len(fair) > 1
    for stations, cost in fair.items():
        assert cost == pytest.approx(optimal_cost(instance.without(set(instance.stations) - stations)))


@pytest.mark.parametrize("iterations", [1, 7, 500, 5001])
def test_any_budget_is_spent_exactly_and_gives_a_plan_that_has_not_settled(iterations):
    instance = bsslrp.read(WEEK)
    searcher = search(instance, iterations)
    assert checked_cost(instance, searcher) > 0
    assert searcher.iterations == iterations
    assert not searcher.evidence.settles(instance, searcher.best)


def test_a_moment_is_enough_for_a_plan_on_every_day():
    instance = generate(Recipe(month=True, customers=60, seed=2))
    plan = bsslrp.solve(instance, time_limit=1e-6, seed=1)
    assert {route.day for route in plan.routes} == {day.id for day in instance.days}


def test_the_plan_depends_on_the_iterations_of_all_ranks_and_not_on_their_number():
    instance = bsslrp.read(WEEK)
    one, five = (search_on_ranks(instance, n, Settings(seed=1, iterations=30_000 // n)) for n in (1, 5))
    assert np.array_equal(one.best.tour, five.best.tour)
    assert {row.rank for row in five.take_records().restarts} == set(range(5))


def test_under_a_time_limit_the_leader_does_the_jobs_of_a_silent_rank():
    instance = bsslrp.read(WEEK)
    leader = search_on_ranks(instance, 3, Settings(seed=1, time_limit=0.5), absent=[2])
    assert checked_cost(instance, leader) > 0


@pytest.mark.parametrize(("iterations", "left"), [(None, 10), (100, 0)])
def test_a_share_may_run_out_on_the_clock_while_its_round_is_made(iterations, left):
    budget = Budget(Settings(seed=1, time_limit=1, iterations=iterations), 1, 0)
    job = Job(days=[0], built=frozenset(), iterations=10, effort=1, hot=1)
    assert [one.iterations for one in budget.shortened([job], 0.0)] == [left]


def test_the_ledger_keeps_the_same_plans_in_whatever_order_they_come():
    entries = [(9, {3}), (9, {4}), (8, {3, 4}), (10, {3}), (8, {3, 4, 5}), (12, set())]
    plans = [DayPlan(0, cost, None, frozenset(sites), job=job) for job, (cost, sites) in enumerate(entries)]
    days = Days(three_days())
    for order in itertools.permutations(plans):
        ledger = Ledger(days)
        for plan in order:
            ledger.add(plan)
        sets = ({3}, {4, 5}, {3, 4, 5}, {5})
        assert [ledger.best(0, frozenset(sites)).job for sites in sets] == [0, 1, 2, 5]
    assert ledger.total(frozenset({3})) == math.inf  # the other days have no plan


def test_a_failure_counts_against_fewer_assets_and_less_effort_on_that_day():
    ledger = Ledger(Days(three_days()))
    ledger.add_failure(0, frozenset({3, 4}), 30)
    trials = [(0, {3}, 30), (0, {3, 4}, 5), (0, {3}, 31), (0, {3, 5}, 5), (1, {3}, 5)]
    found = [ledger.has_failed(day, frozenset(sites), effort) for day, sites, effort in trials]
    assert found == [True, True, False, False, False]


def test_there_is_a_contest_only_where_days_differ():
    assert needs_contest(three_days())
    assert not needs_contest(generate(Recipe(month=True, customers=60, days=1, seed=1)))
    assert not needs_contest(replace(three_days(), days=(Day("a"), Day("b")), vehicles=(Vehicle(),)))


def test_one_day_has_settled_when_each_of_its_stations_was_barred_since_the_last_real_gain():
    def plan(cost, *stations):
        return Elite(cost, None, frozenset(stations), 0, 0)

    instance, fair = three_days(), {frozenset({3, 4}): 1000.0}
    one, other = Evidence(fair=fair, tried={3: 1000.0}), Evidence(tried={4: 1000.0})
    assert not one.settles(instance, plan(1000, 3, 4))
    assert (one | other).settles(instance, plan(998, 3, 4))
    assert not (one | other).settles(instance, plan(996, 3, 4))
    assert (one | other | Evidence(tried={3: 996.0})).untried(instance, plan(996, 3, 4)) == {4}
    assert not Evidence().settles(instance, plan(1000))
    assert Evidence().settles(replace(instance, station_cost=0 * instance.station_cost), plan(1000, 3))
