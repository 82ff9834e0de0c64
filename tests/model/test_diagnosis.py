"""The tests for impossible instances never condemn a possible one, and say what would help."""

import math
import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from bsslrp import build_instance
from bsslrp.errors import InfeasibleError
from bsslrp.formats import read_instance
from bsslrp.model import geometry
from bsslrp.model.diagnosis import require_feasible, roads, unreachable, without_unreachable
from bsslrp.model.instance import Instance, Vehicle
from enumeration import optimal_cost
from random_instances import random_instance
from rule_samples import complaint
from samples import CASES


def with_vehicle(instance, **changes):
    return replace(instance, vehicle=replace(instance.vehicle, **changes))


@pytest.mark.parametrize("as_if_large", [False, True])
def test_whatever_is_refused_has_no_plan(as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(roads, "MAX_CLOSURE_SITES", 0)
        monkeypatch.setattr(geometry, "BLOCK_CELLS", 2)
    refused = [instance for seed in range(150) if complaint(instance := random_instance(seed, customers=4))]
    assert len(refused) > 10
    assert [instance.name for instance in refused if optimal_cost(instance) is not None] == []


def test_on_metric_data_exactly_the_unservable_are_skipped():
    skipped = 0
    for seed in range(250):
        instance = with_vehicle(random_instance(seed, customers=3), max_count=None)
        if instance.is_metric:
            alone = {c: instance.without(set(instance.customers) - {c}) for c in instance.customers}
            expected = [instance.ids[c] for c in alone if optimal_cost(alone[c]) is None]
            assert [customer.id for customer in unreachable(instance)] == expected, seed
            skipped += len(expected)
    assert skipped > 10


def detour(demand_of_via):
    """The direct roads to `far` are 50, but by way of the other two it is 2 each way."""
    matrix = [[0, 1, 50, 50], [50, 0, 1, 50], [50, 50, 0, 1], [1, 50, 50, 0]]
    return build_instance(
        depot={},
        customers=[{"id": "via", "demand": demand_of_via}, {"id": "far"}, {"id": "back"}],
        distance_matrix=matrix,
        vehicle={"capacity": 5, "range": 4, "speed": 60, "max_duration": 4},
    )


def test_a_way_through_other_customers_counts():
    assert complaint(detour(5)) == ""


def test_skipping_a_customer_strands_those_behind_it():
    assert [customer.id for customer in unreachable(detour(6))] == ["via", "far", "back"]
    with pytest.raises(InfeasibleError, match="no customer can be served"):
        without_unreachable(detour(6))


def test_missing_roads_are_named_even_without_a_range():
    instance = build_instance(depot={}, customers=[{"id": "a"}], distance_matrix=[[0, 1], [None, 0]])
    assert "customer a: no road leads there and back" in complaint(instance)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "out-of-reach",
            ["nearest candidate, mid, is 55 away", "every customer is 110 ", "--skip-unreachable"],
        ),
        ("island", ["isle, is 10 away but itself out of reach", "every customer is 300 "]),
        ("too-heavy", ["demand 7 exceeds the capacity 5", "--capacity 7"]),
        ("too-slow", ["465.43695 minutes", "--max-duration 466"]),  # 2 x (75 + 75.66) at 42, and swaps
        ("too-few", ["at least 2 vehicles, but the fleet has 1"]),
    ],
)
def test_the_message_says_what_would_fix_it(name, words):
    message = complaint(read_instance(CASES / f"{name}.json"))
    assert [word for word in words if word not in message] == []


def test_the_advised_range_is_enough_and_the_least():
    advised = 0
    for seed in range(60):
        instance = with_vehicle(random_instance(seed), range=20.0, max_duration=math.inf, max_count=None)
        if advice := re.search(r"is (\S+) \(--range", complaint(instance)):
            least = float(advice[1])
            assert not complaint(with_vehicle(instance, range=least))
            assert complaint(with_vehicle(instance, range=least * 0.999)) or not instance.is_metric
            advised += 1
    assert advised > 10


@pytest.mark.parametrize(
    ("customer", "vehicle"),
    [({"demand": 6}, {"capacity": 10}), ({"service_time": 70}, {"speed": 60, "max_duration": 100})],
)
def test_a_fleet_too_small_to_pack_or_to_work(customer, vehicle):
    customers = [{"id": name, "x": 1, "y": 0} | customer for name in "abc"]
    instance = build_instance(depot={"x": 0, "y": 0}, customers=customers, vehicle=vehicle | {"max_count": 2})
    assert "at least 3 vehicles" in complaint(instance)
    assert complaint(with_vehicle(instance, max_count=3)) == ""


@pytest.mark.parametrize("seed", range(20))
def test_longest_distance_equals_brute_force(seed):
    instance = random_instance(seed, customers=30)
    sites = np.arange(instance.num_sites)
    lengths = instance.distances(sites[:, None], sites)
    assert geometry.longest_distance(instance, sites) == lengths[np.isfinite(lengths)].max()


def test_memory_is_far_below_a_full_matrix():
    size = 5001  # a matrix would take 200 MB
    angles = np.random.default_rng(1).uniform(0, 2 * np.pi, size)
    instance = Instance(
        name="ring",
        ids=tuple(map(str, range(size))),
        num_customers=2500,
        vehicle=Vehicle(range=30),
        **dict.fromkeys(("demand", "service_time", "station_cost"), np.zeros(size)),
        coordinates=100 * np.column_stack([np.cos(angles), np.sin(angles)]),
    )
    tracemalloc.start()
    require_feasible(instance)
    assert geometry.longest_distance(instance, np.arange(size)) == pytest.approx(200)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
