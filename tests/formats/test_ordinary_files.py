"""Files as other programs write them are read, and no false alarm is raised."""

import datetime
import json
import math
from dataclasses import replace
from decimal import Decimal

import openpyxl
import polars as pl
import pyarrow as pa
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from bsslrp import build_instance
from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.formats.export import export
from bsslrp.formats.limits import MAX_DAYS, MAX_ORDERS
from planner import SHOPS, asked, planned
from samples import CASES, DAT, EVRP, GREEN, VAN, VRP, assert_same, read, refusal


def windows(instance):
    return list(zip(instance.earliest[1:4].tolist(), instance.latest[1:4].tolist(), strict=True))


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["21:00-22:00", "23:00-01:00", "00:30-02:00"], [(21, 22), (23, 25), (24.5, 26)]),
        (["10 pm - 11:30 pm", "before 2:00", "24/7"], [(22, 23.5), (0, 26), (0, math.inf)]),
        (["22:00-02:00", "8:00-12:00", "Mo-Su 14:00-18:00"], [(22, 26), (8, 12), (14, 18)]),
        (["04:00-06:00", "19:00-21:00", "08:00-02:00"], [(4, 6), (19, 21), (8, 26)]),
        (["0:00-12:00", "14:00-24:00", "8:00:00-12:00"], [(0, 12), (14, 24), (8, 12)]),
    ],
)
def test_windows_at_night(tmp_path, cells, hours):
    instance = planned(tmp_path, orders={"window": cells})
    assert windows(instance) == [(60 * earliest, 60 * latest) for earliest, latest in hours]


def test_the_small_hours_of_one_day_are_written_back_as_such(tmp_path):
    instance = planned(
        tmp_path, orders={"earliest (min)": [60, 1320, 1330], "latest (min)": [120, 1380, 1400]}
    )
    flags = export(instance, tmp_path / "a.xlsx", overwrite=False)
    assert windows(read_instance(tmp_path / "a.xlsx", **parse_overrides(flags)))[0] == (60, 120)


@pytest.mark.parametrize("ending", ["", "Z", ".000Z", "+01:00", "-05:00", ".000-0500", " +0100"])
def test_iso_times(tmp_path, ending):
    def at(*times):
        return [f"2031-03-0{time}:00{ending}" for time in times]

    night = {"tw_start": at("3T21:00", "3T23:00", "4T01:00"), "tw_end": at("3T22:00", "4T01:00", "4T02:00")}
    instance = planned(tmp_path, orders=night)
    assert (windows(instance), instance.days) == ([(1260, 1320), (1380, 1500), (1500, 1560)], ())
    days = {"tw_start": at("3T08:00", "4T08:00", "3T09:00"), "tw_end": at("3T10:00", "4T10:00", "3T10:00")}
    assert [list(day.demand) for day in planned(tmp_path, orders=days).days] == [["Ash", "Cedar"], ["Beech"]]


def test_times_that_cannot_be_one_clock(tmp_path):
    zones = [f"2031-03-03T08:00:00+0{hour}:00" for hour in (1, 2, 1)]
    assert "'+0100', '+0200'" in asked(tmp_path, orders={"tw_start": zones})
    assert "hours by weekday" in asked(tmp_path, orders={"opening_hours": "Mo-Fr 08:00-18:00"})


def test_a_day_with_a_time_is_its_date(tmp_path):
    stamps = ["2031-03-03 08:15", "2031-03-03 09:40", "2031-03-04 00:00"]
    instance = planned(tmp_path, orders={"delivery date": stamps})
    assert [day.id for day in instance.days] == ["2031-03-03", "2031-03-04"]
    assert "not its time, for 'Ash', 'Beech'" in instance.warnings[0]


def test_a_workbook_with_the_epoch_of_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["id", "type", "x", "y", "opens", "closes", "day"])
    book.active.append(["D", "depot", 0, 0])
    book.active.append(["c", "customer", 30, 0, datetime.time(7), 1.0, datetime.date(2031, 3, 3)])
    book.active["F3"].number_format = "h:mm"
    book.save(tmp_path / "a.xlsx")
    instance = read(tmp_path, "a.xlsx", None)
    assert (instance.earliest[1], instance.latest[1], instance.days[0].id) == (420, 1440, "2031-03-03")


def test_a_sheet_without_a_known_name_is_not_taken_for_customers(tmp_path):
    book = openpyxl.Workbook()
    for name, row in {"Orders": ["kg"], "Lots": ["cost"], "Seen": []}.items():
        book.create_sheet(name).append(["name", "lat", "lon", *row])
        book[name].append([f"one of {name}", 45.1, 5.1, *[7] * len(row)])
    book.save(tmp_path / "a.xlsx")
    assert '--ignore-column "Seen"' in refusal(tmp_path, "a.xlsx", None, depot="5,45")
    instance = read(tmp_path, "a.xlsx", None, depot="5,45", ignore_column="Seen")
    assert (instance.num_customers, instance.station_cost[2]) == (1, 7) and "'Lots'" in instance.warnings[0]


