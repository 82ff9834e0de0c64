"""Generated instances are feasible: each test builds a plan of its own and has it checked."""

import math
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import IndexedRoute, check_stops, checked_plan, stated_route
from in_process import invoke
from support import run_cli

LAYOUTS = ("uniform", "clustered", "corridor")


def quickest_round_trips(instance, day):
    """For each customer, a van's trip from the nearest depot to it and back the same way."""
    swap_stations = [site for site in instance.stations if not instance.charge_time[site]]
    hubs, van = np.array([*instance.depots, *swap_stations]), instance.vehicles[0]
    reach = van.usable_range * instance.calendar[day].range_factor
    hops = instance.distances(hubs[:, None], hubs)
    graph = csgraph_from_dense(np.where(hops <= reach, hops + van.swap_time, np.inf), null_value=np.inf)
    minutes, previous, _ = dijkstra(graph, indices=instance.depots, return_predecessors=True, min_only=True)
    trips = {}
    for customer in instance.orders(day)[0]:
        gaps = instance.distances(hubs, customer)
        hub, way = np.where(gaps <= reach / 2 + 1e-9, minutes + gaps, np.inf).argmin(), []
        while hub not in instance.depots:
            way.append(hubs[hub])
            hub = previous[hub]
        kind = [vehicle.depot for vehicle in instance.vehicles].index(hub)
        trips[customer] = IndexedRoute([*reversed(way), customer, *way], kind, day)
    return trips


def witness(instance):
    """A van per order, or under a fleet cap several round trips per van."""
    plan, fleet = [], instance.vehicles[0].max_count
    for day in range(len(instance.calendar)):
        trips = quickest_round_trips(instance, day)
        if fleet is None:
            plan += trips.values()
            continue
        routes, loads = [[] for _ in range(fleet)], np.zeros(fleet)
        for demand, customer in sorted(zip(instance.orders(day)[1], trips, strict=True), reverse=True):
            emptiest = loads.argmin()
            loads[emptiest] += demand
            routes[emptiest] += [0, *trips[customer].sites]
        plan += [IndexedRoute(route[1:], day=day) for route in routes if route]
    return checked_plan(instance, plan)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    st.builds(
        Recipe,
        customers=st.integers(1, 60),
        seed=st.integers(0, 2**64),
        layout=st.sampled_from(LAYOUTS),
        battery=st.sampled_from(["tight", "loose"]),
        limit=st.sampled_from([None, "duration", "fleet"]),
        candidates=st.none() | st.integers(0, 40),
        area=st.none() | st.tuples(st.integers(20, 10**6), st.integers(20, 10**6)),
    )
)
def test_every_recipe_has_a_plan(recipe):
    instance = generate(recipe)
    served = {stop for route in witness(instance).routes for stop in route.stops if stop.startswith("c")}
    assert len(served) == recipe.customers


@pytest.mark.parametrize("seed", range(3))
def test_every_mix_of_rules_has_a_plan(seed):
    rng = Random(seed)
    for number in range(30):
        choices = {
            "layout": LAYOUTS,
            "limit": (None, "duration", "fleet"),
            "candidates": (None, 0),
            "area": (None, (20, 20), (3000, 40)),
            "reserve": (0, 0.1, 0.5),
            "days": (None, 1, 4),
        }
        values = {name: rng.choice(options) for name, options in choices.items()}
        if values["limit"] != "fleet":
            choices = {"windows": (None, 1, 120), "chargers": (0, 0.5), "kinds": (1, 4), "depots": (1, 2, 5)}
            values |= {name: rng.choice(options) for name, options in choices.items()}
        instance = generate(Recipe(customers=rng.randint(1, 25), seed=number, **values))
        assert witness(instance).routes


@pytest.mark.parametrize("seed", range(40))
def test_every_order_fits_a_shift_after_its_release(seed):
    rng = Random(seed)
    choices = {
        **{"limit": (None, "duration"), "area": (None, (3000, 40)), "windows": (None, 1, 120)},
        **{"depots": (1, 3), "kinds": (1, 2), "chargers": (0, 0.5), "days": (None, 3)},
        **{"trips": (1, 3), "pickups": (0, 1), "releases": (0, 1), "shifts": (False, True)},
    }
    values = {name: rng.choice(options) for name, options in choices.items()}
    instance = generate(Recipe(customers=12, seed=seed, **values))

    def in_time(trip):
        """The first van of each depot has the early shift, and the next one the late."""
        faults = check_stops(instance, [stated_route(instance, trip)]).faults
        return trip._replace(vehicle=trip.vehicle + any(fault.startswith("route") for fault in faults))

    days = (quickest_round_trips(instance, day) for day in range(len(instance.calendar)))
    assert checked_plan(instance, [in_time(trip) for trips in days for trip in trips.values()]).routes


def test_the_command_writes_a_whole_day_on_the_same_sites(tmp_path):
    flags = ("--trips", 3, "--pickups", 0.5, "--releases", 0.3, "--carriers", 0.2, "--shifts")
    invoke("generate", "--customers", 30, *flags, tmp_path / "day.json")
    instance, plain = read_instance(tmp_path / "day.json"), generate(Recipe(customers=30, seed=1))
    assert instance.name == "uniform-30-tight-3trips-pickups-releases-shifts-carriers-s1"
    assert [(kind.id, kind.max_trips) for kind in instance.vehicles] == [("van-early", 3), ("van-late", 3)]
    given = (instance.pickup, instance.release, np.isfinite(instance.carrier_cost))
    assert list(map(np.count_nonzero, given)) == [15, 9, 6]
    assert np.array_equal(instance.coordinates, plain.coordinates)
    assert np.array_equal(instance.demand, plain.demand)


