"""The native instance and plan files, and instances from Python values."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bsslrp import build_instance
from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_from_json, instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file, plan_from_json, read_stops
from bsslrp.model.checker import check_stops
from random_instances import random_instance
from samples import CASES, assert_same, read, refusal

VERSION_1 = Path(__file__).parent / "version-1"
REVISIT = json.loads((CASES / "revisit.json").read_text())


@pytest.mark.parametrize("seed", range(40))
def test_writing_then_reading_gives_the_same_instance(seed):
    instance = random_instance(seed)
    instance = replace(instance, ids=tuple(f' "ñ{name}\n\\' for name in instance.ids), geographic=False)
    assert_same(instance_from_json(instance_to_json(instance), "text"), instance)


def test_version_1_files_still_open():
    """These two files must never be edited: every later release has to read them."""
    instance = read_instance(VERSION_1 / "instance.json")
    plan = plan_from_json(instance, (VERSION_1 / "solution.json").read_text(encoding="utf-8"), "plan")
    assert plan.cost.total == 400 + 2 * (55 + 15 + 16 + 54) + 50
    assert (plan.stations, plan.routes[0].minutes) == (("Curití",), 60 + 20 + 20 + 60 + 10 + 2 * 15)
    assert [customer.id for customer in plan.skipped] == ["remote"]
    assert instance.geographic


def test_newer_versions_are_refused_by_name(tmp_path):
    message = refusal(tmp_path, "a.json", json.dumps(REVISIT | {"version": 4, "novelty": 1}))
    assert message.startswith("a.json: bsslrp-instance version 4 is newer")
    (tmp_path / "plan.json").write_text('{"format": "bsslrp-solution", "version": 4}')
    with pytest.raises(InputError, match="bsslrp-solution version 4 is newer"):
        read_stops(tmp_path / "plan.json")


def test_all_faults_come_together_with_their_places(tmp_path):
    customers = [{"id": "a", "x": math.nan, "y": 0, "demand": -1}, {"id": 7, "x": 1, "demnad": 1}]
    message = refusal(tmp_path, "a.json", json.dumps(REVISIT | {"customers": customers}))
    assert message.splitlines() == [
        "a.json: 5 faults:",
        "  customers, entry 1 (a), x: 'NaN' is not a finite number",
        "  customers, entry 1 (a), demand: -1 is negative",
        "  customers, entry 2, id: expected text in quotes, not 7",
        "  customers, entry 2: unknown key 'demnad'; did you mean 'demand'?",
        "  customers, entry 2: no y",
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "bsslrp-solution"}, "expected 'bsslrp-instance'"),
        ({"depots": []}, "either 'depot' or 'depots'"),
        ({"customers": [{"id": "a", "time_window": [0, 1]}]}, "time windows"),
        ({"customers": []}, "at least one"),
        ({"vehicle": {"max_duration": 60}}, "max_duration needs a speed"),
        ({"vehicle": {"max_count": 1.5}}, "max_count: 1.5 is not a whole number"),
        ({"vehicle": {"range": True}}, "range: True is not a finite number"),
        ({"distance": "euclidian"}, "did you mean 'euclidean'"),
        ({"distance": "haversine", "depot": {"x": 7, "y": 100}}, "swapped"),
        ({"distance_matrix": [[0] * 4] * 3}, "a row for each of the 4 sites, not 3"),
        ({"distance_matrix": [[0, 1, -2, None]] * 4}, "row 1 (from depot), to mid: -2 is negative"),
        ({"distance_matrix": [[0, 1, math.inf, 1]] * 4}, "'Infinity' is not a finite number"),
    ],
)
def test_bad_instances(tmp_path, change, words):
    assert words in refusal(tmp_path, "a.json", json.dumps(REVISIT | change))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(REVISIT)[:-9], "cut off"),
        ('{"name": "a", "Name": "b"}', "'name' is given twice"),
        ("[" * 100_000, "nested deeper"),
    ],
    ids=["cut", "twice", "deep"],
)
def test_bad_json(tmp_path, text, words):
    assert words in refusal(tmp_path, "a.json", text)


def test_defaults_are_noted(tmp_path):
    notes = "\n".join(read(tmp_path, "a.json", json.dumps(REVISIT)).notes)
    assert "service_time 0" in notes
    assert "cost_per_distance 1" in notes


def test_an_instance_from_numpy_values():
    instance = build_instance(
        depot={},
        customers=({"id": f"c{n}", "demand": n} for n in np.arange(1, 3)),
        vehicle={"range": math.inf, "max_count": np.int64(2)},
        distance_matrix=np.array([[0, 1, np.inf], [1, 0, 1], [1, 1, 0]]),
    )
    assert (instance.ids, instance.demand.tolist()) == (("depot", "c1", "c2"), [0, 1, 2])
    assert (instance.distances(0, 2), instance.vehicle.max_count) == (math.inf, 2)


def test_a_plan_that_skips_opens_on_the_whole_and_on_the_stored_instance():
    whole = read_instance(CASES / "out-of-reach.json")
    reduced = read_instance(CASES / "out-of-reach.json", skip_unreachable=True)
    plan = check_stops(reduced, [["depot", "ok", "depot"]]).plan
    assert [customer.id for customer in plan.skipped] == ["remote"]
    for instance in (whole, reduced, instance_from_json(instance_to_json(reduced), "stored")):
        assert plan_from_json(instance, plan.to_json(), "plan") == plan


@pytest.mark.parametrize(
    ("stated", "fault"),
    [
        ({"cost": {"total": 280}}, "states a total of 280, but the routes cost 285"),
        ({"stations": ["near"]}, "lists 'near', but the routes visit 'mid'"),
        ({"routes": [], "skipped": [{"id": "far", "reason": "untrue"}]}, "customer far is not served"),
    ],
)
def test_a_plans_own_word_is_not_taken(tmp_path, stated, fault):
    instance, path = read_instance(CASES / "revisit.json"), tmp_path / "plan.json"
    plan = {"routes": [{"stops": ["depot", "mid", "far", "mid", "depot"]}]}
    path.write_text(json.dumps(plan))
    assert check_plan_file(instance, path).plan.cost.total == 285
    path.write_text(json.dumps(plan | stated))
    (found,) = check_plan_file(instance, path).faults
    assert fault in found
