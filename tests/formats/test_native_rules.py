"""Native files of version 2, and matrices that are kept beside them."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bsslrp.errors import BsslrpError, InputError
from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_from_json, instance_parts, instance_to_json, instance_writer
from bsslrp.formats.native.plan_file import check_plan_file, plan_from_json
from bsslrp.model.checker import checked_plan
from enumeration import optimal_trips
from in_process import invoke
from random_rules import rules_instance
from samples import assert_same, read, refusal
from support import ROOT

VERSION_1, VERSION_2 = (Path(__file__).parent / f"version-{number}" for number in (1, 2))
SAMPLE = json.loads((VERSION_2 / "instance.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("seed", range(25))
def test_instances_and_plans_come_back_as_they_were_written(seed):
    instance = rules_instance(seed, customers=3, share=0.4)
    assert_same(instance_from_json(instance_to_json(instance), "text"), instance)
    text, matrices = instance_parts(instance)
    assert_same(instance_from_json(text, "parts", matrices), instance)
    if trips := optimal_trips(instance):
        plan = checked_plan(instance, trips)
        assert plan_from_json(instance, plan.to_json(), "plan") == plan


@pytest.mark.parametrize("folder", [VERSION_1, VERSION_2])
def test_stored_files_are_written_again_byte_for_byte(folder):
    """The files in these folders must never be edited: every later release has to read them."""
    instance = read_instance(folder / "instance.json")
    assert instance_to_json(instance) == (folder / "instance.json").read_text(encoding="utf-8")
    text = (folder / "solution.json").read_text(encoding="utf-8")
    assert plan_from_json(instance, text, "plan").to_json() == text


def test_check_shows_the_kinds_the_days_and_each_rule():
    output = invoke("check", VERSION_2 / "instance.json", VERSION_2).stdout
    # The usual day has 180 + 20 of distance and one fixed cost of 5; the cold one has 20.
    assert f"Cost {70 + 4 * 205 + 0.5 * 20:.6f}" in output
    for words in (
        "Vehicle van from depot west: 1 of 2 in use",
        "Day cold (weight 0.5, range_factor 0.75): 1 route",
        "Every time window is met",
        "2 stops at chargers, 1 of them for a part charge",
        "its reserve is 12",
        "cost 70 of a budget of 100",
    ):
        assert words in output


def test_ids_in_a_days_demand_keep_their_case(tmp_path):
    customers = [{"id": name, "x": 1, "y": 1} for name in ("Mill", "mill")]
    document = SAMPLE | {"customers": customers, "days": [{"ID": "Mon", "Demand": {"Mill": 1, "mill": 2}}]}
    assert read(tmp_path, "a.json", json.dumps(document)).days[0].demand == {"Mill": 1, "mill": 2}
    assert "given twice" in refusal(
        tmp_path, "a.json", json.dumps(document).replace('"mill": 2', '"Mill": 2')
    )


def test_an_accent_matches_however_it_is_stored(tmp_path):
    composed, decomposed = "Curit\u00ed", "Curiti\u0301"
    text = json.dumps(SAMPLE, ensure_ascii=False).replace(f'"id": "{composed}"', f'"id": "{decomposed}"')
    instance = read(tmp_path, "a.json", text)
    assert instance.days[1].demand == {decomposed: 40}
    assert check_plan_file(instance, VERSION_2).faults == ()


def customer(**keys):
    return {"customers": [{"id": "Mill", "x": 1, "y": 1} | keys], "days": None}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (customer(earliest=600, latest=60), "(Mill): latest 60 is before earliest 600"),
        (customer(earliest="8:30"), "earliest: expected minutes since midnight"),
        (customer(due_time=5), "did you mean 'latest'?"),
        (customer(skills=[1]), "does not solve problems with skills"),
        (
            {"stations": [{"id": "s", "x": 1, "y": 1, "latest": 5}]},
            "only customers and depots have time windows",
        ),
        ({"vehicles": [{"id": "a", "max_distance": 5}]}, "'max_distance'; did you mean 'range'"),
        ({"vehicles": [{"id": "a", "speed": 9, "depot": "wets"}]}, "did you mean 'west'?"),
        ({"vehicles": [{"id": "a", "speed": 9, "reserve": 10}]}, "(a), reserve: expected a share below 1"),
        ({"vehicles": [{"id": "a"}]}, "vehicle 'a': time windows (earliest, latest) need a speed"),
        ({"vehicles": [{"id": "a"}, {"id": "a"}]}, "already used at vehicles, entry 1"),
        ({"vehicles": [{"id": "a"}, {}]}, "vehicles, entry 2, id: expected text"),
        ({"vehicles": []}, "vehicles: there must be at least one"),
        ({"days": [{"id": "d", "demand": {"Mil": 1}}]}, "no customer has the id 'Mil'; did you mean 'Mill'?"),
        ({"days": [{"id": "d", "demand": [1]}]}, "(d), demand: expected an object"),
        ({"days": [{"id": "d", "demand": {}}]}, "no customer is visited"),
        ({"days": [{"id": "d", "range_factor": 0}]}, "range_factor: must be above 0"),
        ({"charging": "fast"}, "charging: unknown kind 'fast'"),
        ({"max_stations": 1.5}, "max_stations: 1.5 is not a whole number"),
        ({"road_factor": 2, "distance": "matrix", "distance_matrix": [[0] * 6] * 6}, "road_factor"),
    ],
)
def test_bad_instances(tmp_path, change, words):
    assert words in refusal(tmp_path, "a.json", json.dumps(SAMPLE | change))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"geographic": True}, "geographic has no effect"),
        ({"vehicles": [{"speed": 60}]}, "no vehicle starts at 'east'"),
    ],
)
def test_what_has_no_effect_is_a_warning(tmp_path, change, words):
    assert words in "\n".join(read(tmp_path, "a.json", json.dumps(SAMPLE | change)).warnings)


def test_a_customer_without_an_order_is_a_note(tmp_path):
    instance = read(tmp_path, "a.json", json.dumps(SAMPLE | {"days": [{"demand": {"Mill": 1}}]}))
    assert "no day has an order of 'Curití'" in instance.notes


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("vehicles jobs", "VROOM"),
        ("vehicles vehicle_types services", "jsprit"),
        ("clients depots vehicle_types", "PyVRP"),
        ("model", "Google"),
        ("type features", ".geojson"),
        ("code durations", "--distance-matrix"),
    ],
)
def test_other_programs_files_are_named(tmp_path, keys, words):
    assert words in refusal(tmp_path, "a.json", json.dumps({key: [] for key in keys.split()}))


def test_a_misspelt_key_of_a_plan_is_noted(tmp_path):
    text = (VERSION_2 / "solution.json").read_text(encoding="utf-8").replace('"charge"', '"charges"')
    (tmp_path / "plan.json").write_text(text, encoding="utf-8")
    verdict = check_plan_file(read_instance(VERSION_2 / "instance.json"), tmp_path / "plan.json")
    assert verdict.notes == ("a route's key 'charges' is ignored; did you mean 'charge'?",)


@pytest.fixture
def large(tmp_path, monkeypatch):
    """An instance whose matrices count as large, written to city.json."""
    monkeypatch.setattr(instance_writer, "MAX_INLINE_SITES", 2)
    instance = read_instance(VERSION_1 / "instance.json")
    instance.write(tmp_path / "city.json")
    return instance


def test_large_matrices_are_read_from_files_beside_the_text(tmp_path, large):
    instance = read_instance(tmp_path / "city.json")
    assert_same(instance, large)
    np.save(next(tmp_path.glob("*.distances-*.npy")), 3 * large.distance_matrix)  # in place, as users do
    assert_same(instance, large)
    assert not instance.distance_matrix.flags.writeable
    doubled = replace(instance, distance_matrix=2 * instance.distance_matrix)
    doubled.write(tmp_path / "city.json")
    assert_same(read_instance(tmp_path / "city.json"), doubled)
    assert len(list(tmp_path.iterdir())) == 3  # the earlier distances are gone


def test_a_failed_write_leaves_the_earlier_files_whole(tmp_path, large, monkeypatch):
    def fail(*_):
        raise BsslrpError("the disk is full")

    before = sorted(tmp_path.iterdir())
    monkeypatch.setattr(instance_writer, "write_text", fail)
    with pytest.raises(BsslrpError):
        replace(large, distance_matrix=2 * large.distance_matrix).write(tmp_path / "city.json")
    assert sorted(tmp_path.iterdir()) == before
    assert_same(read_instance(tmp_path / "city.json"), large)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: path.unlink(), "the file is missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:-8]), "cut off"),
        (lambda path: path.write_bytes(b""), "cut off"),
        (lambda path: np.save(path, np.ones((3, 3))), "the checksum differs"),
        (lambda path: np.save(path, np.ones((2, 2))), "each of the 3 sites, not 2 x 2"),
        (lambda path: np.save(path, np.full((3, 3), None)), "no NumPy array of numbers"),
        (lambda path: np.save(path, -np.ones((3, 3))), "from depot to depot: -1.0 is negative"),
    ],
)
@pytest.mark.usefixtures("large")
def test_a_damaged_matrix_file_is_refused(tmp_path, damage, words):
    damage(next(tmp_path.glob("*.distances-*.npy")))
    assert words in refusal(tmp_path, "city.json", None)


def test_parts_that_do_not_belong_together_are_refused(large):
    text, matrices = instance_parts(large)
    with pytest.raises(InputError, match="checksum differs"):
        instance_from_json(text, "run", matrices | {"distance_matrix": matrices["duration_matrix"]})


def test_the_manuals_instances_have_plans(tmp_path):
    page = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    instances = [
        read(tmp_path, "a.json", text) for text in re.findall(r"```json\n(\{.*?)```", page, re.DOTALL)
    ]
    assert [instance.version for instance in instances] == [1, 2, 3]
    assert all(optimal_trips(replace(instance, charging="full")) for instance in instances)
