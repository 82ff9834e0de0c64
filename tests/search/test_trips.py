"""Whole searches with reloads, pickups, releases, shifts and carriers."""

import csv
import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import bsslrp
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Day
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.search.best import note_best
from bsslrp.search.core.problem import NO_LIMIT
from bsslrp.search.swaps.placement import place_swaps
from enumeration import optimal_cost
from random_trips import random_trips_instance
from recomputation import drive
from search_support import checked_cost, engine_with, found_plan, make_instance, search
from small_trips import shuttle
from support import DATA, needs_data


@needs_data
def test_the_proven_costs_are_found():
    with (DATA / "working" / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["topic"] == "trips" and row["cost"]]
    instances = [bsslrp.read(DATA / "working" / row["file"]) for row in rows]
    found = [checked_cost(instance, search(instance, 1000)) for instance in instances]
    assert found == pytest.approx([float(row["cost"]) for row in rows]) != []


@pytest.mark.parametrize("first", [0, 30, 240])
def test_the_search_matches_enumeration_on_cost_and_on_infeasibility(first):
    for seed in range(first, first + 30):
        instance = random_trips_instance(seed)
        searcher, optimum = search(instance, 8000), optimal_cost(instance)
        assert (searcher.best and checked_cost(instance, searcher)) == pytest.approx(optimum), seed


def two_trips(seed, charging):
    """Two customers with a reload between them, two free stations, and a depot of any sort."""
    rng = np.random.default_rng(seed)
    points, vehicle = rng.uniform(-40, 40, (4, 2)), {"speed": 60, "swap_time": 4, "max_trips": 2}
    vehicle |= {"range": rng.uniform(60, 110), "reload_time": rng.choice([0, 30])}
    instance = make_instance(points[:2], points[2:], cost=0, depot_swaps=rng.random() < 0.7, **vehicle)
    there, _, again, back = np.cumsum(instance.distances([0, 1, 0, 2], [1, 0, 2, 0]))
    return replace(
        instance,
        vehicle=replace(instance.vehicle, max_duration=rng.choice([math.inf, back * rng.uniform(1.3, 2)])),
        latest=np.r_[math.inf, there * 1.5 + 20, again * rng.uniform(1.1, 2) + 30, math.inf, math.inf],
        release=np.r_[0, 0, there * rng.uniform(0, 3), 0, 0],
        charge_time=np.r_[rng.choice([0, 0.5, 1.5]) * instance.depot_swaps, 0, 0, rng.choice([0, 0, 0.3], 2)],
        charging=charging,
    )


def placed(instance):
    """The search's route for those two trips, where lateness is dear; None if it breaks a rule."""
    engine = engine_with(instance, [[1, 5, 2]])
    state = engine.state
    state.penalties.minutes, state.penalties.stranded = 1e6, 1e12
    place_swaps(state.placer, state.plan, 0, NO_LIMIT)
    note_best(state)
    best = engine.best(0, 0)
    return best and checked_plan(instance, best.indexed_routes(instance))


def shortest_by_brute_force(instance):
    chains = [chain for size in range(3) for chain in permutations(instance.stations, size)]
    legs = [instance.distances(site, range(5)).tolist() for site in range(5)]

    def length(route):
        places = [0 if site == RELOAD else site for site in route]
        return sum(legs[a][b] for a, b in zip([0, *places], [*places, 0], strict=True))

    routes = sorted(([*a, 1, *b, RELOAD, *c, 2, *d] for a, b, c, d in product(chains, repeat=4)), key=length)
    return next(
        (length(route) for route in routes if drive(instance, instance.vehicle, 0, route) == (0, 0)), None
    )


