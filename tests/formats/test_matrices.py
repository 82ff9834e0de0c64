"""Every layout of a road matrix gives the same roads."""

import json
import math

import numpy as np
import openpyxl
import pytest

from bsslrp.errors import InputError
from bsslrp.formats.matrices import by_labels
from samples import read, refusal

# The depot is not the first row, so the file's order differs from the instance's.
SITES = "id,type,lat,lon\nA,customer,7.006,-73\nD,depot,7,-73\nS,station,7.015,-73\n"
ROADS = [[0, 1.5, 2], [3, 0, math.inf], [5, 1200, 0]]  # D, A, S
OSRM = {
    "code": "Ok",
    "distances": [[0, 3000, None], [1500, 0, 2000], [1_200_000, 5000, 0]],
    "durations": [[0, 180, None], [90, 0, 120], [72000, 300, 0]],
}
LAYOUTS = {
    "labelled": ",S,D,A\nA,,3,0\nS,0,5,1200\nD,2,0,1.5\n",
    "corner and title": "Roads\nExported,today\nfrom/to (km),d,a,s\nD,0,1.5,2\nA,3,0,null\nS,5,1200,0\n",
    "no corner": "D,A,S\nD,0,1.5,2\nA,3,0,NA\nS,5,1200,0\n",
    "column labels": "D,A,S\n0,1.5,2\n3,0,\n5,1200,0\n",
    "row labels": "D,0,1.5,2\nA,3,0,-\nS,5,1200,0\n",
    "spanish": ";D;A;S\nD;;1,5;2\nA;3;;\nS;5;1.200;\n",
    "more sites": ",D,A,S,Z\nD,0,1.5,2,9\nA,3,0,,9\nZ,9,9,9,0\nS,5,1200,0,9\n",
    "unlabelled": "0,3,\n1.5,0,2\n1200,5,0\n",
    "pandas": ",0,1,2\n0,0,3,\n1,1.5,0,2\n2,1200,5,0\n",
    "pandas, no index": "0,1,2\n0,3,\n1.5,0,2\n1200,5,0\n",
    "pandas, saved twice": "Unnamed: 0,0,1,2\n0,0,3,\n1,1.5,0,2\n2,1200,5,0\n",
    "pandas, ids on rows": ",0,1,2\nD,0,1.5,2\nA,3,0,\nS,5,1200,0\n",
    "pandas, ids on columns": ",D,A,S\n0,0,1.5,2\n1,3,0,\n2,5,1200,0\n",
    "R": '"","V1","V2","V3"\n"1",0,3,NA\n"2",1.5,0,2\n"3",1200,5,0\n',
    "ids last": "D,A,S,id\n3,0,,A\n0,1.5,2,D\n5,1200,0,S\n",
    "ids inside": "D,site,A,S\n3,A,0,\n0,D,1.5,2\n5,S,1200,0\n",
    "ids after an index": ",id,D,A,S\n0,A,3,0,\n1,D,0,1.5,2\n2,S,5,1200,0\n",
    "ids last, columns counted": ",0,1,2,id\n0,0,1.5,2,D\n1,3,0,,A\n2,5,1200,0,S\n",
    "ids last, no header": "0,1.5,2,D\n3,0,,A\n5,1200,0,S\n",
    "metres": "metres,D,A,S\nD,0,1500,2000\nA,3000,-0.9,\nS,5000,1200000,0\n",
    "spaces": "0 3 null\n1.5  0 2\n1.2e+03 5 0\n",
    "long": "to,from,value\nA,D,1.5\nS,D,2\nD,A,3\nD,S,5\nA,S,1200\nD,D,0\n",
    "long, both kinds": "Origen;Destino;Distancia (km);Tiempo (min)\n"
    "D;A;1,5;1,5\nD;S;2;2\nA;D;3;3\nA;S;;\nS;D;5;5\nS;A;1200;1200\n",
    "long, no header": "D,A,1.5\nD,S,2\nA,D,3\nS,D,5\nS,A,1200\n",
}


def matrix_file(folder, content, name="m.csv"):
    (folder / name).write_text(content)
    return folder / name


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    instance = read(tmp_path, "a.csv", SITES, distance_matrix=matrix_file(tmp_path, LAYOUTS[layout]))
    notes = "\n".join(instance.notes)
    assert instance.distance_matrix.tolist() == ROADS
    assert instance.geographic
    assert "no road for 1 " in notes
    assert ("order of the sites' rows" in notes) == ("D" not in LAYOUTS[layout])


