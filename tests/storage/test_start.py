"""A plan that was made for other data still gives trips to start from."""

from dataclasses import replace

import numpy as np
import pytest

from bsslrp.errors import InputError
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.plan import RELOAD, IndexedRoute, StatedRoute
from bsslrp.storage.start import starting_routes, usable_routes
from small_trips import TWO_TRIPS, all_by_carrier, shuttle

WEST, EAST, A, B, SWAP = range(5)
VAN, TRUCK, OTHER = range(3)
FLEET = Instance(
    name="fleet",
    ids=("west", "east", "a", "b", "swap"),
    num_depots=2,
    num_customers=2,
    vehicles=(
        Vehicle(id="van", capacity=2, max_count=1),
        Vehicle(id="truck", capacity=9),
        Vehicle(id="other", capacity=9, depot=EAST),
    ),
    demand=np.array([0, 0, 1, 2, 0]),
    service_time=np.zeros(5),
    station_cost=np.zeros(5),
    coordinates=np.arange(10).reshape(5, 2),
)
WEEK = replace(FLEET, days=(Day("monday"), Day("friday", demand={"b": 1})))


def route(stops, vehicle=None, day=None):
    return StatedRoute(stops.split(), vehicle, day)


def test_unknown_and_repeated_stops_are_left_out():
    routes = [route("west a gone swap east b west", "truck"), route("west a swap west", "van")]
    trips, remark = starting_routes(FLEET, routes, "plan.json")
    assert trips == [IndexedRoute([A, SWAP, EAST, B], TRUCK)]
    assert "needs repair: the instance has no 'gone'" in remark
    with pytest.raises(InputError, match="none of the customers"):
        starting_routes(FLEET, [route("west gone west")], "plan.json")


@pytest.mark.parametrize(
    ("routes", "kinds"),
    [
        ([route("west a west", "sold")], [VAN]),
        ([route("west a b west", "sold")], [TRUCK]),  # too heavy for the van
        ([route("west a west"), route("west b west")], [VAN, TRUCK]),  # there is one van
        ([route("east a east")], [OTHER]),
    ],
)
def test_a_route_of_no_known_kind_gets_one_that_suits_it(routes, kinds):
    assert [trip.vehicle for trip in usable_routes(FLEET, routes)] == kinds


def test_one_days_plan_begins_every_day_of_a_week():
    trips = usable_routes(WEEK, [route("west a b west", "truck")])
    assert trips == [IndexedRoute([A, B], TRUCK, 0), IndexedRoute([B], TRUCK, 1)]


def test_a_day_that_is_gone_lends_its_routes_only_to_days_without_any():
    routes = [route("west b a west", "truck", "sunday"), route("west a west", "van", "monday")]
    assert usable_routes(WEEK, routes) == [IndexedRoute([A], VAN, 0), IndexedRoute([B], TRUCK, 1)]
    assert usable_routes(FLEET, routes) == [IndexedRoute([B, A], TRUCK)]


@pytest.mark.parametrize(
    ("instance", "routes"),
    [
        (shuttle(), [[1, RELOAD, 2]]),
        (shuttle(max_duration=5), [[1, RELOAD, 2]]),
        (shuttle(max_trips=1), [[1], [2]]),
        (shuttle({"id": "new"}), [[2]]),  # a trip that serves nobody goes, and its reload with it
        (shuttle(depot={"id": "yard"}), [[1, RELOAD, 2]]),
    ],
)
def test_trips_are_kept_as_far_as_the_vehicle_may_make_them(instance, routes):
    assert [route.sites for route in starting_routes(instance, [TWO_TRIPS], "plan.json")[0]] == routes


def test_a_kind_is_chosen_for_the_heaviest_trip_and_their_number():
    van, truck, _ = FLEET.vehicles
    fleet = replace(FLEET, vehicles=(truck, replace(van, max_trips=2)))
    stated = StatedRoute(["west", "a", "west", "b", "west"], reloads=[2])
    assert usable_routes(fleet, [stated]) == [IndexedRoute([A, RELOAD, B], 1)]


def test_a_start_needs_no_route_if_a_carrier_takes_every_order():
    assert starting_routes(all_by_carrier(), [], "p") == ([], "Starting from p, which costs 12.00")
    with pytest.raises(InputError, match="none of the customers"):
        starting_routes(shuttle(), [], "p")
