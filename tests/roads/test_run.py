"""From a spreadsheet to a plan and a map in two commands, as a user gives them."""

import json
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

import bsslrp
from bsslrp.formats.matrices.straight import kilometres_between
from in_process import invoke
from street_grid import VAN, measured
from support import BIN, run_cli


def assert_follows_the_roads(folder):
    invoke("report", folder)
    features = json.loads(Path(folder, "plan.geojson").read_text())["features"]
    lines = [
        np.array(item["geometry"]["coordinates"])
        for item in features
        if item["geometry"]["type"] == "LineString"
    ]
    lengths = [kilometres_between(line[:-1], line[1:]).sum() for line in lines]
    routes = json.loads(Path(folder, "solution.json").read_text())["routes"]
    assert lengths == pytest.approx([route["length"] for route in routes], rel=0.005)
    assert "OpenStreetMap contributors" in Path(folder, "plan.geojson").read_text()


def test_one_rank_asks_the_server_and_the_report_needs_no_flag(start_server, start_relay, tmp_path):
    server = start_server()
    relay, paths = start_relay(lambda path, number: server)
    flags = ("--osrm", relay, "--iterations", 200, "--out", "out")
    result = run_cli("run", "sites.csv", *VAN, *flags, cwd=tmp_path, ranks=2)
    assert result.returncode == 0, result.stderr
    assert len(paths) == 1
    assert bsslrp.check(measured("--osrm", server)[0], "out/solution.json").plan
    assert_follows_the_roads("out")


def test_an_instance_from_roads_is_ordinary_and_its_report_needs_no_flag(grid):
    measured("--osm", grid)
    assert json.loads(Path("roads.json").read_text())["version"] == 1
    invoke("run", "roads.json", "--iterations", 200, "--out", "out", "--range", 20, "--stations", "")
    assert_follows_the_roads("out")


def test_a_signal_stops_a_run_that_waits_for_the_server(start_relay):
    is_asked, is_over = threading.Event(), threading.Event()

    def hang(path, number):
        is_asked.set()
        is_over.wait(60)

    words = [
        BIN / "bsslrp",
        "run",
        "sites.csv",
        *map(str, VAN),
        "--osrm",
        start_relay(hang)[0],
        "--out",
        "out",
    ]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        assert is_asked.wait(60)
        process.send_signal(signal.SIGTERM)
        said = process.communicate(timeout=25)[1]
    is_over.set()
    assert process.returncode == 130
    assert "Traceback" not in said
    assert not Path("out").exists()