def test_placement_across_a_reload_is_exact_and_part_charges_are_no_worse():
    with_stops = gains = 0
    for seed in range(40):
        instance = two_trips(seed, "full")
        full, part = placed(instance), placed(replace(instance, charging="partial"))
        assert (full and full.cost.total) == pytest.approx(shortest_by_brute_force(instance)), seed
        if full:
            assert part.cost.total <= full.cost.total + 1e-9, seed
            with_stops += bool(full.stations)
        gains += bool(part) and (not full or part.cost.total < full.cost.total - 1e-9)
    assert with_stops >= 5
    assert gains >= 3


def test_a_swap_on_the_way_spares_a_slow_charge_at_the_reload():
    """The battery would last without it, but a full charge at the depot would take 80 minutes."""
    instance = make_instance(
        [(40, 0), (-10, 0)], [(2, 1)], capacity=1, range=100, speed=60, max_trips=2, max_count=1
    )
    hours = {"latest": np.r_[math.inf, 40, 100, math.inf], "charge_time": np.r_[1.0, 0, 0, 0]}
    instance = replace(instance, charging="full", **hours)
    assert found_plan(instance, search(instance, 1000)).routes[0].stops == ("0", "1", "3", "0", "2", "0")


@pytest.mark.parametrize(("price", "stations"), [(14, ()), (30, ("11",))])
def test_a_village_is_served_only_if_its_carrier_costs_more_than_the_station_and_the_way(price, stations):
    """No single order pays for either. The search begins from the wrong one of the two plans."""
    village = np.random.default_rng(0).normal((70, 0), 1, (8, 2))
    instance = make_instance([*village, (0, 5), (5, 0)], [(68, 0)], cost=50, range=100)
    instance = replace(instance, carrier_cost=np.r_[math.inf, [price] * 8, [math.inf] * 3])
    start = [IndexedRoute([9, 10] if stations else [9, 10, 11, *range(1, 9)])]
    plan = found_plan(instance, search(instance, 3000, start=start))
    assert (plan.stations, len(plan.by_carrier)) == (stations, 0 if stations else 8)


def test_the_fleet_is_lowered_by_further_trips():
    """Twelve full loads of an hour each, with the reload, make three days of four hours."""
    ring = [(25 * math.cos(turn), 25 * math.sin(turn)) for turn in range(12)]
    van = {"capacity": 1, "fixed_cost": 1000, "speed": 60, "max_duration": 235, "reload_time": 10}
    instance = make_instance(ring, max_trips=None, **van)
    assert checked_cost(instance, search(instance, 2000)) == pytest.approx(3 * 1000 + 12 * 50)


def test_only_some_days_have_a_carrier_and_one_needs_no_van():
    days = [
        {"id": "both", "demand": {"a": 8, "b": 6}},
        {"id": "a", "demand": {"a": 8}},
        {"id": "b", "demand": {"b": 6}},
    ]
    instance = shuttle({"carrier_cost": 50}, days=days)
    assert checked_cost(instance, search(instance, 2000)) == pytest.approx(160 + 50 + 140)


def test_days_that_differ_only_in_an_order_s_hours_are_planned_apart():
    instance = make_instance([(10, 0), (-10, 0)], speed=60, fixed_cost=100)
    instance = replace(instance, days=(Day("easy"), Day("tight", latest={"1": 10, "2": 10})))
    assert checked_cost(instance, search(instance, 1000)) == pytest.approx(140 + 240)


def test_the_thesis_presets_refuse_the_rules_by_name():
    with pytest.raises(bsslrp.InputError, match="thesis-avns does not model max_trips"):
        search(shuttle(), 1, preset="thesis-avns")


def test_a_whole_route_goes_to_the_carrier_although_no_string_of_it_would():
    """Each of the 40 orders costs the carrier 5, and the van next to nothing. The van itself costs 300."""
    town = np.random.default_rng(0).normal((5, 0), 1, (40, 2))
    instance = replace(make_instance(town, fixed_cost=300), carrier_cost=np.r_[math.inf, [5.0] * 40])
    assert checked_cost(instance, search(instance, 500)) == pytest.approx(200)
    assert search(instance, 500, changes={"without": ("leave-trip",)}).best_cost > 300
