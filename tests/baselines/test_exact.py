import math
from dataclasses import replace

import numpy as np
import pytest

from bsslrp import build_instance
from bsslrp.formats import read_instance
from bsslrp.formats.native.plan_file import read_routes
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import check_stops
from bsslrp_baselines.exact import relaxation, routes, solve
from bsslrp_baselines.exact.radial import radial_bound
from bsslrp_baselines.exact.solve import solve_exact
from bsslrp_baselines.exact.stations import station_bound
from bsslrp_baselines.progress import Clock
from bsslrp_baselines.routing.solve import solve_baseline
from enumeration import optimal_cost
from random_instances import random_instance
from support import DATA, needs_data


@pytest.fixture(params=["routes", "links"])
def formulation(request, monkeypatch):
    """Each formulation alone, and with no starting plan, so that it has to find the optimum itself."""
    if request.param == "links":
        monkeypatch.setattr(solve, "MAX_STATION_SETS", 0)
    monkeypatch.setattr(solve, "_START_SECONDS", 0)


def assert_proves(instance, optimum):
    result = solve_exact(instance, Clock(120))
    if optimum is None:
        assert result.plan is None
        assert result.lower_bound == math.inf
    else:
        assert result.plan.optimal
        assert result.plan.cost.total == pytest.approx(optimum, abs=1e-6)
        assert result.plan.lower_bound == result.plan.cost.total


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_enumeration(seed, formulation):
    instance = random_instance(seed, customers=6 if seed % 5 else 1 + seed // 5)
    assert_proves(instance, optimal_cost(instance))


@pytest.mark.parametrize("seed", range(100, 160))
def test_no_bound_exceeds_the_optimum(seed):
    instance, clock = random_instance(seed), Clock(120)
    optimum = optimal_cost(instance)
    stations = station_bound(instance, clock).cost
    bounds = [radial_bound(instance, clock), *(r.bound for r in relaxation.relaxations(instance, clock))]
    assert max(bounds) + stations <= (math.inf if optimum is None else optimum + 1e-6)


def corridor(**vehicle):
    """A customer at 100 and stations at 30, 60 and 90, which cost 10 each."""
    return build_instance(
        depot={"id": "depot", "x": 0, "y": 0},
        customers=[{"id": "far", "x": 100, "y": 0, "demand": 1}],
        stations=[{"id": f"s{x}", "x": x, "y": 0, "cost": 10} for x in (30, 60, 90)],
        vehicle={"capacity": 1, **vehicle},
    )


def test_chain_is_driven_both_ways_and_paid_once(formulation):
    assert_proves(corridor(range=30), 200 + 3 * 10)


def test_station_bound_counts_the_stations_that_link_a_cover():
    assert station_bound(corridor(range=30), Clock(60)).cost == pytest.approx(30)


@pytest.mark.parametrize(("shortfall", "optimum"), [(0.9e-6, 230), (1.1e-6, None)])
def test_range_holds_to_the_checkers_tolerance(shortfall, optimum, formulation):
    assert_proves(corridor(range=30 - shortfall), optimum)


def test_plan_that_only_rounding_allows_is_refused(formulation):
    """Together the loads are 2e-6 too much, which is far below one of the model's integer steps."""
    instance = build_instance(
        depot={"id": "depot", "x": 0, "y": 0},
        customers=[{"id": f"c{n}", "x": 10, "y": 0, "demand": 500_000.000001} for n in (1, 2)],
        vehicle={"capacity": 1_000_000},
    )
    assert_proves(instance, 40)


def test_link_model_takes_over_when_routes_are_too_many(monkeypatch):
    monkeypatch.setattr(routes, "MAX_LABELS", 1)
    instance = random_instance(2)
    assert_proves(instance, optimal_cost(instance))


def test_too_large_an_instance_keeps_its_plan_and_a_cheap_bound(monkeypatch):
    monkeypatch.setattr(relaxation, "MAX_CUSTOMERS", 10)
    instance = generate(Recipe(customers=40, seed=1))
    start = solve_baseline(instance, None, Clock(120), improve=False).plan
    result = solve_exact(instance, Clock(120), start=start)
    assert replace(result.plan, lower_bound=None, optimal=None) == start
    assert result.plan.optimal is False
    assert "at most 10 customers" in result.reason
    assert radial_bound(instance, Clock(120)) * 0.999 < result.plan.lower_bound < start.cost.total


def test_no_time_is_none_found_and_not_a_proof():
    result = solve_exact(random_instance(2), Clock(0))
    assert result.plan is None
    assert result.reason.startswith("none found")
    assert math.isfinite(result.lower_bound)


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("P-n6-k2", 426.86), ("P-n7-k3", 428.60), ("P-n8-k3", 597.16)])
def test_proves_the_tiny_files(name, optimum):
    plan = solve_exact(read_instance(DATA / "tiny" / f"{name}.json"), Clock(120)).plan
    assert plan.optimal
    assert plan.cost.total == pytest.approx(optimum, abs=0.005)


@needs_data
def test_bound_is_close_below_a_reference_plan():
    instance, clock = read_instance(DATA / "cvrp" / "P-n40-k5.vrp", depot="1,-1"), Clock(120)
    cost = check_stops(instance, read_routes(instance, DATA / "plans" / "swap-P-n40-k5.json")).plan.cost.total
    routing = np.max([each.bound for each in relaxation.relaxations(instance, clock)])
    assert 0.9 * cost < routing + station_bound(instance, clock).cost <= cost
