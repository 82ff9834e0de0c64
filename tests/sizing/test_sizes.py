"""Bays, packs and power, against figures by hand and against every choice of departures."""

import csv
import json
import math
from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

import pytest

import bsslrp
from bsslrp.model.checker import check_stops
from bsslrp.model.plan import StatedRoute
from four_swaps import ROUTES, STATION, four_swaps, write_result
from in_process import invoke
from support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def figures(sizing):
    return [(site.bays, site.packs, site.kwh_per_day, site.peak_kw) for site in sizing.sites]


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("latest", "expected", "departures"),
    [
        (400, (4, 4, 54, 129.6), [360] * 4),
        (410, (2, 4, 54, 129.6), [360, 360, 370, 370]),
        (430, (1, 3, 54, 97.2), [360, 370, 380, 390]),
        (475, (1, 1, 54, 32.4), [360, 385, 410, 435]),
    ],
)
def test_wider_windows_need_fewer_bays_and_then_fewer_packs(latest, expected, departures):
    sizing = bsslrp.size(four_swaps(latest), ROUTES)
    assert (figures(sizing), sizing.proven) == ([expected], True)
    assert sorted(route.departure_minute for route in sizing.plan.routes) == pytest.approx(departures)
    assert sizing.overnight == (("depot", 54, 54, None),)


@needs_data
@pytest.mark.parametrize(("name", "expected"), [("rush", [4, 4, 54, 129.6]), ("slack", [1, 1, 54, 32.4])])
def test_the_proven_cases(tmp_path, name, expected):
    instance = DATA / "working" / f"{name}.json"
    invoke("size", instance, DATA / "working" / "four-swaps.plan.json", "--out", tmp_path)
    (row,) = rows(tmp_path / "stations.csv")
    assert [float(row[key]) for key in ("bays", "packs", "kwh_per_day", "peak_kw")] == expected
    assert bsslrp.check(bsslrp.read(instance), tmp_path).faults == ()


@pytest.mark.parametrize(
    ("changes", "expected", "key"),
    [
        ({"station": {"recharge_time": None}}, (4, None, 54, None), "recharge_time"),
        ({"station": {"recharge_time": 0}}, (4, None, 54, None), "recharge_time"),
        ({"vehicle": {"battery": None}}, (4, 4, None, None), "battery"),
        ({"vehicle": {"speed": None}, "latest": None}, (None, None, 54, None), "speed"),
    ],
)
def test_a_figure_without_its_key_stays_empty_and_the_key_is_named(tmp_path, changes, expected, key):
    instance = four_swaps(**changes)
    assert figures(bsslrp.size(instance, ROUTES)) == [expected]
    folder = write_result(tmp_path / "plan", instance)
    result = invoke("size", folder / "instance.json", folder, "--out", tmp_path / "sizes")
    (row,) = rows(tmp_path / "sizes" / "stations.csv")
    assert (row["id"], row["peak_kw"], row["missing"]) == (f"'{STATION}", "", key)
    assert any(key in line and "empty" in line for line in result.stdout.splitlines())


def test_a_charger_draws_the_vans_power_only_after_its_fixed_minutes():
    charger = {"recharge_time": None, "power": 150, "swap_time": 4}
    (site,) = bsslrp.size(four_swaps(station=charger, vehicle={"max_power": 81}), ROUTES).sites
    assert (site.type, site.bays, site.packs, site.peak_kw) == ("charger", 4, 0, 4 * 81)
    assert site.loads == [(405, 4, 0, 0), (409, 4, 0, 324), (419, 0, 0, 0)]


def test_a_flag_gives_the_depot_its_recharge_time(tmp_path):
    four_swaps().write(path := tmp_path / "four.json")
    assert bsslrp.read(path, depot_recharge_time=45).recharge_time[0] == 45
    with pytest.raises(bsslrp.InputError, match="vans cannot swap at any depot"):
        bsslrp.read(path, depot_recharge_time=45, depot_swaps="no")


