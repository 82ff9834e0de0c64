"""Batteries, chargers, masses, wages, fees and upkeep as data sheets and accounts give them."""

import json
import math

import pandas as pd
import pytest

from bsslrp import build_instance
from bsslrp.formats import read_instance
from in_process import invoke
from planner import VAN, answered, asked, planned, write
from samples import CASES, read, refusal

YEAR = ("--days-per-year", "240")


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        ("Usable capacity (kWh)", 60, "battery", 60),
        ("battery_wh", 60000, "battery", 60),
        ("Battery", "60 kWh", "battery", 60),
        ("kWh/100km", 20, "battery", 60),
        ("Consumption (Wh/km)", 200, "battery", 60),
        ("consumption", "20 kWh/100 km", "battery", 60),
        ("km per kWh", 5, "battery", 60),
        ("Efficiency (mi/kWh)", 5 / 1.609344, "battery", 60),
        ("Least state of charge", "15%", "reserve", 0.15),
        ("Recuperation (%)", 60, "recovery", 0.6),
        ("Max. DC charging power (kW)", 80, "max_power", 80),
        ("Driver wage (EUR/h)", 24, "cost_per_hour", 24),
        ("cost per minute", 0.4, "cost_per_hour", 24),
        ("Purchase price (k€)", 0.05, "purchase_cost", 50),
    ],
)
def test_a_data_sheets_units_are_converted(tmp_path, title, cell, name, value):
    instance = planned(tmp_path, vans={title: cell})
    assert (getattr(instance.vehicle, name), instance.warnings) == (pytest.approx(value), ())


@pytest.mark.parametrize(("title", "cell"), [("Mass (t)", 3.5), ("GVW (lb)", 7716.18), ("mass", "3500 kg")])
def test_a_mass_is_in_kilograms_whatever_the_loads_are_in(tmp_path, title, cell):
    vans = {"capacity": None, "Max weight (kg)": 1200, "battery": 60, title: cell}
    instance = planned(tmp_path, vans=vans, orders={"kg": None, "demand (t)": 0.1})
    assert (instance.vehicle.mass, instance.vehicle.capacity) == pytest.approx((3500, 1.2))
    assert "mass has no effect" in instance.warnings[0]


@pytest.mark.parametrize("title", ["Kerb weight (kg)", "Motor power (kW)", "Purchase year", "WH", "Age"])
def test_other_figures_of_a_data_sheet_are_not_taken(tmp_path, title):
    instance = planned(tmp_path, vans={title: 2020, "Battery": "LFP"})
    assert instance.vehicle == planned(tmp_path).vehicle and title in instance.warnings[0]


def test_any_two_of_range_battery_and_consumption_give_the_third(tmp_path):
    def pair(*words, **columns):
        vehicle = planned(tmp_path, *words, vans={"kWh/100 km": 30} | columns).vehicle
        return vehicle.range, vehicle.battery

    assert pair(range=None, battery=30) == pair("--battery", "30", range=None) == (100, 30)
    assert pair("--range", "100", range=None) == (100, 30)
    assert pair(range=None, battery=30, **{"Range (km)": 103}) == (103, 30)
    assert pair("--distance-unit", "mi", range=None, battery=30) == pytest.approx((100 / 1.609344, 30))
    message = asked(tmp_path, vans={"battery": 30, "kWh/100 km": 30})
    assert "row 2 (van)" in message and "a range of 100, not 300" in message
    assert "both a battery and a consumption" in asked(tmp_path, vans={"range": None, "battery": 30})
    assert "row 2 (van): a battery" in asked(tmp_path, vans={"range": None, "battery": 30, "consumption": ""})
    assert "limited range" in planned(tmp_path, vans={"range": ["inf"], "Wh/km": 200}).warnings[0]


def test_a_consumption_completes_the_instances_own_vehicle(tmp_path):
    vans = write(tmp_path / "vans.tsv", {"id": ["van"], "kWh/km": 0.5})
    vehicle = read_instance(CASES / "one-way.json", vehicles=vans).vehicle
    assert vehicle.battery == read_instance(CASES / "one-way.json").vehicle.range / 2


def test_a_unit_that_is_missing_or_implausible_is_asked_about(tmp_path):
    for cell in (0.2, 20, 200):
        assert answered(tmp_path, vans={"consumption": cell}).vehicle.battery == 60
    assert answered(tmp_path, vans={"battery": 60000}).vehicle.battery == 60
    assert answered(tmp_path, vans={"battery": 60, "mass": 3.5}).vehicle.mass == 3500
    assert answered(tmp_path, vans={"wage": 24}).vehicle.cost_per_hour == 24
    assert answered(tmp_path, stations={"upkeep": 2500}).daily_cost[-1] == 10
    assert answered(tmp_path, stations={"power": 50000}, vans={"battery": 60}).power[-1] == 50


def test_a_row_with_a_power_is_a_charger(tmp_path):
    instance = planned(tmp_path, vans={"battery": 60, "max kW": 40}, stations={"kW": [50, ""]})
    assert instance.is_charger[-2:].tolist() == [True, False]
    assert instance.charge_times(instance.vehicle)[-2] == pytest.approx(0.3)  # 0.2 kWh a km at 40 kW
    assert "--battery" in asked(tmp_path, stations={"type": "charger", "kW": 50})
    assert "beside a charge_time" in asked(tmp_path, stations={"kW": 50, "charge_time": 1})


