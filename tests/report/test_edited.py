"""A `solution.json` that the user has changed since it was written."""

import json
from dataclasses import replace

import h5py
import pytest

from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.report.folders import load_results
from bsslrp.report.page.document import report_html
from in_process import invoke
from small_plan import BUILT, FAR, NEAR, NORTH, ROUTES, small_instance, write_folder

THREE_ROUTES = [[NEAR], [BUILT, FAR, BUILT], [NORTH]]  # 100 + 300 + 3 x 10 = 430


def edit(folder, routes):
    plan = json.loads((folder / "solution.json").read_text(encoding="utf-8"))
    plan["routes"] = [{"stops": ["depot", *stops, "depot"]} for stops in routes]
    (folder / "solution.json").write_text(json.dumps(plan))


@pytest.fixture
def run(tmp_path):
    small_instance().write(tmp_path / "small.json")
    invoke("run", tmp_path / "small.json", "--iterations", 200, "--out", tmp_path / "out")
    return tmp_path / "out"


def test_an_edited_plan_is_shown_with_its_own_cost_and_a_notice(run):
    assert load_results(run).notices == ()
    edit(run, THREE_ROUTES)
    done = invoke("report", run)
    for text in (done.stderr, (run / "report.html").read_text(encoding="utf-8")):
        assert "solution.json was edited" in text and "It costs 430.00" in text
    assert (run / "stops.csv").read_text(encoding="utf-8").splitlines()[-1].startswith("3,")
    assert load_results(run / "run.h5").plan.cost.total == 360


@pytest.mark.parametrize(("settled", "words"), [(True, "has settled:"), (False, "has not settled,")])
def test_an_unedited_run_keeps_its_word_on_settling(run, settled, words):
    text = replace(load_results(run).plan, settled=settled).to_json()
    (run / "solution.json").write_text(text, encoding="utf-8")
    with h5py.File(run / "run.h5", "r+") as file:
        del file["solution"]
        file["solution"] = text
    for source in (run, run / "run.h5"):
        assert words in report_html(load_results(source))


def test_an_edit_that_breaks_a_rule_is_refused_with_the_way_out(run):
    edit(run, [[NEAR, FAR], [NORTH]])
    with pytest.raises(InputError, match=r"(?s)solution\.json.*range.*run\.h5"):
        load_results(run)


def test_an_edited_plan_is_no_longer_called_optimal(tmp_path):
    write_folder(tmp_path, small_instance())
    proven = replace(checked_plan(small_instance(), ROUTES), lower_bound=360, optimal=True)
    proven.write(tmp_path / "solution.json")
    assert load_results(tmp_path).plan.optimal
    edit(tmp_path, THREE_ROUTES)
    results = load_results(tmp_path)
    assert not results.plan.optimal and "edited" in results.notices[0]