@pytest.mark.parametrize(("text", "own"), [(VRP, ".vrp"), (EVRP, ".evrp"), (GREEN, ".txt"), (DAT, ".dat")])
@pytest.mark.parametrize("ending", ["", ".txt", ".dat", ".vrp", ".vrptw", ".csv"])
def test_a_public_format_is_told_by_its_content(tmp_path, text, own, ending):
    (tmp_path / f"a{ending}").write_text(text, encoding="utf-16" if ending == ".txt" else "utf-8")
    assert_same(read_instance(tmp_path / f"a{ending}"), read(tmp_path, f"a{own}", text))


def test_solomons_layout_is_the_same_instance_as_vrplibs(tmp_path):
    solomon = CASES / "exports" / "columns-a.txt"
    assert_same(
        read_instance(solomon), read_instance(CASES / "exports" / "ending-a.txt"), but=["name", "ids"]
    )
    assert "line 15: expected a number, x, y" in refusal(tmp_path, "a.txt", solomon.read_text().rstrip()[:-9])


def test_geojson_with_repeated_names_takes_the_features_ids(tmp_path):
    def ids(*names):
        point = [{"type": "Point", "coordinates": [5.1, 45 + at / 10]} for at in range(2)]
        features = [
            {"id": f"node/{at}", "geometry": point[at], "properties": {"name": name}}
            for at, name in enumerate(names)
        ]
        document = {"crs": {"properties": {"name": "EPSG:4258"}}, "features": features}
        return read(tmp_path, "a.geojson", json.dumps(document), depot="5,45", **VAN).ids[1:]

    assert (ids("Spar", "Spar"), ids("Spar", "Coop")) == (("node/0", "node/1"), ("Spar", "Coop"))


@pytest.mark.parametrize("frame", [pa.table, pa.record_batch, pl.DataFrame, pl.LazyFrame])
def test_frames_of_other_libraries(frame):
    orders = frame({"id": ["a", "b"], "kg": [Decimal("1.500"), Decimal("2.250")]})
    roads = frame({"from": ["b", "depot", "a"], "b": [0, 3, 4], "depot": [1, 0, 5], "a": [2, 6, 0]})
    vans = frame({"capacity": [Decimal(9)], "range": [50]})
    instance = build_instance(depot={"id": "depot"}, customers=orders, vehicles=vans, distance_matrix=roads)
    assert (instance.demand.tolist(), instance.vehicle.capacity) == ([0, 1.5, 2.25], 9)
    assert instance.distance_matrix.tolist() == [[0, 6, 3], [5, 0, 4], [1, 2, 0]]


def test_any_number_of_orders_at_zero_zero_are_named(tmp_path):
    lost = {"name": [f"o{at}" for at in range(30)], "kg": 1}
    lost |= {axis: SHOPS[axis] + [0] * 27 for axis in ("lat", "lon")}
    (warning,) = planned(tmp_path, orders=lost).warnings
    assert "'o3', 'o4'" in warning and "17 more lie at 0, 0" in warning


def test_a_customer_without_an_order_is_only_noted(tmp_path):
    instance = planned(tmp_path, orders={"kg": None, "demand Mon": [1, "", 2], "demand Tue": [1, "", ""]})
    assert instance.warnings == () and "no day has an order for 'Beech'" in instance.notes


def test_flags_for_the_depot(tmp_path):
    assert any("swap at the depot, at no cost" in note for note in planned(tmp_path).notes)
    instance = planned(tmp_path, "--depot-swaps", "no", "--depot-hours", "20:00-6:00")
    assert (instance.swaps[0], instance.earliest[0], instance.latest[0]) == (False, 1200, 1800)
    assert "expected a span of time" in asked(tmp_path, "--depot-hours", "9:00-5:00")
    native = read_instance(CASES / "no-depot-swap.json")
    assert_same(
        read_instance(CASES / "no-depot-swap.json", depot_swaps=True), replace(native, depot_swaps=True)
    )


@pytest.mark.parametrize(("days", "limit"), [(20_000, MAX_DAYS), (501, MAX_ORDERS), (366, None)])
def test_days_and_orders_have_limits_above_a_large_year(tmp_path, days, limit):
    document = json.loads((CASES / "no-depot-swap.json").read_text()) | {"version": 2}
    document["customers"] = [{"id": f"c{at}", "x": at, "y": 1, "demand": 1} for at in range(2000)]
    text = json.dumps(document | {"days": [{"id": f"d{at}"} for at in range(days)]})
    if limit is None:
        assert len(read(tmp_path, "a.json", text).days) == days
    else:
        assert f"above the limit of {limit:,}" in refusal(tmp_path, "a.json", text)
