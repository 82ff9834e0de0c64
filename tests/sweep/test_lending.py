"""How the values lend each other plans, and what is said of them. A script stands in for the search."""

import csv
import json
from dataclasses import replace

import pytest

from bsslrp.model.checker import checked_plan
from bsslrp.parallel.launcher import Outcome
from bsslrp.report.folders import load_results
from bsslrp.report.page.document import report_html
from bsslrp.report.pictures.sweep import sweep_png
from bsslrp.report.results import Outcome as Tried
from bsslrp.report.results import TestedSet as TriedSet
from bsslrp.storage.known import valid_plan
from in_process import invoke
from small_plan import small_instance

# The dear station 5 is 10 off the line, and makes a stretch of 63.2. The cheap station 4 makes one of 60.
PLACES = [(0, 0), (30, 0), (90, 0), (0, 30), (60, 0), (60, 10)]
CHEAP, DEAR = [[1, 4, 2, 4], [3]], [[1, 5, 2, 5], [3]]
WASTEFUL = [[1], [4, 2, 4], [3]]  # the cheap station, with one route too many


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    """Runs a sweep whose searches give these answers in turn. Returns its output, rows and calls."""

    def run(vary, *answers, **changes):
        calls, script = [], iter(answers)

        def search(world, instance, settings, start):
            calls.append((instance, settings.iterations, start))
            routes, settled = next(script)
            if routes == "stop":
                return Outcome(interrupted=True)
            plan = routes and replace(checked_plan(instance, routes), settled=settled)
            return Outcome(plan=plan, iterations=1, seconds=1)

        monkeypatch.setattr("bsslrp.sweep.ranks.search", search)
        small_instance(coordinates=PLACES, **changes).write(tmp_path / "two.json")
        done = invoke("sweep", tmp_path / "two.json", "--vary", vary, "--iterations", 400, "--out", tmp_path)
        assert next(script, None) is None
        with (tmp_path / "sweep.csv").open(encoding="utf-8-sig") as table:
            return done.stdout, list(csv.DictReader(table)), calls

    return run


def sites(start):
    return start and [list(trip.sites) for trip in start]


@pytest.mark.parametrize("vary", ["range=70,80", "range=80,70"])
def test_a_value_starts_from_the_other_and_is_searched_again_from_better_stations(sweep, vary):
    _, rows, calls = sweep(vary, (DEAR, True), (CHEAP, True), (CHEAP, True))
    assert [(size, sites(start)) for _, size, start in calls] == [(400, None), (400, DEAR), (100, CHEAP)]
    assert calls[2][0] is calls[0][0]
    assert [(row["cost"], row["settled"]) for row in rows] == [("360.0", "true")] * 2


def test_values_that_agree_are_searched_once(sweep):
    _, rows, calls = sweep("range=70,80,90", (WASTEFUL, True), (CHEAP, True), (CHEAP, True))
    assert [sites(start) for *_, start in calls] == [None, WASTEFUL, CHEAP]
    assert (rows[0]["note"], rows[0]["settled"]) == ("found under range=80", "true")  # on the same stations


def test_a_plan_that_breaks_the_rules_is_lent_for_repair(sweep):
    """The two routes are too heavy for a capacity of 9. That value finds nothing until it has the loan."""
    _, rows, calls = sweep("capacity=9,10", (None, None), (CHEAP, True), (WASTEFUL, False))
    tight, _, start = calls[2]
    assert sites(start) == CHEAP and valid_plan(tight, start) is None
    assert [(row["status"], row["settled"]) for row in rows] == [("solved", "false"), ("solved", "true")]


def test_a_first_search_starts_from_a_plan_that_breaks_its_rules(sweep):
    _, _, calls = sweep("capacity=10,9", (CHEAP, True), (WASTEFUL, True))
    assert sites(calls[1][2]) == CHEAP


def test_a_verdict_on_other_stations_or_under_another_value_settles_nothing(sweep):
    _, rows, _ = sweep("range=70,80", (DEAR, True), (CHEAP, True), ("stop", None))
    assert [(row["cost"], row["settled"]) for row in rows] == [("360.0", "false"), ("360.0", "true")]


def test_an_unsettled_value_is_marked_everywhere(sweep, tmp_path):
    printed, rows, _ = sweep("range=70,80", (CHEAP, False), (CHEAP, True))
    assert [row["settled"] for row in rows] == ["false", "true"]
    plans = [json.loads((tmp_path / row["folder"] / "solution.json").read_text("utf-8")) for row in rows]
    assert [plan["settled"] for plan in plans] == [False, True]
    assert ["not settled" in line for line in printed.splitlines()[1:3]] == [True, False]
    results = load_results(tmp_path)
    (vote,) = results.tested_sets
    assert "not settled under range=70," in vote.verdict and vote.verdict in printed
    assert "at most" not in vote.verdict and "no extra cost" not in vote.verdict
    assert "not settled under range=70." in results.notices[0]
    assert report_html(results).count("<b>Not settled.</b>") == 1
    unmarked = [replace(each, plan=replace(each.plan, settled=None)) for each in results.variants]
    assert sweep_png(results.variants) != sweep_png(unmarked)


def test_a_value_where_none_was_found_is_not_shown_as_impossible(sweep, tmp_path):
    printed, rows, _ = sweep("capacity=9,10", (None, None), (CHEAP, True), (None, None))
    assert rows[0]["status"] == "none found" and "impossible" not in printed
    values = report_html(load_results(tmp_path)).partition('id="values"')[2].partition("</table>")[0]
    assert "<b>not known</b>" in values and "<b>no plan</b>" not in values


def test_a_set_is_called_unsafe_only_on_proof():
    missed, refuted = (
        Tried(f"range={n}", s, None, None, "") for n, s in ((1, "none found"), (2, "impossible"))
    )
    open_case, closed_case = TriedSet("vote", "s", [missed]), TriedSet("vote", "s", [missed, refuted])
    assert open_case.verdict.startswith("Not shown to be safe") and "may exist" in open_case.verdict
    assert closed_case.verdict.startswith("Not safe: this set is proven impossible under range=2. ")
    assert (open_case.is_in_doubt, closed_case.is_in_doubt) == (True, False)
