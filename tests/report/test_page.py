"""The page in a real browser, opened from its file."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from bsslrp.formats.native import instance_to_json
from bsslrp.report.page.document import report_html
from bsslrp.report.results import load_results
from bsslrp.report.writer import write_report
from bsslrp.storage.run_file import load_run
from small_plan import BUILT, FAR, NAME, NEAR, NORTH, small_instance, write_folder
from support import run_cli

# Where a point of the map is on the screen, by Plotly's own account.
TO_SCREEN = """([x, y]) => {
  const map = document.getElementById("map"), box = map.getBoundingClientRect();
  const {xaxis, yaxis} = map._fullLayout;
  return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_report(browser):
    """Opens a folder's page offline. Afterwards: no console error, no request, and no name was run."""
    page = browser.new_page(viewport={"width": 1400, "height": 1300}, offline=True)
    page.set_default_timeout(120_000)  # a busy machine is slow to parse the 5 MB script
    problems, requests = [], []
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def visit(folder):
        (folder / "report.html").write_text(report_html(load_results(folder)), encoding="utf-8")
        page.goto((folder / "report.html").as_uri())
        return page

    yield visit
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.evaluate("window.harm") is None
    page.close()


def click_map(page, place):
    page.wait_for_timeout(400)  # or this and the last one would make a double click
    page.mouse.click(*page.evaluate(TO_SCREEN, place))


def picked(page):
    """The routes open in the list, and the x of each stop that is picked out on the map."""
    drawn = page.evaluate("document.getElementById('map').data.find(trace => trace.name == 'picked').x")
    return page.locator("details[open] summary b").all_inner_texts(), drawn


def test_the_answer_and_the_names_are_shown_as_text(open_report, tmp_path):
    page = open_report(write_folder(tmp_path, small_instance()))
    assert page.inner_text("h1") == NAME
    assert page.locator(".cards strong").all_inner_texts() == ["360.00", "100.00", "240.00", "20.00"]
    assert page.locator("#stations td").all_inner_texts() == [BUILT, "100.00", "2", "1"]
    assert set(page.locator("#routes td.text").all_text_contents()) == {"depot", NEAR, FAR, NORTH, BUILT}
    assert page.locator("#map .textpoint").all_text_contents() == [BUILT]
    for place, name in (((90, 0), FAR), ((0, 30), NORTH), ((60, 0), BUILT)):
        page.mouse.move(*page.evaluate(TO_SCREEN, place))
        page.locator("#map .hovertext").filter(has_text=name).wait_for()


def test_a_click_picks_a_route_out_also_after_zooming(open_report, tmp_path):
    page = open_report(write_folder(tmp_path, small_instance()))
    (x0, y0), (x1, y1) = (page.evaluate(TO_SCREEN, place) for place in ((0, 0), (30, 30)))
    assert x1 - x0 == pytest.approx(y0 - y1, rel=0.01)

    click_map(page, (0, 15))  # half way along a leg
    assert picked(page) == (["Route 2"], [0, 0, 0])
    page.click("text=Route 1")
    assert picked(page) == (["Route 1"], [0, 30, 60, 90, 60, 0])
    click_map(page, (30, 20))  # on no route
    assert picked(page) == ([], [])

    page.click("#map [data-title='Zoom in']")
    page.wait_for_function("() => document.getElementById('map').layout.xaxis.range[0] > 10")
    click_map(page, (45, 0))
    assert picked(page)[0] == ["Route 1"]
    assert page.evaluate("document.getElementById('map').layout.xaxis.range[0]") > 10


def test_without_coordinates_there_is_everything_but_the_map(open_report, tmp_path):
    sites = np.arange(6)
    matrix = small_instance().distances(sites[:, None], sites)
    write_folder(tmp_path, small_instance(coordinates=None, distance="matrix", distance_matrix=matrix))
    written = write_report(load_results(tmp_path), tmp_path)
    assert [path.name for path in written] == ["report.html", "convergence.png", "stops.csv"]
    page = open_report(tmp_path)
    page.click("text=Route 2")
    assert page.locator("#map").count() == 0
    assert page.get_by_text(NORTH).is_visible()


def test_a_run_file_alone_gives_every_ranks_curve_and_the_weights(open_report, tmp_path):
    assert run_cli("run", "--iterations", 2000, "--out", "out", cwd=tmp_path, ranks=2).returncode == 0
    run = load_run((tmp_path / "out" / "run.h5").rename(tmp_path / "run.h5"))
    page = open_report(tmp_path)
    assert page.inner_text(".total strong") == f"{run.plan.cost.total:,.2f}"
    assert page.locator("#costs .legendtext").all_text_contents()[:2] == ["rank 0", "rank 1"]
    assert page.locator("#weights .legendtext").all_text_contents() == list(run.weights)[3:]


def test_a_comparison_shows_its_methods_side_by_side(open_report, tmp_path):
    (tmp_path / "small.json").write_text(instance_to_json(small_instance()), encoding="utf-8")
    done = run_cli("compare", "small.json", "--time-limit", 0.2, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = open_report(tmp_path / "out")
    assert {"avns", "ortools-cover"} <= set(page.locator("#variants td:first-child").all_inner_texts())
    assert "avns 360.00" in page.locator("figcaption").all_inner_texts()
    assert load_results(tmp_path / "out" / "avns").plan.cost.total == pytest.approx(360)


def test_a_sweep_shows_its_values_reasons_and_safe_stations(open_report, tmp_path):
    (tmp_path / "small.json").write_text(instance_to_json(small_instance()), encoding="utf-8")
    run_cli(
        "sweep",
        "small.json",
        "--vary",
        "range=50,70,80,inf",
        "--iterations",
        200,
        "--out",
        "out",
        cwd=tmp_path,
    )
    page = open_report(tmp_path / "out")
    impossible = page.locator("#variants tbody tr").first.inner_text()
    assert "range=50" in impossible and "no plan" in impossible and FAR in impossible
    assert page.locator("#choices .safe td").all_inner_texts() == [BUILT, "2 of 3", "built", "built", ""]