def test_a_swap_that_takes_no_time_still_needs_a_bay():
    assert figures(bsslrp.size(four_swaps(vehicle={"swap_time": 0}), ROUTES)) == [(1, 4, 54, 129.6)]


def test_sizes_are_the_worst_days_and_kwh_the_mean():
    days = [{"id": "quiet", "weight": 3, "demand": {"c0": 1}}, {"id": "peak"}]
    routes = [{"stops": ROUTES[0], "day": "quiet"}, *({"stops": stops, "day": "peak"} for stops in ROUTES)]
    sizing = bsslrp.size(four_swaps(days=days), routes)
    assert figures(sizing) == [(4, 4, (3 * 13.5 + 54) / 4, 129.6)]
    assert sizing.table()["worst_day"] == ["peak"]
    assert sizing.overnight == (("depot", 23.625, 54, "peak"),)


def busy_days(seed):
    """Two days on a line, with waits, wages, reloads and two stations. All times are multiples of 10."""
    rng, customers, routes = Random(seed), [], []
    for day, van in product("ab", range(3)):
        first, second = f"{day}{van}", f"{day}{van}+"
        opens, reloads = rng.choice([0, 0, 140, 160]), rng.random() < 0.4
        customers += [
            {"id": first, "x": 20, "y": 0, "demand": 1, "latest": rng.choice([20, 30, 40, 50])},
            {"id": second, "x": rng.choice([50, 60]), "y": 0, "demand": 1, "earliest": opens},
        ]
        customers[-1]["release"] = rng.choice([0, 90, 110]) * reloads
        stops = ["depot", first, rng.choice("pq"), *["depot"] * reloads, second, rng.choice("pq"), "depot"]
        routes.append(StatedRoute(stops, rng.choice(["paid", "free"]), day, reloads=[3] * reloads))
    van = {"range": 200, "speed": 60, "swap_time": 10, "max_trips": 2, "reload_time": 20}
    instance = bsslrp.build_instance(
        depot={"id": "depot", "x": 0, "y": 0, "recharge_time": 20},
        customers=customers,
        stations=[
            {"id": "p", "x": 30, "y": 0, "recharge_time": 30},
            {"id": "q", "x": 40, "y": 0, "recharge_time": 20},
        ],
        vehicles=[
            van | {"id": "paid", "battery": 60, "cost_per_hour": 9},
            van | {"id": "free", "battery": 40},
        ],
        days=[
            {"id": day, "demand": {one["id"]: 1 for one in customers if one["id"][0] == day}} for day in "ab"
        ],
    )
    return instance, routes


def needs(instance, routes):
    """By measure and site, the most at once, counted minute by minute."""
    counts, rates = Counter(), {kind.id: kind.consumption for kind in instance.vehicles}
    for route in routes:
        for at, added in enumerate(route.range_added):
            if added is not None:
                site, recharge = route.stops[at], instance.recharge_time[instance.index[route.stops[at]]]
                begins = round(route.departure_minute + route.arrival_minutes[at] + route.waiting_minutes[at])
                kw = 60 * added * rates[route.vehicle] / recharge
                for measure, minutes, amount in (
                    (0, route.stop_minutes[at], 1),
                    (1, recharge, 1),
                    (2, recharge, kw),
                ):
                    for minute in range(begins, begins + round(minutes)):
                        counts[measure, site, route.day, minute] += amount
    most = Counter()
    for (measure, site, *_), count in counts.items():
        most[measure, site] = max(most[measure, site], count)
    return most


def totals(most):
    return [round(sum(size for key, size in most.items() if key[0] == measure), 6) for measure in range(3)]


def allowed_routes(instance, routes, at):
    """One route at each departure for which the checker finds no fault and no further cost."""
    cost = check_stops(instance, routes).cost.total
    for minute in range(0, 60, 10):
        verdict = check_stops(
            instance, [*routes[:at], replace(routes[at], departure=minute), *routes[at + 1 :]]
        )
        if verdict.plan and math.isclose(verdict.cost.total, cost):
            yield verdict.plan.routes[at]