def test_the_command_writes_every_rule(tmp_path):
    flags = ("--windows", 90, "--chargers", 1, "--reserve", 0.1, "--kinds", 3, "--depots", 2, "--days", 7)
    invoke("generate", "--customers", 30, *flags, "--orders", 12, tmp_path / "week.json")
    instance = read_instance(tmp_path / "week.json")
    assert set(instance.rules) == {"windows", "reserve", "swap_times", "chargers", "kinds", "depots", "days"}
    assert [len(instance.orders(day)[0]) for day in instance.days] == [12] * 7
    assert set((instance.latest - instance.earliest)[instance.customers]) == {90}
    assert len(instance.vehicles) == 6
    assert witness(instance).stations


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"orders": 5}, "needs --days"),
        ({"days": 2, "orders": 11}, "more than the 10 customers"),
        ({"limit": "fleet", "windows": 60}, "cannot go with --windows"),
        ({"limit": "fleet", "pickups": 0.5}, "cannot go with .*--pickups"),
        ({"month": True, "kinds": 3}, "cannot go with --kinds"),
        ({"month": True, "candidates": 2}, "at least 3"),
    ],
)
def test_a_recipe_that_cannot_be_kept_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        Recipe(customers=10, seed=1, **values)


def test_ten_thousand_customers_have_a_plan():
    plan = witness(generate(Recipe(customers=10_000, seed=1, layout="clustered", limit="fleet")))
    assert plan.stations


@pytest.mark.parametrize("layout", LAYOUTS)
def test_candidates_are_off_site_at_unequal_costs_and_needed(layout):
    instance = generate(Recipe(customers=100, seed=3, layout=layout))
    customers, stations = np.array(instance.customers), np.array(instance.stations)
    assert instance.distances(customers[:, None], stations).min() > 0
    assert len(set(instance.station_cost[stations])) > len(stations) / 2
    assert instance.distances(0, customers).max() > instance.vehicle.range / 2


def test_a_fleet_cap_leaves_no_vehicle_to_spare():
    instance = generate(Recipe(customers=100, seed=3, limit="fleet"))
    assert instance.vehicle.max_count == math.ceil(instance.demand.sum() / instance.vehicle.capacity)


def test_the_command_repeats_from_its_seed(tmp_path):
    for name, seed in (("a.json", 5), ("b.json", 5), ("c.json", 6)):
        assert run_cli("generate", "--customers", 30, "--seed", seed, name, cwd=tmp_path).returncode == 0
    a, b, c = (read_instance(tmp_path / name) for name in ("a.json", "b.json", "c.json"))
    assert a.num_customers == 30
    assert np.array_equal(a.coordinates, b.coordinates)
    assert not np.array_equal(a.coordinates[:31], c.coordinates[:31])


def test_the_command_replaces_a_file_only_when_told(tmp_path):
    (tmp_path / "mine.json").write_text("precious")
    refused = run_cli("generate", "mine.json", cwd=tmp_path)
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert (tmp_path / "mine.json").read_text() == "precious"
    assert run_cli("generate", "mine.json", "--overwrite", cwd=tmp_path).returncode == 0
    assert read_instance(tmp_path / "mine.json").num_customers == 50


@pytest.mark.parametrize("seed", range(12))
def test_a_month_has_a_plan_and_needs_a_station(seed):
    rng = Random(seed)
    sizes = {"customers": rng.choice((1, 60)), "candidates": rng.choice((3, None, 20))}
    instance = generate(Recipe(month=True, seed=seed, days=5, **sizes))
    assert witness(instance).stations
    farthest = instance.distances(0, instance.orders(0)[0]).max()
    assert 2 * farthest > max(kind.usable_range for kind in instance.vehicles)
    assert not instance.depot_swaps


def test_a_month_offers_both_technologies_on_each_site_at_real_prices(tmp_path):
    invoke("generate", "--month", "--customers", 90, tmp_path / "month.json")
    instance = read_instance(tmp_path / "month.json")
    swaps, chargers = np.reshape(instance.stations, (2, 6))
    assert np.array_equal(instance.coordinates[swaps], instance.coordinates[chargers])
    assert instance.charge_time[chargers].all() and not instance.charge_time[swaps].any()
    assert all(260_000 <= cost <= 330_000 for cost in instance.station_cost[swaps])
    assert all(50_000 <= cost <= 60_000 for cost in instance.station_cost[chargers])
    assert len({tuple(day.demand) for day in instance.days}) == 22
    assert sum(day.weight for day in instance.days) == pytest.approx(2500, rel=0.01)
    assert min(day.range_factor for day in instance.days) < 1
    assert "windows" in instance.rules


def test_a_month_takes_its_days_and_orders():
    instance = generate(Recipe(month=True, customers=40, seed=1, days=3, orders=12))
    assert [len(day.demand) for day in instance.days] == [12] * 3
