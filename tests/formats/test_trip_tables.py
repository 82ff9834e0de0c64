"""Pickups, releases, carriers, trips and shifts as columns and flags, and orders with values of their own."""

import math
import shlex

import openpyxl
import pytest

from bsslrp import InputError, build_instance, check
from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.formats.config import read_config
from bsslrp.formats.export import export
from in_process import invoke
from planner import SHOPS, VAN, answered, asked, planned, write
from samples import assert_same, read, refusal


def titled(name, cell, value, *titles):
    return [(title, cell, name, value) for title in titles]


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        *titled("pickup", 5, 5, "Empties", "returns", "Pick-up kg", "Empties return (kg)", "pickup demand"),
        *titled("pickup", 5, 5, "Return qty", "Demand (returns)", "Total empties", "To collect", "Recogida"),
        *titled("pickup", 0.5, 500, "pickup (t)"),
        *titled("release", "11:00", 660, "Ready at", "release time", "Goods ready", "Order ready time"),
        *titled("release", 660, 660, "release", "Release date"),
        *titled("earliest", "11:00", 660, "ready time"),
        *titled("carrier_cost", 40, 40, "Carrier price", "courier fee (EUR)", "Cost (carrier)", "3PL cost"),
        *titled("carrier_cost", 40, 40, "carrier cost per order", "Outsourcing cost"),
    ],
)
def test_the_headings_of_an_order(tmp_path, title, cell, name, value):
    instance = planned(tmp_path, orders={title: cell})
    assert (instance.site_values(name)[1], instance.demand[1], instance.warnings) == (value, 3, ())


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        *titled("max_trips", 3, 3, "Trips per day", "Max. trips", "Number of trips", "trips/day", "Rounds"),
        *titled("max_trips", "unlimited", None, "trips"),
        *titled("reload_time", 25, 25, "Reload (min)", "Loading time", "reload time per trip", "Turnaround"),
        *titled("reload_time", "0:25", 25, "Reloading time"),
        *titled("earliest", "6:30", 390, "Shift start", "start", "Available from", "Start time", "From"),
        *titled("latest", "2 pm", 840, "Shift end", "End", "Back by", "latest return", "End of shift"),
        *titled("latest", "06:00-14:00", 840, "Shift", "Working hours", "hours", "Available", "Time window"),
        *titled("latest", "22:00 - 06:00", 1800, "Shift"),
        *titled("max_duration", "7:30", 450, "Shift"),
    ],
)
def test_the_headings_of_a_vehicle(tmp_path, title, cell, name, value):
    trips = ("--max-trips", "2") if name == "reload_time" else ()
    instance = planned(tmp_path, *trips, vans={title: [cell]})
    assert (getattr(instance.vehicle, name), instance.warnings) == (value, ())


@pytest.mark.parametrize(
    ("table", "title", "cell"),
    [
        *(("orders", "pickup", "yes"), ("orders", "Pickup time", "8:00"), ("orders", "returns last year", 5)),
        *(("orders", "Pickup location", "Mill"), ("orders", "Release date", "2031-03-03")),
        *(("orders", "carrier cost per kg", 2), ("orders", "prize", 9), ("orders", "Optional", "yes")),
        *(("orders", "Carrier", 40), ("orders", "max trips", 2)),
        *(("vans", "max reloads", 2), ("vans", "Multi-trip", "yes"), ("vans", "Shift", "early")),
        *(("vans", "trips per week", 9), ("vans", "Clock in", "6:00")),
    ],
)
def test_what_only_points_to_such_a_key_is_asked_about(tmp_path, table, title, cell):
    tables = {table: {title: cell}}
    assert f'--ignore-column "{title}"' in asked(tmp_path, **tables)
    assert planned(tmp_path, "--ignore-column", title, **tables).version < 3


def test_the_names_of_carriers_and_shifts_bring_no_question(tmp_path):
    orders = {"Carrier": "3PL", "Carrier tracking no": 7, "pickup": "no", "Shift": "AM"}
    instance = planned(tmp_path, orders=orders, vans={"Shift": "early", "start": "6:00", "end": "14:00"})
    assert (instance.rules, instance.warnings) == (("vehicle.earliest", "vehicle.latest"), ())


