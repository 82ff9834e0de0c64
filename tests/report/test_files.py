"""The report's tables and pictures, and the folders that it refuses."""

import codecs
import csv
import json

import numpy as np
import openpyxl
import pytest
from matplotlib.image import imread

from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Vehicle
from bsslrp.report.folders import load_results
from bsslrp.report.geojson import plan_geojson
from bsslrp.report.layout import map_layout
from bsslrp.report.stops_file import write_stops
from bsslrp.roads.shapes import RoadMap
from small_plan import BUILT, FAR, NEAR, NORTH, ROUTES, UNBUILT, on_earth, small_instance, write_folder
from small_week import week_instance, week_plan
from support import run_cli


def stops_table(folder, instance):
    write_stops(folder / "stops.csv", instance, checked_plan(instance, ROUTES))
    return list(csv.DictReader((folder / "stops.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_stops_give_load_time_and_battery(tmp_path):
    """Each leg of 30 takes 60 minutes; a delivery adds 10 and a swap 5."""
    route = [row for row in stops_table(tmp_path, small_instance()) if row["route"] == "1"]
    assert [row["action"] for row in route] == ["start", "deliver", "swap", "deliver", "swap", "end"]
    for column, expected in {
        "load": [10, 6, 6, 0, 0, 0],
        "distance": [0, 30, 60, 90, 120, 180],
        "arrival_minute": [0, 60, 130, 195, 265, 390],
        "range_left": [70, 40, 10, 40, 10, 10],
        "x": [0, 30, 60, 90, 60, 0],
    }.items():
        assert [float(row[column]) for row in route] == expected


def test_stops_keep_formulas_as_text(tmp_path):
    names = {row["id"] for row in stops_table(tmp_path, small_instance())}
    assert names == {"depot", f"'{NEAR}", FAR, f"'{NORTH}", f"'{BUILT}"}


def test_unknown_times_and_unlimited_range_are_empty_not_zero(tmp_path):
    rows = stops_table(tmp_path, small_instance(vehicle=Vehicle()))
    assert {row[name] for row in rows for name in ("arrival_minute", "range_left", "battery_percent")} == {""}


def test_geojson_has_longitude_first_and_tells_stations_apart():
    instance = on_earth(10, 60)
    collection = json.loads(plan_geojson(instance, checked_plan(instance, ROUTES)))
    assert collection.keys() == {"type", "features"}
    by_id = {feature["properties"].get("id"): feature for feature in collection["features"]}
    assert by_id[FAR]["geometry"] == {"type": "Point", "coordinates": pytest.approx([10.9, 60])}
    assert (by_id[BUILT]["properties"]["built"], by_id[BUILT]["properties"]["swaps"]) == (True, 2)
    assert by_id[UNBUILT]["properties"]["built"] is False
    second = collection["features"][1]["geometry"]
    assert second["type"] == "LineString"
    assert np.allclose(second["coordinates"], [[10, 60], [10, 60.3], [10, 60]])


def test_a_route_over_the_antimeridian_is_cut_in_geojson_and_whole_on_the_map():
    instance = on_earth(179.5, -17)
    plan = checked_plan(instance, ROUTES)
    geometry = json.loads(plan_geojson(instance, plan))["features"][0]["geometry"]
    assert geometry["type"] == "MultiLineString"
    assert [(line[0][0], line[-1][0]) for line in geometry["coordinates"]] == [
        (179.5, 180),
        (-180, -180),
        (180, 179.5),
    ]
    assert np.ptp(map_layout(instance, plan).points[:, 0]) == pytest.approx(0.9)


def test_a_geographic_map_keeps_true_proportions():
    """The same 0.3 degrees east and north of the depot are drawn in the ratio of their real lengths."""
    instance = on_earth(10, 60)
    stretch = map_layout(instance, checked_plan(instance, ROUTES)).stretch
    assert stretch == pytest.approx(instance.distances(0, 3) / instance.distances(0, 1), rel=0.01)


def test_a_stop_far_from_its_road_is_tied_to_it_on_the_map_but_not_in_geojson():
    instance = on_earth(10, 60)
    plan, way = checked_plan(instance, ROUTES), np.array([(10, 60), (10.1, 60.1), (10, 60.29)])
    places = dict(zip(instance.ids, instance.coordinates.tolist(), strict=True))
    roads = RoadMap(places, {("depot", NORTH): way, (NORTH, "depot"): way[::-1]})
    shape = map_layout(instance, plan, roads)
    assert np.allclose(shape.spurs(shape.days[0]), [[(10, 60.29), (10, 60.3)]])
    collection = json.loads(plan_geojson(instance, plan, roads))
    assert collection["features"][1]["geometry"]["coordinates"] == [*way.tolist(), *way[1::-1].tolist()]
    assert "OpenStreetMap" in collection["attribution"]


def test_the_command_writes_every_file_without_a_warning(tmp_path):
    """Matplotlib would fail on these names if it took their dollar signs for formulas."""
    done = run_cli("report", ".", cwd=write_folder(tmp_path, on_earth(10, 60)))
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert done.stdout.split() == [
        "report.html",
        "routes.png",
        "convergence.png",
        "stops.csv",
        "stops.xlsx",
        *("stations.csv", "loads.csv", "overnight.csv"),
        "plan.geojson",
    ]
    for name in ("routes.png", "convergence.png"):
        picture = imread(tmp_path / name)
        assert picture.shape[1] >= 2000 and picture.std() > 0.02


def test_stops_open_in_excel_with_their_accents(tmp_path):
    instance = small_instance(ids=("depot", "007", "Girón", "=1+1", "1-2", "s"))
    for name in ("stops.csv", "stops.xlsx"):
        write_stops(tmp_path / name, instance, checked_plan(instance, ROUTES))
    assert (tmp_path / "stops.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"route,stop,id,")
    cells = openpyxl.load_workbook(tmp_path / "stops.xlsx")["stops"]["C"]
    assert {(cell.value, cell.data_type) for cell in cells[1:]} == {(name, "s") for name in instance.ids[:5]}


def test_stops_of_a_week_come_by_day_with_clock_times_waiting_and_charge(tmp_path):
    write_stops(tmp_path / "stops.csv", week_instance(), week_plan())
    rows = list(csv.DictReader((tmp_path / "stops.csv").read_text().splitlines()))
    assert list(dict.fromkeys((row["day"], row["route"], row["vehicle"], row["depot"]) for row in rows)) == [
        ("Mon", "2", "van", "west"),
        ("Mon", "3", "truck", "east"),
        ("Sat", "1", "van", "west"),
    ]
    columns = ("id", "action", "demand", "arrival", "wait_minutes", "departure", "charge", "battery_percent")
    assert [tuple(row[name] for name in columns) for row in rows[:6]] == [
        ("west", "start", "0", "", "0", "08:00", "", "100"),
        ("near", "deliver", "4", "08:30", "0", "08:40", "", "62.5"),
        ("plug", "charge", "0", "09:10", "0", "09:35", "50", "25"),
        ("far", "deliver", "6", "09:55", "35", "10:40", "", "62.5"),
        ("old", "swap", "0", "11:10", "0", "11:15", "60", "25"),
        ("west", "end", "0", "12:05", "0", "", "", "37.5"),
    ]
    assert (rows[3]["earliest"], rows[3]["latest"]) == ("10:30", "")


def test_geojson_of_a_week_names_kind_depot_and_day():
    instance = week_instance()
    degrees = {"coordinates": instance.coordinates / 100, "geographic": True, "distance": "matrix"}
    sites = np.arange(instance.num_sites)
    instance = week_instance(**degrees, distance_matrix=instance.distances(sites[:, None], sites))
    found = [feature["properties"] for feature in json.loads(plan_geojson(instance, week_plan()))["features"]]
    wanted = {"day": "Mon", "vehicle": "truck", "depot": "east", "departure": "00:00", "arrival": "00:50"}
    assert wanted.items() <= found[1].items()
    assert [(row["day"], row["demand"]) for row in found if row.get("id") == "far"] == [
        ("Mon", 6),
        ("Sat", 9),
    ]
    stations = {row["id"]: (row["existing"], row["charger"], row["days"]) for row in found if "cost" in row}
    assert stations == {
        "plug": (False, True, ["Mon"]),
        "old": (True, False, ["Mon", "Sat"]),
        "spare": (False, False, []),
    }


def test_a_plan_that_breaks_the_rules_is_not_reported(tmp_path):
    write_folder(tmp_path, small_instance())
    native = json.loads((tmp_path / "instance.json").read_text())
    native["vehicle"]["range"] = 50
    (tmp_path / "instance.json").write_text(json.dumps(native))
    with pytest.raises(InputError, match=r"(?s)solution\.json.*range"):
        load_results(tmp_path)


@pytest.mark.parametrize(
    ("files", "words"),
    [({}, "run.h5"), ({"run.h5": "junk"}, "damaged"), ({"solution.json": "{}"}, "instance.json")],
)
def test_a_folder_without_results_gets_one_message(tmp_path, files, words):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = run_cli("report", ".", cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr and "Traceback" not in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == set(files)