@pytest.mark.parametrize("seed", range(25))
def test_no_departures_need_less(seed):
    instance, routes = busy_days(seed)
    options = [list(allowed_routes(instance, routes, at)) for at in range(len(routes))]
    days = [[needs(instance, chosen) for chosen in product(*own)] for own in (options[:3], options[3:])]
    least = min(totals(one | other) for one, other in product(*days))
    sizing = bsslrp.size(instance, routes)
    table = sizing.table()
    assert [sum(table[name]) for name in ("bays", "packs", "peak_kw")] == pytest.approx(least)
    assert sizing.proven
    assert totals(needs(instance, sizing.plan.routes)) == least
    assert sizing.plan.cost.total == pytest.approx(check_stops(instance, routes).cost.total)


def test_without_time_the_sizes_suffice_and_are_not_called_proven():
    sizing = bsslrp.size(four_swaps(490), ROUTES, time_limit=1e-9)
    assert (figures(sizing), sizing.proven) == ([(4, 4, 54, 129.6)], False)
    assert figures(
        bsslrp.size(four_swaps(490), bsslrp.size(four_swaps(490), ROUTES).plan, time_limit=1e-9)
    ) == [(1, 1, 54, 32.4)]


def test_the_checker_holds_a_stated_departure_to_the_rules():
    faults = [
        check_stops(four_swaps(410), [StatedRoute(ROUTES[0], departure=minute), *ROUTES[1:]]).faults
        for minute in (359, 370, 371)
    ]
    assert (
        "cannot before minute 360" in faults[0][0] and not faults[1] and "late by 1 minutes" in faults[2][0]
    )


def test_the_report_keeps_the_departures_and_the_prices_of_size(tmp_path):
    plain = {"latest": None, "station": {"recharge_time": None}, "vehicle": {"battery": None}}
    folder, out = write_result(tmp_path / "plan", four_swaps(**plain)), tmp_path / "sizes"
    result = invoke("size", folder / "instance.json", folder, "--bay-cost", 1000, "--out", out)
    assert "did not weigh" in result.stdout and "the investment is 1,030.00" in result.stdout
    plan = json.loads((out / "solution.json").read_text())
    assert (plan["version"], plan["cost"]["total"]) == (1, 790)
    invoke("report", out)
    leaving = [row["departure"] for row in rows(out / "stops.csv") if row["action"] == "start"]
    assert leaving == [f"00:{route['departure_minute']:02.0f}" for route in plan["routes"]]
    assert sorted(leaving) == ["00:00", "00:10", "00:20", "00:30"]
    assert "<strong>1,030.00</strong>" in (out / "report.html").read_text(encoding="utf-8")


def test_neither_the_plan_nor_a_users_table_is_replaced(tmp_path):
    folder, own = write_result(tmp_path / "plan", four_swaps()), "id,x,y,cost\n"
    command = ("size", folder / "instance.json", folder, "--overwrite", "--out")
    with pytest.raises(bsslrp.InputError, match="holds the plan that is read"):
        invoke(*command, folder)
    for place in (tmp_path, folder):
        (place / "stations.csv").write_text(own)
    with pytest.raises(bsslrp.InputError, match="bsslrp did not write it"):
        invoke(*command, tmp_path)
    assert "bsslrp did not write" in invoke("report", folder).stderr
    assert [(place / "stations.csv").read_text() for place in (tmp_path, folder)] == [own, own]


@pytest.mark.parametrize(
    ("routes", "keys", "message"),
    [
        (ROUTES[1:], {}, "customer c0 is not served"),
        (ROUTES, {"bay_cost": -1}, "bay cost must be a finite number"),
        (ROUTES, {"pack_cost": math.nan}, "pack cost must be a finite number"),
        (ROUTES, {"time_limit": 0}, "time limit must be"),
    ],
)
def test_bad_input_is_refused(routes, keys, message):
    with pytest.raises(bsslrp.InputError, match=message):
        bsslrp.size(four_swaps(), routes, **keys)
