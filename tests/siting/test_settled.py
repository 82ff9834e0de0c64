"""What a run says of how sure it is, in the terminal and in its files."""

import json
from dataclasses import replace

import numpy as np
import pytest

import bsslrp
from bsslrp.generate import Recipe, generate
from bsslrp.report.firmness import quotable_sets
from bsslrp.search.searcher import Searcher
from bsslrp.search.settings import Settings
from in_process import invoke
from support import ROOT, run_cli

DAY = ROOT / "instances" / "uniform-20-tight-s6.json"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=["day", "week"])
def path(request, tmp_path):
    if request.param == "day":
        return DAY
    generate(Recipe(customers=16, seed=1, days=3, candidates=6)).write(tmp_path / "week.json")
    return tmp_path / "week.json"


def stated(folder):
    settled = json.loads((folder / "solution.json").read_text())["settled"]
    assert bsslrp.load_run(folder).plan.settled is settled
    return settled


def test_a_short_run_says_so_and_settles_when_it_is_resumed(path, tmp_path):
    out = tmp_path / "out"
    short = invoke("run", path, "--iterations", 50, "--seed", 1, "--out", out)
    assert stated(out) is False
    assert "Settled     no" in short.stdout and "--resume --until-settled" in short.stdout
    assert "Warning: the time was too short" in short.stderr
    further = invoke("run", "--resume", "--until-settled", "--out", out)
    assert stated(out) is True
    assert "Settled     yes" in further.stdout and "Warning" not in further.stderr
    stations = bsslrp.load_run(out).plan.stations
    invoke("run", "--resume", "--iterations", 1, "--out", out)
    assert stated(out) is True and bsslrp.load_run(out).plan.stations == stations


def test_ranks_search_until_settled_and_repeat(path, tmp_path):
    for out in "ab":
        result = run_cli("run", path, "--until-settled", "--seed", 1, "--out", out, cwd=tmp_path, ranks=2)
        assert result.returncode == 0, result.stderr
    assert stated(tmp_path / "a") is True
    assert (tmp_path / "a/solution.json").read_text() == (tmp_path / "b/solution.json").read_text()
    run = bsslrp.load_run(tmp_path / "a")
    assert run.restarts["iterations"].sum() == run.attributes["iterations"]
    assert run.trajectory["best"].min() == pytest.approx(run.plan.cost.total)
    for rank in (0, 1):
        assert np.all(np.diff(run.trajectory["iteration"][run.trajectory["rank"] == rank]) >= 0)


@pytest.mark.parametrize("until_settled", [False, True])
def test_only_a_search_for_evidence_makes_fresh_starts_after_a_resume(until_settled):
    settings = Settings(seed=1, iterations=60_000, until_settled=until_settled)
    searcher = Searcher(bsslrp.read(DAY), settings, epoch=1)
    while not searcher.done:
        searcher.step()
    later = searcher.take_records().restarts[1:]  # the first has no plan to begin from
    assert any(restart.parent_rank < 0 for restart in later) == until_settled


def test_a_limit_ends_a_search_that_has_not_settled(path):
    seen = []
    plan = bsslrp.solve(bsslrp.read(path), iterations=90, seed=1, until_settled=True, progress=seen.append)
    assert plan.settled is False
    assert (seen[-1].iterations, seen[-1].fraction) == (90, 1)


def test_a_thesis_preset_neither_settles_nor_waits_for_it():
    instance = bsslrp.read(DAY)
    assert bsslrp.solve(instance, iterations=700, seed=1, preset="thesis-avns").settled is False
    with pytest.raises(bsslrp.InputError, match="thesis-avns tries no rival stations"):
        bsslrp.solve(instance, preset="thesis-avns", until_settled=True)


def test_a_job_on_a_cluster_gets_the_flag(tmp_path):
    words = ("--scheduler", "slurm", "--walltime", "1:00:00", "--dry-run", "--out", tmp_path / "job")
    assert "--until-settled" in invoke("submit", DAY, "--until-settled", *words).stdout


def test_a_dear_set_is_quoted_only_after_a_fair_trial(path, tmp_path):
    plan = bsslrp.solve(bsslrp.read(path), seed=1, until_settled=True, out=tmp_path / "out")
    run, total = bsslrp.load_run(tmp_path / "out"), plan.cost.total
    assert run.fair_sets and set(run.fair_sets) <= set(run.station_sets)
    near, unfinished, tried = (1.005 * total, ("a",)), (1.17 * total, ("b",)), (1.2 * total, ("c",))
    assert quotable_sets(replace(run, station_sets=(near, unfinished, tried), fair_sets=(tried,))) == [
        near,
        tried,
    ]
