"""The public formats: what each becomes, what is refused, and the reference plans."""

import csv
import json
import math
import shlex

import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.formats.native.plan_file import check_plan_file
from samples import DAT, EVRP, GREEN, TEXTS, VRP, read, refusal
from support import DATA, needs_data


def test_vrp_derives_range_and_candidates(tmp_path):
    instance = read(tmp_path, "a.vrp", VRP)
    assert instance.ids == ("1", "2", "3", "s2", "s3")
    assert instance.vehicle.range == 67  # 1.2 x 55.4, from customer 2 to customer 3
    assert instance.station_cost.tolist() == [0, 0, 0, 34, 34]
    assert "range 67" in instance.notes[0]


def test_vrp_derives_after_the_flags(tmp_path):
    assert read(tmp_path, "a.vrp", VRP, depot=(30, -60), round=True).vehicle.range == 120
    assert read(tmp_path, "a.vrp", VRP, range=45).station_cost[-1] == 23
    plain = read(tmp_path, "a.vrp", VRP, range=math.inf, round=True)
    assert (plain.ids, plain.depot_swaps, plain.distances(0, 2)) == (("1", "2", "3"), False, 5)


def test_vrp_with_a_duration_and_another_depot(tmp_path):
    text = "DISTANCE : 200\nSERVICE_TIME : 10\n" + VRP.replace("1\n-1", "3\n-1")
    instance = read(tmp_path, "a.vrp", text)
    assert instance.ids == ("3", "1", "2", "s1", "s2")
    assert (instance.vehicle.max_duration, instance.vehicle.speed) == (200, 60)
    assert instance.service_time.tolist() == [0, 10, 10, 0, 0]


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99 4 5 2 4 99 6 3 5 6 99"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_explicit_layout(tmp_path, layout, values):
    text = (
        f"DIMENSION: 4\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nDEPOT_SECTION\n1\nEDGE_WEIGHT_SECTION\n{values}"
    )
    matrix = read(tmp_path, "a.vrp", text).distance_matrix
    assert matrix[:4, :4].tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert matrix[4].tolist() == matrix[1].tolist() == [1, 0, 4, 5, 0, 4, 5]  # s2 stands at 2
    assert "values, but" in refusal(tmp_path, "a.vrp", text[:-2].rpartition(" ")[0])


@pytest.mark.parametrize("dimension", [2, 3])
def test_evrp(tmp_path, dimension):
    instance = read(tmp_path, "a.evrp", EVRP.replace("DIMENSION: 2", f"DIMENSION: {dimension}"))
    assert (instance.ids, instance.num_customers, instance.station_cost.sum()) == (("1", "2", "3"), 1, 0)
    assert (instance.vehicle.range, instance.vehicle.max_count) == (60, None)


def test_dat(tmp_path):
    instance = read(tmp_path, "a.dat", DAT)
    assert (instance.ids, instance.station_cost.tolist()) == (("d2", "1", "2", "d1"), [0, 0, 0, 50])
    assert (instance.vehicle.range, instance.vehicle.fixed_cost, instance.vehicle.capacity) == (12, 7, 70)
    assert read(tmp_path, "a.dat", DAT[:-2] + "0").vehicle.cost_per_distance == 100


def test_green(tmp_path):
    instance = read(tmp_path, "a.txt", GREEN)
    assert (instance.ids, instance.service_time.tolist()) == (("D", "C1", "F1"), [0, 30, 0])
    assert (instance.vehicle.range, instance.vehicle.max_duration, instance.vehicle.swap_time) == (
        300,
        645,
        15,
    )
    assert instance.distances(0, 1) == pytest.approx(4182.44949 * math.pi / 180)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "words"),
    [
        (".vrp", "CVRP", "CVRPTW", "TIME_WINDOW_SECTION is missing"),
        (".vrp", "CVRP", "VRPB", "line 2, TYPE VRPB: bsslrp does not solve problems with pickups"),
        (".vrp", "EOF", "TIME_WINDOW_SECTION\n1 0 9", "1 rows, but DIMENSION is 3"),
        (".vrp", "EOF", "TIME_WINDOW_SECTION\n1 0 9\n2 5 4\n3 0 9", "node 2: latest 4 is before earliest 5"),
        (".vrp", "EOF", "RELEASE_TIME_SECTION\n1 0", "RELEASE_TIME_SECTION: 1 rows, but DIMENSION is 3"),
        (".vrp", "EOF", "VEHICLES_MAX_DISTANCE: 9", "a limit on a route's distance"),
        (".vrp", "EOF", "VEHICLES: 2\nCAPACITY_SECTION\n1 9", "1 rows, but VEHICLES is 2"),
        (".vrp", "EOF", "VEHICLES_DEPOT_SECTION\n1 2", "vehicle 1: node 2 is not in DEPOT_SECTION"),
        (".vrp", "1\n-1", "1\n1\n-1", "listed twice"),
        (".vrp", "EUC_2D", "GEO", "'GEO' is not supported"),
        (".vrp", "CAPACITY", "CAPACTY", "line 5: unknown key 'CAPACTY'; did you mean 'CAPACITY'?"),
        (".vrp", "30 40", "3O 40", "line 8, x of node 2: '3O' is not a number"),
        (".vrp", "30 40", "nan 40", "line 8, x of node 2: 'nan' is not a finite number"),
        (".vrp", "2 4\n", "2 -4\n", "line 12, demand of node 2: '-4' is negative"),
        (".vrp", "3 -3", "2 -3", "line 9, NODE_COORD_SECTION: node 2 is listed twice"),
        (".vrp", "DEPOT_SECTION\n1\n-1\nEOF", "", "cut off"),
        (".evrp", "1.5", "0", "line 7, ENERGY_CONSUMPTION: must be above 0"),
        (".evrp", "3 40 0\n", "", "no row for the nodes '3'"),
        (".dat", "\n7\n\n1\n", "\n7\n", "cut off before the last flag"),
        (".dat", "\n3\n", "\ninf\n", "line 15, demand of 1: 'inf' is not a finite number"),
        (".dat", "\n7\n\n1\n", "\n7\n\n1\n5", "follows the last flag"),
        (".txt", "F1 f", "F1 d", "one depot"),
        (".txt", "Longitude Latitude", "x y demand ReadyTime DueDate", "an E-VRPTW file begins"),
        (".txt", "v average Velocity /40/", "", "v (speed): the line is missing"),
    ],
)
def test_refusals(tmp_path, suffix, old, new, words):
    message = refusal(tmp_path, f"a{suffix}", TEXTS[suffix].replace(old, new))
    assert message.startswith(f"a{suffix}: ")
    assert words in message


@needs_data
def test_each_reference_plan_costs_what_it_states():
    checked = 0
    for case in csv.DictReader((DATA / "suites.csv").read_text().splitlines()):
        instance = read_instance(DATA / case["path"], **parse_overrides(shlex.split(case["flags"])))
        if (path := DATA / "plans" / f"{case['suite']}-{case['name']}.json").exists():
            verdict = check_plan_file(instance, path)
            assert verdict.faults == (), path
            assert verdict.cost.total == pytest.approx(
                json.loads(path.read_text())["cost"]["total"], rel=1e-9
            )
            checked += 1
    assert checked > 80


@needs_data
def test_green_files_keep_as_many_customers_as_published_plans_serve():
    rows = [row for row in csv.reader((DATA / "published.csv").read_text().splitlines()) if "green" in row[0]]
    assert len(rows) == 20
    for path, *_, source in rows:
        kept = read_instance(DATA / path, skip_unreachable=True).num_customers
        assert f"; {kept} of 20 customers served" in source
