"""Headings are understood, asked about or refused, and workbooks hide nothing."""

import datetime
import json
import zipfile

import openpyxl
import pytest

import bsslrp
from bsslrp.cli.options import load_instance
from bsslrp.formats import read_instance
from in_process import invoke
from samples import CASES, TOWNS, VAN, assert_same, read, refusal

CLEAN = read_instance(CASES / "towns.csv", **VAN)
FIELD = CASES / "field"


def with_column(title, customer="", station="", depot="", text=TOWNS):
    cells = {"type": title, "customer": customer, "station": station, "depot": depot}
    return "".join(f"{line},{cells[line.split(',')[1]]}\n" for line in text.splitlines())


@pytest.mark.parametrize(
    ("usual", "title"),
    [
        *(
            ("demand", title)
            for title in ("Daily Demand Litres", "kg", "TotalWeightKg", "order_qty", "Peso total")
        ),
        *(("cost", title) for title in ("cost per day", "CAPEX (EUR)", "Site cost", "investment")),
        *(("id", title) for title in ("node_id", "Customer", "our ID", "Store name")),
        *(("service_time", title) for title in ("Unloading time", "avg service minutes", "Duration")),
        *(("lat", "Site latitude"), ("lon", "GPS_Long"), ("type", "node type"), ("type", "Función")),
    ],
)
def test_a_term_among_other_words(tmp_path, usual, title):
    instance = read(tmp_path, "towns.csv", TOWNS.replace(usual, title, 1))
    assert_same(instance, CLEAN)
    assert f"{usual} = {title!r}" in instance.notes[0]


@pytest.mark.parametrize(
    "title",
    ["phone", "Postal code", "Cost centre", "Service level", "Payment type", "Contact name", "Order ID"],
)
def test_a_harmless_column_is_only_noted(tmp_path, title):
    instance = read(tmp_path, "towns.csv", with_column(title, customer="68001"))
    assert_same(instance, CLEAN)
    assert (f"ignored columns: {title!r}" in instance.notes, instance.warnings) == (True, ())


