"""Site tables as people save them give the clean table's instance, or a message with the cause."""

import csv
import re
import unicodedata
from dataclasses import replace

import openpyxl
import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.formats.export import export
from bsslrp.formats.tables.spreadsheet import write_csv
from random_instances import random_instance
from samples import CASES, TOWNS, VAN, assert_same, read, refusal

CLEAN = read_instance(CASES / "towns.csv", **VAN)
ROWS = [line.split(",") for line in TOWNS.splitlines()]
HEADER = ",".join(ROWS[0])


def joined(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


SAME = {
    "spanish": (CASES / "towns-es.csv").read_bytes(),
    "tabs": joined(ROWS, "\t"),
    "sep line": "sep=|\n" + joined(ROWS, "|"),
    "decimal commas": joined(ROWS, ";").replace(".", ","),
    "quoted decimal commas": joined([f'"{cell.replace(".", ",")}"' for cell in row] for row in ROWS),
    "title and gaps": "Plan; May, 2031\n\n"
    + joined(["", *row[:3], "", *row[3:], ""] for row in ROWS)
    + ",,\n",
    "reversed": joined(row[::-1] for row in ROWS),
    "spaces": joined(ROWS, " , "),
    "other names": TOWNS.replace(
        HEADER, "Name,KIND,Latitude [°],lng,Demand (kg),Service time in minutes,Cost $"
    ),
    "extra columns": joined([*row, '"a, ""b""\nc"' if n else "name"] for n, row in enumerate(ROWS)),
    "totals": TOWNS + "Total,,,,1345.75,115,189.5\n",
    "decomposed accents": unicodedata.normalize("NFD", TOWNS),
    "typography": TOWNS.replace("-73", "\u221273").replace(",55.5", ",$55.50"),
    "short rows": re.sub(",+\n", "\n", TOWNS),
}


@pytest.mark.parametrize("name", SAME)
def test_same_as_the_clean_table(tmp_path, name):
    assert_same(read(tmp_path, "towns.CSV", SAME[name]), CLEAN)


def test_what_the_clean_table_means():
    assert (CLEAN.ids[6], CLEAN.num_customers, CLEAN.distance) == ("007", 6, "haversine")
    assert CLEAN.coordinates[0].tolist() == [-73.122, 7.119]
    assert (CLEAN.vehicle.swap_time, CLEAN.vehicle.max_duration, CLEAN.vehicle.speed) == (15, 480, 40)
    assert "lat = 'lat'" in CLEAN.notes[0]


def workbook(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Sitios")
    sheet.append(["Plan"])
    for row in rows:
        sheet.append(
            [None, *(float(cell) if re.fullmatch(r"[-\d.]+", cell) else cell or None for cell in row)]
        )
    sheet["B9"].number_format = "000"  # the number 7, shown as 007
    book.save(path)
    return book


def test_a_workbook_with_its_table_on_a_later_sheet(tmp_path):
    book = workbook(tmp_path / "towns.XLSX", ROWS)
    assert_same(read(tmp_path, "towns.XLSX", None), CLEAN)
    book.copy_worksheet(book["Sitios"])
    book.save(tmp_path / "two.xlsx")
    assert "more than one sheet" in refusal(tmp_path, "two.xlsx", None)


def test_a_formula_with_no_stored_value_is_not_taken_as_empty(tmp_path):
    workbook(tmp_path / "a.xlsx", [["=300+10" if cell == "310" else cell for cell in row] for row in ROWS])
    assert "sheet 'Sitios': row 5 (San Gil), column 'demand': '=300+10'" in refusal(tmp_path, "a.xlsx", None)


def demands(delimiter, *cells):
    rows = [["id", "type", "x", "y", "demand"], ["D", "depot", "0", "0", ""]]
    return joined(
        rows + [[f"c{n}", "customer", "1", "1", f'"{cell}"'] for n, cell in enumerate(cells)], delimiter
    )


@pytest.mark.parametrize(
    ("delimiter", "cells", "mark", "expected"),
    [
        (",", ["1,200", "2.5"], None, [1200, 2.5]),
        (";", ["1,200", "2,5"], None, [1.2, 2.5]),
        (";", ["1.200", "1.234,5"], None, [1200, 1234.5]),
        (";", ["1 200", "1\u00a0234,5", "1'000"], None, [1200, 1234.5, 1000]),
        (",", ["1.200", "7"], None, [1.2, 7]),
        (";", ["1,200"], "point", [1200]),
        (";", ["1,200"], "comma", [1.2]),
    ],
)
def test_separators(tmp_path, delimiter, cells, mark, expected):
    assert (
        read(tmp_path, "a.csv", demands(delimiter, *cells), decimal_mark=mark).demand[1:].tolist() == expected
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (demands(",", "1,200"), "row 3 (c0), column 'demand': '1,200' is ambiguous"),
        (demands(";", "1.200"), "it could be 1200 or 1.2"),
        (demands(";", "1,200", "2,5", "2.5"), "ambiguous"),
        (TOWNS.replace("cost", "Peso"), "'demand', 'Peso' could each be the demand"),
        (TOWNS.replace("demand", "demnad"), "is the column 'demnad' the demand?"),
        (TOWNS.replace("lon,", "place,"), "no column 'lon'"),
        (TOWNS.replace("service_time,cost", "x,y"), "both x, y and lat, lon"),
        (TOWNS.replace("Socorro,customer", "Socorro,costumer"), "did you mean 'customer'?"),
        (TOWNS.replace("Socorro", "Girón"), "row 5: the id 'Girón' is already used at row 3"),
        (TOWNS.replace("6.468", "96.468"), "row 5 (Socorro): latitude 96.468"),
        (TOWNS.replace("6.468,-73.26", "6,468,-73,26"), "9 cells under 7 headings"),
        (TOWNS.replace(",64", ',"64'), "row 11: a quote is never closed"),
        (TOWNS[: TOWNS.rindex("88,,,")], "cut off"),
        (TOWNS.replace("Girón", "Москва").encode("cp1251", "replace"), "line 3: the encoding"),
        ("", "found no header row"),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_refusals(tmp_path, text, words):
    assert words in refusal(tmp_path, "a.csv", text)


def test_faults_come_together_up_to_a_limit(tmp_path):
    assert refusal(tmp_path, "a.csv", demands(",", "x", "NaN", "-1")).splitlines() == [
        "a.csv: 3 faults:",
        "  row 3 (c0), column 'demand': 'x' is not a number",
        "  row 4 (c1), column 'demand': 'NaN' is not a number",
        "  row 5 (c2), column 'demand': '-1' is negative",
    ]
    assert len(refusal(tmp_path, "a.csv", demands(",", *"x" * 500)).splitlines()) == 21
    assert "--capacity N --range N" in refusal(tmp_path, "a.csv", TOWNS, capacity=None, range=None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TOWNS.replace("lat,lon", "lon,lat"), "latitude and longitude look swapped"),
        (TOWNS.replace("6.468,-73.26", "-73.26,6.468"), "Socorro lies far from all the other sites; its lat"),
        (TOWNS.replace("-73.26,", "73.26,"), "Socorro lies far"),
        (TOWNS.replace("lat,lon", "y,x"), "look like degrees"),
        (TOWNS.replace("lat,lon", "y (mi),x (mi)"), "in miles"),
        (TOWNS.replace("-73.122,,", "-73.122,5,"), "only a customer has a demand"),
        (TOWNS[: TOWNS.index("Aratoca")], "--stations-at-customers with --station-cost"),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_warnings(tmp_path, text, words):
    assert any(note.startswith("warning") and words in note for note in read(tmp_path, "a.csv", text).notes)
    assert not any(note.startswith("warning") for note in CLEAN.notes)


def test_stations_at_customers(tmp_path):
    text = demands(",", "1", "2")
    instance = read(tmp_path, "a.csv", text, stations_at_customers=True, station_cost=9)
    assert (instance.ids[3:], instance.station_cost[3:].tolist()) == (("sc0", "sc1"), [9, 9])
    assert "needs --station-cost" in refusal(tmp_path, "a.csv", text, stations_at_customers=True)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_written_table_and_its_flags_give_the_same_instance(tmp_path, suffix):
    for seed in range(15):
        instance = random_instance(seed)
        ids = ("=1+1", "007", "'-a", 'x;"y",z', "@é", *instance.ids[5:])
        instance = replace(instance, ids=ids, name="a")
        flags = export(instance, tmp_path / f"a{suffix}", overwrite=True)
        assert_same(read_instance(tmp_path / f"a{suffix}", **parse_overrides(flags)), instance)


def test_written_text_cannot_run_as_a_formula(tmp_path):
    write_csv(tmp_path / "a.csv", ["=h"], [["=1"], ["+1"], [" -1"], ["@a"], ["a=1"], [-1.5]])
    cells = [row[0] for row in csv.reader((tmp_path / "a.csv").read_text().splitlines())]
    assert cells == ["'=h", "'=1", "'+1", "' -1", "'@a", "a=1", "-1.5"]
    export(replace(CLEAN, ids=("=1+1", *CLEAN.ids[1:])), tmp_path / "a.xlsx", overwrite=False)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"].data_type == "s"
