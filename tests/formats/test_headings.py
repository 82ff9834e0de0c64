"""Every word of a heading is accounted for, units are converted, and values are held against them."""

import pytest

from bsslrp import InputError
from bsslrp.formats import read_instance
from planner import answered, asked, planned, write
from samples import CASES


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        ("Range (m)", 70000, "range", 70),
        ("rangemiles", 100, "range", 160.9344),
        ("Range/km", 70, "range", 70),
        ("Max. WLTP range per charge", 70, "range", 70),
        ("range", "100 mi", "range", 160.9344),
        ("Payload (t)", 1.2, "capacity", 1200),
        ("MaxLoadLbs", 1000, "capacity", 453.59237),
        ("capacity", "1.2 t", "capacity", 1200),
        ("avg_speed_m_s", 10, "speed", 36),
        ("Speed [mph]", 50, "speed", 80.4672),
        ("km/h", 50, "speed", 50),
        ("cost per 100 km", 30, "cost_per_distance", 0.3),
        ("Cost (EUR/km)", 0.4, "cost_per_distance", 0.4),
        ("€/100km", 30, "cost_per_distance", 0.3),
        ("running cost (ct/km)", 30, "cost_per_distance", 0.3),
        ("costpermile", 1.609344, "cost_per_distance", 1),
        ("Vehicle fixed cost per day (USD)", 45, "fixed_cost", 45),
        ("fixed cost", "EUR 45", "fixed_cost", 45),
        ("maxhours", 7.5, "max_duration", 450),
        ("Working hours per day", 8, "max_duration", 480),
        ("max_route_duration_sec", 28800, "max_duration", 480),
        ("max_duration", "PT7H30M", "max_duration", 450),
        ("Min SoC (%)", 20, "reserve", 0.2),
        ("Number of vans", 3, "max_count", 3),
    ],
)
def test_a_vehicles_units_are_converted(tmp_path, title, cell, name, value):
    instance = planned(tmp_path, vans={name: None, title: [cell]})
    assert (getattr(instance.vehicle, name), instance.warnings) == (pytest.approx(value), ())


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [
        ("ServiceHours", 1.5, 90),
        ("servicesec", 600, 10),
        ("service min/stop", 5, 5),
        ("service", "PT90S", 1.5),
    ],
)
def test_a_service_time_is_converted(tmp_path, title, cell, minutes):
    assert planned(tmp_path, orders={title: cell}).service_time[1] == minutes


def test_units_in_cells_are_those_of_the_column(tmp_path):
    instance = planned(tmp_path, orders={"kg": None, "weight": ["420 kg", "0.5 t", "80kg"]})
    assert instance.demand[1:4].tolist() == [420, 500, 80]
    assert "'2 pallets'" in asked(tmp_path, orders={"kg": ["420 kg", "2 pallets", "1"]})
    assert "do not convert" in asked(tmp_path, vans={"capacity": None, "capacity (pallets)": [9]})


def test_a_stations_cost_is_that_of_the_whole_period(tmp_path):
    def costs(title, *words):
        return planned(tmp_path, *words, stations={"cost": None, title: [3, 4]}).station_cost[-2:].tolist()

    assert costs("Cost (k€)") == [3000, 4000]
    assert costs("cost per day", "--horizon", "100") == [300, 400]
    assert costs("annual cost", "--horizon", "500", "--days-per-year", "250") == pytest.approx([6, 8])
    assert "--days-per-year 250" in asked(tmp_path, vans={"monthly fixed cost": [900]})
    assert answered(tmp_path, vans={"monthly fixed cost": [1000]}).vehicle.fixed_cost == pytest.approx(48)


@pytest.mark.parametrize(
    ("table", "title", "cell"),
    [
        *(("vans", title, 130) for title in ("TopSpeed_KmH", "max speed", "SeatCount", "available hours")),
        *(("vans", title, 9) for title in ("charging duration", "MaxPallets", "Resale price", "lease cost")),
        *(
            ("vans", "speed (min/km)", 2),
            ("vans", "cost (km/EUR)", 2),
            ("stations", "charge_time (km/min)", 2),
        ),
        *(("vans", "Road tax", 300), ("orders", "Requires tail lift", "yes"), ("orders", "Halt", "0:15")),
        *(("orders", "drop_datetime", [47910, 47911, 47910]), ("orders", "Tour", ["Mon", "Tue", "Mon-Fri"])),
        ("orders", "accept_from_ts", 28800),
        *(("vans", "break", "12:00-12:30"), ("vans", "returns to depot", "no"), ("vans", "end depot", "Far")),
        *(("orders", title, 5) for title in ("Empties deposit", "service time per pallet", "late fee")),
        *(("orders", "max vehicle length", 7), ("orders", "ETA", "2031-03-03T08:00:00")),
        *(
            ("orders", "depot", ["A", "A", "B"]),
            ("orders", "Liefertag", ["3.3.2031", "4.3.2031", "3.3.2031"]),
        ),
        *(("stations", title, 5) for title in ("annual insurance", "Toll (EUR/month)", "max vans at once")),
    ],
)
def test_a_column_that_points_to_a_rule_or_a_cost_is_asked_about(tmp_path, table, title, cell):
    tables = {table: {title: cell}}
    assert f'--ignore-column "{title}"' in asked(tmp_path, **tables)
    assert planned(tmp_path, "--ignore-column", title, **tables).warnings == ()


