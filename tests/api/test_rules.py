"""Saving, resuming, starting and sharing under the rules of version 2."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import bsslrp
from bsslrp.parallel.launcher import search
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from in_process import invoke
from support import ROOT

VERSION_2 = ROOT / "tests" / "storage" / "version-2"  # as the second release wrote it: never regenerate it


@pytest.fixture(scope="module")
def stored():
    return bsslrp.load_run(VERSION_2)


def test_version_2_files_open(stored):
    instance = bsslrp.read(VERSION_2 / "instance.json")
    assert {"windows", "reserve", "chargers", "kinds", "depots", "days", "budget"} <= set(
        stored.instance.rules
    )
    assert bsslrp.check(instance, VERSION_2 / "solution.json").plan == stored.plan
    assert bsslrp.check(instance, stored.plan).plan == stored.plan
    assert (stored.attributes["version"], stored.attributes["ranks"]) == (2, 2)
    assert stored.station_sets[0] == (pytest.approx(stored.plan.cost.total), stored.plan.stations)
    assert set(stored.operators["operator"]) == {"drop_a_route"}


def test_a_version_2_run_resumes_and_keeps_its_parameters(stored, tmp_path):
    folder = shutil.copytree(VERSION_2, tmp_path / "run")
    invoke("run", VERSION_2 / "instance.json", "--resume", "--out", folder, "--iterations", 300)
    run = bsslrp.load_run(folder)
    assert run.plan.cost.total <= stored.plan.cost.total
    assert run.attributes["settings"]["params"] == stored.attributes["settings"]["params"] != {}
    assert (run.attributes["version"], run.attributes["resumes"]) == (2, 1)


def test_a_start_may_name_kinds_and_days_that_are_gone(stored, tmp_path):
    old = stored.instance
    vehicles = tuple(replace(kind, id=f"new {kind.id}") for kind in old.vehicles)
    new = replace(old, vehicles=vehicles, days=(replace(old.days[0], id="holiday"), *old.days[1:]))
    new.write(tmp_path / "new.json")
    result = invoke(
        "run", tmp_path / "new.json", "--start", VERSION_2, "--iterations", 300, "--out", tmp_path / "out"
    )
    assert "needs repair" in result.stderr
    assert {route.day for route in bsslrp.load_run(tmp_path / "out").plan.routes} == {
        day.id for day in new.days
    }


def test_ranks_share_plans_and_operators_over_a_week(tmp_path):
    instance = bsslrp.read(ROOT / "instances" / "uniform-40-tight-7days-s25.json")

    def backwards(plan, rng):
        return [{"stops": route.stops[::-1], "day": route.day} for route in plan.routes]

    # Enough for a pool. After one long anneal both ranks may hold the same plan, and each keeps its own.
    bsslrp.solve(instance, iterations=200_000, seed=1, ranks=2, operators=[backwards], out=tmp_path)
    run = bsslrp.load_run(tmp_path)
    assert np.any((run.restarts["parent_rank"] >= 0) & (run.restarts["parent_rank"] != run.restarts["rank"]))
    assert len(run.operators["operator"])


def test_an_operator_must_name_the_day(stored):
    with pytest.raises(bsslrp.InputError, match="route 1: names no day"):
        bsslrp.solve(
            stored.instance, iterations=60_000, seed=1, operators=lambda plan, rng: [plan.routes[0].stops]
        )


def test_a_thesis_preset_refuses_a_rule_before_an_earlier_result_is_lost(tmp_path):
    folder = shutil.copytree(VERSION_2, tmp_path / "run")
    with pytest.raises(bsslrp.InputError, match="time windows"):
        invoke("run", folder / "instance.json", "--preset", "thesis-avns", "--out", folder, "--overwrite")
    assert (folder / "run.h5").read_bytes() == (VERSION_2 / "run.h5").read_bytes()


@pytest.mark.parametrize(
    ("limit", "words"), [({"budget": 60}, "budget of 60"), ({"max_stations": 1}, "max_stations 1")]
)
def test_a_limit_that_cannot_be_met_is_named_with_the_stations_that_would_do(limit, words):
    """Each customer is 90 from the depot, in opposite directions, and needs a station on its own side."""
    instance = bsslrp.build_instance(
        depot={"id": "depot", "x": 0, "y": 0},
        customers=[{"id": "east", "x": 90, "y": 0}, {"id": "west", "x": -90, "y": 0}],
        stations=[
            {"id": "mill", "x": 60, "y": 0, "cost": 40},
            {"id": "dear", "x": 61, "y": 0, "cost": 55},
            {"id": "ford", "x": -60, "y": 0, "cost": 30},
        ],
        vehicle={"range": 70},
    )
    # `solve` would prove so small a case impossible before it searched.
    outcome = search(World(), replace(instance, **limit), Settings(seed=1, iterations=2000))
    with pytest.raises(bsslrp.NoneFoundError, match=f"{words}.*'mill', 'ford', which costs 70"):
        outcome.require_plan()
