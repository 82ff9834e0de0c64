"""Routing services' answers are read in their own units, and every matrix is held against the map."""

import json
import math

import numpy as np
import pytest

from bsslrp.formats import read_instance
from bsslrp.formats.matrices.straight import kilometres_between
from samples import read, refusal
from support import DATA, needs_data

SIZE = 10
POINTS = (np.random.default_rng(3).random((SIZE, 2)) * 0.4 + (5, 45)).round(5)
LINES = kilometres_between(POINTS[:, None], POINTS)
METRES = (1300 * LINES + 100 * np.tri(SIZE, k=-1)).round()
SECONDS = (METRES / 12).round()
PAIRS = [[(i, j) for j in range(SIZE)] for i in range(SIZE)]
GAP = (1, 2)  # there is no road from c1 to c2


def sites(points=POINTS, axes="lon,lat"):
    rows = (f"c{at},{'customer' if at else 'depot'},{x},{y}\n" for at, (x, y) in enumerate(points))
    return f"id,type,{axes}\n" + "".join(rows)


def table(values):
    return [[None if pair == GAP else values[pair] for pair in row] for row in PAIRS]


def waypoints(order=range(SIZE), key="distance"):
    return [{"location": (POINTS[at] + (0, 0.001)).tolist(), key: 111.2} for at in order]


def ors(unit, size):
    query = {"units": unit} if unit else {}
    return {
        "distances": table(METRES / size),
        "durations": table(SECONDS),
        "sources": waypoints(key="snapped_distance"),
        "metadata": {"service": "matrix", "query": query},
    }


def google(pair):
    values = {"distance": {"text": "1 mi", "value": METRES[pair]}, "duration": {"value": SECONDS[pair]}}
    return {"status": "ZERO_RESULTS"} if pair == GAP else {"status": "OK", **values}


def google_route(pair):
    element = {"originIndex": pair[0], "destinationIndex": pair[1], "status": {}}
    if pair == GAP:
        return element | {"condition": "ROUTE_NOT_FOUND"}
    element |= {
        "distanceMeters": METRES[pair],
        "duration": f"{SECONDS[pair]:g}s",
        "condition": "ROUTE_EXISTS",
    }
    return {key: value for key, value in element.items() if value != 0}


OSRM = {"code": "Ok", "distances": table(METRES), "durations": table(SECONDS), "sources": waypoints()}
ANSWERS = {
    "OSRM": OSRM,
    "openrouteservice": ors(None, 1),
    "openrouteservice, km": ors("km", 1000),
    "openrouteservice, mi": ors("mi", 1609.344),
    "Valhalla, concise": {
        "sources_to_targets": {"distances": table(METRES / 1000), "durations": table(SECONDS)},
        "units": "kilometers",
    },
    "Valhalla, verbose": {
        "sources_to_targets": [
            [{"distance": distance, "time": time} for distance, time in zip(*rows, strict=True)]
            for rows in zip(table(METRES / 1609.344), table(SECONDS), strict=True)
        ],
        "sources": [{"lon": x, "lat": y} for x, y in POINTS],
        "units": "miles",
    },
    "GraphHopper": {"distances": table(METRES), "times": table(SECONDS), "info": {}},
    "GraphHopper, batch": {
        "status": "finished",
        "solution": {"distances": table(METRES), "times": table(SECONDS)},
    },
    "Google": {"status": "OK", "rows": [{"elements": list(map(google, row))} for row in PAIRS]},
    "Google Routes": [google_route(pair) for row in PAIRS[::-1] for pair in row],
}


def saved(folder, content):
    """An answer as JSON, or an array as an unlabelled table."""
    if isinstance(content, np.ndarray):
        np.savetxt(path := folder / "m.csv", content, delimiter=",", fmt="%.6f")
    else:
        (path := folder / "m.json").write_text(json.dumps(content))
    return path


def doubts(instance):
    return [warning for warning in instance.warnings if "/m." in warning or "_matrix" in warning]


