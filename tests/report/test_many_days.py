"""A report of many days holds them all, but lays out only those that it shows."""

import csv
import zipfile

import openpyxl
import pytest

from bsslrp.report import layout, workbook
from bsslrp.report.page.document import report_html
from bsslrp.report.pictures.routes import left_out, routes_png
from bsslrp.report.results import Results
from bsslrp.report.writer import write_report
from many_days import many_days


def results_of(days):
    instance, plan = many_days(days)
    return Results(kind="plan", instance=instance, plan=plan)


def value_of(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def test_a_further_stop_adds_a_few_bytes_to_the_page():
    few, many = results_of(2), results_of(30)
    stops = [sum(len(route.stops) for route in results.plan.routes) for results in (few, many)]
    assert len(report_html(many)) - len(report_html(few)) < 40 * (stops[1] - stops[0])
    assert len(report_html(few)) < 2_500_000


def test_the_picture_lays_out_only_its_days_and_says_where_the_others_are(monkeypatch):
    coloured, colours = [], layout.route_colours
    monkeypatch.setattr(layout, "route_colours", lambda *args: coloured.append(args) or colours(*args))
    instance, plan = many_days(30)
    routes_png(instance, plan, dpi=20)
    assert len(coloured) == 9
    assert left_out(instance).strip() == "The first 9 of 30 days; report.html and stops.csv have every day"
    assert left_out(many_days(9)[0]) == ""


def test_both_tables_hold_every_stop_of_every_day(tmp_path):
    results = results_of(10)
    write_report(results, tmp_path)
    header, *rows = csv.reader((tmp_path / "stops.csv").read_text().splitlines())
    assert [(row[0], row[3]) for row in rows] == [(r.day, s) for r in results.plan.routes for s in r.stops]
    sheet = openpyxl.load_workbook(tmp_path / "stops.xlsx")["stops"]
    assert list(sheet.values) == [tuple(map(value_of, row)) for row in (header, *rows)]
    assert sheet.freeze_panes == "A2" and sheet["A1"].font.bold and sheet["B2"].data_type == "n"


@pytest.mark.parametrize("text", ["=1+1", " <b>&amp; ", "_x0041_", "two\r\nlines", "007"])
def test_a_text_stays_itself_in_a_workbook(tmp_path, text):
    workbook.write_workbook(tmp_path / "a.xlsx", ["a", "b", "c"], [(None, text, "bell\a")], "stops")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["stops"][2]
    assert [cell.value for cell in cells] == [None, text, "bell "] and cells[1].data_type == "s"
    assert b">_x0041_" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/sharedStrings.xml")


def test_rows_beyond_excels_limit_go_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    workbook.write_workbook(tmp_path / "a.xlsx", ["n"], [(1,), (2.5,), (3,)], "stops")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx")}
    assert sheets == {"stops": [("n",), (1,), (2.5,)], "stops 2": [("n",), (3,)]}
