"""The baselines under reloads, pickups, releases, shifts, carriers and a day's own values."""

import csv
import math
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import bsslrp
from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.model.plan import RELOAD, IndexedRoute
from bsslrp.solvers.runner import run_alone
from bsslrp_baselines.exact.solve import solve_exact
from bsslrp_baselines.network import is_available, swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.cover import affordable_cover
from bsslrp_baselines.routing.graph import full_graph, with_reloads
from bsslrp_baselines.routing.model import Model
from bsslrp_baselines.routing.solve import solve_baseline
from bsslrp_baselines.routing.swaps import SwapPlacer
from enumeration import optimal_cost, optimal_trips
from random_trips import random_trips_instance
from rule_samples import at, instance_of
from support import DATA, needs_data, run_cli


def counted_clock(most):
    """A clock that ends after so many looks at it, whatever the speed of the machine."""
    looks = count()
    return Clock(600, lambda: next(looks) > most)


def first_day_with_free_stations(seed):
    instance = random_trips_instance(seed).on_day(0)
    return replace(instance, station_cost=np.zeros(instance.num_sites), max_stations=None)


def library_solutions(instance, start, most):
    """The first solutions of the full model. It has a spare vehicle, swap and reload of each sort."""
    seen, clock = [], Clock(60)

    def visit(routes):
        seen.append(routes)
        if len(seen) == most:
            raise GaveUpError

    visits = [(route.vehicle, site) for route in start for site in route.sites]
    copies = [site for _, site in visits if site != RELOAD and instance.swaps[site]]
    reloads = [kind for kind, site in visits if site == RELOAD]
    graph = full_graph(instance, [*copies, *swap_sites(instance).tolist()], clock)
    graph = with_reloads(instance, graph, [*reloads, *range(len(instance.vehicles))])
    counts = [
        (vehicle.max_count or 1 + sum(route.vehicle == kind for route in start))
        * is_available(instance, vehicle)
        for kind, vehicle in enumerate(instance.vehicles)
    ]
    Model(instance, graph, counts, clock).improve(start, visit)
    return seen


def takes(instance, sites):
    """Whether the library, and whether the placer of swaps, accepts a route."""
    placed = SwapPlacer(instance, Clock(60)).place(sites) is not None
    with suppress(GaveUpError):
        return bool(library_solutions(instance, [IndexedRoute(sites)], most=1)), placed
    return False, placed


def two_shops(east=None, west=None, depot=None, **vehicle):
    """A van that may reload once, between shops that lie 10 to either side."""
    return instance_of(
        depot=at("depot", 0, **depot or {}),
        customers=[at("east", 10, **east or {}), at("west", -10, **west or {})],
        vehicle={"capacity": 10, "range": 100, "max_trips": 2} | vehicle,
        charging="full",
    )


@pytest.mark.parametrize(
    ("instance_with", "limit", "sites"),
    [
        (lambda x: two_shops({"demand": 10}, {"demand": 6}, capacity=x), 10, (1, RELOAD, 2)),
        (lambda x: two_shops({"pickup": 7}, {"demand": 5}, capacity=x), 12, (1, 2)),
        (lambda x: two_shops({"pickup": 7}, {"demand": 5}, capacity=x), 7, (2, 1)),
        (lambda x: two_shops({"pickup": 7}, {"demand": 5}, capacity=x), 7, (1, RELOAD, 2)),
        (lambda x: two_shops(reload_time=9, swap_time=4, max_duration=x), 49, (1, RELOAD, 2)),
        (lambda x: two_shops(reload_time=4, swap_time=9, max_duration=x), 49, (1, RELOAD, 2)),
        # The library counts a charge's minutes more coarsely than the checker's tolerance.
        (lambda x: two_shops(depot={"charge_time": 1}, reload_time=9, latest=x), 60.005, (1, RELOAD, 2)),
        (lambda x: two_shops(range=x), 20, (1, RELOAD, 2)),
        (lambda x: two_shops(depot={"swaps": False}, range=x), 40, (1, RELOAD, 2)),
        (lambda x: two_shops({"latest": x}, {"release": 50}), 60, (1, 2)),
        (lambda x: two_shops({"latest": 10}, {"release": 50}, reload_time=5, latest=x), 70, (1, RELOAD, 2)),
        (lambda x: two_shops({"latest": 10}, {"release": 50}, max_duration=x), 70, (1, RELOAD, 2)),
        (lambda x: two_shops(earliest=30, latest=x), 70, (1, 2)),
    ],
)
def test_a_limit_may_be_met_exactly_but_not_passed(instance_with, limit, sites):
    assert takes(instance_with(limit), sites) == (True, True)
    assert takes(instance_with(limit - 0.01), sites) == (False, False)


def test_a_van_makes_no_more_than_its_trips():
    assert takes(two_shops(max_trips=1), (1, RELOAD, 2)) == (False, False)