@pytest.mark.parametrize(
    "text",
    [",2,1,0\n0,2,1,0\n1,4,0,3\n2,0,6,5\n", "2,1,0\n0,6,5\n4,0,3\n2,1,0\n", "0,1,2\n3,0,4\n5,6,0\n"],
)
def test_ids_that_are_numbers_are_told_from_values(tmp_path, text):
    sites = "id,type\n0,depot\n1,customer\n2,customer\n"
    instance = read(tmp_path, "a.csv", sites, distance_matrix=matrix_file(tmp_path, text))
    assert instance.distance_matrix.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def test_osrm_gives_kilometres_and_minutes(tmp_path):
    path = matrix_file(tmp_path, json.dumps(OSRM), "m.json")
    instance = read(tmp_path, "a.csv", SITES, distance_matrix=path, duration_matrix=path)
    assert instance.distance_matrix.tolist() == instance.duration_matrix.tolist() == ROADS


def test_osrm_estimates_are_no_roads(tmp_path):
    path = matrix_file(tmp_path, json.dumps(OSRM | {"fallback_speed_cells": [[1, 2]]}), "m.json")
    assert read(tmp_path, "a.csv", SITES, distance_matrix=path).distances(0, 2) == math.inf


def test_one_workbook_holds_both_matrices(tmp_path):
    book = openpyxl.Workbook()
    for name, factor in (("Distances", 1), ("Minutes", 2)):
        sheet = book.create_sheet(name)
        sheet.append([None, *"DAS"])
        for site, row in zip("DAS", ROADS, strict=True):
            sheet.append([site, *(None if math.isinf(value) else factor * value for value in row)])
    book.save(path := tmp_path / "m.xlsx")
    instance = read(tmp_path, "a.csv", SITES, distance_matrix=path, duration_matrix=path)
    assert instance.distance_matrix.tolist() == (instance.duration_matrix / 2).tolist() == ROADS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAYOUTS["labelled"].replace("S", "Q"), "nothing for the sites 'S'; the table has 'Q'"),
        (LAYOUTS["long"].replace("S", "Q"), "nothing for the sites 'S'; the table has 'Q'"),
        (
            LAYOUTS["long"].replace("D,A,3", "D,Ay,3"),
            "origins: nothing for the sites 'A'; the table has 'Ay'",
        ),
        (LAYOUTS["labelled"].replace("1.5", "-1"), "row 4, from D to A: '-1' is negative"),
        (LAYOUTS["labelled"].replace("1.5", "NaN"), "row 4, from D to A: 'NaN' is not a number"),
        (LAYOUTS["labelled"][:-5], "row 4: 3 cells, but expected 4"),
        (LAYOUTS["long"].replace("value", "value (hours)"), "says hours"),
        (LAYOUTS["long"] + "A,D,7\n", "row 8: D to A was given before, as 1.5"),
        (";D;A;S\nD;0;1;2\nA;3;0;4\nS;5;1,200;0\n", "ambiguous"),
        (",D,A,S\nD,0,1,2\nA,,0,4\nS,,,0\n", "one way only"),
        ("0,1\n1,0\n", "2 unlabelled columns, but there are 3 sites"),
        ("0,1,2\n1,0,2\n", "cut off"),
        ("Z,9,9,9\n" + LAYOUTS["row labels"], "more rows than the 3 columns"),
    ],
)
def test_refusals(tmp_path, text, words):
    message = refusal(tmp_path, "a.csv", SITES, distance_matrix=matrix_file(tmp_path, text))
    assert message.startswith("m.csv: ")
    assert words in message


@pytest.mark.parametrize(
    ("answer", "words"),
    [({"code": "TooBig"}, "OSRM answered 'TooBig'"), ({"durations": []}, "annotations=distance,duration")],
)
def test_osrm_refusals(tmp_path, answer, words):
    path = matrix_file(tmp_path, json.dumps(answer), "m.json")
    assert words in refusal(tmp_path, "a.csv", SITES, distance_matrix=path)


@pytest.mark.parametrize("size", [4, 60])
@pytest.mark.parametrize("first_id", ["0", "1", "01001"])
@pytest.mark.parametrize("has_index", [True, False])
def test_counted_labels_beside_ids_that_are_numbers(tmp_path, size, first_id, has_index):
    ids = [str(int(first_id) + at).zfill(len(first_id)) for at in range(size)]
    sites = "id,type\n" + "".join(f"{id},{'customer' if at else 'depot'}\n" for at, id in enumerate(ids))
    roads = np.random.default_rng(1).integers(1, 90, (size, size)) * (1 - np.eye(size, dtype=int))
    rows = [["", *range(size)], *([at, *row] for at, row in enumerate(roads))]
    text = "".join(",".join(map(str, row[not has_index :])) + "\n" for row in rows)
    instance = read(tmp_path, "a.csv", sites, distance_matrix=matrix_file(tmp_path, text))
    assert instance.distance_matrix.tolist() == roads.tolist()


