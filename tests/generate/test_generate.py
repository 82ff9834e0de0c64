"""Generated instances are feasible: each test builds a plan of its own and has it checked."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from bsslrp.formats import read_instance
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import checked_plan
from support import run_cli

LAYOUTS = ("uniform", "clustered", "corridor")


def quickest_round_trips(instance):
    """For each customer, the stops from the depot to it and back the same way."""
    hubs, vehicle = np.array([0, *instance.stations]), instance.vehicle
    hops = instance.distances(hubs[:, None], hubs)
    graph = np.where(hops <= vehicle.range, hops + vehicle.swap_time, np.inf)
    minutes, previous = shortest_path(graph, indices=0, return_predecessors=True)
    trips = {}
    for customer in instance.customers:
        gaps = instance.distances(hubs, customer)
        hub, way = np.where(gaps <= vehicle.range / 2 + 1e-9, minutes + gaps, np.inf).argmin(), []
        while hub > 0:
            way.append(hubs[hub])
            hub = previous[hub]
        trips[customer] = [*reversed(way), customer, *way]
    return trips


def witness(instance):
    """A vehicle per customer, or under a fleet cap several round trips per vehicle."""
    trips, fleet = quickest_round_trips(instance), instance.vehicle.max_count
    if fleet is None:
        return checked_plan(instance, trips.values())
    routes, loads = [[] for _ in range(fleet)], np.zeros(fleet)
    for customer in sorted(trips, key=lambda site: -instance.demand[site]):
        emptiest = loads.argmin()
        loads[emptiest] += instance.demand[customer]
        routes[emptiest] += [0, *trips[customer]]
    return checked_plan(instance, [route[1:] for route in routes])


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.builds(
        Recipe,
        customers=st.integers(1, 60),
        seed=st.integers(0, 2**64),
        layout=st.sampled_from(LAYOUTS),
        battery=st.sampled_from(["tight", "loose"]),
        limit=st.sampled_from([None, "duration", "fleet"]),
        candidates=st.none() | st.integers(0, 40),
        area=st.none() | st.tuples(st.integers(20, 10**6), st.integers(20, 10**6)),
    )
)
def test_every_recipe_has_a_plan(recipe):
    instance = generate(recipe)
    served = {stop for route in witness(instance).routes for stop in route.stops if stop.startswith("c")}
    assert len(served) == recipe.customers


def test_ten_thousand_customers_have_a_plan():
    plan = witness(generate(Recipe(customers=10_000, seed=1, layout="clustered", limit="fleet")))
    assert plan.stations


@pytest.mark.parametrize("layout", LAYOUTS)
def test_candidates_are_off_site_at_unequal_costs_and_needed(layout):
    instance = generate(Recipe(customers=100, seed=3, layout=layout))
    customers, stations = np.array(instance.customers), np.array(instance.stations)
    assert instance.distances(customers[:, None], stations).min() > 0
    assert len(set(instance.station_cost[stations])) > len(stations) / 2
    assert instance.distances(0, customers).max() > instance.vehicle.range / 2


def test_a_fleet_cap_leaves_no_vehicle_to_spare():
    instance = generate(Recipe(customers=100, seed=3, limit="fleet"))
    assert instance.vehicle.max_count == math.ceil(instance.demand.sum() / instance.vehicle.capacity)


def test_the_command_repeats_from_its_seed(tmp_path):
    for name, seed in (("a.json", 5), ("b.json", 5), ("c.json", 6)):
        assert run_cli("generate", "--customers", 30, "--seed", seed, name, cwd=tmp_path).returncode == 0
    a, b, c = (read_instance(tmp_path / name) for name in ("a.json", "b.json", "c.json"))
    assert a.num_customers == 30
    assert np.array_equal(a.coordinates, b.coordinates)
    assert not np.array_equal(a.coordinates[:31], c.coordinates[:31])


def test_the_command_replaces_a_file_only_when_told(tmp_path):
    (tmp_path / "mine.json").write_text("precious")
    refused = run_cli("generate", "mine.json", cwd=tmp_path)
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert (tmp_path / "mine.json").read_text() == "precious"
    assert run_cli("generate", "mine.json", "--overwrite", cwd=tmp_path).returncode == 0
    assert read_instance(tmp_path / "mine.json").num_customers == 50
