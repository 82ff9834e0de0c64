"""Routes along the roads, the streets under them, and how their source is remembered."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import bsslrp
from bsslrp.cli.roads import keep_road_source, load_road_map
from bsslrp.formats.matrices.straight import kilometres_between
from bsslrp.roads.records import remember
from bsslrp.roads.source import Source
from bsslrp.roads.thinning import thinned
from street_grid import ISLAND, SITES, measured, site

ROUTES = [["Depot", "East", "West", "North", "Depot"], ["Depot", "Corner", "Swap", "Edge", "Depot"]]


def length(line):
    return kilometres_between(line[:-1], line[1:]).sum()


def drawn(instance, routes=ROUTES, source=None):
    plan = bsslrp.check(instance, routes).plan
    return plan, load_road_map(instance, [plan], source, Path())


@pytest.mark.parametrize("way", ["--osm", "--osrm"])
def test_a_drawn_route_is_as_long_as_its_plan_says(grid, start_server, way):
    instance, _ = measured(way, grid if way == "--osm" else start_server("--max-viaroute-size", "4"))
    plan, road_map = drawn(instance)
    for route in plan.routes:
        assert length(road_map.line(route.stops)) == pytest.approx(route.length, rel=0.005)
    assert len(road_map.streets) == (13 if way == "--osm" else 0)
    assert not road_map.warnings


def test_a_route_of_more_stops_than_a_request_takes(grid):
    places = np.random.default_rng(1).random((50, 2)) * 5
    rows = [site(f"c{at}", "customer", x, round(y)) for at, (x, y) in enumerate(places)]
    Path("sites.csv").write_text("".join(SITES.splitlines(keepends=True)[:2] + rows))
    instance, _ = measured("--osm", grid, "--capacity", 999, "--range", 999)
    plan, road_map = drawn(instance, [[*instance.ids, "Depot"]])
    assert length(road_map.line(plan.routes[0].stops)) == pytest.approx(plan.routes[0].length, rel=0.005)


def test_a_plan_on_straight_lines_is_told_how_much_longer_the_roads_are(grid):
    Path("sites.csv").write_text(SITES + ISLAND)
    instance = bsslrp.read("sites.csv", capacity=10, range=99)
    routes = [*ROUTES, ["Depot", "Island", "Depot"]]
    assert drawn(instance, routes)[1] is None
    road_map = drawn(instance, routes, Source(osm=str(grid)))[1]
    assert "no road for 2 of the legs, such as Depot to Island" in road_map.warnings[0]
    assert "longer than the plan says, since it was made on straight lines" in road_map.warnings[1]
    assert len(road_map.leg("Depot", "Island")) == 2


def test_the_source_outlives_changes_of_the_instance_and_the_cache(grid, capsys):
    instance, _ = measured("--osm", shutil.copy(grid, "map.osm"), "--range", 99)
    fewer, routes = instance.without(instance.stations), [ROUTES[0], ["Depot", "Corner", "Edge", "Depot"]]
    assert drawn(fewer, routes)[1].legs
    keep_road_source(instance, Path())
    shutil.rmtree("cache")
    assert drawn(instance)[1].legs
    Path("map.osm").unlink()
    assert drawn(instance)[1] is None
    assert "map.osm: cannot be read" in capsys.readouterr().err


@pytest.mark.parametrize("source", [Source(osrm="https://maps.example"), Source("/a.osm", None, "/a.lua")])
def test_a_folder_alone_cannot_name_a_server_or_a_script(grid, capsys, monkeypatch, source):
    instance, _ = measured("--osm", grid)
    shutil.rmtree("cache")
    remember(instance, source, Path())
    monkeypatch.setattr("bsslrp.roads.shapes.open_engine", lambda *given: pytest.fail("OSRM was asked"))
    assert drawn(instance)[1] is None
    assert "which you have not named here" in capsys.readouterr().err


def test_thinning_keeps_the_ends_and_the_shape():
    turns = np.linspace(0, 6, 5000)
    lines = [0.1 * np.c_[np.cos(turns), np.sin(turns)] + shift for shift in range(3)]
    fewer = thinned(lines, 600)
    assert 300 < sum(map(len, fewer)) <= 600
    for line, thin in zip(lines, fewer, strict=True):
        assert (thin[[0, -1]] == line[[0, -1]]).all()
        assert length(thin) == pytest.approx(length(line), rel=0.001)
