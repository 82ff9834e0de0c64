"""`check`, `convert`, the override flags and `bsslrp.toml`."""

import json
import math
import shutil
from pathlib import Path

import pytest

from bsslrp.cli.options import config_table, keep_stations, load_instance, parse_overrides
from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.model.instance import Vehicle
from samples import CASES, assert_same
from support import run_cli


def write_plan(folder, stops, **more):
    (folder / "solution.json").write_text(json.dumps({"routes": [{"stops": stops.split()}], **more}))


def test_check_accepts_and_rejects(tmp_path):
    write_plan(tmp_path, "depot mid far mid depot")
    valid = run_cli("check", CASES / "revisit.json", ".", cwd=tmp_path)
    assert (valid.returncode, valid.stdout.split()[:2]) == (0, ["Cost", "285.000000"])
    broken = run_cli("check", CASES / "revisit.json", "solution.json", "--range", 85, cwd=tmp_path)
    assert broken.returncode == 1
    assert "2 faults" in broken.stdout
    assert "route 1, stop 5 (depot): distance since a full battery exceeds the range 85" in broken.stdout
    missing = run_cli("check", CASES / "revisit.json", "gone.json", cwd=tmp_path)
    assert (missing.returncode, missing.stdout) == (2, "")
    assert "gone.json: cannot be read" in missing.stderr


@pytest.mark.parametrize("flags", [[], ["--skip-unreachable"]])
def test_check_understands_skipped_customers(tmp_path, flags):
    write_plan(tmp_path, "depot ok depot", skipped=[{"id": "bulk", "reason": "heavy"}])
    result = run_cli("check", CASES / "too-heavy.json", "solution.json", *flags, cwd=tmp_path)
    assert result.returncode == 0
    assert "skips customer bulk: its demand 7 exceeds the capacity 5" in result.stdout


def test_convert_applies_the_overrides(tmp_path):
    result = run_cli(
        "convert", CASES / "late-header.vrp", "a.json", "--depot", "1,-1", "--round", cwd=tmp_path
    )
    assert "derived: range" in result.stderr
    assert_same(
        read_instance(tmp_path / "a.json"),
        read_instance(CASES / "late-header.vrp", depot=(1, -1), round=True),
    )


def test_the_template_reads_back_and_is_not_overwritten(tmp_path):
    result = run_cli("convert", "template.csv", cwd=tmp_path)
    flags = result.stdout.splitlines()[-1].split()[3:]
    template = read_instance(tmp_path / "template.csv", **parse_overrides(flags))
    assert_same(template, load_instance(None, {}), but=("name",))
    (tmp_path / "template.csv").write_text("mine")
    assert run_cli("convert", CASES / "chain.json", "template.csv", cwd=tmp_path).returncode == 2
    assert (tmp_path / "template.csv").read_text() == "mine"


def test_a_depot_west_of_greenwich():
    instance = read_instance(CASES / "chain.json", **parse_overrides(["--depot", "-73.5,7"]))
    assert instance.coordinates[0].tolist() == [-73.5, 7]


def test_every_vehicle_flag():
    words = (
        "--capacity 3 --range inf --fixed-cost 0 --cost-per-distance 2 --max-vehicles 4 --speed 50 "
        "--max-duration inf --swap-time 0 --station-cost 0"
    )
    instance = read_instance(CASES / "long-day.json", **parse_overrides(words.split()))
    assert instance.vehicle == Vehicle(capacity=3, cost_per_distance=2, max_count=4, speed=50)
    assert instance.station_cost.sum() == 0
    assert read_instance(CASES / "too-few.json", max_vehicles=math.inf).vehicle.max_count is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--range nan", "--range: expected a number"),
        ("--capacity -1", "--capacity: expected a number of at least 0"),
        ("--speed 0", "--speed: expected a finite number above 0"),
        ("--max-vehicles 1.5", "whole number"),
        ("--depot 1", "--depot: expected two numbers"),
        ("--depot 1,1", "cannot move the depot"),
        ("--rnage 1", "--range"),
    ],
)
def test_bad_flags(words, message):
    with pytest.raises(InputError, match=message):
        read_instance(CASES / "one-way.json", **parse_overrides(words.split()))


def test_a_flag_beats_the_config_which_beats_the_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CASES / "long-day.json", "día.json")
    text = 'Instance = "día.json"\r\nrange = 70\r\nswap-time = 3\r\n[Submit]\r\nNodes = 2\r\n'
    Path("bsslrp.toml").write_bytes(text.encode("utf-16"))
    vehicle = load_instance(None, {"range": 80}).vehicle
    assert (vehicle.range, vehicle.swap_time, vehicle.capacity) == (80, 3, 5)
    assert "from bsslrp.toml: swap_time 3" in capsys.readouterr().err
    assert config_table("submit") == {"nodes": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rnage = 1", "did you mean 'range'"),
        ("range = -1", "range: expected a number"),
        ("\nrange = ", "line 2"),
        pytest.param("range = " + "9" * 5000, "not valid TOML", id="endless number"),
        ("[vehicle]\nrange = 1", "go at the top"),
    ],
)
def test_bad_config(tmp_path, monkeypatch, text, message):
    monkeypatch.chdir(tmp_path)
    Path("bsslrp.toml").write_text(text + "\n")
    with pytest.raises(InputError, match=f"^bsslrp.toml: .*{message}"):
        load_instance(None, {})


def test_keep_stations():
    instance = read_instance(CASES / "revisit.json")
    assert keep_stations(instance, " near,").ids == ("depot", "far", "near")
    with pytest.raises(InputError, match="'naer' is not a candidate station; did you mean 'near'"):
        keep_stations(instance, "mid,naer")
