"""Every layout of a road matrix gives the same roads."""

import json
import math

import openpyxl
import pytest

from samples import read, refusal

# The depot is not the first row, so the file's order differs from the instance's.
SITES = "id,type,lat,lon\nA,customer,7.1,-73\nD,depot,7,-73\nS,station,7.2,-73\n"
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
    assert ("order of the sites' rows" in notes) == (layout in ("unlabelled", "spaces"))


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


def test_osrm_estimates_are_no_roads_and_its_points_are_compared(tmp_path):
    sources = [{"location": [-73, latitude]} for latitude in (7, 7.1, 7.2)]
    path = matrix_file(
        tmp_path, json.dumps(OSRM | {"fallback_speed_cells": [[1, 2]], "sources": sources}), "m.json"
    )
    instance = read(tmp_path, "a.csv", SITES, distance_matrix=path)
    assert instance.distances(0, 2) == math.inf
    assert any("places 'A', 'D' far from their coordinates" in note for note in instance.notes)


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
        (LAYOUTS["labelled"].replace("1.5", "-1"), "row 4, from D to A: '-1' is negative"),
        (LAYOUTS["labelled"].replace("1.5", "NaN"), "row 4, from D to A: 'NaN' is not a number"),
        (LAYOUTS["labelled"][:-5], "row 4: 3 cells, but expected 4"),
        (LAYOUTS["long"].replace("value", "distance (miles)"), "says miles"),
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