def test_fees_are_by_the_stop_and_never_by_the_kilowatt_hour(tmp_path):
    assert planned(tmp_path, stations={"Cost (EUR/swap)": 6}).stop_cost[-1] == 6
    assert "per kilowatt hour" in asked(tmp_path, stations={"swap fee (EUR/kWh)": 0.3})
    assert "paid for each stop" in asked(tmp_path, *YEAR, stations={"swap fee per month": 30})


@pytest.mark.parametrize("title", ["Rent (EUR/month)", "monthly cost"])
def test_a_cost_for_a_period_beside_that_of_building_is_the_upkeep(tmp_path, title):
    instance = planned(tmp_path, *YEAR, stations={title: 100})
    assert (instance.station_cost[-1], instance.daily_cost[-1]) == pytest.approx((4, 5))
    assert any(title in note and "240 days of driving a year" in note for note in instance.notes)


def test_a_lease_is_owed_on_every_day_of_the_period(tmp_path):
    notes = planned(tmp_path, *YEAR, vans={"monthly fixed cost": 100}).notes
    assert any('--column "purchase_cost=monthly fixed cost"' in note for note in notes)
    assert "is this the purchase_cost" in asked(tmp_path, vans={"Lease per month": 100})
    words = ("--column", "purchase_cost=Lease per month", "--horizon", "480")
    vehicle = planned(tmp_path, *YEAR, *words, vans={"Lease per month": 100}).vehicle
    assert (vehicle.purchase_cost, vehicle.fixed_cost) == pytest.approx((2400, 0))


def test_headings_that_had_another_meaning_do_not_change_unnoticed(tmp_path):
    for title in ("recharge time", "recharge_time"):
        assert answered(tmp_path, stations={title: 0.5}).charge_time[-1] == 0.5
    assert answered(tmp_path, stations={"recharge time": 90}).recharge_time[-1] == 90
    assert planned(tmp_path, stations={"Recharge time (min/km)": 0.5}).charge_time[-1] == 0.5
    assert planned(tmp_path, stations={"Pack recharge time (h)": 2}).recharge_time[-1] == 120
    instance = planned(tmp_path, stations={"recharge_time": 90})
    assert instance.recharge_time[-1] == 90 and any("Release 0.2.0" in note for note in instance.notes)
    for title in ("daily cost", "stop cost"):
        assert f'--column "cost={title}"' in asked(tmp_path, stations={"cost": None, title: 5})


def test_elevations_are_for_every_site_or_for_none(tmp_path):
    tables = {"orders": {"Altitude (ft)": [1000, -10, 0]}, "stations": {"elevation": 500}}
    heavy = ("--mass", "3500", "--battery", "60")
    instance = planned(tmp_path, *heavy, "--depot-elevation", "7", "--depot-swaps", "no", **tables)
    assert instance.elevation.tolist() == pytest.approx([7, 304.8, -3.048, 0, 500, 500])
    assert instance.warnings == ()
    assert "elevation of 'depot' must be given" in asked(tmp_path, *heavy, **tables)
    instance = planned(tmp_path, **tables)
    assert not instance.has_heights and "elevations are ignored" in instance.warnings[0]
    assert "no vehicle has a mass" in planned(tmp_path, "--depot-elevation", "7", **tables).warnings[0]


def test_a_place_has_one_elevation_for_all_its_orders_and_its_candidate(tmp_path):
    text = "id,type,x,y,z,day\nYard,depot,0,0,5,\nMill,customer,9,0,,Mon\nMill,customer,9,0,70,Tue\n"
    instance = read(tmp_path, "orders.csv", text, stations_at_customers=True, station_cost=1)
    assert instance.elevation.tolist() == [5, 70, 70]
    assert "differs in its elevation" in refusal(tmp_path, "orders.csv", text.replace(",,Mon", ",71,Mon"))


@pytest.mark.parametrize(("heights", "expected"), [((0, 40), [0, 40]), ((0, 0), [math.nan] * 2)])
def test_a_third_coordinate_is_the_elevation_unless_all_are_0(tmp_path, heights, expected):
    features = [
        {"geometry": {"type": "Point", "coordinates": [5 + at / 10, 45, z]}, "properties": {"type": kind}}
        for at, (kind, z) in enumerate(zip(("depot", "customer"), heights, strict=True))
    ]
    instance = read(tmp_path, "sites.geojson", json.dumps({"features": features}), capacity=9, range=90)
    assert instance.elevation.tolist() == pytest.approx(expected, nan_ok=True)


def test_data_frames_follow():
    vans = {"payload": [9], "kWh": [30], "Wh/km": [250], "purchase cost per day": [2]}
    instance = build_instance(
        depot={"x": 0, "y": 0},
        customers=pd.DataFrame({"x": [30], "y": [0], "demand": [1], "day": ["Mon"]}),
        vehicles=pd.DataFrame(vans),
        horizon=10,
    )
    assert (instance.vehicle.range, instance.vehicle.purchase_cost) == (120, 20)


def test_inspect_shows_the_converted_values(tmp_path):
    vans = write(tmp_path / "vans.tsv", {"mi/kWh": 2.5 / 1.609344, "GVW (t)": 3.5, "wage/h": 24}, VAN)
    text = invoke("inspect", str(vans)).stdout
    assert [words for words in ("0.4 kWh/km", "3500 kg", "24 an hour") if words not in text] == []
