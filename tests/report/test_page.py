"""The page in a real browser, opened from its file."""

import csv
import os
import shutil
import zlib
from dataclasses import replace
from functools import partial
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from bsslrp.formats.native import instance_to_json
from bsslrp.model.checker import checked_plan
from bsslrp.report.folders import load_results
from bsslrp.report.page.document import report_html
from bsslrp.report.page.packing import packed
from bsslrp.report.pictures.routes import thumbnail_png
from bsslrp.report.stops_file import write_stops
from bsslrp.report.writer import write_report
from bsslrp.roads.shapes import RoadMap
from bsslrp.storage.notes import write_notes
from bsslrp.storage.run_file import load_run
from many_days import many_days
from rule_samples import at, instance_of
from small_hills import PLUG, write_hills
from small_plan import BUILT, FAR, NAME, NEAR, NORTH, on_earth, small_instance, write_folder
from small_shifts import REMOTE, shifts_instance, shifts_plan
from small_week import week_instance, week_plan
from support import run_cli

DASH = "\N{EN DASH}"
# Where a point of the map is on the screen, by Plotly's own account.
TO_SCREEN = """([x, y]) => {
  const map = document.getElementById("map");
  map.scrollIntoView({block: "nearest"});
  const box = map.getBoundingClientRect();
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
    page.set_default_timeout(120_000)  # a busy machine is slow to parse Plotly's 5 MB script
    problems, requests = [], []
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def visit(folder, roads=None, **changes):
        text = report_html(replace(load_results(folder), **changes), roads)
        (folder / "report.html").write_text(text, encoding="utf-8")
        page.goto((folder / "report.html").as_uri())
        return page

    yield visit
    assert problems == []
    assert {url for url in requests if not url.startswith("data:")} == {page.url}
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
    assert page.locator(".cards strong").all_inner_texts() == ["100.00", "260.00", "2 vehicles", "360.00"]
    assert page.locator("#stations td").all_inner_texts() == [
        BUILT,
        "100.00",
        "2",
        "1",
        "1",
    ]
    assert set(page.locator("#routes td.text span").all_text_contents()) == {"depot", NEAR, FAR, NORTH, BUILT}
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
    page.click("#routes >> text=Route 1")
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
    assert [path.name for path in written] == [
        *(
            "report.html",
            "convergence.png",
            "stops.csv",
            "stops.xlsx",
            "stations.csv",
            "loads.csv",
            "overnight.csv",
        )
    ]
    page = open_report(tmp_path)
    page.click("#routes >> text=Route 2")
    assert page.locator("#map").count() == 0
    assert page.get_by_text(NORTH).is_visible()


def test_a_run_file_alone_gives_every_ranks_curve_and_the_weights(open_report, tmp_path):
    assert run_cli("run", "--iterations", 2000, "--out", "out", cwd=tmp_path, ranks=2).returncode == 0
    run = load_run((tmp_path / "out" / "run.h5").rename(tmp_path / "run.h5"))
    page = open_report(tmp_path)
    assert page.inner_text(".total strong") == f"{run.plan.cost.total:,.2f}"
    assert not page.locator("#costs").is_visible()
    page.click("#solver summary")
    page.locator("#weights .legendtext").first.wait_for()
    assert page.locator("#costs .legendtext").all_text_contents()[:2] == ["rank 0", "rank 1"]
    assert page.locator("#weights .legendtext").all_text_contents() == list(run.weights)[3:]


def test_a_comparison_shows_its_methods_side_by_side(open_report, tmp_path):
    (tmp_path / "small.json").write_text(instance_to_json(small_instance()), encoding="utf-8")
    done = run_cli("compare", "small.json", "--time-limit", 0.2, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = open_report(tmp_path / "out")
    assert {"avns", "ortools-cover"} <= set(page.locator("#variants td:first-child").all_inner_texts())
    assert "OR-Tools" in page.locator("#variants tr", has_text="ortools-cover").inner_text()
    assert "avns 360.00" in page.locator("figcaption").all_inner_texts()
    assert not page.locator("#cores").count()
    results = load_results(tmp_path / "out")
    page = open_report(
        tmp_path / "out", variants=[replace(results.variants[0], cores=16), *results.variants[1:]]
    )
    assert page.locator("#variants td[data-label=Cores]").all_inner_texts() == ["16", "1", "1"]
    assert "not have the same number of cores" in page.inner_text("#cores")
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
    assert page.locator("#variants tbody tr").first.bounding_box()["height"] < 40
    page.click("#values summary")
    impossible = page.locator("#variants tbody tr").first.inner_text()
    assert "range=50" in impossible and "no plan" in impossible and FAR in impossible
    assert page.locator("#choices td").all_inner_texts() == [BUILT, "2 of 3", "built", "built", ""]
    assert page.inner_text(".tested.safe p").startswith(f"{BUILT}.\nSafe")


def test_an_existing_station_that_is_idle_is_no_candidate_and_its_hover_can_be_read(open_report, tmp_path):
    page = open_report(write_folder(tmp_path, small_instance(station_cost=[0, 0, 0, 0, 100, 0])))
    legend = page.locator("#map .legendtext").all_text_contents()
    assert "existing, not used" in legend and "candidate, not used" not in legend
    page.mouse.move(*page.evaluate(TO_SCREEN, (60, 30)))
    page.locator("#map .hovertext").filter(has_text="existing, not used").wait_for()
    assert page.locator("#map .hovertext path").evaluate("path => path.style.fill") == "rgb(255, 255, 255)"


def test_a_station_at_a_customer_is_named_after_it_and_money_has_one_precision(open_report, tmp_path):
    instance = instance_of(
        customers=[at("Inn", 40)],
        stations=[at("sInn", 40, cost=25_000.4)],
        vehicle={"range": 50, "fixed_cost": 7.25},
    )
    page = open_report(write_plan(tmp_path, instance, checked_plan(instance, [[1, 2]])))
    assert page.locator("#stations td").all_inner_texts()[:2] == ["at Inn sInn", "25,000"]
    assert page.locator("#map .textpoint").all_text_contents() == ["at Inn"]
    assert page.locator(".cards strong").all_inner_texts() == ["25,000", "87", "1 vehicle", "25,088"]
    assert "7.25 a day" in page.inner_text("#assumptions") and "25,087.65" in page.inner_text("footer")


def test_on_a_phone_a_tapped_route_comes_into_view(open_report, tmp_path):
    page = open_report(write_folder(tmp_path, small_instance()))
    page.set_viewport_size({"width": 360, "height": 560})
    page.reload()
    click_map(page, (45, 0))
    box = page.locator("details[open] table").bounding_box()
    assert box["y"] > 0 and box["y"] + box["height"] <= 561


def test_in_print_no_table_runs_into_the_assumptions(open_report, tmp_path):
    page = open_report(write_hills(tmp_path))
    page.set_viewport_size({"width": 690, "height": 1000})
    page.emulate_media(media="print")
    fleet, assumed = (page.locator(part).bounding_box() for part in ("#fleet", "#assumptions"))
    assert fleet["x"] + fleet["width"] <= 690 and fleet["y"] + fleet["height"] < assumed["y"]


def write_week(folder):
    instance = week_instance(notes=("ignored the column 'phone'", "warning: <b>far</b> looks odd"))
    instance.write(folder / "instance.json")
    write_notes(folder, instance)
    week_plan().write(folder / "solution.json")
    return folder


def test_the_first_screen_of_a_week_is_the_decision(open_report, tmp_path):
    page = open_report(write_week(tmp_path), station_sets=[(10_000, ["plug"]), (9_850, ["spare", "old"])])
    assert page.inner_text(".verdict") == "Build 1 station for 2,000.00 EUR, and run 2 vehicles."
    assert "over 40 days\n7,800.00 EUR" in page.inner_text(".cards")
    assert page.locator("#stations td").all_inner_texts() == [
        *("plug charger", "2,000.00 EUR", "0.75", "1", "Mon")
    ]
    assert page.locator("#existing .name").all_inner_texts() == ["old swap"]
    assert "Distances are straight lines" in page.inner_text("#assumptions")
    assert "<b>far</b> looks odd" in page.inner_text("#doubts") and "phone" in page.inner_text("#notes")
    assert page.locator("#firmness tbody td").all_inner_texts()[::3] == [
        "Builds spare in place of plug",
        "50.00 EUR more (0.51 %)",
    ]
    for part in ("#stations", "#fleet", "#assumptions"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 800


def test_the_day_selector_turns_the_map_the_list_and_the_timeline(open_report, tmp_path):
    page = open_report(write_week(tmp_path))
    assert page.locator("#timeline b:visible").all_inner_texts() == ["Route 2", "Route 3"]
    summary = " ".join(page.locator("#routes summary:visible").first.inner_text().split())
    assert "van from west" in summary and f"08:00{DASH}12:05, waits 35 min, lowest battery 25 %" in summary
    assert page.locator("#timeline path.wait:visible").count() == 1

    page.select_option("#day", "Sat")
    assert page.locator("#timeline b:visible").all_inner_texts() == ["Route 1"]
    click_map(page, (15, 0))
    assert picked(page) == (["Route 1"], [0, 50, 80, 50, 0])

    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
    page.emulate_media(media="print")
    assert page.locator("#map").is_visible() and not page.locator(".modebar").is_visible()


def write_plan(folder, instance, plan):
    instance.write(folder / "instance.json")
    plan.write(folder / "solution.json")
    return folder


def test_trips_shifts_and_carriers_are_shown_day_by_day(open_report, tmp_path):
    page = open_report(write_plan(tmp_path, shifts_instance(), shifts_plan(shifts_instance())))
    assert page.inner_text(".verdict").endswith("run 1 vehicle, and leave 4 orders to a carrier.")
    assert "carriers: 180.00 EUR" in page.inner_text(".cards")
    assert page.locator("#carriers td").all_inner_texts() == [
        REMOTE,
        "45.00 EUR",
        "4",
        "180.00 EUR",
        "every day",
    ]
    assert "2 trips, 1 swap, load 8 + 7, collects 9" in " ".join(page.inner_text("#routes summary").split())
    reload = " ".join(page.text_content("#routes tr.reload small").split())
    assert reload == "loads trip 2, swap, +60 distance units in 20 min, goods ready at 10:00, waits 30 min"
    assert [page.locator(f"#timeline path.{name}").count() for name in ("reload", "wait", "off")] == [1, 1, 1]
    assert page.locator(".carried td").all_text_contents() == [f"{REMOTE} ", "2", "45.00 EUR"]
    page.mouse.move(*page.evaluate(TO_SCREEN, (-90, 20)))
    page.locator("#map .hovertext").filter(has_text=f"{REMOTE}by carrier for 45.00 EUR").wait_for()

    assert "open until 08:30, pickup 9" in page.text_content("#routes")
    page.select_option("#day", "Sat")
    assert f"open 10:30{DASH}12:00, pickup 9" in page.text_content("#routes")


def test_a_plan_without_a_route_has_a_page(open_report, tmp_path):
    instance = instance_of(customers=[at("far", 10, carrier_cost=45)])
    page = open_report(write_plan(tmp_path, instance, checked_plan(instance, [])))
    assert "run no vehicle, and leave 1 order to a carrier" in page.inner_text(".verdict")
    assert "no orders" not in page.inner_text("#routes") and "far" in page.inner_text(".carried")
    click_map(page, (10, 0))
    assert picked(page) == ([], [])


def test_routes_follow_the_roads_above_the_streets_with_credit(open_report, tmp_path):
    instance = on_earth(10, 60)
    places = dict(zip(instance.ids, instance.coordinates.tolist(), strict=True))
    bend = {
        leg: np.array([places[leg[0]], (9.9, 60.15), places[leg[1]]])
        for leg in pairwise(["depot", NORTH, "depot"])
    }
    roads = RoadMap(places, bend, [np.array([(0, 60.1), (20, 60.1)])], ("the roads are longer",))
    page = open_report(write_folder(tmp_path, instance), roads)
    click_map(page, (9.9, 60.15))
    assert picked(page) == (["Route 2"], [10, 9.9, 10, 9.9, 10])
    assert page.evaluate("document.getElementById('map').data[0].x") == [0, 20, None]
    assert page.evaluate("document.getElementById('map').layout.xaxis.range[0]") > 9
    assert page.get_by_role("link", name=roads.credit).is_visible()
    assert "the roads are longer" in page.inner_text("#doubts")


def test_tiles_are_asked_for_only_once_the_reader_says_so(browser, tmp_path):
    """Every request is answered inside the browser, so none leaves the machine."""
    results = load_results(write_folder(tmp_path, on_earth(10, 60)))
    (tmp_path / "report.html").write_text(report_html(results), encoding="utf-8")
    tile, asked = thumbnail_png(results.instance, results.plan), []

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(body=tile, content_type="image/png")

    page = browser.new_page(viewport={"width": 1400, "height": 1300}, offline=True)
    page.route(lambda url: url.startswith("http"), answer)
    page.goto((tmp_path / "report.html").as_uri())
    page.click("#routes >> text=Route 1")
    assert asked == [] and not page.locator("#tile-credit").is_visible()

    with page.expect_response("https://tile.openstreetmap.org/10/540/297.png"):
        page.check("#tiles")
    # At zoom 10 the depot lies in column 1024 x 190 / 360 = 540.4, and in row 297.4.
    assert 4 < page.locator("#map image").count() < 40
    assert (
        "OpenStreetMap" in page.inner_text("#tile-credit") and not page.locator("#tile-failure").is_visible()
    )
    assert page.locator("#tile-refusal").is_visible()  # a refusal would have come as just such a picture
    page.uncheck("#tiles")
    assert not page.locator("#tile-refusal").is_visible()
    page.wait_for_function("() => !document.querySelector('#map image')")
    page.close()


def test_the_last_of_many_days_shows_the_stops_of_the_table(open_report, tmp_path):
    instance, plan = many_days(20)
    write_plan(tmp_path, instance, plan)
    write_stops(tmp_path / "stops.csv", instance, plan)
    table = csv.DictReader((tmp_path / "stops.csv").read_text().splitlines())
    rows = [row for row in table if row["day"] == "day20"]
    visits = [row for row in rows if row["action"] == "deliver"]
    page = open_report(tmp_path)
    page.select_option("#day", "day20")
    assert page.locator("#routes td.text span").all_text_contents() == [row["id"] for row in rows]
    times = page.locator("#routes tr.deliver td:nth-child(3)").all_text_contents()
    assert times == [row["arrival"] for row in visits]
    assert page.locator("#timeline path.deliver").count() == 40
    drawn = page.evaluate("document.getElementById('map').data.find(trace => trace.name == 'customer')")
    assert drawn["x"] == [float(row["x"]) for row in visits]
    assert all(f"arrives at {time}" in text for time, text in zip(times, drawn["hovertext"], strict=True))


def test_the_page_unpacks_every_kind_of_block(open_report, tmp_path, monkeypatch):
    page = open_report(write_folder(tmp_path, small_instance()))
    noise = "".join(Random(1).choices("abcdefgh Girón 東京", k=70_000))
    texts = ["", "a", "Girón" * 3, "x" * 1000, noise + noise[-20_000:]]
    assert [page.evaluate("unpack", packed(text)) for text in texts] == texts
    monkeypatch.setattr(zlib, "compress", partial(zlib.compress, level=0))  # blocks that are only stored
    assert page.evaluate("unpack", packed(noise)) == noise


@pytest.mark.parametrize("settled", [True, False, None])
def test_the_page_says_whether_the_choice_has_settled(open_report, tmp_path, settled):
    write_week(tmp_path)
    replace(week_plan(), settled=settled).write(tmp_path / "solution.json")
    page = open_report(tmp_path, kind="run")
    said = page.locator("#answer #settled").all_inner_texts()
    if settled is None:
        assert said == []
    elif settled:
        assert said == ["The choice of stations has settled: each rival set had a fair trial and lost."]
    else:
        assert "has not settled, so a cheaper set may exist" in said[0]
        assert "bsslrp run --resume --until-settled --out DIR" in said[0]
    box = page.locator("#assumptions").bounding_box()
    assert box["y"] + box["height"] < 800


def test_the_page_splits_the_money_and_draws_height_and_battery(open_report, tmp_path):
    page = open_report(write_hills(tmp_path))
    verdict = "Build 1 station for 500.00 EUR, buy 1 vehicle for 3,000.00 EUR, and run 1 more."
    assert page.inner_text(".verdict") == verdict
    cards = ["3,500.00 EUR", "3,651.64 EUR", "2 vehicles", "7,151.64 EUR"]
    assert page.locator(".cards strong").all_inner_texts() == cards
    rented = [f"{PLUG} 18 kW charger", "20.00 EUR", "40.00 EUR", "1", "1", "0", "24.9", "18.0"]
    assert page.locator("#existing td").all_inner_texts()[:8] == rented
    assert "or pay" not in page.inner_text("#answer")

    page.click("#routes >> text=Route 1")
    assert page.locator("#routes .kwh").all_inner_texts() == ["30.0 kWh", "5.1 kWh", "24.0 kWh", "10.9 kWh"]
    hints = page.locator(".profile .battery title").all_text_contents()
    assert hints == ["depot: 100 %", f"{PLUG}: 17 %", f"{PLUG}: 100 %", "inn: 80 %", "depot: 36 %"]
    points = page.get_attribute(".profile .height polyline", "points").split()
    x, y = np.array([point.split(",") for point in points], dtype=float).T
    assert (x - x[0]) / np.ptp(x) == pytest.approx([0, 1 / 3, 1 / 2, 1], abs=0.001)
    assert y[1] == y[2] < y[0] == y[3]
