"""The instance's own checks and the checker, on sites along a line."""

import math
from dataclasses import replace

import pytest

from bsslrp import build_instance
from bsslrp.errors import BsslrpError, InputError
from bsslrp.model.checker import check_stops, checked_plan


def line(swaps=True, **vehicle):
    """Depot D at 0, station S at 100, customers a at 130 and b at 150."""
    return build_instance(
        depot={"id": "D", "x": 0, "y": 0, "swaps": swaps},
        customers=[
            {"id": "a", "x": 130, "y": 0, "demand": 0.1, "service_time": 10},
            {"id": "b", "x": 150, "y": 0, "demand": 0.2, "service_time": 5},
        ],
        stations=[{"id": "S", "x": 100, "y": 0, "cost": 40}],
        vehicle={"capacity": 0.3, "range": 100, "speed": 60, "swap_time": 15, "fixed_cost": 7} | vehicle,
    )


def check(instance, *routes):
    return check_stops(instance, [route.split() for route in routes])


def test_limits_met_exactly_hold():
    """Each stretch is 100; 300 minutes of driving, 15 of service and 30 of swaps."""
    plan = check(line(max_duration=345), "D S a b S D").plan
    assert plan.cost.total == 40 + 300 + 7
    assert plan.routes[0].arrival_minutes == (0, 100, 145, 175, 230, 345)
    assert plan.routes[0].range_left == (100, 0, 70, 50, 0, 0)


def test_a_shared_station_is_paid_once():
    plan = check(line(cost_per_distance=2), "D S a S D", "D S b S D").plan
    assert (plan.stations, plan.cost.total) == (("S",), 40 + 2 * (260 + 300) + 14)


@pytest.mark.parametrize(
    ("vehicle", "routes", "fault"),
    [
        (
            {},
            ["D a b S D"],
            "route 1, stop 2 (a): distance since a full battery exceeds the range 100; "
            "it is 200 at stop 4 (S), over by 100",
        ),
        ({}, ["D S a b D"], "route 1, stop 5 (D): distance since a full battery exceeds"),
        (
            {"capacity": 0.25},
            ["D S a b S D"],
            "stop 4 (b): load exceeds the capacity 0.25; it is 0.3, over by 0.05",
        ),
        (
            {"max_duration": 344},
            ["D S a b S D"],
            "stop 6 (D): duration exceeds the max_duration 344; it is 345",
        ),
        ({"max_count": 1}, ["D S a S D", "D S b S D"], "2 routes, but at most 1"),
        ({"swaps": False}, ["D S a S D S b S D"], "stop 5 (D): the depot has no station"),
        ({"capacity": 0.2}, ["D S a S D S b S D"], "load exceeds"),  # the depot is no reload
        ({}, ["D S a S D"], "customer b is not served"),
        ({}, ["D S a b S D", "D S a S D"], "customer a is served 2 times, by routes 1, 2"),
        ({}, ["D S a zz b S D"], "route 1, stop 4 (zz): no such site"),
        ({}, ["D S a b S"], "route 1: must start and end at the depot"),
    ],
)
def test_each_broken_rule_is_one_fault(vehicle, routes, fault):
    verdict = check(line(**vehicle), *routes)
    assert verdict.plan is None
    assert len(verdict.faults) == 1
    assert fault in verdict.faults[0]


@pytest.mark.parametrize("matrix", ["distance_matrix", "duration_matrix"])
def test_a_road_missing_from_either_matrix_cannot_be_used(matrix):
    matrices = {"distance_matrix": [[0, 1], [1, 0]], matrix: [[0, 1], [None, 0]]}
    instance = build_instance(depot={"id": "D"}, customers=[{"id": "a"}], **matrices)
    assert check(instance, "D a D").faults == ("route 1, stop 3 (D): there is no road from a",)


def test_a_solvers_broken_plan_is_never_returned():
    with pytest.raises(BsslrpError, match="breaks the rules"):
        checked_plan(line(), [[1, 2]])


def test_kinds_of_distance():
    def distance(kind, x, y):
        sites = {"depot": {"x": 0, "y": 0}, "customers": [{"id": "a", "x": x, "y": y}]}
        return build_instance(distance=kind, **sites).distances(0, 1)

    assert distance("euclidean", 1.5, 2) == 2.5
    assert distance("euclidean-rounded", 1.5, 2) == 3
    assert distance("haversine", 0, 90) == pytest.approx(6371.0088 * math.pi / 2)


@pytest.mark.parametrize(
    "change",
    [
        {"demand": [0, -1, 0, 0]},
        {"demand": [0, 1, 1, 1]},
        {"station_cost": [0, 0, 0, math.nan]},
        {"service_time": [0, 0]},
        {"ids": ("D", "a", "a", "S")},
        {"distance": "matrix"},
    ],
)
def test_a_variant_is_validated_again(change):
    with pytest.raises(InputError):
        replace(line(), **change)


def test_arrays_are_read_only():
    with pytest.raises(ValueError, match="read-only"):
        line().demand[1] = 5
