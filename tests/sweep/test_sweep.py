"""What-if sweeps, on the plan that `small_plan` works out by hand."""

import csv
import json
import math
import signal
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.native.plan_file import read_stops
from bsslrp.model.checker import check_stops, checked_plan
from bsslrp.parallel.world import World
from bsslrp.report.folders import load_results
from bsslrp.search.settings import Settings
from bsslrp.sweep.cases import Case, offer
from bsslrp.sweep.files import write_sweep
from bsslrp.sweep.safe import try_sets
from bsslrp.sweep.values import parse_values, varied
from enumeration import optimal_cost
from in_process import invoke
from samples import CASES
from small_plan import BUILT, FAR, ROUTES, UNBUILT, small_instance
from small_trips import shuttle
from small_week import week_instance, week_plan
from support import BIN, run_cli


def cases_of(text):
    return [Case(value, varied(small_instance(), value)) for value in parse_values(text)]


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(keepends=True)))


@pytest.fixture
def sweep(tmp_path):
    (tmp_path / "small.json").write_text(instance_to_json(small_instance()), encoding="utf-8")

    def run(vary, *more, instance="small.json", ranks=None):
        words = ("sweep", instance, "--vary", vary, "--iterations", 200, "--out", "out", *more)
        return run_cli(*words, cwd=tmp_path, ranks=ranks)

    return run


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("range=inf", {"range": math.inf}),
        ("range = 1.5x", {"range": 105}),
        ("capacity=20", {"capacity": 20}),
        ("max_vehicles=3", {"max_count": 3}),
        ("max-vehicles=inf", {}),
        ("fixed-cost=0", {"fixed_cost": 0}),
        ("reserve=10%", {"reserve": 0.1}),
        ("max-trips=inf", {"max_trips": None}),
        ("max-trips=3x", {"max_trips": 3}),
    ],
)
def test_only_the_swept_value_changes(text, change):
    (case,) = cases_of(text)
    assert case.instance.vehicle == replace(small_instance().vehicle, **change)
    assert list(case.instance.station_cost) == list(small_instance().station_cost)


def test_a_shift_is_varied_as_on_a_clock():
    instances = [varied(shuttle(), value) for value in parse_values("latest=14:30,900,inf")]
    assert [instance.vehicle.latest for instance in instances] == [870, 900, math.inf]


def test_a_reload_time_is_not_varied_for_vehicles_that_never_reload(tmp_path):
    small_instance().write(tmp_path / "a.json")
    with pytest.raises(InputError, match="no effect while max_trips is 1"):
        invoke("sweep", tmp_path / "a.json", "--vary", "reload-time=10,20", "--out", tmp_path / "out")


def test_a_set_of_stations_is_priced_with_what_a_carrier_is_paid():
    base = replace(small_instance(), carrier_cost=np.array([math.inf, 3, 3, 3, math.inf, math.inf]))
    cases = [Case(value, varied(base, value)) for value in parse_values("range=70,80")]
    offer(check_stops(base, []).plan, cases[0], cases)
    assert [trial.cost for trial in try_sets(World(), cases, Settings(seed=1))] == [9, 9]


def test_station_costs_are_set_alike_or_multiplied():
    alike, doubled = cases_of("station-cost=40,2x")
    assert list(alike.instance.station_cost) == [0, 0, 0, 0, 40, 40]
    assert list(doubled.instance.station_cost) == [0, 0, 0, 0, 200, 1000]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("range", "NAME=VALUE"),
        ("colour=1,2", "station-cost"),
        ("range=80,,90", "'' is neither"),
        ("range=-5", "'-5' is neither"),
        ("range=nan", "'nan' is neither"),
        ("range=80,80.0", "twice"),
        ("station-cost=inf", "finite"),
        ("max-vehicles=2.5", "whole"),
        ("max-stations=1.5", "whole number of stations"),
        ("reserve=10", "reserve=10.*share"),
        ("max-trips=0", "above 0"),
        ("max-trips=2.5", "whole number of trips"),
        ("range=1:30", "'1:30' is neither"),
        ("latest=14:75", "'14:75' is neither"),
        ("horizon=0", "above 0"),
        ("horizon=inf", "finite"),
        ("budget=2x", "no budget to multiply"),
        ("max-vehicles=2x", "no max-vehicles to multiply"),
    ],
)
def test_bad_values_are_refused_by_name(text, words):
    with pytest.raises(InputError, match=words):
        cases_of(text)


def test_a_plan_goes_to_the_values_where_it_is_valid_and_cheaper():
    """The plan's longest stretch is 60. At range 200 three routes without a swap cost 330."""
    short, own, long = cases = cases_of("range=59,70,200")
    offer(checked_plan(long.instance, [[1], [2], [3]]), long, cases)
    assert (own.plan, long.plan.cost.total) == (None, 330)
    offer(checked_plan(own.instance, ROUTES), own, cases)
    assert (short.plan, own.plan.cost.total, long.plan.cost.total) == (None, 360, 330)


