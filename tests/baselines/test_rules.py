"""The baselines under hours, chargers, fleets, days and limits on the investment."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from bsslrp.errors import InputError, NoneFoundError
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import IndexedRoute, checked_plan, indexed_routes
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.solvers.baseline import baseline
from bsslrp.solvers.runner import run_alone, run_baseline
from bsslrp_baselines.exact.solve import solve_exact
from bsslrp_baselines.network import swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.solve import solve_baseline
from bsslrp_baselines.routing.swaps import SwapPlacer
from enumeration import optimal_cost
from library_runs import first_plan, library_solutions
from random_rules import rules_instance

MIXES = [
    {"windows": 60},
    {"windows": 30, "limit": "duration", "reserve": 0.2},
    {"chargers": 1},
    {"chargers": 1, "windows": 90},
    {"kinds": 4},
    {"depots": 3},
    {"depots": 2, "kinds": 3, "windows": 120, "chargers": 0.5, "reserve": 0.1, "limit": "duration"},
]
VAN = Vehicle(range=100, speed=60)


def fork(**changes):
    """The shop lies 60 east of the depot. At 50, the charger `plug` costs 5 and `swap` costs 40."""
    values = {
        "name": "fork",
        "ids": ("depot", "shop", "plug", "swap"),
        "num_customers": 1,
        "vehicles": (VAN,),
        "demand": [0, 1, 0, 0],
        "service_time": np.zeros(4),
        "station_cost": [0, 0, 5, 40],
        "charge_time": [0, 0, 1, 0],
        "coordinates": [[0, 0], [60, 0], [50, 0], [50, 0]],
    }
    return Instance(**values | changes)


@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: "-".join(mix))
def test_every_solution_of_the_full_model_keeps_the_rules(mix):
    instance = generate(Recipe(customers=7, seed=4, candidates=3, **mix))
    start = indexed_routes(instance, first_plan(instance))
    copies = swap_sites(instance).tolist() + [s for trip in start for s in trip.sites if instance.swaps[s]]
    uncapped = replace(instance, vehicles=tuple(replace(kind, max_count=None) for kind in instance.vehicles))
    solutions = library_solutions(uncapped, start, copies, most=25)
    assert len(solutions) == 25
    for routes in solutions:
        checked_plan(uncapped, routes)


def test_random_instances_get_valid_plans_that_do_not_beat_the_optimum():
    """A heuristic may miss a plan, as where every vehicle is needed, but not often."""
    feasible = found = 0
    for seed in range(40):
        instance = replace(rules_instance(seed), budget=np.inf, max_stations=None)
        if (optimum := optimal_cost(instance)) is not None:
            questions = count()
            clock = Clock(60, lambda questions=questions: next(questions) > 3000)
            plan = solve_baseline(instance, instance.stations, clock, improve=False).plan
            assert plan is None or plan.cost.total >= optimum - 1e-6
            feasible, found = feasible + 1, found + (plan is not None)
    assert found >= 0.9 * feasible > 0


@pytest.mark.parametrize(("latest", "fits"), [(110.01, True), (109.99, False)])
def test_a_charge_takes_the_minutes_of_the_range_that_it_puts_in(latest, fits):
    """The van drives 50, charges for 50 minutes, and drives 10 more."""
    instance = fork(latest=[np.inf, latest, np.inf, np.inf]).without([3])
    assert (SwapPlacer(instance, Clock(60)).place((1,)).stops[0] == 2) == fits
    if fits:
        assert library_solutions(instance, [IndexedRoute([2, 1])], [2], most=1) == [[IndexedRoute([2, 1])]]
    else:
        with pytest.raises(GaveUpError):
            library_solutions(instance, [IndexedRoute([2, 1])], [2], most=1)


@pytest.mark.parametrize(("back_by", "station"), [(200, "plug"), (150, "swap")])
def test_the_cover_takes_the_charger_only_if_there_is_time(back_by, station):
    assert first_plan(fork(latest=[back_by, np.inf, np.inf, np.inf])).stations == (station,)


def test_a_van_leaves_late_to_keep_its_day_short():
    instance = fork(earliest=[0, 500, 0, 0], vehicles=(replace(VAN, max_duration=120),))
    assert first_plan(instance).routes[0].departure_minute == 440


def test_the_baseline_says_that_it_fills_up():
    assert "fills the battery" in run_baseline("ortools", fork(), 0.05, None).remark
    assert "fills the battery" not in run_baseline("ortools", fork(charging="full"), 0.05, None).remark


def test_only_a_cold_day_needs_the_station():
    days = (Day("mild", 9), Day("idle", demand={}), Day("cold", 1, range_factor=0.8))
    plan = first_plan(fork(vehicles=(replace(VAN, range=130),), days=days))
    assert [(route.day, "plug" in route.stops) for route in plan.routes] == [("mild", False), ("cold", True)]
    assert plan.cost.total == 10 * 120 + 5


def test_every_day_of_a_week_is_routed_on_one_set():
    instance = generate(Recipe(customers=16, seed=2, days=3, kinds=2, depots=2, windows=120))
    result = solve_baseline(instance, None, Clock(60), improve=False)
    assert {route.day for route in result.plan.routes} == {"day1", "day2", "day3"}
    assert len(result.plan.stations) <= result.stations < len(instance.stations)


@pytest.mark.parametrize(
    ("limit", "name"), [({"budget": 10}, "budget"), ({"max_stations": 1}, "max_stations")]
)
def test_stations_beyond_a_limit_are_refused_by_its_name(limit, name):
    instance = fork(**limit)
    assert first_plan(instance).stations == ("plug",)
    with pytest.raises(InputError, match=name):
        baseline(instance, stations="all")
    assert run_alone("ortools-all", instance, 1, None).reason.startswith("refused:")


def test_a_cover_beyond_the_budget_is_no_plan():
    result = solve_baseline(fork(budget=4), None, Clock(60))
    assert result.plan is None and "budget of 4" in result.reason


def test_python_gives_stations_by_id_or_by_plan():
    plan = baseline(fork(), stations=["swap"], time_limit=0.1)
    assert plan.cost.total == 160
    assert baseline(fork(), stations=plan, time_limit=0.1).stations == ("swap",)
    with pytest.raises(InputError, match="did you mean 'swap'"):
        baseline(fork(), stations=["swop"])
    with pytest.raises(NoneFoundError):
        baseline(fork(), stations=[])


@pytest.mark.parametrize(
    ("mix", "name"),
    [
        ({"windows": 60}, "time windows"),
        ({"chargers": 1}, "chargers"),
        ({"kinds": 2}, "kinds of vehicle"),
        ({"depots": 2}, "several depots"),
        ({"days": 2}, "days"),
    ],
)
def test_the_exact_model_refuses_a_rule_by_name(mix, name):
    instance = generate(Recipe(customers=3, seed=1, **mix))
    with pytest.raises(InputError, match=name):
        solve_exact(instance, Clock(60))
    assert name in run_alone("exact", instance, 60, None).reason


@pytest.mark.parametrize(("reserve", "cost"), [(0.0, 120), (0.1, 125)])
def test_the_exact_model_keeps_the_reserve(reserve, cost):
    instance = fork(charge_time=np.zeros(4), vehicles=(Vehicle(range=125, reserve=reserve),))
    plan = solve_exact(instance, Clock(60)).plan
    assert (plan.optimal, plan.cost.total) == (True, cost)
