"""Hours, chargers, depots, vehicles and days in tables, and tables written back without loss."""

import datetime
import math
import shlex
from dataclasses import replace

import openpyxl
import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.export import export
from in_process import invoke
from samples import CASES, GREEN, TOWNS, VAN, assert_same, read, refusal

RULES = CASES / "rules"


def one_customer(titles, cells):
    return f"id;type;x;y;demand;{titles}\nD;depot;0;0;;{';' * titles.count(';')}\nc;customer;30;0;1;{cells}\n"


@pytest.mark.parametrize(
    ("titles", "cells", "window"),
    [
        ("opens;closes", "8:00;14:30", (480, 870)),
        ("opens;closes", "8.30;2 pm", (510, 840)),
        ("Desde;Hasta", "8h30;2:15 p. m.", (510, 855)),
        ("earliest;latest", "480;570", (480, 570)),
        ("earliest (min);latest (min)", "8;800", (8, 800)),
        ("opens (h);closes (h)", "8;17", (480, 1020)),
        ("Time window start;Time window end", "0830;1700", (510, 1020)),
        ("opens;closes", "12 am;noon", (0, 720)),
        ("opens;closes", "22:00;00:00", (1320, 1440)),
        ("opens;closes", "22:00;26:00", (1320, 1560)),
        ("opens;closes", "2031-05-01 08:00:00;-", (480, math.inf)),
        ("Time window", "8:00 \u2013 9:30", (480, 570)),
        ("Opening hours", "9-5pm", (540, 1020)),
        ("window", "2 to 4 PM", (840, 960)),
        ("window", "8-12", (480, 720)),
        ("window", "before 10:00", (0, 600)),
        ("horario", "de 8:00 a 12:00", (480, 720)),
    ],
)
def test_hours_as_people_type_them(tmp_path, titles, cells, window):
    instance = read(tmp_path, "a.csv", one_customer(titles, cells))
    assert (instance.earliest[1], instance.latest[1]) == window


@pytest.mark.parametrize(
    ("titles", "cells", "words"),
    [
        ("opens;closes", "8;17", "row 3 (c), column 'opens' (earliest): '8' is ambiguous"),
        ("opens;closes", "8.5;9:00", "ambiguous"),
        ("opens;closes", "8.50;9.25", "ambiguous"),
        ("opens;closes", "800;1700", "ambiguous"),
        ("opens;closes", "9:00;5:00", "14:00 or 2 pm"),
        ("opens;closes", "8:75;9:00", "not a time of day"),
        ("window", "9-5", "ambiguous"),
        ("window", "8:00", "not a span"),
        ("window", "8:00-12:00, 14:00-18:00", "several time windows"),
        ("opens;closes;opens 2;closes 2", "8:00;12:00;14:00;18:00", "several time windows"),
        ("service", "10:00", "ambiguous"),
    ],
)
def test_doubtful_hours_are_refused(tmp_path, titles, cells, words):
    assert words in refusal(tmp_path, "a.csv", one_customer(titles, cells))


@pytest.mark.parametrize(
    ("title", "cell"),
    [("service (h)", "0,25"), ("service_s", "900"), ("service", "0:15"), ("service", "15 min")],
)
def test_durations(tmp_path, title, cell):
    assert read(tmp_path, "a.csv", one_customer(title, cell)).service_time[1] == 15


def test_cells_formatted_as_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "type", "x", "y", "opens", "closes"])
    book.active.append(["D", "depot", 0, 0, datetime.time(7), 1.0])
    book.active.append(["c", "customer", 30, 0, 8.3, datetime.timedelta(hours=26)])
    book.active["F2"].number_format, book.active["E3"].number_format = "h:mm", "0.00"
    book.save(tmp_path / "a.xlsx")
    instance = read(tmp_path, "a.xlsx", None)
    assert (instance.earliest.tolist(), instance.latest.tolist()) == ([420, 510], [1440, 1560])


DEPOTS = """id,type,x,y,demand,cost,swap time,charge_time (min/km),opens
west,depot,0,0,,,,0.5,
east,depot,90,0,,,2,,
c,customer,70,10,3,,,,
plug,charger,55,5,,20,0,0.3,
"""