@pytest.mark.parametrize(
    ("table", "name", "title"),
    [
        ("orders", "kg", "weekly demand"),
        ("orders", "kg", "weight per unit"),
        ("orders", "lat", "billing latitude"),
        ("vans", "capacity", "Tank capacity (kWh)"),
        ("vans", "range", "winter range"),
        ("stations", "cost", "cost per charge"),
    ],
)
def test_a_needed_column_with_an_unknown_word_is_asked_about(tmp_path, table, name, title):
    assert f"column {title!r}: is this the" in asked(tmp_path, **{table: {name: None, title: 45}})


@pytest.mark.parametrize(
    ("table", "title", "is_warned"),
    [
        *(
            ("vans", title, True)
            for title in (
                "Vehicle weight (kg)",
                "Motor (kW)",
                "Mileage (km)",
                "City speed",
                "h/km",
                "winter range",
            )
        ),
        *(("stations", "Parking spaces", True), ("orders", "Chilled (kg)", True)),
        *(
            ("orders", title, False)
            for title in ("Order value (EUR)", "Price", "Delivery no", "Credit limit")
        ),
        *(("vans", "Model year", False), ("stations", "Phone", False)),
    ],
)
def test_other_numbers_of_vehicles_and_stations_get_a_warning(tmp_path, table, title, is_warned):
    instance = planned(tmp_path, **{table: {title: 7}})
    assert [title in warning for warning in instance.warnings] == [True] * is_warned
    assert (instance.vehicle.capacity, instance.vehicle.cost_per_distance) == (1000, 1)


@pytest.mark.parametrize(
    "columns",
    [
        {"lat": None, "ship_to_latitude": [45.2, 45.05, 44.86]},
        {"kg": None, "Order gross weight (kg)": [3, 2, 1]},
        {
            "kg": None,
            "Demand (kegs)": [3, 2, 1],
            "Distance from depot": [7, 8, 9],
            "Payment status": ["A", "B", "A"],
        },
        {"name": None, "Filiale Name": ["Ash", "Beech", "Cedar"]},
        {"status": ["Open", "Confirmed", "Shipped"], "created_at": "2031-03-01 09:12:00", "depot_id": "D1"},
        {"Ordered": ["2031-03-01", "2031-03-02", "2031-03-02"], "Notes": "not to be cancelled"},
    ],
)
def test_a_plain_reading_brings_no_question(tmp_path, columns):
    instance = planned(tmp_path, orders=columns)
    assert (instance.ids[1:4], instance.demand[1:4].tolist()) == (("Ash", "Beech", "Cedar"), [3, 2, 1])
    assert (instance.coordinates[1, 1], instance.days, instance.warnings) == (45.2, (), ())


def test_implausible_values_are_asked_about(tmp_path):
    assert answered(tmp_path, vans={"range": [70000]}).vehicle.range == 70
    assert planned(tmp_path, "--column", "range (km)=range", vans={"range": [70000]}).vehicle.range == 70000
    assert planned(tmp_path, vans={"range": [99999]}).vehicle.range == 99999
    assert answered(tmp_path, vans={"shift": [8]}).vehicle.max_duration == 480
    assert answered(tmp_path, vans={"max_duration": [28800]}).vehicle.max_duration == 480
    assert answered(tmp_path, orders={"service": [300, 345, 600]}).service_time[1] == 5
    assert answered(tmp_path, orders={"window": "28800-32400"}).latest[1] == 540
    assert answered(tmp_path, orders={"kg": None, "tonnes": 0.2}).vehicle.capacity == 1
    assert "Unix" in asked(tmp_path, orders={"tw_start": 1930000000, "tw_end": 1930003600})


def test_a_flat_map_is_held_against_the_range(tmp_path):
    flat = {"lat": None, "lon": None}
    tables = {"orders": flat | {"x": [0, 30, 9], "y": [40, 0, 9]}, "stations": flat | {"x": 1, "y": [1, 2]}}
    assert answered(tmp_path, **tables, vans={"range": None, "range (m)": [70000]}).vehicle.range == 70


def test_a_range_in_metres_beside_a_bare_matrix_is_asked_about(tmp_path):
    vans = write(tmp_path / "vans.tsv", {"capacity": [9], "range (m)": [70000]})
    with pytest.raises(InputError, match="--distance-unit km"):
        read_instance(CASES / "one-way.json", vehicles=vans)
    assert read_instance(CASES / "one-way.json", vehicles=vans, distance_unit="km").vehicle.range == 70


def test_units_apply_under_a_flag_and_one_that_cannot_is_named(tmp_path):
    assert (
        planned(
            tmp_path, "--column", "range=Reach [m]", vans={"range": None, "Reach [m]": [9e4]}
        ).vehicle.range
        == 90
    )
    instance = planned(tmp_path, "--column", "range=kWh", vans={"range": None, "kWh": [90]})
    assert "whatever its 'kwh' says" in instance.warnings[0]
    assert "unknown name or unit in 'range (kg)'" in asked(tmp_path, "--column", "range (kg)=range")