def test_a_sheet_of_such_a_key_is_asked_about(tmp_path):
    book = openpyxl.Workbook()
    for name, columns in (("Orders", SHOPS), ("Returns", {"name": ["Ash"], "crates": [2]})):
        sheet = book.create_sheet(name)
        for row in (list(columns), *zip(*columns.values(), strict=True)):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert "takes pickup as a column of the site table" in refusal(tmp_path, "a.xlsx", None, depot="5,45")


def test_the_demands_set_the_unit_of_a_pickup_that_stands_before_them(tmp_path):
    instance = read(tmp_path, "a.csv", "id,x,y,returns (t),kg\na,1,1,0.2,300\n", depot="0,0")
    assert (instance.pickup[1], instance.demand[1]) == (200, 300)


def test_a_row_of_the_type_pickup_is_collected(tmp_path):
    instance = planned(tmp_path, orders={"Job": ["Delivery", "Pickup", "Delivery"]})
    assert (instance.demand[1:4].tolist(), instance.pickup[1:4].tolist()) == ([3, 0, 1], [0, 2, 0])
    assert "collected at 'Beech' goes to the depot" in instance.warnings[0]
    assert "which load is collected" in asked(tmp_path, orders={"type": "pickup", "kg": None, "Mon kg": 1})


def test_a_carrier_for_nothing_is_doubted(tmp_path):
    instance = planned(tmp_path, orders={"carrier price": [0, "", 9]})
    assert instance.carrier_cost[1:4].tolist() == [0, math.inf, 9]
    assert "takes 'Ash' for nothing" in instance.warnings[0]


def test_a_pickup_under_a_day_is_a_visit(tmp_path):
    orders = {"kg": None, "Empties Tue (kg)": [4, "", ""], "Mon kg": 1, "Tue kg": ["", 2, ""]}
    monday, tuesday = planned(tmp_path, orders=orders | {"Unloading Tue": 9}).days
    assert (monday.pickup, tuesday.demand, tuesday.pickup) == (None, {"Ash": 0, "Beech": 2}, {"Ash": 4})
    assert tuesday.service_time == {"Ash": 9, "Beech": 9}


@pytest.mark.parametrize("day", ["2031-03-01", "1.3.2031", "3/1/2031"])
def test_goods_of_an_earlier_day_are_there_from_the_start(tmp_path, day):
    before = {"2031-03-01": "2031-02-28", "1.3.2031": "28.2.2031", "3/1/2031": "2/28/2031"}[day]
    orders = {"delivery date": day, "ready at": [f"{before} 16:00", f"{day} 11:00", ""]}
    assert planned(tmp_path, orders=orders).site_values("release")[1:4].tolist() == [0, 660, 0]
    assert "no date of delivery" in asked(tmp_path, orders=orders | {"delivery date": None})
    alone = planned(tmp_path, orders={"ready at": f"{day} 11:00"})
    assert alone.release[1] == 660 and "taken as the day of delivery" in alone.warnings[0]
    assert "after the day of its delivery" in asked(tmp_path, orders=orders | {"delivery date": before})


def test_releases_and_shifts_follow_a_nights_work(tmp_path):
    orders = {"window": ["22:00-23:00", "01:00-03:00", "23:00-02:00"], "release": ["10:00", "0:30", "0:15"]}
    instance = planned(tmp_path, orders=orders, vans={"shift": "00:00-06:00"})
    assert instance.release[1:4].tolist() == [600, 1470, 1455]
    assert instance.hours(instance.vehicle) == (1440, 1800)


def test_a_roster_has_a_kind_for_each_shift(tmp_path):
    vans = {"id": ["A", "B", "C"], "capacity": 9, "range": 90, "plate": ["x-1", "y-2", "z-3"]}
    kinds = planned(tmp_path, vans=vans | {"shift": ["06:00-14:00", "14:00-22:00", "6:00 - 14:00"]}).vehicles
    assert [(kind.id, kind.max_count, kind.earliest, kind.latest) for kind in kinds] == [
        ("A", 2, 360, 840),
        ("B", 1, 840, 1320),
    ]


