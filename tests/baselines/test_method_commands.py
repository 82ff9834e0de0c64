import csv
import json
import signal
import subprocess

import pytest

from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.generate import Recipe, generate
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.solvers.files import comparison_rows
from bsslrp.solvers.runner import run_alone, run_method
from bsslrp_baselines.exact.solve import solve_exact
from bsslrp_baselines.progress import Clock
from support import BIN, DATA, needs_data, run_cli

# The trip of 120 needs a swap. `near` lies on the way and costs 40; `aside` costs 5 but adds a detour.
FORK = {
    "format": "bsslrp-instance",
    "version": 1,
    "name": "fork",
    "vehicle": {"capacity": 10, "range": 100},
    "depot": {"id": "depot", "x": 0, "y": 0},
    "customers": [{"id": "shop", "x": 60, "y": 0, "demand": 6}],
    "stations": [{"id": "near", "x": 50, "y": 0, "cost": 40}, {"id": "aside", "x": 60, "y": 11, "cost": 5}],
}
VIA_NEAR, VIA_ASIDE = 120 + 40, 60 + 11 + 61 + 5


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "fork.json").write_text(json.dumps(FORK))
    return tmp_path


def checked(out, method=""):
    """The plan file as a dict, once it has passed the checker against the saved instance."""
    path = out / method / "solution.json"
    assert check_plan_file(read_instance(out / "instance.json"), path).faults == ()
    return json.loads(path.read_text())


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_baseline_takes_stations_by_id_or_from_a_plan(folder):
    arguments = ("baseline", "fork.json", "--time-limit", 1, "--stations")
    done = run_cli(*arguments, "near", "--out", "ids", cwd=folder)
    assert done.returncode == 0, done.stderr
    assert "station copies" in done.stdout
    assert checked(folder / "ids")["cost"]["total"] == VIA_NEAR
    assert run_cli(*arguments, "ids/solution.json", "--out", "plan", cwd=folder).returncode == 0
    assert checked(folder / "plan")["stations"] == ["near"]
    assert run_cli(*arguments, "all", "--out", "plan", cwd=folder).returncode == 2


def test_baseline_without_a_plan_says_none_found_and_leaves_nothing(folder):
    done = run_cli("baseline", "fork.json", "--stations", "", "--out", "out", cwd=folder)
    assert done.returncode == 3
    assert "none found" in done.stderr
    assert "infeasible" not in done.stderr
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("baseline", "fork.json", "--stations", "naer"), "near"),
        (("baseline", "fork.json", "--stations", "missing.json"), "missing.json"),
        (("compare", "fork.json", "--time-limit", "nan"), "time limit"),
        (("exact", "fork.json", "--out", "."), "instance.json"),
    ],
)
def test_bad_input_is_named(folder, arguments, words):
    (folder / "instance.json").write_text("the user's own file")
    done = run_cli(*arguments, cwd=folder)
    assert done.returncode == 2
    assert words in done.stderr
    assert (folder / "instance.json").read_text() == "the user's own file"


def test_exact_writes_its_proof(folder):
    done = run_cli("exact", "fork.json", "--out", "out", cwd=folder)
    assert done.returncode == 0, done.stderr
    plan = checked(folder / "out")
    assert plan["optimal"] is True
    assert plan["lower_bound"] == plan["cost"]["total"] == pytest.approx(VIA_ASIDE)


def test_exact_proves_what_the_quick_tests_cannot(folder):
    """Two vans of 10 could carry 20 in total, but no loads among 6, 5, 3, 3 and 3 sum to 10."""
    customers = [{"id": f"c{n}", "x": n, "y": 1, "demand": load} for n, load in enumerate([6, 5, 3, 3, 3])]
    (folder / "packing.json").write_text(json.dumps(FORK | {"customers": customers}))
    done = run_cli("exact", "packing.json", "--max-vehicles", 2, cwd=folder)
    assert done.returncode == 3
    assert "the exact model proves" in done.stderr


@pytest.mark.parametrize(("command", "cue"), [("baseline", "First plan"), ("exact", "Lower bound")])
def test_a_signal_keeps_the_best_plan(tmp_path, command, cue):
    (tmp_path / "town.json").write_text(instance_to_json(generate(Recipe(customers=30, seed=1))))
    words = [BIN / "bsslrp", command, "town.json", "--time-limit", "3000", "--out", "out"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if cue in line)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 0
        finally:
            process.kill()
    assert checked(tmp_path / "out").get("optimal", False) is False


def test_compare_under_mpi_runs_each_method_once(folder):
    arguments = ("compare", "fork.json", "--time-limit", 0.7, "--also", "exact", "--out", "out")
    done = run_cli(*arguments, cwd=folder, ranks=2)
    assert done.returncode == 0, done.stderr
    rows = table(folder / "out" / "comparison.csv")
    methods = ["avns", "ortools-cover", "ortools-avns-stations", "exact"]
    assert [(row["method"], row["cores"]) for row in rows] == list(zip(methods, "2111", strict=True))
    for row in rows:
        assert float(row["cost"]) == checked(folder / "out", row["method"])["cost"]["total"]
        assert sum(float(row[f"cost_{part}"]) for part in ("stations", "distance", "vehicles")) == VIA_ASIDE
    assert {row["method"] for row in table(folder / "out" / "history.csv")} == set(methods)
    assert done.stdout.count("| ortools-cover") == 1


def test_in_compare_a_method_that_refuses_a_rule_keeps_its_row(folder):
    arguments = ("fork.json", "--max-stations", 1, "--time-limit", 0.7, "--out", "out")
    done = run_cli("compare", *arguments, "--also", "thesis-vns", "--also", "exact", cwd=folder, ranks=2)
    assert done.returncode == 0, done.stderr
    refused = {
        row["method"] for row in table(folder / "out" / "comparison.csv") if "max_stations" in row["reason"]
    }
    assert refused == {"thesis-vns", "exact"}
    assert checked(folder / "out", "ortools-avns-stations")["stations"] == ["aside"]
    assert "ortools-cover: stations picked first" in done.stdout


def test_a_method_that_finds_nothing_keeps_its_row(folder):
    instance = read_instance(folder / "fork.json")
    results = [run_alone(name, instance, 60, None) for name in ("ortools-avns-stations", "exact")]
    failed, proven = comparison_rows(results)
    assert "avns found no plan" in failed["reason"]
    assert "cost" not in failed
    assert proven["gap"] == 0


def test_a_method_that_needs_the_searchs_plan_runs_the_search(folder):
    settings = Settings(seed=1, time_limit=1, iterations=500)
    result = run_method("ortools-avns-stations", World(), read_instance(folder / "fork.json"), settings)
    assert result.plan.stations == ("aside",)


@needs_data
def test_exact_proves_every_feasible_case():
    cases = [row for row in table(DATA / "cases" / "expected.csv") if row["cost"] and not row["flags"]]
    assert len(cases) >= 9
    for case in cases:
        plan = solve_exact(read_instance(DATA / "cases" / case["file"]), Clock(120)).plan
        assert (plan.optimal, plan.cost.total) == (True, pytest.approx(float(case["cost"]), abs=1e-5)), case