def test_an_offered_plan_is_costed_under_its_new_value():
    cheap, dear = cases = cases_of("station-cost=1x,2x")
    offer(checked_plan(dear.instance, [[1], [4, 2, 4], [3]]), dear, cases)
    offer(checked_plan(cheap.instance, ROUTES), cheap, cases)
    assert (cheap.plan.cost.total, cheap.finder) == (360, "")
    assert (dear.plan.cost.total, dear.finder) == (460, "station-cost=1x")


def test_two_ranks_write_a_row_per_value_in_order(sweep, tmp_path):
    done = sweep("range=200,50,70", ranks=2)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("\nrange=70") == 1
    out = tmp_path / "out"
    long, short, own = table(out / "sweep.csv")
    assert (short["value"], short["cost"], short["status"]) == ("50", "", "impossible")
    assert FAR in short["note"] and "\n" not in short["note"]
    for row, cost, stations in ((long, 260, "0"), (own, 360, "1")):
        assert (float(row["cost"]), row["stations"], row["vehicles"]) == (cost, stations, "2")
        folder = out / row["folder"]
        verdict = check_stops(read_instance(folder / "instance.json"), read_stops(folder / "solution.json"))
        assert (verdict.faults, verdict.cost.total) == ((), cost)
    assert table(out / "sweep-stations.csv") == [
        {"station": f"'{BUILT}", "times_built": "1", "range=200": "0", "range=50": "", "range=70": "1"}
    ]
    assert (out / "sweep.png").read_bytes().startswith(b"\x89PNG")

    again = sweep("range=80")
    assert again.returncode == 2 and "--overwrite" in again.stderr


