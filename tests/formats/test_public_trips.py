"""The public layouts with reloads, release times, prizes and pickups, and their solutions."""

import math

import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.formats.public.solution import write_sol
from bsslrp.model.checker import check_stops
from in_process import invoke
from samples import read, refusal
from support import DATA, needs_data

POINTS = "DIMENSION: 4\nCAPACITY: 10\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 0 20\n4 -90 0\nDEPOT_SECTION\n1\n"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION\n1\n2 1\n3 1\n"
TRIPS = f"""TYPE: MTVRPR
VEHICLES: 3
{POINTS}DEMAND_SECTION\n1 0\n2 8\n3 6\n4 1
BACKHAUL_SECTION\n1 0\n2 3\n3 0\n4 0
RELEASE_TIME_SECTION\n1 0\n2 0\n3 100\n4 0
PRIZE_SECTION\n1 0\n2 0\n3 0\n4 30
{RELOADS}"""
RETURNS = f"""TYPE : VRPSPD
DISTANCE : 0
SCALE : 1000
EDGE_WEIGHT_TYPE : EXACT_2D
{POINTS}PICKUP_AND_DELIVERY_SECTION
1 0 0 900 0 0 0
2 0 10 800 5 3 8
3 0 0 900 0 0 6
4 0 0 900 0 2 0
"""


def plain(folder, text, name="a.vrp"):
    return read(folder, name, text, range=math.inf)


def test_reloads_releases_prizes_and_backhauls(tmp_path):
    instance = plain(tmp_path, TRIPS)
    kinds = [(kind.id, kind.max_count, kind.max_trips, kind.speed) for kind in instance.vehicles]
    assert kinds == [("v1", 1, 1, 60), ("v2", 2, None, 60)]
    assert (instance.pickup.tolist(), instance.release.tolist()) == ([0, 3, 0, 0], [0, 0, 100, 0])
    assert (instance.carrier_cost.tolist(), instance.warnings) == ([math.inf] * 3 + [30], ())


@pytest.mark.parametrize(
    ("limit", "trips"),
    [("VEHICLES_MAX_RELOADS: 2", [1, 3]), ("VEHICLES_MAX_RELOADS_SECTION\n1 5\n2 1\n3 4", [1, 2, 5])],
)
def test_a_limit_on_reloads_holds_for_the_vehicles_that_reload(tmp_path, limit, trips):
    assert [kind.max_trips for kind in plain(tmp_path, TRIPS + limit).vehicles] == trips
    (warning,) = plain(tmp_path, TRIPS.replace(RELOADS, limit)).warnings
    assert "VEHICLES_MAX_RELOADS is ignored" in warning


def test_lkh_gives_the_pickup_before_the_demand(tmp_path):
    instance = plain(tmp_path, RETURNS, "a.vrpspd")
    keys = ("earliest", "latest", "service_time", "pickup", "demand")
    assert [getattr(instance, key)[1] for key in keys] == [10, 800, 5, 3, 8]
    assert (instance.vehicle.max_duration, instance.distances(1, 2)) == (math.inf, math.hypot(10, 20))
    assert any("SCALE is ignored" in note for note in instance.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TRIPS.replace("MTVRPR", "VRPB"), "TYPE VRPB: bsslrp does not solve problems with pickups that must"),
        (RETURNS.replace("VRPSPD", "PDPTW"), "loads that go from one customer to another"),
        (RETURNS.replace("VRPSPD", "CVRP"), "PICKUP_AND_DELIVERY_SECTION: this section needs TYPE : VRPSPD"),
        (RETURNS.partition("PICKUP")[0], "PICKUP_AND_DELIVERY_SECTION is missing"),
        (RETURNS + "DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1", "DELIVERY_SECTION gives each node's demand already"),
        (RETURNS.replace("10 800", "810 800"), "node 2: latest 800 is before earliest 810"),
        (TRIPS.replace("3 1\n", "3 1 2\n"), "vehicle 3: a vehicle reloads only at its own depot, node 1"),
        (TRIPS.replace("3 1\n", "2 1\n"), "vehicle 2 is listed twice"),
        (TRIPS + "VEHICLES_MAX_RELOADS_SECTION\n1 1\n2 1.5\n3 1", "vehicle 2: 1.5 is not a whole number"),
        (TRIPS.replace("4 30\n", ""), "PRIZE_SECTION: 3 rows, but DIMENSION is 4"),
    ],
    ids=range(10),
)
def test_what_cannot_be_kept_is_refused_by_name(tmp_path, text, words):
    assert words in refusal(tmp_path, "a.vrp", text)


def test_a_sol_has_reloads_and_omits_a_carriers_orders(tmp_path):
    instance, text = plain(tmp_path, TRIPS), "Route #1:\nRoute #2: 1 0 2\nCost 90\n"
    (tmp_path / "a.sol").write_text(text)
    plan = check_plan_file(instance, tmp_path / "a.sol").plan
    assert (plan.routes[0].reloads, plan.by_carrier, plan.cost.total) == ((2,), (("4", None),), 90)
    plan.write(tmp_path / "a.json")
    invoke("check", tmp_path / "a.vrp", tmp_path / "a.json", "--range=inf", "--write-sol", tmp_path / "b.sol")
    assert (tmp_path / "b.sol").read_text() == text


def test_a_sol_may_leave_everything_to_a_carrier(tmp_path):
    instance = plain(tmp_path, TRIPS.replace("2 0\n3 0\n4 30", "2 5\n3 7\n4 30"))
    write_sol(instance, check_stops(instance, []).plan, tmp_path / "a.sol")
    assert check_plan_file(instance, tmp_path / "a.sol").plan.cost.total == 42


def test_for_a_vehicle_with_one_trip_the_depot_is_a_swap_which_a_sol_is_not_given(tmp_path):
    instance = read(tmp_path, "a.vrp", TRIPS, range=45, capacity=20)
    (tmp_path / "a.sol").write_text("Route #1: 1 0 2")
    plan = check_plan_file(instance, tmp_path / "a.sol").plan
    assert (plan.routes[0].reloads, plan.routes[0].range_added[2]) == ((), 20)
    with pytest.raises(InputError, match=r"route 1: a \.sol file cannot hold its swaps"):
        write_sol(instance, plan, tmp_path / "b.sol")


@needs_data
@pytest.mark.parametrize("name", ["mtvrptwr/RC2_2_01R0.75", "pcvrptw/C2_10_1", "hfvrp/X110-HD"])
def test_a_published_plan_is_written_as_it_is_read(tmp_path, name):
    instance = read_instance(DATA / f"{name}.vrp", range=math.inf, truncate=True)
    plan = check_plan_file(instance, DATA / f"{name}.sol").plan
    write_sol(instance, plan, tmp_path / "a.sol")
    assert check_plan_file(instance, tmp_path / "a.sol").plan == plan
