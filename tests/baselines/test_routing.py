from itertools import count

import pytest

from bsslrp import build_instance
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import IndexedRoute, checked_plan, indexed_routes
from bsslrp.model.diagnosis import unreachable
from bsslrp_baselines.network import swap_sites
from bsslrp_baselines.progress import Clock, GaveUpError
from bsslrp_baselines.routing.cover import greedy_cover, with_stations
from bsslrp_baselines.routing.graph import full_graph
from bsslrp_baselines.routing.model import Model
from bsslrp_baselines.routing.solve import solve_baseline
from bsslrp_baselines.routing.swaps import SwapPlacer
from enumeration import optimal_cost
from random_instances import random_instance

FEASIBLE = [seed for seed in range(30) if optimal_cost(random_instance(seed)) is not None]


def line(customers, stations, **vehicle):
    """Sites at these distances east of the depot. Each station costs 10."""
    return build_instance(
        depot={"id": "depot", "x": 0, "y": 0},
        customers=[{"id": f"c{x}", "x": x, "y": 0, "demand": abs(x) / 1000} for x in customers],
        stations=[{"id": f"s{x}", "x": x, "y": 0, "cost": 10} for x in stations],
        vehicle=vehicle,
    )


def library_solutions(instance, start, copies, most=40):
    """The first solutions that guided local search visits on the full model."""
    seen, clock, number = [], Clock(60), count(1)

    def visit(routes):
        seen.append(routes)
        if next(number) == most:
            raise GaveUpError

    counts = [sum(trip.vehicle == kind for trip in start) for kind in range(len(instance.vehicles))]
    Model(instance, full_graph(instance, copies, clock), counts, clock).improve(start, visit)
    return seen


@pytest.mark.parametrize("seed", FEASIBLE)
def test_finds_a_plan_under_mixed_rules(seed):
    instance = random_instance(seed)
    result = solve_baseline(instance, instance.stations, Clock(60), improve=False)
    assert result.plan.cost.total >= optimal_cost(instance) - 1e-6
    assert result.history[-1][1] == result.plan.cost.total


@pytest.mark.parametrize("seed", [seed for seed in FEASIBLE if random_instance(seed).distance != "matrix"])
def test_every_solution_of_the_full_model_keeps_the_rules(seed):
    instance = random_instance(seed)
    plan = solve_baseline(instance, instance.stations, Clock(60), improve=False).plan
    start = indexed_routes(instance, plan)
    solutions = library_solutions(instance, start, swap_sites(instance).tolist() * 12)
    assert solutions
    for routes in solutions:
        checked_plan(instance, routes)


def test_full_model_accepts_limits_that_are_met_exactly():
    """Each leg takes a whole battery, 0.1 + 0.2 fills the van, and 400 + 3 x 5 minutes fill the day."""
    instance = line([100, 200], [100, 200], capacity=0.3, range=100, speed=60, swap_time=5, max_duration=415)
    route = IndexedRoute([1, 3, 2, 4, 3])
    assert library_solutions(instance, [route], [3, 3, 4], most=1) == [[route]]


def test_full_model_gives_no_credit_for_charge_left_at_a_swap():
    """From the station at 10, the customer at 65 and back is 110. The 90 left on arrival do not count."""
    instance = line([65], [10], range=100)
    with pytest.raises(GaveUpError):
        library_solutions(instance, [IndexedRoute([2, 1, 2])], [2, 2], most=1)


def test_swaps_are_placed_in_a_chain_there_and_back():
    instance = line([100], [30, 60, 90], range=30)
    assert SwapPlacer(instance, Clock(60)).place((1,)).stops == (2, 3, 4, 1, 4, 3, 2)


def test_an_order_that_overruns_the_day_is_split():
    instance = line([-40, 40], [], speed=60, max_duration=100)
    assert [trip.stops for trip in SwapPlacer(instance, Clock(60)).split([1, 2])] == [(1,), (2,)]


def test_cover_builds_the_stations_that_lead_to_a_far_customer_and_no_others():
    instance = line([100], [-30, 30, 60, 90, 200], range=30)
    assert [instance.ids[site] for site in greedy_cover(instance, Clock(60))] == ["s30", "s60", "s90"]


@pytest.mark.parametrize("limit", [None, "duration"])
@pytest.mark.parametrize("layout", ["uniform", "clustered", "corridor"])
def test_cover_reaches_every_customer_with_fewer_than_all_stations(layout, limit):
    instance = generate(Recipe(customers=40, seed=3, layout=layout, limit=limit))
    cover = greedy_cover(instance, Clock(60))
    assert len(cover) < len(instance.stations)
    assert unreachable(with_stations(instance, cover)) == []


def test_only_visited_stations_are_paid_for():
    instance = line([60], [50, 500], range=100)
    plan = solve_baseline(instance, instance.stations, Clock(60), improve=False).plan
    assert (plan.stations, plan.cost.total) == (("s50",), 120 + 10)


def test_too_few_stations_is_none_found():
    result = solve_baseline(line([100], [30, 60, 90], range=30), [2, 4], Clock(60))
    assert result.plan is None
    assert result.reason.startswith("none found")
    assert "c100" in result.reason


def test_search_improves_on_its_start_and_an_interruption_keeps_the_best():
    instance, questions = generate(Recipe(customers=30, seed=2)), count()
    first = solve_baseline(instance, None, Clock(60), improve=False).plan
    result = solve_baseline(instance, None, Clock(600, lambda: next(questions) > 2500))
    assert result.plan.cost.total < first.cost.total