def test_derived_values_come_once_from_the_base(sweep, tmp_path):
    """The file gives a range of ceil(1.2 x 50) = 60, and so a station cost of 30 under every value."""
    (tmp_path / "line.vrp").write_text(
        "NAME: line\nTYPE: CVRP\nDIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 25 0\n3 50 0\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    assert sweep("range=50,80", instance="line.vrp").returncode == 0
    assert [float(row["cost"]) for row in table(tmp_path / "out" / "sweep.csv")] == [130, 130]
    assert json.loads((tmp_path / "out" / "instance.json").read_text())["vehicle"]["range"] == 60


def test_a_spreadsheet_needs_no_flag_for_the_swept_value(sweep, tmp_path):
    (tmp_path / "sites.csv").write_text("id,type,x,y,demand\nd,depot,0,0,\nc,customer,30,0,1\n")
    assert sweep("range=50,60", "--capacity", 5, instance="sites.csv").returncode == 0
    assert [row["status"] for row in table(tmp_path / "out" / "sweep.csv")] == ["impossible", "solved"]


def test_a_vehicle_table_gets_no_warning_of_flags_that_nobody_gave(tmp_path, monkeypatch):
    monkeypatch.chdir(CASES / "rules")
    flags = (
        "--vehicles",
        "vans.csv",
        "--vary",
        "range=100,150",
        "--iterations",
        100,
        "--out",
        tmp_path / "out",
    )
    assert "replace every vehicle's" not in invoke("sweep", "towns.csv", *flags).stderr


def test_with_no_possible_value_the_table_still_gives_the_reasons(sweep, tmp_path):
    done = sweep("max-vehicles=0,1")
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert [row["status"] for row in table(tmp_path / "out" / "sweep.csv")] == ["impossible"] * 2


def test_a_signal_ends_the_sweep_and_keeps_every_row(tmp_path):
    """Range 40 is impossible, so its line comes at once, with two searches of an hour still ahead."""
    words = [BIN / "bsslrp", "sweep", "--vary", "range=40,100,120", "--time-limit", "3600", "--out", "out"]
    with subprocess.Popen(
        words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as sweep:
        next(line for line in sweep.stderr if line.startswith("range=40"))
        sweep.send_signal(signal.SIGTERM)
        try:
            printed, _ = sweep.communicate(timeout=120)
        finally:
            sweep.kill()
    impossible, first, last = table(tmp_path / "out" / "sweep.csv")
    assert (impossible["status"], last["status"]) == ("impossible", "not searched")
    assert first["status"] in ("stopped", "not searched")
    assert "stopped early: 2 of 3" in printed
    assert sweep.returncode == (0 if last["cost"] else 3)


def test_a_value_that_only_borrowed_a_plan_is_not_solved(tmp_path):
    own, long = cases = cases_of("range=70,200")
    own.status = "stopped"
    offer(checked_plan(own.instance, ROUTES), own, cases)
    small_instance().write(tmp_path / "instance.json")
    write_sweep(tmp_path, cases, set())
    assert [(row["status"], row["saving"]) for row in table(tmp_path / "sweep.csv")] == [
        ("stopped", ""),
        ("not searched", ""),
    ]
    assert long.note == "the sweep did not get this far; found under range=70"
    assert "stopped" in load_results(tmp_path).notices[0]


def test_a_value_applies_to_every_kind_and_a_multiple_to_each_ones_own():
    def under(text):
        return varied(week_instance(), *parse_values(text))

    assert [kind.range for kind in under("range=2x").vehicles] == [160, 100]
    assert [kind.range for kind in under("range=90").vehicles] == [90, 90]
    assert [kind.max_count for kind in under("max-vehicles=2x").vehicles] == [None, 2]
    assert list(under("station-cost=7").station_cost) == [0] * 5 + [7] * 3
    assert [day.weight for day in under("horizon=400").days] == [300, 100]
    assert [day.weight for day in under("horizon=0.5x").days] == [15, 5]
    assert (under("budget=50").budget, under("max-stations=0").max_stations) == (50, 0)


def test_a_weeks_plan_is_offered_with_its_kinds_days_and_charges():
    """At twice the horizon the 7,800 of driving doubles. A budget of 1,999 does not pay for the charger."""
    for text, costs in (("horizon=40,80", [9800, 17600]), ("budget=2000,1999", [9800, None])):
        cases = [Case(value, varied(week_instance(), value)) for value in parse_values(text)]
        offer(week_plan(), cases[0], cases)
        assert [case.plan and case.plan.cost.total for case in cases] == costs
        assert cases[0].plan.routes == week_plan().routes


def test_the_vote_is_not_called_safe_where_it_allows_no_plan(sweep, tmp_path):
    """Only the shortest range needs the station, so most values vote for building nothing."""
    done = invoke(
        *("sweep", tmp_path / "small.json", "--vary", "range=70,200,300"),
        *("--iterations", 200, "--out", tmp_path / "out"),
    )
    vote, robust = load_results(tmp_path / "out").tested_sets
    assert (vote.stations, vote.failures, vote.is_safe) == ("", ["range=70"], False)
    assert (robust.stations, robust.is_safe) == (BUILT, True)
    assert [row.cost for row in robust.outcomes] == [360, 360, 360]  # the station is paid for even if unused
    assert vote.verdict in done.stdout and "38.46 % above" in done.stdout  # 360 against 260


def test_the_vote_is_searched_under_a_value_whose_own_plan_builds_others(tmp_path):
    """With dear driving the station on the line wins. The cheap one beside it still serves, by a detour."""
    places = [(0, 0), (30, 0), (90, 0), (0, 30), (60, 0), (60, 10)]
    small_instance(coordinates=places, station_cost=[0, 0, 0, 0, 11, 10]).write(tmp_path / "two.json")
    words = ("--vary", "station-cost=1x,50x,60x", "--iterations", 300, "--seed", 1, "--out", tmp_path / "out")
    invoke("sweep", tmp_path / "two.json", *words)
    results = load_results(tmp_path / "out")
    (vote,) = results.tested_sets
    assert (results.variants[0].plan.stations, vote.stations, vote.is_safe) == ((BUILT,), UNBUILT, True)
    assert [row.above_best > 0 for row in vote.outcomes] == [True, False, False]


def test_stations_limits_the_candidates_and_the_notes_are_kept(tmp_path):
    rows = ("id,type,x,y,demand,cost,phone", "d,depot,0,0,,,", "c,customer,50,0,1,,555-01")
    (tmp_path / "sites.csv").write_text("\n".join([*rows, "a,station,45,0,,1,", "b,station,45,1,,9,"]))
    words = ("--vary", "range=60", "--capacity", 5, "--stations", "b", "--iterations", 100)
    invoke("sweep", tmp_path / "sites.csv", *words, "--out", tmp_path / "out")
    for folder in (tmp_path / "out", tmp_path / "out" / "range-60"):
        results = load_results(folder)
        assert results.plan.stations == ("b",) and "phone" in " ".join(results.instance.notes)


@pytest.mark.parametrize("vary", ["max-stations=0,1,2", "budget=1999,2000,inf"])
def test_a_week_under_each_limit_on_stations_costs_its_proven_least(vary, tmp_path):
    """From `old` to `far` and back is 60, so with a usable range of 55.8 the van needs one new station."""
    van, truck = week_instance().vehicles
    instance = week_instance(vehicles=(replace(van, range=62), truck), charging="full")
    instance.write(tmp_path / "week.json")
    words = ("--vary", vary, "--iterations", 500, "--seed", 1, "--out", tmp_path / "out")
    invoke("sweep", tmp_path / "week.json", *words)
    rows = table(tmp_path / "out" / "sweep.csv")
    least = [optimal_cost(varied(instance, value)) for value in parse_values(vary)]
    assert [float(row["cost"]) if row["cost"] else None for row in rows] == least
    assert [row["new_stations"] for row in rows] == ["", "1", "1"] and rows[2]["saving"] == "0.0"
    results = load_results(tmp_path / "out")
    assert not results.tested_sets and not (tmp_path / "out" / "sweep-safe.csv").exists()
    assert results.savings.enough.value == rows[1]["value"]


def test_a_swept_station_cost_leaves_an_existing_station_free(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text(
        "id,type,x,y,demand,cost,existing\nd,depot,0,0,,,\nc,customer,70,0,1,,\n"
        "old,station,60,0,,,yes\nnew,station,60,0,,5,\n"
    )
    flags = ("--capacity", 1, "--range", 100, "--iterations", 100, "--out", tmp_path / "out")
    invoke("sweep", sites, "--vary", "station-cost=10,1000", *flags)
    assert [float(row["cost"]) for row in table(tmp_path / "out" / "sweep.csv")] == [140, 140]
