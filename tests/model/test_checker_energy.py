"""The checker among hills, at chargers in kW, and under wages, fees, upkeep and purchases: all by hand."""

import pytest

from bsslrp.errors import InputError
from bsslrp.model.checker import check_stops
from bsslrp.model.plan import StatedRoute
from rule_samples import at, instance_of

# 100 m lift 1 kWh, which is 4 of the range. So they take 5.28 uphill, and give back 2 downhill.
VAN = {"range": 100, "battery": 25, "mass": 36000 / 9.81}
THERE_AND_BACK = ["depot", "a", "depot"]


def driven(instance, route):
    return check_stops(instance, [route]).plan.routes[0]


def hill(height, van=None, **more):
    sites = {"depot": at("depot", 0, elevation=0), "customers": [at("a", 30, elevation=height)]}
    return instance_of(**sites, vehicle=VAN | (van or {}), **more)


@pytest.mark.parametrize(
    ("instance", "left"),
    [
        (hill(500), (100, 100 - 30 - 26.4, 43.6 - 30 + 10)),
        (hill(-500), (100, 100 - 30 + 10, 80 - 30 - 26.4)),
        (hill(500, {"recovery": 0}), (100, 43.6, 13.6)),
        (hill(1000, {"recovery": 1}), (100, 17.2, 17.2)),  # the way down takes nothing, and stores nothing
        (hill(500, {"mass": 0}), (100, 70, 40)),
        (hill(500, days=[{"id": "cold", "range_factor": 0.75}]), (100, 100 - 40 - 26.4, 33.6 - 40 + 10)),
        (hill(9000, {"range": None, "battery": None}), (None, None, None)),
    ],
)
def test_a_climb_takes_more_than_its_descent_gives_back(instance, left):
    route = driven(instance, THERE_AND_BACK)
    assert (route.range_left, route.length) == (pytest.approx(left), 60)


def test_a_battery_that_runs_out_on_the_climb_is_reported_there():
    (fault,) = check_stops(hill(1500), [THERE_AND_BACK]).faults
    assert "stop 2 (a): the range taken from the battery exceeds the range 100; it is 109.2" in fault


@pytest.mark.parametrize(
    ("van", "charge", "minutes"),
    [({}, None, 2 + 10), ({"battery": 50}, None, 2 + 20), ({"max_power": 20}, None, 2 + 30), ({}, 20, 2 + 5)],
)
def test_a_charge_lasts_as_long_as_its_kwh_need(van, charge, minutes):
    """The first 40 take 10 kWh, which are 10 minutes at 60 kW."""
    plug = at("plug", 40, power=60, swap_time=2)
    instance = instance_of(customers=[at("a", 55)], stations=[plug], vehicle=VAN | van)
    route = StatedRoute(["depot", "plug", "a", "depot"], charge=[None, charge, None, None])
    assert driven(instance, route).stop_minutes[1] == pytest.approx(minutes)


@pytest.mark.parametrize(("swaps", "fees", "stay"), [(True, 7, 30), (False, 0, 12)])
def test_a_reload_is_a_paid_charge_unless_the_depot_has_no_station(swaps, fees, stay):
    """The first trip takes 10 kWh, which are 30 minutes at 20 kW. Leaving and coming home are free."""
    instance = instance_of(
        depot=at("depot", 0, power=20, stop_cost=7, swaps=swaps),
        customers=[at("a", 20), at("b", -20)],
        vehicle=VAN | {"max_trips": 2, "reload_time": 12},
    )
    plan = check_stops(instance, [StatedRoute(["depot", "a", "depot", "b", "depot"], reloads=[2])]).plan
    assert (plan.cost.fees, plan.routes[0].stop_minutes[2]) == (fees, pytest.approx(stay))


@pytest.mark.parametrize(("latest", "paid_minutes"), [(None, 40), (50, 40 + 40)])
def test_wages_cover_the_waiting_that_leaving_late_cannot_avoid(latest, paid_minutes):
    customers = [at("a", 10, latest=latest), at("b", 20, earliest=100)]
    instance = instance_of(customers=customers, vehicle={"cost_per_hour": 30})
    cost = check_stops(instance, [["depot", "a", "b", "depot"]]).cost
    assert (cost.wages, cost.total) == (paid_minutes / 2, 40 + paid_minutes / 2)


def test_each_price_counts_as_often_as_it_is_paid():
    """A day without weight runs up nothing, but its two vans are bought. Upkeep is outside the limits."""
    instance = instance_of(
        customers=[at("a", 30), at("b", -30)],
        stations=[at("s", 10, stop_cost=3, daily_cost=5), at("unused", 9, daily_cost=1000)],
        vehicle={"fixed_cost": 11, "cost_per_hour": 20, "purchase_cost": 700},
        days=[
            {"id": "east", "weight": 4, "demand": {"a": 1}},
            {"id": "rest", "weight": 2, "demand": {}},
            {"id": "rare", "weight": 0},
        ],
        budget=0,
        max_stations=0,
    )
    routes = [
        StatedRoute(["depot", "s", "a", "s", "depot"], day="east"),
        StatedRoute(["depot", "s", "a", "depot"], day="rare"),
        StatedRoute(["depot", "b", "depot"], day="rare"),
    ]
    cost = check_stops(instance, routes).plan.cost
    assert (cost.distance, cost.vehicles, cost.wages, cost.fees) == (4 * 60, 4 * 11, 4 * 20, 4 * 2 * 3)
    assert (cost.stations, cost.upkeep, cost.purchases) == (0, 6 * 5, 2 * 700)
    assert (cost.investment, cost.running, cost.total) == (1400, 418, 1818)


def test_each_kind_is_bought_for_its_own_busiest_day():
    kinds = [{"id": "van", "purchase_cost": 100}, {"id": "truck", "purchase_cost": 300}]
    instance = instance_of(customers=[at("a", 1)], vehicles=kinds, days=[{"id": day} for day in "xyz"])
    uses = (("van", "x"), ("truck", "y"), ("van", "z"))
    assert check_stops(instance, [StatedRoute(THERE_AND_BACK, *use) for use in uses]).cost.purchases == 400


@pytest.mark.parametrize(
    ("station", "van", "words"),
    [
        ({"elevation": 5}, {}, "elevation of 'depot', 'a' must be given"),
        ({"power": 22, "charge_time": 1}, VAN, "charge_time of 's' must be left out beside a power"),
        ({"power": 22}, {"range": 100}, "needs a battery"),
        ({}, {"range": 100, "mass": 1}, "needs a battery"),
        ({}, {"speed": None, "cost_per_hour": 1}, "cost_per_hour needs a speed"),
    ],
)
def test_a_key_that_lacks_its_partner_is_refused(station, van, words):
    with pytest.raises(InputError, match=words):
        instance_of(customers=[at("a", 1)], stations=[at("s", 2, **station)], vehicle=van)