def test_the_full_model_takes_each_optimum_and_moves_only_to_valid_plans():
    instances = [item for item in map(first_day_with_free_stations, range(40)) if item.distance != "matrix"]
    solved = [(instance, routes) for instance in instances if (routes := optimal_trips(instance))]
    assert len(solved) >= 12
    for instance, start in solved:
        for routes in library_solutions(instance, start, most=8):
            assert (
                checked_plan(instance, routes).cost.total >= checked_plan(instance, start).cost.total - 1e-6
            )


def test_random_instances_get_valid_plans_that_are_mostly_optimal():
    """The stations are free here, since the library does not weigh their cost."""
    gaps = []
    for seed in range(30):
        instance = first_day_with_free_stations(seed)
        if (optimum := optimal_cost(instance)) is not None:
            plan = solve_baseline(instance, instance.stations, counted_clock(400)).plan
            gaps.append(plan.cost.total - optimum if plan else math.inf)
    assert min(gaps) > -1e-6
    assert sum(gap < 1e-6 for gap in gaps) >= 0.6 * len(gaps)
    assert sum(map(math.isfinite, gaps)) >= 0.9 * len(gaps)


def remote(prices, **more):
    """A near shop, and far ones beyond two stations that cost 60 each. The way there and back is 280."""
    far = [at(f"far{number}", 140, carrier_cost=price) for number, price in enumerate(prices)]
    return instance_of(
        customers=[at("near", 10), *far],
        stations=[at("inner", 50, cost=60), at("outer", 110, cost=60)],
        vehicle={"range": 70},
        **more,
    )


@pytest.mark.parametrize(
    ("prices", "more", "builds"),
    [
        ([370], {}, False),
        ([390], {}, True),
        ([195, 195], {}, True),
        ([1, None], {}, True),
        ([370], {"days": [{"id": "often", "weight": 2}]}, True),
        ([5000], {"budget": 100}, False),
    ],
)
def test_the_cover_weighs_stations_against_carriers(prices, more, builds):
    instance = remote(prices, **more)
    plan = solve_baseline(instance, None, counted_clock(600)).plan
    assert (len(affordable_cover(instance, Clock(60))) == 2) == builds
    assert plan.cost.total == pytest.approx(optimal_cost(instance))


def test_the_cover_keeps_to_the_hours_of_each_day():
    instance = instance_of(
        customers=[at("shop", 60)],
        stations=[at("plug", 50, cost=5, charge_time=1), at("swap", 50, cost=40)],
        vehicle={"range": 65},
        days=[{"id": "usual"}, {"id": "rush", "latest": {"shop": 70}}],
    )
    assert "swap" in solve_baseline(instance, None, Clock(60), improve=False).plan.stations


@pytest.mark.parametrize("vehicle", [{"max_count": 0}, {"range": 5}, {"fixed_cost": 100}, {"latest": 5}])
def test_a_plan_may_have_no_route(vehicle):
    instance = two_shops({"carrier_cost": 30}, {"carrier_cost": 40, "earliest": 9}, **vehicle)
    for variant in (instance, instance.with_horizon(1)):
        plan = solve_baseline(variant, None, counted_clock(300)).plan
        assert (plan.routes, len(plan.by_carrier), plan.cost.total) == ((), 2, 70)


def test_the_command_takes_the_stations_of_a_plan_without_routes(tmp_path):
    instance = two_shops({"carrier_cost": 3}, {"carrier_cost": 4})
    instance.write(tmp_path / "shops.json")
    checked_plan(instance, []).write(tmp_path / "plan.json")
    words = ("shops.json", "--stations", "plan.json", "--time-limit", 0.2, "--out", "out")
    done = run_cli("baseline", *words, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert '"carriers": 7.0' in (tmp_path / "out" / "solution.json").read_text()


@needs_data
def test_the_small_cases_get_their_proven_costs():
    """The exception needs a station only to save a van, which a cover does not see."""
    with (DATA / "working" / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["topic"] == "trips" and row["cost"]]
    for row in rows:
        instance = bsslrp.read(DATA / "working" / row["file"])
        stations = instance.stations if row["file"] == "dry-depot.json" else None
        plan = solve_baseline(instance, stations, counted_clock(400)).plan
        assert plan.cost.total == pytest.approx(float(row["cost"])), row["file"]


@pytest.mark.parametrize(
    ("shop", "vehicle", "name"),
    [
        ({}, {"max_trips": 2}, "max_trips"),
        ({}, {"reload_time": 5}, "reload_time"),
        ({}, {"earliest": 60}, "earliest on vehicles"),
        ({}, {"latest": 600}, "latest on vehicles"),
        ({"pickup": 1}, {}, "pickup"),
        ({"release": 60}, {}, "release"),
        ({"carrier_cost": 9}, {}, "carrier_cost"),
    ],
)
def test_the_exact_model_refuses_a_rule_by_name(shop, vehicle, name):
    instance = instance_of(customers=[at("shop", 10, **shop)], vehicle=vehicle)
    with pytest.raises(InputError, match=name):
        solve_exact(instance, Clock(60))
    assert name in run_alone("exact", instance, 60, None).reason
