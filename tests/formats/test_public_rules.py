"""The public formats with time windows, depots, mixed fleets and chargers, and CVRPLIB's solutions."""

import csv
import math
import shlex

import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_from_json, instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file, read_routes
from enumeration import optimal_cost
from samples import VRP, read, refusal
from support import DATA, needs_data

FLEET = """TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
VEHICLES_MAX_DURATION: 450
NODE_COORD_SECTION
1 0 0
2 100 0
3 10 0
4 90 0
DEMAND_SECTION
1 0
2 0
3 4
4 5
TIME_WINDOW_SECTION
1 0 900
2 60 900
3 100 200
4 0 900
VEHICLES_DEPOT_SECTION
1 1
2 2
3 1
CAPACITY_SECTION
1 10
2 10
3 10
DEPOT_SECTION
1
2
EOF
"""
SCHNEIDER = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 900 0
S0 f 0 0 0 0 900 0
S1 f 30 0 0 0 900 0
C1 c 40 0 5 100 200 10

Q Vehicle fuel tank capacity /100/
C Vehicle load capacity /200/
r fuel consumption rate /2/
g inverse refueling rate /0.25/
v average Velocity /1.5/
"""


def sol(folder, text):
    (folder / "a.sol").write_text(text)
    return folder / "a.sol"


def test_equal_vehicles_are_one_kind(tmp_path):
    instance = read(tmp_path, "a.vrp", FLEET, range=math.inf)
    kinds = [
        (kind.id, kind.depot, kind.max_count, kind.speed, kind.max_duration) for kind in instance.vehicles
    ]
    assert kinds == [("v1", 0, 2, 60, 450), ("v2", 1, 1, 60, 450)]
    assert (instance.earliest.tolist(), instance.swaps.any()) == ([0, 60, 100, 0], False)


def test_schneider(tmp_path):
    instance = read(tmp_path, "a.txt", SCHNEIDER)
    assert (instance.ids, instance.charge_time.tolist()) == (("D0", "C1", "S1"), [0.5, 0, 0.5])
    assert (instance.vehicle.range, instance.vehicle.speed, instance.vehicle.fixed_cost) == (50, 90, 10_000)
    assert (instance.charging, instance.latest.tolist(), instance.warnings) == (
        "full",
        [900, 200, math.inf],
        (),
    )
    assert "g (minutes" in refusal(
        tmp_path, "a.txt", SCHNEIDER.replace("g inverse refueling rate /0.25/", "")
    )


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.txt", SCHNEIDER.replace("30 0 0 0 900", "30 0 0 0 300"), "the hours of 'S1' are ignored"),
        ("a.vrp", VRP + "TIME_WINDOW_SECTION\n", "the text after EOF, from line 18 on, is ignored"),
        ("a.vrp", VRP.replace("EOF", "SERVICE_TIME_SECTION\n1 9\n2 0\n3 0"), "service time of 9 is ignored"),
        ("a.vrp", VRP.replace("1\n-1", "1\n2\n-1"), "every vehicle starts at depot 1"),
    ],
)
def test_what_is_ignored_is_a_warning(tmp_path, name, text, words):
    assert words in "\n".join(read(tmp_path, name, text).warnings)


def test_each_rounding(tmp_path):
    text = VRP.replace("EUC_2D", "CEIL_2D")  # node 3 is 5.408 from the depot
    assert any("--ceil" in note for note in read(tmp_path, "a.vrp", text).notes)
    for flag, expected in {"ceil": [0, 50, 6], "truncate": [0, 50, 5.4], "round": [0, 50, 5]}.items():
        assert read(tmp_path, "a.vrp", text, **{flag: True}).distances(0, [0, 1, 2]).tolist() == expected


def test_route_k_of_a_sol_belongs_to_vehicle_k(tmp_path):
    instance = read(tmp_path, "a.vrp", FLEET, range=math.inf)
    path = sol(tmp_path, "Route #1:\nRoute #2: 3\nRoute #3: 2\nCost: 4000\nTime 3.2\n")
    verdict = check_plan_file(instance, path)
    routes = [(route.vehicle, *route.stops) for route in verdict.plan.routes]
    assert routes == [("v2", "2", "4", "2"), ("v1", "1", "3", "1")]
    assert "states a cost of 4000, but the routes cost 40" in verdict.notes[0]
    # A converted file no longer says that the first kind has the vehicles 1 and 3.
    with pytest.raises(InputError, match="does not number its vehicles"):
        read_routes(instance_from_json(instance_to_json(instance), "text"), path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Route #4: 2", "line 1: route 4 belongs to vehicle 4"),
        ("Route #1: 2 x", "line 1: 'x' is not a whole number"),
        ("Route #1: 2\nRoute #1: 3", "line 2: route 1 is listed twice"),
        ("Route #1: 2\n3", "line 2: expected a line like"),
        ("Cost 5", "there is no line like"),
    ],
)
def test_bad_sol_files(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_routes(read(tmp_path, "a.vrp", FLEET), sol(tmp_path, text))


@needs_data
def test_published_plans_and_optima_cost_what_is_published():
    checked = 0
    for case in csv.DictReader((DATA / "suites-rules.csv").read_text().splitlines()):
        path = DATA / case["path"]
        overrides = parse_overrides(shlex.split(case["flags"]))
        instance = read_instance(path, **overrides)
        assert instance.warnings == (), path
        if path.with_suffix(".sol").exists():
            cost = check_plan_file(instance, path.with_suffix(".sol")).plan.cost.total
        elif instance.charging == "full" and instance.num_customers == 5:
            cost = optimal_cost(instance)
        else:
            continue
        assert cost == pytest.approx(float(case["reference"]), abs=0.011), path
        checked += 1
    assert checked == 44
    instance = read_instance(DATA / "cvrp" / "X-n101-k25.vrp", round=True, range=math.inf)
    assert check_plan_file(instance, DATA / "cvrp" / "X-n101-k25.sol").plan.cost.total == 27591