def test_odd_shifts(tmp_path):
    assert "gives the hours twice" in asked(tmp_path, vans={"shift": "6:00-14:00", "start time": "7:00"})
    assert "several time windows" in asked(tmp_path, vans={"time window": "6:00-9:00, 11:00-14:00"})
    assert "by weekday" in asked(tmp_path, vans={"shift": "Mon-Fri 6:00-14:00"})
    assert "(max_duration): '7-8'" in asked(tmp_path, vans={"Max duration": "7-8"})
    assert answered(tmp_path, vans={"tw_start": 21600, "tw_end": 50400}).vehicle.latest == 840
    assert "--max-duration inf" in planned(tmp_path, vans={"shift": "6:00-18:00"}).warnings[0]
    assert planned(tmp_path, "--max-duration", "600", vans={"shift": "6:00-18:00"}).warnings == ()


@pytest.mark.parametrize(
    ("words", "hours"),
    [
        ("--earliest 6:30 --latest 2pm", (390, 840)),
        ("--earliest 0630 --latest 840", (390, 840)),
        ("--earliest 22:00 --latest 06:00", (1320, 1800)),
        ("--earliest 16:00 --latest 0:00", (960, 1440)),
    ],
)
def test_the_flags_of_a_shift_take_the_clock(tmp_path, words, hours):
    instance = planned(tmp_path, *words.split(), "--max-trips", "inf")
    assert (instance.hours(instance.vehicle), instance.vehicle.max_trips, instance.warnings) == (
        hours,
        None,
        (),
    )


def test_odd_flags_and_settings(tmp_path):
    assert "--earliest: expected a time such as 6:30" in asked(tmp_path, "--earliest", "dawn")
    assert "write it as 6:00" in planned(tmp_path, "--earliest", "6").warnings[0]
    (tmp_path / "bsslrp.toml").write_text('earliest = 06:30:00\nlatest = "14:00"\nmax-trips = inf\n')
    assert read_config(tmp_path / "bsslrp.toml").overrides == {
        "earliest": 390,
        "latest": 840,
        "max_trips": math.inf,
    }


HEAD = "customer,day,x,y,kg,unloading,window,empties,ready at,carrier price\n"


def listed_orders(folder, *rows, **overrides):
    """Each row is a day and the cells from the load on, for one customer."""
    text = HEAD + "".join(f"Mill,{row.replace(',', ',30,0,', 1)}\n" for row in rows)
    return read(folder, "orders.csv", text, depot="0,0", **overrides)


def visits(instance, *names):
    return [
        (day.id, instance.ids[site], *(instance.site_values(name, day)[site] for name in names))
        for day in instance.days
        for site in instance.orders(day)[0]
    ]


WEEK = ("Mon,5,10,8:00-9:00,2,7:00,", "Tue,6,25,14:00-15:00,,,", "Wed,7,,,3,11:00,")


def test_each_order_keeps_its_own_values(tmp_path):
    instance = listed_orders(tmp_path, *WEEK)
    assert visits(instance, "service_time", "earliest", "latest", "pickup", "release") == [
        ("Mon", "Mill", 10, 480, 540, 2, 420),
        ("Tue", "Mill", 25, 840, 900, 0, 0),
        ("Wed", "Mill", 10, 0, math.inf, 3, 660),
    ]
    routes = [{"stops": ["depot", "Mill", "depot"], "day": day.id} for day in instance.days]
    assert [route.minutes for route in check(instance, routes).plan.routes] == [100, 115, 100]


def test_details_that_are_given_once_hold_on_every_day(tmp_path):
    instance = listed_orders(tmp_path, "Mon,5,10,8:00-9:00,,,", "Tue,6,,,,,", "Tue,1,10,8:00-9:00,,,")
    assert visits(instance, "service_time", "latest") == [("Mon", "Mill", 10, 540), ("Tue", "Mill", 10, 540)]
    assert instance.version == 2 and "first row hold on all its days" in instance.warnings[0]


