"""The baselines among hills, at chargers in kW, and under wages, fees, upkeep and purchases."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.model.checker import IndexedRoute, checked_plan, indexed_routes
from bsslrp.solvers.files import COLUMNS, comparison_rows
from bsslrp.solvers.runner import MethodResult, run_baseline
from bsslrp_baselines.exact.solve import solve_exact
from bsslrp_baselines.network import swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.days import _on_offer
from bsslrp_baselines.routing.swaps import SwapPlacer
from library_runs import first_plan, library_solutions
from random_money import random_money_instance
from random_rules import each_kind
from rule_samples import at, complaint, instance_of
from support import DATA, needs_data


@needs_data
def test_each_worked_case_with_a_plan_gets_one():
    table = (DATA / "working" / "expected.csv").read_text().splitlines()
    rows = [row for row in csv.DictReader(table) if row["topic"] in ("energy", "money") and row["cost"]]
    assert len(rows) > 10
    for row in rows:
        assert (
            first_plan(read_instance(DATA / "working" / row["file"])).cost.total > float(row["cost"]) - 1e-5
        )


def test_random_instances_get_plans_and_every_solution_of_the_full_model_is_valid(seeds=range(0, 24, 2)):
    checked = 0
    for instance in map(random_money_instance, seeds):  # Even seeds have no reloads.
        instance = replace(instance.on_day(0), budget=math.inf, max_stations=None)
        instance = each_kind(instance, lambda kind: {"max_count": None})
        if not complaint(instance) and (plan := first_plan(instance, instance.stations)):
            start = indexed_routes(instance, plan)
            copies = [site for route in start for site in route.sites if instance.swaps[site]]
            for routes in library_solutions(instance, start, [*copies, *swap_sites(instance)], most=10):
                checked_plan(instance, routes)
                checked += 1
    assert checked > 5 * len(seeds)


def fork(plug, swap, **van):
    """The shop lies 60 east of the depot. Both stations are at 50, where the van has used 12.5 kWh."""
    stations = [at("plug", 50, power=15, **plug), at("swap", 50, **swap)]
    return instance_of(
        customers=[at("shop", 60)], stations=stations, vehicle={"range": 100, "battery": 25} | van
    )


def first_step(instance, route, copies):
    """The library shows its start twice, and then a solution that it takes for cheaper if it knows one."""
    return library_solutions(instance, [route], copies, most=3)[-1]


@pytest.mark.parametrize(("wage", "station", "cost"), [(6, 2, 120 + 17), (30, 3, 120 + 60 + 20)])
def test_a_fee_is_weighed_against_the_wages_of_charging(wage, station, cost):
    """The charge takes 50 minutes, and the swap costs 20."""
    instance = fork({}, {"stop_cost": 20}, cost_per_hour=wage)
    way = SwapPlacer(instance, Clock(60)).place((1,))
    assert (station in way.stops, way.cost) == (True, pytest.approx(cost))
    assert station in first_step(instance, IndexedRoute([5 - station, 1]), [2, 3])[0].sites


def test_the_library_pays_for_waiting():
    """One van would wait 280 minutes between the two, which costs more than driving out twice."""
    customers = [at("early", 10, latest=20), at("late", 10, earliest=300)]
    instance = instance_of(customers=customers, vehicle={"cost_per_hour": 30})
    assert len(first_step(instance, IndexedRoute([1, 2]), [])) == 2


def test_each_kind_charges_at_its_own_rate():
    """The van is at the shop after 50 + 50 + 10 minutes. With twice the battery it comes too late."""
    instance = replace(fork({}, {}), latest=[math.inf, 111, math.inf, math.inf])
    kinds = (replace(instance.vehicle, id="van"), replace(instance.vehicle, id="truck", battery=50))
    instance = replace(instance, vehicles=kinds)
    assert library_solutions(instance, [IndexedRoute([2, 1], 0)], [2], most=1) == [[IndexedRoute([2, 1], 0)]]
    with pytest.raises(GaveUpError):
        library_solutions(instance, [IndexedRoute([2, 1], 1)], [2], most=1)


@pytest.mark.parametrize(("upkeep", "station", "price"), [(30, "plug", 35), (36, "swap", 40)])
def test_the_cover_and_the_exact_model_count_upkeep_and_purchases(upkeep, station, price):
    instance = fork({"cost": 5, "daily_cost": upkeep}, {"cost": 40}, purchase_cost=500)
    assert first_plan(instance).stations == (station,)
    plan = solve_exact(replace(instance, power=np.full(4, np.nan)), Clock(60)).plan
    assert (plan.optimal, plan.stations, plan.lower_bound) == (True, (station,), 500 + 120 + price)


def test_a_day_has_the_vans_of_other_days_for_nothing():
    instance = fork({}, {}, purchase_cost=500, max_count=3)
    done = {0: [IndexedRoute([1])] * 2, 1: [IndexedRoute([1])]}
    offered = [(kind, van.max_count, van.purchase_cost) for kind, van in _on_offer(instance, done, 10)]
    assert offered == [(0, 2, 0), (0, 1, 50)]


def test_the_baseline_says_what_it_only_priced():
    instance = fork({"daily_cost": 1}, {"stop_cost": 2}, cost_per_hour=1)
    remark = run_baseline("ortools", instance, 0.01, None).remark
    assert remark.endswith("afterwards: upkeep in the routes, wages and fees in the choice of stations")
    assert run_baseline("ortools", instance, 0.01, [2]).remark.endswith("afterwards: upkeep in the routes")


def test_the_parts_in_a_comparison_add_up():
    instance = fork({"daily_cost": 1, "stop_cost": 2}, {"cost": 9}, cost_per_hour=1, purchase_cost=4)
    (row,) = comparison_rows([MethodResult(method="ortools", plan=first_plan(instance))])
    assert sum(row[column] for column in COLUMNS if column.startswith("cost_")) == pytest.approx(row["cost"])


@pytest.mark.parametrize("name", ["power", "stop_cost", "cost_per_hour", "mass", "elevation"])
def test_the_exact_model_refuses_a_rule_by_name(name):
    instance = replace(fork({}, {"stop_cost": 1}, cost_per_hour=1, mass=1), elevation=np.zeros(4))
    with pytest.raises(InputError, match=name):
        solve_exact(instance, Clock(60))
