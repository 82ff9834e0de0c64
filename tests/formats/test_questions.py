"""All questions come in one message with one line to paste, and `inspect` shows and stores the answers."""

import shlex
import subprocess
import tomllib

import pandas as pd
import pytest

import bsslrp
from bsslrp.cli.options import load_instance
from in_process import invoke
from planner import SHOPS, STATIONS, VAN, answered, asked, planned, write
from samples import assert_same, refusal

ORDERS = {
    "kg": None,
    "Pallets out": [3, 2, 1],
    "when": ["2031-03-03", "2031-03-04", "2031-03-04"],
    "Cita": "8:00 - 12:00",
    "State of order": ["Open", "CANCELLED", "Open"],
}
TABLES = {"orders": ORDERS, "vans": {"Top speed": [130], "range": [9e4]}, "stations": {"annual opex": 9}}


def test_one_line_answers_every_question_on_every_file(tmp_path):
    assert asked(tmp_path, **TABLES).startswith("7 questions about the tables:")
    instance = answered(tmp_path, **TABLES)
    assert {day.id: day.demand for day in instance.days} == {
        "2031-03-03": {"Ash": 3},
        "2031-03-04": {"Cedar": 1},
    }
    assert (instance.latest[1], instance.vehicle.range, instance.vehicle.speed) == (720, 90, 40)


def test_missing_flags_are_among_the_questions(tmp_path):
    text = 'name,lat,lon,kg\nAsh,45.2,5.02,"1,200"\n'.replace("45.2,5.02", "45,5")
    line = refusal(tmp_path, "a.csv", text, capacity=None, range=None).splitlines()[-1]
    assert line == "  --decimal-mark point --depot LONGITUDE,LATITUDE --capacity N --range N"


def test_a_heading_stays_text_in_the_line(tmp_path):
    title = 'max $(touch made) `x` "it\'s"'
    line = asked(tmp_path, vans={title: [1]}).splitlines()[-1]
    said = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {line}"], cwd=tmp_path, capture_output=True, text=True
    )
    assert said.stdout.splitlines() == ["--ignore-column", title] and not (tmp_path / "made").exists()


def test_python_gets_the_answers_as_arguments():
    frame = pd.DataFrame({title: cells for title, cells in (SHOPS | ORDERS).items() if cells is not None})
    given = {"depot": {"lat": 45, "lon": 5}, "customers": frame}
    with pytest.raises(bsslrp.InputError) as caught:
        bsslrp.build_instance(**given)
    answers = eval(f"dict({str(caught.value).splitlines()[-1]})")
    assert bsslrp.build_instance(**given, **answers, vehicle={"speed": 40}).ids == ("depot", "Ash", "Cedar")


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Zustand", ["offen", "Storniert", "offen"]),
        ("status", ["Delivered", "Cancelled by customer", "Open"]),
        ("is_cancelled", ["false", "TRUE", ""]),
        ("Active", [1, 0, 1]),
        ("Notes", ["", "void", "ring twice"]),
    ],
)
def test_rows_that_do_not_count_are_left_out_on_request(tmp_path, title, cells):
    instance = answered(tmp_path, orders={title: cells})
    assert instance.ids[1:3] == ("Ash", "Cedar") and any("1 of 3 rows" in note for note in instance.notes)
    assert planned(tmp_path, "--ignore-column", title, orders={title: cells}).num_customers == 3


def test_codes_and_filters_that_fit_nothing(tmp_path):
    assert "do the rows with 'A', 'X' count?" in asked(tmp_path, orders={"status": ["A", "X", "A"]})
    assert planned(tmp_path, "--skip-rows", "status=x", orders={"status": ["A", "X", "A"]}).num_customers == 2
    assert "there is no 'Elm'" in planned(tmp_path, "--skip-rows", "name=Elm").warnings[0]
    assert "did you mean 'name'?" in asked(tmp_path, "--skip-rows", "nmae=Elm")


def test_a_row_for_each_real_van(tmp_path):
    def fleet(instance):
        return [(kind.id, kind.capacity, kind.max_count) for kind in instance.vehicles]

    vans = {"id": ["A", "B", "C"], "capacity": [500, 300, 500], "range": 300}
    assert fleet(planned(tmp_path, vans=vans)) == [("A", 500, 2), ("B", 300, 1)]
    typed = vans | {"model": ["Van", "Trike", "Van"]}
    assert fleet(planned(tmp_path, vans=typed)) == [("Van", 500, 2), ("Trike", 300, 1)]
    kinds = {"id": ["big", "small"], "capacity": [500, 300], "range": 300}
    assert fleet(planned(tmp_path, vans=kinds)) == [("big", 500, None), ("small", 300, None)]
    assert fleet(planned(tmp_path, vans=kinds | {"plate": ["B 12", "B 13"]})) == [
        ("big", 500, 1),
        ("small", 300, 1),
    ]
    assert fleet(answered(tmp_path, vans=kinds | {"id": ["Van 1", "Van 2"]}))[0] == ("Van 1", 500, 1)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "orders.tsv", ORDERS | {"ServiceHours": 0.5, "Phone": 555}, SHOPS)
    write(tmp_path / "vans.tsv", {"range": None, "Range (m)": [9e4]}, VAN)
    write(tmp_path / "sites.tsv", STATIONS)
    return tmp_path


def test_inspect_shows_each_column_and_the_open_questions(folder):
    shown = invoke("inspect", "orders.tsv", "--vehicles", "vans.tsv").stdout
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert "ServiceHours service_time hours 0.5 30 minutes" in lines and "Phone (ignored) 555" in lines
    assert "Range (m) range metres 90000.0 90 km" in lines
    assert "Cita window? 8:00 - 12:00 8:00 - 12:00" in lines and "--depot LONGITUDE,LATITUDE" in lines[-1]
    assert sorted(path.name for path in folder.iterdir()) == ["orders.tsv", "sites.tsv", "vans.tsv"]
    assert "a vehicle table of 1 row" in invoke("inspect", "vans.tsv").stdout


def test_inspect_stores_the_answers_and_keeps_the_rest_of_the_file(folder):
    (folder / "bsslrp.toml").write_text(
        '# ours\nSwap-Time = 9\n[column]\nday = "when"\n[submit]\nnodes = 2\n'
    )
    flags = ["--vehicles", "vans.tsv", "--depot", "5,45", "--swap-time", "5"]
    flags += shlex.split(invoke("inspect", "orders.tsv", *flags).stdout.splitlines()[-1])
    assert "no open questions" in invoke("inspect", "orders.tsv", *flags, "--write").stdout
    invoke("inspect", "sites.tsv", "--write")
    text = (folder / "bsslrp.toml").read_text()
    stored = tomllib.loads(text)
    assert text.startswith("# ours\nSwap-Time = 5\n") and stored["submit"] == {"nodes": 2}
    assert {"day=when", "service_time=ServiceHours", "demand=Pallets out"} <= set(stored["column"])
    instance = load_instance(None, {})
    assert (instance.ids[1:], instance.service_time[1]) == (("Ash", "Cedar", "Quarry", "Ferry"), 30)
    invoke("inspect", "--write")
    assert_same(load_instance(None, {}), instance)
