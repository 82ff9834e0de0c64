"""Sweeps over a limit on stations, which say what each step saves."""

import csv

import pytest

from bsslrp.model.instance import Instance, Vehicle
from bsslrp.report.folders import load_results
from bsslrp.report.page.document import report_html
from in_process import invoke
from small_plan import BUILT


@pytest.fixture
def sweep(tmp_path):
    """Two customers lie 80 east and west. By a free station 60 north of each, a trip is 240 long.

    A station on a customer's own site makes it 160. That costs 10 in the east, and 30 in the west.
    """
    Instance(
        name="arms",
        ids=("depot", "east", "west", "ne", "nw", BUILT, "dear"),
        num_customers=2,
        vehicle=Vehicle(capacity=1, range=150),
        demand=[0, 1, 1, 0, 0, 0, 0],
        service_time=[0] * 7,
        station_cost=[0, 0, 0, 0, 0, 10, 30],
        coordinates=[(0, 0), (80, 0), (-80, 0), (80, 60), (-80, 60), (80, 0), (-80, 0)],
    ).write(tmp_path / "arms.json")

    def run(vary):
        words = ("--vary", vary, "--iterations", 2000, "--seed", 1, "--out", tmp_path / "out")
        return invoke("sweep", tmp_path / "arms.json", *words).stdout, load_results(tmp_path / "out")

    return run


@pytest.mark.parametrize(("vary", "enough"), [("max-stations=3,0,2,1", "2"), ("budget=0,10,40,inf", "40")])
def test_each_step_shows_its_investment_and_savings(sweep, tmp_path, vary, enough):
    printed, results = sweep(vary)
    with (tmp_path / "out" / "sweep-steps.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    columns = ("more_stations", "more_investment", "running_saving", "total_saving")
    figures = [[float(row[name]) for name in columns] for row in rows]
    assert figures == [[1, 10, 80, 70], [1, 30, 80, 50], [0, 0, 0, 0]]
    assert [row["added"] for row in rows] == [f"'{BUILT}", "dear", ""]
    assert [row["more_buys_nothing"] for row in rows] == ["false", "false", "true"]
    assert (results.shown.value, results.plan.cost.total) == (enough, 360)
    assert f"={enough} buys nothing: its plan builds 2 new stations for 40.00" in printed
    assert "safe" not in printed.lower() and not results.tested_sets
    page = report_html(results)
    assert results.savings.verdict in page and BUILT not in page.partition('id="figures"')[0]


def test_a_last_step_that_still_saves_is_not_called_enough(sweep):
    _, results = sweep("max-stations=0,1")
    assert results.savings.verdict.startswith("The last step, to max-stations=1, still saves 70.00.")


def test_the_folder_of_an_earlier_release_opens_without_its_safe_set(sweep, tmp_path):
    sweep("max-stations=0,1")
    out = tmp_path / "out"
    (out / "sweep-steps.csv").unlink()
    lines = (out / "sweep.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[0].endswith(",saving,settled,carrier_cost")
    (out / "sweep.csv").write_text("".join(line.rsplit(",", 2)[0] + "\n" for line in lines))
    (out / "sweep-safe.csv").write_text(
        "set,stations,parameter,value,status,cost,above_best,note\nvote,,max-stations,0,works,480,0,\n"
    )
    results = load_results(out)
    assert not results.tested_sets and [step.saving for step in results.savings.steps] == [70]