def test_chargers_and_a_fleet_at_each_depot(tmp_path):
    instance = read(tmp_path, "a.csv", DEPOTS)
    assert (instance.charge_time.tolist(), instance.swap_time[1::2].tolist()) == ([0.5, 0, 0, 0.3], [2, 0])
    assert [(kind.id, kind.depot) for kind in instance.vehicles] == [("west", 0), ("east", 1)]
    assert "needs a charge_time" in refusal(tmp_path, "a.csv", DEPOTS.replace("0.3", ""))
    assert "always open" in refusal(tmp_path, "a.csv", DEPOTS.replace("0.3,", "0.3,8:00"))


def fleet(tmp_path, text, sites=TOWNS, **overrides):
    (tmp_path / "vans.csv").write_text(text, encoding="utf-8")
    flags = {"capacity": None, "range": None, "vehicles": tmp_path / "vans.csv"} | overrides
    return read(tmp_path, "a.csv", sites, **flags)


def test_a_vehicle_table_in_a_planners_words(tmp_path):
    text = (
        "Our fleet\nModel;Payload (kg);Range (mi);Reserve;Cost per km;Quantity;Shift (h);Battery kWh\n"
        "light;1.350;100;10%;0,25;2;7,5;50\nheavy;3.000;50;;0,5;;8:00;90\n"
    )
    instance = fleet(tmp_path, text, speed=50)
    light, heavy = instance.vehicles
    assert (light.id, light.capacity, light.reserve, light.max_count) == ("light", 1350, 0.1, 2)
    assert (light.range, light.cost_per_distance, light.max_duration) == (pytest.approx(160.9344), 0.25, 450)
    assert (heavy.max_count, heavy.max_duration, heavy.speed, heavy.swap_time) == (None, 480, 50, 15)
    assert (light.battery, heavy.battery, instance.warnings) == (50, 90, ())
    assert fleet(tmp_path, text, distance_unit="mi").vehicles[0].range == 100


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,capacity,range,depot\na,1,2,Bodgea\n", "did you mean 'Bodega'?"),
        ("id,capacity,range,reserve\na,1,2,10\n", "0.1 or 10%"),
        ("id,capacity,range,max stops\na,1,2,10\n", "a limit on stops"),
        ("id,capacity,range\na,1,2\na,3,4\n", "already used"),
        ("id,capacity,range\na,1,2\nb,3,\n", "the range of 'b'"),
        ("id,capacity,rnage\na,1,2\n", "is the column 'rnage' the range?"),
    ],
)
def test_faults_of_a_vehicle_table(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        fleet(tmp_path, text)
    assert words in str(caught.value)


ORDERS = """Order no,Customer,Delivery day,x,y,kg
1,a,Mon,30,0,5
2,b,Mon,0,30,6
3,a,tuesday,,,7
4,a,mon,30,0,1
5,c,Wed-Thu,9,9,2
"""


def test_orders_in_any_order_and_spelling(tmp_path):
    instance = read(
        tmp_path, "a.csv", ORDERS.replace("4,a,mon", "4,A,Sun").replace("1,a,Mon", "1,a,Fri"), depot="0,0"
    )
    assert [day.id for day in instance.days] == ["Mon", "tuesday", "Wed", "Thu", "Fri", "Sun"]
    assert "'A' is taken for another customer" in instance.warnings[0]


def test_a_row_per_order(tmp_path):
    instance = read(tmp_path, "a.csv", ORDERS, depot="0,0")
    days = {day.id: day.demand for day in instance.days}
    assert days == {"Mon": {"a": 6, "b": 6}, "tuesday": {"a": 7}, "Wed": {"c": 2}, "Thu": {"c": 2}}
    assert "added up into one visit for 'a'" in instance.warnings[0]
    assert "differs in its coordinates" in refusal(
        tmp_path, "a.csv", ORDERS.replace(",,,", ",1,1,"), depot="0,0"
    )


@pytest.mark.parametrize(
    "titles", ["Mon,Tue", "Mon kg,Tue kg", "demand (Mon),demand (Tue)", "qty_Mon,qty_Tue"]
)
def test_a_column_per_day_with_a_day_table(tmp_path, titles):
    text = (RULES / "week.csv").read_text(encoding="utf-8").replace("demand Mon,demand Tue", titles)
    (tmp_path / "days.csv").write_text("Day,Days per year,Range factor\nMonday,30,75%\ntue,10,\n")
    monday, tuesday = read(tmp_path, "a.csv", text, days=tmp_path / "days.csv", horizon=100).days
    assert (monday.id, monday.weight, monday.range_factor, tuesday.weight) == ("Mon", 75, 0.75, 25)
    assert monday.demand == {"Girón": 120, "San Gil": 600, "Socorro": 500}
    (tmp_path / "days.csv").write_text("id,weight\nMon,3\nTeu,1\n")
    assert "no orders for 'Teu'" in refusal(tmp_path, "a.csv", None, days=tmp_path / "days.csv")


def test_two_measures_of_a_load_are_not_days(tmp_path):
    text = one_customer("demand m3", "2").replace("demand;", "demand kg;")
    assert read(tmp_path, "a.csv", text).days == ()
    assert "'demand m3' is ignored" in read(tmp_path, "a.csv", text).warnings[0]


def test_miles_and_the_road_factor():
    plain = read_instance(CASES / "towns.csv", **VAN)
    instance = read_instance(CASES / "towns.csv", **VAN, distance_unit="mi", road_factor=1.3, currency="€")
    assert instance.distances(0, 2) == pytest.approx(plain.distances(0, 2) * 1.3 / 1.609344)
    assert (instance.vehicle.range, instance.unit, instance.currency) == (90, "mi", "€")


def test_tables_add_to_an_instance_of_any_format(tmp_path):
    (tmp_path / "days.csv").write_text("id,weight,range_factor\nusual,9,\ncold,1,0.8\n")
    instance = read_instance(RULES / "crossing.json", vehicles=RULES / "vans.csv", days=tmp_path / "days.csv")
    own = read_instance(RULES / "crossing.json").vehicle
    assert [(kind.range, kind.speed) for kind in instance.vehicles] == [(140, own.speed), (90, own.speed)]
    assert [(day.range_factor, day.demand) for day in instance.days] == [(1, None), (0.8, None)]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_every_rule_is_written_back(tmp_path, suffix):
    limits = {"budget": 70.5, "max_stations": 1, "road_factor": 1.25, "truncate": True, "currency": "US$"}
    instances = [
        *(read_instance(path) for path in sorted(RULES.glob("*.json"))),
        *(read_instance(RULES / name, **VAN, distance_unit="mi") for name in ("hours.csv", "week.csv")),
        read_instance(RULES / "often.json", **limits, horizon=365),
        read_instance(CASES / "no-depot-swap.json"),
        read(tmp_path, "green.txt", GREEN),
        read(tmp_path, "minutes.csv", one_customer("earliest (min);latest (min)", "0,5;800")),
    ]
    for instance in instances:
        flags = export(instance, tmp_path / f"a{suffix}", overwrite=True)
        assert_same(read_instance(tmp_path / f"a{suffix}", **parse_overrides(flags)), instance, but=["name"])


def test_what_a_table_cannot_hold_is_refused(tmp_path):
    instance = read_instance(CASES / "towns.csv", **VAN)
    with pytest.raises(InputError, match="cannot hold the ids ' a'"):
        export(replace(instance, ids=(" a", *instance.ids[1:])), tmp_path / "a.csv", overwrite=False)
    assert list(tmp_path.iterdir()) == []


def test_the_template_shows_the_layout_and_reads_without_a_doubt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = shlex.split(invoke("convert", "template.xlsx").stdout.splitlines()[-1])
    book = openpyxl.load_workbook("template.xlsx")
    assert book.sheetnames == ["sites", "vehicles", "days", "guide"]
    assert {"earliest", "charge_time", "existing"} < {cell.value for cell in book["sites"][1]}
    instance = read_instance(command[2], **parse_overrides(command[3:]))
    assert (instance.version, instance.warnings, instance.vehicle.range) == (1, (), 120)
