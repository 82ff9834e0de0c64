"""`bsslrp bench` from table to results."""

import csv
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import bsslrp
from bsslrp.bench.results import load_results
from bsslrp.cli.options import EXAMPLE
from bsslrp.errors import InputError, NoPlanError
from in_process import invoke
from support import BIN, run_cli

TABLE = """suite,name,path,flags,seconds,reference
good,plain,example.json,,0.1,1000
good,=../dear,example.json,--fixed-cost 500,0.1,
bad,impossible,example.json,--range 0.001,0.1,1000
bad,missing,missing.json,,0.1,1000
bad,misspelt,example.json,--rnage 5,0.1,1000
slow,quick,example.json,--max-duration inf,0.1,1000
slow,endless,example.json,,200,1000
"""
GOOD = ("bench", "data/table.csv", "--suite", "good", "--iterations", 1000)


@pytest.fixture(autouse=True)
def workdir(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    shutil.copy(EXAMPLE, "data/example.json")
    Path("data/table.csv").write_text(TABLE)


def rows(folder="b"):
    return list(csv.DictReader(Path(folder, "results.csv").read_text().splitlines()))


def columns(*names, folder="b"):
    return [tuple(row[name] for name in names) for row in rows(folder)]


def test_rows_come_seed_by_seed_with_checked_plans():
    printed = invoke(*GOOD, "--seeds", 2, "--out", "b").stdout
    assert columns("seed", "name") == [(seed, name) for seed in "12" for name in ("plain", "'=../dear")]
    for row, overrides in zip(rows(), [{}, {"fixed_cost": 500}] * 2, strict=True):
        plan = bsslrp.check(bsslrp.read(EXAMPLE, **overrides), Path("b", row["plan"])).plan
        assert float(row["cost"]) == plan.cost.total
        assert (int(row["stations"]), int(row["vehicles"])) == (len(plan.stations), len(plan.routes))
        assert Path(row["plan"]).parent == Path("plans/good") and int(row["iterations_per_second"]) > 0
    first, without_reference, second, _ = rows()
    assert float(first["gap"]) == pytest.approx(float(first["cost"]) / 10 - 100, abs=1e-5)
    assert without_reference["gap"] == ""
    assert f"{(float(first['gap']) + float(second['gap'])) / 2:+.3f}" in printed.splitlines()[-1]


def test_a_case_that_fails_keeps_its_row():
    invoke(*GOOD, "--suite", "bad", "--out", "b")
    reasons = dict(columns("name", "reason"))
    assert reasons["plain"] == "" and "range" in reasons["impossible"]
    assert "missing.json" in reasons["missing"] and "--rnage" in reasons["misspelt"]
    with pytest.raises(NoPlanError, match="no run gave a plan"):
        invoke("bench", "data/table.csv", "--suite", "bad")


def test_more_seeds_add_only_the_new_runs():
    invoke(*GOOD, "--out", "b")
    before = rows()
    progress = invoke(*GOOD, "--out", "b", "--resume", "--seeds", 2).stderr
    assert "seed 1 " not in progress and "[2/2] seed 2 " in progress
    assert rows()[:2] == before and len(rows()) == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--seeds", 2], "holds an earlier result"),
        (["--resume"], "seeds was 2 and is now 1"),
        (["--resume", "--seeds", 2, "--no-share"], "share was on and is now off"),
        (["--resume", "--seeds", 2, "--iterations", 999], "iterations was 1000 and is now 999"),
        (["--resume", "--seeds", 2, "--case", "plain"], "cases or their files differ in good/=../dear"),
    ],
)
def test_other_settings_are_refused(words, message):
    invoke(*GOOD, "--seeds", 2, "--out", "b")
    before = rows()
    with pytest.raises(InputError, match=message):
        invoke(*GOOD, "--out", "b", *words)
    assert rows() == before