def test_orders_of_one_day_share_a_visit_that_suits_all(tmp_path):
    instance = listed_orders(tmp_path, "Mon,5,10,8:00-12:00,1,7:00,30", "mon,6,15,10:00-14:00,2,,40")
    names = ("demand", "service_time", "earliest", "latest", "pickup", "release", "carrier_cost")
    assert visits(instance, *names) == [("Mon", "Mill", 11, 25, 600, 720, 3, 420, 70)]


@pytest.mark.parametrize(
    "rows",
    [
        ("Mon,5,10,8:00-9:00,,,", "Mon,6,10,14:00-15:00,,,"),
        ("Mon,5,10,8:00-9:00,,,", "Mon,6,10,8:00-15:00,,8:55,"),
        ("Mon,5,10,,,,30", "Mon,6,10,,,,"),
        ("Mon,5,10,,,,30", "Tue,6,10,,,,45"),
    ],
)
def test_what_one_customer_cannot_hold_goes_to_a_second(tmp_path, rows):
    instance = listed_orders(tmp_path, *rows)
    assert [visit[1:] for visit in visits(instance, "demand")] == [("Mill", 5), ("Mill #2", 6)]
    assert instance.carrier_cost[1:].tolist() == [float(row.split(",")[-1] or "inf") for row in rows]
    assert instance.distances(1, 2) == 0 and any("own: 'Mill #2'" in note for note in instance.notes)
    (tmp_path / "roads.csv").write_text(",depot,Mill\ndepot,0,35\nMill,35,0\n")
    with pytest.raises(InputError, match=r"row 3 \(Mill\): this order needs an id of its own"):
        listed_orders(tmp_path, *rows, distance_matrix=tmp_path / "roads.csv")


def test_records_in_python_give_the_same(tmp_path):
    titles = HEAD.strip().split(",")
    rows = (f"Mill,{row.replace(',', ',30,0,', 1)}".split(",") for row in WEEK)
    records = [dict(zip(titles, row, strict=True)) for row in rows]
    instance = build_instance(depot={"x": 0, "y": 0}, customers=records, vehicle={"speed": 40})
    assert instance.days == listed_orders(tmp_path, *WEEK).days


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_all_of_it_is_written_back(tmp_path, name):
    vans = {"id": ["early", "late"], "capacity": 9, "range": 90, "trips": [3, "inf"], "reload": [25, 0]}
    write(tmp_path / "vans.tsv", vans | {"shift": ["00:10-08:00", "22:00-06:00"]})
    rows = (*WEEK, "Thu,1,5,before 9:00,,0:20,30")
    for fleet in ({"vehicles": tmp_path / "vans.tsv"}, {"earliest": "0:10", "max_trips": math.inf}):
        instance = listed_orders(tmp_path, *rows, **fleet)
        flags = export(instance, tmp_path / name, overwrite=True)
        assert_same(read_instance(tmp_path / name, **parse_overrides(flags)), instance, but=["name"])


def test_inspect_shows_and_stores_the_new_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "a.tsv", {"Empties": 2, "Ready at": "11 am", "Carrier price": 40}, SHOPS)
    write(tmp_path / "v.tsv", {"Shift": "6-2 pm", "Trips per day": 3}, VAN)
    flags = shlex.split("--depot 5,45 --vehicles v.tsv")
    lines = {
        " ".join(line.split()) for line in invoke("inspect", "a.tsv", *flags, "--write").stdout.splitlines()
    }
    assert {
        "Empties pickup 2 2 kilograms",
        "Ready at release 11 am 11:00",
        "Carrier price carrier_cost 40 40 an order",
        "Shift window 6-2 pm 6:00 - 14:00",
        "Trips per day max_trips 3 3",
    } <= lines
    assert_same(
        read_instance("a.tsv", **read_config().overrides), read_instance("a.tsv", **parse_overrides(flags))
    )
