"""Whole searches with hills, kW, wages, fees, upkeep and vehicles that are owned."""

import csv
import math
from collections import Counter
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import bsslrp
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Day
from bsslrp.search.best import note_best
from bsslrp.search.core.problem import NO_LIMIT
from bsslrp.search.swaps.placement import place_swaps
from enumeration import optimal_cost
from random_money import random_money_instance
from recomputation import daily_cost, drive
from search_support import (
    checked_cost,
    engine_with,
    found_plan,
    length,
    make_instance,
    scattered,
    search,
)
from small_hills import hills_instance, hills_plan
from support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@needs_data
def test_the_proven_costs_are_found():
    with (DATA / "working" / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["topic"] in ("energy", "money") and row["cost"]]
    instances = [bsslrp.read(DATA / "working" / row["file"]) for row in rows]
    found = [checked_cost(instance, search(instance, 2000)) for instance in instances]
    assert found == pytest.approx([float(row["cost"]) for row in rows]) != []


@pytest.mark.parametrize("first", [0, 20, 40])
def test_the_search_matches_enumeration_on_cost_and_on_infeasibility(first):
    for seed in range(first, first + 20):
        instance = random_money_instance(seed)
        searcher, optimum = search(instance, 8000), optimal_cost(instance)
        assert (searcher.best and checked_cost(instance, searcher)) == pytest.approx(optimum), seed


@pytest.mark.parametrize("seed", [161, 200])
def test_where_only_hours_are_paid_a_longer_plan_may_be_the_cheapest(seed):
    instance = random_money_instance(seed)
    assert not any(kind.cost_per_distance for kind in instance.vehicles)
    assert checked_cost(instance, search(instance, 8000)) == pytest.approx(optimal_cost(instance))


def paid_errand(seed):
    """Two customers in the hills, and three free stations that differ in their fees and their power."""
    rng = np.random.default_rng(seed)
    points, vehicle = rng.uniform(-40, 40, (5, 2)), {"speed": 60, "swap_time": 4, "depot_swaps": False}
    vehicle |= {"range": rng.uniform(70, 110), "battery": 30, "mass": 3000}
    instance = make_instance(points[:2], points[2:], cost=0, cost_per_hour=rng.choice([20, 200]), **vehicle)
    return replace(
        instance,
        elevation=rng.uniform(0, 700, 6),
        earliest=np.r_[0, 0, rng.choice([0, 200]), 0, 0, 0],
        latest=np.r_[math.inf, 150, [math.inf] * 4],
        power=np.r_[[math.nan] * 3, rng.choice([math.nan, 22, 100], 3)],
        stop_cost=np.r_[0, 0, 0, rng.choice([0, 30, 120], 3)],
        charging="full",
    )


def valid_routes(instance):
    chains = [chain for size in range(3) for chain in permutations(instance.stations, size)]
    routes = ([*a, 1, *b, 2, *c] for a, b, c in product(chains, repeat=3))
    lasting = (route for route in routes if lasts(instance, route))
    return [route for route in lasting if drive(instance, instance.vehicle, 0, route) == (0, 0)]


def lasts(instance, route):
    """A quick test that spares most routes the full one."""
    legs, used = instance.range_used([0, *route], [*route, 0], instance.vehicle, instance.calendar[0]), 0.0
    for site, leg in zip([*route, 0], legs.tolist(), strict=True):
        if used + leg > instance.vehicle.range:
            return False
        used = (used + leg) * (site in instance.customers)
    return True


def test_placement_takes_the_cheapest_swaps_and_full_charges_rather_than_the_shortest():
    longer = 0
    for seed in range(40):
        instance = paid_errand(seed)
        engine, routes = engine_with(instance, [[1, 2]]), valid_routes(instance)
        state = engine.state
        state.penalties.minutes, state.penalties.stranded = 1e6, 1e12
        place_swaps(state.placer, state.plan, 0, NO_LIMIT)
        note_best(state)
        assert engine.has_best == bool(routes), seed
        if routes:
            (found,) = engine.best(0, 0).indexed_routes(instance)
            cheapest = min(daily_cost(instance, instance.vehicle, 0, route) for route in routes)
            assert checked_plan(instance, [found]).cost.total == pytest.approx(cheapest), seed
            shortest = min(length(instance, [route]) for route in routes)
            longer += length(instance, [found.sites]) > shortest + 1e-6
    assert longer >= 4


@pytest.mark.parametrize("seed", range(3))
def test_the_wages_for_part_charges_are_those_that_the_checker_finds(seed):
    van = {"battery": 25, "mass": 2000, "cost_per_hour": 30, "max_trips": 3, "reload_time": 10, "speed": 60}
    instance, rng = scattered(seed, **van), np.random.default_rng(seed)
    size, opens = instance.num_sites, np.r_[0, rng.uniform(0, 300, 24), np.zeros(16)]
    power = np.where(instance.swaps, rng.choice([22, 50, 150], size), math.nan)
    instance = replace(instance, power=power, earliest=opens, elevation=rng.uniform(0, 200, size))
    plan = found_plan(instance, search(instance, 3000, seed=seed))
    assert any(amount for route in plan.routes for amount in route.charge or ())


def test_the_plan_that_was_worked_out_by_hand_is_matched():
    instance = hills_instance()
    assert checked_cost(instance, search(instance, 4000)) <= hills_plan(instance).cost.total + 1e-6


def peaky_week(peak_weight):
    """Each order fills a van. Most days have two, and the peak has four. A van costs 1,000, or 150 a day."""
    instance = make_instance([(5, 0), (0, 5), (-5, 0), (0, -5)], capacity=1)
    own = replace(instance.vehicle, id="own", purchase_cost=1000)
    hired = replace(instance.vehicle, id="hired", fixed_cost=150)
    days = Day("east", 10, demand={"1": 1, "2": 1}), Day("west", 10, demand={"3": 1, "4": 1})
    return replace(instance, vehicles=(own, hired), days=(*days, Day("peak", peak_weight)))


@pytest.mark.parametrize(("peak_weight", "owned"), [(6, 2), (7, 4)])
def test_a_van_is_owned_only_if_hiring_it_for_the_peaks_would_cost_more(peak_weight, owned):
    instance = peaky_week(peak_weight)
    plan = found_plan(instance, search(instance, 6000))
    kinds = Counter(route.vehicle for route in plan.routes if route.day == "peak")
    assert kinds == Counter(own=owned, hired=4 - owned)
    assert plan.cost.purchases == 1000 * owned


def test_a_start_with_too_many_vans_sells_them():
    start = bsslrp.solve(peaky_week(7), iterations=3000, seed=1)
    plan = bsslrp.solve(peaky_week(1), iterations=3000, seed=1, start=start)
    assert (start.cost.purchases, plan.cost.purchases) == (4000, 2000)


@needs_data
def test_the_full_january_needs_one_charger_and_six_vehicles():
    instance = bsslrp.read(DATA / "months" / "january-full.json")
    plan = bsslrp.solve(instance, iterations=400_000, seed=1)
    assert plan.stations == ("Canillo DC50",)
    assert plan.cost.purchases <= 2 * 52_000 + 4 * 78_000


@pytest.mark.parametrize(("key", "value"), [("cost_per_hour", 10), ("purchase_cost", 10)])
def test_the_thesis_presets_refuse_the_rules_by_name(key, value):
    with pytest.raises(bsslrp.InputError, match=f"thesis-avns does not model {key}"):
        search(make_instance([(5, 0)], speed=60, **{key: value}), 1, preset="thesis-avns")