@pytest.mark.parametrize("name", ANSWERS)
@pytest.mark.parametrize(("unit", "metres"), [("km", 1000), ("mi", 1609.344)])
def test_every_service_gives_the_same_roads(tmp_path, name, unit, metres):
    path = saved(tmp_path, ANSWERS[name])
    instance = read(
        tmp_path, "a.csv", sites(), distance_matrix=path, duration_matrix=path, distance_unit=unit
    )
    distances, minutes = METRES / metres, SECONDS / 60
    distances[GAP] = minutes[GAP] = math.inf
    assert instance.distance_matrix == pytest.approx(distances)
    assert instance.duration_matrix == pytest.approx(minutes)
    assert any(f"as {name.split(',')[0]} gives" in note for note in instance.notes)
    assert not doubts(instance)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "REQUEST_DENIED: No key"),
        ({"error": {"code": 6004, "message": "Too many routes"}}, "Too many routes"),
        ({"error_code": 154, "error": "Too far", "status": "Bad Request"}, "Too far"),
        ({"message": "Wrong credentials"}, "Wrong credentials"),
        ([{"error": {"code": 400, "message": "No field mask"}}], "No field mask"),
        ({"times": table(SECONDS)}, "out_array=distances"),
        (ors("furlong", 201), "'furlong' is not a known unit"),
        ({"rows": [{"elements": [{"status": "NOT_FOUND"}] * SIZE}] + [{}] * (SIZE - 1)}, "'NOT_FOUND'"),
        (ANSWERS["Google Routes"][1:], "row 10 (from c9), to c0: 'missing'"),
        (OSRM | {"distances": table(np.where(METRES.max() == METRES, -500, METRES))}, "-500.0 is negative"),
        (
            OSRM | {"sources": waypoints([0, 2, 1, *range(3, SIZE)])},
            "number 2 should be 'c1', but lies at 'c2'",
        ),
        (
            OSRM | {"destinations": waypoints(range(SIZE)[::-1])},
            "destinations: the sites are in another order",
        ),
        (OSRM | {"sources": [{"location": [y, x], "distance": 3} for x, y in POINTS]}, "for other places"),
    ],
)
def test_answers_that_are_refused(tmp_path, answer, words):
    assert words in refusal(tmp_path, "a.csv", sites(), distance_matrix=saved(tmp_path, answer))


def test_a_site_that_has_moved_since_the_request_is_named(tmp_path):
    points = POINTS.copy()
    points[4, 0] += 0.01
    instance = read(tmp_path, "a.csv", sites(points), distance_matrix=saved(tmp_path, OSRM))
    assert "places 'c4' far from their coordinates" in doubts(instance)[0]


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("distance", METRES, "look like metres: give --matrix-unit m"),
        ("distance", METRES / 1609.344, "look like miles: give --matrix-unit mi"),
        ("distance", OSRM | {"distances": table(METRES / 1000)}, "give --matrix-unit km"),
        ("distance", 0 * METRES, "far shorter than the straight lines"),
        ("distance", np.roll(METRES / 1000, 3, (0, 1)), "another order of the sites"),
        ("duration", SECONDS, "look like seconds: give --duration-unit s"),
        ("duration", SECONDS / 3600, "look like hours: give --duration-unit h"),
    ],
)
def test_a_matrix_that_is_wrong_throughout_is_refused(tmp_path, kind, content, words):
    assert words in refusal(tmp_path, "a.csv", sites(), **{f"{kind}_matrix": saved(tmp_path, content)})


@pytest.mark.parametrize("value", [0, 999_999])
@pytest.mark.parametrize(("kind", "good"), [("distance", METRES / 1000), ("duration", SECONDS / 60)])
def test_a_single_impossible_road_is_named(tmp_path, kind, good, value):
    values = good.copy()
    values[3, 7] = value
    instance = read(tmp_path, "a.csv", sites(), **{f"{kind}_matrix": saved(tmp_path, values)})
    assert [
        f"1 of the {kind}s cannot be right: c3 to c7 is {value}" in text for text in doubts(instance)
    ] == [True]


def test_with_x_and_y_the_range_tells_which_unit_is_meant(tmp_path):
    plane, path = sites((POINTS - (5, 45)) * (78.5, 111.2), "x,y"), saved(tmp_path, METRES)
    assert "--matrix-unit m" in refusal(tmp_path, "a.csv", plane, distance_matrix=path, range=90)
    instance = read(tmp_path, "a.csv", plane, distance_matrix=path, range=90_000)
    assert "only if x and y are in another unit" in doubts(instance)[0]


def test_an_instance_file_with_such_a_matrix_opens_with_a_warning(tmp_path):
    places = [{"id": f"c{at}", "x": x, "y": y} for at, (x, y) in enumerate(POINTS)]
    document = {"geographic": True, "depot": places[0], "customers": places[1:]}
    instance = read(tmp_path, "a.json", json.dumps(document | {"distance_matrix": METRES.tolist()}))
    assert "look like metres" in doubts(instance)[0]


@needs_data
@pytest.mark.parametrize("name", ["andorra-150", "andorra-600", "bayreuth-300", "monaco-396"])
def test_real_roads_pass_without_a_warning(name):
    assert not read_instance(DATA / "roads" / f"{name}.json").warnings


@needs_data
def test_a_real_answer_of_osrm():
    path = DATA / "field" / "monaco-table.json"
    instance = read(DATA / "field", "monaco.csv", None, distance_matrix=path, duration_matrix=path)
    assert instance.distances(1, 2) == 0
    assert not [warning for warning in instance.warnings if path.name in warning]