def test_a_changed_instance_is_refused_until_the_result_is_overwritten():
    invoke(*GOOD, "--seeds", 2, "--out", "b")
    Path("data/example.json").write_text(EXAMPLE.read_text() + "\n")
    with pytest.raises(InputError, match="their files differ"):
        invoke(*GOOD, "--seeds", 2, "--out", "b", "--resume")
    invoke(*GOOD, "--out", "b", "--overwrite")
    assert len(rows()) == len(list(Path("b/plans/good").iterdir())) == 2


def test_gathered_parts_equal_the_whole():
    invoke(*GOOD, "--seeds", 2, "--out", "whole")
    invoke(*GOOD, "--seeds", 2, "--out", "b", "--part", "3/3")
    assert "3 runs still to make" in invoke("bench", "--gather", "--out", "b").stderr
    for part in ("1/3", "2/3"):
        invoke(*GOOD, "--seeds", 2, "--out", "b", "--part", part)
    invoke("bench", "--gather", "--out", "b")
    assert columns("seed", "name", "cost", "plan") == columns("seed", "name", "cost", "plan", folder="whole")


def test_the_baseline_gets_the_stations_of_the_search_without_another_search(monkeypatch):
    from bsslrp.parallel import launcher

    searchers = []
    real = launcher.searcher_of
    monkeypatch.setattr(
        launcher, "searcher_of", lambda *a, **k: searchers.append(real(*a, **k)) or searchers[-1]
    )
    methods = ("--method", "ortools-avns-stations", "--method", "avns")
    invoke(*GOOD[:2], "--case", "plain", "--iterations", 1000, "--time-factor", 10, *methods, "--out", "b")
    assert columns("method") == [("avns",), ("ortools-avns-stations",)] and len(searchers) == 1
    ours, theirs = (bsslrp.check(bsslrp.read(EXAMPLE), Path("b", row["plan"])).plan for row in rows())
    assert set(theirs.stations) <= set(ours.stations)


def test_two_ranks_make_one_table(tmp_path):
    done = run_cli(*GOOD, "--suite", "bad", "--out", "b", cwd=tmp_path, ranks=2)
    assert done.returncode == 0, done.stderr
    assert columns("cores", "iterations") == [("2", "2000")] * 2 + [("", "")] * 3
    assert done.stdout.count("worst gap") == 1


def test_a_signal_keeps_the_runs_that_ended():
    command = [BIN / "bsslrp", "bench", "data/table.csv", "--suite", "slow", "--ranks", "2", "--out", "b"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("[1/2]") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "1 run still to make" in process.stderr.read()
    assert process.returncode == 0
    assert columns("name") == [("quick",)]


def test_parameters_reach_the_searches_that_they_bear_on():
    methods = ("--method", "avns", "--method", "thesis-vns")
    invoke(*GOOD, "--case", "plain", *methods, "--param", "omega=2", "--param", "rho=0.5", "--out", "b")
    experiment = load_results(Path("b")).experiment
    given = [experiment.settings(1, experiment.cases[0], method).params for method in experiment.methods]
    assert given == [{"rho": 0.5}, {"omega": 2}]
    with pytest.raises(InputError, match=r"params was omega=2, rho=0\.5 and is now not set"):
        invoke(*GOOD, "--case", "plain", *methods, "--out", "b", "--resume")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--param", "omega=2"), "no effect under the preset default"),
        (("--param", "roh=0.5"), "did you mean rho"),
        (("--param", "rho=0.5", "--method", "ortools-cover"), "no effect on ortools-cover"),
    ],
)
def test_a_parameter_that_bears_on_no_method_is_refused(words, message):
    with pytest.raises(InputError, match=message):
        invoke(*GOOD, *words)


def test_a_method_that_lacks_a_rule_keeps_its_row():
    invoke("generate", "--customers", 5, "--windows", 60, "--days", 2, "data/week.json")
    Path("data/table.csv").write_text("suite,name,path,seconds\ngood,week,week.json,5\n")
    invoke(*GOOD, "--method", "avns", "--method", "thesis-vns", "--method", "exact", "--out", "b")
    solved, *refused = rows()
    assert float(solved["cost"]) > 0
    assert [row["reason"].startswith("refused:") and "time windows" in row["reason"] for row in refused] == [
        True
    ] * 2