@pytest.mark.parametrize(
    ("text", "title", "words"),
    [
        (with_column("Pick-up", customer="yes"), "Pick-up", "about the pickup"),
        (with_column("pickup site", customer="Mill"), "pickup site", "with shipments"),
        (with_column("Station capacity", station="20"), "Station capacity", "capacity of stations"),
        (with_column("reload", depot="yes"), "reload", "--reload-time"),
        (with_column("Required skills", customer="fridge"), "Required skills", "only some vehicles"),
        (with_column("Grid kW", station="50"), "Grid kW", "a charger's kW"),
        (with_column("Active", customer="no"), "Active", "rows with 'no' be left out"),
        (with_column("Cita", customer="8:00"), "Cita", "it holds times"),
        (with_column("demand peak", customer="5"), "demand peak", "another day"),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_a_rule_is_refused_until_it_is_set_aside(tmp_path, text, title, words):
    message = refusal(tmp_path, "towns.csv", text)
    assert words in message and f'--ignore-column "{title}"' in message
    assert_same(read(tmp_path, "towns.csv", None, ignore_column=title.upper()), CLEAN)


@pytest.mark.parametrize("name", ["demand", "cost"])
def test_an_unknown_column_of_just_those_rows_is_asked_about(tmp_path, name):
    assert f'--column "{name}=Menge"' in refusal(tmp_path, "towns.csv", TOWNS.replace(name, "Menge"))
    assert_same(read(tmp_path, "towns.csv", None, column={name: "menge"}), CLEAN)
    assert f"{name} 0 for every" in read(tmp_path, "towns.csv", None, ignore_column=["Menge"]).warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_column("Already there", station="yes"), '--column "existing=Already there"'),
        (with_column("volume m3", customer="2"), "the demand is 'demand'"),
        (TOWNS.replace("service_time", "Time at stop"), '--column "service_time=Time at stop"'),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_a_column_that_may_matter_gets_a_warning(tmp_path, text, words):
    assert words in read(tmp_path, "a.csv", text).warnings[0]


def test_flags_that_fit_no_column(tmp_path):
    assert "did you mean 'cost'?" in refusal(tmp_path, "a.csv", TOWNS, column="cost=cots")
    assert "did you mean 'demand'?" in refusal(tmp_path, "a.csv", TOWNS, column="demmand=cost")
    assert "no effect for 'gone'" in read(tmp_path, "a.csv", TOWNS, ignore_column="gone").warnings[0]
    assert read(tmp_path, "a.csv", with_column("pickup", customer="0")).warnings == ()


def test_the_settings_file_and_flags_both_settle_columns_also_in_a_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = with_column("pickup", customer="5", text=with_column("bays", station="2"))
    (tmp_path / "towns.csv").write_text(text.replace("demand", "Menge"), encoding="utf-8")
    (tmp_path / "bsslrp.toml").write_text('ignore-column = ["pickup"]\n[column]\ndemand = "Menge"\n')
    assert_same(load_instance("towns.csv", VAN | {"ignore_column": ("bays",)}), CLEAN)
    flags = ("--ignore-column", "bays", "--column", "cost=cost", "--capacity", 900, "--range", 90)
    flags += ("--candidates", FIELD / "candidates.csv")
    job = invoke("submit", "towns.csv", *flags, "--scheduler", "slurm", "--dry-run").stdout
    assert all(str(word) in job for word in flags)


def test_lists_without_a_type(tmp_path):
    customers = "name,lat,lon,kg\nTotal,45.1,5.2,4\nb,45,5.1,5\nTotal,90.1,10.3,9\n"
    assert "--depot LONGITUDE,LATITUDE" in refusal(tmp_path, "a.csv", customers)
    (tmp_path / "s.csv").write_text("lat,lon,capex,status\n45,5.3,7,planned\n45,5.4,8,existing\n")
    instance = read(tmp_path, "a.csv", None, depot="5,45", candidates=tmp_path / "s.csv", station_cost=3)
    assert instance.ids == ("depot", "Total", "b", "s1", "s2")
    assert instance.station_cost.tolist() == [0, 0, 0, 3, 0]
    swapped = read(tmp_path, "a.csv", None, depot="45,5", candidates=tmp_path / "s.csv")
    assert "taken for a total" in swapped.warnings[0] and "look swapped" in swapped.warnings[1]


def test_geojson_that_is_not_points_in_degrees(tmp_path):
    document = json.loads((FIELD / "sites.geojson").read_text())
    projected = document | {"crs": {"properties": {"name": "EPSG:3857"}}}
    assert "WGS 84" in refusal(tmp_path, "a.geojson", json.dumps(projected))
    document["features"][2]["geometry"]["type"] = "Polygon"
    assert "feature 3: expected a Point" in refusal(tmp_path, "a.geojson", json.dumps(document))


def towns_book():
    book = openpyxl.Workbook()
    for number, line in enumerate(TOWNS.splitlines()):
        cells = line.split(",")
        book.active.append(
            cells[:2] + [float(cell) if cell and number else cell or None for cell in cells[2:]]
        )
    return book


def test_merged_types_hold_for_each_row_and_hidden_rows_are_named(tmp_path):
    book = towns_book()
    book.active.merge_cells("B3:B8")
    book.active.row_dimensions[4].hidden = True
    book.active["F3"], book.active["F4"] = datetime.time(0, 10), datetime.timedelta(minutes=25)
    book.active["H3"] = "=E3*2"
    book.active["H1"] = "remarks"
    book.save(tmp_path / "towns.xlsx")
    instance = read(tmp_path, "towns.xlsx", None)
    assert_same(instance, CLEAN)
    assert "hidden rows are read like all others: 4" in instance.warnings[0]


@pytest.mark.parametrize(("is_stale", "stored"), [(True, 310), (False, 0)])
def test_a_calculated_formula_is_its_result(tmp_path, is_stale, stored):
    book = towns_book()
    book.active["E4"], book.calculation.fullCalcOnLoad = "=H4*20", is_stale
    book.save(tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            target.writestr(name, content.replace(b"<v />", b"<v>%d</v>" % stored))
    assert read(tmp_path, "a.xlsx", None).demand[2] == stored


def test_sheets_by_kind_and_a_sheet_of_a_lacking_rule(tmp_path):
    book = openpyxl.Workbook()
    header, *rows = (line.split(",") for line in TOWNS.splitlines())
    for kind in ("station", "customer", "depot"):
        sheet = book.create_sheet(f"{kind.title()}s")
        for row in (header, *(row for row in rows if row[1] == kind)):
            sheet.append([row[0], *row[2:]])
    sheet = book.create_sheet("Driver breaks")
    sheet.append(["from", "minutes"])
    sheet.append(["12:00", 30])
    book.save(tmp_path / "towns.xlsx")
    assert "problems with breaks" in refusal(tmp_path, "towns.xlsx", None)
    assert_same(read(tmp_path, "towns.xlsx", None, ignore_column="driver breaks"), CLEAN)


def test_python_gets_each_doubt_as_a_warning():
    with pytest.warns(UserWarning, match="look like degrees") as caught:
        instance = bsslrp.read(FIELD / "xy-degrees.csv", capacity=1000, range=150)
    assert (len(caught), caught[0].filename) == (len(instance.warnings), __file__)


def test_degrees_are_suspected_at_any_spread_if_the_range_says_so(tmp_path):
    text = "id,type,x,y\nLisbon,depot,-9.14,38.72\nParis,customer,2.35,48.86\nRome,station,12.5,41.9\n"
    assert any("degrees" in note for note in read(tmp_path, "a.csv", text, range=400).warnings)
    assert not any("degrees" in note for note in read(tmp_path, "a.csv", text, range=30).warnings)


def test_dear_stations_ask_for_a_horizon():
    for name, flags in (("towns.csv", VAN), ("chain.json", {})):
        assert "--horizon" in read_instance(CASES / name, **flags, station_cost=30000).warnings[0]
        assert read_instance(CASES / name, **flags, station_cost=30000, horizon=5).warnings == ()