@pytest.mark.parametrize(
    ("ids", "labels", "words"),
    [
        ("01 02 03", "1 2 3", "'1', which differs from '01' only by a leading zero"),
        ("7 8 9", "007 008 009", "'007', which differs from '7' only by a leading zero"),
        ("7 8 9", "7.0 8.0 9.0", "'7.0', which differs from '7' only by a trailing .0"),
    ],
)
@pytest.mark.parametrize(
    "layout", [",{0},{1},{2}\n{0},0,4,5\n{1},4,0,6\n{2},5,6,0\n", "from,to,km\n{0},{1},4\n{1},{2},4\n"]
)
def test_ids_that_were_taken_for_numbers_are_named(tmp_path, ids, labels, words, layout):
    sites = "id,type\n{},depot\n{},customer\n{},customer\n".format(*ids.split())
    path = matrix_file(tmp_path, layout.format(*labels.split()))
    assert words in refusal(tmp_path, "a.csv", sites, distance_matrix=path)


@pytest.mark.parametrize(
    ("corner", "flags", "factor", "warns"),
    [
        ("miles", {}, 1.609344, True),
        ("miles", {"distance_unit": "mi"}, 1, False),
        ("", {"distance_unit": "mi"}, 1, False),
        ("", {"matrix_unit": "mi"}, 1.609344, False),
        ("km", {"distance_unit": "mi"}, 1 / 1.609344, False),
    ],
)
def test_miles(tmp_path, corner, flags, factor, warns):
    path = matrix_file(tmp_path, corner + LAYOUTS["labelled"])
    instance = read(tmp_path, "a.csv", SITES, distance_matrix=path, **flags)
    assert instance.distance_matrix == pytest.approx(np.array(ROADS) * factor)
    assert any("--distance-unit mi" in warning for warning in instance.warnings) == warns


def test_a_unit_is_never_dropped(tmp_path):
    assert "--distance-matrix" in refusal(tmp_path, "a.csv", SITES, matrix_unit="m")
    sites, path = "id,type\nA,customer\nD,depot\nS,station\n", matrix_file(tmp_path, LAYOUTS["metres"])
    assert "the unit of the range is not known" in refusal(tmp_path, "a.csv", sites, distance_matrix=path)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("seconds,D,A,S\nD,0,90,120\nA,180,0,\nS,300,72000,0\n", {}),
        (",D,A,S\nD,0,90,120\nA,180,0,\nS,300,72000,0\n", {"duration_unit": "s"}),
        ("D,A,S\n0:00:00,0:01:30,2 min\n0:03:00,0,\n0:05:00,20:00:00,0\n", {}),
    ],
)
def test_durations_become_minutes(tmp_path, text, flags):
    instance = read(tmp_path, "a.csv", SITES, duration_matrix=matrix_file(tmp_path, text), **flags)
    assert instance.duration_matrix.tolist() == ROADS


class Frame:
    """What `by_labels` uses of a data frame."""

    def __init__(self, values, index, columns):
        self.index, self.columns = index, columns
        self.to_numpy = lambda: np.array(values, dtype=object)


@pytest.mark.parametrize(
    "matrix",
    [
        Frame([[math.inf, 3, 0], [0, 5, 1200], [2, 0, 1.5]], "ASD", "SDA"),
        Frame(ROADS, range(3), range(3)),
        Frame([[0, 1200, 5], [math.inf, 0, 3], [2, 1.5, 0]], range(3), "SAD"),
        Frame([["A", *ROADS[1]], ["D", *ROADS[0]], ["S", *ROADS[2]]], range(3), ["id", *"DAS"]),
        {"S": {"A": 1200, "D": 5}, "D": {"A": 1.5, "S": 2}, "A": {"D": 3}},
    ],
)
def test_python_values_are_read_by_their_labels(matrix):
    notes = []
    assert by_labels("distance_matrix", matrix, list("DAS"), notes).tolist() == ROADS
    assert not notes


def test_python_labels_that_do_not_fit():
    with pytest.raises(InputError, match="nothing for the sites 'S'; the table has 'Q'"):
        by_labels("distance_matrix", Frame(ROADS, "DAQ", "DAQ"), list("DAS"), [])
    notes = []
    assert by_labels("distance_matrix", Frame(ROADS, "pqr", "pqr"), list("DAS"), notes).tolist() == ROADS
    assert "are no site's id" in notes[0]
